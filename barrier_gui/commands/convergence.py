"""`barrier-gui convergence`"""

from argparse import Namespace

from barrier_gui.analysis.norms import PAPER_ERRORS, exact_errors, manufactured_model
from barrier_gui.commands.progress import compile_kernels
from barrier_gui.commands.terminal import complain, say
from barrier_gui.darcy import solve

TOLERANCE = 0.05
_TITLES = ("continuous pressure", "recovered pressure", "velocity")


def run(options: Namespace) -> int:
    compile_kernels()
    say("L2 errors on the paper's Example 1")
    say(" " * 9 + "".join(f"{title:>30}" for title in _TITLES))
    say("case    N" + f"{'ours':>12}{'paper':>10}{'off by':>8}" * len(_TITLES))
    departures = []
    for case, rows in PAPER_ERRORS.items():
        for divisions in [count for count in rows if count <= options.up_to]:
            errors = exact_errors(solve(manufactured_model(case, divisions)))
            line = f"{case:>4}{divisions:>5}"
            for ours, paper in zip(errors, rows[divisions], strict=True):
                departures.append(abs(ours / paper - 1))
                line += f"{ours:>12.2e}{paper:>10.2e}{ours / paper - 1:>+8.1%}"
            say(line)
    agreeing = sum(departure <= TOLERANCE for departure in departures)
    verdict = f"{agreeing} of {len(departures)} errors are within {TOLERANCE:.0%} of the paper's"
    if agreeing < len(departures):
        complain(f"only {verdict}")
        return 1
    say(f"{verdict}; the largest departure is {max(departures):.1%}.")
    return 0
