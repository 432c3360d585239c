"""Books with bonds and options against history: `python -m benchmarks.fund_history`. It needs ../shared/data."""

from dataclasses import replace

from engine.analyses.backtest.crashes import replay_crashes
from engine.analyses.backtest.stretches import RIVALS_REFIT, review_scenario_model
from engine.analyses.backtest.trial import Trial
from engine.desk.books.source import Source
from engine.market.estimation import METHODS, Estimation
from engine.positions.book.book import Book
from engine.positions.position import Position
from tests.samples import SHARED


def example_fund() -> Book:
    folder = SHARED / "fund"
    return Source([folder / "market.csv"], folder / "positions.csv", factors=folder / "factors.csv", base="USD").book()


def books() -> dict[str, Book]:
    fund = example_fund()
    held = {position.id: position for position in fund.positions}

    def of(*positions: Position) -> Book:
        return fund.with_typed([held["Dollars"], *positions])

    def swap(years: int, notional: float) -> Position:
        terms = {"currency": "USD", "coupon": 4.3, "maturity": f"{2023 + years}-06-30", "frequency": 2}
        return Position.of(f"Swap {years}", "swap", notional, terms)

    note = {"currency": "USD", "coupon": 5, "maturity": "2024-06-30", "frequency": 2, "price": 99.6}
    return {
        "The example fund": fund,
        "Its three bonds": of(*(position for position in fund.positions if position.type == "bond")),
        "A one-year Treasury": of(Position.of("Note", "bond", 1e7, note)),
        "Swaps, 2 against 10 years": of(swap(2, 4.2e7), swap(10, -1e7)),
        "Sold S&P 500 put, on VIX": of(replace(held["S&P put"], amount=-40)),
        "Sold SAP put, on the stand-in": of(held["SAP put"]),
        "Its three foreign shares": of(held["SAP"], held["Nestlé"], held["Shell"]),
    }


if __name__ == "__main__":
    print("| Book | Stretches | Beyond VaR 95% | Deviation | Fails | Replays | Beyond VaR 95% | Deviation |")
    print("| --- " * 8 + "|")
    for name, book in books().items():
        trials = [Trial(book.prices, book.portfolio, Estimation(method), refit=RIVALS_REFIT) for method in METHODS]
        reviews = [review_scenario_model(trial) for trial in trials]
        replays = [replay_crashes(trial).scores for trial in trials]
        cells = [
            name,
            str(reviews[0].days),
            " / ".join(str(review.scores.exceptions(0.95)) for review in reviews),
            " / ".join(f"{review.scores.deviation:.2f}" for review in reviews),
            " / ".join(", ".join(review.faults) or "no" for review in reviews),
            str(replays[0].count),
            " / ".join(str(scores.exceptions(0.95)) for scores in replays),
            " / ".join(f"{scores.deviation or 0:.2f}" for scores in replays),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
