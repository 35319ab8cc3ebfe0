"""Placing an image on the map.

A transform is a world file's six numbers A, D, B, E, C, F. The centre of the pixel in column i
and row j lies at (A i + B j + C, D i + E j + F).
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from barrier_gui.files.importing.numbers import parse_number
from barrier_gui.files.reading import check_size, decode, naming_file, unicode_encoding
from barrier_gui.model import Box, ModelError, Point
from barrier_gui.model.values import as_number

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".webp")


def world_file_names(image: Path) -> list[Path]:
    """For map.png: map.pgw, map.pngw and map.wld, in either case."""
    kind = image.suffix.lower().lstrip(".")
    endings = [f".{kind[:1]}{kind[-1:]}w", f".{kind}w", ".wld"]
    return [image.with_suffix(case) for ending in endings for case in (ending, ending.upper())]


def read_world_file(path: Path) -> tuple[float, ...]:
    with naming_file(path):
        check_size(path)
        data = path.read_bytes()
        words = decode(data, unicode_encoding(data)).split()
        if len(words) != 6:
            raise ModelError("", f"must hold six numbers, and has {len(words)} entries")
        numbers = []
        for position, word in enumerate(words, start=1):
            value = parse_number(word.replace(",", "."), "point", "")
            numbers.append(as_number(word if value is None else value, f"entry {position}"))
        if numbers[0] * numbers[3] == numbers[1] * numbers[2]:
            raise ModelError("", "gives the pixels no area")
    return tuple(numbers)


def two_point_transform(pixels: Sequence[Point], places: Sequence[Point]) -> tuple[float, ...]:
    """Shifts, scales and turns the image so that two (column, row) land on two places."""
    # As complex numbers, with the rows negated because they run downward.
    first, second = (complex(column, -row) for column, row in pixels)
    start, end = (complex(*place) for place in places)
    if first == second or start == end:
        raise ModelError("", "the two points must differ, both in the image and on the map")
    scale = (end - start) / (second - first)
    origin = start - scale * first
    return scale.real, scale.imag, scale.imag, -scale.real, origin.real, origin.imag


def to_map(transform: Sequence[float], pixels: Sequence[Point]) -> np.ndarray:
    return np.array(pixels) @ np.reshape(transform[:4], (2, 2)) + transform[4:]


def image_bounds(transform: Sequence[float], width: int, height: int) -> Box:
    corners = to_map(transform, [(i - 0.5, j - 0.5) for i in (0, width) for j in (0, height)])
    return Box(corners.min(axis=0).tolist(), corners.max(axis=0).tolist())
