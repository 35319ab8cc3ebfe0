"""`barrier-gui solve`"""

import sys
from argparse import Namespace
from dataclasses import replace

from barrier_gui.commands.terminal import say
from barrier_gui.files.atomic import make_folder
from barrier_gui.files.examples import load_model
from barrier_gui.files.reading import naming_file
from barrier_gui.meshing import MeshPlan, Monitor
from barrier_gui.model import Model, PartRef, SolveError

_MOST_WARNINGS = 10


def run(options: Namespace) -> int:
    model = _overridden(load_model(options.model), options)
    with naming_file(options.model):
        model.require_pressure_boundary()
        MeshPlan.of(model)  # refuses a mesh beyond the limit
    make_folder(options.out)

    # The solver takes a second to load, which bad input need not wait for.
    from barrier_gui.darcy import solve
    from barrier_gui.files.results import write_results

    try:
        with naming_file(options.model):
            solution = solve(model, Monitor(on_stage=_explain_first_run))
    except SolveError as error:
        raise SolveError(f"{options.model}: {error}") from error
    written = write_results(solution, options.out, options.samples)
    if options.figures:
        from barrier_gui.scenes.figures import write_figures

        with naming_file(options.model):
            written += write_figures(solution, options.out)

    mesh, warnings = solution.mesh, solution.warnings
    say(
        f"{model.name or options.model}: {len(mesh.points):,} nodes, {len(mesh.cells):,} cells, "
        f"{len(solution.cuts.cells):,} cut; {solution.unknowns:,} unknowns, {model.method} method, "
        f"{sum(solution.seconds.values()):.2f} s"
    )
    for position, outflow in enumerate(solution.outflow):
        label = model.label(PartRef("boundaries", position))
        say(f"Outflow through {label}: {model.quantities.flow.format(outflow, 6)}")
    for text in warnings[:_MOST_WARNINGS]:
        say(f"Warning: {text}")
    if len(warnings) > _MOST_WARNINGS:
        say(f"{len(warnings) - _MOST_WARNINGS:,} more warnings are in summary.json.")
    say(f"Wrote {', '.join(path.name for path in written)} in {options.out}")
    return 0


def _overridden(model: Model, options: Namespace) -> Model:
    mesh = replace(
        model.mesh,
        size=options.mesh_size or model.mesh.size,
        refine=model.mesh.refine if options.refine is None else options.refine,
    )
    return replace(model, mesh=mesh, method=options.method or model.method)


def _explain_first_run(stage: str) -> None:
    if stage == "preparing" and sys.stderr.isatty():
        print("Compiling the solver, on this first run only…", file=sys.stderr)
