"""Records the README's and the user guide's pictures in the real window.

    xvfb-run -a -s "-screen 0 1920x1080x24" .venv/bin/python scripts/record_drag.py

Each frame is grabbed once the solver has caught up with the mouse, so the recording plays at the
same pace on any machine. It shows what a drag does, not how fast it is.
"""

import argparse
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from PySide6.QtCore import QEventLoop, QPoint, QRect, QSettings, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from barrier_gui.files.examples import load_example
from barrier_gui.model import (
    Boundary,
    Box,
    Feature,
    MeshSettings,
    Model,
    Particle,
    PartRef,
    Points,
    Polygon,
    Probe,
    Source,
    Units,
    Well,
    Zone,
)
from barrier_gui.model.units import WATER_VISCOSITY
from barrier_gui.scenes.colours import colour_table

FRAMES = 36
FRAME_MILLISECONDS = 70
MOST_BYTES = 2_000_000
POINTER = np.array([(0, 0), (0, 17), (4, 13), (7, 20), (10, 19), (7, 12), (12, 12)])
FAULTS = Model(
    Box((0, 0), (1, 1)),
    name="Two faults",
    barriers=(
        Feature(((0.3, 0), (0.3, 0.62)), aperture=1e-3, permeability=2e-4),
        Feature(((0.62, 1), (0.74, 0.3)), aperture=1e-3, permeability=5e-4),
    ),
    boundaries=(Boundary(side="left", pressure=1), Boundary(side="right", pressure=0)),
    probes=(Probe(((0, 0.42), (1, 0.52))),),
    mesh=MeshSettings(size=0.03),
)


def valley() -> Model:
    """An invented aquifer on a UTM map, in metres and days."""
    units = Units("head", time="d")
    shown = units.quantities(WATER_VISCOSITY, 2)
    conductivity, head = shown.permeability.factor, shown.pressure.factor

    def mapped(*points: tuple[float, float]) -> Points:
        return tuple((615_000 + x, 5_846_000 + y) for x, y in points)

    outline = mapped((0, 100), (900, 0), (1800, 200), (2000, 1200), (1200, 1700), (100, 1500))
    fault = mapped((720, 20), (800, 600), (650, 1100), (760, 1620))
    hole = mapped((1350, 1050), (1550, 1000), (1600, 1200), (1400, 1280))
    silt = Polygon(mapped((1000, 150), (1600, 250), (1500, 600), (1050, 500)))
    return Model(
        Polygon(outline, (hole,)),
        name="Valley aquifer",
        permeability=10 * conductivity,
        viscosity=WATER_VISCOSITY,
        thickness=20,
        barriers=(
            Feature(fault, 2, 0.002 * conductivity, "Main fault"),
            Feature(mapped((800, 600), (1400, 750)), 2, 0.002 * conductivity),
        ),
        fractures=(Feature(mapped((200, 500), (550, 900)), 0.5, 5000 * conductivity),),
        zones=(Zone(silt, 0.5 * conductivity, "Silt"),),
        sources=(Source(0.001 * shown.source.factor, Box(*mapped((200, 1050), (550, 1400)))),),
        boundaries=(
            Boundary(line=(outline[5], outline[0]), pressure=50 * head),
            Boundary(line=outline[2:4], pressure=42 * head),
            Boundary(line=outline[3:5], inflow=0.005 * shown.velocity.factor),
        ),
        wells=(Well(*mapped((1100, 1000)), -500 * shown.flow.factor, "Town well"),),
        probes=(Probe(mapped((60, 800), (1920, 850))),),
        particles=tuple(map(Particle, mapped((150, 300), (150, 700), (150, 1200)))),
        tolerance=0.01,
        units=units,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Record drag.gif, window.png and guide-site.png.")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs" / "images")
    folder = parser.parse_args().out
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        # The user's own settings and autosaves are neither used nor touched.
        names = "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"
        os.environ.update(dict.fromkeys(names, home), QT_API="pyside6")
        application = QApplication([])
        record(QSettings(f"{home}/settings.ini", QSettings.Format.IniFormat), folder)
        application.quit()
    if (size := (folder / "drag.gif").stat().st_size) > MOST_BYTES:
        raise SystemExit(f"drag.gif has {size:,} bytes, which is too many for a README")


