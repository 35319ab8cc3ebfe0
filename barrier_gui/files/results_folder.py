"""Tells an earlier run's files in a folder of results from the user's own."""

import json
import re
from collections.abc import Collection
from pathlib import Path

from barrier_gui.model import Model, ModelError

SUMMARY, OBSERVATIONS = "summary.json", "observations.csv"
OBSERVATION_COLUMNS = ("name", "time", "continuous", "recovered", "observed")
# The name of each kind of table, and how its header starts.
_TABLES = {
    r"probe-\d+\.csv": r"distance,x,y,(z,)?continuous,recovered",
    r"river-\d+\.csv": "start,end,x,y,gain",
    r"hydrographs\.csv": "name,kind,time,level,drawdown",
    re.escape(OBSERVATIONS): ",".join(OBSERVATION_COLUMNS),
}


def refuse_to_overwrite_measurements(model: Model, folder: Path) -> None:
    """The table from which the observations were imported may well have the name of ours."""
    path = folder / OBSERVATIONS
    if model.observations and path.is_file() and not _is_our_table(path):
        cause = "is not a table of results, and would be overwritten"
        raise ModelError(str(path), f"{cause}; rename it, or choose another folder")


def remove_earlier_results(folder: Path, keep: Collection[str]) -> None:
    """Tables are known by their headers, and the rest by the list in the earlier summary."""
    listed = _listed_files(folder / SUMMARY)
    for path in [each for each in folder.iterdir() if each.name not in keep and each.is_file()]:
        if _is_our_table(path) if path.suffix == ".csv" else path.name in listed:
            path.unlink()


def _is_our_table(path: Path) -> bool:
    for name, header in _TABLES.items():
        if re.fullmatch(name, path.name):
            with path.open("rb") as file:
                return re.match(header.encode(), file.readline(200)) is not None
    return False


def _listed_files(summary: Path) -> list[str]:
    try:
        return list(json.loads(summary.read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return []
