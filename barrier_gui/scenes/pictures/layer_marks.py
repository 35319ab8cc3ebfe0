"""What is drawn of a layered site itself: its layers, its screens, and its faults within them."""

import numpy as np

from barrier_gui.layers import drawable, layer_ranges, layered_solid, screen_of
from barrier_gui.model import Model, Well
from barrier_gui.scenes.shapes import NO_SEGMENTS, polyline_segments

_PIECES_ACROSS = 150


def layer_rims(model: Model) -> np.ndarray:
    """Local segments along the outline, on the top and on each layer's bottom."""
    solid = layered_solid(drawable(model))
    sides = np.concatenate([polyline_segments(np.array((*r, r[0]))) for r in solid.rings])
    pieces = _divided(sides, np.linalg.norm(np.diff(sides, axis=1)[:, 0], axis=1) / model.span)[0]
    plan = pieces.reshape(-1, 2)
    rims = [np.column_stack([plan, level]) for level in solid.levels(plan)]
    return np.reshape(rims, (-1, 2, 3)) - solid.bounds.low


def screen(model: Model, well: Well) -> np.ndarray:
    """Its two ends in the world. Those of a well at a point in space are the same."""
    if len(well.point) == 3:
        return np.array([well.point, well.point])
    return np.array([(*well.point, z) for z in screen_of(drawable(model), well)])


def within_layers(
    model: Model, collection: str, segments: np.ndarray, owners: np.ndarray, is_rim: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """What the site holds of features' local segments, and their owners.

    A rim that lies over or under its feature's layers is brought to them. Anything else is cut off.
    """
    ranges = layer_ranges(model, collection)
    if ranges is None or not len(segments):
        return segments, owners
    solid = layered_solid(drawable(model))
    shares = np.abs(np.diff(segments, axis=1)[:, 0] / solid.bounds.extent)
    pieces, source = _divided(segments, shares[:, : 2 if is_rim else 3].max(axis=1))
    points, owners = pieces.reshape(-1, 3) + solid.bounds.low, owners[source]
    levels, (first, last) = solid.levels(points), ranges[owners].repeat(2, axis=0).T
    top, bottom = (levels[surface, np.arange(len(points))] for surface in (first, last + 1))
    is_inside = solid.outline.contains(points[:, :2], model.span / _PIECES_ACROSS / 2)
    is_kept = is_inside[::2] & is_inside[1::2]
    if not is_rim:
        is_kept &= ((points[:, 2] <= top) & (points[:, 2] >= bottom)).reshape(-1, 2).any(axis=1)
    points[:, 2] = np.clip(points[:, 2], bottom, top)
    return _rejoined((points - solid.bounds.low).reshape(-1, 2, 3)[is_kept], owners[is_kept])


def _rejoined(pieces: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pieces in one straight line as one segment, since many segments are drawn thin."""
    if not len(pieces):
        return NO_SEGMENTS, owners
    steps = np.diff(pieces, axis=1)[:, 0]
    goes_on = np.isclose(pieces[1:, 0], pieces[:-1, 1]) & np.isclose(steps[1:], steps[:-1])
    firsts = np.flatnonzero(np.append(True, ~goes_on.all(axis=1) | (owners[1:] != owners[:-1])))
    lasts = np.append(firsts[1:], len(pieces)) - 1
    return np.stack([pieces[firsts, 0], pieces[lasts, 1]], axis=1), owners[firsts]


def _divided(segments: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Short pieces, and the segment that each is from. `shares` are lengths over the site's."""
    counts = np.ceil(shares * _PIECES_ACROSS).clip(min=1).astype(int)
    source = np.repeat(np.arange(len(segments)), counts)
    rank = np.arange(len(source)) - (np.cumsum(counts) - counts)[source]
    along = (rank[:, None] + [0, 1]) / counts[source, None]
    start, end = segments[source, :1], segments[source, 1:]
    return start + along[..., None] * (end - start), source
