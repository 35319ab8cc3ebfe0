"""The immutable, validated description of one flow problem."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from barrier_gui.model.display import Display
from barrier_gui.model.errors import ModelError, PartRef
from barrier_gui.model.kinds import (
    KINDS,
    Boundary,
    Feature,
    Leakage,
    Observation,
    Particle,
    Probe,
    River,
    Source,
    Uplift,
    Well,
    Zone,
)
from barrier_gui.model.layered_parts import check_in_layers
from barrier_gui.model.layers import Layer, check_layers
from barrier_gui.model.limits import DEFAULT_NODE_LIMIT, MAX_FEATURES, MAX_NODES
from barrier_gui.model.manufactured import CASES
from barrier_gui.model.parts import OutlinePart, require_dimension
from barrier_gui.model.raster import Raster, as_permeability_or_raster
from barrier_gui.model.regions import Box, Region, check_region
from barrier_gui.model.series import Timing
from barrier_gui.model.settings import Aquifer, Background, MeshSettings
from barrier_gui.model.uncertain import Uncertain
from barrier_gui.model.units import Quantities, Units
from barrier_gui.model.values import (
    Permeability,
    as_choice,
    as_list,
    as_number,
    as_porosity,
    as_positive,
    as_text,
    as_tolerance,
    assign,
)
from barrier_gui.model.wording import one_line, sentence

# The last two exist to teach why the paper's method is as it is.
METHODS = ("condensed", "enriched", "plain", "chords")
_DEFAULT_CELLS_ACROSS = {2: 50, 3: 20}
_LAYERED_CELLS_ACROSS = 30
_DEFAULT_SNAP_SHARE = 1e-4


def numbered(ref: PartRef) -> str:
    """Such as ``barrier 3``."""
    return f"{KINDS[ref.collection].noun} {ref.position + 1}"


@dataclass(frozen=True)
class Model:
    """An edit makes a new model, with `dataclasses.replace` or `with_parts` and the like.

    A model in which nothing sets the pressure's level can be edited and saved, but not solved. In
    2D, flows are totals over `thickness`, or over the saturated thickness of an `aquifer`.
    `manufactured` names a closed-form solution, which then supplies the permeability, the source
    and the values on the pressure boundaries. `travel_times`, in seconds, are those of the marks
    on flow paths and of the wells' capture zones.

    With `time` it runs from the steady state through its parts' schedules. `storage` is in 1/Pa.

    With `layers` the model is 3D, but its `domain` is the outline in plan; `layers.solid_of` gives
    the space that it fills.
    """

    domain: Region
    name: str = ""
    description: str = ""
    permeability: Permeability | Raster = 1.0
    viscosity: float = 1.0
    thickness: float = 1.0
    zones: tuple[Zone, ...] = ()
    barriers: tuple[Feature, ...] = ()
    fractures: tuple[Feature, ...] = ()
    boundaries: tuple[Boundary, ...] = ()
    wells: tuple[Well, ...] = ()
    sources: tuple[Source, ...] = ()
    probes: tuple[Probe, ...] = ()
    particles: tuple[Particle, ...] = ()
    mesh: MeshSettings = field(default_factory=MeshSettings)
    method: str = "condensed"
    tolerance: float | None = None
    snap: float | None = None
    units: Units = field(default_factory=Units)
    crs: str = ""
    background: Background | None = None
    manufactured: str | None = None
    aquifer: Aquifer | None = None
    porosity: float | None = None
    travel_times: tuple[float, ...] | None = None
    rivers: tuple[River, ...] = ()
    leakage: tuple[Leakage, ...] = ()
    observations: tuple[Observation, ...] = ()
    uplifts: tuple[Uplift, ...] = ()
    layers: tuple[Layer, ...] | None = None
    display: Display = field(default_factory=Display)
    storage: float | None = None
    time: Timing | None = None
    uncertain: tuple[Uncertain, ...] = ()

    def __post_init__(self) -> None:
        try:
            check_region(self.domain)
        except ModelError as error:
            raise error.within("domain") from None
        assign(
            self,
            name=as_text(self.name, "name"),
            description=as_text(self.description, "description"),
            crs=as_text(self.crs, "crs"),
            permeability=as_permeability_or_raster(self.permeability, "permeability"),
            viscosity=as_positive(self.viscosity, "viscosity"),
            thickness=as_positive(self.thickness, "thickness"),
            method=as_choice(self.method, "method", METHODS),
            snap=None if self.snap is None else as_number(self.snap, "snap"),
            uncertain=tuple(self.uncertain),
            **{collection: tuple(getattr(self, collection)) for collection in KINDS},
        )
        if self.tolerance is not None:
            assign(self, tolerance=as_tolerance(self.tolerance, "tolerance"))
        if self.layers is not None:
            assign(self, layers=tuple(self.layers))
            check_layers(self.layers)
        if self.porosity is not None:
            assign(self, porosity=as_porosity(self.porosity, "porosity"))
        if self.storage is not None:
            assign(self, storage=as_positive(self.storage, "storage"))
        if self.travel_times is not None:
            times = enumerate(as_list(self.travel_times, "travel_times", "times"))
            checked = {as_positive(time, f"travel_times[{i}]") for i, time in times}
            assign(self, travel_times=tuple(sorted(checked)) or None)
        if self.snap is not None and self.snap < 0:
            raise ModelError("snap", f"must not be negative, and is {self.snap:g}")
        if self.dimension == 3 and self.thickness != 1:
            raise ModelError("thickness", "is for 2D models; a 3D block has its own height")
        if (count := len(self.barriers) + len(self.fractures)) > MAX_FEATURES:
            raise ModelError("barriers", f"{count:,} features exceed the limit of {MAX_FEATURES:,}")
        if self.manufactured is not None:
            as_choice(self.manufactured, "manufactured", tuple(CASES))
        self._check_dimensions()

    @property
    def dimension(self) -> int:
        return 3 if self.layers else self.domain.dimension

    @property
    def is_site(self) -> bool:
        """Whether it has real units."""
        return self.units.system != "none"

    @property
    def layout(self) -> str:
        """One of `LAYOUTS`. A block has no map to work on."""
        if self.domain.dimension == 3:
            return "compare"
        return self.display.layout or ("map" if self.is_site else "compare")

    @property
    def span(self) -> float:
        """The domain's largest extent, to which tolerances are relative."""
        return max(self.domain.bounds.extent)

    @property
    def mesh_size(self) -> float:
        """`mesh.size`, or a size that gives a quick, fair answer."""
        across = _LAYERED_CELLS_ACROSS if self.layers else _DEFAULT_CELLS_ACROSS[self.dimension]
        return self.mesh.size or self.domain.measure ** (1 / self.domain.dimension) / across

    @property
    def has_structured_mesh(self) -> bool:
        """True if a structured mesh is asked for and possible, which needs a box."""
        is_fitted = self.layers and self.zones
        return self.mesh.kind == "structured" and isinstance(self.domain, Box) and not is_fitted

    @property
    def node_limit(self) -> int:
        """The most nodes that refinement towards the tolerance may use."""
        wanted = self.mesh.max_nodes or DEFAULT_NODE_LIMIT[self.dimension]
        return min(wanted, MAX_NODES[self.dimension])

    @property
    def snap_distance(self) -> float:
        """Gaps up to this wide at the ends of barriers are closed."""
        default = _DEFAULT_SNAP_SHARE * min(self.domain.bounds.extent)
        return default if self.snap is None else self.snap

    @property
    def quantities(self) -> Quantities:
        thickness = self.thickness if self.dimension == 2 and self.aquifer is None else 0.0
        return self.units.quantities(self.viscosity, self.domain.dimension, thickness)

    @property
    def rasters(self) -> dict[str, Raster]:
        """By their places in the model file, such as ``aquifer.base``."""
        values = {
            "permeability": self.permeability,
            **{f"sources[{i}].rate": source.rate for i, source in enumerate(self.sources)},
            "aquifer.base": self.aquifer and self.aquifer.base,
            "aquifer.top": self.aquifer and self.aquifer.top,
        }
        for position, layer in enumerate(self.layers or ()):
            values |= {
                f"layers[{position}].{key}": getattr(layer, key) for key in ("top", "bottom")
            }
        return {place: value for place, value in values.items() if isinstance(value, Raster)}

    @property
    def has_level(self) -> bool:
        """Whether any part sets the level of the pressure, without which it cannot be solved."""
        holders = self.boundaries + self.wells + self.rivers + self.leakage
        return any(part.pressure is not None for part in holders)

    def part(self, ref: PartRef) -> Any:
        return getattr(self, ref.collection)[ref.position]

    def refs(self, collection: str) -> list[PartRef]:
        return [PartRef(collection, i) for i in range(len(getattr(self, collection)))]

    @property
    def gauges(self) -> list[PartRef]:
        """The observations, and then the wells that have a level: those with a radius."""
        wells = [ref for ref in self.refs("wells") if self.part(ref).radius is not None]
        return [*self.refs("observations"), *wells]

    def gauge_column(self, ref: PartRef) -> int:
        """Its place among the levels of all the observations and then of all the wells."""
        return ref.position + len(self.observations) * (ref.collection == "wells")

    def label(self, ref: PartRef) -> str:
        """What a part is called everywhere: ``barrier 3``, or ``barrier 3 "Main fault"``."""
        label, name = numbered(ref), self.part(ref).name
        return f'{label} "{name}"' if name else label

    def name_of(self, ref: PartRef) -> str:
        """What tables and scripts call a part: its own name, or else its label."""
        return str(self.part(ref).name or self.label(ref))

    def title(self, ref: PartRef) -> str:
        """The label as a heading or a row, on one line: ``Boundary 2 (right)``, with its side."""
        part, label = self.part(ref), one_line(self.label(ref))
        label = numbered(ref) if part.name == sentence(numbered(ref)) else label
        side = part.side if isinstance(part, OutlinePart) and not part.name else None
        return sentence(label) + (f" ({side})" if side else "")

    def layer_title(self, position: int) -> str:
        """Such as ``2 Aquitard``."""
        return one_line(f"{position + 1} {(self.layers or ())[position].name}")

    def with_display(self, **changes: Any) -> "Model":
        return replace(self, display=replace(self.display, **changes))

    def with_added(self, collection: str, *parts: Any) -> "Model":
        changes: dict[str, Any] = {collection: getattr(self, collection) + parts}
        return replace(self, **changes)

    def with_parts(self, parts: dict[PartRef, Any]) -> "Model":
        """The model with these parts in place of the old ones."""
        lists: dict[str, Any] = {
            name: list(getattr(self, name)) for name in {ref.collection for ref in parts}
        }
        for ref, part in parts.items():
            lists[ref.collection][ref.position] = part
        return replace(self, **lists)

    def without(self, refs: Iterable[PartRef]) -> "Model":
        gone = set(refs)
        lists: dict[str, Any] = {
            name: [part for i, part in enumerate(getattr(self, name)) if (name, i) not in gone]
            for name in {ref.collection for ref in gone}
        }
        return replace(self, **lists)

    def require_unlocked(self, edited: "Model") -> None:
        """A locked list may grow, but its parts must stay as they are."""
        for collection in self.display.locked:
            parts = getattr(self, collection)
            if getattr(edited, collection)[: len(parts)] != parts:
                raise ModelError("", f"the {KINDS[collection].plural} are locked in Parts")

    def require_storage(self) -> None:
        """Raises ModelError, which names what a run in time still needs."""
        needs = "is missing; a run in time needs it"
        if self.aquifer is not None:
            if self.aquifer.specific_yield is None:
                raise ModelError("aquifer.specific_yield", f"{needs} under a water table")
            if self.aquifer.top is not None and self.storage is None:
                raise ModelError("storage", f"{needs} where the aquifer is full")
        elif self.storage is None:
            lacking = [i for i, layer in enumerate(self.layers or ()) if layer.storage is None]
            if lacking or not self.layers:
                raise ModelError(f"layers[{lacking[0]}].storage" if lacking else "storage", needs)
        if self.manufactured is not None:
            raise ModelError("time", "cannot go with a manufactured solution, which is steady")

    def require_steady(self, what: str) -> None:
        if self.time is not None:
            raise ModelError("time", f"{what} need a steady state, and this model runs in time")

    def require_level(self) -> None:
        """In a run in time, storage sets it."""
        if self.time is not None:
            self.require_storage()
        elif not self.has_level:
            cause = (
                "no boundary holds a pressure, and there is no river, leakage or well that does, "
                "so the pressure level is undetermined"
            )
            raise ModelError("boundaries", cause)

    def _check_dimensions(self) -> None:
        dimension = self.dimension
        if self.layers:
            self._check_layered_site(len(self.layers))
            return
        if dimension == 3 and (self.aquifer or self.rasters):
            place = "aquifer" if self.aquifer else next(iter(self.rasters))
            raise ModelError(place, "is for 2D models in plan, but the domain is 3D")
        if isinstance(self.permeability, tuple):
            require_dimension("permeability", len(self.permeability), dimension)
        if self.manufactured is not None:
            require_dimension("manufactured", CASES[self.manufactured].dimension, dimension)
        for collection, kind in KINDS.items():
            kind.check_dimension(getattr(self, collection), dimension)

    def _check_layered_site(self, layer_count: int) -> None:
        if self.domain.dimension != 2:
            raise ModelError("domain", "must be an outline in plan, since the model has layers")
        if self.aquifer is not None:
            raise ModelError("aquifer", "is for 2D models; a layered site is confined")
        if self.manufactured is not None or isinstance(self.permeability, Raster):
            place = "manufactured" if self.manufactured else "permeability"
            raise ModelError(place, "cannot be used with layers, which have their own permeability")
        for collection, kind in KINDS.items():
            for position, part in enumerate(getattr(self, collection)):
                try:
                    check_in_layers(kind, part, layer_count)
                except ModelError as error:
                    raise error.within(f"{collection}[{position}]") from None
