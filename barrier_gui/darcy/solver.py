"""From a model to its solution, reusing each stage whose inputs have not changed."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import feature_facets
from barrier_gui.cutting.fitted_meshes import FittedFractures, fit_to_zones
from barrier_gui.cutting.fractures import cut_fractures, fractures_on_faces
from barrier_gui.cutting.gaps import Network, barrier_network
from barrier_gui.darcy import condensed, linear
from barrier_gui.darcy.boundary import Conditions
from barrier_gui.darcy.compartments import find_compartments
from barrier_gui.darcy.discretisation import Discretisation, Ingredients
from barrier_gui.darcy.enriched import enriched_method
from barrier_gui.darcy.failure import explaining_failure
from barrier_gui.darcy.ground import Ground
from barrier_gui.darcy.loads import LoadBuilder
from barrier_gui.darcy.memo import Memo
from barrier_gui.darcy.multigrid import Multigrid
from barrier_gui.darcy.notices import probe_notices
from barrier_gui.darcy.preparation import prepare_kernels
from barrier_gui.darcy.pressure import PressureSolver, Solve
from barrier_gui.darcy.solution import Solution
from barrier_gui.darcy.stiffness import Assembler
from barrier_gui.darcy.system import FlowSystem
from barrier_gui.meshing import MeshPlan, Monitor
from barrier_gui.meshing.bisection import refine_mesh
from barrier_gui.meshing.generate import generate_mesh
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.plan import unfollowed_zones
from barrier_gui.model import Model, Units

_ADAPTIVE_LOADS = 5  # the model's own, and about four adjoint problems


class Solver:
    """Remembers the last result of each stage. Use it from one thread at a time.

    It solves by the model's own method, and ignores its tolerance.
    """

    def __init__(self) -> None:
        self._memo = Memo()
        self._monitor = Monitor()
        self._seconds: dict[str, float] = {}
        self._last_unknowns: tuple[Mesh, np.ndarray] | None = None

    @property
    def seconds(self) -> dict[str, float]:
        """The time that each stage last took."""
        return self._seconds

    def base_mesh(self, model: Model, monitor: Monitor | None = None) -> Mesh:
        """The mesh of the domain alone."""
        self._monitor, self._seconds = monitor or Monitor(), {}
        plan = MeshPlan.of(model)
        if monitor is not None:
            prepare_kernels(monitor)
        with self._stage("meshing"):
            return self._memo.reuse("mesh", plan, lambda: generate_mesh(plan, self._monitor))

    def mesh(self, model: Model, monitor: Monitor | None = None) -> Mesh:
        """The mesh of the model's own method: fitted to its zones, and refined as it asks."""
        mesh = self.base_mesh(model, monitor)
        started = time.perf_counter()
        if model.zones and not model.has_structured_mesh:
            outlines = mesh, model.boundaries, [zone.region for zone in model.zones]
            mesh = self._memo.reuse("fitted", outlines, partial(self._fit, model, mesh))
        if model.mesh.refine:
            foci = (
                [(each.points, each.triangles) for each in model.barriers],
                [(each.points, each.triangles) for each in model.fractures],
                [well.point for well in model.wells],
                model.boundaries,
            )
            inputs = mesh, model.mesh.refine, model.snap, foci
            mesh = self._memo.reuse("refined", inputs, partial(self._refine, model, mesh))
        else:
            self._memo.forget("refined")
        self._seconds["meshing"] += time.perf_counter() - started
        return mesh

    def solve(self, model: Model, monitor: Monitor | None = None) -> Solution:
        model.require_pressure_boundary()
        mesh = self.mesh(model, monitor)
        # Of the units, the notices use only whether lengths are in metres.
        units = Units("none" if model.units.system == "none" else "pressure")
        physics = replace(model, probes=(), particles=(), background=None, units=units)
        physics = replace(physics, name="", description="", crs="", tolerance=None)
        physics = replace(physics, mesh=replace(model.mesh, max_nodes=None))
        solution = self._memo.reuse(
            "solution", (mesh, physics), lambda: self.solve_on(physics, mesh)
        )
        return replace(solution, model=model, notices=solution.notices + probe_notices(model, mesh))

    def solve_on(self, model: Model, mesh: Mesh) -> Solution:
        """All stages after meshing."""
        system = self.build(model, mesh)
        unknowns, leaving = self.solve_system(system)
        with self._stage("recovering"):
            solution = system.recover(unknowns, leaving, is_adapted=False)
        return replace(solution, seconds=self._seconds)

    def build(self, model: Model, mesh: Mesh, fitted: FittedFractures | None = None) -> FlowSystem:
        """Cuts, assembles and factorises. With `fitted`, the mesh is that of an accurate answer."""
        with self._stage("cutting"):
            network = self.network(model)
            cutter = self._memo.reuse("cutter", mesh, lambda: Cutter(mesh))
            cuts = cutter.cut(network.sealed, self._monitor)
            fracture_facets = feature_facets(model.fractures, mesh.origin, model.span)
            fractures = cut_fractures(cutter, cuts, fitted.unfitted if fitted else fracture_facets)
            if fitted:
                fractures = fractures.joined(fractures_on_faces(cuts, fitted.faces))

        with self._stage("assembling"):
            assembler = self._memo.reuse("assembler", mesh, lambda: Assembler(mesh))
            inputs = mesh, model.domain, model.boundaries
            conditions = self._memo.reuse("conditions", inputs, lambda: Conditions(model, mesh))
            contacts = conditions.contacts(cuts)
            builder = LoadBuilder(model, cuts)
            inflows, well_rates = builder.add_inflows(conditions, contacts), builder.add_wells()
            averages = not fitted and bool(unfollowed_zones(model))
            ground = Ground(
                model, cutter, network.sealed, cuts, self._memo, self._monitor, averages
            )
            source_totals = (
                builder.add_sources(ground.source_parcels()) if model.sources else np.empty(0)
            )
            if model.manufactured:
                source_totals = np.append(source_totals, builder.add_manufactured_source())
            in_cells, in_subregions = ground.mobility()
            entries = self._memo.reuse(
                "entries", in_cells, lambda: assembler.cell_entries(in_cells)
            )
            given = Ingredients(
                model, cuts, fractures, assembler, in_cells, in_subregions, entries, builder.loads
            )
            method = self._discretise(given, cutter)
            held = conditions.hold(given, contacts, method)

        with self._stage("solving"), explaining_failure(given, method, network.sealed):
            factorise = partial(self._factorise, mesh.dimension, _ADAPTIVE_LOADS if fitted else 1)
            pressure = PressureSolver(method, held, find_compartments(given, method), factorise)
        return FlowSystem(
            given=given,
            method=method,
            conditions=conditions,
            held=held,
            pressure=pressure,
            barriers=network,
            fractures=fracture_facets,
            loads=builder.applied,
            inflows=inflows,
            well_rates=well_rates,
            source_totals=source_totals,
        )

    def solve_system(self, system: FlowSystem) -> tuple[np.ndarray, np.ndarray]:
        """The unknowns for the model's own load, and the flow out of the domain at each."""
        method, mesh, started = system.method, system.given.cuts.mesh, time.perf_counter()
        with explaining_failure(system.given, method, system.barriers.sealed):
            guess = self._guess(mesh, method)
            unknowns, leaving = system.pressure.solve(method.load, system.held.pressure, guess)
        self._last_unknowns = mesh, unknowns
        self._seconds["solving"] += time.perf_counter() - started
        return unknowns, leaving

    def network(self, model: Model) -> Network:
        shapes = [(barrier.points, barrier.triangles) for barrier in model.barriers]
        inputs = model.domain, model.mesh_size, model.snap, shapes
        return self._memo.reuse("network", inputs, lambda: barrier_network(model))

    def _fit(self, model: Model, mesh: Mesh) -> Mesh:
        return fit_to_zones(model, mesh, self._monitor)

    def _refine(self, model: Model, mesh: Mesh) -> Mesh:
        from barrier_gui.cutting.grading import Grading

        return refine_mesh(mesh, Grading(model, mesh, self.network(model)), self._monitor)

    def _discretise(self, given: Ingredients, cutter: Cutter) -> Discretisation:
        match given.model.method:
            case "enriched":
                return enriched_method(given)
            case "plain":
                return condensed.plain_method(given)
            case "chords":
                facets = self.network(given.model).sealed
                return condensed.independent_chords_method(given, cutter, facets, self._monitor)
        return condensed.condensed_method(given)

    def _factorise(
        self,
        dimension: int,
        loads: int,
        matrix: sparse.csr_array,
        surrogate: Callable[[], sparse.csr_array],
        band: np.ndarray,
    ) -> Solve:
        if linear.is_worth_factorising(matrix.shape[0], dimension, loads):
            direct = self._memo.reuse("linear", "direct", linear.Direct)
            direct.prepare(matrix)
            return direct.solve
        multigrid = self._memo.reuse("linear", dimension, lambda: Multigrid(dimension))
        multigrid.monitor = self._monitor
        multigrid.prepare(matrix, surrogate(), band)
        return multigrid.solve

    def _guess(self, mesh: Mesh, method: Discretisation) -> np.ndarray | None:
        last = self._last_unknowns
        return last[1] if last and last[0] is mesh and len(last[1]) == len(method.load) else None

    @contextmanager
    def _stage(self, name: str) -> Iterator[None]:
        self._monitor.check()
        self._monitor.on_stage(name)
        start = time.perf_counter()
        yield
        self._seconds[name] = time.perf_counter() - start
