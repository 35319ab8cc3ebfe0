"""Print the profile error that Check accuracy reports beside the true one, for each benchmark.

Usage: check_the_check.py [--seeds N] [--budget NAME] [MODEL ...]
A model is a file or a bundled example that has reference profiles.
"""

import argparse
import time
from dataclasses import replace

from barrier_gui.analysis.accuracy import BUDGETS, check_accuracy
from barrier_gui.analysis.profiles import profile_error, sampled_profile
from barrier_gui.darcy import solve
from barrier_gui.files.examples import EXAMPLES, load_model, reference_profiles

_FACTOR = 1.5


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--budget", choices=BUDGETS, default="standard")
    arguments = parser.parse_args()
    print("| Case | Seed | True | Reported | Ratio | Check's nodes | Seconds |")
    print("|---|---|---|---|---|---|---|")
    holds = True
    for name in arguments.models or EXAMPLES:
        model = load_model(name)
        references = reference_profiles(model)
        if not references and arguments.models:
            parser.error(f"{name} is not one of the benchmarks")
        for seed in range(arguments.seeds if references else 0):
            solution = solve(replace(model, mesh=replace(model.mesh, seed=seed)))
            found = [
                sampled_profile(solution, model.probes[position].points, len(distance)).recovered
                for position, (distance, _) in references.items()
            ]
            true = profile_error(found, [pressure for _, pressure in references.values()])
            start = time.perf_counter()
            accuracy = check_accuracy(solution, BUDGETS[arguments.budget][model.dimension])
            seconds, reported = time.perf_counter() - start, accuracy.error.profile or 0.0
            holds &= 1 / _FACTOR <= reported / true <= _FACTOR
            print(
                f"| {model.name} | {seed} | {true:.3%} | {reported:.3%} | {reported / true:.2f} "
                f"| {len(accuracy.reference.mesh.points):,} | {seconds:.1f} |",
                flush=True,
            )
    return 0 if holds else 1


if __name__ == "__main__":
    raise SystemExit(main())
