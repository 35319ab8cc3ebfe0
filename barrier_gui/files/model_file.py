"""The model file: JSON whose keys are the fields of `Model` and its parts."""

import json
import os
from collections.abc import Callable
from dataclasses import MISSING, Field, fields, replace
from functools import cache
from pathlib import Path
from reprlib import repr as brief
from typing import Any

from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.example_rasters import own_copy
from barrier_gui.files.reading import naming_file, read_unicode, suggestion
from barrier_gui.model import (
    KINDS,
    Aquifer,
    Background,
    Box,
    Extent,
    Layer,
    MeshSettings,
    Model,
    ModelError,
    Polygon,
    Raster,
    Region,
    Timing,
    Uncertain,
    Units,
)
from barrier_gui.model.display import SCALED_FIELDS, Display, FieldScale, Page
from barrier_gui.model.limits import MAX_FEATURES
from barrier_gui.model.parts import SCHEDULED_KEYS
from barrier_gui.model.raster_uses import with_rasters
from barrier_gui.model.series import as_series, is_series, split_at_zero
from barrier_gui.model.values import as_list

VERSION = 1
_SETTINGS = {
    "mesh": MeshSettings,
    "units": Units,
    "background": Background,
    "aquifer": Aquifer,
    "display": Display,
    "time": Timing,
}
# The objects within each class of object, by their keys.
_NESTED: dict[type, dict[str, type]] = {
    Display: {"figure": Page} | dict.fromkeys(SCALED_FIELDS, FieldScale)
}
_LISTS: dict[str, type] = {"layers": Layer, "uncertain": Uncertain}
_LISTS |= {collection: kind.part_class for collection, kind in KINDS.items()}
_REGION_KEYS = ("box", "polygon", "holes")


def read_model(path: str | Path) -> Model:
    """Raises ModelError, which names the file, the place and the cause, or OSError."""
    path = Path(path)
    with naming_file(path):
        model = parse_model(read_unicode(path))
    return _with_paths(model, lambda each: os.path.normpath(path.absolute().parent / each))


def write_model(model: Model, path: str | Path) -> None:
    """Raises OSError, and then leaves any old file as it was."""
    folder = Path(path).absolute().parent
    with atomic_path(path) as temporary:
        model = _with_paths(model, lambda each: _relative_path(own_copy(each, folder), folder))
        temporary.write_text(format_model(model), encoding="utf-8", newline="\n")


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_JsonObject)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ModelError(place, f"is not valid JSON: {_json_fault(error)}") from None
    except (RecursionError, ValueError):
        raise ModelError("", "is nested too deeply, or holds a number of absurd length") from None


def parse_model(text: str) -> Model:
    document = parse_json(text)
    _check_version(document)
    values = _checked_keys(document, ("version", *_fields(Model)))
    del values["version"]
    if "domain" in values:
        values["domain"] = _read_part(None, values["domain"], "domain")
    for key in [key for key in values if key in _SETTINGS]:
        values[key] = _read_part(_SETTINGS[key], values[key], key)
    for key in [key for key in values if key in _LISTS]:
        entries = as_list(values[key], key, "objects")
        if len(entries) > MAX_FEATURES:
            raise ModelError(key, f"{len(entries):,} entries exceed the limit of {MAX_FEATURES:,}")
        values[key] = [_read_part(_LISTS[key], x, f"{key}[{i}]") for i, x in enumerate(entries)]
    return _build(Model, values)


