import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import barrier_gui


@pytest.fixture
def python(tmp_path):
    """Runs a script in a new process in `tmp_path`, and returns what it printed.

    Keywords are environment variables, and None removes one.
    """

    def run(script, root=Path(barrier_gui.__file__).parents[1], **variables):
        environment = {**os.environ, "PYTHONPATH": None, **variables}
        done = subprocess.run(
            [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(root)!r})\n{script}"],
            cwd=tmp_path,
            env={name: str(value) for name, value in environment.items() if value is not None},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run


@pytest.fixture
def package_copy(tmp_path):
    """A folder with a second installation of the same code."""
    root = tmp_path / "site-packages"
    shutil.copytree(
        Path(barrier_gui.__file__).parent, root / "barrier_gui", copy_function=shutil.copy
    )
    return root
