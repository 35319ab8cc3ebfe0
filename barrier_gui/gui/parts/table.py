"""How the window shows and edits each kind of part. All else follows from `model.KINDS`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import Qt

from barrier_gui.gui.forms.form import Form
from barrier_gui.gui.parts.level_fields import add_boundary_fields, add_river_fields
from barrier_gui.gui.parts.starting_values import (
    barrier_values,
    fracture_values,
    leakage_values,
    river_values,
    typical_values,
    well_values,
)
from barrier_gui.gui.parts.value_fields import (
    add_barrier_fields,
    add_particle_fields,
    add_value_fields,
    add_well_fields,
    add_zone_fields,
)
from barrier_gui.gui.style import theme
from barrier_gui.model import KINDS, Kind, Model
from barrier_gui.scenes.part_summaries import (
    barrier_summary,
    condition_text,
    drain_summary,
    main_value_text,
    observation_summary,
    particle_summary,
    well_summary,
)


@dataclass(frozen=True)
class KindView:
    """The tool, the hit test and the handles follow from the kind's geometry."""

    shortcut: str
    color_role: str  # a field of theme.Colors
    icon: str  # SVG elements on a 24 × 24 grid, which may name colours as {role}
    hint: str = ""  # for the status bar, in place of the tool's own

    line_width: float = 1.5
    is_dashed: bool = False
    marks_start: bool = False  # a dot on a line's first point
    marks_direction: bool = False  # arrowheads along a line
    fill: Qt.BrushStyle = Qt.BrushStyle.SolidPattern
    fill_opacity: float = 0.2
    marker: Literal["ring", "diamond", "dot"] = "ring"  # of a point; a dot has no name by it
    is_snap_target: bool = True
    follows_outline: bool = False  # a line that is drawn along the domain's outline
    variant: "Variant | None" = None

    copies_last: bool = True  # a new part takes the values of the last one of its kind
    starting_values: Callable[[Model, Kind], dict[str, Any]] = typical_values
    summary: Callable[[Model, Kind, Any], str] = main_value_text
    add_fields: Callable[[Form, Kind], None] = add_value_fields

    @property
    def color(self) -> str:
        return str(getattr(theme.colors(), self.color_role))

    def of(self, part: Any) -> "KindView":
        return self.variant.view if self.variant and self.variant.applies(part) else self


class Variant(NamedTuple):
    """Another icon, line and summary for some of a kind's parts."""

    applies: Callable[[Any], bool]
    view: KindView


_DRAIN = KindView(
    "",
    "drain",
    '<path d="M3 17h18" stroke="{drain}" stroke-width="2.6" stroke-dasharray="3 4.5"/>'
    '<path d="M12 3v9M9 9l3 3 3-3" stroke="{drain}"/>',
    line_width=2.0,
    is_dashed=True,
    marks_direction=True,
    summary=drain_summary,
)