def record(settings: QSettings, folder: Path) -> None:
    from barrier_gui.gui.main_window import MainWindow

    window = MainWindow(settings)
    workbench, area = window.workbench, window.workbench.canvas.area
    workbench.set_theme("light")
    window.show()
    window.resize(1366, 768)

    def settle() -> None:
        workers = workbench.solving, workbench.accurate, workbench.viewport
        wait_until(lambda: all(each.is_idle for each in workers))
        if workbench.solving.failure:
            raise SystemExit(workbench.solving.failure)

    workbench.document.reset(load_example("regular"))
    settle()
    grab(window, window.rect()).save(folder / "window.png", optimize=True)

    workbench.document.reset(load_example("valley"))
    settle()
    grab(window, window.rect()).save(folder / "map.png", optimize=True)

    workbench.document.reset(valley())
    workbench.document.select([PartRef("barriers", 0)])
    settle()
    grab(window, window.rect()).save(folder / "guide-site.png", optimize=True)

    workbench.document.reset(FAULTS)
    settle()
    turns = np.linspace(0, 2 * np.pi, FRAMES, endpoint=False)
    tips = np.column_stack([0.3 + 0.2 * np.sin(turns), 0.77 - 0.15 * np.cos(turns)])

    def pixel(place: np.ndarray) -> QPoint:
        return area.mapTo(window, QPoint(*np.round(area.camera.to_screen(place)).astype(int)))

    mouse, keys = window.windowHandle(), Qt.KeyboardModifier.NoModifier
    QTest.mouseClick(mouse, Qt.MouseButton.LeftButton, keys, pixel(np.array([0.3, 0.2])))
    QTest.mousePress(mouse, Qt.MouseButton.LeftButton, keys, pixel(tips[0]))
    plot = workbench.probe_plot
    corner = workbench.centre.mapTo(window, QPoint())
    shown = QRect(corner, plot.mapTo(window, plot.rect().bottomRight()))
    frames = []
    for tip in np.roll(tips, -1, axis=0):
        QTest.mouseMove(mouse, pixel(tip))
        settle()
        frames.append(grab(window, shown))
        outline = POINTER + (pixel(tip) - corner).toTuple()
        ImageDraw.Draw(frames[-1]).polygon(outline.ravel().tolist(), "white", "black")
    if not workbench.document.is_dragging:
        raise SystemExit("the mouse missed the fault's tip")
    workbench.document.cancel_drag()
    window.close()
    save_animation(frames, folder / "drag.gif")


def wait_until(is_done: Callable[[], bool]) -> None:
    loop, timer = QEventLoop(), QTimer(interval=60)
    timer.timeout.connect(lambda: is_done() and loop.quit())
    timer.start()
    loop.exec()


def grab(window: QWidget, area: QRect) -> Image.Image:
    image = window.grab(area).toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    pixels = Image.frombytes("RGBX", image.size().toTuple(), bytes(image.constBits()))
    return pixels.convert("RGB").resize(area.size().toTuple())


def save_animation(frames: list[Image.Image], path: Path) -> None:
    """One palette and no dithering, so that what stands still is stored once."""
    samples = Image.fromarray(np.vstack(frames[::6]))
    palette = samples.quantize(160, Image.Quantize.MAXCOVERAGE, kmeans=2)
    # The colour scale gets entries of its own, or the fields would show bands.
    palette.putpalette(palette.getpalette() + colour_table("viridis")[::3, :3].ravel().tolist())
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(path, save_all=True, append_images=rest, duration=FRAME_MILLISECONDS, loop=0)


if __name__ == "__main__":
    main()
