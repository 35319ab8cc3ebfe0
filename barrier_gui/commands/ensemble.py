"""`barrier-gui ensemble`"""

from argparse import Namespace

from barrier_gui.commands.fit import at_chosen_accuracy
from barrier_gui.commands.progress import shown_progress
from barrier_gui.commands.terminal import say
from barrier_gui.files.examples import load_model
from barrier_gui.files.reading import naming_file
from barrier_gui.meshing.plan import MeshPlan
from barrier_gui.model import SolveError
from barrier_gui.uncertainty.ensembles.design import drawn_design, swept_design
from barrier_gui.uncertainty.ensembles.ensemble import run_ensemble
from barrier_gui.uncertainty.ensembles.files import SUMMARY, file_names
from barrier_gui.uncertainty.fits.files import read_fitted_values

_MOST_SAID = 12  # outcomes


def run(options: Namespace) -> int:
    model = at_chosen_accuracy(load_model(options.model), options)
    around = options.around and read_fitted_values(options.around)
    with naming_file(options.model):
        if options.sweep is None:
            design = drawn_design(model, options.runs, options.seed, around)
        else:
            design = swept_design(model, options.runs, options.sweep - 1)
        MeshPlan.of(model)  # refuses a mesh that cannot be made
    resuming = f"The runs that have ended are kept in {options.out}; the same command resumes."
    try:
        with shown_progress() as monitor:
            found = run_ensemble(design, options.out, options.scheduler, options.workers, monitor)
    except (KeyboardInterrupt, SolveError):
        say(resuming)
        raise
    if not found.solved:
        raise SolveError(f"{options.model}: every run failed. Run 1: {found.failed[0].failure}")
    say(f"{model.name or options.model}: {found.description}")
    varying = [number for number in range(len(found.layout.outcomes)) if found.varies(number)]
    for number in varying[:_MOST_SAID]:
        say(found.statement(number))
    if len(varying) > _MOST_SAID:
        say(f"{len(varying) - _MOST_SAID:,} more are in {SUMMARY}")
    for warning in found.warnings:
        say(f"Warning: {warning}")
    say(f"Wrote {', '.join(file_names(found))} in {options.out}")
    return 0
