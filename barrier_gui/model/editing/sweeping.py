"""Turns a 2D trace into a dipping surface."""

import numpy as np

from barrier_gui.model.editing.planes import FLATNESS, cos_sin
from barrier_gui.model.errors import ModelError
from barrier_gui.model.facets import without_repeats
from barrier_gui.model.regions import Box
from barrier_gui.model.values import Points, Triangles


def swept(
    trace: Points, axis: int, start: float, end: float, dip: float = 90, block: Box | None = None
) -> tuple[Points, Triangles]:
    """A feature's points and triangles, from a 2D trace drawn square to `axis`.

    The trace lies at `start` on that axis, and the surface runs to `end`, leaning to the right
    of the trace at `dip` degrees from the drawing. An end that is on a wall of `block` stays
    on that wall, so that a fault drawn from wall to wall seals at every depth.
    """
    if not 0 < dip < 180:
        raise ModelError("dip", f"must be between 0 and 180 degrees, not {dip:g}")
    if start == end:
        raise ModelError("range", "its two ends must differ")
    near = without_repeats(np.array(trace, dtype=float))
    if len(near) < 2:
        raise ModelError("points", "a trace needs two different points")
    chord = near[-1] - near[0] if np.any(near[-1] != near[0]) else near[1] - near[0]
    cos, sin = cos_sin(dip)
    far = near + np.array([chord[1], -chord[0]]) / np.hypot(*chord) * abs(end - start) * cos / sin
    if block is not None:
        _keep_ends_on_walls(near, far, np.delete([block.low, block.high], axis, axis=1))
    outline = np.vstack([np.insert(near, axis, start, 1), np.insert(far, axis, end, 1)[::-1]])
    last = len(outline) - 1
    strip = tuple(
        triangle
        for i in range(len(near) - 1)
        for triangle in ((i, i + 1, last - i - 1), (i, last - i - 1, last - i))
    )
    return tuple(map(tuple, outline.tolist())), strip if len(near) > 2 else ()


def _keep_ends_on_walls(near: np.ndarray, far: np.ndarray, walls: np.ndarray) -> None:
    tolerance = FLATNESS * np.ptp(walls, axis=0).max()
    for end, inner in ((0, 1), (-1, -2)):
        outward = near[end] - near[inner]
        on_wall = np.any(np.abs(walls - near[end]) <= tolerance, axis=0)
        crossed = np.flatnonzero(on_wall & (np.abs(outward) > tolerance))
        if len(crossed):
            # At a corner of the block, the nearer of the two walls is the one that seals.
            step = min((near[end] - far[end])[crossed] / outward[crossed])
            slid = far[end] + step * outward
            if (slid - far[inner]) @ outward > 0:
                far[end] = slid
