"""The compiled path kernel: correlate, look up and step the GARCH recursion, a day and a block of paths at a time.

One driver keeps the factor levels that a valuer asks for. The other sums a linear book as it goes, and keeps none.
Paths are innermost and each loop is free of calls, so that it vectorises. Its plain twin is in tests/plain.py.
"""

from typing import NamedTuple

import numpy as np

from engine.models.garch import Filters
from engine.models.garch_step import next_variance, reaction
from engine.positions.valuation.linear import book_day
from engine.runtime.arrays import Flags, Floats
from engine.runtime.compute import compiled, compiled_in_place

CELL_BITS = 7
"""The residual table has 2**CELL_BITS cells for each doubling of 1 + |t score|."""
SCALE_NODES = 4097
SCALE_REACH = 8.5

_SHIFT = 52 - CELL_BITS
_FIRST_CELL = 1023 << CELL_BITS  # the leading bits of 1.0
_WITHIN_CELL = (1 << _SHIFT) - 1
_ONE = 1023 << 52
_SMALL = 0.25


class Plan(NamedTuple):
    """A stressed model as arrays. Where the first axis has length 2, it is the shocks and the later days.

    The shocks land `at_once`, on the last row of the draws and before day 1, or else they are day 1. A residual enters
    the variance as at most `bound`, and a day's mean log return falls by half of any variance above `usual`.
    """

    loading: Floats  # (2, assets, assets), lower triangular
    shift: Floats  # (2, assets)
    scales: Floats  # (2, SCALE_NODES)
    own: Floats  # (SCALE_NODES) under an Archimedean copula, else empty
    residuals: Floats  # (assets, 2 × nodes)
    garch: Filters
    mean: Floats
    variance: Floats
    fixed: Flags
    fixed_returns: Floats
    aftershock: bool
    at_once: bool
    robust: bool
    bound: float
    usual: Floats
    cap: float  # as the shocks land
    caps: Floats  # on a day
    watched: Flags  # the factors for which meeting the cap counts


class State(NamedTuple):
    """A block of paths as it stands. The first three have shape (assets, paths), and the rest (paths)."""

    mean: Floats
    variance: Floats
    moves: Floats
    capped: Floats
    unwatched: Floats
    scales: Floats
    cells: np.ndarray


class Ledger(NamedTuple):
    """A linear book on a block of paths: each path's `value`, and each asset's `gains` (assets, paths)."""

    weights: Floats
    rebalance: bool
    value: Floats
    gains: Floats
    work: Floats


@compiled_in_place
def _at_most(x: float, most: float) -> float:
    """Return the smaller in one instruction, where `min` takes three to treat NaN."""
    return x if x < most else most


@compiled_in_place
def _within(x: float, least: float, most: float) -> float:
    return _at_most(x if x > least else least, most)


@compiled_in_place
def _expm1(x: float) -> float:
    """Compute eˣ − 1 to 1e-12 for |x| < 4. The library's would stop the loop from vectorising."""
    y = x * (1 / 32)
    high = 1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * (1 / 40320)))
    e = y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * high))))
    e *= e + 2
    e *= e + 2
    e *= e + 2
    e *= e + 2
    return e * (e + 2)


@compiled_in_place
def _small_expm1(x: float) -> float:
    """Compute the same for |x| < `_SMALL`, in half the time."""
    square = x * x
    high = 1 / 720 + x * (1 / 5040) + square * (1 / 40320 + x * (1 / 362880))
    return x + square * (1 / 2 + x * (1 / 6) + square * (1 / 24 + x * (1 / 120) + square * high))


@compiled_in_place
def _interpolate(table: Floats, cells: np.ndarray, places: Floats) -> None:
    """Replace each place within a cell by the table's value there. Unsigned indices spare a test for negatives."""
    for p in range(len(places)):
        cell = np.uint64(cells[p])
        places[p] = table[cell] + places[p] * (table[cell + np.uint64(1)] - table[cell])


