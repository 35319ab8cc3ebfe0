"""Pressure profiles along probes, as `resources/references/` stores them."""

import numpy as np
import shapely

_PIECES = 400


def profile(reference, probe):
    """Distance and pressure, (400, 2), at the midpoints of equal pieces of a probe."""
    line = shapely.LineString(probe["points"])
    distances = (np.arange(_PIECES) + 0.5) / _PIECES * line.length
    points = shapely.get_coordinates(shapely.line_interpolate_point(line, distances))
    return np.column_stack([distances, reference.pressure(points)])


def profile_errors(profiles, known):
    """Each profile's mean difference from the known one, over the range of all the known ones."""
    profiles, known = np.array(profiles)[..., 1], np.array(known)[..., 1]
    return np.abs(profiles - known).mean(axis=1) / np.ptp(known)


def read_profile(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)
