import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine import Portfolio, StressboardError
from engine.desk.books.files import GivenFile
from engine.desk.books.stand_ins import proposed, rules_in, with_rules
from engine.market.factors import Factor
from engine.positions.stand_ins.rules import StandIn
from engine.report.topics.coverage import rules_csv
from engine.workspace.records import book_of, book_record
from tests.funds import BOND, TODAY
from tests.listed import listed_fund, row, share
from tests.samples import book_with


def indices(*names, peers=()):
    """Each peer has a beta of 1.4 to the first index, and a specific volatility of 32%."""
    rng, days = np.random.default_rng(0), pd.bdate_range(end=TODAY, periods=900)
    moves = pd.DataFrame(rng.normal(0, 0.012, (900, len(names))), days, list(names))
    for peer in peers:
        moves[peer] = 1.4 * moves[names[0]] + rng.normal(0, 0.02, 900)
    factors = {"^N225": Factor("^N225", currency="JPY")} if "^N225" in names else {}
    return book_with("Indices", 100 * np.exp(moves.cumsum()), Portfolio.equal(names[:1]), factors=factors)


def followed(book):
    accepted = with_rules(book, (one.rule for one in proposed(book)))
    return {name: (rule.by, rule.series, rule.converted) for name, rule in accepted.resolved.follows.items()}


def test_each_share_is_offered_the_nearest_index_and_never_oil():
    held = [
        share("Bank", 1, sector="Financials", country="United States"),
        share("Shop", 1, sector="Retail", country="United States"),
        share("Cars", 1, "JPY", sector="Retail", country="Japan"),
        share("Mine", 1, "AUD", country="Australia"),
        share("Wine", 1, "EUR", country="Portugal"),
        share("Fish", 1, "NOK", country="Norway"),
        share("Gems", 1, "ZAR"),
    ]
    assert followed(listed_fund(*held, book=indices("WTI", "Nasdaq", "S&P 500", "^N225", "DAX", "XLF", "EWA"))) == {
        "Bank": ("sector", "XLF", False),
        "Shop": ("country", "S&P 500", False),
        "Cars": ("country", "^N225", False),
        "Mine": ("country", "EWA", True),
        "Wine": ("country", "DAX", False),
        "Fish": ("country", "DAX", False),
        "Gems": ("currency", "S&P 500", False),
    }


def test_beta_and_specific_volatility_come_from_the_shares_that_have_a_history():
    peers = [f"P{number}" for number in range(9)]
    held = [share(name, 1, country="United States") for name in (*peers, "NEW")]
    (found,) = proposed(listed_fund(*held, book=indices("SPY", peers=peers)))
    assert (found.positions, found.peers) == (1, 9)
    assert (found.rule.beta, found.rule.specific) == pytest.approx((1.4, 32), rel=0.1)


def test_corporate_bonds_are_offered_the_spread():
    book = listed_fund(
        row("Firm", "bond", 1, BOND | {"credit": "Banks"}, currency="USD"),
        row("State", "bond", 1, BOND, currency="USD"),
    )
    assert followed(book) == {"Firm": ("class", "IG", False)}


def test_a_saved_book_asks_next_month_only_about_what_is_new():
    first = listed_fund(share("A", 1, country="United States"), book=indices("SPY", "^N225"))
    first = with_rules(first, [proposed(first)[0].rule, StandIn("position", "Private", "")])
    opened = book_of(json.loads(json.dumps(book_record(first))), first.table)
    assert (opened.positions, opened.policy.stand_ins, opened.holdings.origin) == (
        first.positions,
        first.policy.stand_ins,
        first.holdings.origin,
    )
    held = share("B", 1, country="United States"), share("Private", 1), share("C", 1, "JPY", country="Japan")
    later = listed_fund(*held, book=opened, rules=opened.policy.stand_ins)
    assert [(one.rule.name, one.positions) for one in proposed(later)] == [("Japan", 1)]


def test_rules_go_to_a_file_and_back():
    rules = [StandIn("country", "Korea (South)", "^KS11", 1.25, 30, True), StandIn("position", "Art, fine", "")]
    assert rules_in(GivenFile("rules.csv", rules_csv(rules))) == rules


@pytest.mark.parametrize(
    "text",
    [
        "Our rules,,,\n,,,\nby,name,series,beta,Remarks\nclass,equity,SPY,1.25,checked",
        "Rules;March\nBY;Name;Follows;Beta\nAsset class;equity;spy;1,25\nBY;Name;Follows;Beta",
    ],
)
def test_a_file_of_rules_may_have_titles_and_any_case(text):
    book = with_rules(indices("SPY"), rules_in(GivenFile("rules.csv", text.encode())))
    assert book.policy.stand_ins == (StandIn("class", "equity", "SPY", 1.25),)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("by,name,series,specific\nclass,equity,SPY,0.25", "line 2: The specific volatility for equity is in percent"),
        ("by,name,series,betta\nclass,equity,SPY,2", 'Did you mean "beta"'),
        ("by,name,series\nregion,Asia,SPY", 'cannot go by "region"'),
        ("by,name,series\nclass,equity,SPX", 'no series "SPX".*Did you mean "SPY"'),
    ],
)
def test_a_bad_rule_is_refused_with_its_place(text, words):
    with pytest.raises(StressboardError, match=words):
        with_rules(indices("SPY"), rules_in(GivenFile("rules.csv", text.encode())))


@pytest.mark.parametrize(
    ("name", "like_shares"),
    [
        ("PROSHARES SHORT S&P500 ETF", False),
        ("PROSHARES ULTRAPRO SHORT QQQ", False),
        ("Direxion Daily Semiconductor Bull 3X Shares", False),
        ("SPDR GOLD TRUST", False),
        ("ISHARES TR 0-3 MNTH TREASRY", False),
        ("VANGUARD TOTAL BOND MARKET ETF", False),
        ("VANGUARD TOTAL STOCK MARKET ETF", True),
        ("VANECK GOLD MINERS ETF", True),
        ("BARRICK GOLD CORP", True),
        ("TREASURY WINE ESTATES", True),
        ("ULTRA CLEAN HOLDINGS", True),
    ],
)
def test_a_fund_that_by_its_name_does_not_move_like_shares_follows_no_share_index(name, like_shares):
    held = share("Shop", 1, country="United States"), share("It", 1, country="United States")
    named = replace(held[1], listing=replace(held[1].listing, name=name))
    assert ("It" in followed(listed_fund(held[0], named, book=indices("S&P 500")))) == like_shares


def test_a_series_that_runs_on_later_costs_no_proposal():
    book = indices("S&P 500", "DAX", "Oil")
    later = pd.DataFrame({"Oil": 50.0}, pd.bdate_range(pd.Timestamp(TODAY) + pd.Timedelta(days=1), periods=60))
    book = book.with_market(table=pd.concat([book.table, later]))
    assert followed(listed_fund(share("Shop", 1, country="United States"), book=book))["Shop"][1] == "S&P 500"


def test_a_single_share_is_not_proposed_as_the_market():
    assert not proposed(listed_fund(share("Shop", 1), book=indices("SAP.DE")))
