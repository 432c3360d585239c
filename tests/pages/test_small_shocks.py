"""A price shock that is typed as a fraction."""

import pytest
from streamlit.testing.v1 import AppTest

from engine.desk.editors.small_shocks import small_shocks


def _editor():
    import streamlit as st

    from pages.parts.editors.shocks import ask_about_typed, take_typed

    applied = st.session_state.setdefault("applied", [])
    if typed := st.session_state.pop("typed", None):
        take_typed(typed, applied.append)
    ask_about_typed(applied.append)


def typing(percents):
    app = AppTest.from_function(_editor, default_timeout=60)
    app.session_state.session = type("Session", (), {"draft": object()})()
    app.session_state.typed = percents
    return app.run()


@pytest.mark.parametrize(("answer", "size"), [(0, -15), (1, -0.15)])
def test_it_waits_for_an_answer(answer, size):
    app = typing({"A": -0.15, "B": -20, "C": None})
    assert (app.session_state.applied, len(app.warning)) == ([], 1)
    app.button[answer].click().run()
    assert (app.session_state.applied, len(app.warning)) == ([{"A": size, "B": -20, "C": None}], 0)


def test_the_question_goes_with_the_next_edit():
    app = typing({"A": -0.15})
    app.session_state.session.draft = object()
    assert (len(app.run().warning), app.session_state.applied) == (0, [])


def test_only_what_looks_like_a_fraction_is_asked_about():
    assert small_shocks({"A": -0.6}).question.endswith("−0.6 for A is next to nothing. Did you mean −60%?")
    assert not any(map(small_shocks, [{"A": -1}, {"A": 0}, {"A": None}, {"A": -0.6, "B": -20}]))
