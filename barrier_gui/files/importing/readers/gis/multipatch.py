"""The surfaces of a multipatch, which GDAL gives in types of WKB that shapely does not know."""

import struct

_POINT, _LINE, _POLYGON, _MULTIPOLYGON, _COLLECTION = 1, 2, 3, 6, 7
# A polyhedral surface and a TIN are stored as a multipolygon is, and a triangle as a polygon.
_STORED_AS = {15: _MULTIPOLYGON, 16: _MULTIPOLYGON, 17: _POLYGON}
_HAS_Z = 0x80000000


def as_polygons(wkb: bytes) -> bytes:
    """The same geometry with polygons for its surfaces; unchanged if it has none."""
    if _header(wkb, 0)[2] not in (_COLLECTION, *_STORED_AS):
        return wkb
    data = bytearray(wkb)
    _relabel(data, 0)
    return bytes(data)


def _header(data: bytes | bytearray, start: int) -> tuple[str, int, int]:
    """The format of a whole number, the type's code, and that code without its z and m."""
    whole = "<I" if data[start] else ">I"
    (code,) = struct.unpack_from(whole, data, start + 1)
    return whole, code, (code & ~_HAS_Z) % 1000


def _relabel(data: bytearray, start: int) -> int:
    """Returns where the geometry that begins at `start` ends."""
    whole, code, kind = _header(data, start)
    plain = _STORED_AS.get(kind, kind)
    struct.pack_into(whole, data, start + 1, code - kind + plain)
    point_bytes = 8 * (3 if code & _HAS_Z else (2, 3, 3, 4)[code // 1000])
    if plain == _POINT:
        return start + 5 + point_bytes
    (count,), end = struct.unpack_from(whole, data, start + 5), start + 9
    if plain == _LINE:
        return end + count * point_bytes
    for _ in range(count):
        if plain == _POLYGON:
            end += 4 + point_bytes * struct.unpack_from(whole, data, end)[0]
        else:
            end = _relabel(data, end)
    return end
