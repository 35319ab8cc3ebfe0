"""A convergence study as columns, for the table on screen and for its CSV file."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontInfo, QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from barrier_gui.analysis.convergence import Study
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.model import Unit

_FIELDS = (
    ("continuous", "p_h"),
    ("recovered", "p̂_h"),
    ("velocity", "u\N{LATIN SUBSCRIPT SMALL LETTER H}"),
)
_GROWTHS = (1.4, 1.3, 1.2, 1.1, 1.0, 0.9, 0.8, 0.7, 0.6)  # of the window's type
_ROW_SPACING = 1.4
_PADDING = 11


class Column(NamedTuple):
    """`name` heads it in a file and `caption`, if any, on screen; `form` formats its values."""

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
        Column(
            length.label("h"),
            "" if study.is_exact else length.label("h"),
            ".3g",
            [row.size for row in rows],
        ),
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


class StudyTable(QTableWidget):
    """Uses the largest font at which every column fits."""

    def __init__(self) -> None:
        super().__init__()
        self.study: Study | None = None
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setFrameShape(QTableWidget.Shape.NoFrame)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setMinimumSectionSize(1)

    def show_study(self, study: Study | None) -> None:
        self.study, colors = study, theme.colors()
        columns = [column for column in study_columns(study) if column.caption] if study else []
        texts = [
            [typeset(column.caption), *(_written(value, column.form) for value in column.values)]
            for column in columns
        ]
        self.setColumnCount(len(columns))
        self.setRowCount(len(study.rows) if study else 0)
        font, widths = self._fit(texts)
        self.verticalHeader().setDefaultSectionSize(
            round(_ROW_SPACING * QFontMetrics(font).height())
        )
        for position, (column, cells, width) in enumerate(zip(columns, texts, widths, strict=True)):
            self.setColumnWidth(position, width * max(self.width(), sum(widths)) // sum(widths))
            color = {"paper": colors.muted, "order": colors.accent}.get(column.caption, colors.text)
            for row, text in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setFont(font)
                item.setForeground(QColor(color))
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                if row == 0:
                    self.setHorizontalHeaderItem(position, item)
                else:
                    self.setItem(row - 1, position, item)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.show_study(self.study)

    def _fit(self, texts: list[list[str]]) -> tuple[QFont, list[int]]:
        for growth in _GROWTHS:
            font = QFont(self.font())
            font.setPointSizeF(growth * QFontInfo(self.font()).pointSizeF())
            metrics = QFontMetrics(font)
            widths = [max(map(metrics.horizontalAdvance, cells)) + _PADDING for cells in texts]
            height = _ROW_SPACING * metrics.height() * (self.rowCount() + 1.3)
            if sum(widths) <= self.width() and height <= self.height():
                break
        return font, widths


def _written(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form).replace("e-0", "e-").replace("e+0", "e")
