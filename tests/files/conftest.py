import pytest

from barrier_gui.cli import main
from barrier_gui.files.importing.drawing import ReadOptions
from barrier_gui.files.importing.formats import read_drawing
from barrier_gui.files.importing.merge import merge
from barrier_gui.files.importing.plan import ImportPlan


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes, exactly as given, to a file of that name."""

    def save(content, name="traces.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def imported():
    """Imports a file with aperture 0.5 and permeability 0.25; keywords are reading options."""

    def run(path, target="barriers", into=None, plan=None, **options):
        how = ReadOptions(dimension=into and into.dimension, **options)
        return merge(read_drawing(path, how), plan or ImportPlan(target, 0.5, 0.25), into)

    return run


@pytest.fixture
def command(capsys):
    """Runs the command line in this process, and returns its status, output and errors."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run
