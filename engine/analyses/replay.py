"""Today's positions, held through a window of history day by day, and their worst stretches."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import compress

import numpy as np

from engine.market.filled_parts import FilledPart, filled_parts
from engine.market.paths import Stretches
from engine.market.prices import Prices
from engine.positions.book.loss_limit import LimitUse, LossLimit
from engine.positions.valuation.valuer import Valuer
from engine.runtime.arrays import Flags, Floats
from engine.runtime.memory import remembered


@dataclass(frozen=True, eq=False)
class Replay:
    """`pnl` is cumulative, as a fraction of today's value, at each close of the `window`. It starts at zero.

    `parts` are each position's P&L on the day `low`, when it was worst, or on the last day if it never lost.
    """

    window: Prices
    valuer: Valuer
    pnl: Floats
    low: int
    parts: Floats

    @cached_property
    def drawdown(self) -> Floats:
        """The loss since the highest value so far, as a share of that."""
        return 1 - (1 + self.pnl) / np.maximum.accumulate(1 + self.pnl)

    @property
    def worst_drawdown(self) -> tuple[float, date, date]:
        """The depth of the worst drawdown, and the dates of its peak and its trough."""
        trough = int(self.drawdown.argmax())
        return float(self.drawdown[trough]), self.day(int(self.pnl[: trough + 1].argmax())), self.day(trough)

    @property
    def filled(self) -> list[FilledPart]:
        return filled_parts(self.window, set(compress(self.valuer.factors, self.valuer.exposed)))

    @property
    def filled_days(self) -> Flags:
        """The days on which a series that is held has no real price, holidays apart."""
        return _filled_days(self.window, self.valuer)

    def day(self, row: int) -> date:
        return self.window.dates[row].item()

    @property
    def ruin(self) -> date | None:
        """The first day on which more than the whole value was lost."""
        return next((self.day(int(row)) for row in np.flatnonzero(self.pnl < -1)), None)

    def first_breach(self, limit: LossLimit, value: float, within: int | None = None) -> date | None:
        """Date the first breach of a `limit` by a book of this `value`: since the start, or `within` so many days.

        A limit in percent is a share of the value that the loss is measured from. A limit in money stays as it is.
        """
        values = 1 + self.pnl
        highest = np.ones(len(values))
        if within:
            padded = np.concatenate([np.ones(within), values])
            highest = np.lib.stride_tricks.sliding_window_view(padded, within + 1).max(axis=1)
        for row, (start, end) in enumerate(zip(highest.tolist(), values.tolist(), strict=True)):
            if LimitUse(limit, start - end, limit.fraction(value) * (1 if limit.in_money else start)).breached:
                return self.day(row)
        return None


@remembered(key=lambda prices, valuer, window: (prices.digest, valuer.key, window.digest))
def replay(prices: Prices, valuer: Valuer, window: Prices) -> Replay:
    """Let time pass as in the historical scenario: bonds pay and run down, and options expire and are not renewed."""
    valuer, days = valuer.held(), len(window.dates) - 1
    if valuer.linear:
        pnl = valuer.pnl(window.values / window.values[0] - 1)
    else:
        pnl = np.concatenate([[0], valuer.along(Stretches(prices, days, window)).daily_values()[:, 0] - 1])
    low = int(pnl.argmin()) or days
    return Replay(window, valuer, pnl, low, _parts(prices, valuer, window.rows(0, low + 1)))


def _filled_days(prices: Prices, valuer: Valuer) -> Flags:
    return np.asarray(prices.absent[:, valuer.exposed].any(axis=1))


def _parts(prices: Prices, valuer: Valuer, window: Prices) -> Floats:
    if valuer.linear:
        return valuer.by_position(window.values[-1] / window.values[0] - 1)
    return valuer.along(Stretches(prices, len(window.dates) - 1, window)).parts(np.array([0]))[:, 0]


@dataclass(frozen=True)
class Stretch:
    """From one close to another. `loser` is the position that lost most, and `filled` that some moves are not real."""

    first: date
    last: date
    loss: float
    loser: str
    filled: bool


@remembered(key=lambda prices, valuer, days, most: (prices.digest, valuer.key, days, most))
def worst_stretches(prices: Prices, valuer: Valuer, days: int, most: int) -> list[Stretch]:
    """Find the stretches of so many `days` that lose, the worst first. None overlaps a worse one."""
    valuer, paths = valuer.held(), Stretches(prices, days)
    if valuer.linear:
        returns = valuer.pnl(prices.values[days:] / prices.values[:-days] - 1)
    else:
        returns = valuer.along(paths).returns
    absent, stretches = _filled_days(prices, valuer), list[Stretch]()
    free = np.ones(len(returns), bool)
    for start in np.argsort(returns).tolist():
        if len(stretches) == most or returns[start] >= 0:
            break
        if free[start]:
            free[max(start - days + 1, 0) : start + days] = False
            window = prices.rows(start, start + days + 1)
            loser = valuer.positions[_parts(prices, valuer, window).argmin()]
            filled = bool(absent[start] or absent[start + days])
            stretches.append(Stretch(window.first_date, window.last_date, -float(returns[start]), loser, filled))
    return stretches
