"""The window's icons, drawn on a 24 × 24 grid in the theme's colours."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QAction, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton, QWidget

from barrier_gui.gui.style import theme

_SIZES = (16, 20, 40, 60)
_FRAME = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" stroke="{text}"'
    ' stroke-width="1.7" stroke-linecap="round" stroke-linejoin="round">%s</svg>'
)
_DRAWINGS = {
    "new": '<path d="M6 3h8l5 5v13H6zM14 3v5h5"/>',
    "open": '<path d="M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z"/>',
    "save": '<path d="M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6"/>',
    "undo": '<path d="M9 5L4 10l5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3"/>',
    "redo": '<path d="M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3"/>',
    "delete": '<path d="M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5"/>',
    "select": '<path d="M6 3v15l4-3.5 3 6.5 2.5-1.2-3-6.3H18z"/>',
    "pan": '<path d="M12 3v18M3 12h18M9 6l3-3 3 3M9 18l3 3 3-3M6 9l-3 3 3 3M18 9l3 3-3 3"/>',
    "domain": '<path d="M3 9l7-6 11 4-2 13-13-1z"/>',
    "hole": '<path d="M3 4h18v16H3zM9 9l6-1 2 5-4 3-5-2z" fill="{muted}" fill-opacity=".35"'
    ' fill-rule="evenodd"/>',
    "fit": '<path d="M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5"/>',
    "mesh": '<path d="M4 4h16v16H4zM4 12h16M12 4v16M4 4l16 16M12 4l8 8M4 12l8 8"'
    ' stroke-width="1.2"/>',
    "raster": '<path d="M4 4h8v8H4zM12 12h8v8h-8z" fill="{muted}" stroke="none"/>'
    '<path d="M4 4h16v16H4z"/>',
    "snap": '<path d="M5 4v8a7 7 0 0 0 14 0V4h-4v8a3 3 0 0 1-6 0V4zM5 8h4M15 8h4"/>',
    "swipe": '<path d="M3 5h9v14H3z" fill="{muted}" fill-opacity=".45"/>'
    '<path d="M12 5h9v14h-9M12 2v20"/>',
    "magnifier": '<circle cx="10" cy="10" r="6.5"/><path d="M15 15l6 6" stroke-width="2.6"/>',
    "colours": '<g stroke="none"><path d="M3 6h6v12H3z" fill="#5b3f95"/>'
    '<path d="M9 6h6v12H9z" fill="#21918c"/><path d="M15 6h6v12h-6z" fill="#e3cf1e"/></g>'
    '<path d="M3 6h18v12H3z" stroke-width="1.2"/>',
    "shown": '<g stroke="{muted}"><path d="M2 12c5-9 15-9 20 0-5 9-15 9-20 0z"/>'
    '<circle cx="12" cy="12" r="3"/></g>',
    "hidden": '<path d="M2 12c5-9 15-9 20 0-5 9-15 9-20 0zM4 21L20 3" stroke="{warning}"'
    ' stroke-width="2.2"/>',
    "unlocked": '<path d="M4 11h13v10H4zM13 11V7a4 4 0 0 1 8 0v1" stroke="{muted}"/>',
    "locked": '<g stroke="{warning}"><path d="M5 11h14v10H5z" fill="{warning}"/>'
    '<path d="M8 11V7a4 4 0 0 1 8 0v4"/></g>',
    "solve": '<path d="M7 4l13 8-13 8z" stroke="{inflow}" fill="{inflow}"/>',
    "automatic": '<path d="M13 2L5 14h6l-1 8 9-13h-6z"/>',
    "warning": '<path d="M12 4l9.5 16h-19zM12 10v4.5M12 17.3v.1" stroke="{warning}"/>',
    "note": '<g stroke="{muted}"><circle cx="12" cy="12" r="9"/><path d="M12 11v6M12 7.5v.1"/></g>',
    "error": '<g stroke="{error}"><circle cx="12" cy="12" r="9"/>'
    '<path d="M9 9l6 6M15 9l-6 6"/></g>',
    "close": '<path d="M6 6l12 12M18 6L6 18" stroke="{muted}" stroke-width="2.6"/>',
    "float": '<path d="M4 9h11v11H4zM9 9V4h11v11h-5" stroke="{muted}" stroke-width="2.4"/>',
    "folded": '<path d="M10 7l5 5-5 5" stroke="{muted}" stroke-width="2.2"/>',
    "unfolded": '<path d="M7 10l5 5 5-5" stroke="{muted}" stroke-width="2.2"/>',
}
_drawn: dict[tuple[str, bool], QIcon] = {}


def icon(name: str) -> QIcon:
    """`name` is that of one of the drawings above, or else the SVG elements of another."""
    key = name, theme.is_dark()
    if key not in _drawn:
        elements = name if name.startswith("<") else _DRAWINGS[name]
        text = (_FRAME % elements).format(**theme.colors()._asdict())
        renderer, _drawn[key] = QSvgRenderer(QByteArray(text.encode())), QIcon()
        for size in _SIZES:
            picture = QPixmap(size, size)
            picture.fill(Qt.GlobalColor.transparent)
            with QPainter(picture) as painter:
                renderer.render(painter)
            _drawn[key].addPixmap(picture)
            _drawn[key].addPixmap(_faded(picture), QIcon.Mode.Disabled)
    return _drawn[key]


def _faded(picture: QPixmap) -> QPixmap:
    """Qt's own greying leaves a light icon on a dark ground looking enabled."""
    result = QPixmap(picture.size())
    result.fill(Qt.GlobalColor.transparent)
    with QPainter(result) as painter:
        painter.setOpacity(0.3)
        painter.drawPixmap(0, 0, picture)
    return result


def set_icon(action: QAction, name: str) -> None:
    action.setProperty("drawing", name)
    action.setIcon(icon(name))


def redraw_icons(window: QWidget) -> None:
    """After a change of theme, for every action that was given to `set_icon`."""
    for action in window.findChildren(QAction):
        if name := action.property("drawing"):
            action.setIcon(icon(name))
    # The style's own buttons on a panel are black, whatever the palette.
    for name in ("close", "float"):
        for button in window.findChildren(QAbstractButton, f"qt_dockwidget_{name}button"):
            button.setIcon(icon(name))
