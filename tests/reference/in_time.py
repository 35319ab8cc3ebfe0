"""Flow in time: equal implicit Euler steps on one mesh, extrapolated to steps of no length."""

from copy import copy, deepcopy
from dataclasses import dataclass

import numpy as np
import shapely

from .exchanges import Quadrature
from .grading import first_mesh, next_mesh
from .layout import lay_out
from .levels import PRESSURE_PER_METRE
from .solution import Solution

# Numbers of steps, and the weights that cancel their errors to second and to third order.
_ROUGH = (4, 8, 16), np.array([1, -6, 8]) / 3
_FINE = (4, 8, 16, 32), np.array([-1, 14, -56, 64]) / 21
_MOST_TRIANGLES = 10_000


@dataclass(frozen=True)
class Stored:
    """As an `Exchange`: what the ground releases in one step, from holding `before`."""

    quadrature: Quadrature
    elastic: np.ndarray
    drainable: float
    step: float
    before: np.ndarray | float = 0.0
    kind, position, stage = "storage", 0, 0.0

    def water(self, aquifer, pressure):
        in_pores = self.drainable * aquifer.thickness(pressure)
        return self.elastic * aquifer.potential(pressure) + in_pores

    def linearised(self, aquifer, pressure):
        weights = self.quadrature.weights / self.step
        in_pores = self.drainable * aquifer.thickening(pressure) / aquifer.thickness(pressure)
        released = self.before - self.water(aquifer, pressure)
        return weights * released, weights * (self.elastic + in_pores)


def run_reference(document, points, accuracy):
    """The change of pressure at points, and the net inflows, at each of the `report` times.

    Every schedule may change only at time 0 and at a report time. The last result is how far a
    coarser run lies from these: the changes over the largest, or the flows over their total.
    """
    times = document["time"]["report"]
    mesh, last = first_mesh(lay_out(held_until(document, times[0]))), None
    while True:
        start = Solution(_with_values(mesh, document, 0))
        trials = [_advanced(start, document, 0, time, 1) for time in times[:2]]
        estimates = [each.estimate_error() for each in (start, *trials)]
        is_fine = max(each[0] for each in estimates) < accuracy
        if last is not None and (is_fine or len(mesh.triangles) > _MOST_TRIANGLES):
            break
        last, mesh = start, next_mesh(mesh, np.max([each[1] for each in estimates], axis=0), 0.25)
    changes, flows = _run(start, document, points, *_FINE)
    rough, rough_flows = _run(last, document, points, *_ROUGH)
    totals = np.abs(flows).sum(axis=1) / 2
    of_flows = np.abs(flows - rough_flows).max(axis=1) / totals.clip(min=totals[1:].max())
    return changes, flows, max(np.abs(changes - rough).max() / np.abs(changes).max(), *of_flows)


def held_until(document, time):
    """The steady model with the values that have held just before this time."""
    steady = deepcopy(document)
    for kind in ("wells", "sources", "rivers", "leakage", "boundaries"):
        for part in steady.get(kind, ()):
            if values := [value for at, value in part.pop("schedule", ()) if at < time]:
                key = next(key for key in ("rate", "pressure", "inflow") if key in part)
                part[key] = np.add(part[key], values[-1] - np.ravel(part[key])[0]).tolist()
    return steady


def _with_values(mesh, document, time):
    mesh = copy(mesh)
    mesh.layout = lay_out(held_until(document, time))
    return mesh


def _run(start, document, points, counts, weights):
    local, changes, flows = start.mesh.layout.frame.local(points), [], []
    parts = [part for each in document.values() if isinstance(each, list) for part in each]
    switches = {
        at for part in parts if isinstance(part, dict) for at, _ in part.get("schedule", ())
    }
    since, chains = 0, [start] * len(counts)
    for time in document["time"]["report"]:
        ends = [_advanced(e, document, since, time, n) for e, n in zip(chains, counts, strict=True)]
        changes.append(weights @ [each.pressure(local) for each in ends] - start.pressure(local))
        flows.append(weights @ [np.vstack(list(each.budget.values())) @ [1, -1] for each in ends])
        if time in switches:
            since, chains = time, ends
    return np.array(changes), np.array(flows)


def _advanced(solution, document, since, until, steps):
    mesh, space = _with_values(solution.mesh, document, until), solution.space
    frame, is_confined = mesh.layout.frame, "aquifer" not in document
    quadrature = Quadrature.in_triangles(space, np.arange(len(mesh.triangles)))
    storage = np.full(len(mesh.triangles), document["storage"])
    for zone in document.get("zones", ()):
        inside = shapely.contains_xy(frame.region(zone), mesh.vertices[mesh.triangles].mean(axis=1))
        storage[inside] = zone.get("storage", storage[inside])
    elastic = storage[:, None] * frame.span**2 * (document["thickness"] if is_confined else 1)
    drainable = 0 if is_confined else document["aquifer"]["specific_yield"] * frame.span**2
    empty = Stored(quadrature, elastic, drainable, (until - since) / steps)
    for _ in range(steps):
        solution = solution.after_step(mesh, empty)
    return solution


def random_run(document, seed):
    """A random site with storage, in which some parts change at the start and back at half time."""
    rng, document = np.random.default_rng([seed, 3]), deepcopy(document)
    steady = Solution(first_mesh(lay_out(document)))
    span, aquifer = steady.mesh.layout.frame.span, document.get("aquifer")
    mobility = np.max(document["permeability"]) / document["viscosity"]
    document["storage"] = storage = 1e-9 * 10 ** rng.uniform(-1, 1)
    for zone in document.get("zones", ()):
        zone["storage"] = document["storage"] * 10 ** rng.uniform(-2, 2)
    if aquifer:
        aquifer["specific_yield"] = rng.uniform(0.05, 0.3)
        storage = aquifer["specific_yield"] / PRESSURE_PER_METRE / steady.thickness_range.mean()
    end = float(span**2 * storage / mobility * 10 ** rng.uniform(-1.5, 0.5))
    document["time"] = {"end": end, "report": [end / 30, end / 2, end]}
    parts = [
        p for kind in ("wells", "sources", "leakage", "rivers") for p in document.get(kind, ())
    ]
    parts += [p for p in document["boundaries"] if "pressure" not in p or "resistance" in p]
    parts = [p for p in parts if p.get("floor") != p.get("pressure", 0)] or document["boundaries"]
    for number, part in enumerate(rng.permutation(parts)[:3]):
        key = next(key for key in ("rate", "pressure", "inflow") if key in part)
        own = float(np.ravel(part[key])[0])
        new = own + 0.3 * steady.pressure_range if key == "pressure" else own * rng.uniform(0, 0.7)
        part["schedule"] = [[0, new], [end / 2, own]][: 2 - number % 2]
    return document
