"""Which edits can change the quick answer, which the accurate one, and which the mesh."""

from dataclasses import fields, replace
from typing import Any

from barrier_gui.model.kinds import KINDS
from barrier_gui.model.limits import DEFAULT_TOLERANCE
from barrier_gui.model.problem import Model
from barrier_gui.model.timeline import shortest_lag

_PRESENTATION = {"name", "description", "units", "crs", "background", "travel_times", "display"}
_PRESENTATION |= {"uncertain"} | {
    collection for collection, kind in KINDS.items() if not kind.changes_physics
}
_NUMERICS = {"mesh", "method", "tolerance"}
_PROBLEM = [field.name for field in fields(Model) if field.name not in _PRESENTATION | _NUMERICS]


def same_physics(one: Model, other: Model) -> bool:
    """True if the models have the same quick answer.

    They may differ in names, probes, particles, units, the tolerance and the like.
    """
    return one is other or (
        (one.method, one.mesh.refine) == (other.method, other.mesh.refine)
        and _same_problem(one, other)
    )


def same_accurate_answer(one: Model, other: Model) -> bool:
    """True if the accurate answers agree. They do not depend on the method or the refinement."""
    return one is other or (
        (tolerance_of(one), one.node_limit) == (tolerance_of(other), other.node_limit)
        and _same_problem(one, other)
        # In time, the tolerance holds at each observation.
        and (not one.time or _same_parts(one.observations, other.observations))
    )


def same_study(one: Model, other: Model) -> bool:
    """True if a fit or an ensemble of the one holds for the other."""
    keys = "uncertain", "observations", "tolerance"
    return all(getattr(one, key) == getattr(other, key) for key in keys) and same_physics(
        one, other
    )


def tolerance_of(model: Model) -> float:
    """What an accurate answer aims at, also for a model that has no tolerance of its own."""
    return model.tolerance or DEFAULT_TOLERANCE


def same_base_mesh(one: Model, other: Model) -> bool:
    """True if both have the same mesh before it is fitted to zones and refined."""
    is_same_outline = all(
        getattr(one, key) == getattr(other, key) for key in ("domain", "boundaries", "layers")
    )
    return is_same_outline and _same_base_settings(one, other)


def same_mesh_ignoring_features(one: Model, other: Model) -> bool:
    """True if the quick answers' meshes differ at most in where refinement follows the features."""
    these, those = ([zone.region for zone in model.zones] for model in (one, other))
    return same_base_mesh(one, other) and (one.mesh.refine, these) == (other.mesh.refine, those)


def _same_problem(one: Model, other: Model) -> bool:
    if one.crs != other.crs and one.rasters:  # it says where the rasters lie
        return False
    if one.time and one.time == other.time and shortest_lag(one) != shortest_lag(other):
        return False
    return _same_base_settings(one, other) and all(
        _same_parts(getattr(one, name), getattr(other, name))
        if name in KINDS
        else getattr(one, name) == getattr(other, name)
        for name in _PROBLEM
    )


def _same_base_settings(one: Model, other: Model) -> bool:
    these, those = one.mesh, other.mesh
    return these is those or replace(these, refine=those.refine, max_nodes=those.max_nodes) == those


def _same_parts(these: tuple[Any, ...], those: tuple[Any, ...]) -> bool:
    return these is those or (
        len(these) == len(those)
        and all(
            this is that or this == that or replace(this, name=that.name) == that
            for this, that in zip(these, those, strict=True)
        )
    )
