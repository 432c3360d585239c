import pytest

from engine import Scenario, Settings, StressboardError
from engine.desk.books.files import GivenFile, prices_in
from engine.desk.books.opening import Given, Said, propose_book
from engine.desk.books.source import Source
from engine.desk.books.updates import uploaded_book
from engine.desk.questions.batch import backtests_of, plan_batch
from engine.market.estimation import Estimation


@pytest.fixture
def source(prices_file, tmp_path):
    positions = tmp_path / "positions.csv"
    positions.write_text("asset,value\nA,600\nB,-200\n")
    return Source([prices_file], positions, nav=1000, currency="EUR")


def test_an_asset_without_a_position_joins_the_book_only_on_request(source):
    assert source.book().assets == ("A", "B")
    held = source.book(also=[source.asset("c", "--core")]).portfolio
    assert (dict(held.weights), held.value, held.currency) == ({"A": 0.6, "B": -0.2, "C": 0}, 1000, "EUR")


def test_a_plan_widens_a_book_for_a_scenario_and_names_one_that_is_unread(source, tmp_path):
    works = [Scenario(prices={"shocks": {"C": -0.1}}), *backtests_of(["historical"], [250], [0.99], ["long"])]
    books = [("lost", Source([tmp_path / "lost.csv"])), ("fund", source)]
    plan = plan_batch(books, works, Estimation(), Settings(), rebalance=False)
    assert [unit.prices.assets for unit in plan.units] == [("A", "B", "C"), ("A", "B")]
    assert [row["book"] for row in plan.unread] == ["lost"]
    with pytest.raises(StressboardError, match='Did you mean "historical"'):
        backtests_of(["historic"], [None], [0.99], ["long"])


def test_a_fix_holds_when_the_files_are_read_again_unless_it_was_undone(setup):
    table = setup.book.table.add_prefix("New ")
    table.iloc[30, 0] = 0
    readings = [prices_in(GivenFile("new.csv", table.to_csv().encode()))]
    first = uploaded_book(readings, setup.book, setup.book, [])
    fixes = [(found.kind, found.text) for found in first.book.findings]
    assert (first.continues, [kind for kind, _ in fixes]) == (False, ["zero"])
    assert not uploaded_book(readings, setup.book, setup.book, fixes).book.findings
    again = uploaded_book(readings, first.book, setup.book, fixes)
    assert again.book.findings
    assert again.continues


def test_newer_prices_and_positions_propose_a_book_with_its_differences(setup):
    table = setup.book.table
    old = propose_book(Given([GivenFile("old.csv", table[:-5].to_csv().encode())]), Said())
    given = Given([GivenFile("new.csv", table[-9:].to_csv().encode())], positions=GivenFile("p", b"asset,value\nA,60"))
    new = propose_book(given, Said(nav=100), old.book.named("Fund"))
    assert (old.changes, new.book.name, dict(new.book.portfolio.weights)) == (None, "Fund", {"A": 0.6})
    assert list(new.changes.added_days) == list(table.index[-5:])