@compiled_in_place
def _look_up_scales(normals: Floats, table: Floats, cells: np.ndarray, out: Floats) -> None:
    for p in range(len(out)):
        at = _within((normals[p] + SCALE_REACH) * ((SCALE_NODES - 1) / (2 * SCALE_REACH)), 0.0, SCALE_NODES - 1.001)
        cells[p] = np.int32(at)
        out[p] = at - np.int32(at)
    _interpolate(table, cells, out)


@compiled_in_place
def _correlate(normals: Floats, loading: Floats, count: int, out: Floats) -> None:
    """Sum the first `count` rows, weighted, into `out`. Four rows at a time spare most of the loads and stores."""
    odd = count % 4
    a, b, c = loading[0] if odd else 0.0, loading[1] if odd > 1 else 0.0, loading[2] if odd > 2 else 0.0
    second, third = normals[1 if odd > 1 else 0], normals[2 if odd > 2 else 0]
    for p in range(len(out)):
        out[p] = a * normals[0, p] + b * second[p] + c * third[p]
    for j in range(odd, count, 4):
        a, b, c, d = loading[j], loading[j + 1], loading[j + 2], loading[j + 3]
        for p in range(len(out)):
            out[p] += a * normals[j, p] + b * normals[j + 1, p] + c * normals[j + 2, p] + d * normals[j + 3, p]


@compiled_in_place
def _draw_residuals(
    draws: Floats, plan: Plan, stage: int, asset: int, scales: Floats, cells: np.ndarray, scores: Floats
) -> None:
    """Put one asset's residuals in `scores`. A score's leading bits are its cell in the table, the rest its place."""
    table, shift, added = plan.residuals[asset], plan.shift[stage, asset], len(plan.own) > 0
    if added:
        _look_up_scales(draws[asset], plan.own, cells, scores)
    else:
        _correlate(draws, plan.loading[stage, asset], asset + 1, scores)
    nodes = len(table) // 2
    last = np.int64(((nodes - 1 + _FIRST_CELL) << _SHIFT) - 1).view(np.float64)  # the end of the last cell
    for p in range(len(scores)):
        score = scores[p] + scales[p] if added else shift + scores[p] * scales[p]
        bits = np.int64(np.float64(_at_most(1.0 + abs(score), last)).view(np.int64))
        cells[p] = np.int64(np.uint64(bits) >> np.uint64(_SHIFT)) - _FIRST_CELL + (nodes if score < 0 else 0)
        place = (bits & _WITHIN_CELL) << CELL_BITS | _ONE  # as the bits of a float, since a cast would not vectorise
        scores[p] = np.int64(place).view(np.float64) - 1.0
    _interpolate(table, cells, scores)


@compiled_in_place
def _step(moves: Floats, mean: Floats, variance: Floats, plan: Plan, asset: int, capped: Floats) -> None:
    """Turn residuals into simple returns, in place, and move the mean and variance on a day."""
    garch = plan.garch
    mu, phi, omega = garch.mu[asset], garch.phi[asset], garch.omega[asset]
    alpha, gamma, beta = garch.alpha[asset], garch.gamma[asset], garch.beta[asset]
    cap, bound, usual, robust = plan.caps[asset], plan.bound, plan.usual[asset], plan.robust
    large = 0
    for p in range(len(moves)):
        residual, before = moves[p], variance[p]
        free = mean[p] - 0.5 * _within(before - usual, 0.0, cap) + np.sqrt(before) * residual
        log_return = _within(free, -cap, cap)
        capped[p] += abs(free - log_return)
        if robust:  # this step does not wait for the root, which pays for its bound
            surprise, square = residual, _at_most(residual * residual, bound * bound) * before
        else:
            surprise = log_return - mean[p]
            square = surprise * surprise
        variance[p] = next_variance(omega, reaction(alpha, gamma, surprise), square, beta, before)
        mean[p] = mu + phi * log_return
        moves[p] = log_return
        large += abs(log_return) > _SMALL
    for p in range(len(moves)):
        moves[p] = _expm1(moves[p]) if large else _small_expm1(moves[p])


