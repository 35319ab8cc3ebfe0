"""Google Earth's KML and KMZ."""

import re
from xml.parsers import expat

import shapely

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, choose_layer
from barrier_gui.files.importing.readers.archive import member_names, open_archive
from barrier_gui.files.importing.readers.gis.layers import (
    GisFeature,
    add_features,
    read_features,
    scratch_file,
    usable_layers,
)
from barrier_gui.files.importing.readers.markup import NUMBER, not_xml, xml_text
from barrier_gui.model import ModelError

_POSITION = re.compile(rf"({NUMBER}),({NUMBER})(?:,{NUMBER})?", re.ASCII)
_NOT_READ = {
    "NetworkLink": "a link to another file, which is not followed",
    "GroundOverlay": "an image",
    "Model": "a 3D model",
}
_DISPLAY_FIELDS = (
    *("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility"),
    *("drawOrder", "icon", "snippet"),
)


def read_kml(drawing: Drawing, options: ReadOptions) -> None:
    _read(drawing, options, drawing.path.read_bytes())


def read_kmz(drawing: Drawing, options: ReadOptions) -> None:
    with open_archive(drawing.path) as archive:
        names = [name for name in member_names(archive) if name.lower().endswith(".kml")]
        if not names:
            raise ModelError("", "holds no KML file")
        main, *others = sorted(names, key=lambda name: "/" in name)
        for name in others:
            drawing.report.skip("a further KML file; unpack the KMZ to import it", f'"{name}"')
        data = archive.read(main)
    _read(drawing, options, data)


def _read(drawing: Drawing, options: ReadOptions, data: bytes) -> None:
    text = xml_text(drawing, options, data)
    placemarks = _check(drawing, text)
    if not placemarks:
        return
    with scratch_file(".kml") as copy:
        # GDAL knows the format by its first lines, which a long comment would fill.
        copy.write_text(text[text.find("<kml") :], encoding="utf-8")
        names = usable_layers(drawing, copy)
        folders = {name: read_features(drawing, copy, layer=name) for name in names}
    if (missing := placemarks - sum(map(len, folders.values()))) > 0:
        drawing.report.add("skipped", f"{missing:,} placemarks that could not be read")
    drawing.layers = [name for name, features in folders.items() if features]
    chosen = drawing.layers if options.layer is None else [choose_layer(drawing, options, "folder")]
    if len(chosen) > 1:
        drawing.report.note(f"all folders were read: {', '.join(chosen[:20])}")
    features = [
        _placemark(drawing, feature, f' of "{name}"' if len(chosen) > 1 else "")
        for name in chosen
        for feature in folders[name]
    ]
    add_features(drawing, options, features)


def _placemark(drawing: Drawing, feature: GisFeature, folder: str) -> GisFeature:
    place, given = feature.place + folder, feature.attributes
    if given.get("visibility") == 0:
        drawing.report.note("placemarks that are switched off were read too", place)
    # In any other mode the third number is ignored, or is a height above the ground.
    has_elevation = given.get("altitudeMode") == "absolute"
    geometry = feature.geometry if has_elevation else shapely.force_2d(feature.geometry)
    attributes = {
        key: value
        for key, value in given.items()
        if value is not None and key not in _DISPLAY_FIELDS
    }
    return GisFeature(place, geometry, attributes, is_surface=False)


def _check(drawing: Drawing, text: str) -> int:
    """Counts the placemarks. GDAL would read a broken number as 0."""
    parser = expat.ParserCreate()  # without namespaces, which many files fail to declare
    tags: list[str] = []
    content: list[str] = []

    def start(tag: str, attributes: object) -> None:
        if not tags and tag != "kml":
            raise ModelError("", f"is not KML: it begins with <{tag[:40]}>, not <kml>")
        tags.append(tag)
        content.clear()
        if tag in _NOT_READ:
            drawing.report.skip(_NOT_READ[tag], f"line {parser.CurrentLineNumber}")

    def end(tag: str) -> None:
        lines = "".join(content).split("\n") if tag == "coordinates" else []
        for number, line in enumerate(lines, start=parser.CurrentLineNumber + 1 - len(lines)):
            for word in re.sub(r",[ \t]+", ",", line).split():
                found = _POSITION.fullmatch(word)
                if not found or abs(float(found[1])) > 360 or abs(float(found[2])) > 90:
                    cause = f'"{word[:60]}" is not a longitude, a latitude and perhaps a height'
                    raise ModelError(f"line {number}", cause)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = content.append
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise not_xml(error.lineno, error.code) from None
    return tags.count("Placemark")
