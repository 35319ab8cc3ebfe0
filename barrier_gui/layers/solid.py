"""The space that a layered site fills."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from barrier_gui.model import Box, Model, ModelError, Points, Raster, Region, format_point
from barrier_gui.rasters import Grid, read_grid

_THINNEST = 1e-4  # of the site's height: a thinner layer has pinched out
_STAND_IN = 0.01  # of the span: the thickness at which an unusable layer is drawn
_MOST_SAMPLES = 500  # along each side of the plan, where rasters are checked


@dataclass(frozen=True, eq=False)
class Solid:
    """It answers as a 3D region does. `surfaces` are the top, and then each layer's bottom."""

    outline: Region
    surfaces: tuple[float | Grid, ...]

    @property
    def dimension(self) -> int:
        return 3

    @property
    def rings(self) -> tuple[Points, ...]:
        """The outline in plan."""
        return self.outline.rings

    @cached_property
    def bounds(self) -> Box:
        top, bottom, plan = self.surfaces[0], self.surfaces[-1], self.outline.bounds
        low = float(bottom.values.min()) if isinstance(bottom, Grid) else bottom
        high = float(top.values.max()) if isinstance(top, Grid) else top
        return Box((*plan.low, low), (*plan.high, high))

    @cached_property
    def thicknesses(self) -> np.ndarray:
        """The mean of each layer, in m."""
        return -np.diff(self.levels(self._samples), axis=0).mean(axis=1)

    @property
    def measure(self) -> float:
        return float(self.outline.measure * self.thicknesses.sum())

    def levels(self, points: np.ndarray) -> np.ndarray:
        """The surfaces' elevations over world points, which may be in plan: (layers + 1, n).

        Where a layer has pinched out, its bottom is exactly its top.
        """
        levels, thinnest = self._given_levels(points), _THINNEST * self.bounds.extent[2]
        for upper, lower in pairwise(levels):
            np.copyto(lower, upper, where=lower > upper - thinnest)
        return levels

    def layer_at(self, points: np.ndarray) -> np.ndarray:
        """The position of each world point's layer; of the nearest, if it lies above or below."""
        return np.sum(points[:, 2] < self.levels(points)[1:-1], axis=0)

    def contains(self, points: np.ndarray, margin: float = 0.0) -> np.ndarray:
        flat = points.reshape(-1, 3)
        top, *_, bottom = self.levels(flat)
        is_between = (flat[:, 2] <= top + margin) & (flat[:, 2] >= bottom - margin)
        return (is_between & self.outline.contains(flat[:, :2], margin)).reshape(points.shape[:-1])

    def require_order(self) -> None:
        """Raises ModelError where a layer's bottom lies above its top."""
        rises = np.diff(self._given_levels(self._samples), axis=0)
        layer, sample = np.unravel_index(rises.argmax(), rises.shape)
        if rises.max() > _THINNEST * self.bounds.extent[2]:
            place = format_point(tuple(self._samples[sample].tolist()))
            cause = (
                f"crosses the surface over it, and lies {rises.max():.3g} m above that at {place}. "
                "Where a layer pinches out, the two must be equal"
            )
            raise ModelError(f"layers[{layer}].bottom", cause)
        if not self.thicknesses.any():
            raise ModelError("layers", "have no thickness anywhere")

    def _given_levels(self, points: np.ndarray) -> np.ndarray:
        plan = points[:, :2]
        return np.array(
            [
                s.bilinear(plan) if isinstance(s, Grid) else np.full(len(plan), s)
                for s in self.surfaces
            ]
        )

    @cached_property
    def _samples(self) -> np.ndarray:
        """The outline's corners, and points within it that are about half a pixel apart."""
        corners, plan = np.vstack(self.rings), self.outline.bounds
        pixel = min((s.pixel_size for s in self.surfaces if isinstance(s, Grid)), default=np.inf)
        counts = np.clip(2 * np.array(plan.extent) / pixel + 1, 2, _MOST_SAMPLES).astype(int)
        axes = [np.linspace(*each) for each in zip(plan.low, plan.high, counts, strict=True)]
        inner = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        return np.vstack([corners, inner[self.outline.contains(inner)]])


def solid_of(model: Model) -> Region | Solid:
    """The space that any model fills: its domain, unless it has layers. Raises ModelError."""
    return layered_solid(model) if model.layers else model.domain


def drawable(model: Model) -> Model:
    """The model, or one with flat stand-ins for layers that cannot be used. A solve says why."""
    try:
        solid_of(model)
    except ModelError:
        step = _STAND_IN * model.span
        layers = [
            replace(layer, top=None if i else 0.0, bottom=-(i + 1) * step)
            for i, layer in enumerate(model.layers or ())
        ]
        return replace(model, layers=tuple(layers))
    return model


def shown_bounds(model: Model) -> Box:
    """The box of any model, whose lowest corner is the origin of its mesh."""
    return solid_of(drawable(model)).bounds


def layered_solid(model: Model) -> Solid:
    """The same `Solid` for the same surfaces. Raises ModelError if they are unreadable or cross."""
    assert model.layers and model.layers[0].top is not None
    given = {"layers[0].top": model.layers[0].top}
    given |= {f"layers[{i}].bottom": layer.bottom for i, layer in enumerate(model.layers)}
    surfaces = tuple(
        read_grid(each, model, place) if isinstance(each, Raster) else each
        for place, each in given.items()
    )
    return _checked(model.domain, surfaces)


@lru_cache(maxsize=8)
def _checked(outline: Region, surfaces: tuple[float | Grid, ...]) -> Solid:
    solid = Solid(outline, surfaces)
    solid.require_order()
    return solid
