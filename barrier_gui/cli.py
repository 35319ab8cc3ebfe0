"""The command line: its arguments, and how failures become one line and an exit status."""

import argparse
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module, metadata
from pathlib import Path
from typing import NoReturn

from barrier_gui.commands.terminal import complain
from barrier_gui.files.atomic import describe_os_error
from barrier_gui.files.importing.drawing import Z_AXES, Ambiguity
from barrier_gui.files.importing.headings import LENGTH_UNITS, PROPERTIES
from barrier_gui.files.importing.numbers import DECIMAL_MARKS
from barrier_gui.files.importing.plan import PUMPING_SIGNS, TARGETS, Given
from barrier_gui.files.importing.raster_layers import RASTER_UNITS
from barrier_gui.files.importing.site_targets import SITE_PROPERTIES
from barrier_gui.files.reading import suggestion
from barrier_gui.model import ModelError, SolveError
from barrier_gui.model.limits import (
    MAX_NODES,
    MAX_REFINE,
    MAX_RUNS,
    MAX_SAMPLES,
    MAX_SEED,
    MAX_WORKERS,
)
from barrier_gui.model.values import as_number, as_positive, as_tolerance

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_COMMANDS = {
    "solve": "solve a model without a display, and write the results",
    "fit": "fit a model's uncertain values to its measurements",
    "ensemble": "solve a model many times over its uncertain values, and write the spread",
    "import": "put the faults, outlines, wells, rivers or raster of a file into a model",
    "examples": "list the bundled examples",
    "convergence": "reproduce the paper's convergence table",
}
_MODULES = {"import": "importing"}


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    command = words.pop(0) if words and words[0] in _COMMANDS else "window"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every console can print a name
    if command == "window" and len(words) > 1 and not words[0].startswith("-"):
        complain(f'"{words[0]}" is no command; {suggestion(words[0], _COMMANDS)}')
        return BAD_INPUT
    options = _parser(command).parse_args(_with_values_attached(words))
    try:
        module = import_module(f"barrier_gui.commands.{_MODULES.get(command, command)}")
        status = int(module.run(options))
        sys.stdout.flush()
    except Ambiguity as error:
        flag = "--" + error.option.replace("_", "-")
        choices = " or ".join(f'{flag} "{choice}"' for choice in error.choices[:20])
        complain(f"{error}. Settle it with {choices or flag}")
        return BAD_INPUT
    except ModelError as error:
        complain(str(error))
        return BAD_INPUT
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except OSError as error:
        complain(describe_os_error(error))
        return BAD_INPUT
    except SolveError as error:
        complain(str(error))
        return FAILED
    except MemoryError:
        complain("there is not enough memory; try a larger mesh size or less refinement")
        return FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    return status


