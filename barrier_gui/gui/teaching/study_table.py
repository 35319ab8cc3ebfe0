"""A convergence study as columns, for the table on screen and for its CSV file."""

from typing import NamedTuple

from barrier_gui.analysis.convergence import Study
from barrier_gui.model import Unit

_FIELDS = (("continuous", "p_h"), ("recovered", "p̂_h"), ("velocity", "u_h"))


class Column(NamedTuple):
    """`name` heads it in a file and `caption` on screen, where `form` formats its values."""

    name: str
    caption: str
    form: str
    values: list[float | None]


def field_units(study: Study) -> tuple[Unit, Unit, Unit]:
    quantities = study.model.quantities
    return quantities.pressure, quantities.pressure, quantities.velocity


def study_columns(study: Study) -> list[Column]:
    rows, orders, length = study.rows, study.orders(), study.model.quantities.length
    columns = [
        Column("N", "N", "d", [row.divisions for row in rows]),
        Column(length.label("h"), length.label("h"), ".3g", [row.size for row in rows]),
        Column("nodes", "Nodes", ",d", [row.nodes for row in rows]),
    ]
    for field, ((name, symbol), unit) in enumerate(zip(_FIELDS, field_units(study), strict=True)):
        ours = [row.errors[field] / unit.factor if row.errors else None for row in rows]
        papers = [row.paper[field] / unit.factor if row.paper else None for row in rows]
        columns += [
            Column(unit.label(f"{name} error"), unit.label(symbol), ".2e", ours),
            Column(unit.label(f"{name} error in the paper"), "paper", ".2e", papers),
            Column(f"{name} order", "order", ".2f", [order[field] for order in orders]),
        ]
    return [column for column in columns if any(each is not None for each in column.values)]
