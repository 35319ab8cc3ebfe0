"""The bubbles over one edge of a layered site's plan, solved for together.

In a flat cell, one bubble alone is very stiff, since it must vanish a sublayer further up. So it
would hide the error in plan, which the whole stack, being alike at every depth, shows.
"""

import numpy as np
from scipy import sparse

from barrier_gui.darcy.linear.direct import Direct

_REGULAR = 1e-10  # of the diagonal, which keeps a sliver's bubbles apart


class BubbleStacks:
    """`energy` is each bubble's own, and infinite if it is fixed. `shared` is that of the pairs
    `first` and `second`, and `stack` is equal for the bubbles of one stack."""

    def __init__(
        self,
        energy: np.ndarray,
        first: np.ndarray,
        second: np.ndarray,
        shared: np.ndarray,
        stack: np.ndarray,
    ) -> None:
        self._is_free = np.isfinite(energy) & (energy > 0)
        self._stack = np.unique(stack, return_inverse=True)[1]
        shared = shared * (self._is_free[first] & self._is_free[second])
        places = first.astype(np.int32), second.astype(np.int32)
        coupling = sparse.csr_array((shared, places), shape=(len(energy),) * 2)
        diagonal = sparse.diags_array(np.where(self._is_free, energy * (1 + _REGULAR), 1.0))
        self._solver = Direct()
        self._solver.prepare(sparse.csr_array(coupling + coupling.T + diagonal))

    def gains(self, residual: np.ndarray) -> np.ndarray:
        """The energy that each stack would gain, shared among its bubbles by their parts in it."""
        residual = residual * self._is_free
        parts = residual * self._solver.solve(residual)
        net, gross = (np.bincount(self._stack, each) for each in (parts, np.abs(parts)))
        return np.abs(parts) * (net.clip(min=0) / gross.clip(min=np.finfo(float).tiny))[self._stack]