def format_model(model: Model) -> str:
    """One part a line, so that the file diffs well. Defaults are left out."""
    lines = [f'  "version": {VERSION}']
    for key, value in _given_values(model).items():
        if key in _LISTS:
            entries = ",\n".join(f"    {_to_json(part)}" for part in value)
            lines.append(f'  "{key}": [\n{entries}\n  ]')
        else:
            lines.append(f'  "{key}": {_to_json(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


class _JsonObject(dict[str, Any]):
    """Remembers a repeated key, of which `json` would keep the last value in silence."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__()
        self.repeated: str | None = None
        for key, value in pairs:
            if key in self:
                self.repeated = key
            self[key] = value


def _json_fault(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not after:
        return "the file ends too soon"
    if before.endswith(",") and after[0] in "]}":
        return f"remove the comma before the closing {after[0]}"
    if after.startswith(("//", "/*", "#")):
        return 'JSON has no comments; "description" can hold notes'
    return f"{error.msg.lower().removesuffix(' at')} at {brief(after.splitlines()[0])}"


def _check_version(document: Any) -> None:
    if not isinstance(document, dict):
        raise ModelError("", 'is not a model file, which is an object with "version" and "domain"')
    if "version" not in document:
        if "features" in document or "coordinates" in document:
            raise ModelError("", "is GeoJSON, not a model file: import it instead")
        _checked_keys(document, ("version", *_fields(Model)))
        raise ModelError("version", f'is missing: add "version": {VERSION}')
    version = document["version"]
    if type(version) in (int, float) and version > VERSION:
        cause = f"the file has version {brief(version)}, newer than this program's {VERSION}"
        raise ModelError("version", f"{cause}: update Barrier GUI to open it")
    if type(version) not in (int, float) or version != VERSION:
        raise ModelError("version", f"must be {VERSION}, not {brief(version)}")


@cache
def _fields(cls: type) -> dict[str, Field[Any]]:
    return {field.name: field for field in fields(cls)}


def _checked_keys(value: Any, known: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(value, _JsonObject):
        raise ModelError("", f"must be an object in braces, not {brief(value)}")
    for key in value:
        if key not in known:
            raise ModelError("", f"unknown key {json.dumps(key[:60])}; {suggestion(key, known)}")
    if value.repeated is not None:
        raise ModelError(value.repeated, "is given twice; keep one")
    return dict(value)


def _read_part(cls: type | None, value: Any, place: str) -> Any:
    """One part of a model; with no `cls`, a bare region."""
    try:
        if cls is None:
            return _read_region(_checked_keys(value, _REGION_KEYS))
        keys = tuple(key for key in _fields(cls) if key != "region")
        has_region = "region" in _fields(cls)
        values = _checked_keys(value, keys + _REGION_KEYS * has_region)
        if has_region:
            shape = {key: values.pop(key) for key in _REGION_KEYS if key in values}
            if shape or _default(_fields(cls)["region"]) is MISSING:
                values["region"] = _read_region(shape)
        elif "box" in values:
            values["box"] = _read_box(values["box"])
        return _build(cls, _with_series_apart(cls, values))
    except ModelError as error:
        raise error.within(place) from None


def _with_series_apart(cls: type, values: dict[str, Any]) -> dict[str, Any]:
    """A list of [time, value] may stand in place of a number. The part keeps the two apart."""
    own = next((key for key in ("schedule", "series") if key in _fields(cls)), None)
    for key in [key for key in SCHEDULED_KEYS if own and is_series(values.get(key))]:
        if own in values:
            raise ModelError(key, f"is a list of times, and so is {own}; keep one")
        series = as_series(values.pop(key), key)
        if own == "series":
            values[own] = series
        else:
            values[key], values["schedule"] = split_at_zero(
                series, None if key == "pressure" else 0.0
            )
    return values


def _with_series_in_place(values: dict[str, Any]) -> dict[str, Any]:
    if "series" in values:
        values["pressure"] = values.pop("series")
    elif "schedule" in values and values.get("rate") == 0:
        values["rate"] = values.pop("schedule")
    return values


def _read_region(values: dict[str, Any]) -> Region:
    if ("box" in values) == ("polygon" in values):
        raise ModelError("", "needs exactly one of box and polygon")
    if "polygon" in values:
        return Polygon(values["polygon"], values.get("holes", ()))
    if "holes" in values:
        raise ModelError("holes", "need a polygon; give the box as its four corners")
    return _read_box(values["box"])


def _read_box(value: Any) -> Box:
    corners = as_list(value, "box", "two opposite corners")
    if len(corners) != 2:
        raise ModelError("box", f"must have two opposite corners, not {len(corners)} entries")
    return Box(*corners)


def _build(cls: type, values: dict[str, Any]) -> Any:
    for key, field in _fields(cls).items():
        if key not in values and _default(field) is MISSING:
            raise ModelError(key, "is missing")
    for key, value in values.items():
        if isinstance(value, _JsonObject) and "Raster" in str(_fields(cls)[key].type):
            values[key] = _read_part(Raster, value, key)
        elif key == "extent" and value is not None:
            values[key] = _read_part(Extent, value, key)
        elif key in _NESTED.get(cls, ()):
            values[key] = _read_part(_NESTED[cls][key], value, key)
    return cls(**values)


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _given_values(part: Any) -> dict[str, Any]:
    """The keys and values of a part, its name first."""
    if isinstance(part, Box):
        return {"box": (part.low, part.high)}
    if isinstance(part, Polygon):
        return {"polygon": part.points} | ({"holes": part.holes} if part.holes else {})
    values: dict[str, Any] = {}
    cls: type = type(part)
    for key, field in _fields(cls).items():
        if (value := getattr(part, key)) != _default(field):
            values |= _given_values(value) if key in ("region", "box") else {key: value}
    values = _with_series_in_place(values)
    return {key: values[key] for key in ("name", "description") if key in values} | values


def _to_json(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, tuple):
        return f"[{', '.join(map(_to_json, value))}]"
    if isinstance(value, str | int):
        return json.dumps(value, ensure_ascii=False)
    pairs = (f'"{key}": {_to_json(entry)}' for key, entry in _given_values(value).items())
    return f"{{{', '.join(pairs)}}}"


def _with_paths(model: Model, change: Callable[[str], str]) -> Model:
    """Applies `change` to the path of each file that the model refers to."""
    if model.background is not None:
        image = replace(model.background, path=change(model.background.path))
        model = replace(model, background=image)
    return with_rasters(model, lambda each: replace(each, raster=change(each.raster)))


def _relative_path(path: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path
