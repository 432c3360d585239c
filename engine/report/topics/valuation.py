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
from engine.report.tables import Columns, Kind, Kinds, Table, csv_bytes, in_currency
from engine.simulation.run import Result

SENSITIVITIES_CAPTION = (
    "Delta is the position in the underlying that moves alike, and gamma what a rise of 1% adds to it. Vega is the "
    "gain from one volatility point. DV01 is the gain if rates, or the spread, fall by a basis point."
)
_NOT_RECORDED = ("differs", "notional", "issuer")


def valuation_sentence(valuation: Valuation) -> str:
    sentence = f"Net asset value is {money(valuation.nav, valuation.base)} at the prices of {valuation.as_of}."
    if valuation.pnl is None:
        return sentence
    pnl = sum(valuation.pnl.values())
    size = f"{percent(abs(pnl) / valuation.nav)} ({money(abs(pnl), valuation.base)})"
    return f"{sentence} The shocks alone, with no time passing, {'cost' if pnl < 0 else 'gain'} {size}."


def values_table(valuation: Valuation) -> Table:
    """Tabulate the positions' values, with those that the file states if any differs from ours."""
    held = valuation.positions
    columns: Columns = {
        "Position": (None, [position.id for position in held]),
        "Name": (None, [position.name or "" for position in held]),
        "Type": (None, [position.type.capitalize() for position in held]),
        "Currency": (None, [position.currency for position in held]),
        "Quantity": ("count", _numbers(held, "quantity")),
        in_currency("Value", valuation.base): ("money", _numbers(held, "value")),
        "Weight": ("percent", [position.value / valuation.nav for position in held]),
    }
    if not any(position.name for position in held):
        del columns["Name"]
    if any(position.modelled for position in held):
        columns["Modelled"] = (None, [position.modelled or "" for position in held])
    if any(position.differs for position in held):
        columns[in_currency("The file states", valuation.base)] = ("money", _numbers(held, "stated_value"))
    if valuation.pnl is not None:
        pnl = [valuation.pnl[position.id] for position in held]
        columns[in_currency("P&L of the shocks", valuation.base)] = ("money", pnl)
    return _without_empty(Table.of("Positions and their values", columns))


def sensitivities_table(valuation: Valuation) -> Table:
    """Tabulate the sensitivities that at least one position has."""
    held = [position for position in valuation.positions if position.type != "cash"]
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
    columns: Columns = {"Position": (None, [position.id for position in held])}
    columns |= {title: (kind, _numbers(held, name)) for title, (kind, name) in figures.items()}
    return _without_empty(Table.of(in_currency("Sensitivities", valuation.base), columns))


def dv01_table(valuation: Valuation, factors: Sequence[Factor]) -> Table | None:
    """Tabulate DV01 by tenor, for the whole book and each position. Return None if none depends on a curve."""
    held = [position for position in valuation.positions if position.dv01_by_tenor]
    if not held:
        return None
    rates = [factor for factor in factors if factor.is_rate]
    columns: Columns = {"Position": (None, [WHOLE_BOOK, *(position.id for position in held)])}
    for tenor in sorted(rates, key=lambda factor: (factor.currency, factor.years)):
        amounts = [position.dv01_by_tenor.get(tenor.name, np.nan) for position in held]
        columns[f"{tenor.currency} {tenor.tenor}"] = ("money", [valuation.dv01_at(tenor.name), *amounts])
    return Table.of(in_currency("DV01 by tenor", valuation.base), columns)


def currencies_table(valuation: Valuation) -> Table | None:
    """Tabulate currency exposure, net of hedges and by delta for options. Return None if all is in the base."""
    if not valuation.currencies:
        return None
    rows = [(currency, amount, amount / valuation.nav) for currency, amount in valuation.currencies.items()]
    kinds: Kinds = {"Currency": None, in_currency("Net exposure", valuation.base): "money"}
    return Table.from_rows("Currency exposure", kinds | {"Of net asset value": "percent"}, rows)


