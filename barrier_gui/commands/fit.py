"""`barrier-gui fit`"""

from argparse import Namespace
from dataclasses import replace

from barrier_gui.commands.progress import compile_kernels, shown_progress
from barrier_gui.commands.terminal import say
from barrier_gui.files.atomic import make_folder
from barrier_gui.files.examples import load_model
from barrier_gui.files.reading import naming_file
from barrier_gui.meshing.plan import MeshPlan
from barrier_gui.model import Model, SolveError
from barrier_gui.uncertainty.fits.measurements import require_fittable


def run(options: Namespace) -> int:
    given = load_model(options.model)
    model = at_chosen_accuracy(given, options)
    with naming_file(options.model):
        require_fittable(model)
        MeshPlan.of(model)  # refuses a mesh that cannot be made
    make_folder(options.out)

    # The solver takes a second to load, which bad input need not wait for.
    from barrier_gui.uncertainty.fits.files import write_fit
    from barrier_gui.uncertainty.fits.fitting import fit

    compile_kernels()
    try:
        with naming_file(options.model), shown_progress() as monitor:
            found = fit(model, options.robust, monitor)
    except SolveError as error:
        raise SolveError(f"{options.model}: {error}") from error
    names = write_fit(found, given.tolerance, options.out)
    for number in range(len(found.values)):
        say(found.statement(number))
    say(found.summary)
    for warning in found.warnings:
        say(f"Warning: {warning}")
    say(f"Wrote {', '.join(names)} in {options.out}")
    return 0


def at_chosen_accuracy(model: Model, options: Namespace) -> Model:
    return replace(model, tolerance=None if options.quick else options.tolerance or model.tolerance)