def _with_values_attached(words: list[str]) -> list[str]:
    """argparse would take a value such as ``-,x,y`` or ``-1e-3`` for another flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[\d.,]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        complain(f"{message} (see {self.prog} --help)")
        self.exit(BAD_INPUT)


def _parser(command: str) -> _Parser:
    # Abbreviated flags would stop working whenever a flag is added.
    parser = _Parser(
        f"barrier-gui {command}", description=_COMMANDS.get(command), allow_abbrev=False
    )
    if command == "window":
        _add_window_arguments(parser)
    elif command == "solve":
        _add_solve_arguments(parser)
    elif command == "fit":
        _add_study_arguments(parser)
        parser.add_argument("--robust", action="store_true", help="give outliers little weight")
    elif command == "ensemble":
        _add_study_arguments(parser)
        _add_ensemble_arguments(parser)
    elif command == "import":
        _add_import_arguments(parser)
    elif command == "convergence":
        help = "stop at the mesh with N divisions a side (default: 321, the whole table)"
        parser.add_argument("--up-to", type=_whole(11, 321), default=321, metavar="N", help=help)
    return parser


def _add_window_arguments(parser: _Parser) -> None:
    parser.prog = "barrier-gui"
    parser.usage = "barrier-gui [FILE]\n       barrier-gui COMMAND ..."
    parser.description = "Darcy flow through faulted rock. Without a command, the window opens."
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "commands, each with its own --help:\n" + "\n".join(
        f"  {name:<13}{text}" for name, text in _COMMANDS.items()
    )
    help = "a model file, an example's name, or a file to import"
    parser.add_argument("file", nargs="?", metavar="FILE", help=help)
    parser.add_argument("--version", action="version", version=_version())


def _add_solve_arguments(parser: _Parser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="a model file, or the name of a bundled example")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the results")
    add("--mesh-size", type=_positive, metavar="H", help="the mean edge length")
    add(
        "--samples",
        type=_whole(1, MAX_SAMPLES),
        metavar="N",
        help="sample each probe at the midpoints of N equal pieces (default: the exact profile)",
    )
    add(
        "--tolerance",
        type=_tolerance,
        metavar="T",
        help="refine until the estimated error is below this share, such as 0.01",
    )
    add(
        "--max-nodes",
        type=_whole(1, MAX_NODES[2]),
        metavar="N",
        help="give up the tolerance at this many nodes",
    )
    add("--method", choices=("condensed", "enriched"), help="in place of the model's method")
    add(
        "--refine",
        type=_whole(0, MAX_REFINE),
        metavar="LEVELS",
        help="halve the mesh size this often towards tips, gaps and wells",
    )
    add("--figures", action="store_true", help="also write figures, contours and flow paths")


def _add_study_arguments(parser: _Parser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help='a model file with a list of "uncertain" values')
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the results")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--tolerance", type=_tolerance, metavar="T", help="in place of the model's tolerance")
    add("--quick", action="store_true", help="take the quick answer, whatever the tolerance")


def _add_ensemble_arguments(parser: _Parser) -> None:
    add = parser.add_argument
    add("--runs", required=True, type=_whole(1, MAX_RUNS), metavar="N", help="how many")
    add("--seed", type=_whole(0, MAX_SEED), default=0, metavar="S", help="(default: 0)")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--around", type=Path, metavar="FIT", help="draw from the intervals in this fit.json")
    add("--sweep", type=_whole(1, MAX_RUNS), metavar="K", help="vary only the Kth uncertain value")
    add = parser.add_mutually_exclusive_group().add_argument
    help = "on this machine (default: one for each core, up to 8)"
    add("--workers", type=_whole(1, MAX_WORKERS), metavar="N", help=help)
    add("--scheduler", metavar="ADDRESS", help="of your own Dask cluster, as in tcp://host:8786")


def _add_import_arguments(parser: _Parser) -> None:
    add = parser.add_argument
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="a table, a GIS layer, a drawing, a fracture network, a surface or a raster",
    )
    targets = tuple(dict.fromkeys([*TARGETS, *RASTER_UNITS]))
    add("--as", dest="target", required=True, choices=targets, help="what the file becomes")
    add("--aperture", type=_positive, metavar="A", help="in m, where no column gives one")
    add("--permeability", type=_positive, metavar="K", help="in m², where no column gives one")
    add(
        "--value",
        type=_given,
        action="append",
        default=[],
        metavar="PROPERTY=NUMBER",
        help='for wells, rivers and the like, where no column gives one, as in "resistance=2 d"',
    )
    add("--thickness", type=_positive, metavar="B", help="of a new 2D model, in m (default: 1)")
    add("--into", metavar="MODEL", help="a model file or an example (default: a new model)")
    add("--out", required=True, type=Path, metavar="MODEL", help="the model file to write")
    add = parser.add_argument_group("where the file leaves something open").add_argument
    add("--layer", metavar="NAME", help="the layer or sheet to read")
    add("--columns", metavar="LIST", help="a table's columns, such as id,x1,y1,x2,y2 or x,y,...")
    add(
        "--field",
        type=_field,
        action="append",
        default=[],
        metavar="PROPERTY=COLUMN",
        help=f"the column that gives one of {', '.join(PROPERTIES + SITE_PROPERTIES)}; "
        'no COLUMN for none. A unit may follow, as in "aperture=Width [mm]"',
    )
    add("--pumping", choices=PUMPING_SIGNS, help="the sign that pumping has in the file's rates")
    add("--unit", metavar="UNIT", help="of a raster's pixels, such as m/d or mm/yr")
    add("--band", type=_whole(1, 65_535), metavar="N", help="of a raster (default: 1)")
    add("--decimal", choices=DECIMAL_MARKS, help="the decimal mark")
    add("--encoding", metavar="NAME", help="of the text, such as cp1251")
    add("--crs", metavar="CRS", help="the file's coordinate system, such as EPSG:4326, or none")
    add("--length-unit", choices=tuple(LENGTH_UNITS), help="of the coordinates")
    add("--z-axis", choices=Z_AXES, help="which way z points: down for depths")


def _version() -> str:
    try:
        return f"barrier-gui {metadata.version('barrier-gui')}"
    except metadata.PackageNotFoundError:
        return "barrier-gui (not installed)"


def _positive(text: str) -> float:
    return _number(text, as_positive)


def _tolerance(text: str) -> float:
    return _number(text, as_tolerance)


def _number(text: str, check: Callable[[float, str], float]) -> float:
    try:
        return check(float(text), "")
    except ModelError as error:
        raise argparse.ArgumentTypeError(error.cause) from None
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.5 or 1e-14") from None


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
            cause = f"must be a whole number from {least} to {most:,}, not {text!r}"
            raise argparse.ArgumentTypeError(cause)
        return int(text)

    return parse


def _field(text: str) -> tuple[str, str]:
    role, sign, column = text.partition("=")
    if not sign or role not in (known := PROPERTIES + SITE_PROPERTIES):
        cause = f"must be PROPERTY=COLUMN, with one of {', '.join(known)}, not {text!r}"
        raise argparse.ArgumentTypeError(cause)
    return role, column


def _given(text: str) -> tuple[str, Given]:
    found = re.fullmatch(r"(\w+)= *([-+]?[\d.,]+(?:[eE][-+]?\d+)?) *\[?(.*?)\]? *", text)
    if not found or found[1] not in SITE_PROPERTIES:
        known = ", ".join(SITE_PROPERTIES)
        cause = f"must be PROPERTY=NUMBER and perhaps a unit, with one of {known}, not {text!r}"
        raise argparse.ArgumentTypeError(cause)
    return found[1], Given(_number(found[2], as_number), found[3])
