"""Where the bundled examples, the icon and the documentation are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries these folders inside the package; a checkout has them beside the package.
_ROOT = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent
RESOURCES = _ROOT / "resources"
DOCS = _ROOT / "docs"
ICON = RESOURCES / "icon.svg"
