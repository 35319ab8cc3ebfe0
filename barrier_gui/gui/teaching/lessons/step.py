"""One step of a guided lesson: what it says, and what the window shows meanwhile."""

import re
from dataclasses import dataclass, replace

from barrier_gui.model import Model, Point

_SUBSCRIPT = re.compile(r"_([A-Za-z0-9γ]+)")


@dataclass(frozen=True)
class LessonStep:
    """In `text`, an underscore starts a subscript, and a blank line a paragraph.

    `cell` holds the inspector's place, kind of cell and page. `comparison` is a labelled model
    whose curve joins the probe plot. The Convergence panel starts its work.
    """

    heading: str
    text: str
    model: Model
    panel: str = "Probe"
    field: str = "both"
    height: bool = False
    edges: bool = False
    has_slider: bool = False
    cell: tuple[Point, str, str] | None = None
    comparison: tuple[str, Model] | None = None

    def is_variation(self, model: Model) -> bool:
        """True for this step's model, even with its barriers moved or their resistance changed."""
        own = self.model
        return (model.dimension, len(model.barriers)) == (own.dimension, len(own.barriers)) and (
            replace(own, barriers=model.barriers) == model
        )

    @property
    def html(self) -> str:
        paragraphs = "".join(f"<p>{paragraph}</p>" for paragraph in self.text.split("\n\n"))
        # A word joiner keeps a fraction on one line.
        paragraphs = re.sub("(?<!<)/", "/\N{WORD JOINER}", paragraphs)
        return _SUBSCRIPT.sub(r"<sub>\1</sub>", f"<h3>{self.heading}</h3>{paragraphs}")
