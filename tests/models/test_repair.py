import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from engine import StressboardError, repair_correlation
from tests.samples import AEPLI_INVALID, symmetric

AEPLI_REPAIRED = "8854 5954 5289 5674 8848 5244 5473 5183 6018 6397 4899 5583 5500 5871 6179"


@pytest.mark.parametrize(
    ("method", "entered", "expected", "tolerance"),
    [
        ("spectral", AEPLI_INVALID, [int(digits) / 1e4 for digits in AEPLI_REPAIRED.split()], 1e-4),
        ("spectral", [0.9, 0.7, 0.3], [0.8940244, 0.6963191, 0.3009690], 1e-7),
        ("nearest", [0.9, 0.7, 0.3], [0.8945753, 0.6966208, 0.3025436], 1e-7),
        ("nearest", [1, 0, 1], [0.7606899, 0.1572981, 0.7606899], 1e-7),
    ],
)
def test_reference_repairs(method, entered, expected, tolerance):
    assert repair_correlation(symmetric(entered), method) == pytest.approx(symmetric(expected), abs=tolerance)


@given(st.lists(st.floats(-1, 1), min_size=10, max_size=10), st.sampled_from(["spectral", "nearest", "keep-edits"]))
def test_a_repair_passes_cholesky_and_is_then_left_alone(upper, method):
    repaired = repair_correlation(symmetric(upper), method, keep=[(0, 1), (2, 3)])
    np.linalg.cholesky(repaired)
    assert np.array_equal(repaired, repaired.T)
    assert np.array_equal(np.diag(repaired), np.ones(5))
    assert np.array_equal(repair_correlation(repaired, method), repaired)
    if method == "keep-edits":
        assert repaired[[0, 2], [1, 3]] == pytest.approx([upper[0], upper[7]], abs=1e-4)


def test_keep_edits_moves_the_free_cell_to_the_closed_form_bound():
    repaired = repair_correlation(symmetric([0.9, 0.7, 0.3]), "keep-edits", keep=[(0, 1), (0, 2)])
    assert repaired == pytest.approx(symmetric([0.9, 0.7, 0.63 - (0.19 * 0.51) ** 0.5]), abs=1e-6)


def test_keep_edits_is_as_near_as_a_general_optimiser_finds():
    upper = np.array([0.95, 0.9, 0.2, -0.1, 0.5, 0.4])
    found = optimize.minimize(
        lambda free: np.sum((free - upper[2:]) ** 2),
        [0.5, 0.85, 0.5, 0.5],
        constraints={"type": "ineq", "fun": lambda free: np.linalg.eigvalsh(symmetric([*upper[:2], *free]))[0]},
        tol=1e-12,
    )
    repaired = repair_correlation(symmetric(upper), "keep-edits", keep=[(0, 1), (0, 2)])
    assert repaired == pytest.approx(symmetric([*upper[:2], *found.x]), abs=1e-4)


def test_contradicting_edits_name_only_the_culprits():
    matrix = symmetric([0.9, 0.1, 0.9, 0.1, 0.1, -0.9, 0.1, 0.1, 0.2, 0.1])
    with pytest.raises(StressboardError, match="among V, W and Y contradict"):
        repair_correlation(matrix, "keep-edits", [(0, 1), (0, 3), (1, 3), (2, 4)], "VWXYZ")


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0.5], [0.4, 1]], "not symmetric"),
        ([[1, 2], [2, 1]], "outside"),
        ([[1, np.nan], [np.nan, 1]], "outside"),
        ([[0.5, 0], [0, 1]], "with itself"),
        ([[1, 0]], "as many rows"),
    ],
)
def test_what_is_no_correlation_matrix_is_refused(matrix, message):
    with pytest.raises(StressboardError, match=message):
        repair_correlation(matrix)
