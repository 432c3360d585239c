"""The pages that design, vary and present scenarios, on books with currencies, bonds and options."""

import pytest
from streamlit.testing.v1 import AppTest

from engine import Scenario
from engine.desk.editors.draft import Draft
from engine.desk.server.locations import DASHBOARD
from pages.parts.shell.drafts import _Kept
from pages.parts.state import Session
from tests.analyses.test_fund_analyses import SETTINGS, STAGFLATION, fund
from tests.pages.test_pages import assert_sound, words


def opened(name, page, scenario=None):
    app = AppTest.from_file(DASHBOARD / "pages" / "shell.py", default_timeout=120)
    app.session_state.session = Session(Draft(fund(name).book, scenario or Scenario(name="Test")), SETTINGS)
    app.session_state.kept = _Kept("test")
    app.run()
    return app.switch_page(page).run()


@pytest.mark.parametrize("name", ["bonds", "straddle", "foreign"])
def test_the_design_pages_open_and_say_what_options_do_to_them(name):
    app = opened(name, "reverse.py")
    cautions = {
        "reverse.py": "either way",
        "conditional.py": "curvature",
        "shock_sizes.py": "know nothing of its options",
    }
    if name == "straddle":  # it starts a backtest, so one book will do
        cautions["model_based.py"] = "ignore the options' curvature"
    for page, caution in cautions.items():
        assert_sound(app.switch_page(page).run())
        text = " ".join([words(app), *(warning.value.replace("\\", "") for warning in app.warning)])
        assert (caution in text) == (name == "straddle")


def test_rates_are_asked_for_in_basis_points():
    app = opened("bonds", "conditional.py")
    app.session_state["core-way"] = "size"
    (shock,) = app.run().main.number_input
    assert shock.label.endswith("bp")
    assert "USD 10Y moves +100 bp and the book loses 9.5%" in words(shock.set_value(100).run())
    app.session_state.sensitivity = "Ladder"
    assert_sound(app.switch_page("sensitivity.py").run())
    assert "at +300 bp" in words(app)


def test_a_scenario_with_every_new_shock_is_explained_compared_and_presented():
    app = opened("mixed", "sensitivity.py", STAGFLATION)
    assert "rates and spreads +" in words(app)
    app.session_state.sensitivity = "Tornado"
    assert_sound(app.run())
    assert_sound(app.switch_page("compare.py").run())
    assert " ".join(warning.value for warning in app.warning).count("no series for the credit") == 1
    assert_sound(app.switch_page("presentation.py").run().slider[0].set_value(50).run())
    assert "+75 bp at 2Y and +25 bp at 10Y" in words(app)
