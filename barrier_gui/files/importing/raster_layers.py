"""A raster as a model's conductivity, recharge, base or top."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.headings import AREA_UNITS, SPEED_UNITS, unit_symbol
from barrier_gui.files.importing.merge import Imported
from barrier_gui.files.importing.report import Report
from barrier_gui.files.importing.site_units import USUAL_UNITS, find_unit
from barrier_gui.files.reading import suggestion
from barrier_gui.model import Aquifer, Model, ModelError, Raster, Source, Unit, format_point
from barrier_gui.model.units import WATER_WEIGHT
from barrier_gui.rasters import Grid, read_grid

RASTER_UNITS = {
    "conductivity": (*SPEED_UNITS, "m²", "mD", "D"),
    "recharge": USUAL_UNITS["source"],
    "base": ("m", "ft"),
    "top": ("m", "ft"),
}


@dataclass(frozen=True)
class RasterPlan:
    """`use` is a key of RASTER_UNITS. `base`, in m, goes under a top where the model has none."""

    use: str
    unit: str = ""
    band: int = 1
    base: float | None = None


def shown_unit(use: str, model: Model) -> Unit:
    """The one in which the model shows this value."""
    units = model.quantities
    return {"conductivity": units.permeability, "recharge": units.source}.get(use, units.length)


def with_raster(model: Model, path: Path, plan: RasterPlan) -> tuple[Imported, Grid]:
    """Raises ModelError for a raster that leaves a gap in the domain."""
    if model.layers and plan.use != "recharge":
        raise ModelError(
            str(path), "only recharge can be imported; the layers' table takes the rest"
        )
    if model.domain.dimension == 3:
        raise ModelError(str(path), "a raster can only be imported into a 2D model")
    report, unit = Report(), pixel_unit(model, path, plan)
    raster = Raster(str(path.absolute()), unit.factor, plan.band)
    try:
        changed, place = _placed(model, raster, plan, report)
        grid = read_grid(raster, changed, place)
    except ModelError as error:
        raise ModelError("", error.cause) from None
    least, typical, most = map(unit.format, (grid.least, grid.typical, grid.most))
    report.note(f"in the domain its pixels run from {least} to {most}, with a median of {typical}")
    report.note("the model refers to the raster's file, so keep the two together")
    if grid.filled_edge is not None:
        cause = f"the data end just inside the outline, as at {format_point(grid.filled_edge)}"
        report.add("warning", f"{cause}; the nearest pixel stands in")
    if plan.use == "conductivity" and model.zones:
        report.note("zones keep their own conductivity")
    if unit.symbol and model.units.system == "none":
        report.add("warning", "the model has no units, so the values count in m and s")
    return Imported(changed, (), f"the {plan.use}", tuple(report.notices())), grid


def pixel_unit(model: Model, path: Path, plan: RasterPlan) -> Unit:
    usual, shown = RASTER_UNITS[plan.use], shown_unit(plan.use, model)
    if not plan.unit and shown.symbol not in ("", "m"):
        raise Ambiguity(
            str(path), "a raster does not name the unit of its pixels", "unit", [*usual]
        )
    if not plan.unit:
        return shown
    if plan.use == "conductivity":
        speeds = {x: speed * model.viscosity / WATER_WEIGHT for x, speed in SPEED_UNITS.items()}
        factor = (speeds | AREA_UNITS).get(unit_symbol(plan.unit))
        found = Unit("", plan.unit, factor) if factor else None
    else:
        found = find_unit(plan.unit, "source" if plan.use == "recharge" else "length")
    if found is None:
        advice = suggestion(plan.unit, usual)
        raise ModelError("", f'"{plan.unit}" is no unit of the {plan.use}; {advice}')
    return found


def _placed(model: Model, raster: Raster, plan: RasterPlan, report: Report) -> tuple[Model, str]:
    """The model with the raster, and the raster's place in the model file."""
    if plan.use == "conductivity":
        return replace(model, permeability=raster), "permeability"
    if plan.use == "recharge":
        earlier = [
            x
            for x in model.sources
            if isinstance(x.rate, Raster) and x.rate.raster == raster.raster
        ]
        if earlier:
            report.note("it replaces the recharge that came from this file before")
        others = tuple(source for source in model.sources if source not in earlier)
        if others:
            report.add("warning", "it adds to the recharge that the model has already")
        source = Source(raster, name=Path(raster.raster).stem)
        return replace(model, sources=(*others, source)), f"sources[{len(others)}].rate"
    if model.aquifer is not None:
        surface: dict[str, Any] = {plan.use: raster}
        aquifer = replace(model.aquifer, **surface)
    elif plan.use == "base":
        aquifer = Aquifer(raster)
    elif plan.base is not None:
        aquifer = Aquifer(plan.base, raster)
    else:
        raise ModelError("", "a top needs a base under it, so give the aquifer its base first")
    if model.aquifer is None:
        report.note("the aquifer is now unconfined, and its thickness is the saturated one")
    return replace(model, aquifer=aquifer), f"aquifer.{plan.use}"
