"""The use of a limit, against figures worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Portfolio
from engine.positions.book.loss_limit import LossLimit, breaches, fullest
from engine.report.topics.limits import use_sentence, verdict
from engine.simulation.measures import measure

LOSSES = replace(measure(np.zeros(100)), var={0.95: 0.05, 0.99: -0.01}, es={0.99: 0.25})
BOOK = Portfolio({"A": 1.0}, 2_000_000)


@pytest.mark.parametrize(
    ("limit", "share", "breached", "words"),
    [
        (LossLimit("es", 0.99, 0.5), 0.5, False, "50% used"),
        (LossLimit("es", 0.99, 0.25), 1, False, "100% used"),
        (LossLimit("es", 0.99, 499_999, in_money=True), 500_000 / 499_999, True, "breached, at 100.1%"),
        (LossLimit("var", 0.95, 80_000, in_money=True), 1.25, True, "breached, at 125%"),
        (LossLimit("var", 0.99, 0.1), -0.1, False, ": 0% used"),
    ],
)
def test_a_limit_is_breached_only_by_a_loss_over_it(limit, share, breached, words):
    use = limit.use(LOSSES, BOOK.value)
    assert (use.share, use.breached) == (pytest.approx(share), breached)
    assert use_sentence(use, BOOK).endswith(words)


def test_the_fullest_limit_need_not_have_the_largest_loss():
    wide, tight = LossLimit("es", 0.99, 0.3), LossLimit("var", 0.95, 0.04)
    assert fullest([wide, tight], LOSSES, BOOK.value).limit == tight
    assert breaches([wide, tight], LOSSES, BOOK.value) == [tight]
    assert fullest([], LOSSES, BOOK.value) is None


def test_two_breached_limits_on_one_measure_name_it_once():
    assert verdict([LossLimit("es", 0.99, 0.1), LossLimit("es", 0.99, 5e5, in_money=True)]) == "Breach: ES 99%"
    assert verdict([]) == "Within"
