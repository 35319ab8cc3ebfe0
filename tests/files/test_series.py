"""Measured series from tables, and the files that a run writes."""

import csv
import json
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import pyvista
from PIL import Image
from scipy.special import exp1

import barrier_gui
from barrier_gui.cli import main
from barrier_gui.files.examples import load_example
from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.files.importing.series import SeriesOptions, in_metres, read_series
from barrier_gui.files.model_file import write_model
from barrier_gui.model import ModelError
from barrier_gui.model.editing.pumping_test import Piezometer, PumpingTest, pumping_test_model
from barrier_gui.scenes.hydrographs import GraphOptions, hydrograph_plot
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.report.animation import write_animation

DAY, HEAD = 86400, 9806.65


def read(tmp_path, text, **options):
    (path := tmp_path / "log.csv").write_text(text, encoding="utf-8")
    return read_series(path, SeriesOptions(**options))[0]


@pytest.mark.parametrize(
    "text",
    [
        "time_min,drawdown_m\n0,0.1\n1,0.25\n60,1.5\n",
        "Elapsed (h);Level\n0;0,1\n0,01666666667;0,25\n1;1,5\n",
        "# t [s]\ts\n0\t0.1\n60\t0.25\n3600\t1.5\n",
        "Serial,12345\nStart,2024-03-01\n\nDate,Time,Level,Temperature\n2024-03-01,23:30:00,0.1,9\n"
        "2024-03-01,23:31:00,0.25,9\n2024-03-02,00:30:00,1.5,9\n",
        "No,Date Time,Head\n1,3/13/2024 11:30 PM,0.1\n2,3/13/2024 11:31 PM,0.25\n"
        "3,3/14/2024 12:30 AM,1.5\n",
        "Datum;Zeit;Pegel\n01.03.2024;10:00;0,1\n01.03.2024;10:01;0,25\n01.03.2024;11:00;1,5\n",
        "when level\n1-Mar-2024 10:00 0.1\n1-Mar-2024 10:01 0.25\n1-Mar-2024 11:00 1.5\n",
        "Date,Time,Level\n45364,23:30,0.1\n45364,23:31,0.25\n45365,00:30,1.5\n",
        "time,drawdown\nmin,m\n0,0.1\n1,0.25\n60,1.5\n",
        "clock,level\n23:30,0.1\n23:31,0.25\n00:30,1.5\n",
        "elapsed,level\n1:00:00,1.5\n0:01:00,0.25\n0:00:00,0.1\n",
    ],
)
def test_each_way_of_writing_times_gives_the_same_series(tmp_path, text):
    first = read(tmp_path, text)[0]
    assert first.times == pytest.approx([0, 60, 3600], abs=1e-6)
    assert first.values.tolist() == [0.1, 0.25, 1.5]
    assert not first.remarks


def test_gaps_and_repeats_are_left_out_and_told(tmp_path):
    text = "t (s),level (ft)\n1,1\n2,2\n3,3\n4,\n5,-9999\nlogger off\n6,n/a\n7,10\n7,11\n"
    (found,) = read(tmp_path, text)
    assert found.times.tolist() == [1, 2, 3, 7]
    assert "Left out 4 without" in found.remarks[0] and "line 5" in found.remarks[0]
    assert "line 10" in found.remarks[1]
    assert in_metres(found)[0].values[-1] == pytest.approx(3.048)


def test_a_long_pause_on_the_clock_is_no_midnight(tmp_path):
    (found,) = read(tmp_path, "elapsed,level\n0:00,1\n0:10,2\n14:00,3\n")
    assert found.times.tolist() == [0, 600, 14 * 3600]


def test_a_gap_in_the_first_row_does_not_move_time_0(tmp_path):
    rows = [f"2024-03-01,10:0{minute},{minute or 'n/a'}" for minute in range(4)]
    (found,) = read(tmp_path, "\n".join(["Date,Time,Level", *rows]))
    assert (found.name, found.times.tolist()) == ("Level", [60, 120, 180])


