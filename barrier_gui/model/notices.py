"""Notices by kind: what each kind is called, and which matter most."""

from collections.abc import Iterable
from dataclasses import dataclass

from barrier_gui.model.errors import Notice

# From the kinds that can make a whole answer wrong, down to those that only say what was done.
TITLES = {
    "pressure-step": "Two different pressures meet",
    "not-reached": "Tolerance not reached",
    "imbalance": "Flows do not balance",
    "dry-well": "Wells that cannot get their water",
    "deep-drawdown": "Drawdown beyond the aquifer's thickness",
    "cone-at-edge": "The cone reaches the edge of the model",
    "dry": "The aquifer falls dry",
    "method": "A method for comparison only",
    "out-of-range": "Pressure outside its boundary values",
    "fracture-gap": "Fractures jump a gap",
    "dropped-fracture": "Fractures dropped beside barriers",
    "cut-fracture": "Fractures cut by barriers",
    "averaged-zone": "Zones that the mesh cannot follow",
    "averaged-raster": "A raster finer than the mesh",
    "crowded-well": "Wells in cells that are too coarse",
    "well-on-barrier": "Wells on barriers",
    "well-in-strip": "Wells between close barriers",
    "ignored": "Parts without effect",
    "unheld": "Pressure not held between barriers",
    "narrow-gap": "Gaps narrower than a cell",
    "strip": "Barriers closer than a cell",
    "close-rivers": "Rivers that share cells with other conductors",
    "unseen": "Barriers smaller than a cell",
    "coarse-mesh": "A mesh too coarse for the flow",
    "free-tip": "Free tips of barriers",
    "overlap": "Overlapping barriers",
    "mesh": "Mesh settings",
    "manufactured": "Manufactured solution",
    "disconnected": "Disconnected rivers and dry drains",
    "eased-seal": "Sealing barriers under a water table",
    "open-crossing": "Barriers too leaky to cut a fracture",
    "closed-gap": "Closed gaps",
    "clipped": "Parts clipped to the domain",
    "warped": "Warped polygons",
    "rough-side": "Sides that are not straight",
}
_RANKS = {kind: rank for rank, kind in enumerate(TITLES)}


@dataclass(frozen=True)
class NoticeGroup:
    """`count` is the number of places, which may be more than `notices` lists."""

    kind: str
    title: str
    count: int
    is_note: bool
    notices: tuple[Notice, ...]


def worst_first(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Warnings before notes, and then by kind. The order within a kind is kept.

    Two places may be too near for their notices to tell apart; those are said once.
    """
    distinct = {notice.text: notice for notice in notices}.values()
    return tuple(sorted(distinct, key=lambda notice: (notice.is_note, _RANKS[notice.kind])))


def group_notices(notices: Iterable[Notice]) -> list[NoticeGroup]:
    groups: dict[tuple[str, bool], list[Notice]] = {}
    for notice in worst_first(notices):
        groups.setdefault((notice.kind, notice.is_note), []).append(notice)
    return [
        NoticeGroup(kind, TITLES[kind], sum(each.places for each in alike), is_note, tuple(alike))
        for (kind, is_note), alike in groups.items()
    ]
