"""Small files in other programs' formats, and ways to look at what was imported."""

import struct
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

from barrier_gui.model.facets import facet_indices

MISREAD = Path(__file__).parent / "fixtures" / "misread"
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Site</name>
<Folder><name>North</name><Placemark><name>Störung</name>
<LineString><coordinates>9,45,0
9,45.01,0</coordinates></LineString></Placemark></Folder>
<Folder><name>South</name><Placemark><name>B</name>
<LineString><coordinates>9.01,44.98 9.01,44.99</coordinates></LineString></Placemark>
<Placemark><name>Well</name><Point><coordinates>9,45</coordinates></Point></Placemark></Folder>
</Document></kml>
"""
GMT = """# @VGMT1.0 @GLINESTRING
# @Jp"+proj=utm +zone=32 +datum=WGS84"
# @Nname|aperture
# @Tstring|double
# FEATURE_DATA
>
# @D"Main fault"|0.125
500100 5300000

500120.5 5301000
>
# @DB|2
500600,5300000
500700,5301000
"""
FAB = """BEGIN FORMAT
  Format = Ascii
  Length_Unit = M
  No_Fractures = 1
END FORMAT
BEGIN PROPERTIES
  Prop1 = (Real*4) "Transmissivity"
  Prop2 = (Real*4) "Aperture"
END PROPERTIES
BEGIN FRACTURE
  1 3 1 1e-6 0.002
  1 0 0 0
  2 10.5 0 0
  3 0 0 10
  0 0 -1 0
END FRACTURE
"""
SVG = """<svg xmlns="http://www.w3.org/2000/svg" width="210mm" height="105mm" viewBox="0 0 200 100"
 xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape">
<marker id="arrow"><path d="M0 0L3 3"/></marker>
<g inkscape:groupmode="layer" inkscape:label="Faults" transform="translate(10,20) scale(2)">
<path inkscape:label="Störung" d="m 0,0 10,0 v 5.5 M 20,0 h 5"/><text>A</text></g>
<g inkscape:groupmode="layer" inkscape:label="Lens"><circle cx="50" cy="50" r="10"/></g>
<g style="display:none"><line id="old" x2="9" y2="9" style="display:inline"/></g>
</svg>
"""


def traces(result):
    return [barrier.points for barrier in result.model.barriers]


def told(result):
    return " ".join(notice.text for notice in result.notices)


def length(feature):
    return shapely.LineString(feature.points).length


def facing_area(feature):
    """The length of the summed area vectors: the area only if all triangles face one way."""
    a, b, c = np.array(feature.points)[facet_indices(feature)].swapaxes(0, 1)
    return np.linalg.norm(np.cross(b - a, c - a).sum(axis=0)) / 2


def zipped(path, members, compression=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return path


def write_layer(path, wkt, crs, kind="Unknown", **how):
    wkb = np.array([wkt if isinstance(wkt, bytes) else shapely.from_wkt(wkt).wkb], object)
    pyogrio.raw.write(str(path), wkb, [], [], geometry_type=kind, crs=crs, **how)
    return path


def write_raster(path, bands, corner=(0, 800), pixel=(500, 400), **how):
    """A GeoTIFF whose upper left corner is at `corner`."""
    import rasterio

    count, height, width = bands.shape
    place = rasterio.Affine(pixel[0], 0, corner[0], 0, -pixel[1], corner[1])
    with rasterio.open(
        path, "w", "GTiff", width, height, count, None, place, bands.dtype, **how
    ) as file:
        file.write(bands)
    return path


def write_multipatch(path):
    """A gentle slope of 4 by 5 m, as a TIN of two triangles."""
    corners = np.array([[0, 0, -3], [4, 0, -3], [4, 4, 0], [0, 4, 0]], float)
    triangles = [
        struct.pack("<BIII", 1, 1017, 1, 4) + corners[ring].tobytes()
        for ring in ([0, 1, 2, 0], [0, 2, 3, 0])
    ]
    tin = struct.pack("<BII", 1, 1016, 2) + b"".join(triangles)
    return write_layer(path, tin, "EPSG:32632", layer_options={"SHPT": "MULTIPATCH"})
