"""`barrier-gui solve`"""

from argparse import Namespace
from dataclasses import replace

from barrier_gui.commands.progress import compile_kernels
from barrier_gui.commands.terminal import say
from barrier_gui.files.atomic import make_folder
from barrier_gui.files.examples import load_model
from barrier_gui.files.reading import naming_file
from barrier_gui.files.results_folder import refuse_to_overwrite_measurements
from barrier_gui.meshing.plan import MeshPlan
from barrier_gui.model import Model, SolveError


def run(options: Namespace) -> int:
    model = _overridden(load_model(options.model), options)
    with naming_file(options.model):
        model.require_level()
        MeshPlan.of(model)  # refuses a mesh that cannot be made
    make_folder(options.out)
    refuse_to_overwrite_measurements(model, options.out)

    # The solver takes a second to load, which bad input need not wait for.
    from barrier_gui.commands.solve_summary import say_summary
    from barrier_gui.darcy import solve
    from barrier_gui.files.results import write_results
    from barrier_gui.scenes.report.site_tables import write_river_profile

    compile_kernels()
    try:
        with naming_file(options.model):
            solution = solve(model)
    except SolveError as error:
        raise SolveError(f"{options.model}: {error}") from error
    written = [options.out / f"river-{i + 1}.csv" for i in range(len(model.rivers))]
    for position, path in enumerate(written):
        write_river_profile(solution, position, path)
    try:
        if options.figures:
            from barrier_gui.scenes.report.files import write_figures

            with naming_file(options.model):
                written += write_figures(solution, options.out)
    finally:  # a figure that fails must not cost the numbers
        summary = write_results(solution, options.out, options.samples, written)
    say_summary(model.name or options.model, solution, summary)
    say(f"Wrote {', '.join(summary['files'])} in {options.out}")
    return 0


def _overridden(model: Model, options: Namespace) -> Model:
    mesh = replace(
        model.mesh,
        size=options.mesh_size or model.mesh.size,
        refine=model.mesh.refine if options.refine is None else options.refine,
        max_nodes=options.max_nodes or model.mesh.max_nodes,
    )
    # A script that names a method or a refinement gets just that.
    is_by_hand = options.method is not None or options.refine is not None
    if is_by_hand and options.tolerance:
        say("Note: a tolerance chooses its own method and refinement.")
    tolerance = options.tolerance or (None if is_by_hand else model.tolerance)
    return replace(model, mesh=mesh, method=options.method or model.method, tolerance=tolerance)
