"""The entries of a model's lists. Each checks itself when it is made."""

from dataclasses import dataclass

from barrier_gui.model.errors import ModelError
from barrier_gui.model.limits import MAX_NODES, MAX_REFINE
from barrier_gui.model.regions import Box, Region, check_region
from barrier_gui.model.values import (
    Permeability,
    Point,
    Points,
    as_choice,
    as_list,
    as_number,
    as_permeability,
    as_point,
    as_points,
    as_positive,
    as_text,
    as_whole,
    assign,
)

# Each side's axis, and whether it lies at that axis's upper end.
SIDES = {
    2: {"left": (0, False), "right": (0, True), "bottom": (1, False), "top": (1, True)},
    3: {
        "left": (0, False),
        "right": (0, True),
        "front": (1, False),
        "back": (1, True),
        "bottom": (2, False),
        "top": (2, True),
    },
}
MESH_KINDS = ("unstructured", "structured")


@dataclass(frozen=True)
class Feature:
    """A barrier or a fracture.

    `points` are a polyline in 2D. In 3D they are a polygon, or, with `triangles` (triples of
    positions in `points`), the vertices of a triangulated surface.
    """

    points: Points
    aperture: float
    permeability: float
    name: str = ""
    triangles: tuple[tuple[int, ...], ...] = ()

    def __post_init__(self) -> None:
        points = as_points(self.points, "points", 2)
        if len(points[0]) == 3 and len(points) < 3:
            raise ModelError("points", "a polygon in 3D needs at least 3 points")
        triangles = tuple(
            _as_triangle(row, f"triangles[{i}]", len(points))
            for i, row in enumerate(as_list(self.triangles, "triangles", "triples"))
        )
        if triangles and len(points[0]) == 2:
            raise ModelError("triangles", "a triangulated surface needs points in 3D")
        assign(
            self,
            points=points,
            aperture=as_positive(self.aperture, "aperture"),
            permeability=as_positive(self.permeability, "permeability"),
            name=as_text(self.name, "name"),
            triangles=triangles,
        )

    def resistance(self, viscosity: float) -> float:
        """R = μa/k: the pressure jump per unit flux across it, as a barrier."""
        return viscosity * self.aperture / self.permeability

    def conductance(self, viscosity: float) -> float:
        """ak/μ: the flow along it per unit pressure gradient, as a fracture."""
        return self.aperture * self.permeability / viscosity


@dataclass(frozen=True)
class Zone:
    """A region with its own permeability. A later zone overrides an earlier one."""

    region: Region
    permeability: Permeability
    name: str = ""

    def __post_init__(self) -> None:
        check_region(self.region)
        assign(
            self,
            permeability=as_permeability(self.permeability, "permeability"),
            name=as_text(self.name, "name"),
        )


@dataclass(frozen=True)
class Source:
    """Recharge: flow added per unit area (2D) or volume (3D), in a region or everywhere."""

    rate: float
    region: Region | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if self.region is not None:
            check_region(self.region)
        assign(self, rate=as_number(self.rate, "rate"), name=as_text(self.name, "name"))


@dataclass(frozen=True)
class Boundary:
    """A pressure or an inflow on a side, within a box, or along a line that follows the outline.

    Where two entries select the same stretch, the later one holds.
    """

    side: str | None = None
    box: Box | None = None
    line: Points | None = None
    pressure: float | None = None
    inflow: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if sum(where is not None for where in (self.side, self.box, self.line)) != 1:
            raise ModelError("", "needs exactly one of side, box and line")
        if (self.pressure is None) == (self.inflow is None):
            raise ModelError("", "needs exactly one of pressure and inflow")
        if self.side is not None:
            as_choice(self.side, "side", tuple(SIDES[3]))
        if self.line is not None:
            assign(self, line=as_points(self.line, "line", 2))
        held = "inflow" if self.pressure is None else "pressure"
        assign(
            self, name=as_text(self.name, "name"), **{held: as_number(getattr(self, held), held)}
        )


@dataclass(frozen=True)
class Well:
    """A point source; `rate` is positive for injection."""

    point: Point
    rate: float
    name: str = ""

    def __post_init__(self) -> None:
        assign(
            self,
            point=as_point(self.point, "point"),
            rate=as_number(self.rate, "rate"),
            name=as_text(self.name, "name"),
        )


@dataclass(frozen=True)
class Probe:
    """A polyline along which the pressure is plotted."""

    points: Points
    name: str = ""

    def __post_init__(self) -> None:
        assign(self, points=as_points(self.points, "points", 2), name=as_text(self.name, "name"))
        if len(set(self.points)) == 1:
            raise ModelError("points", "a probe needs two different points")


@dataclass(frozen=True)
class Particle:
    """The point from which a flow path is traced."""

    point: Point
    name: str = ""

    def __post_init__(self) -> None:
        assign(self, point=as_point(self.point, "point"), name=as_text(self.name, "name"))


@dataclass(frozen=True)
class MeshSettings:
    """`size` is the mean edge length; `refine` halves it that often where it matters.

    `max_nodes` is where refinement towards a tolerance gives up.
    """

    size: float | None = None
    kind: str = "unstructured"
    seed: int = 0
    refine: int = 0
    max_nodes: int | None = None

    def __post_init__(self) -> None:
        if self.max_nodes is not None:
            assign(self, max_nodes=as_whole(self.max_nodes, "max_nodes", MAX_NODES[2], least=1))
        assign(
            self,
            size=None if self.size is None else as_positive(self.size, "size"),
            kind=as_choice(self.kind, "kind", MESH_KINDS),
            seed=as_whole(self.seed, "seed", 2**31 - 1),
            refine=as_whole(self.refine, "refine", MAX_REFINE),
        )


@dataclass(frozen=True)
class Background:
    """An image to trace over. `transform` holds a world file's six numbers, in its order."""

    path: str
    transform: tuple[float, ...]

    def __post_init__(self) -> None:
        numbers = as_list(self.transform, "transform", "six numbers")
        if len(numbers) != 6:
            raise ModelError("transform", f"must have six numbers, not {len(numbers)}")
        assign(
            self,
            path=as_text(self.path, "path"),
            transform=tuple(as_number(x, "transform") for x in numbers),
        )


def _as_triangle(value: object, place: str, point_count: int) -> tuple[int, ...]:
    corners = as_list(value, place, "three point numbers")
    if len(corners) != 3:
        raise ModelError(place, f"must have three point numbers, not {len(corners)}")
    return tuple(as_whole(corner, place, point_count - 1) for corner in corners)
