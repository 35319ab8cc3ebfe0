"""A table is not guessed at against its evidence, and the answers on offer all work."""

import pytest
from samples import MISREAD, told, traces

from barrier_gui.files.importing.drawing import Ambiguity
from barrier_gui.model import Box, Model

# Each table, and the likeliest layout, where its numbers tell.
DOUBTFUL = {
    (MISREAD / "attrs-only.csv").read_text(): None,
    (MISREAD / "wells.csv").read_text(): "-,x,y,-",
    "# dip strike throw length\n70 12 3.5 100\n80 40 1.5 250\n": None,
    "Einfallen;Streichen;Versatz;Länge;Notiz\n70;12;3,5;100\n80;40;1,5;250;alt\n": None,
    "name,x,y\nBH-1,0,0\nBH-2,5,1\nBH-3,2,7\n": "-,x,y",
    "name,x,y\nMill,0,0\nFarm,5,5\nInn,5,0\nMine,0,5\n": "-,x,y",
    "x,y,k\n" + "".join(f"{i % 3},{i // 3},{i}\n" for i in range(9)): "x,y,-",
    "xmin,xmax,ymin,ymax\n0,1,2,3\n": "x,x,y,y",
    "0,0,1,1,2,3\n0,1,1,0,2,5\n": "x,y,...",
    "0,0,10,10,.01,1e-9\n0,10,10,0,.02,1e-9\n": "x1,y1,x2,y2,aperture,permeability",
    "0,0,1,1,-2,3\n0,1,1,0,2,-3\n": "x,y,...",
    "0.5,0,1,1,.1\n0.25,1,1,0,.1\n": "x1,y1,x2,y2,aperture",
    "1,0,0,5\n1,1,1,5\n2,0,1,5\n2,1,0,5\n": "id,x,y,-",
    "0.5 0 7\n1.5 1 8\n2.5 3 9\n": "x,y,-",
    "500100 5300000 1500\n500120 5301000 1510\n500300 5301500 1490\n": "x,y,-",
    "500100 5300000 5 1\n500120 5301000 6 1\n500600 5300000 4 2\n500700 5301000 3 2": "x,y,-,id",
    "500100 5300000 500120 5301000 70 12 3 9\n500600 5300000 500700 5301000 80 40 1 8\n": (
        "x1,y1,x2,y2,-,-,-,-"
    ),
    "700 500100 5300000 500120 5301000\n20 500600 5300000 500700 5301000\n": "id,x1,y1,x2,y2",
    "1 0 0 1 1 2 3\n2 0 1 1 0 2 3\n": "id,x,y,...",
    "name,x,y,k\nW1,0,0,-1\nW2,1,1,2\n": "-,x,y,-",
    "xmin,xmax,ymin,ymax,k\n0,1,2,3,-1\n": None,
    "Zug,Art,x,y\n1,a,0,0\n1,a,1,1\n2,b,0,1\n2,b,1,0\n": "id,-,x,y",
    "x1,y1,x2,y2\n0,0,1,1,5\n0,1,1,0,5,6,7\n": "x1,y1,x2,y2,-,-,-",
}


@pytest.mark.parametrize("text", DOUBTFUL)
def test_every_offered_layout_works_and_the_likeliest_is_first(text, saved, imported):
    path = saved(text)
    with pytest.raises(Ambiguity) as caught:
        imported(path)
    question = caught.value
    assert question.option == "columns" and question.choices
    assert DOUBTFUL[text] in (None, question.choices[0])
    for choice in question.choices:
        assert imported(path, columns=choice).model.barriers, choice


def test_a_mistyped_layout_gets_offers_that_work_in_the_model(saved, imported):
    path, site = saved("0,0,1,1\n0,1,1,0\n"), Model(Box((0, 0), (1, 1)))
    with pytest.raises(Ambiguity) as caught:
        imported(path, into=site, columns="a,b,c,d")
    assert caught.value.choices[0] == "x1,y1,x2,y2"
    for choice in caught.value.choices:
        assert imported(path, into=site, columns=choice).model.barriers


@pytest.mark.parametrize(
    ("name", "cause"), [("attrs-only.csv", "names no coordinates"), ("wells.csv", "like wells")]
)
def test_the_command_line_asks_and_writes_nothing(name, cause, command, tmp_path):
    out = tmp_path / "model.json"
    status, _, message = command("import", MISREAD / name, "--as", "barriers", "--out", out)
    assert (status, out.exists()) == (2, False)
    assert cause in message and "Settle it with --columns" in message


@pytest.mark.parametrize(
    "header",
    ["V1 V2 V3 V4", "a b c d", "E1 N1 E2 N2", "x_von y_von x_bis y_bis", "Traces of the quarry"],
)
def test_a_header_that_says_nothing_against_the_numbers_is_no_question(header, saved, imported):
    assert traces(imported(saved(f"{header}\n0.5 1 2 3\n"))) == [((0.5, 1), (2, 3))]


def test_named_corners_are_joined_with_a_warning(saved, imported):
    result = imported(saved("name,x,y\nA,0,0\nB,4,0\nC,4,3\n"), "domain")
    assert result.model.domain.measure == 6 and "a name of its own" in told(result)


def test_points_that_zigzag_are_joined_with_a_warning(saved, imported):
    assert "cross their own path" in told(imported(saved("id,x,y\n1,0,0\n2,5,5\n3,5,0\n4,0,5\n")))
