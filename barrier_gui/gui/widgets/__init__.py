"""Small widgets that the panels and dialogs share."""

from barrier_gui.gui.widgets.choice import Choice
from barrier_gui.gui.widgets.focus import enter_typed_value
from barrier_gui.gui.widgets.number_field import NumberField, parse_number
from barrier_gui.gui.widgets.plain_text import (
    ElidedLabel,
    PlainLabel,
    plain_menu_text,
    plain_tooltip,
)
from barrier_gui.model.wording import format_number

__all__ = [
    "Choice",
    "ElidedLabel",
    "NumberField",
    "PlainLabel",
    "enter_typed_value",
    "format_number",
    "parse_number",
    "plain_menu_text",
    "plain_tooltip",
]
