"""The settings of a model that are objects of their own: the aquifer, mesh and background."""

from dataclasses import dataclass

from barrier_gui.model.errors import ModelError
from barrier_gui.model.limits import MAX_NODES, MAX_REFINE
from barrier_gui.model.raster import Raster, as_number_or_raster
from barrier_gui.model.values import (
    as_choice,
    as_list,
    as_number,
    as_porosity,
    as_positive,
    as_text,
    as_whole,
    assign,
)

MESH_KINDS = ("unstructured", "structured")


@dataclass(frozen=True)
class Aquifer:
    """The elevations, in m, between which a plan model has a water table."""

    base: float | Raster
    top: float | Raster | None = None
    specific_yield: float | None = None

    def __post_init__(self) -> None:
        base = as_number_or_raster(self.base, "base")
        top = None if self.top is None else as_number_or_raster(self.top, "top")
        if isinstance(base, float) and isinstance(top, float) and base >= top:
            raise ModelError("base", f"must lie below the top, {top:g}, but is {base:g}")
        assign(self, base=base, top=top)
        if self.specific_yield is not None:
            assign(self, specific_yield=as_porosity(self.specific_yield, "specific_yield"))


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
