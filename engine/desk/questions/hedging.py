"""What to sell or hedge: the best single hedges, and the least trading that gets within the limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.analyses.trades.allowances import Allowance, TradingRules, allowances
from engine.analyses.trades.ranking import SingleHedge, rank_hedges
from engine.analyses.trades.within_limits import Solution, within_limits
from engine.desk.questions import groups, new_trades
from engine.desk.questions.trades import Bench, bench, sizes, with_room
from engine.desk.setup import Setup
from engine.positions.book.book import Book
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.trade_list import Instruments, Trade, TradeList, instruments_of
from engine.positions.instruments.base import Instrument
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError, suggest
from engine.scenarios.schema import Scenario

USUAL_SIZE = 0.05


@dataclass(frozen=True, eq=False)
class Ranking:
    """`hedges` are ranked in the `lead` scenario. `instruments` are those of them that the book lacks."""

    lead: str
    level: float
    hedges: list[SingleHedge]
    instruments: Instruments
    notes: tuple[str, ...]

    def trade(self, hedge: SingleHedge) -> Trade:
        """Turn the `hedge` into a trade to put on a list."""
        return Trade(hedge.name, hedge.change, self.instruments.get(hedge.name))


def ranked(
    setup: Setup,
    trades: TradeList,
    scenarios: Sequence[Scenario],
    level: float,
    lead: str = "",
    size: float = USUAL_SIZE,
    progress: Progress = silent,
) -> Ranking:
    """Rank single trades of this `size`, on top of the `trades`, by the ES at `level` that each unit takes off.

    That is in the scenario called `lead`, or else the worst of the `scenarios`.
    """
    more = new_trades.usual_hedges(setup)
    on = bench(setup, trades, scenarios, level, progress, more)
    lead = lead if lead in on.results else next(iter(on.results))
    hedges = rank_hedges(on.results, lead, level, size, on.trades.changes, progress)
    return Ranking(lead, level, hedges, {**more, **instruments_of(on.trades.trades)}, on.notes)


def hedges_on_offer(setup: Setup, trades: TradeList) -> dict[str, Instrument | None]:
    """List by name what can be bought or sold: the new instruments among the `trades`, series, and positions."""
    book, held = setup.book, dict.fromkeys(sizes(setup.book))
    usual = new_trades.usual_hedges(setup)
    reached = {instrument.underlying_name for instrument in usual.values()}
    series = [
        name for name in new_trades.underlyings(book) if name not in reached and name not in book.portfolio.weights
    ]
    return {**instruments_of(trades.trades), **usual, **dict(map(new_trades.outright, series)), **held}


def members(book: Book) -> dict[str, list[str]]:
    """List what can be named to be reduced in a `book`: each group as "Sector: Banks", and each position."""
    by_group: dict[str, list[str]] = {}
    for heading, grouping in groups.groupings(book).items():
        for name, group in grouping.items():
            by_group.setdefault(f"{heading}: {group}", []).append(name)
    return by_group | {name: [name] for name, size in sizes(book).items() if size}


def rules_using(
    setup: Setup, names: Sequence[str], most: float, cost: float
) -> tuple[TradingRules, dict[str, Instrument]]:
    """Build rules that trade only these `names`, up to `most` of each at this `cost`, and the instruments to add.

    A position or a series is a hedge. A group's positions may be reduced, and without names any.
    """
    if not names:
        return TradingRules(cost=cost), {}
    book, offered = setup.book, hedges_on_offer(setup, TradeList())
    offered = {**dict(map(new_trades.outright, new_trades.underlyings(book))), **offered}
    known = {name.casefold(): name for name in offered}
    memberships = [pair for grouping in groups.groupings(book).values() for pair in grouping.items()]
    hedges, among = [], []
    for name in names:
        wanted = name.casefold().removeprefix("group:")
        grouped = [position for position, group in memberships if group.casefold() == wanted]
        if name.casefold() in known:
            hedges.append(name if name in offered else known[name.casefold()])
        elif grouped:
            among += grouped
        else:
            raise StressboardError(f'There is no position, series or group called "{name}". {suggest(name, offered)}')
    instruments = {name: instrument for name in hedges if (instrument := offered[name])}
    return TradingRules(among=set(among), hedges=hedges, most=most, cost=cost), instruments


def allowed(setup: Setup, rules: TradingRules, instruments: Instruments) -> dict[str, Allowance]:
    """Return what the `rules` come to, position by position, with these `instruments` added."""
    return allowances(with_room(setup.book, instruments).portfolio, rules)


@dataclass(frozen=True, eq=False)
class Hedging:
    """A `solution`, and the `bench` that has its trades."""

    solution: Solution
    bench: Bench


def get_within(
    setup: Setup,
    scenarios: Sequence[Scenario],
    limits: Sequence[LossLimit],
    rules: TradingRules,
    instruments: Instruments,
    progress: Progress = silent,
    baseline: bool = True,
) -> Hedging:
    """Find the least trading from the real book that meets the `limits` in all `scenarios` and the `baseline`.

    It keeps to the `rules`, which may name these new `instruments`. One that is not traded must not change the model,
    or whether the book is rebalanced. So the search is made again without it.
    """
    on = bench(setup, TradeList(), scenarios, limits[0].level if limits else 0.99, progress, instruments, baseline)
    if not on.results:
        raise StressboardError(" ".join(on.left_out))
    solution = within_limits(on.results, limits, allowances(on.setup.portfolio, rules), progress)
    used = {name: instrument for name, instrument in instruments.items() if name in solution.changes}
    if on.notes and len(used) < len(instruments):
        return get_within(setup, scenarios, limits, rules, used, progress, baseline)
    trades = tuple(Trade(name, change, used.get(name)) for name, change in solution.changes.items())
    return Hedging(solution, replace(on, trades=TradeList("Within limits", trades)))
