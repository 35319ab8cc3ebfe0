"""Factorises a matrix again after a local change, redoing only what the change reaches.

This is multifrontal LDLᵀ on a known pattern. Columns with the same rows below them form one dense
front, which hands its Schur complement to its parent. All fronts are kept, so a change costs only
the fronts that hold a changed entry, and their ancestors. qdldl would redo them all.
"""

from typing import Any

import numpy as np

from barrier_gui.runtime.kernels import kernel, subkernel


class PartialCholesky:
    """The fronts of one pattern, with the values that they were last factorised for."""

    def __init__(self, upper: Any, factor: Any, order: np.ndarray) -> None:
        """Takes the patterns of the matrix's upper triangle and of L, by columns, and L's order."""
        size, counts = len(order), np.diff(factor.indptr)
        parents = np.where(counts > 0, np.append(factor.indices, -1)[factor.indptr[:-1]], -1)
        continues = (parents[:-1] == np.arange(1, size)) & (counts[:-1] == counts[1:] + 1)
        firsts = np.flatnonzero(np.append(True, ~continues))
        widths, heights = np.diff(firsts, append=size), counts[firsts] + 1
        front_of = np.repeat(np.arange(len(firsts)), widths)

        # Each front's rows: its first column, and then all that L has below that.
        row_starts, owner = _starts(heights), np.repeat(np.arange(len(firsts)), heights)
        below = np.arange(len(owner)) - row_starts[owner]
        stored = np.append(factor.indices, 0)[factor.indptr[firsts][owner] + below - 1]
        rows = np.where(below == 0, firsts[owner], stored)

        def place(front: np.ndarray, row: np.ndarray) -> np.ndarray:
            return np.searchsorted(owner * size + rows, front * size + row) - row_starts[front]

        parent_column = parents[firsts + widths - 1]
        parent = np.where(parent_column >= 0, front_of[parent_column], len(firsts))
        children = np.argsort(parent, kind="stable")
        child_starts = _starts(np.bincount(parent, minlength=len(firsts) + 1))

        rank = np.argsort(order)
        ends = rank[upper.indices], rank[np.repeat(np.arange(size), np.diff(upper.indptr))]
        low, high = np.minimum(*ends), np.maximum(*ends)
        front = front_of[low]
        entries = np.argsort(front, kind="stable")
        slots = ((low - firsts[front]) * heights[front] + place(front, high))[entries]

        self._order = order
        self._fronts = _unsigned(widths, row_starts, _starts(heights.astype(np.int64) ** 2))
        self._rows = _unsigned(rows)[0]
        self._links = _unsigned(child_starts, children, place(parent[owner], rows).clip(min=0))
        self._entries = _unsigned(
            _starts(np.bincount(front, minlength=len(firsts))), entries, slots
        )
        self._values = np.full(len(entries), np.nan)
        self._storage = np.zeros(self._fronts[2][-1])

    def update(self, values: np.ndarray) -> None:
        """`values` are the upper triangle's, in the order of its pattern."""
        _factorise(self._storage, *self._fronts, *self._links, *self._entries, self._values, values)
        self._values = values

    def solve(self, load: np.ndarray) -> np.ndarray:
        """u in LDLᵀ u = load; both are (unknowns,), or both (unknowns, loads)."""
        answer, ordered = np.empty_like(load), np.ascontiguousarray(load[self._order])
        substitute = _substitute if load.ndim == 1 else _substitute_columns
        answer[self._order] = substitute(self._storage, *self._fronts, self._rows, ordered)
        return answer


def _starts(counts: np.ndarray) -> np.ndarray:
    return np.append(0, np.cumsum(counts))


def _unsigned(*arrays: np.ndarray) -> tuple[np.ndarray, ...]:
    """Unsigned numbers spare the compiled loops a check for negative indices."""
    return tuple(array.astype(np.uint32) for array in arrays)


