"""Means of products of hat functions, over the part of a cell on which a flow is spread."""

import numpy as np

from barrier_gui.runtime.kernels import kernel, subkernel


def hat_moments(centre: np.ndarray, share: np.ndarray, face: np.ndarray) -> np.ndarray:
    """The means of λᵢλⱼ over a shrunken copy of the cell, or of its `face` if that is not −1.

    The copy has this `centre` (n, v) and this `share` of the measure. That is exact for whole cells
    and faces, for segments and for points.
    """
    return _hat_moments(np.array(centre, order="C"), share.astype(float), face.astype(np.int64))


@subkernel
def covariance_scale(corners: int, share: float, face: int) -> float:
    """The covariance of λᵢ and λⱼ is this times δᵢⱼ − 1/n, on the n vertices that a row spans."""
    count, size = corners - (face >= 0), max(share, 0.0)
    return (size if count == 3 else size ** (2 / (count - 1))) / (count * (count + 1))


@kernel
def _hat_moments(centre: np.ndarray, share: np.ndarray, face: np.ndarray) -> np.ndarray:
    rows, corners = centre.shape
    moments = np.empty((rows, corners, corners))
    for row in range(rows):
        count, scale = corners - (face[row] >= 0), covariance_scale(corners, share[row], face[row])
        for i in range(corners):
            for j in range(corners):
                moments[row, i, j] = centre[row, i] * centre[row, j]
                if i != face[row] and j != face[row]:
                    moments[row, i, j] += scale * ((i == j) - 1 / count)
    return moments
