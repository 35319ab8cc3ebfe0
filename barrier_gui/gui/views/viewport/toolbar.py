"""The row of controls above the viewport."""

from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton

from barrier_gui.gui.solving.shown_answer import ShownAnswer
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.gui.views.viewport.director import Director
from barrier_gui.gui.views.viewport.flow_paths import FlowPaths
from barrier_gui.gui.views.viewport.handles import ViewportHandles
from barrier_gui.gui.views.viewport.panes import Panes
from barrier_gui.gui.widgets import Choice, enter_typed_value
from barrier_gui.gui.widgets.actions import command
from barrier_gui.scenes.options import (
    AXES,
    FIELDS,
    INSIDE_VIEWS,
    offered_fields,
    offered_inside_views,
)

# Each switch's option, its caption, and what it shows.
_SWITCHES = {
    "height": ("Height", "Pressure as height: cliffs where it jumps"),
    "contours": ("Contours", "Lines of equal pressure, drawdown or thickness"),
    "edges": ("Mesh", "The edges of the mesh"),
    "features": ("Features", "Barriers and fractures"),
    "arrows": ("Arrows", "The direction of the flow"),
    "labels": ("Labels", "The names of wells and observations, and the residuals"),
    "jumps": ("Jumps", "Barriers coloured by their pressure jump"),
}
_ON_PLAN, _ON_MAP = ("height", "contours", "edges", "arrows"), ("contours", "arrows", "labels")


