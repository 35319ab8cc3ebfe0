"""Finds equal rows, and boxes that overlap, in time that grows only with their number."""

import numpy as np

from barrier_gui.runtime.kernels import kernel, subkernel

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio
_HALF = np.uint64(32)


def first_equal_rows(values: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """For each row of `values` (n, k), the first that equals it and has the same owner."""
    return _first_equal_rows((values + 0.0).view(np.uint64), owners.astype(np.uint64))


def overlapping_boxes(
    these: np.ndarray, those: np.ndarray, margin: float | np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of simplices, each given by its corners, whose bounding boxes are within `margin`.

    The pairs are in the order of `these`, each of which may have its own margin.
    """
    grown, others = _boxes(np.array(these, float), np.zeros(len(these)) + margin), np.array(those)
    pairs = _overlapping(grown, _boxes(others.astype(float, copy=False), np.zeros(len(those))))
    return pairs[0::2], pairs[1::2]


@kernel
def _first_equal_rows(bits: np.ndarray, owners: np.ndarray) -> np.ndarray:
    size = 2
    while size < 2 * len(bits):
        size *= 2
    slots, first = np.full(size, -1, np.int64), np.empty(len(bits), np.int64)
    for row in range(len(bits)):
        code = owners[row]
        for column in range(bits.shape[1]):
            code = (code ^ (code >> _HALF) ^ bits[row, column]) * _MIXER
        slot = np.int64(((code ^ (code >> _HALF)) * _MIXER) >> _HALF) & (size - 1)
        while slots[slot] >= 0:
            is_equal = owners[slots[slot]] == owners[row]
            for column in range(bits.shape[1]):
                is_equal &= bits[slots[slot], column] == bits[row, column]
            if is_equal:
                break
            slot = (slot + 1) & (size - 1)
        if slots[slot] < 0:
            slots[slot] = row
        first[row] = slots[slot]
    return first


@kernel
def _boxes(corners: np.ndarray, margins: np.ndarray) -> np.ndarray:
    """(n, 2, d): the lowest and the highest corner of each."""
    boxes = np.empty((len(corners), 2, corners.shape[2]))
    for row in range(len(corners)):
        for axis in range(corners.shape[2]):
            low = high = corners[row, 0, axis]
            for k in range(1, corners.shape[1]):
                low, high = min(low, corners[row, k, axis]), max(high, corners[row, k, axis])
            boxes[row, 0, axis], boxes[row, 1, axis] = low - margins[row], high + margins[row]
    return boxes


@subkernel
def _squares(
    boxes: np.ndarray, row: int, grid: tuple[float, float, float], count: int
) -> tuple[int, int, int, int]:
    """The first and the last column that a box covers, and its first and last row."""
    left, bottom, scale = grid
    return (
        int(min(max((boxes[row, 0, 0] - left) * scale, 0.0), count - 1.0)),
        int(min(max((boxes[row, 1, 0] - left) * scale, 0.0), count - 1.0)),
        int(min(max((boxes[row, 0, 1] - bottom) * scale, 0.0), count - 1.0)),
        int(min(max((boxes[row, 1, 1] - bottom) * scale, 0.0), count - 1.0)),
    )


@kernel
def _overlapping(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    """Files `those` under the squares of a grid in plan, and looks each of `these` up there."""
    left, bottom, right, top, widths = np.inf, np.inf, -np.inf, -np.inf, 0.0
    for row in range(len(those)):
        left, right = min(left, those[row, 0, 0]), max(right, those[row, 1, 0])
        bottom, top = min(bottom, those[row, 0, 1]), max(top, those[row, 1, 1])
        widths += max(those[row, 1, 0] - those[row, 0, 0], those[row, 1, 1] - those[row, 0, 1])
    span = max(right - left, top - bottom, 1e-300)
    # A square is no smaller than the mean box, or large boxes would each fill very many.
    count = 1 + int(min(len(those) ** 0.5, len(those) * span / max(widths, 1e-300)))
    grid = left, bottom, count / span

    starts = np.zeros(count * count + 2, np.int64)
    for row in range(len(those)):
        first_x, last_x, first_y, last_y = _squares(those, row, grid, count)
        for y in range(first_y, last_y + 1):
            for x in range(first_x, last_x + 1):
                starts[y * count + x + 2] += 1
    for square in range(2, len(starts)):
        starts[square] += starts[square - 1]
    filed = np.empty((starts[-1], 3), np.int64)
    for row in range(len(those)):
        first_x, last_x, first_y, last_y = _squares(those, row, grid, count)
        for y in range(first_y, last_y + 1):
            for x in range(first_x, last_x + 1):
                at = starts[y * count + x + 1]
                filed[at, 0], filed[at, 1], filed[at, 2] = row, first_x, first_y
                starts[y * count + x + 1] += 1

    pairs = [0][:0]
    for one in range(len(these) if len(those) else 0):
        first_x, last_x, first_y, last_y = _squares(these, one, grid, count)
        for y in range(first_y, last_y + 1):
            for x in range(first_x, last_x + 1):
                for at in range(starts[y * count + x], starts[y * count + x + 1]):
                    other = filed[at, 0]
                    # Two boxes may share several squares; only the first of them counts.
                    meets = (x == max(first_x, filed[at, 1])) & (y == max(first_y, filed[at, 2]))
                    for axis in range(these.shape[2]):
                        meets &= these[one, 0, axis] <= those[other, 1, axis]
                        meets &= those[other, 0, axis] <= these[one, 1, axis]
                    if meets:
                        pairs.append(one)
                        pairs.append(other)
    return np.array(pairs)
