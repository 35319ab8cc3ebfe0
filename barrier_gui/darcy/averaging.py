"""Effective tensors for cells that straddle zones."""

import numpy as np

from barrier_gui.darcy.batches import sum_by
from barrier_gui.meshing.simplices import lengths

# In an obtuse cell the kinked function can be all but undetermined by the nodal values. Such a
# cell takes the harmonic mean, which cannot open a leak.
_LEAST_DETERMINANT = 0.02


def immersed(
    tensors: np.ndarray,
    shares: np.ndarray,
    normals: np.ndarray,
    heights: np.ndarray,
    gradients: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """For two materials, behind and ahead of a plane that has these `heights` at the vertices.

    As in immersed finite elements, the nodal values are joined by a function that kinks at the
    plane, so that the normal flux is continuous. Its gradient is g₀ behind and g₀ + n (c·g₀) ahead,
    and that of the plain linear function is g₀ + w (c·g₀). Returns the tensors that give its energy
    and its mean flux from the latter.

    A laminate would let the better conductor join nodes that lie in the worse one, and so make a
    tight layer about a cell thinner on each side.
    """
    flux = np.einsum("nsij,nj->nsi", tensors, normals)
    across = np.einsum("nsi,ni->ns", flux, normals)
    c = (flux[:, 0] - flux[:, 1]) / across[:, 1:]
    w = np.einsum("nv,nvd->nd", heights.clip(min=0), gradients)
    determinant = 1 + np.sum(c * w, axis=1)
    lever = np.where(across[:, 0] > across[:, 1], lengths(w), lengths(normals - w))
    is_sound = np.abs(determinant) > _LEAST_DETERMINANT * lengths(c) * lever
    kink = (c / np.where(is_sound, determinant, 1)[:, None])[:, None, None, :]
    slopes = np.eye(normals.shape[1]) + np.stack([-w, normals - w], axis=1)[..., None] * kink
    weights = (shares / shares.sum(axis=1, keepdims=True))[..., None, None]
    fluxes = weights * tensors @ slopes
    energy, mean_flux = np.sum(slopes.mT @ fluxes, axis=1), fluxes.sum(axis=1)
    both = tensors[~is_sound].reshape(-1, *tensors.shape[2:])
    in_series = harmonic(both, shares[~is_sound].ravel(), np.arange(len(both)) // 2)
    energy[~is_sound] = mean_flux[~is_sound] = in_series
    return energy, mean_flux


def harmonic(tensors: np.ndarray, shares: np.ndarray, stack: np.ndarray) -> np.ndarray:
    weights = (shares / np.bincount(stack, shares)[stack])[:, None, None]
    return np.linalg.inv(sum_by(stack, weights * np.linalg.inv(tensors), stack.max(initial=-1) + 1))


def laminate(
    tensors: np.ndarray, normals: np.ndarray, shares: np.ndarray, stack: np.ndarray
) -> np.ndarray:
    """The exact effective tensor of each stack of parallel layers.

    It is the harmonic mean across isotropic layers, and the arithmetic mean along them:

        K* = ⟨K − Kn (Kn)ᵀ/k⟩ + v vᵀ/⟨1/k⟩,   with k = n·Kn and v = ⟨Kn/k⟩.
    """
    weights = shares / np.bincount(stack, shares)[stack]
    flux = np.einsum("nij,nj->ni", tensors, normals)
    across = np.sum(flux * normals, axis=1)[:, None]

    def mean(values: np.ndarray) -> np.ndarray:
        return sum_by(stack, np.einsum("n,n...->n...", weights, values), stack.max(initial=-1) + 1)

    along = mean(tensors - flux[:, :, None] * (flux / across)[:, None, :])
    lean = mean(flux / across)
    return along + lean[:, :, None] * (lean / mean(1 / across))[:, None, :]
