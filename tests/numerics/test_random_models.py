"""Random drawings against the independent reference solver. scripts/compare_random.py runs more."""

import pytest
from reference.comparison import compare, compare_layers, compare_site

TOLERANCE = 0.01
# Each of these once gave a wrong answer in silence, or none.
ONCE_WRONG = [139, 195, 289, 459, 487, 649, 1033, 1989, 2715, 3250, 3428, 3884, 4080, 4415, 5426]
# Quick to solve, and between them with every kind of part that a site can have.
SITES = [1, 2, 4, 7, 9, 10, 11, 12, 13, 15, 16, 17, 18, 20, 22, 27, 32, 37, 39, 52]
SITES += [
    8,
    30,
    105,
    229,
    330,
    397,
    445,
    457,
    522,
    1066,
    1174,
    1175,
    1189,
]  # once refused, or wrong


@pytest.mark.parametrize("seed", [*range(12), *ONCE_WRONG])
def test_accurate_answer_keeps_its_tolerance_and_a_wrong_quick_one_warns(seed):
    result = compare(seed, TOLERANCE)
    assert result.reached
    assert result.error < TOLERANCE
    assert not result.is_quick_answer_wrong_in_silence


@pytest.mark.parametrize("seed", [52, 500, 2027, 2031, 2056, 2102])
def test_accurate_answer_in_a_block_keeps_its_tolerance(seed):
    result = compare(seed, 3 * TOLERANCE, as_block=True)
    assert result.reached
    assert result.error < 3 * TOLERANCE


@pytest.mark.parametrize("seed", [6, 14, 17, 26, 36, 38])
def test_accurate_answer_in_layers_keeps_its_tolerance(seed):
    result = compare_layers(seed, 3 * TOLERANCE)
    assert result.reached
    assert result.error < 3 * TOLERANCE


@pytest.mark.parametrize("seed", SITES)
def test_a_site_keeps_its_tolerance_and_closes_its_budget(seed):
    result = compare_site(seed, TOLERANCE)
    assert result.reached
    assert result.error < TOLERANCE
    assert result.does_budget_close
    assert not result.is_quick_answer_wrong_in_silence
