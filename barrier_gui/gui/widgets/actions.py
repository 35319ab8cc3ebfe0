"""Creates the actions of the window's menus and toolbars."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from barrier_gui.gui.style.icons import set_icon


def command(
    owner: QObject,
    text: str,
    run: Callable[..., object],
    *,
    keys: str | QKeySequence.StandardKey = "",
    icon: str = "",
    tip: str = "",
    checked: bool | None = None,
) -> QAction:
    """With `checked` it is a switch, and `run` gets the new state. A menu that owns it lists it."""
    action = QAction(text, owner)
    if isinstance(keys, str):
        action.setShortcuts(QKeySequence.listFromString(keys) if keys else [])
    else:
        action.setShortcuts(keys)
    if icon:
        set_icon(action, icon)
    shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip(f"{tip or action.iconText()} ({shortcut})" if shortcut and icon else tip)
    if checked is None:
        action.triggered.connect(lambda: run())
    else:
        action.setCheckable(True)
        action.setChecked(checked)
        action.toggled.connect(run)
    if isinstance(owner, QMenu):
        owner.addAction(action)
    return action


def choice_menu(
    parent: QMenu,
    title: str,
    captions: Mapping[Any, str],
    current: Callable[[], Any],
    choose: Callable[[Any], object],
) -> QMenu:
    """A submenu that ticks the `current` value whenever it opens."""
    menu = QMenu(title, parent)
    parent.addMenu(menu)
    group, actions = QActionGroup(menu), {}
    for value, caption in captions.items():
        actions[value] = command(menu, caption, lambda value=value: choose(value))
        actions[value].setCheckable(True)
        group.addAction(actions[value])

    def tick() -> None:
        for value, action in actions.items():
            action.setChecked(value == current())

    menu.aboutToShow.connect(tick)
    return menu
