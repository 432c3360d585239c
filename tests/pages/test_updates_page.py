"""Uploaded prices take nothing from the open book unasked."""

import pytest

from engine import Portfolio, demo_book
from engine.desk.saved.shelves import Shelves
from engine.positions.book.loss_limit import LossLimit
from tests.pages.test_fund_portfolio import _no_fitting, drop, start  # noqa: F401
from tests.pages.test_pages import words
from tests.pages.test_unsaved import click
from tests.samples import book_with, known_table

TABLE = known_table(300, 3)
OTHER = known_table(300, 3, seed=5) ** 2
BOOK = book_with("Fund", TABLE[:290], Portfolio({"A": 0.5, "B": 0.3, "C": 0.2}), entered="weight").with_limits(
    [LossLimit("es", 0.99, 0.25)]
)


def upload(app, **tables):
    files = {f"{name}.csv": table.to_csv() for name, table in tables.items()}
    return drop(app, *files, files=files)


def said(app):
    return " ".join(box.value for box in (*app.info, *app.warning)).replace("\\", "").replace("\u2060", "")


def is_kept(book):
    return (book.name, book.limits, book.holdings.weights) == (BOOK.name, BOOK.limits, BOOK.holdings.weights)


def test_lower_case_headings_are_the_same_series_and_every_restated_price_is_listed():
    app, state = start(BOOK)
    month = TABLE[250:].rename(columns=str.lower)
    month.iloc[3:33:2, 1] *= 1.01
    app = upload(app, month=month)
    assert (state.book.table.shape, is_kept(state.book)) == ((300, 3), True)
    assert "The history gained 10 days" in said(app)
    (restated,) = (frame.value for frame in app.dataframe if "Was" in frame.value)
    assert restated["Was"].tolist() == pytest.approx(TABLE["B"][253:283:2].tolist())


def test_prices_without_a_share_are_added_and_say_which_day_the_figures_are_for():
    app, state = start(BOOK)
    app = upload(app, month=TABLE[288:].drop(columns="C").assign(D=OTHER["A"]))
    assert (state.book.table.shape, is_kept(state.book)) == ((300, 4), True)
    assert f"still for {TABLE.index[289]:%F}, because there are no later prices for C" in said(app)
    assert "no later prices for C" in state.book.warnings[0]
    app = drop(app, "held.csv", files={"held.csv": "asset,weight\nA,0.5\nB,0.5"})
    assert state.book.prices.last_date == TABLE.index[-1].date()


@pytest.mark.parametrize(
    ("answer", "days", "name"),
    [("Take them for their days", 290, "Fund"), ("Replace the history", 50, "Fund"), ("Start a new book", 50, "other")],
)
def test_other_prices_under_the_same_names_are_asked_about(answer, days, name):
    app, state = start(BOOK)
    app = upload(app, other=OTHER[100:150])
    assert "Replacing the history would drop 240 days of A, B and C" in said(app)
    assert state.book is BOOK
    click(app, answer)
    assert (len(state.book.table), state.book.name) == (days, name)
    assert state.book.table["A"][OTHER.index[120]] == pytest.approx(OTHER["A"].iloc[120])


def test_a_file_that_is_mostly_other_series_is_asked_about():
    app, state = start(BOOK)
    app = upload(app, wide=OTHER.add_prefix("X").assign(A=TABLE["A"]))
    assert '"Fund" has only A' in said(app)
    click(app, "Add them to the book")
    assert (state.book.table.shape, is_kept(state.book)) == ((300, 6), True)


def test_a_new_book_is_announced_and_can_be_added_to_the_old_one_instead():
    app, state = start(BOOK)
    app = upload(app, more=OTHER.add_prefix("X"))
    assert (state.book.name, 'start a new book, "more"' in said(app)) == ("more", True)
    app = app.button("other-way").click().run()
    assert (state.book.table.shape, is_kept(state.book)) == ((300, 6), True)
    app.button("other-way").click().run()
    assert (state.book.name, list(state.book.table)) == ("more", ["XA", "XB", "XC"])


def test_taking_the_history_off_the_list_of_files_asks_before_it_drops_its_days():
    app, state = start(BOOK)
    history, week = OTHER[:295].add_prefix("X"), OTHER[290:].add_prefix("X")
    app = upload(upload(app, history=history), history=history, week=week)
    app = upload(app, week=week)
    assert (len(state.book.table), "would lose 290 days of XA, XB and XC" in said(app)) == (300, True)
    click(app, "Drop that")
    assert len(state.book.table) == 10


def test_keeping_what_is_open_keeps_the_upload_waiting():
    app, state = start(BOOK)
    Shelves().save(BOOK.named("Second"), "x")
    state.change(book=BOOK.with_limits([]))
    app = click(upload(app.run(), more=OTHER.add_prefix("X")), "Keep what is open")
    app = click(app.radio("book").set_value("Second").run(), "Keep what is open")
    assert "An upload is not in the figures yet" in words(app)
    assert [file.name for file in Shelves().kept_uploads("test")] == ["more.csv"]
    click(click(app, "Open the new book"), "Open without saving")
    assert state.book.name == "more"


def test_taking_out_the_file_that_began_a_book_asks_before_its_history_goes():
    app, state = start(demo_book())
    week = TABLE[288:].drop(columns="C")
    app = upload(upload(app, history=TABLE[:290]), history=TABLE[:290], week=week)
    app = upload(click(app, "Keep the book"), week=week)
    assert state.book.table.shape == (300, 3)
    assert "would lose 288 days of A and B and the series C" in said(app)


def test_later_prices_of_what_is_not_held_say_that_the_figures_stay():
    app, _ = start(BOOK)
    app = upload(app, other=TABLE[280:290].reindex(TABLE.index[280:]).assign(D=OTHER["A"]))
    assert f"The figures are still for {TABLE.index[289]:%F}, the last day of what the book holds." in said(app)
