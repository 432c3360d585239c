"""The Portfolio page with factors, a base currency and typed positions."""

from dataclasses import replace
from datetime import date
from itertools import permutations

import pandas as pd
import pytest

from engine import StressboardError, demo_book
from engine.desk.books.files import GivenFile
from engine.desk.books.series import KindRow, with_kinds
from engine.desk.books.sorting import role_of
from engine.desk.books.statements import positions_in
from engine.desk.books.typed import as_weights, matching, with_position
from engine.desk.editors.draft import Draft
from engine.desk.saved.shelves import Shelves
from engine.market.factors import Factor
from engine.positions.position import Position
from engine.report.long_tables import excerpt
from engine.report.tables import Table
from engine.report.topics.valuation import positions_csv
from pages.parts.portfolio.kinds import _Pending, _use_complete
from tests.pages.test_pages import opened, words
from tests.pages.test_unsaved import click
from tests.samples import known_table

MARKET = known_table(300, 3, names=["US", "DE", "EURUSD"]).pipe(
    lambda table: table.assign(EURUSD=1.1 * table.EURUSD / table.EURUSD.iloc[-1], **{"USD 10Y": table.US / 50 + 1})
)
FILES = {
    "market.csv": MARKET[:-5].to_csv(),
    "factors.csv": "series,kind,currency,tenor\nUS,price,USD,\nDE,price,EUR,\nUSD 10Y,par-rate,USD,10Y",
    "held.csv": "id,type,quantity,currency,underlying,coupon,maturity,frequency,price\nCash,cash,5000,USD,,,,,\n"
    "Home,share,100,,US,,,,\nAway,share,100,,DE,,,,\nNote,bond,10000,USD,,4,2015-06-30,2,99",
    "week.csv": MARKET[-9:].to_csv(),
    "curve.csv": MARKET[["USD 10Y"]].set_axis(["DGS10"], axis=1).to_csv(),
}


@pytest.fixture(autouse=True)
def _no_fitting(monkeypatch):
    """The page fits the model only for its notes."""
    monkeypatch.setattr("pages.parts.running.current_model", lambda: type("Model", (), {"notes": ()}))


def start(book=None):
    """On a book with nothing unsaved, so that no question about that comes between."""
    app = opened("portfolio.py")
    state = app.session_state.session
    state.open_book(book or state.book)
    state.draft = replace(state.draft, scenario=type(state.scenario)())
    Shelves().save(state.book, "x")
    return app.run(), state


def drop(app, *names, files=FILES):
    """The uploader then lists just these."""
    box = next(one for one in app.file_uploader if one.label.startswith("Your own"))
    app = box.set_value([(name, files[name].encode(), "text/csv") for name in names]).run()
    assert not app.exception
    return app


def fill(app, **fields):
    for widget in (*app.text_input, *app.selectbox, *app.date_input):
        if (widget.key or "").startswith("position-") and (field := widget.key.split("-")[-2]) in fields:
            widget.set_value(fields[field])
    return app


def errors(app):
    return " ".join(error.value for error in app.error).replace("\\", "").replace("\u2060", "")


def test_each_file_is_told_by_its_content():
    roles = {name: role_of(GivenFile("file.csv", text.encode())) for name, text in FILES.items()}
    assert list(roles.values()) == ["prices", "factors", "positions", "prices", "prices"]
    assert role_of(GivenFile("a.csv", b"asset,weight\nA,0.5\nB,0.5")) == "positions"
    assert role_of(GivenFile("a.csv", b"A,B\n1,2\n3,4")) == "prices"


@pytest.mark.parametrize("order", list(permutations(["market.csv", "factors.csv", "held.csv"]))[1::2])
def test_a_funds_files_come_in_any_order(order):
    app, state = start()
    for count in (1, 2, 3):
        app = drop(app, *order[:count])
    assert [one.id for one in state.book.positions] == ["Cash", "Home", "Away", "Note"]
    assert (state.book.series["DE"].currency, state.book.series["USD 10Y"].kind) == ("EUR", "par-rate")
    assert "not in use" not in words(app)


def test_positions_wait_for_their_currencies_and_newer_prices_keep_everything():
    app, state = start()
    euros = {"held.csv": FILES["held.csv"] + "\nEuros,cash,10,EUR,,,,,"}
    app = drop(app, "market.csv", "held.csv", files=FILES | euros)
    assert [file.purpose for file in Shelves().kept_uploads("test")] == ["prices", "positions"]
    app = app.button("answer-0-par-rate").click().run()
    assert "that of US and DE is not known" in errors(app)
    assert state.book.holdings.is_list
    app = click(app, "They are all in USD").button("confirm-base").click().run()
    before = state.book
    assert (len(before.positions), before.policy.assumed, Shelves().kept_uploads("test")) == (5, False, [])
    app = drop(app, "week.csv")
    assert len(state.book.table) == 300
    assert (state.book.positions, state.book.series, state.book.policy.assumed) == (
        before.positions,
        before.series,
        False,
    )
    app = drop(app, "held.csv", files={"held.csv": FILES["held.csv"].replace(",bond,", ",swaption,")})
    assert 'does not price the type "swaption"' in errors(app)
    assert state.book.positions == before.positions


