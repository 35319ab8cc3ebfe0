"""Timing, memory, and the rows of the table."""

import resource
import statistics
import sys
import time
from collections.abc import Callable


def medians(runs: int, *works: Callable[[], object]) -> list[float]:
    """Takes the works in turn, so that a slow spell of the machine hits them alike."""
    seconds: list[list[float]] = [[] for _ in works]
    for _ in range(runs):
        for work, taken in zip(works, seconds, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in seconds]


def peak_bytes() -> int:
    """This process's peak. Its children start as copies of it, so the larger peak is taken."""
    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return peak if sys.platform == "darwin" else 1024 * peak


def ratio_row(
    work: str, ours: float, yardstick: float, most: float, peak: int, most_gigabytes: float = 0
) -> str:
    target = f"{most:g} ×" + (f", {most_gigabytes:g} GB" if most_gigabytes else "")
    is_met = ours <= most * yardstick and (not most_gigabytes or peak < most_gigabytes * 1e9)
    return row(
        work,
        f"{ours:.3g} s",
        f"{yardstick:.3g} s",
        f"{ours / yardstick:.2f} ×",
        target,
        is_met,
        peak,
    )


def limit_row(work: str, ours: float, most: float, peak: int) -> str:
    return row(work, f"{ours:.3g} s", "", "", f"{most:g} s", ours < most, peak)


def row(
    work: str, ours: str, yardstick: str, result: str, target: str, is_met: bool, peak: int
) -> str:
    target += "" if is_met else " **missed**"
    return f"| {work} | {ours} | {yardstick} | {result} | {target} | {peak / 1e9:.2f} GB |"