class ViewToolBar(QToolBar):
    """In 3D the switches fold into a menu, to leave room for the slice's controls."""

    def __init__(
        self,
        answer: ShownAnswer,
        panes: Panes,
        director: Director,
        handles: ViewportHandles,
        paths: FlowPaths,
    ) -> None:
        super().__init__()
        self._answer = answer
        self._panes, self._director, self._handles = panes, director, handles
        self.field = Choice({})
        self.field.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self._offered: list[str] = []
        self.field.setToolTip("The field to show")
        self.field.chosen.connect(self._choose_field)
        self.addWidget(self.field)
        tip = typeset("Switch between the accurate answer, and p_h beside p̂_h (F7)")
        self.accurate = command(
            self, "Show the &accurate answer", self._switch_answer, keys="F7", tip=tip
        )
        self.accurate.setCheckable(True)
        self.accurate.setIconText("Accurate")
        self.addAction(self.accurate)
        self.error_map = command(
            self,
            "Map the quick answer's err&or",
            partial(self._choose_field, "error"),
            keys="Shift+F7",
        )
        self.inside, self._inside_views = Choice(INSIDE_VIEWS), list(INSIDE_VIEWS)
        self.inside.setToolTip("How to look into the block")
        self.inside.chosen.connect(self.choose_inside)
        self._for_blocks = [self.addWidget(self.inside)]
        self.presets: dict[str, QAction] = {}
        for name, axis in zip("XYZ", AXES, strict=True):
            self.presets[name] = action = self.addAction(name)
            action.setToolTip(f"Slice square to the {name.lower()} axis")
            action.triggered.connect(partial(self._preset, axis))
            self._for_blocks.append(action)
        self.addSeparator()

        self.switches = {option: self._switch(option) for option in _SWITCHES}
        tip = "Lay the two fields over each other, with a divider to drag"
        self.swipe = command(self, "Swipe", self._swipe, tip=tip, icon="swipe", checked=False)
        tip = typeset("Show p_h and p̂_h in the cells under the pointer")
        self.magnifier = command(
            self, "Magnifier", lambda _: None, tip=tip, icon="magnifier", checked=False
        )
        self.colours = command(self, "Contours and colo&urs…", lambda: None, icon="colours")
        switches = [*self.switches.values(), self.swipe, self.magnifier]
        self.switch_menu = self._menu("Sho&w in the viewport", switches)
        self._folded = self._add_menu_button("Show", self.switch_menu)
        self._buttons = {}
        for option in ("height", "contours", "edges", "arrows", "labels"):
            button = QToolButton(autoRaise=True)
            button.setDefaultAction(self.switches[option])
            self._buttons[option] = self.addWidget(button)
        self.setIconSize(QSize(16, 16))
        self.addActions([self.swipe, self.magnifier, self.colours])
        self.addSeparator()
        self.path_menu = self._menu(
            "Flow &paths", [paths.by_click, paths.from_inflow, paths.remove]
        )
        self._add_menu_button("Paths", self.path_menu)
        self.fit = self.addAction("Fit")
        self.fit.setToolTip("Show the whole model")
        self.fit.triggered.connect(self._fit)
        director.options_changed.connect(self._show_options)
        director.scene_changed.connect(self._show_options)
        self._show_options()

    def _switch(self, option: str) -> QAction:
        caption, tip = _SWITCHES[option]
        action = QAction(caption, self, checkable=True, toolTip=tip)
        action.triggered.connect(lambda is_on: self._director.change(**{option: is_on}))
        return action

    def _menu(self, title: str, actions: list[QAction]) -> QMenu:
        menu = QMenu(title, self, toolTipsVisible=True)
        menu.addActions(actions)
        return menu

    def _add_menu_button(self, caption: str, menu: QMenu) -> QAction:
        button = QToolButton(autoRaise=True)
        button.setText(f"{caption} ▾")
        button.setStyleSheet("QToolButton::menu-indicator { image: none; }")
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setMenu(menu)
        return self.addWidget(button)

    def _choose_field(self, field: str) -> None:
        self._prepare_for_field()
        self._answer.choose(field)

    def _switch_answer(self) -> None:
        self._prepare_for_field()
        self._answer.switch()
        self._show_options()

    def _prepare_for_field(self) -> None:
        enter_typed_value()
        if self._director.options.inside == "jumps":
            self._director.change(inside="surface")

    def choose_inside(self, inside: str) -> None:
        self._director.change(inside=inside)
        self._handles.face_viewer()

    def _preset(self, axis: tuple[float, ...]) -> None:
        self._handles.face_viewer(axis)
        if self._director.options.inside != "cutaway":
            self._director.change(inside="slice")

    def _swipe(self, is_on: bool) -> None:
        self._panes.set_divider(0.5 if is_on else None)

    def _fit(self) -> None:
        self._panes.reset_cameras()
        self._handles.face_viewer()

    def _show_options(self) -> None:
        options, is_block = self._director.options, self._panes.model.dimension == 3
        if (offered := offered_fields(self._panes.model)) != self._offered:
            self._offered = offered
            self.field.set_captions({name: typeset(FIELDS[name]) for name in offered})
        self.field.set_value(options.field)
        self.accurate.setChecked(self._answer.prefers_accurate)
        if (views := offered_inside_views(self._panes.model)) != self._inside_views:
            self._inside_views = views
            self.inside.set_captions({name: INSIDE_VIEWS[name] for name in views})
        self.inside.set_value(options.inside)
        for option, action in self.switches.items():
            action.setChecked(getattr(options, option))
        model, is_map = self._panes.model, options.is_map
        for action in (*self._for_blocks, self.switches["jumps"]):
            action.setVisible(is_block and not is_map)
        self.switches["height"].setVisible(not is_block)
        has_labels = bool(model.observations) or any(well.name for well in model.wells)
        self.switches["labels"].setVisible(has_labels or is_map)
        for action in (self.fit, self.swipe, self.switch_menu.menuAction()):
            action.setVisible(not is_map)
        self._folded.setVisible(is_block and not is_map)
        for option, action in self._buttons.items():
            action.setVisible(option in (_ON_MAP if is_map else () if is_block else _ON_PLAN))
        self.swipe.setEnabled(len(self._panes.shown) == 2)
        self.magnifier.setVisible(not is_block and not is_map)
        self.magnifier.setEnabled(not options.height)