def test_newer_prices_wait_if_a_position_has_matured_by_then():
    app, state = start()
    due = {"held.csv": FILES["held.csv"].replace("2015-06-30,2,99", f"{MARKET.index[-2]:%Y-%m-%d},2,100")}
    app = drop(app, "market.csv", "factors.csv", "held.csv", files=FILES | due)
    app = drop(app, "week.csv")
    assert 'The position "Note": it matured' in errors(app)
    assert len(state.book.table) == 295
    click(app.selectbox("changed-position").set_value("Note").run(), "Remove it")
    assert (len(state.book.table), len(state.book.positions)) == (300, 3)


def test_a_bond_is_added_to_a_book_of_shares_once_it_has_a_curve():
    app, state = start()
    state.change(book=state.book.with_market(table=state.book.table[:300]))
    app = click(app, "Add a bond or option")
    terms = {"currency": "USD", "coupon": "4%", "maturity": date(2015, 6, 30), "frequency": 2, "price": "99,5"}
    app = click(fill(app, name="Note", size="250k", base="USD", **terms), "Add to the book")
    assert "no USD interest-rate curve" in errors(app)
    assert state.book.holdings.is_list
    app = click(drop(app, "curve.csv"), "Add to the book")
    values = state.book.portfolio.values
    assert values == pytest.approx({"A": 1e6 / 3, "B": 1e6 / 3, "C": 1e6 / 3, "Note": 250_000}, rel=0.02)
    assert state.book.portfolio.value == pytest.approx(sum(values.values()))
    assert "rebalance" not in [toggle.key for toggle in app.toggle]
    click(app, "Go back to weights")
    assert state.book.portfolio.values == pytest.approx(dict.fromkeys("ABC", 1e6 / 3))
    assert state.book.holdings.groups == {"A": "Banks"}


def test_a_refused_option_stays_in_the_form_and_every_table_shows():
    app, state = start(demo_book("multi-asset"))
    book = state.book
    option = next(one for one in book.positions if one.type == "put")
    app = app.selectbox("changed-position").set_value(option.id).run()
    strike = option.terms["strike"]
    app = click(fill(app, strike=f"{100 * strike}", size="7"), "Apply the change")
    assert "times the price of" in errors(app)
    app = click(fill(app, strike=f"{strike}", expiry=date(2001, 1, 1)), "Apply the change")
    assert "it expired on 2001-01-01" in errors(app)
    assert state.book is book
    app = click(fill(app, expiry=option.instrument.expiry), "Apply the change")
    assert replace(option, amount=7) in state.book.positions
    for tab in ("Sensitivities", "DV01 by tenor", "Currencies", "Terms"):
        app.session_state.valuation = tab
        assert not app.run().exception
        assert app.dataframe
        assert not app.error


def test_a_kind_is_changed_cell_by_cell():
    book = replace(demo_book(), name="Own")
    name, taken = book.assets[-1], []
    pending = _Pending(tuple(book.series), {name: KindRow("price", "", "").as_kind("par-rate")})
    for cells in ({}, {"currency": "usd"}, {"tenor": "10y"}):
        assert not taken
        pending.rows[name] = replace(pending.rows[name], **cells)
        _use_complete(pending, book, taken.append)
    assert (taken[0].series[name], pending.rows) == (Factor(name, "par-rate", "USD", "10Y"), {})


def test_a_first_foreign_share_does_not_change_the_books_own_currency():
    book = with_kinds(demo_book(), {"Nasdaq": Factor("Nasdaq", currency="EUR")})
    assert (book.base, book.portfolio.value, book.portfolio.linear) == ("USD", demo_book().portfolio.value, False)


def test_the_positions_file_reads_back():
    book = demo_book("multi-asset")
    share = next(one for one in book.positions if one.type == "share")
    more = [
        replace(share, id="By weight", amount=0.0125, sized_by="weight"),
        replace(share, id="By value", amount=1234.567, sized_by="value"),
        replace(share, id="Stated", amount=3, sized_by="quantity", stated_value=1000.0),
    ]
    book = book.with_typed([*book.positions, *more])
    assert positions_in(GivenFile("a.csv", positions_csv(book)), book, []).typed == book.positions


def test_no_book_is_taken_that_cannot_be_priced():
    _, state = start()
    terms = {"underlying": "A", "strike": 100, "expiry": date(2001, 1, 1), "volatility": 20, "rate": 1}
    book, broken = state.book, with_position(state.book, Position.of("Old", "put", 1, terms), base="USD")
    for take in (state.open_book, lambda book: state.change(book=book)):
        with pytest.raises(StressboardError, match="expired"):
            take(broken)
    assert state.book is book
    Shelves().keep_tab("broken", "", state.tab._replace(draft=Draft(broken, state.scenario)))
    with pytest.raises(StressboardError, match=r"was not opened.*expired"):
        Shelves().kept_tab("", "broken")


def test_a_long_table_is_cut_for_the_page_but_not_for_its_download():
    table = Table("T", pd.DataFrame({"Position": ["The whole book", *map(str, range(500))]}))
    rows, caption = excerpt(table, {"7", "8", "9"}, 2)
    assert (list(rows.frame.Position), rows.to_csv()) == (["The whole book", "7", "8"], table.to_csv())
    assert caption.startswith("2 of 500")
    book = demo_book("multi-asset")
    assert matching(book, "PUT") == [one.id for one in book.positions if one.type == "put"]
    assert as_weights(book).holdings.is_list
