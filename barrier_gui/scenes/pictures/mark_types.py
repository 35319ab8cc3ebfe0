"""The forms in which a model's parts are drawn over a field."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from barrier_gui.model import PartRef


class Dot(NamedTuple):
    style: str
    point: np.ndarray
    label: str = ""
    part: PartRef | None = None  # that a click on it selects
    value: str = ""

    @property
    def lines(self) -> list[str]:
        """Of its label. A value under the name keeps the label close to the dot."""
        return [" ".join(text.split()) for text in (self.label, self.value) if text.strip()]


class FeatureShapes(NamedTuple):
    """Features within the domain's box, with the position in the model of each row's feature."""

    segments: np.ndarray
    segment_owner: np.ndarray
    triangles: np.ndarray
    triangle_owner: np.ndarray


@dataclass(frozen=True, eq=False)
class Marks:
    """By style. The field may hide `lines` and translucent `faces`, but not the rest."""

    lines: dict[str, np.ndarray] = field(default_factory=dict)
    faces: dict[str, np.ndarray] = field(default_factory=dict)
    lines_on_top: dict[str, np.ndarray] = field(default_factory=dict)
    dots: list[Dot] = field(default_factory=list)
    features: dict[str, FeatureShapes] = field(default_factory=dict)
