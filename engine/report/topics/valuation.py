"""Positions' values and sensitivities in words, tables and records."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from engine.analyses.valuation import Valuation, Valued
from engine.market.factors import KINDS, Factor
from engine.positions.book.book import Book
from engine.positions.position import Position
from engine.report.formats import cost, measure_name, money, percent
from engine.report.long_tables import WHOLE_BOOK
from engine.report.tables import Kind, Table, in_currency, inert
from engine.simulation.run import Result

SENSITIVITIES_CAPTION = (
    "Delta is the position in the underlying that moves alike, and gamma what a rise of 1% adds to it. Vega is the "
    "gain from one volatility point. DV01 is the gain if rates, or the spread, fall by a basis point."
)
_NOT_RECORDED = ("differs", "notional", "issuer")


def valuation_sentence(found: Valuation) -> str:
    sentence = f"Net asset value is {money(found.nav, found.base)} at the prices of {found.as_of}."
    if found.pnl is None:
        return sentence
    pnl = sum(found.pnl.values())
    size = f"{percent(abs(pnl) / found.nav)} ({money(abs(pnl), found.base)})"
    return f"{sentence} The shocks alone, with no time passing, {'cost' if pnl < 0 else 'gain'} {size}."


def values_table(found: Valuation) -> Table:
    """With the values that the file states, if any is not ours."""
    held = found.positions
    columns: dict[str, tuple[Kind | None, Any]] = {
        "Position": (None, [one.id for one in held]),
        "Name": (None, [one.name or "" for one in held]),
        "Type": (None, [one.type.capitalize() for one in held]),
        "Currency": (None, [one.currency for one in held]),
        "Quantity": ("count", _numbers(held, "quantity")),
        in_currency("Value", found.base): ("money", _numbers(held, "value")),
        "Weight": ("percent", [one.value / found.nav for one in held]),
    }
    if not any(one.name for one in held):
        del columns["Name"]
    if any(one.modelled for one in held):
        columns["Modelled"] = (None, [one.modelled or "" for one in held])
    if any(one.differs for one in held):
        columns[in_currency("The file states", found.base)] = ("money", _numbers(held, "stated_value"))
    if found.pnl is not None:
        columns[in_currency("P&L of the shocks", found.base)] = ("money", [found.pnl[one.id] for one in held])
    return _without_empty(Table.of("Positions and their values", columns))


def sensitivities_table(found: Valuation) -> Table:
    """Only the columns that some position has."""
    held = [one for one in found.positions if one.type != "cash"]
    figures: dict[str, tuple[Kind, str]] = {
        "Delta": ("money", "delta_value"),
        "Delta a unit": ("number", "delta"),
        "Gamma": ("money", "gamma_value"),
        "Vega": ("money", "vega"),
        "Volatility": ("percent", "volatility"),
        "Yield": ("fine percent", "yield_"),
        "Duration": ("tenths", "duration"),
        "DV01": ("money", "dv01"),
        "Spread DV01": ("money", "spread_dv01"),
        "Inflation DV01": ("money", "inflation_dv01"),
    }
    columns: dict[str, tuple[Kind | None, Any]] = {"Position": (None, [one.id for one in held])}
    columns |= {title: (kind, _numbers(held, name)) for title, (kind, name) in figures.items()}
    return _without_empty(Table.of(in_currency("Sensitivities", found.base), columns))


def dv01_table(found: Valuation, factors: Sequence[Factor]) -> Table | None:
    """By tenor, for the whole book and each position. Nothing if none depends on a curve."""
    held = [one for one in found.positions if one.dv01_by_tenor]
    if not held:
        return None
    tenors = sorted(
        (factor for factor in factors if factor.is_rate), key=lambda factor: (factor.currency, factor.years)
    )
    columns: dict[str, tuple[Kind | None, Any]] = {"Position": (None, [WHOLE_BOOK, *(one.id for one in held)])}
    for tenor in tenors:
        each = [one.dv01_by_tenor.get(tenor.name, np.nan) for one in held]
        columns[f"{tenor.currency} {tenor.tenor}"] = ("money", [found.dv01_at(tenor.name), *each])
    return Table.of(in_currency("DV01 by tenor", found.base), columns)


def currencies_table(found: Valuation) -> Table | None:
    """Net of hedges, and by delta for options. Nothing if all is in the base."""
    if not found.currencies:
        return None
    rows = [(currency, amount, amount / found.nav) for currency, amount in found.currencies.items()]
    kinds: dict[str, Kind | None] = {"Currency": None, in_currency("Net exposure", found.base): "money"}
    return Table.from_rows("Currency exposure", kinds | {"Of net asset value": "percent"}, rows)


def currency_sentence(result: Result, level: float) -> str:
    """How much of the risk is currency. Nothing if the book has none."""
    parts, usual = result.stress.es_from_currencies, result.baseline.es_from_currencies
    if parts is None or usual is None:
        return ""
    own, shortfall = parts[level], measure_name("es", level)
    effect = "add {} to" if own >= 0 else "take {} off"
    sentence = f"Exchange rates {effect.format(cost(abs(own), result.portfolio))} {shortfall}"
    if result.stress is result.baseline:
        return f"{sentence}."
    return f"{sentence}; at baseline they {'add' if usual[level] >= 0 else 'take off'} {percent(abs(usual[level]))}."


def terms_table(book: Book) -> Table:
    """Typed positions in the columns of a positions file."""
    rows = [{"id": one.id, "type": one.type, one.sized_by: one.amount, **_cells(one)} for one in book.positions]
    frame = pd.DataFrame(rows)
    numbers = frame.select_dtypes("number").columns
    texts = frame.drop(columns=numbers).fillna("")
    kinds: dict[str, Kind] = {name: "weight" if name == "weight" else "amount" for name in numbers}
    return Table("Positions as entered", frame.assign(**dict(texts.items())), kinds)


def positions_csv(book: Book) -> bytes:
    """A positions file that gives the same typed positions again."""
    rows = []
    for one in book.positions:
        size = f"{one.amount * 100:.12f}%" if one.sized_by == "weight" else one.amount
        stated = {} if one.stated_value is None else {"value": one.stated_value}
        rows.append({"id": one.id, "type": one.type, **stated, one.sized_by: size, **_cells(one)})
    return inert(pd.DataFrame(rows)).to_csv(index=False, float_format="%.15g").encode("utf-8-sig")


def _cells(position: Position) -> dict[str, Any]:
    """A listed share's currency is no term of it, but its stand-in needs that."""
    currency = position.listing.currency if position.listing and position.type == "share" else ""
    return {**({"currency": currency} if currency else {}), **position.terms, **position.groups}


