"""The window's own commands, in its menus and on its toolbar."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton

from barrier_gui.gui.exchange.pumping_test_dialog import PumpingTestDialog
from barrier_gui.gui.exchange.series_dialog import SeriesDialog
from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.model_edits import (
    METHOD_TITLES,
    REFINEMENTS,
    needs_site_tools,
    with_new_seed,
    with_refinement,
)
from barrier_gui.gui.panels.layer_table import show_layers
from barrier_gui.gui.parts import edits
from barrier_gui.gui.style.icons import set_icon
from barrier_gui.gui.style.theme import THEMES
from barrier_gui.gui.widgets import PlainLabel, enter_typed_value, plain_menu_text
from barrier_gui.gui.widgets.actions import choice_menu, command
from barrier_gui.gui.window import dialogs
from barrier_gui.gui.window.accuracy_control import AccuracyControl
from barrier_gui.gui.window.templates import TEMPLATES, new_model
from barrier_gui.gui.window.user_guide import show_user_guide
from barrier_gui.model import FEATURES, KINDS

_Key = QKeySequence.StandardKey
_TOOL_GROUP_STARTS = ("select", "barriers", "probes", "domain")


def add_file_commands(workbench: FullWorkbench, toolbar: QToolBar) -> None:
    menu, files = workbench.menu("File"), workbench.files

    def start(template: str) -> None:
        if workbench.confirm_discard():
            workbench.document.reset(new_model(template))

    def list_recent() -> None:
        recent.clear()
        for path in files.recent:
            command(recent, plain_menu_text(str(path)), partial(files.open, path))
        if not files.recent:
            recent.addAction("No files yet").setEnabled(False)

    new, recent = QMenu("&New", menu), QMenu("Open &recent", menu)
    set_icon(new.menuAction(), "new")
    for template, title in TEMPLATES.items():
        command(new, title, partial(start, template), keys=_Key.New if template == "square" else "")
    command(new, "Pumping &test…", lambda: PumpingTestDialog(workbench).open())
    workbench.document.series_requested.connect(lambda ref: SeriesDialog(workbench, ref).open())
    menu.addMenu(new)
    open_ = command(menu, "&Open…", files.choose_and_open, keys=_Key.Open, icon="open")
    menu.addMenu(recent)
    recent.aboutToShow.connect(list_recent)
    save = command(menu, "&Save", files.save, keys=_Key.Save, icon="save")
    command(menu, "Save &as…", files.save_as, keys="Ctrl+Shift+S")
    menu.addSeparator()
    for title in ("File/Import", "File/Export"):
        menu.addMenu(workbench.menu(title))
    toolbar.addActions([new.menuAction(), open_, save])
    button = toolbar.widgetForAction(new.menuAction())
    assert isinstance(button, QToolButton)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)


def add_edit_commands(
    workbench: FullWorkbench, toolbar: QToolBar, show_table: Callable[[], None]
) -> list[QAction]:
    """Returns the commands that act on the selection."""
    menu, document = workbench.menu("Edit"), workbench.document
    stack = document.undo_stack
    undo, redo = stack.createUndoAction(menu, "&Undo"), stack.createRedoAction(menu, "&Redo")
    undo.setShortcuts(_Key.Undo)
    redo.setShortcuts(QKeySequence.listFromString("Ctrl+Shift+Z; Ctrl+Y"))
    set_icon(undo, "undo")
    set_icon(redo, "redo")
    toolbar.addSeparator()
    for owner in (menu, toolbar):
        owner.addActions([undo, redo])
    menu.addSeparator()
    duplicate = command(
        menu, "D&uplicate", partial(edits.duplicate_selection, document), keys="Ctrl+D"
    )
    delete = command(
        menu, "&Delete", partial(edits.delete_selection, document), keys="Del", icon="delete"
    )
    swap = command(menu, "S&wap barrier and fracture", partial(edits.swap_feature_kind, document))
    table = command(menu, "Edit as a ta&ble", show_table, keys="Ctrl+T")
    menu.addSeparator()
    command(menu, "Select &all", partial(edits.select_all, document), keys=_Key.SelectAll)
    same_name = command(menu, "Select all of &this name", partial(edits.select_same_name, document))
    command(menu, "Select &none", partial(document.select, ()), keys="Ctrl+Shift+A")
    menu.addSeparator()
    menu.addMenu(workbench.canvas.snap_menu)

    def enable() -> None:
        for action in (duplicate, delete, same_name):
            action.setEnabled(bool(document.selection))
        swap.setEnabled(any(ref.collection in FEATURES for ref in document.selection))

    document.selection_changed.connect(enable)
    enable()
    return [same_name, duplicate, delete, swap, table]


def add_model_commands(workbench: FullWorkbench, toolbar: QToolBar) -> None:
    menu, document, window = workbench.menu("Model"), workbench.document, workbench.window
    for name, action in workbench.canvas.tool_actions.items():
        for owner in (menu, toolbar):
            if name in _TOOL_GROUP_STARTS:
                owner.addSeparator()
            owner.addAction(action)
    menu.addSeparator()
    everywhere = {}
    for collection, kind in KINDS.items():
        if kind.is_region_optional:
            one = kind.noun if kind.noun == collection else f"a {kind.noun}"
            add = partial(edits.add_part, document, collection, lambda: None)
            everywhere[collection] = command(menu, f"Add {one} &everywhere", add)
    plane = command(
        menu, "&Add a plane by strike and dip…", partial(dialogs.ask_for_plane, window, document)
    )
    extrude = command(menu, "E&xtrude to 3D…", partial(dialogs.ask_for_extrusion, window, document))
    to_layers = partial(dialogs.extrude_to_layers, window, document)
    layering = command(menu, "Extrude to la&yers…", to_layers)
    layers = command(menu, "&Layers…", partial(show_layers, window, document))
    menu.addSeparator()
    tip = "Rivers, leakage, a water table, rasters and more. A model with units always has them."
    site_tools = command(
        menu, "&Tools for real sites", document.ask_for_site_tools, tip=tip, checked=False
    )

    def enable() -> None:
        for collection, action in everywhere.items():
            action.setVisible(workbench.canvas.tool_actions[collection].isVisible())
        site_tools.setEnabled(not needs_site_tools(document.model))
        with QSignalBlocker(site_tools):
            site_tools.setChecked(document.offers_site_tools)
        plane.setEnabled(document.model.dimension == 3)
        extrude.setEnabled(document.model.dimension == 2)
        layering.setVisible(document.model.dimension == 2 and document.offers_site_tools)
        layers.setVisible(bool(document.model.layers))

    document.model_changed.connect(enable)
    document.site_tools_changed.connect(enable)
    enable()


def add_view_commands(workbench: FullWorkbench, reset_layout: Callable[[], None]) -> None:
    menu, canvas = workbench.menu("View"), workbench.canvas
    menu.addAction(canvas.fit_action)
    command(menu, "Zoom &in", partial(canvas.area.zoom, 2), keys="Ctrl++; Ctrl+=")
    command(menu, "Zoom &out", partial(canvas.area.zoom, -2), keys=_Key.ZoomOut)
    menu.addAction(canvas.mesh_action)
    menu.addSeparator()
    themes = {name: f"&{name.capitalize()}" for name in THEMES}
    choice_menu(menu, "&Theme", themes, lambda: workbench.theme, workbench.set_theme)
    menu.addMenu(workbench.menu("View/Panels"))
    command(menu, "&Reset the layout", reset_layout)
    menu.addSeparator()


def add_solve_commands(workbench: FullWorkbench, toolbar: QToolBar) -> None:
    menu, document, solving = workbench.menu("Solve"), workbench.document, workbench.solving

    def switch_automatic(is_on: bool) -> None:
        workbench.settings.setValue("solve/automatic", is_on)
        solving.set_automatic(is_on)

    def choose_method(method: str) -> None:
        document.edit(replace(document.model, method=method), "Change method")

    def choose_refinement(levels: int) -> None:
        document.edit(with_refinement(document.model, levels), "Change refinement")

    def solve_now() -> None:
        enter_typed_value()
        solving.solve_now()
        workbench.accurate.try_again()

    def reseed() -> None:
        document.edit(with_new_seed(document.model), "New mesh seed")

    solving.is_automatic = bool(workbench.settings.value("solve/automatic", True, bool))
    solve = command(menu, "&Solve now", solve_now, keys="F5", icon="solve")
    cancel = command(menu, "&Cancel", workbench.cancel_solves, keys="Shift+F5")
    automatic = command(
        menu,
        "Solve after each &edit",
        switch_automatic,
        icon="automatic",
        checked=solving.is_automatic,
    )
    menu.addSeparator()
    choice_menu(menu, "&Method", METHOD_TITLES, lambda: document.model.method, choose_method)
    choice_menu(
        menu, "&Refinement", REFINEMENTS, lambda: document.model.mesh.refine, choose_refinement
    )
    seed = command(menu, "&New mesh seed", reseed, keys="F6")

    toolbar.addSeparator()
    toolbar.addActions([solve, automatic])
    label = PlainLabel("Accuracy", tone="muted")
    label.setContentsMargins(8, 0, 3, 0)
    toolbar.addWidget(label)
    toolbar.addWidget(AccuracyControl(document))

    def follow() -> None:
        seed.setEnabled(document.model.mesh.kind == "unstructured")
        cancel.setEnabled(solving.is_busy or workbench.accurate.is_busy)

    workbench.answer.state_changed.connect(follow)
    follow()


def add_help_commands(workbench: FullWorkbench) -> None:
    menu = workbench.menu("Help")
    command(menu, "&User guide", partial(show_user_guide, workbench.window), keys="F1")
    menu.addSeparator()


def add_last_commands(workbench: FullWorkbench) -> None:
    """Add the commands that end their menus, once the rest of the window has added its own."""
    for title in ("File", "Help"):
        workbench.menu(title).addSeparator()
    command(workbench.menu("File"), "&Quit", workbench.window.close, keys="Ctrl+Q")
    command(workbench.menu("Help"), "&About", partial(dialogs.show_about, workbench.window))
