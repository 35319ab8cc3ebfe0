"""Moving and turning parts."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.model.editing.planes import cos_sin
from barrier_gui.model.editing.vertices import vertices, with_vertices
from barrier_gui.model.errors import PartRef
from barrier_gui.model.problem import Model


def moved(part: Any, offset: Sequence[float] | np.ndarray) -> Any:
    """An offset in plan leaves the elevations, and a part in plan takes none."""
    shift = [*map(float, offset), 0.0]
    points = [tuple(x + dx for x, dx in zip(p, shift, strict=False)) for p in vertices(part)]
    return with_vertices(part, points)


def with_moved(model: Model, refs: Iterable[PartRef], offset: np.ndarray) -> Model:
    return model.with_parts({ref: moved(model.part(ref), offset) for ref in refs})


def turned(
    part: Any, degrees: float, axis: ArrayLike = (0, 0, 1), centre: ArrayLike | None = None
) -> Any:
    """A feature, probe or polygon turned counter-clockwise about `axis` through `centre`."""
    points = np.array(vertices(part))
    about = points.mean(axis=0) if centre is None else np.asarray(centre, dtype=float)
    cross = np.cross(np.eye(3), np.asarray(axis) / np.linalg.norm(np.asarray(axis)))
    cos, sin = cos_sin(degrees)
    rotation = (np.eye(3) + sin * cross + (1 - cos) * cross @ cross)[: len(about), : len(about)]
    return with_vertices(part, ((points - about) @ rotation.T + about).tolist())
