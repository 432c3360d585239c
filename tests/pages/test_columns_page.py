"""Saying on the Portfolio page which column of a positions file is which."""

from engine.desk.saved.shelves import Shelves
from tests.pages.test_fund_portfolio import _no_fitting, drop, start  # noqa: F401
from tests.pages.test_pages import words
from tests.pages.test_unsaved import click
from tests.samples import known_table

FILES = {
    "prices.csv": known_table(300, 2, names=["NOR", "SUD"]).to_csv(),
    "february.csv": "Kz;Bestand;Vorjahr\nNOR;600;1\nSUD;400;3",
    "march.csv": "Kz;Bestand;Vorjahr\nNOR;100;1\nSUD;400;3",
}


def choose(app, **headings):
    for role, heading in headings.items():
        next(box for box in app.selectbox if box.key and box.key.endswith(f"-{role}")).set_value(heading)
    return click(app, "Use these columns")


def test_unknown_headings_are_asked_about_once():
    app, state = start()
    app = drop(app, "prices.csv", "february.csv", files=FILES)
    assert "Say which column is which" in words(app)
    app = choose(app, ticker="Kz")
    assert not Shelves().layouts()
    choose(app, ticker="Kz", value="Bestand")
    assert dict(state.book.portfolio.weights) == {"NOR": 0.6, "SUD": 0.4}

    app, state = start()
    app = drop(app, "prices.csv", "march.csv", files=FILES)
    assert dict(state.book.portfolio.weights) == {"NOR": 0.2, "SUD": 0.8}
    assert "as you said for an earlier file" in words(app)


def test_the_advice_on_a_files_date_names_a_control_that_works():
    files = FILES | {"held.csv": "As of 03/04/2011\nasset,value (USD 000)\nNOR,600\nSUD,400"}
    app, state = start()
    app = drop(app, "prices.csv", "held.csv", files=files)
    advice = " ".join(warning.value for warning in app.warning).replace("\\", "")
    assert "If not, set its Dates to Day first" in advice
    assert (str(state.book.holdings.origin.day), state.book.portfolio.value) == ("2011-03-04", 1e6)
    app.selectbox("reading-positions-dates").set_value("dmy").run()
    app.selectbox("reading-positions-scale").set_value("units").run()
    assert (str(state.book.holdings.origin.day), state.book.portfolio.value) == ("2011-04-03", 1000)
    assert not any("Dates" in warning.value for warning in app.warning)
