"""From a model to its solution, reusing each stage whose inputs have not changed."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import feature_facets
from barrier_gui.cutting.fractures import cut_fractures
from barrier_gui.cutting.gaps import Network, barrier_network
from barrier_gui.darcy import condensed, linear
from barrier_gui.darcy.boundary import Conditions
from barrier_gui.darcy.compartments import Solve, find_compartments, solve_pressure
from barrier_gui.darcy.discretisation import Discretisation, Ingredients
from barrier_gui.darcy.enriched import enriched_method
from barrier_gui.darcy.fields import Fields
from barrier_gui.darcy.ground import Ground
from barrier_gui.darcy.loads import LoadBuilder
from barrier_gui.darcy.memo import Memo
from barrier_gui.darcy.multigrid import Multigrid
from barrier_gui.darcy.notices import balance_notices, probe_notices, solve_notices
from barrier_gui.darcy.preparation import prepare_kernels
from barrier_gui.darcy.solution import Solution
from barrier_gui.darcy.stiffness import Assembler
from barrier_gui.meshing import MeshPlan, Monitor
from barrier_gui.meshing.bisection import refine_mesh
from barrier_gui.meshing.generate import generate_mesh
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.model import Model, Units
from barrier_gui.model.thin_zones import thin_zones


def solve(model: Model, monitor: Monitor | None = None) -> Solution:
    return Solver().solve(model, monitor)


class Solver:
    """Remembers the last result of each stage. Use it from one thread at a time."""

    def __init__(self) -> None:
        self._memo = Memo()
        self._monitor = Monitor()
        self._seconds: dict[str, float] = {}
        self._last_unknowns: tuple[Mesh, np.ndarray] | None = None

    def mesh(self, model: Model, monitor: Monitor | None = None) -> Mesh:
        self._monitor, self._seconds = monitor or Monitor(), {}
        plan = MeshPlan.of(model)
        if monitor is not None:
            prepare_kernels(monitor)
        with self._stage("meshing"):
            mesh = self._memo.reuse("mesh", plan, lambda: generate_mesh(plan, self._monitor))
            if model.mesh.refine == 0:
                self._memo.forget("refined")
                return mesh
            foci = (
                [(each.points, each.triangles) for each in model.barriers],
                [(each.points, each.triangles) for each in model.fractures],
                [well.point for well in model.wells],
                model.boundaries,
                [zone.region for zone in thin_zones(model).values()],
            )
            inputs = mesh, model.mesh.refine, model.snap, foci
            return self._memo.reuse("refined", inputs, lambda: self._refine(model, mesh))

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
        with self._stage("cutting"):
            network = self._network(model)
            cutter = self._memo.reuse("cutter", mesh, lambda: Cutter(mesh))
            cuts = cutter.cut(network.sealed, self._monitor)
            fracture_facets = feature_facets(model.fractures, mesh.origin, model.span)
            fractures = cut_fractures(cutter, cuts, fracture_facets)

        with self._stage("assembling"):
            assembler = self._memo.reuse("assembler", mesh, lambda: Assembler(mesh))
            inputs = mesh, model.domain, model.boundaries
            conditions = self._memo.reuse("conditions", inputs, lambda: Conditions(model, mesh))
            contacts = conditions.contacts(cuts)
            builder = LoadBuilder(model, cuts)
            inflows, well_rates = builder.add_inflows(conditions, contacts), builder.add_wells()
            ground = Ground(model, cutter, network.sealed, cuts, self._memo, self._monitor)
            source_totals = (
                builder.add_sources(ground.source_parcels()) if model.sources else np.empty(0)
            )
            if model.manufactured:
                source_totals = np.append(source_totals, builder.add_manufactured_source())
            in_cells, in_subregions = ground.mobility()
            entries = self._memo.reuse(
                "entries", in_cells, lambda: assembler.cell_entries(in_cells.energy)
            )
            given = Ingredients(
                model, cuts, fractures, assembler, in_cells, in_subregions, entries, builder.loads
            )
            method = self._discretise(given, cutter)
            held = conditions.hold(given, contacts, method)

        with self._stage("solving"):
            unknowns, leaving = solve_pressure(
                method,
                held,
                find_compartments(given, method),
                lambda is_known: self._factorise(mesh, method, is_known),
                self._guess(mesh, method),
            )
            self._last_unknowns = mesh, unknowns

        with self._stage("recovering"):
            flows = held.share * leaving[held.unknown] * model.thickness
            entering, leaving = (
                np.bincount(held.entry, (sign * flows).clip(min=0), len(inflows))
                + (-sign * inflows).clip(min=0)
                for sign in (-1, 1)
            )
            notices = solve_notices(given, method, network, fracture_facets, conditions, held)
            gains = np.concatenate([entering, -leaving, well_rates, source_totals])
            return Solution(
                model=model,
                fields=Fields.recover(given, method, unknowns),
                facets={"barriers": network.sealed, "fractures": fracture_facets},
                unknowns=len(unknowns),
                entering=tuple(entering.tolist()),
                leaving=tuple(leaving.tolist()),
                well_rates=tuple(well_rates.tolist()),
                source_totals=tuple(source_totals.tolist()),
                notices=balance_notices(gains) + notices,
                seconds=self._seconds,
            )

    def _network(self, model: Model) -> Network:
        shapes = [(barrier.points, barrier.triangles) for barrier in model.barriers]
        inputs = model.domain, model.mesh_size, model.snap, shapes
        return self._memo.reuse("network", inputs, lambda: barrier_network(model))

    def _refine(self, model: Model, mesh: Mesh) -> Mesh:
        from barrier_gui.cutting.grading import Grading

        return refine_mesh(mesh, Grading(model, mesh, self._network(model)), self._monitor)

    def _discretise(self, given: Ingredients, cutter: Cutter) -> Discretisation:
        match given.model.method:
            case "enriched":
                return enriched_method(given)
            case "plain":
                return condensed.plain_method(given)
            case "chords":
                facets = self._network(given.model).sealed
                return condensed.independent_chords_method(given, cutter, facets, self._monitor)
        return condensed.condensed_method(given)

    def _factorise(self, mesh: Mesh, method: Discretisation, is_known: np.ndarray) -> Solve:
        matrix = linear.without_unknowns(method.matrix, is_known)
        if linear.is_worth_factorising(len(is_known), mesh.dimension):
            direct = self._memo.reuse("linear", "direct", linear.Direct)
            direct.prepare(matrix)
            return direct.solve
        multigrid = self._memo.reuse("linear", mesh.dimension, lambda: Multigrid(mesh.dimension))
        multigrid.monitor = self._monitor
        if method.surrogate is None:
            multigrid.prepare(matrix, matrix, method.band)
        else:
            surrogate = linear.without_unknowns(method.surrogate, is_known)
            multigrid.prepare(matrix, surrogate, method.band)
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
