"""Petrel's fault sticks, in Charisma's format: the sticks of each fault span one surface."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, ReadOptions
from barrier_gui.files.importing.numbers import is_number
from barrier_gui.files.importing.readers.records import count_of, point_of, records, words_of
from barrier_gui.files.importing.readers.triangles import add_faces
from barrier_gui.model import ModelError

_ROW = "INLINE-, inline, crossline, x, y, z, the fault's name and the stick's number"


def read_fault_sticks(drawing: Drawing, options: ReadOptions) -> None:
    faults: dict[str, dict[int, list[np.ndarray]]] = {}
    for place, line in records(drawing, options):
        words = next(csv.reader([line])) if re.match(r'\S+?-"?,', line) else words_of(line)
        if not faults and sum(map(is_number, words)) < 4 and "LINE-" not in line.upper():
            drawing.report.note("titles and comments were passed over", place)
        elif len(words) < 8:
            raise ModelError(place, f"has {len(words)} entries, and needs {_ROW}")
        else:
            sticks = faults.setdefault(" ".join(words[6:-1]).strip(), {})
            number = count_of(words[-1].strip(), place, "the stick")
            sticks.setdefault(number, []).append(point_of(words[3:], place))
    upward = _upward(drawing, options, [p for f in faults.values() for s in f.values() for p in s])
    for name, sticks in faults.items():
        place = f'fault "{name}"'
        if len(sticks) < 2:
            drawing.report.skip("a single stick, which spans no surface", place)
            continue
        lines = [np.array(sticks[number]) * (1, 1, upward) for number in sorted(sticks)]
        faces: list[np.ndarray] = []
        for one, other in pairwise(_same_way(_along_strike(drawing, lines, place))):
            faces += _strip(one, other)
        add_faces(drawing, place, faces, {"name": name})


def _upward(drawing: Drawing, options: ReadOptions, points: list[np.ndarray]) -> int:
    """The format says neither which way z points, nor whether it is a length."""
    if options.z_axis is not None:
        return 1
    is_depth = sum(point[2] for point in points) > 0
    cause = f"z was taken for {'depth' if is_depth else 'elevation'}, which the z axis setting can "
    drawing.report.add("warning", cause + "change. Sticks in travel time must be converted first")
    return -1 if is_depth else 1


def _along_strike(drawing: Drawing, sticks: list[np.ndarray], place: str) -> list[np.ndarray]:
    """Sticks are numbered as they were picked, and a later one often fills a gap."""
    centres = np.array([stick[:, :2].mean(axis=0) for stick in sticks])
    centres -= centres.mean(axis=0)
    order = np.argsort(centres @ np.linalg.svd(centres, full_matrices=False)[2][0])
    if _distances(centres[order])[-1] >= 0.99 * _distances(centres)[-1]:
        return sticks
    drawing.report.note("the sticks were put in order along the strike", place)
    return [sticks[position] for position in order]


def _same_way(sticks: list[np.ndarray]) -> Iterator[np.ndarray]:
    """A stick that was picked from its other end would twist the surface."""
    direction = np.zeros(3)
    for stick in sticks:
        turned = stick[::-1] if (stick[-1] - stick[0]) @ direction < 0 else stick
        direction = turned[-1] - turned[0] if len(stick) > 1 else direction
        yield turned


def _strip(one: np.ndarray, other: np.ndarray) -> Iterator[np.ndarray]:
    """Triangles between two sticks, advancing along both at the same pace."""
    shares = [along / (along[-1] or 1) for along in map(_distances, (one, other))]
    i = j = 0
    while i + 1 < len(one) or j + 1 < len(other):
        if j + 1 == len(other) or (i + 1 < len(one) and shares[0][i + 1] <= shares[1][j + 1]):
            yield np.array([one[i], other[j], one[i + 1]])
            i += 1
        else:
            yield np.array([one[i], other[j], other[j + 1]])
            j += 1


def _distances(points: np.ndarray) -> np.ndarray:
    return np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
