"""Finds the potential at which all flows balance, by Newton's method where they are nonlinear."""

import numpy as np

from .exchanges import Quadrature
from .system import System

_MOST_ITERATIONS = 200
_MISMATCH = 1e-7


class Balance:
    """The `potential`, with the `system` and the `load` of the last linearisation.

    `residual` is the flow that leaves at each fixed node. For each of the exchanges, `inflows` and
    `slopes` are as `Exchange.linearised` returns them.
    """

    def __init__(self, space, aquifer, exchanges, fixed, given, load, guess=None, last=None):
        """If the `last` balance, of the same exchanges, had the same slopes, its system serves."""
        self._aquifer, self._exchanges = aquifer, exchanges
        self._walls = Quadrature.on_edges(space, space.fans.on_barrier)
        resistance = space.mesh.layout.resistance[space.mesh.segment][space.fans.on_barrier]
        self._wall_leakance = 2 * self._walls.weights[: len(resistance)] / resistance[:, None]
        # With every river connected at first, the level falls steadily towards the answer.
        pressures = [each.stage + 0 * each.quadrature.weights for each in exchanges]
        across = np.zeros_like(self._walls.weights)
        if guess is not None:
            pressures, across = self._pressures(guess), self._wall_corrections(guess)
        laws = self._laws(pressures)

        for _ in range(_MOST_ITERATIONS):
            self.slopes = [slope for _, slope in laws]
            if not fixed.any() and not any(slope.any() for slope in self.slopes):
                raise ValueError("Nothing holds the pressure, so there is no steady state")
            at_datum = [
                inflow + slope * aquifer.potential(pressure)
                for (inflow, slope), pressure in zip(laws, pressures, strict=True)
            ]
            self.load = load + self._walls.load(across)
            for each, inflow in zip(exchanges, at_datum, strict=True):
                self.load += each.quadrature.load(inflow)
            if last and all(map(np.array_equal, self.slopes, last.slopes)):
                self.system = last.system
            else:
                pairs = zip(exchanges, self.slopes, strict=True)
                self.system = System(space, fixed, [e.quadrature.matrices(s) for e, s in pairs])
            self.potential, self.residual = self.system.solve(self.load, given)
            self.inflows = [
                inflow - slope * each.quadrature.sample(self.potential)
                for each, inflow, slope in zip(exchanges, at_datum, self.slopes, strict=True)
            ]

            pressures = self._pressures(self.potential)
            laws = self._laws(pressures)
            assumed, across = across, self._wall_corrections(self.potential)
            mismatch = _size([across - assumed])
            mismatch += _size(new - old for (new, _), old in zip(laws, self.inflows, strict=True))
            flow = _size([self.residual[fixed], load, *self.inflows])
            rounding = 1e-14 * _size(self.slopes) * np.abs(self.potential).max()
            if mismatch <= _MISMATCH * flow + rounding:
                return
        raise ValueError("The flows do not settle into a steady state")

    def _pressures(self, potential):
        return [self._aquifer.pressure(e.quadrature.sample(potential)) for e in self._exchanges]

    def _laws(self, pressures):
        pairs = zip(self._exchanges, pressures, strict=True)
        return [each.linearised(self._aquifer, pressure) for each, pressure in pairs]

    def _wall_corrections(self, potential):
        """The inflow beside barriers, beyond what the jump of the potential gives.

        A barrier passes the mean of the thicknesses on its sides. That differs from the jump of
        the potential only where one side is confined and the other is not.
        """
        aquifer = self._aquifer
        if not aquifer.has_top:
            return np.zeros_like(self._walls.weights)
        sides = np.array(np.split(self._walls.sample(potential), 2))
        left, right = pressures = aquifer.pressure(sides)
        passed = aquifer.thickness(pressures).mean(axis=0) * (left - right)
        flows = self._wall_leakance * (passed - (sides[0] - sides[1]))
        flows *= aquifer.thickening(left) != aquifer.thickening(right)
        return np.vstack([-flows, flows])


def _size(arrays):
    return sum(np.abs(array).sum() for array in arrays)
