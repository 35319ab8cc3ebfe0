"""Every part as a feature of a GIS layer, with its values and its results."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from barrier_gui.analysis.barrier_flows import barrier_flows
from barrier_gui.analysis.verdict import answer_title
from barrier_gui.files.gis_out import GisLayer, write_layers
from barrier_gui.layers import stretches_of
from barrier_gui.model import KINDS, Model, PartRef, Unit
from barrier_gui.model.editing.domain import as_polygon
from barrier_gui.scenes.part_columns import NAME, part_columns
from barrier_gui.scenes.residuals import Residuals

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_SHAPES = {
    "point": "Point",
    "line": "LineString",
    "region": "Polygon",
    "outline": "MultiLineString",
}


def write_part_layers(solution: "Solution", path: Path) -> None:
    """A GeoPackage with a layer for the outline, and one for each list. The model is in plan."""
    model = solution.model
    outline = GisLayer([as_polygon(model.domain).shape], "Polygon", {"name": [model.name]})
    layers = {name: _layer(solution, name) for name in KINDS if getattr(model, name)}
    write_layers(path, {"outline": outline, **layers}, model.crs)


def field_name(unit: Unit) -> str:
    """Such as ``net_inflow_m3_d``. A GIS's expressions need no quotes for these."""
    words = f"{unit.name} {unit.symbol}".translate(str.maketrans("²³", "23"))
    return re.sub(r"[^a-z0-9]+", "_", words.lower()).strip("_")


def _layer(solution: "Solution", collection: str) -> GisLayer:
    model, refs = solution.model, solution.model.refs(collection)
    attributes: dict[str, list[Any]] = {"number": [ref.position + 1 for ref in refs]}
    for column in part_columns(model, collection):
        cells, name = [column.get(model.part(ref)) for ref in refs], field_name(column.unit)
        words = [cell if isinstance(cell, str) else "" for cell in cells]
        if any(isinstance(cell, float) for cell in cells):
            attributes[name] = [cell if isinstance(cell, float) else np.nan for cell in cells]
            name += "_text"  # for those that are no single number
        if any(words) or column.unit == NAME:
            attributes[name] = words
    for unit, stored in _results(solution, collection):
        attributes[field_name(unit)] = (np.array(stored, dtype=float) / unit.factor).tolist()
    attributes["answer"] = [answer_title(solution)] * len(refs)
    shapes = [_shape(model, ref) for ref in refs]
    return GisLayer(shapes, _SHAPES[KINDS[collection].geometry], attributes)


def _results(solution: "Solution", collection: str) -> list[tuple[Unit, Any]]:
    """Each column's unit, and its stored values."""
    model, columns = solution.model, list[tuple[Unit, str, Any]]()
    flow, pressure = model.quantities.flow, model.quantities.pressure
    if terms := [term for term in solution.budget.of(collection) if term.part]:
        columns += [
            (flow, "flow in", [term.entering for term in terms]),
            (flow, "flow out", [term.leaving for term in terms]),
            (flow, "net inflow", [term.net_inflow for term in terms]),
        ]
    if collection == "barriers":
        net, gross, jump, _ = zip(*barrier_flows(solution), strict=True)
        columns += [
            (flow, "flow across", gross),
            (flow, "net flow", net),
            (pressure, "max jump", jump),
        ]
    elif collection == "wells":
        columns.append((pressure, "level", [well.pressure for well in solution.wells]))
    elif collection == "observations":
        found = Residuals.of(solution, model)
        columns += [(pressure, "computed", found.computed), (pressure, "residual", found.values)]
    return [(unit._replace(name=name), values) for unit, name, values in columns]


def _shape(model: Model, ref: PartRef) -> Any:
    part, geometry = model.part(ref), KINDS[ref.collection].geometry
    if geometry == "point":
        return shapely.Point(part.point[:2])
    if geometry == "line":
        return shapely.LineString([point[:2] for point in part.points])
    if geometry == "region":
        region = part.region or model.domain
        if region.dimension == 3:
            return shapely.box(*region.bounds.low[:2], *region.bounds.high[:2])
        return as_polygon(region).shape
    own = [stretch[:2] for stretch in stretches_of(model) if stretch.entry == ref.position]
    return shapely.MultiLineString(own) if own else None
