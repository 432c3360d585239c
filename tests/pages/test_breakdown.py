"""Limits and the split of a loss, on the pages."""

import pytest

from engine.positions.book.loss_limit import LossLimit
from tests.pages.test_pages import opened, words


@pytest.mark.parametrize("page", ["overview.py", "volatility.py", "prices.py", "dependence.py", "history.py"])
def test_the_use_of_each_limit_stands_beside_every_editor(page):
    app = opened(page)
    (es,) = (float(card.value.rstrip("%")) / 100 for card in app.metric if card.label == "Stress ES 99%")
    state = app.session_state.session
    state.change(book=state.book.with_limits([LossLimit("es", 0.99, es / 2), LossLimit("var", 0.9, 0.9)]))
    shown = words(app.run())
    assert any(f"breached, at {used}%" in shown for used in (199, 200, 201))
    assert "Limit of VaR 90% at most 90%" in shown


def test_a_group_opens_into_its_positions():
    app = opened("overview.py")
    app.selectbox(key="split-by").select("Group").run()
    assert set(app.dataframe[0].value["Group"]) == {"Banks", "(none)"}
    app.selectbox(key="split-within").select("(none)").run()
    assert set(app.dataframe[0].value["Asset"]) == {"B", "C"}
