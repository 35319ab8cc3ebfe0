"""Child processes, and starting without a console."""

import json
import sys

import pytest

from barrier_gui import cli, launcher
from barrier_gui.runtime import log_file

RUN_CHILD = """
from pathlib import Path
from barrier_gui.runtime import Monitor
from barrier_gui.runtime.child_process import run_child
Path("work").mkdir()
failure = run_child("barrier_gui.child", Path("work"), Monitor())
assert failure is None, failure
"""
CHILD = """
import json, os, fractions, barrier_gui, neighbour, from_pythonpath
found = [fractions.__file__, barrier_gui.__file__, os.environ["NUMBA_CACHE_DIR"]]
print(json.dumps(found))
"""


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    return log_file.log_path()


@pytest.fixture
def launch(log, monkeypatch):
    """Starts the program as pythonw does, and returns its status and its message boxes."""

    def run(*words):
        boxes = []
        with monkeypatch.context() as patch:
            patch.setattr(launcher, "_show_failure", boxes.append)
            patch.setattr(sys, "argv", ["barrier-gui-window", *map(str, words)])
            for stream in ("stdin", "stdout", "stderr"):
                patch.setattr(sys, stream, None)
            return launcher.main(), boxes

    return run


def test_a_child_finds_what_its_parent_does_and_the_standard_library_first(
    python, package_copy, tmp_path
):
    (package_copy / "barrier_gui" / "child.py").write_text(CHILD)
    (package_copy / "neighbour.py").touch()
    (tmp_path / "extra").mkdir()
    (tmp_path / "extra" / "from_pythonpath.py").touch()
    # As in a real site-packages, the backports come after the standard library for the parent.
    backports = f"""
import barrier_gui, pathlib
sys.path.append(sys.path.pop(0))
for name in ("pathlib", "fractions"):
    pathlib.Path({str(package_copy)!r}, name + ".py").write_text("raise SystemExit('a backport')")
"""
    python(backports + RUN_CHILD, package_copy, PYTHONPATH="extra", NUMBA_CACHE_DIR="cache")
    standard, package, cache = json.loads((tmp_path / "work" / "log.txt").read_text())
    assert not standard.startswith(str(package_copy)) and package.startswith(str(package_copy))
    assert cache == str(tmp_path / "cache")


def test_without_a_console_a_model_is_solved_with_a_child_mesher(launch, log, tmp_path):
    assert launch("solve", "cube", "--mesh-size", 0.3, "--out", tmp_path / "out") == (0, [])
    assert "summary.json" in log.read_text(encoding="utf-8")


@pytest.mark.parametrize("word", ["absent.json", "--absent"])
def test_without_a_console_a_refusal_opens_a_box(launch, word):
    status, (box,) = launch(word)
    assert status == 2 and word in box


def test_without_a_console_a_crash_is_logged_and_opens_a_box(launch, log, monkeypatch):
    monkeypatch.setattr(cli, "main", lambda: 1 / 0)
    status, (box,) = launch()
    assert status == 1 and "ZeroDivisionError" in box and str(log) in box
    assert "Traceback" in log.read_text()


def test_a_full_log_is_set_aside(log):
    for _ in range(3):
        with log_file.open_log() as output:
            output.write("x" * 600_000)
    assert sorted(path.stat().st_size for path in log.parent.iterdir()) == [600_000, 1_200_000]
