"""From a model to its solution, reusing each stage whose inputs have not changed."""

import copy
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CutCells
from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.facets import Facets, feature_facets
from barrier_gui.cutting.fitted_meshes import FittedFractures, fit_to_zones
from barrier_gui.cutting.fractures import cut_fractures, fractures_on_faces
from barrier_gui.cutting.gaps import FeatureNetwork
from barrier_gui.cutting.grading import Grading, changing_wells, graded_to_cones
from barrier_gui.cutting.moving_network import MovingNetwork
from barrier_gui.cutting.regions import Overlay, Parcels
from barrier_gui.darcy.assembly import mobility
from barrier_gui.darcy.assembly.aquifer import base_and_top, levels_in_cells, meshed_aquifer
from barrier_gui.darcy.assembly.boundary import BoundaryFacets
from barrier_gui.darcy.assembly.coefficients import Coefficients, coefficients_of
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.raster_means import permeability_in_cells
from barrier_gui.darcy.assembly.stiffness import Assembler
from barrier_gui.darcy.linear.choice import LinearSolver
from barrier_gui.darcy.memo import Memo
from barrier_gui.darcy.notices import geometric_notices, probe_notices
from barrier_gui.darcy.recovery import recover
from barrier_gui.darcy.results.solution import Solution
from barrier_gui.darcy.system.flow_system import FlowState, FlowSystem
from barrier_gui.darcy.system.steady import model_system, solve_steady
from barrier_gui.darcy.transient.history import QUICK_ERROR, History
from barrier_gui.darcy.transient.periods import LOADS
from barrier_gui.darcy.transient.verdict import run_solution
from barrier_gui.layers import layer_ranges, layered_solid, plan_of, surfaces_of
from barrier_gui.meshing.bisection import refine_mesh
from barrier_gui.meshing.extrusion import extruded_mesh, first_sublayers
from barrier_gui.meshing.generate import generate_mesh
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.plan import MeshPlan, unfollowed_zones
from barrier_gui.model import KINDS, Display, Model, Region, Units
from barrier_gui.model.point_sources import point_sources
from barrier_gui.model.timeline import soonest_measured_time
from barrier_gui.model.values import assign
from barrier_gui.rasters import Grid, model_grids
from barrier_gui.runtime import Monitor
from barrier_gui.runtime.compilation import prepare_kernels

_MOST_KEPT = 1024  # results for one mesh; nearly all are the near fields of wells


