"""Books, trade lists and runs as the workspace stores them. These keys are part of its format."""

import json
import math
import sqlite3
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from engine.market.cautions import Caution, remark
from engine.market.estimation import Estimation
from engine.market.factors import Factor
from engine.market.market import Market
from engine.positions.book.book import Book
from engine.positions.book.holdings import Holdings, shares
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.policy import Policy
from engine.positions.book.trade_list import Trade, TradeList
from engine.positions.listing import Listing, Origin
from engine.positions.position import Position
from engine.positions.stand_ins.rules import StandIn
from engine.runtime.version import VERSION
from engine.scenarios.schema import Scenario
from engine.simulation.run import Result
from engine.simulation.settings import Settings

Record = dict[str, Any]

_FACTOR_KEYS = ("name", "kind", "currency", "tenor", "asset_class")


def store_prices(connection: sqlite3.Connection, book: Book) -> str:
    """Store the book's table under its hash, unless it is there already, and return the hash."""
    digest, table = book.table_digest, book.table
    if not connection.execute("SELECT 1 FROM prices WHERE digest = ?", (digest,)).fetchone():
        days, cells = table.index.to_numpy().astype("datetime64[D]").astype("<i8"), table.to_numpy(dtype="<f8")
        row = digest, json.dumps(list(table.columns)), days.tobytes(), cells.tobytes()
        connection.execute("INSERT INTO prices VALUES (?, ?, ?, ?)", row)
    return digest


def stored_prices(connection: sqlite3.Connection, digest: str) -> pd.DataFrame:
    assets, dates, cells = connection.execute(
        "SELECT assets, dates, cells FROM prices WHERE digest = ?", (digest,)
    ).fetchone()
    days = pd.DatetimeIndex(np.frombuffer(dates, "<i8").astype("datetime64[D]"))
    return pd.DataFrame(np.frombuffer(cells, "<f8").reshape(len(days), -1), days, json.loads(assets))


def book_record(book: Book) -> Record:
    """Store a list's positions as their weights, which is far shorter."""
    positions = [] if book.holdings.is_list else [_position_record(position) for position in book.positions]
    return _without_positions(book) | {"positions": positions, "entered": book.entered}


def _without_positions(book: Book) -> Record:
    market, holdings, policy = book.market, book.holdings, book.policy
    return {
        "name": book.name,
        "source": market.source,
        "remarks": [asdict(caution) for caution in market.remarks],
        "indexed": market.indexed,
        "factors": [{key: getattr(factor, key) for key in _FACTOR_KEYS} for factor in market.factors.values()],
        "traded": dict(market.traded),
        "weights": holdings.weights if holdings.is_list else {},
        "value": holdings.value,
        "value_typed": holdings.value_typed,
        "groups": dict(holdings.groups),
        "headings": {heading: dict(groups) for heading, groups in holdings.headings.items()},
        "caveats": [asdict(caution) for caution in holdings.caveats],
        "origin": holdings.origin
        and asdict(holdings.origin) | {"day": holdings.origin.day and str(holdings.origin.day)},
        "base": policy.base,
        "assumed": policy.assumed,
        "currency": policy.label,
        "rebalance": policy.rebalance,
        "stand_ins": [asdict(rule) for rule in policy.stand_ins],
        "watched": policy.watched,
        "limits": [asdict(limit) for limit in policy.limits],
        "estimation": asdict(policy.estimation),
    }


def _position_record(position: Position) -> Record:
    return {
        "id": position.id,
        "type": position.type,
        "amount": position.amount,
        "terms": position.terms,
        "sized_by": position.sized_by,
        "groups": dict(position.groups),
        "stated_value": position.stated_value,
        "listing": position.listing and vars(position.listing),
    }


def _position_of(record: Record) -> Position:
    fields = dict(record)
    listing = fields.pop("listing", None)
    return Position.of(**fields, listing=Listing(**listing) if listing else None)


def _origin_of(record: Record | None) -> Origin | None:
    return replace(Origin(**record), day=record["day"] and date.fromisoformat(record["day"])) if record else None


def _caution_of(stored: Record | str, from_text: Callable[[str], Caution]) -> Caution:
    """Read a caution. Formats 1 and 2 stored only its words, so `from_text` then tells its kind."""
    if isinstance(stored, str):
        return from_text(stored)
    return Caution(stored["kind"], stored["text"], tuple(stored["concerns"]), stored["size"])


def _old_remark(text: str) -> Caution:
    if "start outside the book" in text:
        return Caution("short history", text)
    doubts = "may be a yield", "is not adjusted", "nothing is converted", "Was it cut off"
    return Caution("price file", text) if any(words in text for words in doubts) else remark(text)


def _old_caveat(text: str) -> Caution:
    return Caution("old quotes" if text.startswith("The bonds' and options' own prices") else "holdings file", text)


