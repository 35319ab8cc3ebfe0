"""Which edits can change the answer, and which the mesh."""

from dataclasses import fields, replace
from typing import Any

from barrier_gui.model import COLLECTIONS, Model

_PRESENTATION = {"name", "description", "probes", "particles", "units", "crs", "background"}
_PHYSICS = [field.name for field in fields(Model) if field.name not in _PRESENTATION]


def same_physics(one: Model, other: Model) -> bool:
    """True if the models differ at most in names, probes, particles, units and the like."""
    return one is other or all(
        _same_parts(getattr(one, name), getattr(other, name))
        if name in COLLECTIONS
        else getattr(one, name) == getattr(other, name)
        for name in _PHYSICS
    )


def same_base_mesh(one: Model, other: Model) -> bool:
    """True if both have the same mesh before refinement, which alone follows the features."""
    return (one.domain, one.mesh, one.boundaries) == (other.domain, other.mesh, other.boundaries)


def _same_parts(these: tuple[Any, ...], those: tuple[Any, ...]) -> bool:
    return these is those or (
        len(these) == len(those)
        and all(
            this is that or this == that or replace(this, name=that.name) == that
            for this, that in zip(these, those, strict=True)
        )
    )