@compiled_in_place
def _set_day(plan: Plan, asset: int, state: State) -> None:
    """Take day 1 for an asset whose return is given."""
    garch, log_return = plan.garch, np.log1p(plan.fixed_returns[asset])
    surprise = log_return - plan.mean[asset]
    share = reaction(garch.alpha[asset], garch.gamma[asset], surprise)
    state.variance[asset] = next_variance(
        garch.omega[asset], share, surprise**2, garch.beta[asset], plan.variance[asset]
    )
    state.mean[asset] = garch.mu[asset] + garch.phi[asset] * log_return
    state.moves[asset] = plan.fixed_returns[asset]


@compiled_in_place
def _land(draws: Floats, plan: Plan, asset: int, scales: Floats, moves: Floats, variance: Floats) -> None:
    """Set one asset's simple returns as the shocks land, and add their excess over a usual day to its variance."""
    alpha, gamma = plan.garch.alpha[asset], plan.garch.gamma[asset]
    shift, largest = plan.shift[0, asset], plan.bound**2 * plan.variance[asset] if plan.aftershock else 0.0
    ordinary = (alpha + gamma / 2) * plan.variance[asset]
    _correlate(draws, plan.loading[0, asset], 0 if plan.fixed[asset] else asset + 1, moves)
    for p in range(len(moves)):
        move = min(max(shift + moves[p] * scales[p], -plan.cap), plan.cap)
        variance[p] += max(reaction(alpha, gamma, move) * min(move * move, largest) - ordinary, 0.0)
        moves[p] = _expm1(move)
    if plan.fixed[asset]:
        moves[:] = plan.fixed_returns[asset]


@compiled
def _new_state(assets: int, paths: int) -> State:
    return State(
        mean=np.empty((assets, paths)),
        variance=np.empty((assets, paths)),
        moves=np.empty((assets, paths)),
        capped=np.empty(paths),
        unwatched=np.empty(paths),
        scales=np.empty(paths),
        cells=np.empty(paths, np.int64),
    )


@compiled_in_place
def _begin(normals: Floats, plan: Plan, state: State) -> bool:
    """Put a block at today's state. If shocks land before day 1, leave their moves in it and say so."""
    assets = len(plan.mean)
    state.capped[:] = 0.0
    for i in range(assets):
        state.mean[i] = plan.mean[i]
        state.variance[i] = plan.variance[i]
    if not (plan.at_once and plan.fixed.any()):
        return False
    _look_up_scales(normals[-1, assets], plan.scales[0], state.cells, state.scales)
    for i in range(assets):
        _land(normals[-1], plan, i, state.scales, state.moves[i], state.variance[i])
    return True


@compiled_in_place
def _advance(normals: Floats, plan: Plan, state: State, day: int) -> None:
    """Leave the moves of day number `day`, counted from 0, in the state."""
    assets, draws = len(plan.mean), normals[day]
    shock_day = day == 0 and not plan.at_once
    stage = 0 if shock_day else 1
    _look_up_scales(draws[assets], plan.scales[stage], state.cells, state.scales)
    for i in range(assets):
        if shock_day and plan.fixed[i]:
            _set_day(plan, i, state)
        else:
            _draw_residuals(draws, plan, stage, i, state.scales, state.cells, state.moves[i])
            capped = state.capped if plan.watched[i] else state.unwatched
            _step(state.moves[i], state.mean[i], state.variance[i], plan, i, capped)
        if shock_day and not plan.aftershock:
            state.mean[i] = plan.mean[i]
            state.variance[i] = plan.variance[i]


@compiled_in_place
def _mark(state: State, levels: Floats, level_rows: np.ndarray, variance_rows: np.ndarray, kept: Floats) -> None:
    for i in range(len(levels)):
        for p in range(levels.shape[1]):
            levels[i, p] *= 1.0 + state.moves[i, p]
        if level_rows[i] >= 0:
            for p in range(kept.shape[1]):
                kept[level_rows[i], p] = levels[i, p]
        if variance_rows[i] >= 0:
            for p in range(kept.shape[1]):
                kept[variance_rows[i], p] = state.variance[i, p]


