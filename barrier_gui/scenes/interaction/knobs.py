"""Handles for planes and points, and what a movement of the mouse on one means."""

from typing import NamedTuple

import numpy as np

from barrier_gui.scenes.geometry.camera import Projection

_UP = np.array([0.0, 0.0, 1.0])
_TURNS = np.arange(-90, 91)  # whole degrees, searched about the present angle
_END_ON = 0.25  # an axis that looks shorter than this share of itself cannot be followed


class Knob(NamedTuple):
    """`kind` is "move" (along `axis`), "turn" (about `axis` through `centre`) or "point"."""

    kind: str
    position: np.ndarray
    centre: np.ndarray
    axis: np.ndarray
    hint: str

    @classmethod
    def at_point(cls, position: np.ndarray, hint: str) -> "Knob":
        return cls("point", position, position, _UP, hint)

    def orbit(self, degrees: np.ndarray) -> np.ndarray:
        arm, angles = self.position - self.centre, np.radians(degrees)[:, None]
        return self.centre + np.cos(angles) * arm + np.sin(angles) * np.cross(self.axis, arm)

    def shift(self, view: Projection, movement: np.ndarray) -> np.ndarray:
        """Where a movement of the mouse, in pixels, takes the knob from where it was."""
        movement = movement * [1, -1] * view.pixel
        if self.kind != "move":
            return movement @ view.axes[:2] / view.stretch
        drawn = self.axis * view.stretch
        seen, length = view.axes[:2] @ drawn, np.linalg.norm(drawn)
        if seen @ seen < (_END_ON * length) ** 2:
            return -movement[1] * np.sign(view.axes[2] @ drawn) * self.axis / length
        return (movement @ seen) / (seen @ seen) * self.axis

    def turn(self, view: Projection, pixel: np.ndarray, so_far: float) -> float:
        """The angle that brings the knob closest to the pixel."""
        angles = so_far + _TURNS
        miss = np.hypot(*(view.project(self.orbit(angles))[:, :2] - pixel).T)
        # Seen edge on, the orbit passes each pixel twice: keep to the same half of it.
        return float(angles[np.argmin(miss + 0.02 * np.abs(_TURNS))])


def plane_knobs(centre: np.ndarray, normal: np.ndarray, radius: float, name: str) -> list[Knob]:
    """One to move a plane along its normal, one to change its strike, and one its dip."""
    strike = np.cross(_UP, normal)
    strike = strike / np.linalg.norm(strike) if strike @ strike > 1e-12 else np.eye(3)[0]
    up_dip = np.cross(normal, strike)
    return [
        Knob("move", centre, centre, normal, f"Drag to move {name}"),
        Knob("turn", centre + radius * strike, centre, _UP, f"Drag to change the strike of {name}"),
        Knob("turn", centre + radius * up_dip, centre, strike, f"Drag to change the dip of {name}"),
    ]


def axis_knobs(centre: np.ndarray, radius: np.ndarray) -> list[Knob]:
    """One for each of three orthogonal slices. `radius` has a length along each axis."""
    return [
        Knob("move", centre + radius * axis, centre, axis, f"Drag to move the {name} slice")
        for name, axis in zip("xyz", np.eye(3), strict=True)
    ]