def test_what_a_table_leaves_open_is_a_question(tmp_path):
    dated = "date,head\n01/02/2024,1\n02/02/2024,2\n03/02/2024,3\n"
    with pytest.raises(Ambiguity, match="01/02/2024 may have its day or its month first"):
        read(tmp_path, dated)
    assert read(tmp_path, dated, date_order="day first")[0].times[1] == DAY
    assert read(tmp_path, dated, date_order="month first")[0].times[1] == 31 * DAY
    early = read(tmp_path, dated, date_order="day first", start=datetime(2024, 1, 31))
    assert early[0].times[0] == DAY
    with pytest.raises(Ambiguity, match="in which unit"):
        read(tmp_path, "1,2\n2,3\n3,4\n")
    with pytest.raises(ModelError, match=r"line 4.*is no date, with its day first"):
        read(tmp_path, "date,head\n13/02/2024,1\n14/02/2024,2\n02/15/2024,3\n")


def test_a_workbook_with_true_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["When", "Level"])
    for minute in range(3):
        book.active.append([datetime(2024, 1, 2, 3, minute), 10 - minute / 2])
    book.save(tmp_path / "log.xlsx")
    (found,), start = read_series(tmp_path / "log.xlsx", SeriesOptions())
    assert (found.times.tolist(), start) == ([0, 60, 120], datetime(2024, 1, 2, 3))


def test_oude_korendijk_is_split_by_distance(shared_file):
    path = shared_file("benchmarks/pumping-tests/oude-korendijk.csv")
    found, _ = read_series(path, SeriesOptions())
    assert [each.distance for each in found] == [30, 90]
    assert sum(len(each.times) for each in found) == len(
        np.loadtxt(path, delimiter=",", skiprows=1)
    )


def theis(days):
    return 800 / (4 * np.pi * 200) * exp1(30**2 * 2e-4 / (4 * 200 * np.asarray(days)))


@pytest.fixture
def model():
    series = tuple((days * DAY, -HEAD * float(theis(days))) for days in (0.001, 0.01, 0.25))
    test = PumpingTest(800 / DAY, DAY, 0, 0.1, 20, 200 / DAY, 2e-4)
    return pumping_test_model(test, [Piezometer("P30", 30, series)])


def test_the_command_writes_a_run_s_series_and_its_fields(model, tmp_path):
    write_model(model, tmp_path / "test.json")
    assert main(["solve", str(tmp_path / "test.json"), "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["time"], summary["warnings"]) == (1, [])
    assert summary["budget"]["storage"] == pytest.approx([800], rel=1e-3)
    assert summary["observations"]["compared"] == 3
    assert summary["observations"]["rms_residual"] < 0.01 * theis(0.25)
    with (tmp_path / "hydrographs.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["name"] == "P30"][1:]
    days, drawdowns = (np.array([float(row[key]) for row in rows]) for key in ("time", "drawdown"))
    assert drawdowns == pytest.approx(theis(days), abs=0.02)
    steps = ElementTree.parse(tmp_path / "solution.pvd").findall(".//DataSet")
    assert [float(each.get("timestep")) for each in steps] == pytest.approx(np.linspace(0, 1, 11))
    reader = pyvista.get_reader(tmp_path / "solution.pvd")
    reader.set_active_time_value(0.5)
    at_gauge = pyvista.PolyData([[30.0, 0, 0]]).sample(reader.read()[0])
    assert at_gauge["drawdown"][0] == pytest.approx(theis(0.5), rel=0.01)

    result = barrier_gui.Site.open(tmp_path / "test.json").solve_quick()
    assert -result.hydrographs([0.1, 1])["P30"] == pytest.approx(theis([0.1, 1]), rel=0.01)
    assert result.at(0.1).drawdown([[30, 0]]) == pytest.approx(theis([0.1]), rel=0.01)
    with pytest.raises(ModelError, match="from 0 to the end"):
        result.at(2)


def test_the_derivative_levels_off_at_q_over_4_pi_t(model, tmp_path):
    run, options = barrier_gui.solve(model), GraphOptions(axes="log-log", has_derivative=True)
    curves = hydrograph_plot(run, model, model.refs("observations"), options).curves
    (slope,) = [each for each in curves if each.role == "slope 0" and not each.marker]
    assert slope.at(0.5) == pytest.approx(800 / (4 * np.pi * 200), rel=0.01)


def test_an_animation_has_a_different_frame_for_each_time(tmp_path):
    run = barrier_gui.solve(load_example("pumping-test"))
    write_animation(run, ViewOptions("drawdown"), [0, 600, 21600], None, tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as image:
        assert image.n_frames == 3
