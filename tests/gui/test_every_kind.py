"""What must hold for every kind of part. A new kind is tested here with no edit to this file."""

import math
from dataclasses import fields, replace

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

from barrier_gui.files.model_file import format_model, parse_model
from barrier_gui.gui.parts.table import KIND_VIEWS, new_part
from barrier_gui.model import (
    KINDS,
    Box,
    Model,
    ModelError,
    PartRef,
    Units,
)
from barrier_gui.model.editing.extrusion import extruded
from barrier_gui.model.editing.vertices import vertices
from barrier_gui.model.physics import same_physics
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.pictures.marks import build_marks

START, END = (0.2, 0.2), (0.6, 0.6)
LOCATIONS = {"point": START, "line": (START, END), "region": Box(START, END), "outline": "top"}
# A place on each of those that is no vertex of it.
GRIPS = {"point": START, "line": (0.4, 0.4), "region": (0.4, 0.2), "outline": (0.5, 1)}


@pytest.fixture(params=KINDS)
def kind(request):
    return KINDS[request.param]


@pytest.fixture
def site(square):
    """With units, so that a value that is shown without its conversion fails."""
    return replace(square, probes=(), thickness=4, units=Units("head", time="d"))


@pytest.fixture
def part(kind, site):
    if kind.geometry == "outline":
        return kind.build("top", "Mine", **{kind.values[0].key: 0.5})
    return replace(new_part(site, kind.collection, LOCATIONS[kind.geometry]), name="Mine")


@pytest.fixture
def model(kind, site, part):
    return site.with_added(kind.collection, part)


@pytest.fixture
def ref(kind, model):
    return model.refs(kind.collection)[-1]


@pytest.fixture
def document(workbench):
    workbench.solving.set_automatic(False)
    return workbench.document


def test_the_tables_list_the_same_kinds():
    lists = {field.name for field in fields(Model) if field.default == ()}
    assert lists - {"uncertain"} == KINDS.keys() == KIND_VIEWS.keys()


def test_each_tool_has_a_shortcut_of_its_own(workbench):
    keys = [action.shortcut().toString() for action in workbench.canvas.tool_actions.values()]
    assert all(keys) and len(set(keys)) == len(keys)


def test_a_part_is_built_read_back_and_saved(kind, part, model, site):
    assert part.location == LOCATIONS[kind.geometry]
    assert kind.build(part.location, part.name, **kind.values_of(part)) == part
    assert parse_model(format_model(model)) == model
    assert same_physics(site, model) != kind.changes_physics


def test_bad_values_are_refused_by_name(kind, part):
    values = kind.values_of(part)
    for value in kind.values:
        for bad in ("much", math.nan, True, *[0, -1] * value.is_positive):
            with pytest.raises(ModelError, match=f"^{value.key}: must"):
                kind.build(part.location, **values | {value.key: bad})
            with pytest.raises(ModelError, match=f"^{value.key}: must"):
                part.with_values(**{value.key: bad})
        if value.is_required:
            rest = {key: each for key, each in values.items() if key != value.key}
            with pytest.raises(ModelError, match=f"^{value.key}: is missing"):
                kind.build(part.location, **rest)
    with pytest.raises(ModelError, match=f"colour: is not a value of a {kind.noun}"):
        kind.build(part.location, colour=1, **values)
    if kind.is_region_optional:
        assert part.with_location(None).location is None
    else:
        with pytest.raises(ModelError):
            part.with_location(None)


def test_a_flat_part_is_refused_in_a_block(kind, part):
    flat = part.with_location(Box(START, END)) if kind.geometry == "outline" else part
    with pytest.raises(ModelError, match=rf"^{kind.collection}\[0\].*2D, but the domain is 3D"):
        Model(Box((0, 0, 0), (1, 1, 1))).with_added(kind.collection, flat)


def test_extrusion_keeps_the_plan_and_the_rate_per_height(kind, model, part, ref):
    block, notes = extruded(model, 0, 2)
    if kind.is_2d_only:
        assert not block.refs(kind.collection) and kind.count(1) in " ".join(notes)
        return
    solid = block.part(ref)
    assert solid.name == part.name
    assert {point[:2] for point in vertices(solid)} == set(vertices(part))
    for value in (value for value in kind.values if value.key in kind.values_of(part)):
        factor = {"flow": 2 / 4, "source": 1 / 4}.get(value.quantity, 1)
        assert getattr(solid, value.key) == getattr(part, value.key) * factor


