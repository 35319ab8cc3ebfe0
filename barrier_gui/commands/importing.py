"""`barrier-gui import`"""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

from barrier_gui.commands.terminal import say
from barrier_gui.files.atomic import make_folder
from barrier_gui.files.examples import REALISTIC, is_example_name, load_model, realistic_setup
from barrier_gui.files.importing.drawing import Drawing, LoosePoints, OnlyPoints, ReadOptions
from barrier_gui.files.importing.formats import is_raster, main_file, read_drawing
from barrier_gui.files.importing.merge import Imported, merge
from barrier_gui.files.importing.plan import (
    NEW_SITE,
    TARGETS,
    ImportPlan,
    NewModel,
    guess_fields,
    needed_values,
)
from barrier_gui.files.importing.raster_layers import RASTER_UNITS, RasterPlan, with_raster
from barrier_gui.files.importing.site_targets import SITE_TARGETS
from barrier_gui.files.importing.site_values import MissingValue, has_real_units
from barrier_gui.files.model_file import write_model
from barrier_gui.files.reading import naming_file
from barrier_gui.model import Model, ModelError


def run(options: Namespace) -> int:
    into = None if options.into is None else _model_to_extend(options.into)
    source = main_file(options.file)
    if options.out.exists() and source.exists() and options.out.samefile(source):
        raise ModelError(str(options.file), "is also the --out file, and would be overwritten")
    imported = (_import_raster if _takes_raster(options) else _import_shapes)(options, into)
    make_folder(options.out.parent)
    write_model(imported.model, options.out)
    say(f"Imported {imported.summary} from {source} into {options.out}")
    for notice in imported.notices:
        say(notice.text)
    for flag in _unused_flags(options, into):
        say(f"Warning: {flag}.")
    if into is None:
        say(_assumptions(imported.model, options))
    return 0


def _takes_raster(options: Namespace) -> bool:
    """Recharge can come from a raster or from areas."""
    may_be_shapes = options.target in TARGETS and not is_raster(options.file)
    return options.target in RASTER_UNITS and not may_be_shapes


def _import_raster(options: Namespace, into: Model | None) -> Imported:
    if into is None:
        raise ModelError(str(options.file), "a raster goes into an existing model: give --into")
    plan = RasterPlan(options.target, options.unit or "", options.band or 1)
    return with_raster(into, options.file, plan)[0]


def _import_shapes(options: Namespace, into: Model | None) -> Imported:
    drawing = _read(options, into)
    plan = ImportPlan(
        options.target,
        options.aperture,
        options.permeability,
        dict(options.field),
        trusts_fields=True,
        given=dict(options.value),
        pumping=options.pumping,
    )
    fields = guess_fields(drawing) | dict(plan.fields)
    new_model = NewModel()
    with naming_file(drawing.path):
        for role in needed_values(plan.target):
            if getattr(plan, role) is None and not fields[role]:
                raise ModelError("", f"no column gives the {role}, so --{role} is needed")
        if plan.target in SITE_TARGETS and has_real_units(drawing, plan):
            new_model = replace(NEW_SITE, follows_heads=True)
    plan = replace(plan, new_model=replace(new_model, thickness=options.thickness or 1.0))
    try:
        return merge(drawing, plan, into)
    except MissingValue as error:
        error.cause += f". Give one with --value {error.key}=NUMBER"
        if drawing.fields:
            error.cause += f", or choose a column with --field {error.key}=COLUMN"
        raise


def _read(options: Namespace, into: Model | None) -> Drawing:
    how = ReadOptions(
        layer=options.layer,
        columns=options.columns,
        decimal=options.decimal,
        encoding=options.encoding,
        crs=options.crs,
        length_unit=options.length_unit,
        z_axis=options.z_axis,
        dimension=into.dimension if into else None,
        target=options.target,
    )
    try:
        return read_drawing(options.file, how)
    except (LoosePoints, OnlyPoints) as error:
        flags = "with --as wells or --as observations"
        error.cause = error.cause.replace("as wells or observations", flags)
        raise


def _unused_flags(options: Namespace, into: Model | None) -> Iterator[str]:
    takes_raster = _takes_raster(options)
    is_site_part = options.target in SITE_TARGETS and not takes_raster
    for flag, is_used in {
        "aperture": not (is_site_part or takes_raster),
        "permeability": not (is_site_part or takes_raster),
        "unit": takes_raster,
        "band": takes_raster,
        "value": is_site_part,
        "pumping": options.target == "wells",
    }.items():
        if getattr(options, flag) and not is_used:
            yield f"--{flag} does not apply to this import, and was not used"
    if options.thickness and into is not None:
        yield "--thickness is for a new model, so this one keeps its own"


def _assumptions(model: Model, options: Namespace) -> str:
    units = model.quantities
    left, right = (units.pressure.format(cast(float, side.pressure)) for side in model.boundaries)
    first, last = (entry.side for entry in model.boundaries)
    text = (
        f"Note: the new model assumes a {units.permeability.name.lower()} of "
        f"{units.permeability.format(cast(float, model.permeability))}, and a "
        f"{units.pressure.name.lower()} of {left} on the {first} and {right} on the {last}."
    )
    if model.dimension == 2 and options.thickness is None:
        text += f" A thickness of {units.length.format(1)} was assumed; --thickness gives yours."
    return text


def _model_to_extend(source: str) -> Model:
    is_setup = source == REALISTIC and is_example_name(source)
    return realistic_setup() if is_setup else load_model(source)
