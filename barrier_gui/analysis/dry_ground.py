"""Where the aquifer is dry, so that a pressure there is never shown as a water level."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.model.units import WATER_WEIGHT

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


def wetness(solution: "Solution", points: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    """How far each pressure lies above the level at which its world point counts as dry.

    It is negative in dry ground, and 1 throughout a model without a water table.
    """
    if (aquifer := solution.fields.aquifer) is None:
        return np.ones(len(points))
    return pressure - aquifer.at(points).base - aquifer.dry_thickness * WATER_WEIGHT


def split_wetness(solution: "Solution", pressure: str = "recovered") -> np.ndarray:
    """On the points of the split field, for the "continuous" or the "recovered" pressure."""
    split = solution.split
    return wetness(solution, split.points + solution.mesh.origin, getattr(split, pressure))


def drawdown_in_wet_ground(solution: "Solution") -> "Solution":
    """`solution.drawdown`, continued to the dry corners of the cells at the edge of the water.

    Those corners have none of their own, and would pull it to zero across the wet part of the cell.
    """
    drawdown, mesh = solution.drawdown, solution.mesh
    if solution.fields.aquifer is None:
        return drawdown
    own, lowered = solution.fields, drawdown.fields
    least = -wetness(solution, mesh.points + mesh.origin, np.zeros(len(mesh.points)))
    is_wet = own.nodal >= least
    sums, counts = (
        np.bincount(mesh.cells.ravel(), each[mesh.cells].sum(axis=1).repeat(3), len(is_wet))
        for each in (lowered.nodal * is_wet, is_wet)
    )
    nodal = np.where(is_wet, lowered.nodal, sums / counts.clip(min=1))
    is_wet = own.in_subregions >= least[mesh.cells[solution.cuts.subregion_cell]]
    means = (lowered.in_subregions * is_wet).sum(axis=1) / is_wet.sum(axis=1).clip(min=1)
    in_subregions = np.where(is_wet, lowered.in_subregions, means[:, None])
    return replace(drawdown, fields=replace(lowered, nodal=nodal, in_subregions=in_subregions))


def with_zero_crossings(rows: np.ndarray, signed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows along a line, with one more wherever `signed` passes zero; and where it is negative."""
    before = np.flatnonzero(np.sign(signed[:-1]) * np.sign(signed[1:]) < 0)
    share = signed[before] / (signed[before] - signed[before + 1])
    added = rows[before] + share[:, None] * (rows[before + 1] - rows[before])
    return np.insert(rows, before + 1, added, axis=0), np.insert(signed < 0, before + 1, False)
