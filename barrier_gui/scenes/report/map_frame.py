"""Where the map lies on the page, and what orients it: coordinates, a scale bar and north."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.analysis.contours import round_values
from barrier_gui.model import Model, ModelError
from barrier_gui.scenes.colours import labelled_ticks
from barrier_gui.scenes.report.sheet import INK, POINTS_PER_MM, PaperSheet, box_ring

_CLEARANCE = 22.0  # points round the domain, for the labels of its boundaries
_ROUND_SCALES = (
    1,
    1.1,
    1.25,
    1.4,
    1.5,
    1.75,
    2,
    2.25,
    2.5,
    2.75,
    3,
    3.5,
    4,
    4.5,
    5,
    6,
    7,
    8,
    9,
    10,
)
_TICK_TYPE = 6.5
_MOST_PIXELS = 5000  # along the background's longer side
_MOST_SCANNED = 250_000_000


@dataclass(frozen=True, eq=False)
class MapFrame:
    """The rectangle from `low` to `high` on the page shows the world about `centre`.

    `scale` is in points per unit of length.
    """

    low: np.ndarray
    high: np.ndarray
    centre: np.ndarray
    scale: float

    @classmethod
    def fitted(cls, model: Model, low: np.ndarray, high: np.ndarray) -> "MapFrame":
        """With all of the domain in it, at a round scale if the model has units."""
        bounds = model.domain.bounds
        extent, middle = np.array(bounds.extent[:2]), np.add(bounds.low, bounds.high)[:2] / 2
        scale = float(np.min((high - low - 2 * _CLEARANCE).clip(min=10) / extent))
        if model.is_site:
            ratio = 1000 * POINTS_PER_MM / scale
            power = 10.0 ** math.floor(math.log10(ratio))
            scale *= ratio / next(step * power for step in _ROUND_SCALES if step * power >= ratio)
        return cls(low, high, middle, scale)

    @property
    def ratio(self) -> float:
        """The 25,000 of 1:25,000."""
        return 1000 * POINTS_PER_MM / self.scale

    def on_page(self, world: ArrayLike) -> np.ndarray:
        """From points (..., 2) or (..., 3)."""
        plan = np.asarray(world, dtype=float)[..., :2]
        return (plan - self.centre) * (self.scale, -self.scale) + (self.low + self.high) / 2

    def draw_coordinates(self, sheet: PaperSheet, model: Model) -> None:
        """Ticks on all four sides, lettered below and on the left."""
        half = (self.high - self.low) / 2 / self.scale
        names = ("Easting", "Northing") if model.crs else "xy"
        for axis, name in enumerate(names):
            ends = self.centre[axis] - half[axis], self.centre[axis] + half[axis]
            most = int(min(2 * half[axis] * self.scale / 60, 8))
            for value, text in labelled_ticks(*ends, most, 1e8):
                at = self.on_page((value, value))[axis]
                edges = self.low[1 - axis], self.high[1 - axis]
                ticks = [[(at, edges[0]), (at, edges[0] + 4)], [(at, edges[1]), (at, edges[1] - 4)]]
                sheet.lines(np.array(ticks)[..., :: 1 - 2 * axis], INK, 0.5)
                reach = sheet.measure(text, _TICK_TYPE)[0] / 2
                if self.low[axis] + reach < at < self.high[axis] - reach:
                    self._letter(sheet, axis, at, 7, text)
            middle = (self.low[axis] + self.high[axis]) / 2
            self._letter(sheet, axis, middle, 17, model.quantities.length.label(name))

    def _letter(self, sheet: PaperSheet, axis: int, at: float, out: float, text: str) -> None:
        place = (self.low[0] - out, at) if axis else (at, self.high[1] + out)
        sheet.text(place, text, _TICK_TYPE, ha="center", rotation=90 * axis)

    def draw_background(self, sheet: PaperSheet, model: Model) -> None:
        """Raises ModelError if the image cannot be read."""
        from matplotlib.transforms import Affine2D

        assert model.background is not None
        pixels, (width, height) = _read_image(model.background.path)
        a, d, b, e, c, f = model.background.transform
        # A world file places the centre of the first pixel.
        x, y = self.on_page((c - (a + b) / 2, f - (d + e) / 2))
        matrix = Affine2D.from_values(a, -d, b, -e, 0, 0).scale(self.scale).translate(x, y)
        image = sheet.image(pixels, (0, 0), (width, height))
        image.set(transform=matrix + sheet.axes.transData, interpolation="antialiased")


def draw_scale_bar(
    sheet: PaperSheet, model: Model, scale: float, corner: np.ndarray, room: float
) -> None:
    """About 20 points high, and no wider than `room`."""
    step = round_values(0, 0.8 * room / scale, 4)[1]
    count = int(0.8 * room / scale / step + 1e-9)
    factor, symbol = (1000, "km") if model.is_site and step >= 1000 else (1, "m" * model.is_site)
    for part in range(count + 1):
        x, y = corner[0] + 3 + part * step * scale, corner[1]
        number = f"{part * step / factor:g}"
        sheet.text((x, y + 11), number, _TICK_TYPE, ha="center")
        if part < count:
            fill = "white" if part % 2 else INK
            sheet.area([box_ring((x, y + 1), (x + step * scale, y + 5))], fc=fill, ec=INK, lw=0.5)
    sheet.text((x + 4, y + 3), symbol, _TICK_TYPE)


def draw_north(sheet: PaperSheet, model: Model, top: np.ndarray) -> None:
    """To true north where the coordinate system tells it, and otherwise up the y axis."""
    turn = np.exp(1j * np.radians(true_north(model)))
    middle = complex(top[0], top[1] + 23)
    for side, fill in ((-1, INK), (1, "white")):
        half = middle + turn * np.array([-12j, side * 5.5 + 12j, 6j])
        sheet.area([np.column_stack([half.real, half.imag])], fc=fill, ec=INK, lw=0.6)
    letter = middle - 18j * turn
    sheet.text((letter.real, letter.imag), "N", 8, ha="center", weight="bold")


def true_north(model: Model) -> float:
    """In degrees, clockwise from the y axis, in the middle of the domain."""
    import pyproj

    if (system := _system(model)) is None or system.geodetic_crs is None:
        return 0.0
    move = pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True)
    x, y = (np.add(model.domain.bounds.low, model.domain.bounds.high) / 2)[:2].tolist()
    longitude, latitude = move.transform(x, y)
    east, north = move.transform(longitude, latitude + 1e-4, direction="INVERSE")
    return math.degrees(math.atan2(east - x, north - y)) if math.isfinite(east + north) else 0.0


def system_name(model: Model) -> str:
    """Such as ``WGS 84 / UTM zone 11N (EPSG:32611)``."""
    if (system := _system(model)) is None:
        return model.crs[:60] or "local, with no place on Earth given"
    code = system.to_authority()
    return system.name + (f" ({':'.join(code)})" if code else "")


def _system(model: Model) -> Any:
    import pyproj

    try:
        return pyproj.CRS(model.crs) if model.crs else None
    except pyproj.exceptions.CRSError:
        return None


def _read_image(path: str) -> tuple[np.ndarray, tuple[int, int]]:
    """RGBA bytes, shrunk to what a page can show; and the true size."""
    from PIL import Image

    # Pillow's own limit is below the size of a scanned map sheet, which the canvas accepts.
    if Image.MAX_IMAGE_PIXELS is not None:
        Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, _MOST_SCANNED)
    try:
        with Image.open(path) as image:
            size = image.size
            image.thumbnail((_MOST_PIXELS, _MOST_PIXELS))
            return np.asarray(image.convert("RGBA")), size
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise ModelError(
            "", getattr(error, "strerror", None) or "it is no readable image"
        ) from None