class Solver:
    """Solves by a model's own method and mesh, and ignores its tolerance.

    It remembers the last result of each stage, so use it from one thread at a time. `loads` is
    about how many loads each system will be solved for, and `seconds` what each stage has taken
    since the last mesh was asked for. If it `is_repeatable`, an answer does not depend on the
    models before it, to the last digit.
    """

    def __init__(
        self, loads: int = 1, monitor: Monitor | None = None, is_repeatable: bool = False
    ) -> None:
        self.seconds: dict[str, float] = {}
        self._loads, self._memo, self._monitor = loads, Memo(), monitor or Monitor()
        self._network, self._is_repeatable = MovingNetwork(not is_repeatable), is_repeatable
        self._last_unknowns: tuple[Mesh, np.ndarray] | None = None

    def solve(
        self, model: Model, monitor: Monitor | None = None, is_drag: bool = False
    ) -> Solution:
        """An edit that leaves the physics as it was, such as a moved probe, solves nothing.

        The step of a drag has no notices, which could not be read as they flash past.
        """
        model.require_level()
        grids = model_grids(model)
        mesh, physics = self.mesh(model, monitor), _physics_alone(model)
        solve = partial(self.solve_on, _unchecked(physics, units=model.units), mesh, is_drag)
        solution = self._memo.reuse("solution", (mesh, physics, grids, is_drag), solve)
        notices = () if is_drag else solution.notices + probe_notices(model, mesh)
        return replace(solution, model=model, notices=notices)

    def solve_on(self, model: Model, mesh: Mesh, is_drag: bool = False) -> Solution:
        """All stages after meshing: build the system, solve it for the model's loads, recover."""
        system = self.build(self.assembly_inputs(model, mesh))
        if model.time is not None:
            with self.stage("solving"):
                history = History(system, QUICK_ERROR)
            with self.stage("recovering"):
                solution = run_solution(history, has_notices=not is_drag)
            return replace(solution, seconds=dict(self.seconds))
        with ThreadPoolExecutor(1) as beside:  # factorising leaves a core, and the GIL, free
            find = partial(geometric_notices, system.inputs, system.method, is_adapted=False)
            found = None if is_drag else beside.submit(find)
            state = self.solve_for_model_loads(system)
        with self.stage("recovering"):
            solution = recover(system, state, False, not is_drag, found.result() if found else None)
        return replace(solution, seconds=dict(self.seconds))

    def base_mesh(self, model: Model, monitor: Monitor | None = None) -> Mesh:
        """The mesh of the domain alone; of a layered site, that of its outline."""
        self._monitor, self.seconds = monitor or Monitor(), {}
        plan = MeshPlan.of(model)
        if monitor is not None:
            prepare_kernels(monitor)
        with self.stage("meshing"):
            return self._memo.reuse("mesh", plan, partial(generate_mesh, plan, self._monitor))

    def mesh(self, model: Model, monitor: Monitor | None = None) -> Mesh:
        """The base mesh, fitted to zones, graded towards changing wells, and refined as asked."""
        if model.layers:
            solid, plan = layered_solid(model), self.mesh(plan_of(model), monitor)
            with self.stage("meshing"):
                layout = plan, solid, first_sublayers(model, solid)
                return self._memo.reuse("extruded", layout, partial(extruded_mesh, *layout))
        mesh = self.base_mesh(model, monitor)
        with self.stage("meshing"):
            if model.zones and not model.has_structured_mesh:
                outlines = mesh, model.boundaries, [zone.region for zone in model.zones]
                fit = partial(fit_to_zones, model, mesh, self._monitor)
                mesh = self._memo.reuse("fitted", outlines, fit)
            grade = partial(graded_to_cones, mesh, model, self._monitor)
            mesh = self._memo.reuse("graded", (mesh, changing_wells(model)), grade)
            if model.mesh.refine == 0:
                self._memo.forget("refined")
                return mesh
            foci = (
                [each.location for each in model.barriers],
                [each.location for each in model.fractures],
                point_sources(model).points.tolist(),
                model.boundaries,
            )
            inputs = mesh, model.mesh.refine, model.snap, foci
            return self._memo.reuse("refined", inputs, partial(self._refine, model, mesh))

    def barrier_network(self, model: Model) -> FeatureNetwork:
        """The barriers as facets, with their small gaps closed."""
        return self._network.of(model)

    def assembly_inputs(
        self, model: Model, mesh: Mesh, fitted: FittedFractures | None = None
    ) -> AssemblyInputs:
        """Cuts the mesh, and evaluates the coefficients. With `fitted`, it follows every zone."""
        reuse = self._memo.reuse
        with self.stage("cutting"):
            barriers = self.barrier_network(model)
            cutter = reuse("cutter", mesh, partial(Cutter, mesh))
            cuts = cutter.cut(barriers.sealed, self._monitor, layer_ranges(model, "barriers"))
            fracture_facets = feature_facets(
                surfaces_of(model, "fractures"), mesh.origin, model.span
            )
            unfitted = fitted.unfitted if fitted else fracture_facets
            near = (
                cutter.pairs(unfitted, layer_ranges(model, "fractures")) if len(unfitted) else None
            )
            fractures = cut_fractures(cutter, cuts, unfitted, near)
            if fitted:
                fractures = fractures.joined(fractures_on_faces(cuts, fitted.faces))
        with self.stage("assembling"):
            assembler, coefficients = (
                reuse("assembler", mesh, partial(Assembler, mesh)),
                coefficients_of(model),
            )
            straddles_zones = not fitted and bool(unfollowed_zones(model))
            on_mesh, grids = reuse("on mesh", mesh, partial(_kept_on, mesh)), model_grids(model)
            in_cells, in_subregions = self._mobility(
                coefficients, cutter, cuts, straddles_zones, on_mesh
            )
            aquifer = None
            if model.aquifer is not None:
                surfaces = base_and_top(model, grids)
                aquifer = meshed_aquifer(model, surfaces, on_mesh(levels_in_cells, surfaces))
            outline = mesh, model.domain, model.boundaries
            return AssemblyInputs(
                model=model,
                coefficients=coefficients,
                cutter=cutter,
                barriers=barriers,
                cuts=cuts,
                fracture_facets=fracture_facets,
                fractures=fractures,
                boundary=reuse("boundary", outline, partial(BoundaryFacets, model, mesh)),
                assembler=assembler,
                cell_mobility=in_cells,
                subregion_mobility=in_subregions,
                cell_entries=reuse("entries", in_cells, partial(assembler.cell_entries, in_cells)),
                parcels={
                    collection: self._parcels(model, collection, cutter, barriers.sealed, cuts)
                    for collection in ("sources", "leakage")
                    if getattr(model, collection) and not model.layers
                },
                grids=grids,
                aquifer=aquifer,
                on_mesh=on_mesh,
                is_fitted=fitted is not None,
                monitor=self._monitor,
            )

    def build(self, inputs: AssemblyInputs) -> FlowSystem:
        """The system of the model's method. It can be solved until the next one is built."""
        dimension = inputs.mesh.dimension
        with self.stage("assembling"):
            needs = (
                dimension,
                max(self._loads, LOADS if inputs.model.time else 1),
                self._is_repeatable,
            )
            linear = self._memo.reuse("linear", needs, partial(LinearSolver, *needs))
            return model_system(inputs, linear)

    def solve_for_model_loads(
        self, system: FlowSystem, guess: np.ndarray | None = None
    ) -> FlowState:
        """Without a `guess`, it starts from the last answer, if that had the same unknowns."""
        mesh, last = system.inputs.mesh, self._last_unknowns
        if (
            guess is None
            and last
            and last[0] is mesh
            and len(last[1]) == system.discretisation.size
        ):
            guess = last[1]
        with self.stage("solving"):
            state = solve_steady(system, guess)
        self._last_unknowns = None if self._is_repeatable else (mesh, state.unknowns)
        return state

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Reports a stage to the monitor, which may cancel it, and adds its time to `seconds`."""
        self._monitor.check()
        self._monitor.on_stage(name)
        start = time.perf_counter()
        yield
        self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start

    def _refine(self, model: Model, mesh: Mesh) -> Mesh:
        return refine_mesh(mesh, Grading(model, mesh, self.barrier_network(model)), self._monitor)

    def _mobility(
        self,
        coefficients: Coefficients,
        cutter: Cutter,
        cuts: CutCells,
        straddles_zones: bool,
        on_mesh: Callable[..., Any],
    ) -> tuple[np.ndarray, np.ndarray]:
        """In the cells, and in the subregions."""
        if coefficients.quadrature_order:
            integrate = partial(mobility.integrated_mobility, coefficients, cuts)
            return self._memo.reuse("mobility", (cuts, coefficients), integrate)

        def in_each_cell() -> np.ndarray:
            if cuts.mesh.prisms is not None:
                return mobility.mobility_in_layers(coefficients, cuts.mesh.prisms)
            if not (straddles_zones and coefficients.zones):
                if isinstance(coefficients.permeability, Grid):
                    rock = on_mesh(permeability_in_cells, coefficients.permeability).mean
                    return coefficients.mobility_with_rock(
                        cuts.mesh.centres + cuts.mesh.origin, rock
                    )
                return mobility.mobility_at_centres(coefficients, cuts.mesh)
            zones = self._overlay("zones", cutter, [zone.region for zone in coefficients.zones])
            return mobility.harmonic_mobility(coefficients, cuts.mesh, zones.parcels)

        in_cells = self._memo.reuse("mobility", (cuts.mesh, coefficients), in_each_cell)
        return in_cells, in_cells[cuts.subregion_cell]

    def _parcels(
        self, model: Model, collection: str, cutter: Cutter, barriers: Facets, cuts: CutCells
    ) -> Parcels:
        overlay = self._overlay(collection, cutter, [p.region for p in getattr(model, collection)])
        whole = overlay.parcels.where(cuts.rank.take(overlay.parcels.cell) == UNCUT)
        return whole.joined(overlay.within(barriers, cuts, self._monitor))

    def _overlay(self, name: str, cutter: Cutter, regions: list[Region | None]) -> Overlay:
        lay = partial(Overlay, cutter, regions, self._monitor)
        return self._memo.reuse(f"overlay of {name}", (cutter, regions), lay)


def _kept_on(mesh: Mesh) -> Callable[..., Any]:
    """See `AssemblyInputs.on_mesh`."""
    return lru_cache(_MOST_KEPT)(lambda function, *arguments: function(mesh, *arguments))


def _physics_alone(model: Model) -> Model:
    """The model without all that cannot change its solution."""
    # A notice stays true in the units that it was written in, but must have some if the model has.
    units = Units("none" if model.units.system == "none" else "pressure")
    emptied = dict.fromkeys((name for name, kind in KINDS.items() if not kind.changes_physics), ())
    mesh = replace(model.mesh, max_nodes=None)
    words = {"name": "", "description": "", "crs": model.crs if model.rasters else ""}
    unset = dict.fromkeys(("background", "tolerance", "travel_times"))
    emptied["uncertain"] = ()
    if model.time is not None:  # a measured time soon after a change sets how finely it is resolved
        soonest = (*model.time.report, *soonest_measured_time(model))
        model = _unchecked(model, time=replace(model.time, report=soonest))
    return _unchecked(model, mesh=mesh, units=units, display=Display(), **words, **unset, **emptied)


def _unchecked(model: Model, **changes: object) -> Model:
    """`replace`, for changes that cannot make a model invalid. Checking visits every part."""
    changed = copy.copy(model)
    assign(changed, **changes)
    return changed
