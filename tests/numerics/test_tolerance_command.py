"""The tolerance on the command line, and in what it writes."""

import csv
import json

import pytest

from barrier_gui.cli import main

# A sealing wall through half of a long layer passes half of k·Δp, and halves the pressure below it.
SHEET_PILE = {
    "version": 1,
    "domain": {"box": [[0, 0], [8, 1]]},
    "barriers": [{"points": [[4, 0.5], [4, 1]], "aperture": 1, "permeability": 1e-9}],
    "boundaries": [
        {"box": [[0, 1], [4, 1]], "pressure": 1},
        {"box": [[4, 1], [8, 1]], "pressure": 0},
    ],
    "probes": [{"points": [[3.9, 0.2], [4.1, 0.2]]}],
    "mesh": {"size": 0.2},
}


@pytest.fixture
def summary_of(tmp_path):
    def run(*flags, **changes):
        (tmp_path / "pile.json").write_text(json.dumps(SHEET_PILE | changes))
        assert main(["solve", str(tmp_path / "pile.json"), "--out", str(tmp_path), *flags]) == 0
        return json.loads((tmp_path / "summary.json").read_text())

    return run


def test_flag_gives_the_accurate_answer_and_its_estimate(summary_of, tmp_path, capsys):
    summary = summary_of("--tolerance", "0.002", "--samples", "1")
    assert summary["error"]["reached"] is True
    assert max(summary["error"]["flow"], summary["error"]["pressure"]) <= 0.002
    assert summary["outflow"] == pytest.approx([-0.5, 0.5], rel=0.002)
    assert summary["budget"]["boundaries_in"] == pytest.approx([0.5, 0], rel=0.002)
    assert summary["budget"]["boundaries_out"] == pytest.approx([0, 0.5], rel=0.002)
    with (tmp_path / "probe-1.csv").open(encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    assert float(row["recovered"]) == pytest.approx(0.5, abs=0.002)
    assert "0.2% was reached" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "method", "is_accurate"),
    [
        ([], "enriched", True),
        (["--mesh-size", "0.3"], "enriched", True),
        (["--method", "condensed"], "condensed", False),
        (["--refine", "0"], "condensed", False),
        (["--refine", "1", "--tolerance", "0.05"], "enriched", True),
    ],
)
def test_method_or_refine_alone_turns_the_files_tolerance_off(
    summary_of, flags, method, is_accurate
):
    summary = summary_of(*flags, tolerance=0.05)
    assert (summary["method"], "error" in summary) == (method, is_accurate)


def test_node_limit_is_no_failure_but_says_not_reached(summary_of, capsys):
    summary = summary_of("--tolerance", "0.0001", "--max-nodes", "500")
    assert summary["error"]["reached"] is False
    assert summary["nodes"] <= 500
    assert "node limit of 500" in summary["warnings"][0]
    assert "was not reached" in capsys.readouterr().out


def test_percentage_in_place_of_a_share_is_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "regular", "--out", "unused", "--tolerance", "1"])
    assert "such as 0.01 for 1%" in capsys.readouterr().err
