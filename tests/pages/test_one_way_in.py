"""The Portfolio page and the commands make the same book of the same files, or refuse them in the same words."""

from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest

from engine import StressboardError
from engine.desk.books.files import GivenFile
from engine.desk.books.holdings import priced
from engine.desk.books.source import Source
from engine.desk.books.statements import statement_in
from tests.pages.test_fund_portfolio import _no_fitting, drop, start  # noqa: F401
from tests.samples import known_table

FIXTURES = sorted((Path(__file__).parents[1] / "fixtures" / "holdings").iterdir())
LEVELS = {"EURUSD": 1.1, "GBPUSD": 1.3, "USDJPY": 110, "USD 10Y": 4, "EUR 10Y": 2.5}
KINDS = "series,kind,currency,tenor\nUSD 10Y,par-rate,USD,10Y\nEUR 10Y,par-rate,EUR,10Y\n"
IN_YEN = "id,type,quantity,currency,underlying\nHome,share,100,USD,NOR\nAway,share,100,JPY,SUD\nCash,cash,5000,USD,\n"


def files_for(held, shares, kinds=KINDS):
    levels = dict.fromkeys(shares, 50) | LEVELS
    table = known_table(300, len(levels), names=list(levels))
    table = (table / table.iloc[-1] * pd.Series(levels)).set_axis(pd.bdate_range(end="2025-03-04", periods=len(table)))
    return {"market.csv": table.rename_axis("Date").to_csv(), "kinds.csv": kinds, "held.csv": held}


def described(book):
    return book.positions, book.series, book.base, book.portfolio.value, book.portfolio.rebalance, book.warnings


def on_the_page(files):
    app, state = start()
    waiting = drop(app, *files, files=files).session_state["price-files"].unused
    return str(waiting["positions"].fault) if waiting else described(state.book)


@pytest.fixture
def by_a_command(tmp_path):
    """The page holds values and quantities, as a command does with --hold."""

    def outcome(files):
        for name, text in files.items():
            (tmp_path / name).write_bytes(text.encode())
        with chdir(tmp_path):  # so that messages name the files as the page does
            source = Source([Path("market.csv")], Path("held.csv"), factors=Path("kinds.csv"), hold=True)
            try:
                return described(priced(source.book()))
            except StressboardError as refusal:
                return str(refusal)

    return outcome


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda fixture: fixture.stem)
def test_every_holdings_fixture(fixture, by_a_command):
    holdings = statement_in(GivenFile("held.csv", fixture.read_bytes())).holdings
    shares = [holding.ticker or holding.isin for holding in holdings if holding.type == "share"]
    files = files_for(fixture.read_bytes().decode(), shares or ["NOR"])
    outcome = by_a_command(files)
    assert not isinstance(outcome, str)
    assert on_the_page(files) == outcome


@pytest.mark.parametrize(
    ("held", "words"),
    [
        (f"{IN_YEN}Yen,cash,1000,JPY,", "and SUD is not known"),
        (IN_YEN, "SUD is not known"),
        ("asset,weight\nNOR,0.01\nSUD,0.02", "0.03 times value"),
        ("id,type,underlying,weight\nHome,share,NOR,0.01\nAway,share,SUD,0.02", "0.03 times value"),
    ],
)
def test_a_doubt_stops_both(held, words, by_a_command):
    files = files_for(held, ["NOR", "SUD"])
    assert words in by_a_command(files)
    assert on_the_page(files) == by_a_command(files)


def test_a_share_in_yen_is_converted_once_its_series_says_so(by_a_command):
    files = files_for(IN_YEN, ["NOR", "SUD"], f"{KINDS}NOR,price,USD,\nSUD,price,JPY,")
    outcome = by_a_command(files)
    assert outcome[3] == pytest.approx(100 * 50 + 100 * 50 / 110 + 5000)
    assert on_the_page(files) == outcome


def test_a_command_rebalances_what_the_page_holds_and_says_so(cli, tmp_path):
    files = files_for("asset,value\nNOR,600\nSUD,400", ["NOR", "SUD"])
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert on_the_page(files)[4] is False
    call = ["run", tmp_path / "market.csv", "--factors", tmp_path / "kinds.csv", "--positions", tmp_path / "held.csv"]
    for flags, is_rebalanced in (([], True), (["--hold"], False)):
        answer = cli.json(*call, "--paths", 1000, *flags)
        assert answer["rebalance"] is is_rebalanced
        assert any("add --hold" in note for note in answer["notes"]) is is_rebalanced


def test_a_command_still_runs_on_a_price_that_no_file_gives_a_currency_and_says_so(by_a_command):
    files = files_for("id,type,quantity,currency\nNOR,share,100,\nCash,cash,5000,USD\nYen,cash,1100,JPY", ["NOR"])
    *_, value, _, warnings = by_a_command(files)
    assert value == pytest.approx(100 * 50 + 5000 + 1100 / 110)
    assert "The currency of NOR is not known, so it is taken to be USD." in warnings
    assert "NOR is not known" in on_the_page(files)
