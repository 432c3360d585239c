"""What a window of history would have done to today's positions, day by day."""

from datetime import date

from engine.analyses import replay as analysis
from engine.analyses.breakdown import NO_GROUP
from engine.analyses.replay import Replay, Stretch
from engine.desk.questions import groups
from engine.desk.setup import Setup
from engine.market.cautions import texts
from engine.market.crises import crises_in
from engine.positions.book.book import Book
from engine.report.assumptions import window_name
from engine.scenarios.calibration import window_prices
from engine.scenarios.schema import Scenario, Window
from engine.scenarios.shocks import shock_scenario

LENGTHS = (1, 5, 20, 60, 250)
"""Of the stretches on offer, in trading days."""
_MOST_STRETCHES = 8


def replay(setup: Setup, first: date | None, last: date | None) -> Replay:
    """Replay today's positions from the `first` close in a window to its `last`."""
    prices = setup.prices
    return analysis.replay(prices, setup.portfolio.valuer(prices.assets), prices.between(first, last))


def cautions(setup: Setup, first: date | None, last: date | None) -> tuple[str, ...]:
    """Warn if the prices do not reach from `first` to `last`."""
    return texts(window_prices(setup.prices, Window(first=first, last=last))[1])


def worst_stretches(setup: Setup, days: int) -> list[Stretch]:
    """Find the book's own worst stretches of so many `days`."""
    prices = setup.prices
    return analysis.worst_stretches(prices, setup.portfolio.valuer(prices.assets), days, _MOST_STRETCHES)


def lengths(setup: Setup) -> list[int]:
    """Return the `LENGTHS` and the horizon, as far as the history holds two stretches of them."""
    return [days for days in sorted({*LENGTHS, setup.settings.horizon}) if 2 * days < len(setup.prices.dates)] or [1]


def windows(setup: Setup) -> dict[str, tuple[date, date]]:
    """List windows by title: the book's worst long stretch, the crises that its prices cover, and each year."""
    prices, days = setup.prices, lengths(setup)[-1]
    worst = worst_stretches(setup, days)
    by_title = {f"The book's worst {days} days": (worst[0].first, worst[0].last)} if worst else {}
    for crisis in crises_in(prices):
        by_title[window_name(Window(first=crisis.first, last=crisis.last))] = crisis.first, crisis.last
    closes = {day.year: day for day in prices.dates.tolist()}
    for year in sorted(closes, reverse=True):
        start = closes.get(year - 1, prices.first_date)
        if start < closes[year]:
            by_title[str(year)] = start, closes[year]
    return by_title


def usual_window(setup: Setup, chosen: tuple[date, date] | None = None) -> tuple[date, date]:
    """Return the `chosen` window, unless it was for a book with other dates. Otherwise the first of the `windows`."""
    if chosen and max(chosen) > setup.prices.first_date and min(chosen) < setup.prices.last_date:
        return chosen
    return next(iter(windows(setup).values()))


def losers(book: Book, replay: Replay, heading: str = "") -> dict[str, float]:
    """Split the P&L at the low of a `replay` of a `book`, by position or under a `heading`."""
    grouping, valuer = groups.groupings(book)[heading] if heading else None, replay.valuer
    sums: dict[str, float] = {}
    for name, weight, part in zip(valuer.positions, valuer.weights, replay.parts.tolist(), strict=True):
        if weight or not valuer.linear:
            row = name if grouping is None else grouping.get(name, NO_GROUP)
            sums[row] = sums.get(row, 0.0) + part
    return dict(sorted(sums.items(), key=lambda item: item[1]))


def as_scenario(setup: Setup, first: date, last: date) -> Scenario:
    """Make a scenario of the moves from `first` to `last`. Unless they came in a day, they raise no volatility."""
    window = setup.prices.between(first, last)
    moves = dict(zip(window.assets, (window.values[-1] / window.values[0] - 1).tolist(), strict=True))
    scenario = shock_scenario(f"The moves of {window.first_date} to {window.last_date}", moves, window.factors)
    if scenario.prices is None or len(window.dates) == 2:
        return scenario
    return scenario.replace(prices=scenario.prices.replace(aftershock=False))


def loss_at_once(setup: Setup, stretch: Stretch) -> float:
    """Return what the moves of a `stretch` cost with no time passing."""
    window = setup.prices.between(stretch.first, stretch.last)
    return -float(setup.portfolio.valuer(window.assets).pnl(window.values[-1] / window.values[0] - 1))
