"""The panel that shows one cut cell, and follows it through edits."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QSlider,
    QStackedWidget,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.analysis.inspection import (
    KINDS,
    CellInspection,
    cell_centres,
    clearest_cut_cell,
    cut_cells_of_kind,
    cutting_barriers,
    inspect_cell,
    nearest_cut_cell,
)
from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.teaching.inspector.matrix_sketch import MatrixSketch
from barrier_gui.gui.teaching.inspector.network_sketch import NetworkSketch
from barrier_gui.gui.teaching.inspector.section_sketch import SectionSketch
from barrier_gui.gui.teaching.inspector.shape_sketch import ShapeSketch
from barrier_gui.gui.widgets import Choice, ElidedLabel
from barrier_gui.gui.widgets.actions import command
from barrier_gui.layers import shown_bounds
from barrier_gui.model import PartRef, Point

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

PAGES = ("Pressure", "Matrices", "Resistors")
_PURPOSE = "cell"


class Inspector(QWidget):
    """Remembers a place, not a cell: after each solve it shows the cut cell nearest to it."""

    def __init__(self, workbench: FullWorkbench) -> None:
        super().__init__()
        self.cell: CellInspection | None = None
        self._workbench, self._solving = workbench, workbench.solving
        self._place: np.ndarray | None = None
        self._cells = np.empty(0, dtype=int)
        self._is_in_sight = self._is_placed = False

        self.shape = ShapeSketch()
        self._sketches = SectionSketch(), MatrixSketch(), NetworkSketch()
        self.tabs, pages = QTabBar(), QStackedWidget()
        self.tabs.setDrawBase(False)
        for title, sketch in zip(PAGES, self._sketches, strict=True):
            self.tabs.addTab(title)
            pages.addWidget(sketch)
        self.tabs.currentChanged.connect(pages.setCurrentIndex)
        tip = "Click in a picture to inspect the nearest cut cell"
        self.pick = command(self, "Pick", self._set_picking, tip=tip, checked=False)
        self.kind = Choice(KINDS)
        self.kind.setAccessibleName("Kind of cut cell")
        self.walk = QSlider(Qt.Orientation.Horizontal)
        self.walk.setAccessibleName("Cut cell")
        self.walk.setToolTip("Go through the cut cells, also those inside a block")
        self.caption = ElidedLabel(tone="muted")
        self._lay_out(pages)

        self.kind.chosen.connect(self._refresh)
        self.walk.valueChanged.connect(self._walk_to)
        workbench.point_picked.connect(self._take_pick)
        workbench.picking_changed.connect(self._show_picking)
        workbench.document.model_replaced.connect(self._reset_view)
        self._solving.solution_changed.connect(self._refresh)
        self._solving.state_changed.connect(self._show_state)

    def set_in_sight(self, is_in_sight: bool) -> None:
        self._is_in_sight = is_in_sight
        self.pick.setChecked(is_in_sight)
        self._refresh()

    def show_example(self, near: Point, kind: str, page: str) -> None:
        """Show a cell of this kind that is easy to read."""
        self._place, self._is_placed = np.array(near), False
        self.kind.set_value(kind)
        self.tabs.setCurrentIndex(PAGES.index(page))
        self._refresh()

    def _lay_out(self, pages: QStackedWidget) -> None:
        controls, drawings, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        pick, back, forth = QToolButton(), QToolButton(), QToolButton()
        pick.setDefaultAction(self.pick)
        for button, arrow, name, step in (
            (back, Qt.ArrowType.LeftArrow, "Previous cut cell", -1),
            (forth, Qt.ArrowType.RightArrow, "Next cut cell", 1),
        ):
            button.setArrowType(arrow)
            button.setToolTip(name)
            button.setAutoRepeat(True)
            button.clicked.connect(
                lambda _=False, by=step: self.walk.setValue(self.walk.value() + by)
            )
        for widget in (pick, self.kind, back, self.walk, forth, self.caption, self.tabs):
            controls.addWidget(widget, int(widget in (self.walk, self.caption)))
        controls.setContentsMargins(6, 2, 6, 0)
        controls.setSpacing(6)
        drawings.addWidget(self.shape, self.shape.drawn_width)
        drawings.addWidget(pages, NetworkSketch.drawn_width)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(controls)
        layout.addLayout(drawings, 1)

    def _set_picking(self, is_on: bool) -> None:
        if is_on or self._workbench.picking == _PURPOSE:
            self._workbench.picking = _PURPOSE if is_on else None

    def _show_picking(self) -> None:
        self.pick.setChecked(self._workbench.picking == _PURPOSE)

    def _take_pick(self, place: Point) -> None:
        if self._workbench.picking != _PURPOSE:
            return
        self.kind.set_value("all")
        self._go_to(np.array(place))
        solution = self._solving.solution
        if self.cell is not None and solution is not None and not self._solving.is_stale:
            # Select them, so that the resistance slider acts on them.
            barriers = cutting_barriers(solution, self.cell.cell)
            self._workbench.document.select(PartRef("barriers", each) for each in barriers)

    def _walk_to(self, position: int) -> None:
        if (solution := self._solving.solution) is not None:
            self._go_to(cell_centres(solution, self._cells[position]))

    def _go_to(self, place: np.ndarray) -> None:
        self._place, self._is_placed = place, True
        self._refresh()

    def _reset_view(self) -> None:
        self._place = None
        self.kind.set_value("all")

    def _refresh(self) -> None:
        solution, cell = self._solving.solution, None
        self._cells = self._cells[:0]
        if solution is not None and self._is_in_sight:
            self._cells = cut_cells_of_kind(solution, self.kind.value())
            cell = inspect_cell(solution, self._find_cell(solution)) if len(self._cells) else None
        self.cell = cell
        model = solution.model if solution else self._workbench.document.model
        self.tabs.setTabEnabled(PAGES.index("Resistors"), model.dimension == 2)
        for sketch in (self.shape, *self._sketches):
            sketch.show_cell(cell, model, self._hint())
        for picture in (self._workbench.canvas, self._workbench.viewport):
            picture.set_highlight(cell.vertices if cell else None)
        with QSignalBlocker(self.walk):
            self.walk.setRange(0, max(len(self._cells) - 1, 0))
            self.walk.setValue(int(np.searchsorted(self._cells, cell.cell)) if cell else 0)
        self.walk.setEnabled(len(self._cells) > 1)
        self._show_state()

    def _find_cell(self, solution: "Solution") -> int:
        if self._place is None or len(self._place) != solution.model.dimension:
            bounds = shown_bounds(solution.model)
            self._place, self._is_placed = np.add(bounds.low, bounds.high) / 2, False
        if not self._is_placed and not self._solving.is_stale:
            clearest = clearest_cut_cell(solution, self._place, self._cells)
            self._place, self._is_placed = cell_centres(solution, np.array(clearest)), True
        return nearest_cut_cell(solution, self._place, self._cells)

    def _hint(self) -> str:
        if (solution := self._solving.solution) is None:
            return "A cut cell appears here once the model is solved."
        if len(solution.cuts.cells):
            return "No cut cell is of this kind."
        return "No barrier cuts through a cell. Draw one, and then click near it."

    def _show_state(self) -> None:
        solving, text = self._solving, ""
        if self.cell is not None:
            text = f"{self.walk.value() + 1:,} of {len(self._cells):,}"
        is_behind = solving.is_outdated
        if text and (solving.is_preview or is_behind):
            text += ", in a coarser preview" if solving.is_preview else ", out of date"
        self.caption.set_tone("warning" if solving.is_preview or is_behind else "muted")
        self.caption.setText(text)
