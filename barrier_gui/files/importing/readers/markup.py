"""What the readers of XML formats share."""

import re
from dataclasses import replace
from xml.parsers import expat

from barrier_gui.files.importing.drawing import Drawing, ReadOptions
from barrier_gui.files.importing.readers.text import text_of
from barrier_gui.model import ModelError

NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", re.IGNORECASE)


def xml_text(drawing: Drawing, options: ReadOptions, data: bytes) -> str:
    """The text without its declaration, which an editor leaves as it was when it saves as UTF-8."""
    declared = _DECLARED.match(data)
    if declared and not options.encoding and "\ufffd" in data.decode(errors="replace"):
        options = replace(options, encoding=declared[1].decode())
    return re.sub(r"<\?xml\s[^>]*>", "", text_of(data, drawing, options), count=1)


def not_xml(line: int, code: int) -> ModelError:
    return ModelError(f"line {line}", f"is not valid XML: {expat.ErrorString(code)}")
