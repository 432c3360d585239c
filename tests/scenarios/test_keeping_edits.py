"""Keeping the edited correlations is advised only where it works."""

import numpy as np
import pytest

from engine import StressboardError, repair_correlation
from engine.scenarios.correlations import Correlations

ENTERED = np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])


def with_edits(cells):
    edited = np.zeros((3, 3), dtype=bool)
    for row, column in cells:
        edited[row, column] = edited[column, row] = True
    return Correlations(ENTERED, repair_correlation(ENTERED), edited)


def test_two_edits_of_three_can_be_kept():
    cells = [(0, 1), (0, 2)]
    assert with_edits(cells).could_keep_edits
    assert repair_correlation(ENTERED, "keep-edits", cells)[0, 1] == pytest.approx(0.9, abs=1e-6)


def test_edits_that_contradict_each_other_cannot():
    cells = [(0, 1), (0, 2), (1, 2)]
    assert not with_edits(cells).could_keep_edits
    with pytest.raises(StressboardError, match="contradict"):
        repair_correlation(ENTERED, "keep-edits", cells)