def book_of(record: Record, table: pd.DataFrame) -> Book:
    """Read a book. Format 1 has no factors, base or typed positions: all its series are prices in one currency."""
    market = Market(
        table,
        factors={factor["name"]: Factor(**factor) for factor in record.get("factors", ())},
        source=record["source"],
        remarks=tuple(_caution_of(stored, _old_remark) for stored in record["remarks"]),
        indexed=tuple(record["indexed"]),
        traded={name: tuple(map(tuple, steps)) for name, steps in record.get("traded", {}).items()},
    )
    policy = Policy(
        base=record.get("base", ""),
        assumed=record.get("assumed", True),
        label=record["currency"],
        rebalance=record["rebalance"],
        stand_ins=tuple(StandIn(**rule) for rule in record.get("stand_ins", ())),
        watched=tuple(record.get("watched", ())),
        limits=tuple(LossLimit(**limit) for limit in record["limits"]),
        estimation=Estimation(**record.get("estimation", {})),
    )
    return Book(record["name"], market, _holdings_of(record), policy)


def _holdings_of(record: Record) -> Holdings:
    """Read the holdings. Beside typed positions, format 2 has an earlier list's weights and groups, now meaningless."""
    is_gross = math.isclose(math.fsum(map(abs, record["weights"].values())), 1)
    holdings = Holdings(
        shares(record["weights"], "weight"),
        record["value"],
        value_typed=record.get("value_typed", bool(record["entered"]) and not is_gross),
        entered=record["entered"],
        groups=record["groups"],
        headings=record.get("headings", {}),
        origin=_origin_of(record.get("origin")),
        caveats=tuple(_caution_of(stored, _old_caveat) for stored in record.get("caveats", ())),
    )
    if typed := tuple(map(_position_of, record.get("positions", ()))):
        return replace(holdings.typed(typed), entered=record["entered"] and "typed")
    return holdings


def same_book(first: Book, second: Book) -> bool:
    """Tell whether saving either would store the same, apart from the kind of amounts that the page shows."""
    if first.table is not second.table and first.table_digest != second.table_digest:
        return False
    same_positions = first.holdings.is_list or first.positions == second.positions  # thousands are slow to write out
    return same_positions and _without_positions(first) == _without_positions(second)


def trades_record(trades: TradeList) -> Record:
    def record_of(trade: Trade) -> Record:
        new = trade.instrument and Position(trade.name, trade.instrument, 0)
        return {"name": trade.name, "change": trade.change, "new": new and {"type": new.type, "terms": new.terms}}

    return {"name": trades.name, "trades": list(map(record_of, trades.trades))}


def trades_of(record: Record) -> TradeList:
    def trade_of(name: str, change: float, new: Record | None) -> Trade:
        return Trade(name, change, Position.of(name, new["type"], 0, new["terms"]).instrument if new else None)

    return TradeList(record["name"], tuple(trade_of(**trade) for trade in record["trades"]))


def scenario_record(scenario: Scenario) -> Record:
    return json.loads(scenario.to_json())


def scenario_of(record: Record) -> Scenario:
    return Scenario.from_json(json.dumps(record), "The saved scenario")


@dataclass(frozen=True, eq=False)
class Run:
    """All that a result depends on, and its VaR and ES as "stress.var.0.99" and so on. The book has the method."""

    book: Book
    scenario: Scenario
    settings: Settings
    data_hash: str
    version: str
    figures: dict[str, float]

    @classmethod
    def of(cls, book: Book, result: Result) -> "Run":
        figures = {
            f"{name}.{measure}.{level}": figure
            for name, distribution in result.distributions.items()
            for measure in ("var", "es")
            for level, figure in getattr(distribution.measures, measure).items()
        }
        book = book.estimated(**asdict(result.model.estimation))
        return cls(book, result.written, result.settings, result.model.prices.digest, VERSION, figures)

    @classmethod
    def from_record(cls, record: Record, table: pd.DataFrame) -> "Run":
        book = book_of(record["book"], table)
        if "estimation" not in record["book"]:  # saved when the classic method was the only one
            book = book.estimated(method="classic", tail=record["tail"])
        scenario, settings = scenario_of(record["scenario"]), Settings(**record["settings"])
        return cls(book, scenario, settings, record["data_hash"], record["version"], record["figures"])

    def is_repeated_by(self, other: "Run") -> bool:
        """Tell whether the `other` run has the same inputs, and was made by the same version."""
        inputs = [(run.scenario, run.settings, run.version) for run in (self, other)]
        return inputs[0] == inputs[1] and same_book(self.book, other.book)

    def record(self) -> Record:
        inputs = {
            "book": book_record(self.book),
            "scenario": scenario_record(self.scenario),
            "settings": asdict(self.settings),
            "tail": self.book.estimation.tail,
            "as_of": str(self.book.prices.last_date),
            "value": self.book.portfolio.value,
        }
        return inputs | {key: getattr(self, key) for key in ("data_hash", "version", "figures")}
