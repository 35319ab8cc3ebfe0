"""One pass of the import dialog's work, on a worker thread: read, or merge and draw."""

from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtGui import QImage

from barrier_gui.files.importing.drawing import (
    Ambiguity,
    Drawing,
    LoosePoints,
    OnlyPoints,
    ReadOptions,
)
from barrier_gui.files.importing.formats import first_lines, read_drawing
from barrier_gui.files.importing.merge import Imported, merge
from barrier_gui.files.importing.plan import ImportPlan
from barrier_gui.files.importing.site_targets import SITE_TARGETS
from barrier_gui.files.importing.site_values import MissingValue
from barrier_gui.files.importing.suggestions import Survey, survey
from barrier_gui.gui.exchange.preview import draw_preview
from barrier_gui.gui.style.theme import Colors
from barrier_gui.model import Model, ModelError
from barrier_gui.runtime import Monitor


@dataclass(frozen=True)
class Read:
    drawing: Drawing
    survey: Survey


@dataclass(frozen=True)
class Merged:
    imported: Imported
    picture: QImage


@dataclass(frozen=True)
class Refused:
    """`sample` is the start of a text file, by which to answer a question about it."""

    error: ModelError
    sample: str

    @property
    def question(self) -> Ambiguity | None:
        return self.error if isinstance(self.error, Ambiguity) else None


def read(path: Path, options: ReadOptions, current: Model, monitor: Monitor) -> Read | Refused:
    try:
        drawing = read_drawing(path, options, monitor)
        return Read(drawing, survey(drawing, current))
    except ModelError as error:
        return Refused(error, first_lines(path))


def read_and_suggest(
    path: Path, options: ReadOptions, current: Model, monitor: Monitor
) -> Read | Refused:
    """A file that makes no traces or outlines as it is may well hold rivers or wells."""
    outcome = read(path, options, current, monitor)
    if isinstance(outcome, Read):
        return outcome
    if outcome.question is not None and outcome.question.option == "columns":
        as_lines = read(path, replace(options, target="rivers"), current, monitor)
        if isinstance(as_lines, Read) and as_lines.survey.target in SITE_TARGETS:
            return as_lines
    if isinstance(outcome.error, LoosePoints | OnlyPoints):
        return read(path, replace(options, target="wells"), current, monitor)
    return outcome


def merge_and_draw(
    drawing: Drawing, plan: ImportPlan, base: Model | None, colors: Colors, monitor: Monitor
) -> Merged | Refused:
    try:
        imported = merge(drawing, plan, base, monitor)
    except ModelError as error:
        if isinstance(error, MissingValue):
            error.cause += ". Type one under “Or for all”, or choose a column"
        return Refused(error, first_lines(drawing.path))
    return Merged(imported, draw_preview(imported, colors))
