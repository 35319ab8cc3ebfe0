"""The rows that drive the real window, started as the command starts it."""

import compileall
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import barrier_gui
from benchmarks.measuring import limit_row, medians, peak_bytes, ratio_row, row
from benchmarks.problems import Problems, longest_barrier
from benchmarks.solving import baseline

# Each program says "usable" once its window is on screen and its event loop turns.
_ANNOUNCE = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
def watch(is_done, said=[]):
    shown = [w for w in QApplication.topLevelWindows() if w.isExposed()]
    if shown and not said:
        said.append(print("usable", flush=True))
    if said and is_done():
        print("done", flush=True)
        os._exit(0)
    QTimer.singleShot(2, lambda: watch(is_done))
"""
_BARE = f"""
import os; os.environ["QT_API"] = "pyside6"
{_ANNOUNCE}
from pyvistaqt import QtInteractor
from PySide6.QtWidgets import QMainWindow
application, window = QApplication([]), QMainWindow()
window.setCentralWidget(QtInteractor(window, auto_update=False))
window.resize(1366, 768)
window.show()
QTimer.singleShot(0, lambda: watch(lambda: True))
application.exec()
"""
_OURS = f"""
import os
{_ANNOUNCE}
def is_solved():
    windows = [w for w in QApplication.topLevelWidgets() if hasattr(w, "workbench")]
    return any(w.workbench.solving.solution for w in windows)
def run(event_loop=QApplication.exec):
    QTimer.singleShot(0, lambda: watch(is_solved))
    return event_loop()
