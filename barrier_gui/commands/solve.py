"""`barrier-gui solve`"""

from argparse import Namespace
from dataclasses import replace

from barrier_gui.commands.progress import compile_kernels
from barrier_gui.commands.terminal import say
from barrier_gui.files.atomic import make_folder
from barrier_gui.files.examples import load_model
from barrier_gui.files.reading import naming_file
from barrier_gui.meshing.plan import MeshPlan
from barrier_gui.model import Model, Notice, PartRef, SolveError, format_share
from barrier_gui.model.notices import group_notices

_MOST_OF_A_KIND = 3


def run(options: Namespace) -> int:
    model = _overridden(load_model(options.model), options)
    with naming_file(options.model):
        model.require_level()
        MeshPlan.of(model)  # refuses a mesh that cannot be made
    make_folder(options.out)

    # The solver takes a second to load, which bad input need not wait for.
    from barrier_gui.darcy import solve
    from barrier_gui.files.results import write_results

    compile_kernels()
    try:
        with naming_file(options.model):
            solution = solve(model)
    except SolveError as error:
        raise SolveError(f"{options.model}: {error}") from error
    written = write_results(solution, options.out, options.samples)
    if options.figures:
        from barrier_gui.scenes.report.files import write_figures

        with naming_file(options.model):
            written += write_figures(solution, options.out)

    mesh, flow = solution.mesh, model.quantities.flow
    say(
        f"{model.name or options.model}: {len(mesh.points):,} nodes, {len(mesh.cells):,} cells, "
        f"{len(solution.cuts.cells):,} cut; {solution.unknowns:,} unknowns, "
        f"{solution.model.method} method, {sum(solution.seconds.values()):.2f} s"
    )
    if (estimate := solution.error) is not None:
        say(
            f"The tolerance of {format_share(model.tolerance or 0)} was "
            f"{'reached' if estimate.reached else 'not reached'}. Estimated errors: flow "
            f"{format_share(estimate.flow)}, {model.quantities.pressure.name.lower()} "
            f"{format_share(estimate.pressure)}"
        )
    for position, term in enumerate(solution.budget.of("boundaries")):
        label = model.label(PartRef("boundaries", position))
        both = f" ({flow.format(term.entering, 6)} in, {flow.format(term.leaving, 6)} out)"
        net = flow.format(solution.outflow[position], 6)
        say(f"Outflow through {label}: {net}{both if term.entering and term.leaving else ''}")
    _say_warnings(solution.notices)
    say(f"Wrote {', '.join(path.name for path in written)} in {options.out}")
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


def _say_warnings(notices: tuple[Notice, ...]) -> None:
    """The worst few of each kind."""
    for group in group_notices(notices):
        shown = group.notices[:_MOST_OF_A_KIND]
        for notice in shown:
            say(f"Warning: {notice.text}")
        if more := group.count - sum(notice.places for notice in shown):
            say(f"{group.title}: {more:,} more; see summary.json.")
