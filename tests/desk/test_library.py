"""The library's entries, against their sources."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from engine import Portfolio, Scenario, Settings
from engine.desk.books import holdings
from engine.desk.editors.draft import Draft
from engine.desk.questions import library
from engine.desk.setup import Setup
from engine.market.crises import CRISES
from engine.market.exchange import ecb_rates
from engine.scenarios.shocks import shifts_of
from tests.funds import EVERYTHING, fund, position
from tests.samples import book_with, known_table, shared_file, shared_table

ENTRIES = library.library().entries
EPISODES = [entry for entry in ENTRIES.values() if entry.episode]
SETTINGS = Settings(5, 1000)


def test_every_entry_has_two_sentences_a_source_and_a_date():
    for entry in ENTRIES.values():
        assert len(re.findall(r"\.(?: [A-Z]|$)", entry.description)) == 2, entry.name
        assert entry.about.source
        assert re.fullmatch(r"\d{4}(-\d\d-\d\d)?", entry.about.date)
        assert not entry.named_assets()


def test_every_crisis_has_a_sharp_phase_inside_a_long_window():
    windows = {(entry.calibration.first, entry.calibration.last) for entry in ENTRIES.values() if entry.calibration}
    assert windows == {(crisis.first, crisis.last) for crisis in CRISES}
    assert {
        window for window in windows for x in EPISODES if window[0] <= x.episode.first < x.episode.last <= window[1]
    } == windows
    assert (EPISODES[0].episode.first.year, EPISODES[-1].episode.first.year) == (1987, 2023)


@pytest.mark.parametrize(
    "entry", [entry for entry in EPISODES if entry.episode.first.year > 2005], ids=lambda x: x.name
)
def test_a_crisis_has_the_moves_of_its_sources(entry):
    days, shocks = pd.to_datetime([entry.episode.first, entry.episode.last]), entry.prices.shocks
    sources = {
        "class:equity": shared_table("market/^GSPC.csv")["close"],
        "kind:volatility": shared_table("market/VIX_History.csv")["CLOSE"],
        "currency:CHF": ecb_rates()["USD"] / ecb_rates()["CHF"],
    }
    for key, series in sources.items():
        assert shocks[key] == pytest.approx(series[days].pct_change().iloc[1], abs=1e-4)
    assert entry.rates["currency:USD"]["10Y"] == round(
        100 * shared_table("market/DGS10.csv")["DGS10"][days].diff().iloc[1]
    )


@pytest.mark.parametrize(("name", "published"), [("short rates up", 41.7), ("steepener", 25.4), ("flattener", -1.6)])
def test_basels_worked_example_at_three_and_a_half_years(name, published):
    assert ENTRIES[f"Basel: {name}"].rates["currency:JPY"]["42M"] == published


def test_basels_curves_follow_its_formula_between_their_tenors_too():
    years = np.linspace(0.01, 40, 500)
    shifts = shifts_of(Setup(fund(*EVERYTHING)).resolved(ENTRIES["Basel: steepener"]).run)
    expected = -0.65 * 350 * np.exp(-years / 4) + 0.9 * 200 * (1 - np.exp(-years / 4))
    np.testing.assert_allclose(shifts.rate_shock("EUR", years), expected, atol=1.5)


@pytest.mark.parametrize(("base", "expected"), [("USD", (0, -0.12, -0.12)), ("EUR", (1 / 0.88 - 1, 0, 0))])
def test_a_dollar_squeeze_is_the_same_market_in_any_base(base, expected):
    setup = Setup(fund(*(position(code, "cash", 1e6, currency=code) for code in ("USD", "EUR", "GBP")), base=base))
    pnl = holdings.value(setup, ENTRIES["A dollar squeeze"]).pnl
    assert [pnl[code] / value for code, value in setup.portfolio.values.items()] == pytest.approx(expected, abs=1e-6)


def test_the_symmetric_adjustment_deepens_only_solvencys_equity_shocks():
    adjusted = library.library(adjustment=0.035).entries
    assert adjusted["Solvency II: type 1 equities"].prices.shocks == {"class:equity": -0.425}
    assert sum(adjusted[name] != entry for name, entry in ENTRIES.items()) == 2


def test_every_entry_runs_or_says_why_not_and_opens_to_the_same_figures():
    for book in (fund(*EVERYTHING), book_with("Shares", known_table(900), Portfolio.equal("ABC"))):
        setup = Setup(book, settings=SETTINGS)
        for entry in ENTRIES.values():
            found = library.stand(setup, entry)
            if found.why_not:
                assert found.why_not.endswith(("does not cover its window.", "reaches nothing in this book.")), (
                    entry.name
                )
            else:
                opened = library.stand(setup, Draft(book, Scenario()).loaded(entry).scenario)
                assert (opened.measures, opened.at_once) == (found.measures, found.at_once), entry.name
    assert library.stand(setup, ENTRIES["DPG: curves up 100 bp"]).why_not


def test_the_command_ranks_the_swiss_shares_on_their_own_moves_where_it_can(cli):
    found = cli.json(
        "library", shared_file("swiss_shares.csv"), "--search", "crises", "--paths", 2000, "--limit", "es99=40%"
    )
    by_name, table = {one["scenario"]: one for one in found["scenarios"]}, shared_table("swiss_shares.csv")
    own = (table.loc["2008-10-10"] / table.loc["2008-09-12"] - 1).mean()
    assert (by_name["Lehman fails, 2008"]["shock_pnl"], by_name["The Covid crash, 2020"]["shock_pnl"]) == pytest.approx(
        (own, -0.3392), abs=1e-6
    )
    used = [one["limit_used"] for one in found["scenarios"]]
    assert used == sorted(used, reverse=True)
    assert "Covid-19: its long window" in found["not_run"]


def test_a_firms_own_folder_joins_it_and_a_bad_file_is_named(tmp_path, monkeypatch):
    (tmp_path / "ours.json").write_text(json.dumps({"format": 1, "volatility": {"current": {"*": 3}}}))
    (tmp_path / "broken.json").write_text("{")
    monkeypatch.setenv("STRESSBOARD_LIBRARY", str(tmp_path))
    found = library.library()
    assert list(found.found("", ["Our own"])) == ["ours"]
    assert "broken.json is not valid JSON" in found.faults[0]
    assert list(found.found("LEHMAN bankruptcy")) == ["Lehman fails, 2008"]


def test_the_report_prints_the_story_and_what_found_no_match(cli, prices_file, tmp_path):
    (tmp_path / "run.json").write_text(ENTRIES["A run on the banks"].replace(description="<b>Queues</b>").to_json())
    flags = "--no-backtest", "--no-range", "--no-answers", "--paths", 1000
    found = cli.json("report", prices_file, "--scenario", tmp_path / "run.json", "--out", tmp_path / "r.html", *flags)
    assert found["scenarios"][0]["unmatched"] == ["group:Banks", "group:Financials"]
    page = (tmp_path / "r.html").read_text()
    assert "&lt;b&gt;Queues" in page
    assert "no match for group:Banks and group:Financials" in page