@compiled
def run_factors(
    normals: Floats, first: int, plan: Plan, level_rows: np.ndarray, variance_rows: np.ndarray, kept: Floats
) -> int:
    """Simulate the blocks in `normals` into `kept`, from its path `first` on. Counts the paths that met the cap."""
    assets, width = len(plan.mean), normals.shape[3]
    state, levels = _new_state(assets, width), np.empty((assets, width))
    met_cap = 0
    for block in range(len(normals)):
        block_kept = kept[:, first + block * width : first + (block + 1) * width]
        levels[:] = 1.0
        if not _begin(normals[block], plan, state):
            state.moves[:] = 0.0
        _mark(state, levels, level_rows[0], variance_rows[0], block_kept)
        for day in range(len(level_rows) - 1):
            _advance(normals[block], plan, state, day)
            _mark(state, levels, level_rows[day + 1], variance_rows[day + 1], block_kept)
        for p in range(block_kept.shape[1]):
            met_cap += state.capped[p] > 0
    return met_cap


@compiled_in_place
def _sum_block(normals: Floats, plan: Plan, state: State, book: Ledger, values: Floats) -> None:
    book.value[:] = 1.0
    book.gains[:] = 0.0
    if _begin(normals, plan, state):
        book_day(state.moves, book.weights, book.rebalance, book.value, book.gains, book.work)
    for day in range(len(values)):
        _advance(normals, plan, state, day)
        book_day(state.moves, book.weights, book.rebalance, book.value, book.gains, book.work)
        for p in range(values.shape[1]):
            values[day, p] = book.value[p]


@compiled
def run_linear_book(
    normals: Floats,
    first: int,
    plan: Plan,
    weights: Floats,
    rebalance: bool,
    returns: Floats,
    by_asset: Floats,
    values: Floats,
) -> int:
    """Simulate the blocks in `normals`, whose first path is number `first`, and count the paths that met the cap.

    Fills those paths' places in `returns` (paths), `by_asset` (assets, paths) and `values` (days, kept paths).
    """
    assets, width = len(weights), normals.shape[3]
    state = _new_state(assets, width)
    book = Ledger(weights, rebalance, value=np.empty(width), gains=np.empty((assets, width)), work=np.empty(width))
    met_cap = 0
    for block in range(len(normals)):
        start = first + block * width
        count = min(width, len(returns) - start)
        _sum_block(normals[block], plan, state, book, values[:, start : start + count])
        for p in range(count):
            returns[start + p] = book.value[p] - 1.0
            met_cap += state.capped[p] > 0
        for i in range(assets):
            for p in range(count):
                by_asset[i, start + p] = book.gains[i, p]
    return met_cap


@compiled
def run_single_days(
    normals: Floats, plan: Plan, weights: Floats, means: Floats, deviations: Floats, returns: Floats
) -> None:
    """Add to `returns` (states, paths) a linear book's returns from each state (states, assets), on shared draws."""
    blocks, _, rows, width = normals.shape
    scales, residuals, cells = np.empty(width), np.empty(width), np.empty(width, np.int64)
    for block in range(blocks):
        _look_up_scales(normals[block, 0, rows - 1], plan.scales[1], cells, scales)
        for i in range(rows - 1):
            _draw_residuals(normals[block, 0], plan, 1, i, scales, cells, residuals)
            for state in range(len(means)):
                mean, deviation, weight, cap = means[state, i], deviations[state, i], weights[i], plan.caps[i]
                out = returns[state, block * width : (block + 1) * width]
                for p in range(width):
                    out[p] += weight * _expm1(min(max(mean + deviation * residuals[p], -cap), cap))


@compiled
def draw_day(normals: Floats, plan: Plan, residuals: Floats) -> None:
    """Fill `residuals` (assets, paths) for one ordinary day."""
    blocks, _, rows, width = normals.shape
    scales, cells = np.empty(width), np.empty(width, np.int64)
    for block in range(blocks):
        _look_up_scales(normals[block, 0, rows - 1], plan.scales[1], cells, scales)
        for i in range(rows - 1):
            block_residuals = residuals[i][block * width : (block + 1) * width]
            _draw_residuals(normals[block, 0], plan, 1, i, scales, cells, block_residuals)
