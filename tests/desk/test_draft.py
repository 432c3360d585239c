"""A setting stays until the user changes it, and belongs to something."""

from dataclasses import replace

from engine import Scenario
from engine.desk.editors.draft import Base, Draft
from engine.desk.saved.shelves import Shelves
from engine.desk.saved.tabs import Tab
from engine.positions.book.trade_list import Trade, TradeList
from engine.scenarios.edits import set_dependence, set_shocks
from engine.workspace.records import scenario_record

FLAT = Scenario(prices={"shocks": {"A": -0.1}, "others": "flat", "aftershock": False})
SALE = TradeList("", (Trade("A", -0.1),))


def reloaded(draft, setup):
    Shelves().keep_tab("tab", "", Tab(draft, setup.settings, 0.99, False, None, {}, {}, {}))
    return Shelves().kept_tab("", "tab")[1].draft


def shocked(draft, size):
    return draft.edited(set_shocks(draft.scenario, draft.book.assets, {"A": size}))


def test_staying_flat_outlasts_a_shock_of_zero_but_not_another_scenario(setup):
    at_zero = reloaded(shocked(Draft(setup.book, FLAT), None), setup)
    assert at_zero.scenario == Scenario()
    assert shocked(at_zero, -0.1).scenario == FLAT
    assert shocked(at_zero.loaded(Scenario()), -0.1).scenario == Scenario(prices={"shocks": {"A": -0.1}})


def test_the_matlab_switch_gives_back_its_levers_after_edits(setup):
    scenario = FLAT.replace(volatility={"current": {"*": 2}}, calibration={"from": "2006-03-01", "start": "peak"})
    draft = Draft(setup.book, scenario).switched(True)
    assert (draft.scenario.volatility.current, draft.scenario.prices.others) == ({}, "last")
    draft = shocked(draft.edited(set_dependence(draft.scenario, dof=3)), -0.2)
    want = scenario.replace(dependence={"dof": 3}, prices=FLAT.prices.replace(shocks={"A": -0.2}))
    assert reloaded(draft, setup).switched(False).scenario == want


def test_trial_trades_stay_with_their_book(setup):
    base = Base("id", 2, "Book")
    first = replace(Draft(setup.book, FLAT), trades=SALE).based("book", base)
    second = reloaded(first.on_another(setup.book.named("Other"), "other", None), setup)
    assert (second.trades, second.bases.book) == (TradeList(), None)
    back = reloaded(second.on_another(setup.book, "id", base), setup)
    assert (back.trades, back.bases.book, back.parked) == (SALE, base, {})


def test_a_draft_of_format_2_finds_its_saved_book_and_its_comment(setup):
    shelves = Shelves()
    saved = shelves.save(setup.book, "x")
    content = {"scenario": scenario_record(FLAT), "matlab": False, "tail": 0.1, "settings": {}, "level": 0.99}
    shelves.keep_draft("old", "", setup.book, content | {"log": False, "chosen": None, "comments": {"Book": "Hedged"}})
    tab = shelves.kept_tab("", "old")[1]
    assert (tab.draft.bases.book, tab.comments[tab.draft.book_key]) == (Base(saved.id, 1, "Book"), "Hedged")
