"""From a file of holdings to positions, with prices for only some."""

import pytest

from engine.market.factors import Factor
from engine.positions.listing import Listing, Origin
from engine.reading.holdings.reader import KnownMarket, read_positions
from tests.reading.test_statements import DAY, FILES


def read(text, *series):
    factors = {one.name: one for one in (Factor(one) if isinstance(one, str) else one for one in series)}
    content = text.encode() if "\n" in text else (FILES / f"{text}.csv").read_bytes()
    return read_positions(content, "p", list(factors), market=KnownMarket(factors))


def by_id(text, *series):
    return {one.id: one for one in read(text, *series).typed}


def size(position):
    return position.type, position.sized_by, pytest.approx(position.amount)


def test_a_share_fund():
    series = "NOR", "SUD.DE", "OST-B", "^GSPC"
    found, held = read("share_fund", *series), by_id("share_fund", *series)
    assert found.origin == Origin("p", DAY, "USD", 100_000)
    assert sum(one.stated_value for one in found.typed) == 100_000
    assert {one.id: one.terms["underlying"] for one in found.typed if "underlying" in one.terms} == {
        "NOR (NASDAQ)": "NOR",
        "SUD": "SUD.DE",
        "NOR (Bolsa De Madrid)": "NOR (Bolsa De Madrid)",
        "OSTB": "OST-B",
        "1234": "1234",
        "ESH5": "^GSPC",
    }
    listed = Listing("HIGASHI MOTOR CORP", "", "JPY", "Industrials", "Japan", "equity", 3000, quantity=300)
    assert held["1234"].listing == listed
    assert size(held["1234"]) == ("share", "value", 6000)
    assert (size(held["ESH5"]), held["ESH5"].stated_value) == (("future", "value", 3000), 0)
    assert (size(held["JPY"]), held["JPY"].terms) == (("cash", "value", 1000), {"currency": "JPY"})
    assert (size(held["EUR/USD"]), held["EUR/USD"].listing.notional) == (("other", "value", 10), 1000)
    assert "NOR (NASDAQ) takes NOR" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("row", "series", "underlying"),
    [
        ("SAN,EUR,Bolsa De Madrid", ["SAN.PA", "SAN.MC"], "SAN.MC"),
        ("SAN,EUR,Bolsa De Madrid", ["SAN.PA"], "SAN"),
        ("SAN,EUR,", ["SAN.PA", "SAN.MC"], "SAN"),
        ("SAN,USD,NYSE", ["SAN.MC"], "SAN"),
        ("SAN,EUR,", [Factor("SAN", currency="USD")], "SAN (EUR)"),
        ("SAN,USD,", [Factor("SAN", "volatility")], "SAN (USD)"),
        ("BP.,GBP,London", ["BP.L"], "BP.L"),
        ("700,HKD,", ["0700.HK"], "0700.HK"),
        ("BRK/B,USD,", ["BRK-B"], "BRK-B"),
        ("NOR UQ,USD,", ["NOR"], "NOR"),
        ("ABCDEF,INR,", ["NOR"], "ABCDEF (INR)"),
    ],
)
def test_matching(row, series, underlying):
    found = read(f"Name,Ticker,Currency,Exchange,Weight\nOne,{row},0.5\nTwo,ZZZ,USD,,0.5", *series)
    assert found.typed[0].terms["underlying"] == underlying


def test_matching_by_isin_and_by_name():
    held = by_id("european_broker", "US0000000060", "Sued Werke AG")
    assert [held[isin].terms["underlying"] for isin in ("US0000000060", "DE0000000017")] == [
        "US0000000060",
        "Sued Werke AG",
    ]


def test_accounts_are_added_up_and_options_find_their_underlying():
    held = by_id("retail_accounts", "^GSPC")
    call, put = held["NOR250516C210"], held["SPXW250620P5500"]
    assert (size(held["NOR"]), size(call)) == (("share", "value", 12_000), ("call", "quantity", -1))
    assert call.terms == {
        "underlying": "NOR",
        "strike": 210,
        "expiry": "2025-05-16",
        "multiplier": 100,
        "style": "american",
        "price": 4.5,
    }
    assert (call.listing.spot, call.stated_value) == (200, -450)
    assert (put.instrument.underlying, put.instrument.style) == ("^GSPC", "european")


def test_a_bond_fund():
    plain, _, callable_, government, mortgages, *_, swap, future = read("bond_fund", "NOR").typed
    assert (size(plain), plain.instrument.credit) == (("bond", "quantity", 400_000), "Consumer")
    assert (plain.listing.duration, plain.listing.yield_, plain.listing.asset_class) == (12.63, 5.42, "bond")
    assert size(callable_) == ("duration", "value", 205_222.22)
    assert callable_.terms == {"currency": "USD", "duration": 6.95, "credit": "Banking", "rate": 5.24}
    assert (government.instrument.credit, government.instrument.day_count) == ("", "ACT/ACT")
    assert mortgages.type == "duration"
    assert (swap.terms, swap.listing.notional) == ({"reason": "the file gives no terms for this swap"}, 50_000)
    assert (size(future), future.listing.asset_class) == (("future", "value", 111_000), "bond")


def test_a_bond_is_not_its_issuers_share_and_a_count_of_notes_is_not_its_face():
    found = read(
        "As of,2025-03-03\nTicker,Name,Quantity,Price,Value,Coupon,Maturity\nNOR,North,10,99,9900,4,2030-01-15\n"
        "OST,East,5,20,100,,",
        "NOR",
    )
    assert size(found.typed[0]) == ("bond", "value", 9900)


def test_a_forward_with_its_terms():
    found = read(
        "Name,Asset class,Quantity,Forward rate,Maturity,Value in USD\nEUR/USD,FX forward,-5000,1.1,2025-06-20,12\n"
        "North,Equity,5,,,100",
        "NOR",
    )
    assert size(found.typed[0]) == ("forward", "quantity", -5000)
    assert found.typed[0].terms == {"underlying": "EURUSD", "strike": 1.1, "expiry": "2025-06-20"}


def test_our_own_shares_need_no_series_if_their_worth_is_known():
    held = by_id(
        "id,type,quantity,value,price,currency,sector,class\nNOR,share,5,,,,,\nOST,share,10,,250,GBp,Banks,Equity\n"
        "WEST,share,7,300,,,,",
        "NOR",
    )
    assert held["NOR"].listing is None
    assert held["OST"].listing == Listing("OST", "", "GBP", "Banks", "", "equity", 2.5)
    assert size(held["WEST"]) == ("share", "value", 300)


def test_a_sector_is_a_credit_even_if_a_share_index_has_its_name():
    credits = [one.terms["credit"] for one in read("bond_fund", "Consumer", Factor("BANKING", "spread")).typed[1:3]]
    assert credits == ["Consumer credit", "BANKING"]
