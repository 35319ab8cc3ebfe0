"""A flow problem that is assembled and factorised. A new load then costs a back-substitution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cut_cells import UNCUT, CellPoints
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.loads import Load
from barrier_gui.darcy.assembly.sums import sum_by
from barrier_gui.darcy.linear.choice import LinearSolver
from barrier_gui.darcy.methods.discretisation import Method
from barrier_gui.darcy.system.compartments import find_compartments
from barrier_gui.darcy.system.dirichlet import dirichlet_values
from barrier_gui.darcy.system.failure import explaining_failure
from barrier_gui.darcy.system.pressure import TOLERANCE, PressureSolver
from barrier_gui.model import ModelError


class Exchange(NamedTuple):
    """An inflow of `conductance`·(outside pressure − p̂) at each of `points`.

    A leaky layer or a river bed has conductance = measure/resistance. Storage over a time step has
    storage·measure/Δt, and the last step's p̂ as its outside pressure. The points lie in subregions,
    so nothing passes through a sealing barrier. `collection` and `position` are as in a `Load`.
    """

    collection: str
    position: np.ndarray
    points: CellPoints
    conductance: np.ndarray


class FlowState(NamedTuple):
    """The `unknowns` in Pa, and the `outflow` from the domain at each one that is fixed.

    `load_offsets` (subregions,) is what the loads add to each subregion's offset. `loads` are those
    that were applied, followed by what each exchange gave.
    """

    unknowns: np.ndarray
    outflow: np.ndarray
    load_offsets: np.ndarray
    loads: tuple[Load, ...]


class FlowSystem:
    """It can be solved until `linear` is given another matrix."""

    def __init__(
        self,
        inputs: AssemblyInputs,
        method: Method,
        linear: LinearSolver,
        exchanges: Sequence[Exchange] = (),
    ) -> None:
        self.inputs, self.method, self.exchanges = inputs, method, tuple(exchanges)
        self.discretisation = discretisation = method.discretise(inputs)
        self.dirichlet = dirichlet_values(inputs, method, discretisation)
        if len(self.dirichlet.unknown) == 0 and not exchanges:
            raise ModelError("boundaries", "no entry with a pressure selects any of the boundary")
        self._samplings = [discretisation.sampling(each.points) for each in exchanges]
        matrices = [
            sampling.T @ (sampling * each.conductance[:, None])
            for sampling, each in zip(self._samplings, exchanges, strict=True)
        ]
        self._exchange = sparse.csr_array(sum(matrices[1:], matrices[0])) if matrices else None
        self._linear = linear
        self._pressure: PressureSolver | None = None

    def _factorised(self) -> PressureSolver:
        """The first solve makes it, so that its time counts as solving."""
        if self._pressure is None:
            compartments = find_compartments(self.inputs, self.method, self.discretisation)
            with explaining_failure(self.inputs, self.discretisation):
                self._pressure = PressureSolver(
                    self.discretisation,
                    self._exchange,
                    self.dirichlet,
                    compartments,
                    self._linear,
                    self.inputs.monitor,
                )
        return self._pressure

    def solve(
        self,
        loads: Sequence[Load],
        outside_pressures: Sequence[np.ndarray] = (),
        guess: np.ndarray | None = None,
    ) -> FlowState:
        """`outside_pressures` has an array for each exchange. A `guess` speeds up multigrid."""
        discretisation, offsets = self.discretisation, self._load_offsets(loads)
        vector = np.zeros(discretisation.size)
        for load in loads:
            if len(load.flow):
                vector += load.flow @ discretisation.sampling(load.points)
        drives = [
            outside - self.inputs.cuts.offset_pressure(offsets, each.points)
            for each, outside in zip(self.exchanges, outside_pressures, strict=True)
        ]
        terms = list(zip(self.exchanges, self._samplings, drives, strict=True))
        for each, sampling, drive in terms:
            vector += (each.conductance * drive) @ sampling
        unknowns, outflow = self.solve_vector(vector, self.dirichlet.pressure, guess)
        exchanged = (
            Load.at_points(*each[:3], each.conductance * (drive - sampling @ unknowns))
            for each, sampling, drive in terms
        )
        return FlowState(unknowns, outflow, offsets, (*loads, *exchanged))

    def solve_vector(
        self,
        load: np.ndarray,
        fixed: np.ndarray,
        guess: np.ndarray | None = None,
        tolerance: float = TOLERANCE,
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `PressureSolver.solve`, for problems that are no model's own, such as adjoint ones."""
        pressure = self._factorised()
        with explaining_failure(self.inputs, self.discretisation):
            return pressure.solve(load, fixed, guess, tolerance)

    def _load_offsets(self, loads: Sequence[Load]) -> np.ndarray:
        tested = np.zeros(self.discretisation.unknowns.shape)
        if self.discretisation.load_offsets is None:
            return tested[:, 0]
        for load in loads:
            _, subregion, barycentric = load.points
            is_cut = subregion != UNCUT
            flows = barycentric[is_cut] * load.flow[is_cut, None]
            tested += sum_by(subregion[is_cut], flows, len(tested))
        return self.discretisation.load_offsets(tested) if tested.any() else tested[:, 0]
