"""Edits of whole parts, which the menus, the canvas and the parts list share."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from barrier_gui.gui.document import Document
from barrier_gui.gui.parts.table import new_part
from barrier_gui.model import FEATURES, KINDS, Model, ModelError, PartRef
from barrier_gui.model.editing.moving import moved

_DUPLICATE_SHIFT = 0.04  # of the domain


def describe_selection(document: Document) -> str:
    """``barrier``, ``3 barriers`` or ``5 parts``, for headings and undo steps."""
    selection = document.selection
    collections = {ref.collection for ref in selection}
    if len(selection) == 1:
        return KINDS[selection[0].collection].noun
    if len(collections) == 1:
        return KINDS[collections.pop()].count(len(selection))
    return f"{len(selection):,} parts"


def add_part(document: Document, collection: str, locate: Callable[[], Any]) -> bool:
    """Add and select a part at the location that `locate` returns. It may raise ModelError."""
    model = document.model
    ref = PartRef(collection, len(getattr(model, collection)))
    return document.try_edit(
        lambda: model.with_added(collection, new_part(model, collection, locate())),
        f"Add {KINDS[collection].noun}",
        [ref],
    )


def movable(refs: Iterable[PartRef]) -> list[PartRef]:
    return [ref for ref in refs if KINDS[ref.collection].is_movable]


def select_all(document: Document) -> None:
    """All that is drawn inside the domain; the boundary conditions stay out of it."""
    model = document.model
    free = [name for name in KINDS if name not in model.display.hidden + model.display.locked]
    document.select(movable(ref for name in free for ref in model.refs(name)))


def select_same_name(document: Document) -> None:
    """A mapped fault usually comes in many pieces that share its name."""
    model = document.model
    names = {(ref.collection, model.part(ref).name) for ref in document.selection}
    same_name = [
        PartRef(collection, i)
        for collection in KINDS
        for i, part in enumerate(getattr(model, collection))
        if part.name and (collection, part.name) in names
    ]
    document.select([*document.selection, *same_name])


def delete_selection(document: Document) -> None:
    if document.selection:
        label = f"Delete {describe_selection(document)}"
        document.edit(document.model.without(document.selection), label, [])


def duplicate_selection(document: Document) -> None:
    model = document.model
    shift = np.multiply(model.domain.bounds.extent, _DUPLICATE_SHIFT)
    shift[2:] = 0
    copies = [
        (name, moved(model.part(ref), shift if KINDS[name].is_movable else 0 * shift))
        for ref in document.selection
        for name in [ref.collection]
    ]
    _append(document, model, copies, f"Duplicate {describe_selection(document)}")


def swap_feature_kind(document: Document) -> None:
    """Barriers become fractures and fractures barriers, with values that suit the new kind."""
    model = document.model
    refs = [ref for ref in document.selection if ref.collection in FEATURES]
    swapped = []
    for ref in refs:
        old, other = model.part(ref), FEATURES[1 - FEATURES.index(ref.collection)]
        new = new_part(model, other, old.location)
        swapped.append((other, replace(new, name=old.name, extent=old.extent)))
    _append(document, model.without(refs), swapped, "Swap barriers and fractures")


def _append(document: Document, model: Model, parts: list[tuple[str, Any]], label: str) -> None:
    refs: list[PartRef] = []
    try:
        for collection in KINDS:
            added = [part for name, part in parts if name == collection]
            first = len(getattr(model, collection))
            refs += [PartRef(collection, first + i) for i in range(len(added))]
            model = model.with_added(collection, *added) if added else model
    except ModelError as error:
        document.message.emit(f"{label} was refused: {error}")
    else:
        document.edit(model, label, refs)
