"""The bundled examples."""

from functools import cache
from pathlib import Path

from barrier_gui.files.model_file import read_model
from barrier_gui.files.reading import suggestion
from barrier_gui.files.resources import RESOURCES
from barrier_gui.model import Model, ModelError

# Each example's name, and its title in the menu.
EXAMPLES = {
    "convergence-a": "Example 1a: upright barrier, uniform rock",
    "convergence-b": "Example 1b: upright barrier, anisotropic rock",
    "convergence-c": "Example 1c: slanted barrier, uniform rock",
    "convergence-d": "Example 1d: slanted barrier, anisotropic rock",
    "single-vertical": "Example 2: one vertical barrier",
    "single-slanted": "Example 2: one slanted barrier",
    "regular": "Example 3: regular network",
    "complex-top-bottom": "Example 4: fractures and barriers, top to bottom",
    "complex-left-right": "Example 4: fractures and barriers, left to right",
    "synthetic": "Synthetic network of 63 barriers",
    "cube": "Example 6: nine barriers in a cube",
    "sheet-pile": "Seepage under a sheet pile",
    "well-beside-fault": "Pumping well beside a sealing fault",
    "pumping-test": "Pumping test beside a hidden fault",
    "valley": "Valley aquifer with a river, a fault and a well field",
    "dewatered-pit": "Dewatered pit inside sheet piles",
    "layered-site": "Two aquifers, a cut-off wall, a dipping fault and a well",
}

# Example 5's traces are third-party. Only its set-up ships.
REALISTIC = "realistic"
REALISTIC_SOURCE = (
    "The 63 traces are case 4 of Flemisch et al. (2018), Advances in Water Resources 111. They "
    "are published in the GitHub repository pmgbergen/porepy, as "
    "fracture_network_benchmark_2d_case_4.csv."
)
REALISTIC_APERTURE, REALISTIC_PERMEABILITY = 1e-2, 1e-18


@cache
def load_example(name: str) -> Model:
    return read_model(example_path(name))


def example_path(name: str) -> Path:
    if name == REALISTIC:
        command = (
            f"barrier-gui import FILE --as barriers --aperture {REALISTIC_APERTURE:g} "
            f"--permeability {REALISTIC_PERMEABILITY:g} --into {REALISTIC} --out MODEL"
        )
        raise ModelError(name, f"its traces do not ship. {REALISTIC_SOURCE} Then run: {command}")
    if name not in EXAMPLES:
        raise ModelError(name, f"is neither a file nor an example; {suggestion(name, EXAMPLES)}")
    return RESOURCES / "examples" / f"{name}.json"


def is_example_name(source: str | Path) -> bool:
    """True for a bare word that names no file, and so can only mean an example."""
    path = Path(source)
    return str(source) == path.stem and not path.is_file()


def load_model(source: str | Path) -> Model:
    """A model file, or the bundled example of that name. A file comes first."""
    return load_example(str(source)) if is_example_name(source) else read_model(source)


@cache
def realistic_setup() -> Model:
    """Example 5 without its barriers."""
    return read_model(RESOURCES / "examples" / f"{REALISTIC}-setup.json")
