"""One self-contained page that says what was modelled, what came out, and how far to trust it."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from barrier_gui.analysis.verdict import accuracy_statement, answer_title
from barrier_gui.files.atomic import atomic_path
from barrier_gui.model import KINDS, Model, Raster, Unit
from barrier_gui.model.limits import MAX_SERIES
from barrier_gui.model.notices import group_notices
from barrier_gui.model.timeline import scheduled_parts
from barrier_gui.model.wording import format_number, one_line, sentence
from barrier_gui.scenes.budget_tables import budget_tables, layer_table
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.part_columns import in_words, part_columns
from barrier_gui.scenes.part_summaries import schedule_text
from barrier_gui.scenes.report.files import save_with_text
from barrier_gui.scenes.report.map_figure import map_figure
from barrier_gui.scenes.report.map_frame import system_name
from barrier_gui.scenes.report.plot_figure import plot_figure
from barrier_gui.scenes.residuals import Residuals
from barrier_gui.scenes.tables import Table, number_text

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_MOST_OPEN_ROWS = 25  # a longer table is folded
_MAP_DPI = 150
# It lets the page load and run nothing, whatever a name may hold.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d242c; background: #fff;
  max-width: 68rem; margin: 2rem auto; padding: 0 1.2rem; overflow-wrap: break-word }
h1 { margin-bottom: 0 } h2 { margin-top: 2rem; border-bottom: 1px solid #cdd3da }
h2, h3 { break-after: avoid } h3 { margin-bottom: .3rem } p { max-width: 50rem }
svg { width: 100%; height: auto } .plot { max-width: 40rem }
.wide { overflow-x: auto } table { border-collapse: collapse; margin: .4rem 0 }
th, td { padding: .15rem .7rem; text-align: right; font-variant-numeric: tabular-nums }
th { border-bottom: 1px solid #5f6b78 } tbody tr:nth-child(even) { background: #f1f3f5 }
tr > :first-child, .words :is(td, th) { text-align: left }
.muted { color: #5f6b78 } .warning { color: #9a4a00 } summary { cursor: pointer }
@media print { body { margin: 0; font-size: 10pt } tr, svg { break-inside: avoid }
  ::details-content { content-visibility: visible } }
"""


def write_report(solution: "Solution", options: ViewOptions, path: Path) -> None:
    """Its map is the model's own figure, of the field in `options`."""
    model = solution.model
    title = escape(one_line(model.display.figure.title or model.name) or "Flow model")
    made = f"Barrier GUI {version('barrier-gui')}, {date.today().isoformat()}"
    sheet = map_figure(solution, options, replace(model.display.figure, dpi=_MAP_DPI))
    body = [
        f"<h1>{title}</h1>",
        _paragraph(f"{answer_title(solution)}. Made with {made}.", "muted"),
        *(_paragraph(text) for text in model.description.split("\n\n") if text.strip()),
        "<h2>Map</h2>",
        _svg(sheet),
        *_accuracy(solution),
        *_budget(solution),
        *_observations(solution),
        *_inputs(model),
    ]
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_STYLE}</style>"
    )
    page = "\n".join(['<!DOCTYPE html><html lang="en">', f"<head>{head}</head><body>", *body])
    with atomic_path(path) as temporary:
        temporary.write_text(f"{page}\n</body></html>\n", encoding="utf-8")


def _accuracy(solution: "Solution") -> Iterator[str]:
    is_sure = solution.error is not None and solution.error.reached
    yield "<h2>Estimated error</h2>"
    yield _paragraph(accuracy_statement(solution), "" if is_sure else "warning")
    yield _paragraph(f"The mesh has {len(solution.mesh.points):,} nodes.", "muted")
    yield "<h2>Warnings</h2>"
    groups = group_notices(solution.notices)
    if all(group.is_note for group in groups):
        yield _paragraph("The solver has nothing to warn of.")
    for group in groups:
        heading = f"{'Note: ' * group.is_note}{group.title} ({group.count:,})"
        items = "".join(f"<li>{escape(notice.text)}</li>" for notice in group.notices)
        is_open = not group.is_note and len(group.notices) <= _MOST_OPEN_ROWS
        yield _folded(heading, f"<ul>{items}</ul>", is_open)


def _budget(solution: "Solution") -> Iterator[str]:
    budget = budget_tables(solution)
    yield from ("<h2>Water budget</h2>", _paragraph(budget.summary), _results(budget.balance))
    if solution.model.layers:
        yield from ("<h3>By layer</h3>", _results(layer_table(solution)))
    if solution.model.barriers:
        yield from ("<h3>Across the barriers</h3>", _results(budget.barriers))


def _observations(solution: "Solution") -> Iterator[str]:
    if solution.model.observations:
        found = Residuals.of(solution, solution.model)
        yield from ("<h2>Observations</h2>", _paragraph(found.summary()))
        yield _results(found.table(has_continuous=False))
        if (plot := found.plot()) is not None:
            yield f'<div class="plot">{_svg(plot_figure([plot._replace(caption="")]))}</div>'


