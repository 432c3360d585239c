"""Two people save one thing, and neither loses a change."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from engine import Portfolio, Scenario
from engine.desk.saved.saving import SaveInDoubt, base_of, save
from engine.desk.saved.shelves import Shelves, is_unsaved
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.trade_list import Trade, TradeList
from engine.positions.stand_ins.rules import StandIn
from tests.funds import EVERYTHING, fund
from tests.samples import book_with, known_table

TABLE = known_table(300, 3)
BOOK = book_with("Fund", TABLE[:280], Portfolio.equal(list(TABLE))).with_amounts(
    "quantity", {"A": 10, "B": 20}, cash=500
)
ES, VAR = LossLimit("es", 0.99, 0.2), LossLimit("var", 0.95, 0.1)


def both_save(original, theirs, mine, way=None):
    shelves = Shelves()
    base = base_of(save(shelves, original, None, "Ann").saved)
    save(shelves, theirs, base, "Ann")
    return shelves.open(save(shelves, mine, base, "Bob", way).saved)


def with_days(book, first, last):
    return book_with("x", TABLE[first:last], Portfolio.equal(list(TABLE))).succeeding(book)


def holding(book, **quantities):
    return book.edited(book.amounts("quantity") | quantities)


@pytest.mark.parametrize("order", [1, -1])
def test_new_prices_meet_new_positions_limits_and_stand_ins(order):
    rule = StandIn("sector", "Banks", "A")
    edited = holding(BOOK, A=5).with_limits([ES]).with_stand_ins([rule]).estimated(window=250)
    book = both_save(BOOK, *[with_days(BOOK, 275, 300), edited][::order])
    assert (len(book.table), book.limits, book.policy.stand_ins, book.estimation.window) == (300, (ES,), (rule,), 250)
    assert book.amounts("quantity") == pytest.approx({"A": 5, "B": 20})
    cash = 500 + 5 * TABLE["A"].iloc[279]
    assert book.portfolio.value == pytest.approx(cash + TABLE.iloc[-1] @ [5, 20, 0])


def test_different_positions_limits_and_days_are_merged():
    theirs, mine = with_days(holding(BOOK, A=5), 275, 290), with_days(holding(BOOK, B=1), 278, 300)
    book = both_save(BOOK, theirs.with_limits([ES]), mine.with_limits([VAR]))
    assert (book.amounts("quantity"), book.limits) == (pytest.approx({"A": 5, "B": 1}), (ES, VAR))
    assert book.table.to_numpy() == pytest.approx(TABLE.to_numpy())
    assert book.portfolio.value * (1 - book.portfolio.net_exposure) == pytest.approx(500 + TABLE.iloc[279] @ [5, 19, 0])


def test_a_funds_positions_are_merged_one_by_one():
    original = fund(*EVERYTHING, base="EUR")
    first, second, *rest = original.positions
    larger = replace(first, amount=2 * first.amount)
    book = both_save(original, original.with_typed([larger, second, *rest]), original.with_typed([first, *rest]))
    assert book.positions == (larger, *rest)


def test_a_conflict_is_named_and_saves_nothing():
    with pytest.raises(SaveInDoubt, match=r"Ann saved version 2 .* the position in A and the limit on ES 99%"):
        both_save(BOOK, holding(BOOK, A=5).with_limits([ES]), holding(BOOK, A=7).with_limits([replace(ES, amount=0.3)]))
    assert Shelves().saved("book")[0].number == 2


@pytest.mark.parametrize(
    ("way", "name", "held", "limits"), [("mine", "Fund", 7, 2), ("theirs", "Fund", 5, 2), ("copy", "Fund (copy)", 7, 1)]
)
def test_a_conflict_is_settled_as_the_user_says(way, name, held, limits):
    book = both_save(BOOK, holding(BOOK, A=5).with_limits([ES]), holding(BOOK, A=7).with_limits([VAR]), way)
    assert (book.name, book.amounts("quantity")["A"], len(book.limits)) == (name, pytest.approx(held), limits)


def test_different_prices_for_one_day_are_a_conflict():
    other = book_with("x", 1.01 * TABLE[280:], Portfolio.equal(list(TABLE))).succeeding(BOOK)
    with pytest.raises(SaveInDoubt, match="both changed the prices"):
        both_save(BOOK, with_days(BOOK, 280, 300), other)


def test_scenarios_and_trade_lists_are_merged_too():
    fall = Scenario(name="Fall", prices={"shocks": {"A": -0.1, "B": -0.1}})
    theirs = fall.replace(prices={"shocks": {"A": -0.1}, "others": "flat"})
    mine = fall.replace(prices={"shocks": {"A": -0.3, "B": -0.1}}, dependence={"dof": 3})
    assert both_save(fall, theirs, mine) == mine.replace(prices={"shocks": {"A": -0.3}, "others": "flat"})
    sales = [TradeList("Sales", (Trade(name, -0.1),)) for name in "AB"]
    assert both_save(TradeList("Sales"), *sales).changes == {"A": -0.1, "B": -0.1}


def test_many_people_at_once_lose_no_change():
    base = base_of(save(Shelves(), Scenario(name="Shared"), None, "Ann").saved)
    edits = [Scenario(name="Shared", prices={"shocks": {name: -0.1}}) for name in "ABCDEFGH"]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda scenario: save(Shelves(), scenario, base, "x"), edits))
    assert sorted(Shelves().open(Shelves().latest(base.item)).prices.shocks) == list("ABCDEFGH")


def test_a_name_that_is_taken_is_asked_about_and_an_unchanged_save_adds_no_version():
    shelves = Shelves()
    base = base_of(save(shelves, BOOK, None, "Ann").saved)
    assert [save(shelves, BOOK, each, "Ann").is_new for each in (base, None)] == [False, False]
    other = BOOK.with_limits([ES]).named("fund")
    with pytest.raises(SaveInDoubt, match='Another book is saved as "Fund"'):
        save(shelves, other, None, "Bob")
    assert save(shelves, other, None, "Bob", "replace").saved.number == 2


def test_a_save_follows_a_rename_and_brings_back_what_was_deleted():
    shelves = Shelves()
    base = base_of(save(shelves, BOOK, None, "Ann").saved)
    shelves.rename(base.item, "Pension")
    shelves.delete(base.item)
    assert is_unsaved(BOOK, base)
    saved = save(shelves, BOOK.with_limits([ES]), base, "Bob").saved
    assert (saved.id, saved.name, saved.number, saved.deleted) == (base.item, "Pension", 2, False)


def test_an_earlier_versions_value_is_a_change():
    shelves = Shelves()
    first = base_of(save(shelves, BOOK, None, "Ann").saved)
    second = base_of(save(shelves, BOOK.with_limits([ES]), first, "Ann").saved)
    assert (is_unsaved(BOOK, second), is_unsaved(BOOK, first)) == (True, False)
    assert shelves.open(save(shelves, BOOK, second, "Ann").saved).limits == ()


def test_a_corrected_price_and_a_new_week_are_both_kept():
    corrected = TABLE[100:105].copy()
    corrected.iloc[2, 0] *= 1.02
    week = TABLE[276:290].copy()
    week.iloc[1, 1] *= 1.02
    theirs, mine = (book_with("x", table, Portfolio.equal(list(TABLE))).succeeding(BOOK) for table in (corrected, week))
    expected = TABLE[:290].copy()
    expected.update(corrected)
    expected.update(week)
    assert both_save(BOOK, theirs, mine).table.to_numpy() == pytest.approx(expected.to_numpy())
