"""How short a nonlinear run's steps must be, as two trial runs on the first mesh show.

A flow that decays is a small difference of levels, so it may need far shorter steps than they do.
"""

import numpy as np

from barrier_gui.darcy.system.flow_system import FlowSystem
from barrier_gui.darcy.transient.history import History
from barrier_gui.darcy.transient.stepping import USUAL_ROUGHNESS
from barrier_gui.model.timeline import dense_times, report_times

_GROWTHS = 0.5, 0.25
_SAFETY = 1.5
_MOST_TIMES = 6
_LEAST_CHANGE = 0.05  # of the largest at any gauge


def measured_roughness(system: FlowSystem) -> float:
    """The run's error over the square of its steps' growth, as a tolerance defines errors."""
    if system.is_linear:
        return USUAL_ROUGHNESS
    model = system.inputs.model
    rough, fine = (History(system, growth**2, roughness=1.0) for growth in _GROWTHS)
    times = np.union1d(report_times(model), fine.periods.ends)
    times = times[times > 0][
        np.unique(np.geomspace(1, np.sum(times > 0), _MOST_TIMES).round() - 1).astype(int)
    ]
    was, now = ([run.moment(time).budget for time in times.tolist()] for run in (rough, fine))
    least = max(fine.moment(end).budget.total_flow for end in fine.periods.ends[:_MOST_TIMES])
    errors = [
        np.abs(one.flows - other.flows).max() / scale
        for one, other in zip(was, now, strict=True)
        if (scale := max(other.total_flow, other.negligible, least))
    ]
    graphs = (run.hydrographs(model, dense_times(model, 4, 400)) for run in (rough, fine))
    before, after = (np.hstack([each.recovered, each.levels]) for each in graphs)
    changes = np.nan_to_num(np.abs(after - after[0])).max(axis=0)
    if changes.any():
        misses = np.nan_to_num(np.abs(after - before)).max(axis=0)
        errors.append(np.max(misses / changes.clip(min=_LEAST_CHANGE * changes.max())))
    found = _SAFETY * max(errors, default=0.0) / (_GROWTHS[0] ** 2 - _GROWTHS[1] ** 2)
    return max(float(found), USUAL_ROUGHNESS / 3)
