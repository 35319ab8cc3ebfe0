"""The model's parts and the flow paths, as what a map draws, names and lists in its legend."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import shapely
from matplotlib.colors import to_hex

from barrier_gui.layers import stretches_of
from barrier_gui.model import FEATURES, KINDS, Model, PartRef
from barrier_gui.model.editing.automatic_probe import is_automatic
from barrier_gui.model.wording import one_line, sentence
from barrier_gui.scenes.maps.fault_colours import fault_colours
from barrier_gui.scenes.part_summaries import condition_text, main_value_text, well_summary
from barrier_gui.scenes.pictures.mark_types import Marks

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.tracing import FlowPath
    from barrier_gui.darcy import Solution

_MOST_LISTED_AREAS = 6  # of each kind; more share one entry in the legend
_MANY_TRACES = 60
_HATCHES = ("////", "\\\\\\\\", "xxx", "----", "||||", "+++")
# For each kind of area: its colour, and its hatching if all have the same.
_AREAS = {"zones": ("#8a6a1f", ""), "leakage": ("#12808f", "--"), "sources": ("#2b7a3e", "|")}
# For each style of dot: the element, the caption, the shape, its size, its fill and its rim.
_OBSERVATION = (
    "observations",
    "Observation, with any measured value",
    "D",
    4,
    "#ff9440",
    "#1d242c",
)
_DOTS = {
    "wells": ("wells", "Well", "o", 5.5, "#1d242c", "white"),
    "observations": _OBSERVATION,
    "too high": _OBSERVATION,
    "too low": _OBSERVATION,
    "particles": ("paths", "Start of a flow path", "o", 2.6, "#6a1b9a", "white"),
    "times": ("paths", "Travel time along a path", "o", 2.8, "#ffe45c", "#1d242c"),
    "stalled": ("paths", "End of a stalled path", "X", 4.5, "#ffb000", "#1d242c"),
    "capture": ("capture", "", "", 0, "", ""),
}


@dataclass
class MapLines:
    """World polylines with one look. `names` go along lines of their own."""

    element: str
    caption: str
    lines: list[np.ndarray]
    colour: str
    width: float
    dashes: tuple[float, ...] = ()
    casing: float = 0.0
    has_arrows: bool = False
    colours: list[str] | None = None  # one for each line, in place of `colour`
    names: list[tuple[str, np.ndarray]] = field(default_factory=list)


@dataclass
class MapAreas:
    """Each area is a list of world rings, the outer one first."""

    caption: str
    areas: list[list[np.ndarray]]
    colour: str
    hatch: str


@dataclass
class MapPoints:
    element: str
    caption: str
    shape: str
    size: float
    fill: str
    rim: str
    points: list[np.ndarray] = field(default_factory=list)
    names: list[str] = field(default_factory=list)


def areas_of(model: Model) -> Iterator[MapAreas]:
    """One that holds everywhere has no outline to draw, and is only listed."""
    for collection, (colour, hatch) in _AREAS.items() if model.domain.dimension == 2 else ():
        kind, refs = KINDS[collection], model.refs(collection)
        shapes = [model.part(ref).region for ref in refs]
        rings = [[np.array(ring) for ring in each.rings] if each else [] for each in shapes]
        if len(refs) > _MOST_LISTED_AREAS:
            caption = sentence(kind.count(len(refs)))
            yield MapAreas(caption, list(filter(None, rings)), colour, hatch or _HATCHES[0])
            continue
        for ref, own in zip(refs, rings, strict=True):
            part = model.part(ref)
            quantity = kind.values[0].unit(model.quantities).name.lower()
            name = one_line(part.name) or model.title(ref)
            value = f"{quantity} " * (quantity not in name.lower()) + main_value_text(
                model, kind, part
            )
            caption = f"{name}: {value}{'' if own else ', everywhere'}"
            yield MapAreas(caption, [own] if own else [], colour, hatch or _HATCHES[ref.position])


def lines_of(solution: "Solution", marks: Marks, paths: Sequence["FlowPath"]) -> Iterator[MapLines]:
    """In the order in which they cover one another. `marks` are those of the view in plan."""
    model, origin = solution.model, np.array(solution.model.domain.bounds.low[:2])
    edges = _merged(marks.lines_on_top["capture"][..., :2] + origin)
    yield MapLines("capture", "Capture zone, by travel time", edges, "#b85c00", 0.8, (4, 1.5))
    trails = [path.points[:: -1 if path.direction == "backward" else 1, :2] for path in paths]
    trails = [each for each in trails if len(each) > 1]
    yield MapLines("paths", "Flow path", trails, "#6a1b9a", 0.6, has_arrows=True)
    yield from _boundaries(model)
    for is_drain, caption, colour, dashes in (
        (False, "River", "#1565e0", ()),
        (True, "Drain", "#4f7012", (2.5, 2)),
    ):
        rivers = [each for each in model.rivers if each.is_drain == is_drain]
        lines = [np.array(each.points) for each in rivers]
        names = _longest_by_name([each.name for each in rivers], lines)
        yield MapLines("rivers", caption, lines, colour, 1.6, dashes, 0.4, True, names=names)
    for collection in reversed(FEATURES):
        yield _traces(solution, collection, marks.features[collection][:2], origin)
    probes = [ref for ref in model.refs("probes") if not is_automatic(model, model.part(ref))]
    lines = [np.array(model.part(ref).points)[:, :2] for ref in probes]
    names = _longest_by_name([model.part(ref).name or model.title(ref) for ref in probes], lines)
    yield MapLines("probes", "Line of a profile", lines, "#4a5560", 0.7, (6, 2, 1, 2), names=names)


def points_of(model: Model, marks: Marks) -> list[MapPoints]:
    """Wells first, so that their names get the best places."""
    groups = {look: MapPoints(*look) for look in _DOTS.values()}
    for dot in (dot for dot in marks.dots if dot.style in _DOTS):
        group = groups[_DOTS[dot.style]]
        group.points.append(dot.point[:2] + model.domain.bounds.low[:2])
        group.names.append(_name(model, dot.part) if dot.part else dot.label)
    return [group for group in groups.values() if group.points]


def _name(model: Model, ref: PartRef) -> str:
    part, kind = model.part(ref), KINDS[ref.collection]
    value = (well_summary if ref.collection == "wells" else main_value_text)(model, kind, part)
    return "\n".join(filter(None, [one_line(part.name), value.replace("-", "−", value[:1] == "-")]))


def _boundaries(model: Model) -> Iterator[MapLines]:
    if model.domain.dimension == 3:
        return
    held = f"Fixed {model.quantities.pressure.name.lower()}"
    groups = {
        "held": MapLines("boundaries", held, [], "#1a3a94", 2.4),
        "bank": MapLines(
            "boundaries", f"{held} behind a resistance", [], "#1a3a94", 2.4, (1.6, 0.7)
        ),
        "flow": MapLines("boundaries", "Given inflow or outflow", [], "#2b8a3e", 2.4),
    }
    stretches = stretches_of(model)
    for position, entry in enumerate(model.boundaries):
        lines = _merged(np.reshape([s[:2] for s in stretches if s.entry == position], (-1, 2, 2)))
        if lines and entry.inflow != 0:
            group = groups["flow" if entry.inflow else "bank" if entry.resistance else "held"]
            group.lines += lines
            group.names += _longest_by_name([condition_text(model, entry)] * len(lines), lines)
    yield from groups.values()


def _traces(
    solution: "Solution", collection: str, shapes: Sequence[np.ndarray], origin: np.ndarray
) -> MapLines:
    model, (segments, owners) = solution.model, shapes
    order = np.argsort(owners, kind="stable")
    positions, starts = np.unique(owners[order], return_index=True)
    by_owner = zip(positions, np.split(segments[order, :, :2], starts[1:]), strict=False)
    pieces = [(int(i), line + origin) for i, own in by_owner for line in _merged(own)]
    lines, parts = [line for _, line in pieces], getattr(model, collection)
    width = 1.5 if len(pieces) <= _MANY_TRACES else 0.8
    names = _longest_by_name([parts[i].name for i, _ in pieces], lines)
    if collection == "fractures":
        return MapLines("faults", "Fracture (conducts)", lines, "#00798a", width, names=names)
    caption = "Fault or other barrier" if model.is_site else "Barrier"
    drawn = MapLines("faults", caption, lines, "#c2180b", width, names=names)
    if (coloured := fault_colours(model, solution)) is not None:
        painted = coloured.scale.paint(coloured.values) / 255
        drawn.colours, drawn.casing = [to_hex(painted[i]) for i, _ in pieces], 0.3
    return drawn


def _merged(segments: np.ndarray) -> list[np.ndarray]:
    if not len(segments):
        return []
    grid = 1e-9 * (np.ptp(segments, axis=(0, 1)).max() or 1)  # ends that differ by rounding meet
    lines = shapely.multilinestrings(shapely.linestrings(np.round(segments / grid) * grid))
    return [shapely.get_coordinates(line) for line in shapely.get_parts(shapely.line_merge(lines))]


def _longest_by_name(names: list[str], lines: list[np.ndarray]) -> list[tuple[str, np.ndarray]]:
    """Each name once, the longest line first: a mapped fault comes in many pieces."""
    longest: dict[str, np.ndarray] = {}
    lengths = [np.hypot(*np.diff(line, axis=0).T).sum() for line in lines]
    for row in np.argsort(lengths)[::-1]:
        longest.setdefault(one_line(names[row]), lines[row])
    return [(name, line) for name, line in longest.items() if name]
