"""Trial trades: what can be traded, making one up, trying a list beside the book, and applying it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from engine.analyses.trades.probe import Changes
from engine.analyses.trades.tryout import Tryout, try_out
from engine.desk.books import drivers
from engine.desk.books.holdings import priced
from engine.desk.questions import results
from engine.desk.setup import Setup
from engine.positions.book.book import Book
from engine.positions.book.trade_list import (
    Instruments,
    Ticket,
    Trade,
    TradeList,
    instruments_of,
    tickets,
    traded,
    widened,
)
from engine.positions.instruments.base import Instrument
from engine.positions.valuation.sizing import sizes_of
from engine.report.topics.comparison import Comparison
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError, listed
from engine.runtime.memory import remembered
from engine.scenarios.schema import Scenario
from engine.simulation.run import Result

BASELINE = "Baseline"
_MOST_DAYS_BEHIND = 5


def with_room(book: Book, instruments: Instruments) -> Book:
    """Return the `book` with a position of size zero in each of these `instruments` that it lacks, priced."""
    return _with_room(book, tuple(instruments.items())) if instruments else book


@remembered(size=lambda book: 2 * book.table.size * 8 + 3000 * len(book.positions))
def _with_room(book: Book, instruments: tuple[tuple[str, Instrument], ...]) -> Book:
    named = dict.fromkeys(instrument.underlying_name for _, instrument in instruments)
    wide = priced(widened(drivers.with_shipped(book, named), dict(instruments)))
    last = book.prices.last_date
    for name in set(wide.used) - set(book.used):
        end = wide.table[name].last_valid_index()
        if end and not wide.series[name].is_rate and (last - end.date()).days > _MOST_DAYS_BEHIND:
            raise StressboardError(f"{name} ends on {end:%Y-%m-%d}, and the book's prices on {last}. Add newer prices.")
    return wide


@dataclass(frozen=True, eq=False)
class Bench:
    """Where trades are tried. `setup` has room for them, and `results` are before them, the worst first.

    `trades` are those that have a size and fit the book. `left_out` has a sentence for each misfit, and each scenario
    that cannot run. `notes` say why the figures before the trades are not quite the book's usual ones.
    """

    setup: Setup
    trades: TradeList
    results: dict[str, Result]
    left_out: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def tickets(self) -> list[Ticket]:
        return tickets(self.setup.book, self.trades.trades)


def bench(
    setup: Setup,
    trades: TradeList,
    scenarios: Sequence[Scenario],
    level: float,
    progress: Progress = silent,
    more: Instruments | None = None,
    baseline: bool = True,
) -> Bench:
    """Prepare to try `trades` and any `more` instruments in the `scenarios`, ranked at `level`, and the `baseline`."""
    fitting, misfits = _fitting(setup.book, trades.made)
    wide = replace(setup, book=with_room(setup.book, {**(more or {}), **instruments_of(fitting.trades)}))
    runs = results.run_each(wide, scenarios, progress)
    by_name: dict[str, Result] = dict(Comparison(runs.results, level).scenarios)
    if baseline or not scenarios:
        by_name[BASELINE] = results.run(wide, Scenario(), progress)
    return Bench(wide, fitting, by_name, (*misfits, *runs.left_out), tuple(_differences(setup, wide)))


def _fitting(book: Book, trades: TradeList) -> tuple[TradeList, list[str]]:
    faults, sizes = dict[str, str](), sizes_of(book.portfolio)
    for trade in trades.trades:
        if trade.name in sizes:
            continue
        if trade.instrument is None or trade.name in book.portfolio.weights:
            faults[trade.name] = f"{book.name} has no such position to trade."
            continue
        try:
            with_room(book, {trade.name: trade.instrument})
        except StressboardError as error:
            faults[trade.name] = str(error)
    sentences = [f'The trade in "{name}" is left out. {fault}' for name, fault in faults.items()]
    return trades.sized(dict.fromkeys(faults)), sentences


def _differences(setup: Setup, wide: Setup) -> Iterable[str]:
    if added := [name for name in wide.book.assets if name not in setup.book.assets]:
        yield (
            f"{listed(added)} had to be modelled too, so the figures before the trades differ a little from those "
            "on other pages."
        )
    if wide.prices.first_date > setup.prices.first_date:
        yield f"The history behind them starts only on {wide.prices.first_date}."
    if setup.portfolio.rebalance and not wide.portfolio.rebalance:
        yield (
            "A book with derivatives is held, not rebalanced daily. So is the book before the trades here, which "
            "differs from other pages."
        )


def with_trade(book: Book, trades: TradeList, new: Trade) -> TradeList:
    """Return the `trades` with a `new` one, which must fit the `book`."""
    if not new.change:
        raise StressboardError("Give the trade a size above zero.")
    if new.instrument:
        with_room(book, {new.name: new.instrument})
    return trades.plus(new)


def tried(on: Bench, near: Changes | None = None, progress: Progress = silent) -> Tryout:
    """Measure risk before and after the trades `on` a bench. With the last tryout's `near`, no new paths are needed."""
    return try_out(on.results, on.trades.changes, near, progress)


def applied(book: Book, trades: TradeList) -> Book:
    """Return the `book` once the `trades` are made. Cash pays and receives."""
    made = trades.made
    _, misfits = _fitting(book, made)
    if misfits:
        raise StressboardError(f"{misfits[0]} Take it off the list first.")
    return priced(traded(with_room(book, instruments_of(made.trades)), made.changes))


def sizes(book: Book) -> Changes:
    """Return the value or notional of each tradable position of a `book`, as a fraction of net asset value."""
    return sizes_of(book.portfolio)