def factors_table(book: Book) -> Table:
    """Every series in the files, and any exchange rate that the ECB's history gave."""
    known = book.series | {
        factor.name: factor for factor in book.history.quotes.factors if factor.name not in book.series
    }
    rows = [
        (f.name, KINDS[f.kind], f.currency, f.tenor, f.unit, "Yes" if f.name in book.assets else "No")
        for f in known.values()
    ]
    return Table.from_rows("Series", dict.fromkeys(("Series", "Kind", "Currency", "Tenor", "Unit", "In use")), rows)


def valuation_record(found: Valuation) -> dict[str, Any]:
    """Yields and volatilities are in percent, as in a positions file."""
    positions = {}
    for one in found.positions:
        fields = {name.rstrip("_"): figure for name, figure in asdict(one).items() if name not in _NOT_RECORDED}
        figures = {name: figure for name, figure in fields.items() if figure not in (None, {})}
        figures |= {name: 100 * figures[name] for name in ("yield", "volatility") if name in figures}
        pnl = found.pnl[one.id] if found.pnl else 0.0
        positions[figures.pop("id")] = figures | {"weight": one.value / found.nav, "pnl": round(pnl, 4) + 0.0}
    return {
        "as_of": str(found.as_of),
        "base": found.base,
        "nav": found.nav,
        "pnl": sum(position["pnl"] for position in positions.values()),
        "positions": positions,
        "currencies": found.currencies,
    }


def _numbers(positions: Sequence[Valued], name: str) -> list[float]:
    return [np.nan if (figure := getattr(one, name)) is None else figure for one in positions]


def _without_empty(table: Table) -> Table:
    return table.without(*(column for column in table.kinds if table.frame[column].isna().all()))
