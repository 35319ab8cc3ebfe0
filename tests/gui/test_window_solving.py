"""The document and its solving thread, without a window."""

import gc
import threading
import weakref
from dataclasses import replace

import pytest

from barrier_gui.gui.document import Document
from barrier_gui.gui.solving import worker
from barrier_gui.gui.solving.quick import SolveController
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.model import Feature, MeshSettings, ModelError, PartRef, Probe, Units

PATIENCE_SECONDS = 180


def with_wall(model, resistance, x=0.5):
    """The flow is then exactly 1 / (1 + R)."""
    return replace(model, barriers=(Feature(((x, 0), (x, 1)), resistance, 1),), method="enriched")


class Rig:
    """A controller whose worker can be held at the end of a solve."""

    def __init__(self, qtbot, model):
        self.qtbot, self.document = qtbot, Document(model)
        self.solving = SolveController(self.document)
        self.gate, self.at_gate, self.shown = threading.Event(), threading.Event(), []
        self.gate.set()
        self.solving.add_preparation(self._wait_at_gate)
        self.solving.add_preparation(lambda solution: None)
        self.solving.solution_changed.connect(self._record)
        self.document.reset(model)
        self.settle()

    def hold(self, start):
        self.gate.clear()
        self.at_gate.clear()
        start()
        assert self.at_gate.wait(PATIENCE_SECONDS)

    def settle(self):
        self.gate.set()
        self.qtbot.waitUntil(lambda: self.solving.is_idle, timeout=1000 * PATIENCE_SECONDS)
        shown, self.shown = self.shown, []
        return shown

    def _wait_at_gate(self, solution):
        self.at_gate.set()
        self.gate.wait(PATIENCE_SECONDS)

    def _record(self):
        if self.solving.solution is not None:
            self.shown.append(round(self.solving.solution.outflow[1], 8))


@pytest.fixture
def rig(qtbot, square):
    rig = Rig(qtbot, square)
    yield rig
    rig.gate.set()
    rig.solving.shut_down()


def test_the_newest_edit_wins(rig, square):
    rig.hold(lambda: rig.document.edit(with_wall(square, 1), "First"))
    rig.document.edit(with_wall(square, 3), "Second")
    rig.document.edit(with_wall(square, 4), "Third")
    assert rig.solving.is_stale and rig.solving.is_busy
    assert rig.settle() == [0.2]
    assert not rig.solving.is_stale


def test_a_drag_lets_the_running_solve_finish_and_is_one_undo_step(rig, square):
    rig.hold(lambda: rig.document.drag(with_wall(square, 1)))
    rig.document.drag(with_wall(square, 3))
    rig.document.drag(with_wall(square, 4))
    assert rig.settle() == [0.5, 0.2]
    assert rig.solving.current_solution is None  # a step of a drag has no notices
    rig.document.end_drag("Drag")
    assert rig.settle() == [0.2] and rig.solving.current_solution is not None
    rig.document.undo_stack.undo()
    assert rig.settle() == [1] and not rig.document.undo_stack.canUndo()


def test_a_slow_model_is_previewed_and_then_solved_in_full(rig, square, monkeypatch):
    for limit in ("_FOLLOWING_SECONDS", "_SURELY_SLOW_SECONDS", "_PREVIEW_SECONDS"):
        monkeypatch.setattr(worker, limit, 0)
    fine = replace(square, mesh=MeshSettings(0.012, "structured"))
    rig.document.edit(fine, "Finer")
    rig.settle()
    full_mesh = rig.solving.solution.mesh
    rig.document.drag(with_wall(fine, 1))
    assert rig.settle() == [0.5] and rig.solving.is_preview and not rig.solving.is_stale
    assert len(rig.solving.solution.mesh.points) < len(full_mesh.points) / 2
    rig.document.end_drag("Drag")
    assert rig.settle() == [0.5] and not rig.solving.is_preview
    assert rig.solving.solution.mesh is full_mesh


def test_edits_without_physics_are_never_stale_or_busy(rig, square):
    model = with_wall(square, 1)
    rig.document.edit(model, "Wall")
    rig.settle()
    rig.solving.set_automatic(False)
    for edited in (
        replace(model, probes=(Probe(((0, 0), (1, 1))),)),
        replace(model, units=Units("head")),
        replace(model, barriers=(replace(model.barriers[0], name="Main"),)),
    ):
        rig.document.edit(edited, "Edit")
        assert not rig.solving.is_stale and not rig.solving.is_busy
        rig.settle()
        assert rig.solving.solution.model is edited


def test_with_automatic_solving_off_the_picture_waits(rig, square):
    rig.solving.set_automatic(False)
    rig.document.edit(with_wall(square, 1), "Wall")
    assert rig.settle() == [] and rig.solving.is_stale
    rig.solving.solve_now()
    assert rig.settle() == [0.5]


def test_a_cancelled_solve_stays_cancelled_until_asked_for(rig, square):
    rig.hold(lambda: rig.document.edit(with_wall(square, 1), "Wall"))
    rig.solving.cancel()
    rig.document.edit(replace(rig.document.model, name="Renamed"), "Rename")
    assert rig.settle() == [] and rig.solving.is_stale
    rig.solving.solve_now()
    assert rig.settle() == [0.5]


def test_a_result_never_outlives_its_document(rig, square):
    rig.hold(lambda: rig.document.drag(with_wall(square, 1)))
    rig.document.reset(with_wall(square, 3))
    assert rig.solving.solution is None
    assert rig.settle() == [0.25]


def test_a_failure_is_told_and_undo_clears_it(rig, square):
    rig.document.edit(square.without([PartRef("boundaries", 0), PartRef("boundaries", 1)]), "Cut")
    rig.settle()
    assert "no boundary holds a pressure" in rig.solving.failure and rig.solving.is_stale
    rig.document.undo_stack.undo()
    rig.settle()
    assert rig.solving.failure is None and not rig.solving.is_stale


def test_a_faulty_preparation_is_told_once_and_keeps_the_solution(rig):
    key = rig.solving.add_preparation(lambda solution: 1 / 0)
    assert rig.settle() == [1]
    assert "ZeroDivisionError" in rig.solving.failure and rig.solving.prepared(key) is None


def test_a_drag_keeps_no_old_solutions(rig, square):
    results = []
    for step in range(12):
        rig.document.drag(with_wall(square, 1, 0.2 + step / 20))
        rig.settle()
        results.append(weakref.ref(rig.solving.solution))
    gc.collect()
    assert [result() is not None for result in results] == [False] * 11 + [True]


def test_a_task_ends_in_exactly_one_way(qtbot):
    def refuse(monitor):
        raise ModelError("mesh.size", "is too small")

    ends = []
    tasks = [BackgroundTask(work) for work in (lambda monitor: 7, refuse, lambda monitor: 8)]
    tasks[2].cancel()
    for task in tasks:
        task.finished.connect(ends.append)
        task.failed.connect(ends.append)
        task.cancelled.connect(lambda: ends.append(None))
        task.start()
    qtbot.waitUntil(lambda: not any(task.is_running for task in tasks))
    assert sorted(map(str, ends)) == ["7", "None", "mesh.size: is too small"]