def currency_sentence(result: Result, level: float) -> str:
    """Say how much of ES comes from exchange rates. Return "" if the book has no currency risk."""
    parts, usual = result.stress.es_from_currencies, result.baseline.es_from_currencies
    if parts is None or usual is None:
        return ""
    part, shortfall = parts[level], measure_name("es", level)
    effect = "add {} to" if part >= 0 else "take {} off"
    sentence = f"Exchange rates {effect.format(cost(abs(part), result.portfolio))} {shortfall}"
    if result.stress is result.baseline:
        return f"{sentence}."
    return f"{sentence}; at baseline they {'add' if usual[level] >= 0 else 'take off'} {percent(abs(usual[level]))}."


def terms_table(book: Book) -> Table:
    """Tabulate the positions in the columns of a positions file."""
    rows = [
        {"id": position.id, "type": position.type, position.sized_by: position.amount, **_cells(position)}
        for position in book.positions
    ]
    frame = pd.DataFrame(rows)
    numbers = frame.select_dtypes("number").columns
    texts = frame.drop(columns=numbers).fillna("")
    kinds: dict[str, Kind] = {name: "weight" if name == "weight" else "amount" for name in numbers}
    return Table("Positions as entered", frame.assign(**dict(texts.items())), kinds)


def positions_csv(book: Book) -> bytes:
    """Write a positions file that gives the same positions again."""
    rows = []
    for position in book.positions:
        size = f"{position.amount * 100:.12f}%" if position.sized_by == "weight" else position.amount
        stated = {} if position.stated_value is None else {"value": position.stated_value}
        rows.append({"id": position.id, "type": position.type, **stated, position.sized_by: size, **_cells(position)})
    return csv_bytes(pd.DataFrame(rows), float_format="%.15g")


def _cells(position: Position) -> dict[str, Any]:
    """Return a position's terms and groups, and a listed share's currency, which its stand-in needs."""
    currency = position.listing.currency if position.listing and position.type == "share" else ""
    return {**({"currency": currency} if currency else {}), **position.terms, **position.groups}


def factors_table(book: Book) -> Table:
    """Tabulate every series in the files, and any exchange rate that the ECB's history gave."""
    from_ecb = [factor for factor in book.history.quotes.factors if factor.name not in book.series]
    rows = []
    for factor in (*book.series.values(), *from_ecb):
        in_use = "Yes" if factor.name in book.assets else "No"
        rows.append((factor.name, KINDS[factor.kind], factor.currency, factor.tenor, factor.unit, in_use))
    return Table.from_rows("Series", dict.fromkeys(("Series", "Kind", "Currency", "Tenor", "Unit", "In use")), rows)


def valuation_record(valuation: Valuation) -> dict[str, Any]:
    """Build the JSON record, with yields and volatilities in percent, as in a positions file."""
    positions = {}
    for position in valuation.positions:
        fields = {name.rstrip("_"): figure for name, figure in asdict(position).items() if name not in _NOT_RECORDED}
        figures = {name: figure for name, figure in fields.items() if figure not in (None, {})}
        figures |= {name: 100 * figures[name] for name in ("yield", "volatility") if name in figures}
        pnl = valuation.pnl[position.id] if valuation.pnl else 0.0
        positions[figures.pop("id")] = figures | {"weight": position.value / valuation.nav, "pnl": round(pnl, 4) + 0.0}
    return {
        "as_of": str(valuation.as_of),
        "base": valuation.base,
        "nav": valuation.nav,
        "pnl": sum(position["pnl"] for position in positions.values()),
        "positions": positions,
        "currencies": valuation.currencies,
    }


def _numbers(positions: Sequence[Valued], name: str) -> list[float]:
    return [np.nan if (figure := getattr(position, name)) is None else figure for position in positions]


def _without_empty(table: Table) -> Table:
    return table.without(*(column for column in table.kinds if table.frame[column].isna().all()))
