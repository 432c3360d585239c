"""Running the kernel over all blocks of paths, on all cores."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from engine.market.paths import FactorPaths, MarkedPaths, Marks
from engine.positions.valuation.valuer import Paths, StoredPaths, Valuer
from engine.runtime import limits
from engine.runtime.arrays import Flags, Floats
from engine.runtime.compute import Progress, in_threads, silent
from engine.runtime.cores import core_count
from engine.scenarios.stressed import StressedModel
from engine.simulation.draws import BLOCK, Draws, draws_for, specific_draws
from engine.simulation.kernel import run_factors, run_linear_book
from engine.simulation.plan import plan_of
from engine.simulation.settings import Settings

_MOST_KEPT_VALUES, _MOST_KEPT_PATHS = 5_000_000, 10_000
_FAN_VALUES = 100_000
_DRAWS_A_TASK = 2_000_000
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def simulate(
    model: StressedModel,
    valuer: Valuer,
    settings: Settings,
    threads: int | None = None,
    progress: Progress = silent,
) -> Paths:
    """Simulate the market, and value the book on it. The result is the same for any number of `threads`."""
    limits.require_simulation_size(settings.paths, settings.horizon, len(valuer.factors))
    valuer = valuer.shifted(model.shifts)
    if valuer.linear or valuer.rebalance:
        return _summed_daily(model, valuer, settings, threads, progress)
    marks = valuer.marks(settings.horizon)
    kept, capped = _kept(model, valuer, marks, settings, threads, progress)
    outcomes = valuer.along(_marked(model, marks, kept, _specific(valuer, settings)))
    outcomes.capped, outcomes.values = capped, partial(_daily_values, model, valuer, settings)
    return outcomes


def figures_on(
    model: StressedModel,
    valuer: Valuer,
    settings: Settings,
    figures: Callable[[FactorPaths], Floats],
    progress: Progress = silent,
) -> Floats:
    """Apply `figures` to the paths that `simulate` has, a few thousand at a time. The shape is (figures, paths)."""
    limits.require_simulation_size(settings.paths, settings.horizon, len(valuer.factors))
    plan, marks, specific, by_first_path = (
        plan_of(model, valuer),
        valuer.marks(settings.horizon),
        _specific(valuer, settings),
        {},
    )

    def work(normals: Floats, first: int) -> int:
        these = slice(first, min(first + len(normals) * BLOCK, settings.paths))
        kept = np.empty((marks.size, these.stop - first))
        run_factors(normals, 0, plan, *marks.rows(), kept)
        by_first_path[first] = figures(_marked(model, marks, kept, specific[..., these])).astype(np.float32)
        return 0

    _run(work, model, settings, None, progress)
    joined = np.hstack([by_first_path[first] for first in sorted(by_first_path)])
    if model.rest is None:
        return joined
    rest = figures_on(model.rest, valuer, settings, figures, progress)
    return np.where(_taken(settings.paths, model.share), joined, rest)


def one_path(model: StressedModel, valuer: Valuer, settings: Settings, number: int) -> MarkedPaths:
    """Return the path with this `number` among those of `simulate`, with every factor on every day."""
    if model.rest and not _taken(settings.paths, model.share)[number]:
        model = model.rest
    marks, (block, place) = valuer.marks(settings.horizon, daily=True), divmod(number, BLOCK)
    kept = np.empty((marks.size, BLOCK))
    run_factors(_draws(model, settings).take(range(block, block + 1)), 0, plan_of(model, valuer), *marks.rows(), kept)
    specific = np.repeat(_specific(valuer, settings)[..., [number]], BLOCK, axis=-1)
    return _marked(model, marks, kept, specific).take(np.array([place]))


def _summed_daily(
    model: StressedModel, valuer: Valuer, settings: Settings, threads: int | None, progress: Progress
) -> StoredPaths:
    """Simulate a book that needs every day's moves. They are summed as they are made, and never kept."""
    plan, paths, days = plan_of(model, valuer), settings.paths, settings.horizon
    out = StoredPaths(
        returns=np.empty(paths),
        by_position=np.empty((len(valuer.positions), paths), np.float32),
        values=np.empty((days, min(paths, _MOST_KEPT_PATHS, _MOST_KEPT_VALUES // days)), np.float32),
    )
    currencies = np.full(0 if valuer.linear else paths, np.nan)

    def fused(normals: Floats, first: int) -> int:
        book = valuer.weights, valuer.rebalance
        return run_linear_book(normals, first, plan, *book, out.returns, out.by_position, out.values)

    def apart(normals: Floats, first: int) -> int:
        marks, these = valuer.marks(days), slice(first, min(first + len(normals) * BLOCK, paths))
        kept = np.empty((marks.size, these.stop - first))
        capped = run_factors(normals, 0, plan, *marks.rows(), kept)
        outcomes = valuer.along(_marked(model, marks, kept))
        assert isinstance(outcomes, StoredPaths)
        out.returns[these], out.by_position[:, these] = outcomes.returns, outcomes.by_position
        followed = out.values[:, these]
        followed[:] = outcomes.values[:, : followed.shape[1]]
        if outcomes.from_currencies is not None:
            currencies[these], out.from_currencies = outcomes.from_currencies, currencies
        return capped

    out.capped = _run(fused if valuer.linear else apart, model, settings, threads, progress)
    if model.rest is None:
        return out
    return _mixed(out, _summed_daily(model.rest, valuer, settings, threads, progress), model.share)


def _kept(
    model: StressedModel, valuer: Valuer, marks: Marks, settings: Settings, threads: int | None, progress: Progress
) -> tuple[Floats, int]:
    """Return the marks on every path, and how many paths met the cap."""
    plan, rows, kept = plan_of(model, valuer), marks.rows(), np.empty((marks.size, settings.paths))
    capped = _run(
        lambda normals, first: run_factors(normals, first, plan, *rows, kept), model, settings, threads, progress
    )
    if model.rest is None:
        return kept, capped
    rest, rest_capped = _kept(model.rest, valuer, marks, settings, threads, progress)
    share = model.share
    return np.where(_taken(settings.paths, share), kept, rest), round(share * capped + (1 - share) * rest_capped)


def _marked(model: StressedModel, marks: Marks, kept: Floats, specific: Floats | None = None) -> MarkedPaths:
    return MarkedPaths(marks, kept, 0 if model.first_day.at_once else 1, model.usual_outlook, model.outlook, specific)


def _specific(valuer: Valuer, settings: Settings) -> Floats:
    limits.require_simulation_size(settings.paths, 1, max(valuer.slots, 1))
    return specific_draws(settings.seed, settings.paths, valuer.slots)


def _daily_values(model: StressedModel, valuer: Valuer, settings: Settings) -> Floats:
    """Value the first paths on each day. Each day costs as much as the horizon, so this waits until it is needed."""
    few = replace(settings, paths=min(settings.paths, max(_FAN_VALUES // settings.horizon, 1000)))
    marks = valuer.marks(settings.horizon, daily=True)
    kept, _ = _kept(model, valuer, marks, few, None, silent)
    return valuer.along(_marked(model, marks, kept, _specific(valuer, few))).daily_values()


def _run(
    work: Callable[[Floats, int], int],
    model: StressedModel,
    settings: Settings,
    threads: int | None,
    progress: Progress,
) -> int:
    """Give `work` the draws of each run of blocks and its first path's number, and sum the paths that met the cap."""
    draws, threads = _draws(model, settings), threads or core_count()
    tasks, capped = _tasks(draws, threads), 0
    counts = in_threads(lambda blocks: work(draws.take(blocks), blocks.start * BLOCK), tasks, threads)
    for done, count in enumerate(counts, 1):
        capped += count
        progress(done / len(tasks), f"Simulating {settings.paths:,} paths")
    draws.keep()
    return capped


def _draws(model: StressedModel, settings: Settings) -> Draws:
    days = settings.horizon + 1 if model.first_day.at_once else settings.horizon
    return draws_for(model, settings.seed, settings.paths, days)


def _tasks(draws: Draws, threads: int) -> list[range]:
    """Split the blocks into runs, as many for each thread, and each small enough to report progress often."""
    rounds = math.ceil(draws.blocks * draws.block_size / (_DRAWS_A_TASK * threads))
    size = math.ceil(draws.blocks / (rounds * threads))
    return [range(start, min(start + size, draws.blocks)) for start in range(0, draws.blocks, size)]


def _taken(paths: int, share: float) -> Flags:
    """Mark that share of the paths, evenly spread. A larger share keeps those of a smaller."""
    return np.arange(1, paths + 1) * _GOLDEN_RATIO % 1 < share


def _mixed(some: StoredPaths, rest: StoredPaths, share: float) -> StoredPaths:
    taken = _taken(len(some.returns), share)
    mixed = StoredPaths(
        np.where(taken, some.returns, rest.returns),
        np.where(taken, some.by_position, rest.by_position),
        np.where(taken[: some.values.shape[1]], some.values, rest.values),
        capped=round(share * some.capped + (1 - share) * rest.capped),
    )
    if some.from_currencies is not None and rest.from_currencies is not None:
        mixed.from_currencies = np.where(taken, some.from_currencies, rest.from_currencies)
    return mixed
