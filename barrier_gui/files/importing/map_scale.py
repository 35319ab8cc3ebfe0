"""How far a map's metres are from true ones at the data, and a map on which they are close."""

from collections.abc import Iterator
from typing import Any

import numpy as np

STRETCH_TOLERANCE = 0.02
_SAMPLES = 50
_NEAR_ORIGIN = 1e5


def stretch(crs: Any, plan: np.ndarray) -> float:
    """The largest share by which a length at these points is too long or too short."""
    points = _sample(plan)
    here, *beside = (_degrees(crs, points + step) for step in ((0, 0), (1, 0), (0, 1)))
    steps = []
    for there in beside:
        bearing, _, metres = crs.get_geod().inv(*here.T.tolist(), *there.T.tolist())
        steps.append(
            np.multiply(metres, [np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
        )
    if not np.isfinite(steps).all():
        return np.inf
    # The singular values are the true lengths of a map's metre, in the two extreme directions.
    true_lengths = np.linalg.svd(np.transpose(steps), compute_uv=False)
    return float(np.abs(1 / np.maximum(true_lengths, 1e-30) - 1).max())


def is_mere_label(crs: Any, plan: np.ndarray) -> bool:
    """True for a site's own small numbers, saved under a system that is far from true there."""
    if not crs.is_projected or np.abs(plan).max() > _NEAR_ORIGIN:
        return False
    if crs.area_of_use is None:
        return stretch(crs, np.zeros((1, 2))) > STRETCH_TOLERANCE and _has_false_origin(crs)
    west, south, east, north = crs.area_of_use.bounds
    longitude, latitude = _degrees(crs, plan[:1])[0]
    return not (south <= latitude <= north and (longitude - west) % 360 <= (east - west) % 360.001)


def metric_system(source: Any, plan: np.ndarray) -> Any:
    """The source itself, if its metres are true and run east and north; else one that suits."""
    import pyproj

    if source.is_projected and _has_plain_axes(source):
        error = stretch(source, plan)
        if not STRETCH_TOLERANCE < error < np.inf or is_mere_label(source, plan):
            return source
    degrees = _degrees(source, np.vstack([plan[len(plan) // 2], _sample(plan)]))
    if not np.isfinite(degrees).all():
        return pyproj.CRS.from_epsg(32631)  # any will do: projecting names the stray shape
    errors = []
    for crs in _candidates(degrees):
        onto_map = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
        errors.append((stretch(crs, np.column_stack(onto_map.transform(*degrees.T.tolist()))), crs))
        if errors[0][0] <= STRETCH_TOLERANCE:
            break
    return min(errors, key=lambda pair: pair[0])[1]


def _candidates(degrees: np.ndarray) -> Iterator[Any]:
    """The first point's UTM zone; then maps for a tall, a round and a wide area."""
    import pyproj

    longitude, latitude = degrees[0]
    zone = int((longitude + 180) // 6) % 60 + 1
    yield pyproj.CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)
    eastward = (degrees[:, 0] - longitude + 180) % 360 - 180  # across the date line too
    longitude = round((longitude + (eastward.min() + eastward.max()) / 2 + 180) % 360 - 180, 1)
    latitude = round((degrees[:, 1].min() + degrees[:, 1].max()) / 2, 1)
    projections = {"Transverse Mercator": "tmerc", "Azimuthal equidistant": "aeqd"}
    if abs(latitude) < 1:
        projections["Mercator"] = "merc"
    elif abs(latitude) < 89:
        projections["Lambert conic"] = f"lcc +lat_1={latitude}"
    for title, words in projections.items():
        origin = 0 if words == "merc" else latitude
        crs = pyproj.CRS(f"+proj={words} +lat_0={origin} +lon_0={longitude} +datum=WGS84")
        name = f"{title} about longitude {longitude:g}, latitude {origin:g}"
        yield pyproj.CRS.from_json_dict(crs.to_json_dict() | {"name": name})


def _has_plain_axes(crs: Any) -> bool:
    """Both axes of a polar map are said to point north, or both south."""
    directions = {axis.direction for axis in crs.axis_info}
    are_metres = all(axis.unit_conversion_factor == 1 for axis in crs.axis_info)
    return are_metres and (directions == {"east", "north"} or len(directions) == 1)


def _has_false_origin(crs: Any) -> bool:
    parameters = (crs.source_crs if crs.is_bound else crs).coordinate_operation.params
    return any(abs(each.value) > _NEAR_ORIGIN for each in parameters)


def _sample(plan: np.ndarray) -> np.ndarray:
    """The outermost points, and a few of the others."""
    outermost = plan[[*plan.argmin(axis=0), *plan.argmax(axis=0)]]
    return np.vstack([outermost, plan[:: len(plan) // _SAMPLES + 1]])


def _degrees(crs: Any, plan: np.ndarray) -> np.ndarray:
    """Longitude from Greenwich and latitude, on the system's own datum."""
    import pyproj

    globe = crs.geodetic_crs
    angles = pyproj.Transformer.from_crs(crs, globe, always_xy=True).transform(*plan.T.tolist())
    meridian = globe.prime_meridian.longitude * globe.prime_meridian.unit_conversion_factor
    radians = np.column_stack(angles) * globe.axis_info[0].unit_conversion_factor
    return np.degrees(radians + np.array([meridian, 0]))