def test_points_and_lines_are_marked_in_the_viewport(kind, model):
    (marks,) = build_marks(model, ViewOptions(), None)
    lines = marks.lines | marks.lines_on_top
    is_marked = kind.collection in [dot.style for dot in marks.dots] or kind.collection in lines
    assert is_marked == (kind.geometry in ("point", "line") or kind.collection == "leakage")
    assert kind.geometry != "line" or len(lines[kind.collection]) == 1


def test_a_part_is_picked_named_edited_and_dragged(
    hand, window, document, kind, model, part, ref, site
):
    area, grip = hand.canvas.area, GRIPS[kind.geometry]
    document.reset(site)
    without = area.grab().toImage()
    document.reset(model)
    assert area.grab().toImage() != without

    hand.click(grip)
    assert document.selection == (ref,)
    label, title = model.label(ref), model.title(ref)
    assert label == f'{kind.noun} {ref.position + 1} "Mine"' and title.lower() == label.lower()
    rows = window.parts.parts
    assert rows.data(rows.index(rows.row_of(ref), 0)) == f"{ref.position + 1}  Mine"
    assert rows.data(rows.index(rows.row_of(ref) - ref.position - 1, 0)).lower() == kind.plural
    assert bool(rows.texts(ref)[1]) == bool(kind.values)
    assert title in [each.text() for each in window.editor.form.findChildren(QLabel)]
    hand.move((0.9, 0.9))
    hand.move(grip)
    assert area.tool.readout() == title

    for value in (value for value in kind.values if value.key in kind.values_of(part)):
        unit = value.unit(model.quantities)
        hand.enter(unit.label(), "3")
        assert getattr(document.model.part(ref), value.key) == 3 * unit.factor
    for value, get, _ in kind.derived:
        unit = value.unit(model.quantities)
        hand.enter(unit.label(), "7")
        assert get(document.model.part(ref), model.viscosity) / unit.factor == pytest.approx(7)

    if kind.is_movable:
        hand.drag(grip, np.add(grip, (0.1, 0)), np.add(grip, (0.2, 0)))
        assert np.allclose(vertices(document.model.part(ref)), np.add(vertices(part), (0.2, 0)))
    hand.menu("Edit", "Duplicate")
    assert document.selection == (PartRef(ref.collection, ref.position + 1),)
    assert kind.values_of(document.model.part(*document.selection)) == kind.values_of(
        document.model.part(ref)
    )


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_part_is_drawn_by_mouse(hand, document, kind, site, dimension):
    document.reset(before := site if dimension == 2 else extruded(site, 0, 1)[0])
    if dimension == 3 and kind.is_2d_only:
        assert not hand.canvas.tool_actions[kind.collection].isVisible()
        return
    start, end = (
        ((0.2, 1), (0.6, 1)) if KIND_VIEWS[kind.collection].follows_outline else (START, END)
    )
    hand.take(kind.collection)
    if kind.geometry in ("point", "outline"):
        hand.click(GRIPS[kind.geometry])
    else:
        hand.drag(start, (0.5, end[1]), end)
    (ref,) = document.selection
    assert document.model.without([ref]) == before and ref.collection == kind.collection
    part = document.model.part(ref)
    if kind.geometry == "outline":
        assert part.side == ("top" if dimension == 2 else "back")
    else:
        corners = {start} if kind.geometry == "point" else {start, end}
        assert {point[:2] for point in vertices(part)} == corners


def test_the_pointer_snaps_to_the_kinds_that_ask_for_it(hand, document, kind, site, part):
    corner = (0.2345, 1 if kind.geometry == "outline" else 0.2345)
    location = {
        "point": corner,
        "line": (corner, END),
        "region": Box(corner, END),
        "outline": (corner, (0.6, 1)),
    }[kind.geometry]
    document.reset(site.with_added(kind.collection, part.with_location(location)))
    hand.take("barriers")
    hand.drag(np.add(corner, 3 / hand.canvas.area.camera.scale), (0.5, 0.3), (0.9, 0.1))
    is_snapped = document.model.barriers[-1].points[0] == pytest.approx(corner, abs=1e-9)
    assert is_snapped == KIND_VIEWS[kind.collection].is_snap_target