@kernel
def _factorise(
    storage: np.ndarray,
    widths: np.ndarray,
    row_starts: np.ndarray,
    offsets: np.ndarray,
    child_starts: np.ndarray,
    children: np.ndarray,
    in_parent: np.ndarray,
    entry_starts: np.ndarray,
    entries: np.ndarray,
    slots: np.ndarray,
    old_values: np.ndarray,
    values: np.ndarray,
) -> None:
    """A front is the upper triangle of a square: rows of DLᵀ, and then the Schur complement."""
    is_changed = np.zeros(len(widths), np.bool_)
    for front in range(len(widths)):
        for at in range(entry_starts[front], entry_starts[front + 1]):
            is_changed[front] |= values[entries[at]] != old_values[entries[at]]
        for at in range(child_starts[front], child_starts[front + 1]):
            is_changed[front] |= is_changed[children[at]]
        if not is_changed[front]:
            continue
        height = np.int64(row_starts[front + 1] - row_starts[front])
        square = storage[offsets[front] : offsets[front + 1]]
        for at in range(len(square)):
            square[at] = 0.0
        for at in range(entry_starts[front], entry_starts[front + 1]):
            square[slots[at]] = values[entries[at]]
        for at in range(child_starts[front], child_starts[front + 1]):
            child = children[at]
            places = in_parent[row_starts[child] : row_starts[child + 1]]
            for i in range(widths[child], len(places)):
                source = storage[offsets[child] + i * len(places) + i :]
                target, onward = square[places[i] * height :], places[i:]
                for j in range(len(onward)):
                    target[onward[j]] += source[j]
        _eliminate(square, height, np.int64(widths[front]))


@subkernel
def _eliminate(square: np.ndarray, height: int, width: int) -> None:
    for i in range(1, height):
        row, done = square[i * height + i : (i + 1) * height], min(i, width)
        # Two pivot rows at a time halve the passes over this one.
        for k in range(0, done, 2):
            second = min(k + 1, done - 1)
            one, other = square[k * height + i :], square[second * height + i :]
            factor = one[0] / square[k * height + k]
            other_factor = other[0] / square[second * height + second] if second > k else 0.0
            for j in range(len(row)):
                row[j] -= factor * one[j] + other_factor * other[j]


@kernel
def _substitute(
    storage: np.ndarray,
    widths: np.ndarray,
    row_starts: np.ndarray,
    offsets: np.ndarray,
    rows: np.ndarray,
    answer: np.ndarray,
) -> np.ndarray:
    for front in range(len(widths)):
        first, end = row_starts[front], row_starts[front + 1]
        for k in range(widths[front]):
            diagonal = offsets[front] + k * (np.int64(end - first) + 1)
            scaled = answer[rows[first + k]] / storage[diagonal]
            for at in range(first + k + 1, end):
                answer[rows[np.uint64(at)]] -= (
                    storage[np.uint64(diagonal + at - first - k)] * scaled
                )
    for front in range(len(widths) - 1, -1, -1):
        first, end = row_starts[front], row_starts[front + 1]
        for k in range(np.int64(widths[front]) - 1, -1, -1):
            diagonal = offsets[front] + k * (np.int64(end - first) + 1)
            excess = answer[rows[first + k]]
            for at in range(first + k + 1, end):
                excess -= (
                    storage[np.uint64(diagonal + at - first - k)] * answer[rows[np.uint64(at)]]
                )
            answer[rows[first + k]] = excess / storage[diagonal]
    return answer


@kernel
def _substitute_columns(
    storage: np.ndarray,
    widths: np.ndarray,
    row_starts: np.ndarray,
    offsets: np.ndarray,
    rows: np.ndarray,
    answers: np.ndarray,
) -> np.ndarray:
    """As `_substitute`, for many loads in one pass over the factors."""
    count = answers.shape[1]
    own = np.empty(count)
    for front in range(len(widths)):
        first, end = row_starts[front], row_starts[front + 1]
        for k in range(widths[front]):
            diagonal = offsets[front] + k * (np.int64(end - first) + 1)
            for j in range(count):
                own[j] = answers[rows[first + k], j] / storage[diagonal]
            for at in range(first + k + 1, end):
                other, factor = answers[rows[at]], storage[diagonal + at - first - k]
                for j in range(count):
                    other[j] -= factor * own[j]
    for front in range(len(widths) - 1, -1, -1):
        first, end = row_starts[front], row_starts[front + 1]
        for k in range(np.int64(widths[front]) - 1, -1, -1):
            diagonal = offsets[front] + k * (np.int64(end - first) + 1)
            for j in range(count):
                own[j] = answers[rows[first + k], j]
            for at in range(first + k + 1, end):
                other, factor = answers[rows[at]], storage[diagonal + at - first - k]
                for j in range(count):
                    own[j] -= factor * other[j]
            for j in range(count):
                answers[rows[first + k], j] = own[j] / storage[diagonal]
    return answers
