"""Velocity arrows, as segments."""

import numpy as np

_FULL_LENGTH_QUANTILE = 0.9


def arrow_segments(
    points: np.ndarray, velocity: np.ndarray, normals: np.ndarray, spacing: float
) -> np.ndarray:
    """Arrows centred on points (n, 3), for the velocity's part along a surface with unit `normals`.

    Lengths go as the square root of the speed, so that slow water still shows its direction.
    """
    along = velocity - np.sum(velocity * normals, axis=1, keepdims=True) * normals
    speed = np.linalg.norm(along, axis=1, keepdims=True)
    full = np.quantile(speed, _FULL_LENGTH_QUANTILE) if len(speed) else 0.0
    moving = speed[:, 0] > 1e-3 * full
    points, along, speed = points[moving], along[moving], speed[moving]
    shaft = 0.75 * spacing * np.sqrt(np.minimum(speed / full, 1)) * along / speed
    tip, barb = points + shaft / 2, 0.18 * np.cross(normals[moving], shaft)
    tails = tip - shaft, tip - 0.35 * shaft + barb, tip - 0.35 * shaft - barb
    return np.concatenate([np.stack([tail, tip], axis=1) for tail in tails])
