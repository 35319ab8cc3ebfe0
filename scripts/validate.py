"""Measures the figures in docs/validation.md, and fails if one misses its limit.

    .venv/bin/python scripts/validate.py [WORD ...]

With words, only the checks that have one of them in their title are run. Those that need
third-party data are skipped without it.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from validation import aquifers, fits, paper, runs, tolerance


def main(words: list[str]) -> int:
    misses = 0
    checks = paper.CHECKS | tolerance.CHECKS | aquifers.CHECKS | runs.CHECKS | fits.CHECKS
    for title, check in checks.items():
        if words and not any(word in title for word in words):
            continue
        try:
            figures = list(check())
        except FileNotFoundError as absent:
            print(f"{title}: skipped; {absent}")
            continue
        for figure in figures:
            ends = dict.fromkeys(f"{pick(figure.values):.3g}" for pick in (min, max))
            verdict = "" if figure.holds else "  MISSED"
            print(f"{title}: {figure.name}: {' to '.join(ends)}{verdict}", flush=True)
            misses += not figure.holds
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