def _inputs(model: Model) -> Iterator[str]:
    yield "<h2>Inputs</h2>"
    yield _table(["Setting", "Value"], list(_settings(model)), "words")
    if model.layers:
        length, conductivity = model.quantities.length, model.quantities.permeability
        headings = [
            "Layer",
            length.label("Top"),
            length.label("Bottom"),
            conductivity.label(),
            "Porosity",
        ]
        tops = [model.layers[0].top, *(layer.bottom for layer in model.layers)]
        rows = [
            [
                model.layer_title(i),
                *(_value(each, length) for each in tops[i : i + 2]),
                _value(layer.permeability, conductivity),
                _value(layer.porosity, Unit("")),
            ]
            for i, layer in enumerate(model.layers)
        ]
        yield from ("<h3>Layers</h3>", _table(headings, rows))
    for collection, kind in KINDS.items():
        if kind.changes_physics and (parts := getattr(model, collection)):
            columns = [c for c in part_columns(model, collection)[1:] if any(map(c.text, parts))]
            rows = [
                [model.title(ref), *(each.text(model.part(ref)) for each in columns)]
                for ref in model.refs(collection)
            ]
            headings = [sentence(kind.noun), *(each.heading for each in columns)]
            yield from (f"<h3>{sentence(kind.plural)}</h3>", _table(headings, rows))
    if model.time and (refs := scheduled_parts(model)):
        rows = [[model.title(r), schedule_text(model, model.part(r), MAX_SERIES)] for r in refs]
        yield from ("<h3>Schedules</h3>", _table(["Part", "Values"], rows, "words"))


def _settings(model: Model) -> Iterator[Sequence[str]]:
    quantities, bounds = model.quantities, model.domain.bounds
    length = quantities.length
    for axis, ends in zip("xyz", zip(bounds.low, bounds.high, strict=True), strict=False):
        yield length.label(f"Extent in {axis}"), " to ".join(format_number(x, 9) for x in ends)
    if model.is_site or model.crs:
        yield "Coordinate system", system_name(model)
    if not model.layers:
        yield quantities.permeability.label(), _value(model.permeability, quantities.permeability)
    if model.aquifer is not None:
        yield length.label("Base of the unconfined aquifer"), _value(model.aquifer.base, length)
        yield length.label("Its top"), _value(model.aquifer.top, length) or "none"
    elif model.dimension == 2:
        yield length.label("Thickness"), _value(model.thickness, length)
    if model.units.system != "head":
        yield quantities.viscosity.label(), _value(model.viscosity, quantities.viscosity)
    if model.time is not None:
        yield quantities.time.label("End of the run"), _value(model.time.end, quantities.time)
        yield quantities.storage.label(), _value(model.storage, quantities.storage) or "none"
        for position, layer in enumerate(model.layers or ()):
            own = _value(layer.storage or model.storage, quantities.storage)
            yield quantities.storage.label(f"Storage of layer {model.layer_title(position)}"), own
        if model.aquifer is not None:
            yield "Specific yield", _value(model.aquifer.specific_yield, quantities.porosity)
    if model.porosity is not None:
        yield "Porosity", _value(model.porosity, quantities.porosity)


def _value(stored: Any, unit: Unit) -> str:
    if isinstance(stored, Raster):
        return f"from {Path(stored.raster).name}"
    shown = "" if stored is None else in_words(stored, unit)
    return shown if isinstance(shown, str) else format_number(shown)


def _results(table: Table) -> str:
    rows = [
        [name, *(number_text(x, table.digits.get(column, 4)) for column, x in enumerate(values))]
        for name, values in zip(table.names, table.values, strict=True)
    ]
    cautions = (f"{table.names[row]}: {text}" for row, text in table.cautions.items())
    return _table(table.headings, rows) + "".join(_paragraph(x, "warning") for x in cautions)


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]], look: str = "") -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join(row("td", cells) for cells in rows)
    table = f"<table><thead>{row('th', headings)}</thead><tbody>{body}</tbody></table>"
    table = f'<div class="wide {look}">{table}</div>'
    return table if len(rows) <= _MOST_OPEN_ROWS else _folded(f"{len(rows):,} rows", table, False)


def _folded(heading: str, content: str, is_open: bool) -> str:
    return f"<details{' open' * is_open}><summary>{escape(heading)}</summary>{content}</details>"


def _paragraph(text: str, look: str = "") -> str:
    return f'<p class="{look}">{escape(text)}</p>' if look else f"<p>{escape(text)}</p>"


def _svg(figure: Figure) -> str:
    content = io.BytesIO()
    save_with_text(figure, content, "svg")
    text = content.getvalue().decode()
    return text[text.index("<svg") :]
