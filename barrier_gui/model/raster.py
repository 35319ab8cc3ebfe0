"""A value that varies over a map, and is read from a raster file."""

from dataclasses import dataclass
from typing import Any

from barrier_gui.model.errors import ModelError
from barrier_gui.model.values import (
    Permeability,
    as_number,
    as_permeability,
    as_text,
    as_whole,
    assign,
)

_MOST_BANDS = 65_535


@dataclass(frozen=True)
class Raster:
    """`raster` is the file's path. A pixel of its `band` times `scale` is in the stored units."""

    raster: str
    scale: float = 1.0
    band: int = 1

    def __post_init__(self) -> None:
        assign(
            self,
            raster=as_text(self.raster, "raster"),
            scale=as_number(self.scale, "scale"),
            band=as_whole(self.band, "band", _MOST_BANDS, least=1),
        )
        if not self.raster:
            raise ModelError("raster", "must be the path of a file")
        if self.scale == 0:
            raise ModelError("scale", "must not be zero")


def as_number_or_raster(value: Any, place: str) -> float | Raster:
    return value if isinstance(value, Raster) else as_number(value, place)


def as_permeability_or_raster(value: Any, place: str) -> Permeability | Raster:
    return value if isinstance(value, Raster) else as_permeability(value, place)
