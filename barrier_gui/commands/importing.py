"""`barrier-gui import`"""

from argparse import Namespace

from barrier_gui.commands.terminal import say
from barrier_gui.files.atomic import make_folder
from barrier_gui.files.examples import REALISTIC, is_example_name, load_model, realistic_setup
from barrier_gui.files.importing.drawing import ReadOptions
from barrier_gui.files.importing.formats import read_drawing
from barrier_gui.files.importing.merge import merge
from barrier_gui.files.importing.plan import ImportPlan, guess_fields, needed_values
from barrier_gui.files.model_file import write_model
from barrier_gui.model import Model, ModelError


def run(options: Namespace) -> int:
    into = None if options.into is None else _model_to_extend(options.into)
    how = ReadOptions(
        layer=options.layer,
        columns=options.columns,
        decimal=options.decimal,
        encoding=options.encoding,
        crs=options.crs,
        length_unit=options.length_unit,
        z_axis=options.z_axis,
        dimension=into.dimension if into else None,
    )
    drawing = read_drawing(options.file, how)
    if options.out.exists() and options.out.samefile(drawing.path):
        raise ModelError(options.file, "is also the --out file, and would be overwritten")
    given = options.target, options.aperture, options.permeability, dict(options.field)
    plan = ImportPlan(*given, trusts_fields=True)
    fields = guess_fields(drawing) | dict(plan.fields)
    for role in needed_values(plan.target):
        if getattr(plan, role) is None and not fields[role]:
            raise ModelError(options.file, f"no column gives the {role}, so --{role} is needed")
    imported = merge(drawing, plan, into)
    make_folder(options.out.parent)
    write_model(imported.model, options.out)
    say(f"Imported {imported.summary} from {drawing.path} into {options.out}")
    for notice in imported.notices:
        say(notice.text)
    return 0


def _model_to_extend(source: str) -> Model:
    is_setup = source == REALISTIC and is_example_name(source)
    return realistic_setup() if is_setup else load_model(source)
