"""Keeps a long run of alike notices readable."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from barrier_gui.model import Notice

_MOST_LISTED = 50  # notices of one kind; one more stands for the rest
REMEDY = "Solve to a tolerance (Accuracy, or --tolerance)."


def listed(rows: Iterable[int], describe: Callable[[int], Notice]) -> list[Notice]:
    """A notice for each of the first rows, and one that counts the rest. Put the worst first."""
    rows = list(rows)
    notices = [describe(int(row)) for row in rows[: _MOST_LISTED + 1]]
    if len(rows) > _MOST_LISTED + 1:
        more = len(rows) - len(notices)
        text = f"{notices[-1].text} The same holds in {more:,} more places, which are not listed."
        notices[-1] = replace(notices[-1], text=text, places=1 + more)
    return notices
