"""Trial trades in words and tables."""

import math
from collections.abc import Sequence
from typing import Any

from engine.analyses.trades.tryout import Tryout
from engine.positions.book.loss_limit import LossLimit, breaches
from engine.positions.book.trade_list import Ticket, TradeList
from engine.positions.valuation.portfolio import Portfolio, holding
from engine.report.formats import cost, measure_name, money, percent, terms_text
from engine.report.tables import Columns, Kind, Kinds, Table, in_currency
from engine.report.topics.limits import limit_name, verdict
from engine.runtime.errors import counted, listed

_NOTICED = 0.0005
_FREE = 0.0002
SIZES_CAPTION = (
    "Sizes are in % of net asset value, and a derivative's is its notional; a swap above zero receives fixed. Cash "
    "pays and receives, at today's prices and without trading costs."
)


def quoted(scenario: str) -> str:
    return "the baseline" if scenario == "Baseline" else f'"{scenario}"'


def book_of(tryout: Tryout) -> Portfolio:
    return next(iter(tryout.effects.values())).before.portfolio


def tryout_sentence(tryout: Tryout, level: float, limits: Sequence[LossLimit]) -> str:
    """Say what the trades do to the worst scenario, where they hurt, and whether the limits hold."""
    figures = {name: effect.figures("es", level) for name, effect in tryout.effects.items()}
    worst, book, es = max(figures, key=lambda name: figures[name][0]), book_of(tryout), measure_name("es", level)
    before, after = figures[worst]
    where = f"in {quoted(worst)}" + (", the worst scenario," if len(figures) > 1 else "")
    if not tryout.changes:
        return " ".join([f"With no trades, {es} {where} is {cost(before, book)}.", *_limits(tryout, limits, "")])
    subject = "This trade takes" if len(tryout.changes) == 1 else f"These {len(tryout.changes):,} trades take"
    sentences = [f"{subject} {es} {where} from {percent(before)} to {cost(after, book)}."]
    hurt = [name for name, (old, new) in figures.items() if name != worst and new > old + _NOTICED]
    if hurt:
        rises = (f"{quoted(name)} from {percent(figures[name][0])} to {percent(figures[name][1])}" for name in hurt)
        sentences.append(f"It rises in {listed(rises, most=3)}.")
    if any(effect.after.worst >= 1 > effect.before.stress.measures.worst for effect in tryout.effects.values()):
        sentences.append("Some paths then lose more than the whole net asset value.")
    return " ".join([*sentences, *_limits(tryout, limits, "then ")])


def _limits(tryout: Tryout, limits: Sequence[LossLimit], when: str) -> list[str]:
    book, sentences = book_of(tryout), []
    for limit in limits:
        uses = {name: limit.use(effect.after, book.value) for name, effect in tryout.effects.items()}
        if over := [quoted(name) for name, use in uses.items() if use.breached]:
            sentences.append(f"The limit of {limit_name(limit, book)} is {when}breached in {listed(over, most=3)}.")
    return sentences or ([f"Every limit {when}holds."] if limits else [])


def effects_table(tryout: Tryout, level: float, limits: Sequence[LossLimit]) -> Table:
    effects, book = list(tryout.effects.values()), book_of(tryout)
    columns: Columns = {"Scenario": (None, tryout.effects)}

    def pair(title: str, kind: Kind, figures: Sequence[Sequence[float | None]]) -> None:
        for side, when in enumerate(("before", "after")):
            columns[f"{title} {when}"] = (kind, [math.nan if ends[side] is None else ends[side] for ends in figures])

    shortfalls = [effect.figures("es", level) for effect in effects]
    pair("ES", "percent", shortfalls)
    columns[in_currency("Change", book.currency)] = ("money", [(new - old) * book.value for old, new in shortfalls])
    pair("VaR", "percent", [effect.figures("var", level) for effect in effects])
    if any(effect.at_once is not None for effect in effects):
        before = [None if effect.at_once is None else effect.before.shock_pnl for effect in effects]
        pair("At once", "change", list(zip(before, (effect.at_once for effect in effects), strict=True)))
    if limits:
        columns["Limits"] = (None, [verdict(breaches(limits, effect.after, book.value)) for effect in effects])
    return Table.of(f"Before and after, at {measure_name('es', level).removeprefix('ES ')}", columns)


def method_caption(tryout: Tryout) -> str:
    result = next(reversed(tryout.effects.values())).before
    paths, days = result.settings.paths, counted(result.settings.horizon, "day")
    return f"Before and after share the same {paths:,} paths of {days}, with {holding(result.valuer.rebalance)}."


def action(change: float, is_swap: bool = False) -> str:
    if is_swap:
        return "Pay fixed on" if change < 0 else "Receive fixed on"
    return "Sell" if change < 0 else "Buy"


def trade_title(name: str, change: float, is_swap: bool = False) -> str:
    return f"{action(change, is_swap)} {percent(abs(change))} {name}"


def list_sentence(trades: TradeList) -> str:
    titles = [
        trade_title(trade.name, trade.change, bool(trade.instrument and trade.instrument.is_swap))
        for trade in trades.made.trades
    ]
    return f"In % of net asset value: {listed(titles, most=8)}." if titles else "It has no trades."


def tickets_table(tickets: Sequence[Ticket], book: Portfolio) -> Table:
    """Tabulate the trades with what a dealer needs to know."""
    kinds: Kinds = {
        "Position": None,
        "Action": None,
        "Trade": "change",
        in_currency("Amount", book.currency): "money",
        "Quantity": "count",
        in_currency("Cash raised", book.currency): "money",
        "Size before": "percent",
        "Size after": "percent",
        "Terms": None,
    }
    rows = []
    for trade, kind, size, quantity, paid in (ticket for ticket in tickets if ticket.trade.change):
        terms = trade.instrument.model_dump(mode="json", exclude_defaults=True) if trade.instrument else {}
        verb = action(trade.change, kind == "swap").removesuffix(" on")
        amounts = trade.change * book.value, quantity, -paid * book.value
        rows.append((trade.name, verb, trade.change, *amounts, size, size + trade.change, terms_text(terms, 6)))
    table = Table.from_rows("Trades", kinds, rows)
    return table if table.frame["Terms"].any() else table.without("Terms")


def cash_sentence(tickets: Sequence[Ticket], book: Portfolio) -> str:
    paid = sum(ticket.paid for ticket in tickets)
    if abs(paid) < 1e-9:
        return ""
    return f"The trades {'use' if paid > 0 else 'raise'} {money(abs(paid) * book.value, book.currency)} of cash."


def ticket_cautions(tickets: Sequence[Ticket]) -> list[str]:
    turned = [ticket.trade.name for ticket in tickets if ticket.size * (ticket.size + ticket.trade.change) < -1e-9]
    free = [
        ticket.trade.name
        for ticket in tickets
        if ticket.type in ("call", "put") and 0 <= ticket.paid < _FREE * ticket.trade.change
    ]
    cautions = [f"The trade in {listed(turned)} is larger than the position, and so turns it round."] if turned else []
    if free:
        cautions.append(f"At the volatility given, {listed(free)} costs next to nothing. A dealer would ask more.")
    return cautions


def tryout_record(tryout: Tryout, level: float) -> dict[str, Any]:
    scenarios = {
        name: {
            measure: dict(zip(("before", "after"), effect.figures(measure, level), strict=True))
            for measure in ("var", "es")
        }
        for name, effect in tryout.effects.items()
    }
    return {"trades": dict(tryout.changes), "level": level, "scenarios": scenarios}
