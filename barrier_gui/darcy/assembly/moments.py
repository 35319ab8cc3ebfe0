"""Means of products of hat functions, over the part of a cell on which a flow is spread."""

import numpy as np

from barrier_gui.runtime.kernels import kernel


def hat_moments(centre: np.ndarray, share: np.ndarray, face: np.ndarray) -> np.ndarray:
    """The means of λᵢλⱼ over a shrunken copy of the cell, or of its `face` if that is not −1.

    The copy has this `centre` (n, v) and this `share` of the measure. That is exact for whole cells
    and faces, for segments and for points.
    """
    return _hat_moments(np.array(centre, order="C"), share.astype(float), face.astype(np.int64))


@kernel
def _hat_moments(centre: np.ndarray, share: np.ndarray, face: np.ndarray) -> np.ndarray:
    rows, corners = centre.shape
    moments = np.empty((rows, corners, corners))
    for row in range(rows):
        count, scale = corners - (face[row] >= 0), max(share[row], 0.0)
        if count != 3:
            scale **= 2 / (count - 1)
        scale /= count * (count + 1)
        for i in range(corners):
            for j in range(corners):
                moments[row, i, j] = centre[row, i] * centre[row, j]
                if i != face[row] and j != face[row]:
                    moments[row, i, j] += scale * ((i == j) - 1 / count)
    return moments