QApplication.exec = staticmethod(run)
from barrier_gui.cli import main
main([])
"""


class Driver:
    """Works the window from inside its event loop."""

    def __init__(self, window: Any) -> None:
        self.window, self.workbench = window, window.workbench
        self.solving, self.viewport = self.workbench.solving, self.workbench.viewport

    def wait(self, is_done: Callable[[], bool]) -> float:
        """Returns the longest time for which the event loop did not turn."""
        from PySide6.QtCore import QEventLoop, Qt, QTimer

        loop, beats = QEventLoop(), [time.perf_counter()]

        def beat() -> None:
            beats.append(time.perf_counter())
            if is_done():
                loop.quit()

        timer = QTimer(timeout=beat, timerType=Qt.TimerType.PreciseTimer)
        timer.start(2)
        loop.exec()
        timer.stop()
        return float(np.diff(beats).max())

    def settle(self, seconds: float = 0.0) -> float:
        stall = self.wait(lambda: self.solving.is_idle and self.viewport.is_idle)
        if self.solving.failure:
            raise RuntimeError(self.solving.failure)
        end = time.perf_counter() + seconds
        return max(stall, self.wait(lambda: time.perf_counter() > end))

    def drag(
        self, model: Any, steps: int, layout: str = "compare", is_painted: bool = False
    ) -> Iterator[float]:
        """Drags the longest barrier; yields the time from each mouse event to the new arrays.

        With `is_painted`, the time runs on until the window has painted them.
        """
        from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
        from PySide6.QtGui import QMouseEvent
        from PySide6.QtTest import QTest
        from PySide6.QtWidgets import QApplication

        document, area = self.workbench.document, self.workbench.canvas.area
        document.reset(model.with_display(layout=layout))
        self.settle(0.3)
        start, end = np.array(model.barriers[longest_barrier(model)].points)
        grip = area.mapTo(
            self.window, QPoint(*map(round, area.camera.to_screen(0.7 * start + 0.3 * end)))
        )
        handle, arrivals = self.window.windowHandle(), []

        def note_arrival() -> None:
            picture = self.viewport.panes.picture
            if picture is not None and picture.solution.model.barriers is document.model.barriers:
                if is_painted:
                    self.paint()
                arrivals.append(time.perf_counter())

        self.viewport.director.scene_changed.connect(note_arrival)
        QTest.mousePress(handle, Qt.MouseButton.LeftButton, pos=grip)
        held = Qt.MouseButton.NoButton, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        for step in range(steps):
            before, started = document.model, time.perf_counter()
            arrivals.clear()
            # Steps wider than the snapping distance, so that each one moves the barrier.
            place = QPointF(grip + QPoint(20 + 17 * (step % 2), 17 * (step % 3)))
            # Posted, as a real one is: QTest would hold the GIL while the window repaints.
            QApplication.postEvent(
                handle, QMouseEvent(QEvent.Type.MouseMove, place, handle.mapToGlobal(place), *held)
            )
            self.wait(lambda: bool(arrivals) or self.solving.is_idle)
            if document.model is before or not arrivals:
                raise RuntimeError("the mouse did not move the barrier")
            yield arrivals[0] - started
            self.settle()
        QTest.mouseRelease(handle, Qt.MouseButton.LeftButton, pos=grip)
        self.viewport.director.scene_changed.disconnect(note_arrival)

    def paint(self) -> None:
        """The drawing and the field, now, as the next turn of the event loop would."""
        self.workbench.canvas.area.repaint()
        if self.viewport.isVisible():
            self.viewport.panes.interactor.repaint()


def in_window(work: Callable[[Driver, Problems], Iterator[str]]) -> Callable[[Problems], list[str]]:
    def run_row(problems: Problems) -> list[str]:
        from PySide6.QtWidgets import QApplication

        from barrier_gui.gui.app import run

        rows: list[str] = []

        def drive() -> int:
            (window,) = [w for w in QApplication.topLevelWidgets() if hasattr(w, "workbench")]
            window.resize(1366, 768)
            driver = Driver(window)
            driver.wait(lambda: driver.solving.solution is not None)
            driver.settle(0.5)
            rows.extend(work(driver, problems))
            window.workbench.document.undo_stack.setClean()
            window.close()
            return 0

        QApplication.exec = staticmethod(drive)
        run()
        return rows

    return run_row


def latency(driver: Driver, problems: Problems) -> Iterator[str]:
    model, ours, theirs = problems.network(10_000), [], []
    for seconds in driver.drag(model, 41):
        if driver.solving.is_preview:
            raise RuntimeError("the drag fell back to a preview; is the machine idle?")
        ours.append(seconds)
        driver.settle(0.1)
        theirs += medians(1, baseline(model, driver.solving.solution.mesh))
    work = "The same, from the mouse event until the new arrays are in the viewport"
    yield ratio_row(work, statistics.median(ours), statistics.median(theirs), 0.7, peak_bytes())


def painting(driver: Driver, problems: Problems) -> Iterator[str]:
    seconds: dict[str, list[float]] = {"map": [], "compare": []}
    for layout in 3 * [*seconds]:
        seconds[layout] += driver.drag(problems.network(10_000), 15, layout, is_painted=True)
    work = "From the mouse event to the painted field, on the map against the viewport"
    yield ratio_row(work, *map(statistics.median, seconds.values()), 1, peak_bytes())


def memory(driver: Driver, problems: Problems) -> Iterator[str]:
    sizes = [
        psutil.Process().memory_info().rss for _ in driver.drag(problems.network(10_000), 1100)
    ]
    early, late = np.median(sizes[100:200]) / 1e6, np.median(sizes[-100:]) / 1e6
    figures = f"{late:.0f} MB", f"{early:.0f} MB", f"{late / early:.3f} ×"
    yield row(
        "Memory after 1,000 more drag steps", *figures, "flat", late < 1.02 * early, peak_bytes()
    )


def stalls(driver: Driver, problems: Problems) -> Iterator[str]:
    cases = {
        "10,000 nodes": problems.network(10_000),
        "100,000 nodes": problems.network(100_000),
        "the cube": problems.cube(160_000),
        "the cube, enriched": replace(problems.cube(160_000), method="enriched"),
        "10,000 traces": problems.crowd(10_000),
        "1,000,000 nodes": problems.network(1_000_000),
        "1,600,000 tetrahedra": problems.cube(1_600_000),
    }
    for name, model in cases.items():
        driver.solving.set_automatic(False)
        driver.workbench.document.reset(model.with_display(layout="compare"))
        driver.settle(0.5)
        driver.solving.solve_now()
        # The worker's last stage is over when it stops being busy; then the picture is drawn.
        stall = max(
            driver.wait(lambda: driver.solving.stage == "drawing" or driver.solving.is_idle), 0
        )
        drawing = driver.settle(0.5)
        yield limit_row(f"Longest stall while meshing and solving {name}", stall, 0.1, peak_bytes())
        yield limit_row(f"Longest stall while then drawing {name}", drawing, 0.1, peak_bytes())


def launch(problems: Problems) -> Iterator[str]:
    def start(program: str) -> tuple[float, float, int]:
        started, marks, peak = time.perf_counter(), [], 0
        with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as child:
            for _ in child.stdout or ():
                marks.append(time.perf_counter() - started)
                peak = peak or psutil.Process(child.pid).memory_info().rss
        return marks[0], marks[1], peak

    # As an installation does; the bare window's libraries are compiled too.
    compileall.compile_dir(Path(barrier_gui.__file__).parent, quiet=1)
    runs = np.array([(start(_OURS), start(_BARE)) for _ in range(8)])[1:]
    (usable, solved, peak), (bare, _, _) = np.median(runs, axis=0)
    work = (
        f"From launch to a usable window, against a bare one; the example follows at {solved:.1f} s"
    )
    yield ratio_row(work, usable, bare, 1.3, int(peak))


ROWS = {
    "latency": in_window(latency),
    "painting": in_window(painting),
    "memory": in_window(memory),
    "stalls": in_window(stalls),
    "launch": launch,
}
