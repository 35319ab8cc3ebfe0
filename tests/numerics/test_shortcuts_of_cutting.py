"""Each quick way of cutting gives what the general one does."""

from dataclasses import replace

import numpy as np
import pytest

from barrier_gui.cutting.cutter import Cutter
from barrier_gui.cutting.gaps import barrier_network
from barrier_gui.cutting.matching import first_equal_rows, overlapping_boxes
from barrier_gui.cutting.moving_network import MovingNetwork
from barrier_gui.darcy import Solver
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, PartRef
from barrier_gui.model.editing.moving import with_moved
from barrier_gui.runtime import Monitor


def tangle(seed, count):
    """Bent traces, with a snap distance so wide that many gaps are closed."""
    random = np.random.default_rng(seed)
    lines = random.uniform(0, 1, (count, 1, 2)) + random.normal(0, 0.1, (count, 3, 2)).cumsum(1)
    return Model(
        Box((0, 0), (1, 1)),
        barriers=[Feature(line, 1, 1) for line in lines],
        boundaries=[Boundary("left", pressure=1), Boundary("right", pressure=0)],
        mesh=MeshSettings(0.03),
        snap=0.02,
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_single_chord_is_cut_as_the_general_partition_cuts_it(seed):
    model = tangle(seed, 12)
    mesh, facets = Solver().mesh(model), barrier_network(model).sealed
    cutter = Cutter(mesh)
    quick = cutter.cut(facets, Monitor())
    general = cutter.cut_pairs(facets, *cutter.pairs(facets), Monitor(), keep_whole=True)
    is_divided = general.subregion_counts > 1
    assert np.array_equal(quick.cells, general.cells[is_divided])
    assert (quick.subregion_counts == 2).sum() > 50

    def moments(cuts):
        """By subregion, whose numbers agree: those of its pieces, its faces and its arms."""
        pieces, parts, arms = cuts.pieces, cuts.face_parts, cuts.arms
        sums = np.zeros((len(cuts.subregion_cell), 4, 3))
        np.add.at(sums[:, 0], pieces.subregion, pieces.share[:, None] * pieces.corners.mean(axis=1))
        weights = parts.share * (1 + parts.face)
        np.add.at(sums[:, 1], parts.subregion, weights[:, None] * parts.centre)
        np.add.at(sums[:, 2], arms.behind, arms.measure[:, None] * arms.corners.mean(axis=1))
        np.add.at(sums[:, 3, :2], arms.ahead, arms.normal * (1 + arms.owner[:, None]))
        return sums[cuts.subregion_counts.repeat(cuts.subregion_counts) > 1]

    assert moments(quick) == pytest.approx(moments(general), abs=1e-11)
    assert quick.measures_inside(12) == pytest.approx(general.measures_inside(12), abs=1e-12)
    centres = quick.pieces.corners.mean(axis=1)
    found = quick.subregion_at(quick.subregion_cell[quick.pieces.subregion], centres)
    assert (found == quick.pieces.subregion)[quick.pieces.share > 1e-6].all()


@pytest.mark.parametrize("seed", range(4))
def test_a_dragged_network_is_the_one_made_afresh(seed):
    model, kept, random = tangle(seed, 60), MovingNetwork(), np.random.default_rng(seed)
    counts = set()
    for _ in range(25):
        refs = [PartRef("barriers", int(i)) for i in random.choice(60, 2, replace=False)]
        model = with_moved(model, refs, random.normal(0, 0.03, 2))
        patched, fresh = kept.of(model), barrier_network(model)
        assert np.array_equal(patched.sealed.owners, fresh.sealed.owners)
        assert patched.sealed.corners == pytest.approx(fresh.sealed.corners, abs=1e-15)
        counts.add(len(fresh.bridges))
    assert len(counts) > 3
    assert np.array_equal(patched.ends.tips, fresh.ends.tips)
    assert kept.of(replace(model, viscosity=2)) is patched


def test_a_step_of_a_drag_has_the_same_answer_and_the_next_solve_has_its_notices():
    model, solver = tangle(0, 20), Solver()
    step, whole = solver.solve(model, is_drag=True), solver.solve(model)
    assert step.outflow == pytest.approx(whole.outflow, rel=1e-9)
    assert not step.notices
    assert whole.notices == Solver().solve(model).notices != ()


@pytest.mark.parametrize(("dimension", "size"), [(2, 0.02), (2, 0.5), (3, 0.1)])
def test_overlapping_boxes_are_those_that_trying_every_pair_finds(dimension, size):
    random = np.random.default_rng(1)
    these, those = (
        random.uniform(-reach, reach, (n, 1, dimension))
        + random.normal(0, size, (n, dimension, dimension))
        for n, reach in ((200, 1.3), (300, 1))
    )
    meets = (these.min(1)[:, None] - 0.01 <= those.max(1)) & (
        those.min(1) <= these.max(1)[:, None] + 0.01
    )
    found = sorted(zip(*overlapping_boxes(these, those, 0.01), strict=True))
    assert found == sorted(zip(*np.nonzero(meets.all(axis=2)), strict=True)) != []
    assert len(overlapping_boxes(these, those[:0], 1)[0]) == 0


def test_equal_rows_need_the_same_owner_and_ignore_the_sign_of_zero():
    rows = np.array([[0.0, 1], [2, 3], [-0.0, 1], [0, 1], [2, 3]])
    assert first_equal_rows(rows, np.array([0, 0, 0, 1, 0])).tolist() == [0, 1, 0, 3, 1]
