"""Daily refits against refitting with arch, on the default demo book and two of its assets; all fourteen models;
and the Backtest page's work on 60 and 500 assets.

python -m benchmarks.backtest
"""

import time
import warnings
from contextlib import suppress
from functools import partial
from itertools import product

import numpy as np
from arch import arch_model

from benchmarks.timing import Scoreboard, seconds
from engine import Portfolio, demo_book
from engine.analyses.backtest.forecasters import quickest_first
from engine.analyses.backtest.run import backtest_task, review_models
from engine.desk.questions import backtests, trials
from engine.desk.setup import Setup
from engine.market.market import Market
from engine.models.rolling_garch import fit_rolling
from engine.positions.book.book import Book
from engine.runtime.arrays import Floats
from engine.runtime.compute import silent
from tests.samples import known_table

EVERY = 29
"""arch refits one window in this many."""


def against_arch(series: list[Floats], window: int, exponential: bool, student: bool) -> tuple[float, float, Floats]:
    """Our seconds a window, arch's, and how far arch's log-likelihood is above ours where it converges."""
    ours, windows, theirs, gaps = 0.0, 0, [], []
    for returns in series:
        started = time.perf_counter()
        fits = fit_rolling(returns, window, exponential, student)
        ours, windows = ours + time.perf_counter() - started, windows + len(fits.loglik)
        for row in range(5, len(fits.loglik), EVERY):
            started = time.perf_counter()
            model = arch_model(
                fits.windows[row],
                vol="egarch" if exponential else "garch",
                o=int(exponential),
                dist="t" if student else "normal",
                rescale=False,
            )
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                fit = model.fit(disp="off", show_warning=False)
            theirs.append(time.perf_counter() - started)
            gaps += [fit.loglikelihood - fits.loglik[row]] * (fit.convergence_flag == 0)
    return ours / windows, float(np.mean(theirs)), np.array(gaps)


def large_book(board: Scoreboard, assets: int) -> None:
    """The Backtest page's work, in its order, on ten years."""
    table = known_table(2521, assets, correlation=0.35, dof=8)
    setup = Setup(Book.of_weights("Large", Market(table), Portfolio.equal(list(table))))
    verdict, crashes = (seconds(partial(step, silent)) for step in trials.evidence_work(setup, 0.99).steps.values())
    figure = f"{verdict:.0f} s, and the crash replays {crashes:.0f} s later"
    board.check(f"{assets} assets: the verdict on the scenarios' model", figure, "within a minute", verdict < 60)
    started, times = time.perf_counter(), []

    def within_the_minute(fraction: float, doing: str) -> None:
        if time.perf_counter() - started > 60:
            raise TimeoutError

    with suppress(TimeoutError):
        for step in backtests.league_work(backtests.Backtest(setup)).steps.values():
            step(within_the_minute)
            times.append(time.perf_counter() - started)
    done = [elapsed for elapsed in times if elapsed < 60]
    board.check(f"{assets} assets: one-day models in a minute", f"{len(done)} in {done[-1]:.0f} s", "8", len(done) >= 8)


def main() -> None:
    board, book = Scoreboard(), demo_book()
    prices = book.prices
    series = [
        100 * prices.book_log_returns(book.portfolio.weights_for(prices.assets)),
        *100 * prices.log_returns.T[2:4],
    ]
    fit_rolling(series[0][:300], 250, True, True)
    task = backtest_task(prices, book.portfolio)
    elapsed = seconds(lambda: [review.verdict for review in review_models(quickest_first(), task, 0.99, "long")[0]])
    board.check("all fourteen models, window 1,000", f"{elapsed:.1f} s", "under a minute", elapsed < 60)
    for exponential, student, window in product((False, True), (False, True), (250, 1000)):
        ours, theirs, gaps = against_arch(series, window, exponential, student)
        name = f"{'e' * exponential}garch-{'t' if student else 'normal'}, {window} days"
        board.faster(name, ours, theirs, 20 if exponential else 40)
        share = np.mean(gaps <= 0.05)
        board.check(f"{name}, within 0.05 of arch", f"{share:.1%} of {len(gaps)} windows", "99%", bool(share >= 0.99))
    large_book(board, 60)
    large_book(board, 500)
    board.close()


if __name__ == "__main__":
    main()
