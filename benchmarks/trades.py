"""Getting within limits and editing a trial trade, against ordinary runs in the same process.

python -m benchmarks.trades
"""

from dataclasses import replace
from itertools import count

from benchmarks.timing import Scoreboard, seconds
from engine import Portfolio, Scenario, demo_book
from engine.analyses.trades.allowances import TradingRules
from engine.desk.editors.ready import ready_scenarios
from engine.desk.questions import hedging, results, trades
from engine.desk.setup import Setup
from engine.market.market import Market
from engine.positions.book.book import Book
from engine.positions.book.loss_limit import LossLimit
from engine.positions.book.trade_list import Trade, TradeList
from tests.samples import known_table

_turns = count(1)


def unseen(scenario: Scenario) -> Scenario:
    """One that is not in the cache, as after an edit."""
    volatility = {"*": scenario.volatility.current.get("*", 1) + next(_turns) / 1e4}
    return scenario.replace(volatility=scenario.volatility.replace(current=volatility))


def search(board: Scoreboard, seed: int, rebalance: bool) -> None:
    table = known_table(1500, 60, correlation=0.35, seed=seed)
    setup = Setup(Book.of_weights("Sixty", Market(table), replace(Portfolio.equal(list(table)), rebalance=rebalance)))
    scenarios = [
        Scenario(name="Fall", prices={"shocks": {table.columns[0]: -0.2}}),
        Scenario(name="Volatile", volatility={"current": {"*": 2}}),
        Scenario(name="Together", dependence={"correlations": [("*", "*", 0.8)]}),
    ]
    worst = max(results.run(setup, one).stress.measures.es[0.99] for one in scenarios)
    ordinary = seconds(lambda: [results.run(setup, unseen(one)) for one in scenarios], 3)
    limits, found = [LossLimit("es", 0.99, 0.55 * worst)], []

    def solve() -> None:
        found.append(
            hedging.get_within(setup, list(map(unseen, scenarios)), limits, TradingRules(), {}, baseline=False)
        )

    what = f"60 assets, 3 scenarios, {'rebalanced' if rebalance else 'held'}"
    board.slower(f"{what}: the search against a run of them", seconds(solve, 3), ordinary, 20)
    used = found[-1].solution.tightest
    board.check(f"{what}: limit used on fresh draws", f"{used.fresh.share:.1%}", "met", found[-1].solution.holds)


def edit(board: Scoreboard, demo: str) -> None:
    setup = Setup(demo_book(demo))
    scenarios, name = ready_scenarios(setup.prices)[:4], next(iter(trades.sizes(setup.book)))

    def trial() -> None:
        listed = TradeList("", (Trade(name, -next(_turns) / 1e4),))
        trades.tried(trades.bench(setup, listed, scenarios, 0.99))

    trial()
    ordinary = seconds(lambda: results.run(setup, unseen(scenarios[0])), 15)
    board.slower(
        f"{setup.book.name}: a trade's size in 4 scenarios against an edit of one", seconds(trial, 15), ordinary, 1.2
    )


def main() -> None:
    board = Scoreboard()
    for demo in ("macro", "multi-asset"):
        edit(board, demo)
    for seed, rebalance in enumerate((True, False)):
        search(board, seed, rebalance)
    board.close()


if __name__ == "__main__":
    main()
