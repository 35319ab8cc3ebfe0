"""A model that a script builds and changes."""

from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from barrier_gui.files.examples import load_model
from barrier_gui.files.model_file import write_model
from barrier_gui.files.reading import suggestion
from barrier_gui.model import KINDS, Model, ModelError, PartRef, Uncertain, Units
from barrier_gui.model.doubts import with_doubts_following
from barrier_gui.model.limits import DEFAULT_TOLERANCE
from barrier_gui.model.problem import numbered
from barrier_gui.model.uncertain import HOLDERS
from barrier_gui.model.uncertain_values import UncertainValues, parts_by_name, parts_of, unit_of
from barrier_gui.model.units import WATER_VISCOSITY
from barrier_gui.model.values import as_list, as_number, as_whole
from barrier_gui.scripting.keywords import by_key, errors_in_keywords, keyword
from barrier_gui.scripting.locations import as_location, as_region
from barrier_gui.scripting.parts import ModelPart, changed_part, described_part, stored_part
from barrier_gui.scripting.settings import with_settings
from barrier_gui.scripting.studies import EnsembleResult, FitResult

if TYPE_CHECKING:
    from barrier_gui.scripting.result import Result


class Site:
    """A model in its own units: lengths in m, and head in m or pressure in Pa.

    `domain` is two opposite corners of a box in 2D or 3D, the corners of a polygon, or a shapely
    polygon. `time` is the unit of time in every rate, conductivity and resistance. `settings` are
    those of `set`; the rock's conductivity or permeability is needed unless `units` is "none".
    Bad input raises `ModelError`, and leaves the site as it was.
    """

    def __init__(
        self,
        domain: Any,
        *,
        units: Literal["head", "pressure", "none"] = "head",
        time: Literal["s", "d"] = "s",
        **settings: Any,
    ) -> None:
        shown, viscosity = Units(units, time=time), 1.0 if units == "none" else WATER_VISCOSITY
        self._model = Model(
            as_region(domain), viscosity=viscosity, tolerance=DEFAULT_TOLERANCE, units=shown
        )
        self.set(**settings)
        if units != "none" and settings.get(rock := keyword("permeability", shown)) is None:
            raise ModelError(rock, "is missing")

    @classmethod
    def open(cls, path: str | PathLike[str]) -> Self:
        """From a model file, or the bundled example of that name, in the units that it shows."""
        return cls._of(load_model(fspath(path)))

    def save(self, path: str | PathLike[str]) -> None:
        """As a model file, which the window and the command line open."""
        write_model(self._model, fspath(path))

    def copy(self) -> Self:
        return self._of(self._model)

    def set(self, **settings: Any) -> None:
        """Change any of `conductivity` or `permeability` and `porosity` (of the rock), `thickness`,
        `base`, `top`, `travel_times`, `viscosity`, `tolerance`, `method`, `mesh_size`, `max_nodes`,
        `snap`, `name` and `crs`. A `base` makes a plan model unconfined, and None confines it."""
        self._model = with_settings(self._model, settings)

    def add(self, *parts: ModelPart) -> None:
        """A later zone or boundary overrides an earlier one where they overlap."""
        added: dict[str, list[Any]] = {}
        for part in parts:
            if not isinstance(part, ModelPart):
                raise TypeError(
                    f"add takes parts, such as Well(...), and not {type(part).__name__}"
                )
            try:
                stored = stored_part(part, self._model)
            except ModelError as error:
                raise error.within(part.name or type(part).__name__) from None
            added.setdefault(part.kind.collection, []).append(stored)
        model = self._model
        for collection, new in added.items():
            model = model.with_added(collection, *new)
        self._model = model

    def change(self, which: str, /, *, location: Any = None, **values: Any) -> None:
        """Move the parts of that name, or give them new values. ``"well 2"`` names a part too."""
        model, changed = self._model, {}
        for ref in self._refs(which):
            kind, part = KINDS[ref.collection], model.part(ref)
            try:
                if location is not None:
                    part = part.with_location(as_location(kind.geometry, location))
                changed[ref] = changed_part(kind, model, part, values)
            except ModelError as error:
                raise error.within(which) from None
        self._model = model.with_parts(changed)

    def remove(self, which: str, /) -> None:
        """Take out the parts of that name, and with them their uncertain values."""
        self._model = with_doubts_following(self._model, self._model.without(self._refs(which)))[0]

    def parts(self, which: str | None = None, /) -> list[ModelPart]:
        """Copies of all the parts, or of those of one name."""
        model = self._model
        refs = self._all_refs() if which is None else self._refs(which)
        return [described_part(KINDS[ref.collection], model, model.part(ref)) for ref in refs]

    def solve(self, tolerance: float | None = None) -> "Result":
        """The accurate answer: to this tolerance, or to the site's own, or else to 1%."""
        wanted = self._model.tolerance or DEFAULT_TOLERANCE if tolerance is None else tolerance
        return self._solved(replace(self._model, tolerance=wanted))

    def solve_quick(self) -> "Result":
        """p_h and p̂_h by the site's `method`, which is the paper's unless it has been set."""
        return self._solved(replace(self._model, tolerance=None))

    def uncertain(
        self, what: str, range: tuple[float, float] | None, of: str | None = None
    ) -> None:
        """Let a fit or an ensemble vary a value of the parts named `of`, or else of the rock.

        `what` is "conductivity" or "permeability", "storage", "specific_yield", "resistance",
        "rate" or "offset". A `range` of None makes the value certain again.
        """
        model = self._model
        (key,) = by_key({what: None}, HOLDERS, model.units)
        with errors_in_keywords(model.units):
            entries = {(each.what, each.of): each for each in model.uncertain}
            if range is None:
                entries.pop((key, of), None)
                self._model = replace(model, uncertain=tuple(entries.values()))
                return
            refs = parts_of(model, Uncertain(key, (0.5, 1), of), parts_by_name(model))
            factor = unit_of(model, key, model.part(refs[0]) if refs else None).factor
            ends = [as_number(end, "range") * factor for end in as_list(range, "range", "numbers")]
            entries[key, of] = Uncertain(key, ends, of)  # type: ignore[arg-type]
            self._model = UncertainValues(replace(model, uncertain=tuple(entries.values()))).model

    def fit(self, robust: bool = False) -> "FitResult[Self]":
        """The uncertain values that best give the measurements. This site stays as it is."""
        from barrier_gui.uncertainty.fits.fitting import fit

        found = fit(self._model, robust)
        return FitResult(found, self._of(found.model))

    def ensemble(
        self,
        runs: int,
        seed: int = 0,
        *,
        around: FitResult[Any] | None = None,
        sweep: int | None = None,
        folder: str | PathLike[str] | None = None,
        scheduler: str | None = None,
        workers: int | None = None,
    ) -> "EnsembleResult[Self]":
        """Runs drawn from the ranges, or `around` a fit; or a `sweep` of one value, from 0.

        They go to `workers` on this machine, or to the Dask `scheduler` at that address. A `folder`
        gets the files of the command line, and lets an interrupted ensemble resume.
        """
        from barrier_gui.uncertainty.ensembles.design import drawn_design, swept_design
        from barrier_gui.uncertainty.ensembles.ensemble import run_ensemble

        if around is not None and sweep is not None:
            raise ModelError("sweep", "covers a whole range, and so cannot go with around")
        if sweep is None:
            design = drawn_design(self._model, runs, seed, around._fit.fitted if around else None)
        else:
            number = as_whole(sweep, "sweep", len(UncertainValues(self._model)) - 1)
            design = swept_design(self._model, runs, number)
        found = run_ensemble(design, None if folder is None else Path(folder), scheduler, workers)
        return EnsembleResult(found, self._of)

    def __repr__(self) -> str:
        model = self._model
        counts = [
            kind.count(len(model.refs(name))) for name, kind in KINDS.items() if model.refs(name)
        ]
        return f"<Site {model.name!r}: {model.dimension}D, {', '.join(counts) or 'no parts'}>"

    @classmethod
    def _of(cls, model: Model) -> Self:
        site = cls.__new__(cls)
        site._model = model
        return site

    @staticmethod
    def _solved(model: Model) -> "Result":
        # The solver takes a second to load, which building and saving need not wait for.
        from barrier_gui.darcy import solve
        from barrier_gui.scripting.result import Result

        return Result(solve(model))

    def _all_refs(self) -> list[PartRef]:
        return [ref for collection in KINDS for ref in self._model.refs(collection)]

    def _refs(self, which: str) -> list[PartRef]:
        model, names = self._model, dict[str, list[PartRef]]()
        for ref in self._all_refs():
            for name in {numbered(ref), model.label(ref), model.part(ref).name} - {""}:
                names.setdefault(name, []).append(ref)
        if which not in names:
            advice = suggestion(which, sorted(names)) if names else "the site has none"
            raise ModelError("", f'no part is called "{which}"; {advice}')
        return names[which]
