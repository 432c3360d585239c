"""Why a figure is different from an earlier day's, or from a saved run's."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import pandas as pd

from engine.analyses import change
from engine.analyses.change import LEVELS, POSITIONS, SETTINGS, Case, Change, Step
from engine.desk.books.drivers import driven, named_by
from engine.desk.questions.fitting import fit
from engine.desk.setup import Setup
from engine.positions.book.book import Book
from engine.positions.book.carrying import as_of, carried, same_positions
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError, listed
from engine.runtime.memory import remembered
from engine.scenarios.schema import Scenario
from engine.workspace.records import Run

_as_of = remembered(size=lambda book: 16 * book.table.size + 3000 * len(book.positions))(as_of)
_carried = remembered(size=lambda book: 16 * book.table.size + 3000 * len(book.positions))(carried)


class Side(NamedTuple):
    """One end of a change."""

    setup: Setup
    scenario: Scenario

    def case(self, progress: Progress) -> Case:
        self.scenario.require_assets(self.setup.book.nameable)
        return Case(fit(self.setup, progress), self.setup.portfolio, self.scenario, self.setup.settings)


def side_of(run: Run) -> Side:
    """Turn a saved `run` into one end of a change, to be run again."""
    return Side(Setup(run.book, run.book.estimation, run.settings), run.scenario)


def month_before(book: Book) -> date:
    """Return the date a month before the last day of a `book`."""
    return (pd.Timestamp(book.prices.last_date) - pd.DateOffset(months=1)).date()


def since(now: Side, day: date, progress: Progress = silent) -> Change:
    """Explain the change from that `day` to `now`, with the same positions as they were entered."""
    try:
        then = Side(replace(now.setup, book=_as_of(now.setup.book, day)), now.scenario)
        return replace(_chain(then, now, now, None, progress), assumed=True)
    except StressboardError as error:
        raise StressboardError(f"The book cannot be run as of {day}. {error}") from None


def between(then: Side, now: Side, progress: Progress = silent) -> Change:
    """Explain the change from `then` to `now`: the scenario and settings first, then positions, then the market.

    If the new scenario or positions do not fit the earlier day, they change after the market instead.
    """
    ways = [None] if same_positions(then.setup.book, now.setup.book) else [True, False]
    faults = []
    for middle in (now, then):
        for positions_first in ways:
            try:
                return _chain(then, now, middle, positions_first, progress)
            except StressboardError as error:
                faults.append(str(error))
    raise StressboardError(
        f"The change cannot be split, since neither side can be run in the other's market. {faults[0]}"
    )


def _chain(then: Side, now: Side, middle: Side, positions_first: bool | None, progress: Progress) -> Change:
    """Run the steps under the scenario and settings of `middle`. `positions_first` is None if no position changed."""

    def case(book: Book) -> Case:
        return _like(middle, book).case(progress)

    old, new = then.setup.book, now.setup.book
    ends = then.case(progress), now.case(progress)
    early, late = case(old), case(new)
    steps = [Step(SETTINGS, ends[0], early), Step(SETTINGS, late, ends[1])]
    if positions_first:
        old = _carried(new, old)
        steps.append(Step(POSITIONS, early, case(old)))
        early = steps[-1].end
    elif positions_first is not None:
        new = _carried(old, new)
        steps.append(Step(POSITIONS, case(new), late))
        late = steps[-1].start
    if early.model.assets != late.model.assets:  # such as a tenor that began in between
        narrow = case(new.with_market(table=new.table[[name for name in old.table if name in new.table]]))
        steps.append(Step(LEVELS, narrow, late))
        late = narrow
    if apart := set(early.model.assets) ^ set(late.model.assets):
        raise StressboardError(f"Only one of the two days has {listed(sorted(apart))}.")
    by_weight = _entered_by_weight(then.setup.book) | _entered_by_weight(now.setup.book)
    return replace(change.explain(*ends, steps, Step(LEVELS, early, late), progress), by_weight=by_weight)


def _entered_by_weight(book: Book) -> frozenset[str]:
    return frozenset(() if book.entered in ("value", "quantity") else book.holdings.weights)


def _like(side: Side, book: Book) -> Side:
    """Put another `book` on this `side`, and keep everything else."""
    model_book = side.setup.book
    if model_book.base and book.base and model_book.base != book.base:
        book = book.in_base(model_book.base)
    if book.policy.watched != model_book.policy.watched:
        book = driven(book.with_policy(watched=()).watching(model_book.policy.watched), named_by(side.scenario))
    return Side(replace(side.setup, book=book, rebalance=side.setup.portfolio.rebalance), side.scenario)


def differences(run: Run, figure: float, level: float) -> list[str]:
    """Return a caution if a saved `run` now gives another `figure` for its ES at `level`."""
    saved = run.figures[f"{'historical' if run.scenario.only_replays else 'stress'}.es.{level}"]
    if abs(saved - figure) < 5e-5:
        return []
    return [
        f"The run of {run.book.prices.last_date} was saved by version {run.version} with an ES of {saved:.2%}. Run "
        f"again it gives {figure:.2%}, and that is the figure compared here."
    ]
