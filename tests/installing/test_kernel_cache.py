"""Where compiled kernels are kept, and that the first run compiles all of them."""

import os
import sys
from pathlib import Path, PureWindowsPath

import platformdirs
import pytest

from barrier_gui.commands.progress import ProgressLine
from barrier_gui.runtime import Cancelled, Monitor, compilation
from barrier_gui.runtime import kernel_folder as cache
from barrier_gui.runtime.kernel_sources import PACKAGE, kernel_count

FOLDER = "from barrier_gui.runtime.kernel_folder import kernel_folder; print(kernel_folder())"
ONE_KERNEL = """
from barrier_gui.meshing.search import _interleave, np
assert _interleave(np.array([[1, 1]])) == [3]
print("loaded" if _interleave.stats.cache_hits else "compiled")
"""
EVERY_KIND_OF_SOLVE = """
from dataclasses import replace
from numba.core import event
import barrier_gui
from barrier_gui.darcy import Solver, solve_to_tolerance
from barrier_gui.darcy.linear import choice
from barrier_gui.model import Box, Zone

with event.install_recorder("numba:compile") as recorder:
    for name, limit in [("complex-left-right", 10**6), ("cube", 10**6), ("sheet-pile", 0)]:
        choice.DIRECT_LIMIT.update({2: limit, 3: limit})
        model, solver = barrier_gui.load(name), Solver()
        low, high = model.domain.bounds.low, model.domain.bounds.high
        zone = Zone(Box(low, tuple((2 * a + b) / 3 for a, b in zip(low, high))), model.permeability)
        mesh = replace(model.mesh, size=model.span / 6, refine=1, max_nodes=2000)
        model = replace(model, mesh=mesh, zones=(zone,), fractures=model.barriers[:1])
        for method in ("condensed", "enriched"):
            solver.solve(replace(model, method=method)).sample([low])
            solver.solve(replace(model, method=method, barriers=model.barriers[1:]))
        solve_to_tolerance(replace(model, tolerance=0.1))
print({each.data["dispatcher"].__name__ for _, each in recorder.buffer} or "nothing")
"""


@pytest.fixture
def choose_folder(tmp_path, monkeypatch):
    """`kernel_folder` as a new process would find it, with the user's cache in `tmp_path`."""

    def choose(numba_folder=""):
        monkeypatch.setattr("numba.config.CACHE_DIR", str(numba_folder))
        monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "user")
        return cache.kernel_folder.__wrapped__()

    return choose


def test_nothing_compiles_after_the_warm_up(python, tmp_path):
    compilation.prepare_kernels(Monitor())
    folder = cache.kernel_folder()
    assert cache.is_complete(folder)
    # Only the warm-up's own files count, and not what other tests have compiled since.
    listed = cache._marker(folder).read_text().split()
    assert len({name.partition("-")[0] for name in listed}) == kernel_count()
    for name in listed:
        cache.store(tmp_path / folder.name / name, (folder / name).read_bytes())
    assert python(EVERY_KIND_OF_SOLVE, NUMBA_CACHE_DIR=tmp_path) == "nothing"


def test_every_kernel_lies_where_the_cache_looks_for_changes():
    sources = [path.read_bytes() for path in PACKAGE.rglob("*.py")]
    assert sum(source.count(b"\n@kernel") for source in sources) == kernel_count()


def test_paths_fit_under_the_microsoft_stores_python():
    compilation.prepare_kernels(Monitor())
    # The Store redirects the local data folder. A profile's name has at most 20 characters, and
    # may be followed by a domain's 15 and a number.
    profile = PureWindowsPath("C:/Users", f"{'u' * 20}.{'d' * 15}.000")
    store = "AppData/Local/Packages/PythonSoftwareFoundation.Python.3.13_qbz5n2kfra8p0"
    folder = cache.kernel_folder()
    redirected = profile / store / "LocalCache/Local/barrier-gui" / folder.name
    assert not any(path.is_dir() for path in folder.iterdir())
    assert max(len(str(redirected / path.name)) for path in folder.iterdir()) <= 220


def test_two_installations_share_kernels_and_a_damaged_one_is_replaced(
    python, package_copy, tmp_path
):
    assert python(ONE_KERNEL, NUMBA_CACHE_DIR="relative") == "compiled"
    assert python(ONE_KERNEL, package_copy, NUMBA_CACHE_DIR="relative") == "loaded"
    (path,) = tmp_path.glob("relative/kernels-*/*")
    path.write_bytes(path.read_bytes()[:500])
    assert python(ONE_KERNEL, NUMBA_CACHE_DIR="relative") == "compiled"
    assert path.stat().st_size > 500


def test_the_folder_changes_with_a_kernel_or_its_constants_only(python, package_copy):
    folders = [python(FOLDER, package_copy, NUMBA_CACHE_DIR="cache")]
    for name in ("darcy/solver.py", "cutting/convex.py", "cutting/columns.py"):
        with (package_copy / "barrier_gui" / name).open("a") as source:
            source.write("# changed\n")
        folders.append(python(FOLDER, package_copy, NUMBA_CACHE_DIR="cache"))
    assert folders[0] == folders[1] and len(set(folders)) == 3


def test_a_folder_that_cannot_be_written_gives_way(choose_folder, tmp_path):
    assert choose_folder(tmp_path / "chosen").parent == tmp_path / "chosen"
    (tmp_path / "file").touch()  # in a folder's way, which stops root too
    assert choose_folder(tmp_path / "file").parent == tmp_path / "user"
    (tmp_path / "user").rename(tmp_path / "elsewhere")
    (tmp_path / "user").touch()
    temporary = choose_folder()
    assert not temporary.is_relative_to(tmp_path) and cache.store(temporary / "a.nbc", b"a")


def test_a_refusal_is_not_retried_and_a_complete_folder_may_be_read_only(
    choose_folder, tmp_path, monkeypatch
):
    folder, attempts = choose_folder(), []
    cache.store(folder / "a.nbc", b"a")
    cache.mark_complete(folder)

    def refuse(path, content):
        attempts.append(path)
        raise PermissionError

    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert choose_folder(tmp_path / "protected") == folder and len(attempts) == 1
    (folder / "a.nbc").unlink()
    assert not cache.is_complete(folder)


def test_only_our_own_long_unused_folders_are_removed(tmp_path):
    current, recent, old, foreign = (
        tmp_path / f"kernels-{end}" for end in ("a" * 12, "b" * 12, "c" * 12, "of-another-program")
    )
    for folder in (current, recent, old, foreign):
        cache.store(folder / "a.nbc", b"a")
        if folder != recent:
            os.utime(folder, (0, 0))
    cache.remove_unused_siblings(current)
    assert set(tmp_path.iterdir()) == {current, recent, foreign}


def test_a_cancelled_compilation_is_not_taken_for_complete(tmp_path):
    shares = []
    monitor = Monitor(on_progress=shares.append, is_cancelled=lambda: bool(shares))
    with pytest.raises(Cancelled):
        compilation._compile_into(tmp_path / "kernels", monitor)
    assert shares == [0] and not cache.is_complete(tmp_path / "kernels")


@pytest.mark.parametrize("is_terminal", [False, True])
def test_progress_reaches_standard_error_only_on_a_terminal(is_terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    line = ProgressLine()
    for share in (0, 0.1, 0.6, 1):
        line.show(share)
    line.erase()
    out, err = capsys.readouterr()
    if is_terminal:
        assert not out and "10%" in err and "\n" not in err and err.endswith(" \r")
    else:
        assert not err and [line.split()[-1] for line in out.splitlines()] == ["0%", "60%", "100%"]
