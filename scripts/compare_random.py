"""Compares the program with the reference solver on seeded random models.

    .venv/bin/python scripts/compare_random.py --first 2000 --cache FOLDER

It fails if a model is refused, if more than 1% of the answers that say "reached" are outside the
tolerance or any is outside twice that, or if a quick answer is far off without a warning. With
--sites the models have rivers, leakage, wells with a radius and water tables, and it also fails if
a budget does not close. With --runs those sites also have storage, and parts that change in time.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from reference.comparison import (
    compare,
    compare_layers,
    compare_run,
    compare_site,
    random_block,
    random_layers,
)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=2000, help="how many")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--tolerance", type=float, default=0.01)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the reference's answers")
    family = parser.add_mutually_exclusive_group()
    family.add_argument("--blocks", action="store_true", help="extrude those that allow it, to 3D")
    family.add_argument("--sites", action="store_true", help="models with rivers, leakage and more")
    family.add_argument("--layers", action="store_true", help="as thin layered sites")
    family.add_argument("--runs", action="store_true", help="sites with storage and schedules")
    options = parser.parse_args()
    tolerance, results, refused = options.tolerance, [], 0
    for seed in range(options.first, options.first + options.seeds):
        if options.blocks and random_block(seed) is None:
            continue
        if options.layers and random_layers(seed) is None:
            continue
        try:
            if options.layers:
                result = compare_layers(seed, tolerance, options.cache)
            elif options.runs:
                result = compare_run(seed, tolerance)
            elif options.sites:
                result = compare_site(seed, tolerance, options.cache)
            else:
                result = compare(seed, tolerance, options.cache, options.blocks)
        except Exception as error:
            print(f"Seed {seed} failed: {error!r}", flush=True)
            refused += 1
            continue
        results.append(result)
        if (
            result.error > tolerance
            or not result.reached
            or not result.does_budget_close
            or result.is_quick_answer_wrong_in_silence
        ):
            print(result, flush=True)

    errors = np.array([each.error for each in results if each.reached]) / tolerance
    far_off = [each for each in results if each.is_quick_answer_far_off]
    silent = sum(each.is_quick_answer_wrong_in_silence for each in results)
    print(
        f"{len(results) + refused:,} models: {refused} refused, and {len(errors):,} reached. "
        f"Of those, {np.sum(errors > 1)} are outside the tolerance; the median error is "
        f"{np.median(errors):.2f} of it, and the worst {errors.max():.2f}. "
        f"{len(far_off):,} quick answers are far off, {silent} of them without a warning; "
        f"{sum(bool(each.quick_warnings) for each in results):,} in all have a warning."
    )
    unbalanced = sum(not each.does_budget_close for each in results)
    if options.sites or options.runs:
        print(f"{unbalanced:,} have a budget that does not close.")
    is_inaccurate = np.mean(errors > 1) > 0.01 or errors.max() > 2
    return 1 if refused or silent or unbalanced or is_inaccurate else 0


if __name__ == "__main__":
    sys.exit(main())
