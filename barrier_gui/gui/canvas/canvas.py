"""The canvas as the window sees it: the drawing area, its controls, and the choice of tool."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import (
    QHBoxLayout,
    QMenu,
    QSizePolicy,
    QToolBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.gui.canvas.area import DrawingArea
from barrier_gui.gui.canvas.camera import PROJECTIONS
from barrier_gui.gui.canvas.layers.field import MappedAnswer
from barrier_gui.gui.canvas.layers.spread import MappedSpread
from barrier_gui.gui.canvas.snapping import TARGETS
from barrier_gui.gui.canvas.tools import drawing
from barrier_gui.gui.canvas.tools.conditions import ConditionTool
from barrier_gui.gui.canvas.tools.outline_line import OutlineLineTool
from barrier_gui.gui.canvas.tools.placing import PointTool
from barrier_gui.gui.canvas.tools.selecting import SelectTool
from barrier_gui.gui.canvas.tools.tool import PanTool, PartTool, Tool
from barrier_gui.gui.canvas.view import Pointer
from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.gui.style.icons import set_icon
from barrier_gui.gui.widgets import Choice, ElidedLabel
from barrier_gui.gui.widgets.actions import command
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import KINDS, Kind

_TOOLS_BY_GEOMETRY: dict[str, type[PartTool]] = {
    "point": PointTool,
    "line": drawing.LineTool,
    "region": drawing.RegionTool,
    "outline": ConditionTool,
}
_LOOKING_TOOLS = ("select", "pan")


class Canvas(QWidget):
    hint_changed = Signal(str)

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self._document = workbench, workbench.document
        self.area = area = DrawingArea(workbench)
        self.readout = ElidedLabel(tone="muted")
        self.readout.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.projection = Choice({each: each.title for each in PROJECTIONS})
        self._tools = {tool.name: tool for tool in _make_tools(area)}
        self.tool_actions = self._make_tool_actions()
        self.fit_action = command(self, "&Fit the domain", area.fit, keys="Ctrl+0", icon="fit")
        self.mesh_action = command(
            self,
            "&Mesh and cut cells",
            area.scene.mesh.show,
            keys="Ctrl+M",
            icon="mesh",
            tip="Show the mesh, with the cut cells shaded",
            checked=False,
        )
        self.snap_menu = self._make_snap_menu()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self._key = QWidget()
        self._above, self._below = QHBoxLayout(), QHBoxLayout(self._key)
        self._above.addWidget(self._make_header())
        self._below.setContentsMargins(0, 0, 8, 0)
        self._guests: Sequence[QWidget] = ()
        self._describe: Callable[[np.ndarray | None], str] | None = None
        self._pointer: Pointer | None = None
        layout.addLayout(self._above)
        layout.addWidget(area.options)
        layout.addWidget(area, 1)
        layout.addWidget(self._key)
        layout.addWidget(self.readout)
        self.projection.chosen.connect(area.set_projection)
        area.view_reset.connect(self._follow_view)
        area.pointer_moved.connect(self._read_out)
        area.escaped.connect(self._step_back)
        workbench.picking_changed.connect(self._follow_picking)
        self._document.model_replaced.connect(partial(self.choose_tool, "select"))
        self._document.site_tools_changed.connect(self._offer_tools)
        self.choose_tool("select")
        self._follow_view()

    def choose_tool(self, name: str) -> None:
        tool = self._tools[name]
        if name not in _LOOKING_TOOLS:
            self._workbench.picking = None
        self.area.set_tool(tool)
        self.area.options.show_only(tool.option_names())
        self.tool_actions[name].setChecked(True)
        self.hint_changed.emit(tool.hint())

    def host(
        self,
        above: Sequence[QWidget],
        below: Sequence[QWidget],
        describe: Callable[[np.ndarray | None], str] | None,
    ) -> None:
        """Show these controls round the drawing, and read out what `describe` says of a point."""
        for widget in self._guests:
            widget.setParent(None)
        self._guests, self._describe = (*above, *below), describe
        for row, widgets in ((self._above, above), (self._below, below)):
            for widget in widgets:
                row.addWidget(widget, int(widget is widgets[0]))
                widget.show()
        self._read_out(None)

    def show_answer(self, answer: MappedAnswer | None) -> None:
        """Beneath the parts."""
        if answer is not None or self.area.scene.answer is not None:
            self.area.scene.answer = answer
            self.area.update()
        if self._describe and not self._document.is_dragging:
            self._read_out(self._pointer)

    def show_spread(self, spread: MappedSpread | None) -> None:
        """In place of the answer, whose colour bar then has nothing to say."""
        self.area.scene.spread = spread
        self._key.setVisible(spread is None)
        self._read_out(self._pointer)
        self.area.update()

    def show_mesh(self, is_shown: bool) -> None:
        self.mesh_action.setChecked(is_shown)

    def set_highlight(self, world_vertices: ArrayLike | None) -> None:
        """Outline one cell, on top of everything."""
        self.area.scene.highlight = None if world_vertices is None else np.array(world_vertices)
        self.area.update()

    def _make_tool_actions(self) -> dict[str, QAction]:
        group, actions = QActionGroup(self), {}
        for name, tool in self._tools.items():
            choose = partial(self._activate_tool, name)
            actions[name] = command(self, tool.title, choose, keys=tool.shortcut, icon=tool.icon)
            actions[name].setCheckable(True)
            group.addAction(actions[name])
        return actions

    def _make_snap_menu(self) -> QMenu:
        menu = QMenu("S&nap to", self)
        set_icon(menu.menuAction(), "snap")
        menu.menuAction().setToolTip("What the pointer snaps to; hold Shift for none")
        for target, caption in TARGETS.items():
            is_on = self._workbench.settings.value(f"snap/{target}", True, bool)
            self._switch_snap(target, bool(is_on))
            command(menu, caption, partial(self._switch_snap, target), checked=bool(is_on))
        return menu

    def _make_header(self) -> QToolBar:
        header = QToolBar(self)
        header.setIconSize(QSize(16, 16))
        header.addActions([self.fit_action, self.mesh_action, self.snap_menu.menuAction()])
        button = header.widgetForAction(self.snap_menu.menuAction())
        assert isinstance(button, QToolButton)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._projection_action = header.addWidget(self.projection)
        return header

    def _activate_tool(self, name: str) -> None:
        self.choose_tool(name)
        self.area.setFocus()

    def _switch_snap(self, target: str, is_on: bool) -> None:
        self._workbench.settings.setValue(f"snap/{target}", is_on)
        (self.area.snap_targets.add if is_on else self.area.snap_targets.discard)(target)

    def _follow_view(self) -> None:
        dimension, projection = self._document.model.domain.dimension, self.area.camera.projection
        self.projection.set_value(projection)
        self._projection_action.setVisible(dimension == 3)
        self.area.options.reset(self._document.model, projection)
        self._offer_tools()

    def _offer_tools(self) -> None:
        dimension = self._document.model.domain.dimension
        for name, tool in self._tools.items():
            self.tool_actions[name].setVisible(tool.is_offered)
            self.tool_actions[name].setEnabled(dimension in tool.dimensions)
        name = self.area.tool.name
        self.choose_tool(name if self.tool_actions[name].isEnabled() else "select")

    def _follow_picking(self) -> None:
        if self._workbench.picking:
            self.choose_tool("select")

    def _step_back(self) -> None:
        if self._workbench.picking:
            self._workbench.picking = None
        elif self.area.tool.name != "select":
            self.choose_tool("select")
        else:
            self._document.select([])

    def _read_out(self, pointer: Pointer | None) -> None:
        self._pointer, describe = pointer, self._describe or (lambda point: "")
        if self.area.scene.spread is not None:
            describe = self.area.scene.spread.describe
        if pointer is None:
            self.readout.setText(describe(None))
            return
        camera, tool = self.area.camera, self.area.tool
        point = tool.snapped.point if tool.snapped else pointer.point
        values = "" if self._document.is_dragging else describe(point)
        symbol = self._document.model.quantities.length.symbol
        coordinates = [
            f"{'xyz'[axis]} {value:z.{max(camera.decimals, 0)}f} {symbol}"
            for axis, value in zip(camera.projection.axes, point, strict=True)
        ]
        self.readout.setText(" · ".join(filter(None, [*coordinates, values, tool.readout()])))


def _tool_class(kind: Kind) -> type[PartTool]:
    follows_outline = KIND_VIEWS[kind.collection].follows_outline
    return OutlineLineTool if follows_outline else _TOOLS_BY_GEOMETRY[kind.geometry]


def _make_tools(area: DrawingArea) -> list[Tool]:
    kinds = [KINDS[collection] for collection in KIND_VIEWS]
    return [
        SelectTool(area),
        PanTool(area),
        *(_tool_class(kind)(area, kind) for kind in kinds),
        drawing.DomainTool(area),
        drawing.HoleTool(area),
    ]
