"""The light and dark looks, and their colours."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")


class Colors(NamedTuple):
    """Colours as ``#rrggbb``. `paper` lies behind drawings, plots and fields."""

    window: str
    paper: str
    text: str
    muted: str
    line: str
    accent: str
    warning: str
    error: str
    rock: str
    barrier: str
    fracture: str
    probe: str
    zone: str
    pressure: str
    inflow: str
    river: str
    drain: str
    leakage: str
    observation: str
    uplift: str


LIGHT = Colors(
    window="#f1f3f5",
    paper="#ffffff",
    text="#1d242c",
    muted="#5f6b78",
    line="#cdd3da",
    accent="#1c6fd1",
    warning="#a35c00",
    error="#c22a2a",
    rock="#f6f2e9",
    barrier="#c8372d",
    fracture="#0b8f9c",
    probe="#8a3fc4",
    zone="#a47a2c",
    pressure="#2a56c6",
    inflow="#2b8a3e",
    river="#1789e0",
    drain="#5c7a1e",
    leakage="#3d9bc4",
    observation="#c2571a",
    uplift="#b8338a",
)
DARK = Colors(
    window="#272b31",
    paper="#1b1e23",
    text="#e4e8ed",
    muted="#9ba6b2",
    line="#444b55",
    accent="#4d9bf5",
    warning="#f2b04c",
    error="#ff7b72",
    rock="#2b2a27",
    barrier="#ff7466",
    fracture="#3fd0dc",
    probe="#c792f5",
    zone="#d4ab5c",
    pressure="#7da2ff",
    inflow="#62cf78",
    river="#55b8ff",
    drain="#b3d166",
    leakage="#6cc3e8",
    observation="#ffa263",
    uplift="#f582cb",
)

_STYLE_SHEET = """
QToolBar {{ border: none; spacing: 1px; padding: 2px; }}
QToolBar::separator {{ background: {line}; width: 1px; height: 1px; margin: 4px; }}
QMainWindow::separator {{ background: {window}; width: 4px; height: 4px; }}
QStatusBar::item {{ border: none; }}
QLabel[tone="muted"] {{ color: {muted}; }}
QLabel[tone="warning"] {{ color: {warning}; }}
QLabel[tone="error"] {{ color: {error}; }}
QLabel[tone="heading"] {{ font-weight: 600; }}
QLineEdit[invalid="true"] {{ border: 1px solid {error}; border-radius: 2px; padding: 1px; }}
"""


def is_dark() -> bool:
    return QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128


def colors() -> Colors:
    return DARK if is_dark() else LIGHT


def apply_theme(name: str) -> None:
    """Apply one of THEMES to the whole application."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if name == "system":
        name = "dark" if application.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"
    chosen = DARK if name == "dark" else LIGHT
    sheet = _STYLE_SHEET.format(**chosen._asdict())
    if application.styleSheet() != sheet:
        if not application.styleSheet():
            application.setStyle("Fusion")
            # With mark positioning on, DejaVu Sans puts the hat of p̂ above the line, out of sight.
            font = application.font()
            font.setFeature(QFont.Tag("mark"), 0)
            application.setFont(font)
        application.setPalette(_palette(chosen))
        application.setStyleSheet(sheet)


def _palette(chosen: Colors) -> QPalette:
    role, window = QPalette.ColorRole, QColor(chosen.window)
    palette = QPalette(window.lighter(125 if chosen is DARK else 102), window)
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for roles, color in {
        texts: chosen.text,
        (role.Base, role.ToolTipBase, role.HighlightedText): chosen.paper,
        (role.AlternateBase,): chosen.window,
        (role.Highlight, role.Link, role.Accent): chosen.accent,
        (role.PlaceholderText,): chosen.muted,
    }.items():
        for each in roles:
            palette.setColor(each, QColor(color))
    faded = QColor(chosen.muted)
    faded.setAlpha(150)
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette
