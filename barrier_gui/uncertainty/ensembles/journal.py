"""Keeps an ensemble's runs in its folder as they end, so that it can resume."""

import hashlib
import io
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from barrier_gui.files.atomic import make_folder
from barrier_gui.files.model_file import format_model
from barrier_gui.model import Display, Model, ModelError
from barrier_gui.model.raster_uses import with_rasters
from barrier_gui.rasters import model_grids
from barrier_gui.uncertainty.ensembles.design import Design
from barrier_gui.uncertainty.ensembles.records import MapSums, RunRecord

JOURNAL, TABLE = "runs.sqlite", "runs.csv"
_VERSION = 1  # of the tables below, and of the `RunLayout` that gives their numbers a meaning
_SCHEMA = """
    BEGIN EXCLUSIVE;
    CREATE TABLE IF NOT EXISTS ensemble (version INTEGER, model TEXT, maps BLOB);
    CREATE TABLE IF NOT EXISTS runs (
        run INTEGER PRIMARY KEY, "values" BLOB, numbers BLOB, curves BLOB, warning TEXT
    );
"""


class Journal:
    """It holds the solved runs alone, so that a resumed ensemble tries the failed ones again."""

    def __init__(self, folder: Path, connection: sqlite3.Connection, design: Design) -> None:
        self._folder, self._connection, self._design = folder, connection, design

    def read(self) -> tuple[list[RunRecord], MapSums | None]:
        """Raises ModelError if the runs are not among those of the design."""
        records, values = [], self._design.values
        for run, given, numbers, curves, warning in self._connection.execute("SELECT * FROM runs"):
            if run >= len(values):
                cause = f"holds more than the {len(values):,} runs that are asked for"
                raise _refusal(self._folder, cause)
            if not np.allclose(np.frombuffer(given, "<f8"), values[run], 1e-12, 0, equal_nan=True):
                raise _refusal(self._folder, "holds the runs of another seed, fit or sweep")
            arrays = np.frombuffer(numbers, "<f8"), np.frombuffer(curves, "<f8")
            records.append(RunRecord(run, *arrays, warning=warning))
        (maps,) = self._connection.execute("SELECT maps FROM ensemble").fetchone()
        if maps is None:
            return records, None
        with np.load(io.BytesIO(maps)) as saved:
            return records, MapSums(
                len(records), saved["mean"], saved["squares"], saved["captured"]
            )

    def add(self, records: list[RunRecord], maps: MapSums | None) -> None:
        """`maps` are of all the runs so far. One transaction keeps them in step with the runs."""
        rows = [
            (x.run, *map(_bytes, (self._design.values[x.run], x.numbers, x.curves)), x.warning)
            for x in records
            if not x.failure
        ]
        (kept,) = self._connection.execute("SELECT count(*) FROM runs").fetchone()
        # Ctrl+C may fall between the caller's adding of a batch's maps and of its runs.
        if not rows or maps is None or maps.count != kept + len(rows):
            return
        buffer = io.BytesIO()
        np.savez(buffer, mean=maps.mean, squares=maps.squares, captured=maps.captured)
        with self._connection:
            self._connection.executemany("INSERT INTO runs VALUES (?, ?, ?, ?, ?)", rows)
            self._connection.execute("UPDATE ensemble SET maps = ?", [buffer.getvalue()])


@contextmanager
def open_journal(folder: Path, design: Design) -> Iterator[Journal]:
    """It stays locked while it is open. Raises ModelError, which names the folder."""
    digest, path = model_digest(design.model), folder / JOURNAL
    make_folder(folder)
    if (folder / TABLE).exists() and not path.exists():
        raise _refusal(folder, f"has a {TABLE} that would be overwritten, and no runs to resume")
    try:
        with closing(sqlite3.connect(path, timeout=1)) as connection:
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            _claim(folder, connection, digest)
            yield Journal(folder, connection, design)
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise ModelError(str(folder), "is in use by another ensemble") from None
        raise _refusal(path, f"cannot be used: {error}") from None


def model_digest(model: Model) -> str:
    """Of all that bears on a run. A raster counts by its pixels, wherever its file lies."""
    digest = hashlib.sha256()
    for grid in model_grids(model).values():
        digest.update(_bytes(grid.values) + _bytes(grid.to_pixels(np.array(model.domain.rings[0]))))
    model = with_rasters(model, lambda each: replace(each, raster="raster"))
    bare = replace(model, name="", description="", background=None, display=Display())
    digest.update(format_model(bare).encode(errors="replace"))
    return digest.hexdigest()


def _claim(folder: Path, connection: sqlite3.Connection, digest: str) -> None:
    """A journal with no runs yet serves any model."""
    connection.executescript(_SCHEMA)
    with connection:
        if connection.execute("SELECT count(*) FROM runs").fetchone()[0] == 0:
            connection.execute("DELETE FROM ensemble")
            connection.execute("INSERT INTO ensemble VALUES (?, ?, NULL)", (_VERSION, digest))
    version, model = connection.execute("SELECT version, model FROM ensemble").fetchone()
    if version != _VERSION:
        raise _refusal(folder, "holds runs from a newer version of Barrier GUI")
    if model != digest:
        raise _refusal(folder, "holds the runs of another model, or of another tolerance")


def _refusal(place: Path, cause: str) -> ModelError:
    return ModelError(str(place), f"{cause}; choose another folder, or empty this one")


def _bytes(values: np.ndarray | None) -> bytes:
    return np.asarray(values, "<f8").tobytes()