# In the order of the toolbar and of the list of parts.
KIND_VIEWS = {
    "barriers": KindView(
        "B",
        "barrier",
        '<path d="M4 20l6-10 5 3 5-9" stroke="{barrier}" stroke-width="3"/>',
        line_width=2.2,
        starting_values=barrier_values,
        summary=barrier_summary,
        add_fields=add_barrier_fields,
    ),
    "fractures": KindView(
        "F",
        "fracture",
        '<path d="M3 18L17 3M7 21L21 6" stroke="{fracture}" stroke-width="2"/>',
        line_width=2.2,
        starting_values=fracture_values,
    ),
    "boundaries": KindView(
        "C",
        "pressure",
        '<path d="M6 5h14v14H6" stroke="{muted}"/>'
        '<path d="M5 4.5v15" stroke="{pressure}" stroke-width="4"/>',
        summary=lambda model, _, entry: condition_text(model, entry),
        add_fields=add_boundary_fields,
    ),
    "zones": KindView(
        "Z",
        "zone",
        '<path d="M4 8l9-4 7 6-3 10-11-2z" stroke="{zone}" fill="{zone}" fill-opacity=".35"/>',
        line_width=1.2,
        copies_last=False,
        add_fields=add_zone_fields,
    ),
    "wells": KindView(
        "W",
        "text",
        '<circle cx="12" cy="12" r="7"/>'
        '<circle cx="12" cy="12" r="2.5" fill="{text}"/>'
        '<path d="M12 2v3M12 19v3M2 12h3M19 12h3"/>',
        hint="Click to place a well, and then type its rate in the editor.",
        copies_last=False,
        starting_values=well_values,
        summary=well_summary,
        add_fields=add_well_fields,
    ),
    "sources": KindView(
        "R",
        "inflow",
        '<path d="M6 4v9M12 4v9M18 4v9M4 11l2 3 2-3M10 11l2 3 2-3M16 11l2 3 2-3"'
        ' stroke="{inflow}"/><path d="M3 19h18"/>',
        line_width=1.2,
        is_dashed=True,
        fill=Qt.BrushStyle.Dense7Pattern,
        fill_opacity=0.55,
        is_snap_target=False,
        copies_last=False,
    ),
    "rivers": KindView(
        "I",
        "river",
        '<path d="M3 9c3-4 6 4 9 0s6 4 9 0M3 16c3-4 6 4 9 0s6 4 9 0" stroke="{river}"'
        ' stroke-width="2.2"/>',
        hint="Click a river's or a drain's points from upstream, and double-click the last.",
        line_width=2.6,
        marks_direction=True,
        variant=Variant(lambda river: river.is_drain, _DRAIN),
        copies_last=False,
        starting_values=river_values,
        add_fields=add_river_fields,
    ),
    "leakage": KindView(
        "L",
        "leakage",
        '<g stroke="{leakage}"><path d="M3 9h18v6H3z" fill="{leakage}" fill-opacity=".35"/>'
        '<path d="M8 3v18M5.5 18L8 21l2.5-3M16 3v18M13.5 6L16 3l2.5 3"/></g>',
        line_width=1.2,
        fill=Qt.BrushStyle.BDiagPattern,
        fill_opacity=0.45,
        is_snap_target=False,
        copies_last=False,
        starting_values=leakage_values,
    ),
    "observations": KindView(
        "M",
        "observation",
        '<g stroke="{observation}"><path d="M12 3l9 9-9 9-9-9z"/>'
        '<circle cx="12" cy="12" r="1.8" fill="{observation}"/></g>',
        hint="Click to place an observation, and then type what was measured there, if anything.",
        marker="diamond",
        is_snap_target=False,
        copies_last=False,
        summary=observation_summary,
    ),
    "uplifts": KindView(
        "U",
        "uplift",
        '<path d="M5 10l3-7h5l6 7z"/><path stroke="{uplift}"'
        ' d="M3 10h18M8 21v-7M5.5 16.5L8 14l2.5 2.5M16 21v-7M13.5 16.5L16 14l2.5 2.5"/>',
        hint="In a section, click the outline under a structure, or drag along it.",
        line_width=3.5,
        is_snap_target=False,
        follows_outline=True,
    ),
    "probes": KindView(
        "P",
        "probe",
        '<g stroke="{probe}">'
        '<path d="M5 19L19 5" stroke-dasharray="2 3.5"/>'
        '<circle cx="5" cy="19" r="2" fill="{probe}"/>'
        '<circle cx="19" cy="5" r="2"/>'
        "</g>",
        is_dashed=True,
        marks_start=True,
        is_snap_target=False,
    ),
    "particles": KindView(
        "K",
        "accent",
        '<g stroke="{accent}">'
        '<circle cx="5" cy="17" r="2" fill="{accent}"/>'
        '<path d="M5 17c9 2 4-11 15-10M17 4l3 3-3 3"/>'
        "</g>",
        hint="Click to release a particle. Its flow path appears on the fields.",
        marker="dot",
        is_snap_target=False,
        summary=particle_summary,
        add_fields=add_particle_fields,
    ),
}


def new_part(model: Model, collection: str, location: Any) -> Any:
    """A part at this location, with values that have a visible effect in the model."""
    kind, view, existing = KINDS[collection], KIND_VIEWS[collection], getattr(model, collection)
    if existing and view.copies_last:
        return kind.build(location, **kind.values_of(existing[-1]))
    return kind.build(location, **view.starting_values(model, kind))
