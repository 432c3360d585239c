"""Both methods against history, as the Markdown table of docs/evidence.md.

`python -m benchmarks.history [FILE ...]` tests each series of the given price files instead, as a book of its own.
"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from engine import Portfolio, Prices, demo_book
from engine.analyses.backtest.crashes import large_falls, replay_crashes, replay_days
from engine.analyses.backtest.scores import SOUND_DEVIATIONS, Scores
from engine.analyses.backtest.stretches import RIVALS_REFIT, review_scenario_model
from engine.analyses.backtest.trial import Trial
from engine.market.estimation import METHODS, Estimation
from engine.reading.prices.reader import read_prices
from tests.samples import SHARED

Held = tuple[Prices, Portfolio]
ByMethod = dict[str, Scores]


def table_of(*files: Path) -> pd.DataFrame:
    return pd.DataFrame({k: v for file in files for k, v in read_prices(file.read_bytes(), file.name).prices.items()})


def equal(table: pd.DataFrame) -> Held:
    return Prices.from_frame(table), Portfolio.equal(list(table))


def singles(table: pd.DataFrame) -> list[Held]:
    return [equal(table[[name]]) for name in table]


def shared_books() -> Iterator[tuple[str, list[Held]]]:
    for book in map(demo_book, ("macro", "currencies")):
        yield book.name, [(book.prices, book.portfolio)]
    swiss, asian = table_of(SHARED / "swiss_shares.csv"), table_of(SHARED / "asian_indices.csv")
    names = ("^GSPC", "^N225", "SAP.DE", "NESN.SW", "SHEL.L")
    world = table_of(*(SHARED / "market" / f"{name}.csv" for name in names)).loc["1995":]
    world.loc[:"2005", "SHEL.L"] = np.nan  # its earlier prices are unsound
    yield "Six Swiss shares", [equal(swiss)]
    yield "Six Asian indices", [equal(asian)]
    yield "HSI, NIKKEI, KOSPI, SET", [equal(asian.loc["1990":, ["HSI", "NIKKEI", "KOSPI", "SET"]])]
    yield "S&P 500, Nikkei, SAP, Nestlé, Shell", [equal(world)]
    yield "Each Swiss share alone", singles(swiss)
    yield "Each Asian index alone, and the NZX 50", singles(asian) + singles(table_of(SHARED / "nzx50.csv"))
    yield "Each of those five world series alone", singles(world)


def followed(trial: Trial) -> Scores:
    """Each asset's large falls as the only shock, so that the others' response is tested too."""
    falls = {
        day: (asset,)
        for asset, returns in zip(trial.prices.assets, np.expm1(trial.prices.log_returns).T, strict=True)
        for day in large_falls(returns, trial.horizon)
    }
    apart: list[int] = []
    for day in sorted(falls):
        if not apart or day > apart[-1] + trial.horizon:
            apart.append(day)
    return replay_days(trial, {day: falls[day] for day in apart}).scores


def pooled(parts: Sequence[Scores]) -> Scores:
    return Scores([outcome for part in parts for outcome in part.outcomes])


def together(rows: Sequence[ByMethod]) -> ByMethod:
    return {method: pooled([row[method] for row in rows]) for method in METHODS}


def tested(held: Held) -> tuple[ByMethod, ByMethod]:
    trials = {method: Trial(*held, Estimation(method), refit=RIVALS_REFIT) for method in METHODS}
    baseline = {method: review_scenario_model(trial).scores for method, trial in trials.items()}
    return baseline, {method: replay_crashes(trial).scores for method, trial in trials.items()}


def cells(row: ByMethod | None) -> list[str]:
    if row is None or row["robust"].count < 2:
        return [str(row["robust"].count) if row else "", "", "", ""]
    both = [row[method] for method in METHODS]
    failing = [f"{method} ({', '.join(faults)})" for method in METHODS if (faults := row[method].faults([0.95, 0.99]))]
    return [
        f"{both[0].count:,}",
        " / ".join(f"{scores.deviation:.2f}" for scores in both),
        " / ".join(f"{1e4 * (scores.quantile_loss() or 0):.1f}" for scores in both),
        "; ".join(failing),
    ]


def show(*row: str) -> None:
    print(f"| {' | '.join(row)} |", flush=True)


def main(files: Sequence[Path]) -> bool:
    """Whether the robust method meets its targets."""
    figures = ("Deviation", "5% loss, bp", "Fails")
    show("Book", "Stretches", *figures, "Replays", *figures)
    show(*["---"] * 9)
    baselines, replays, led = [], [], []
    for name, books in ((file.name, singles(table_of(file))) for file in files) if files else shared_books():
        baseline, replayed = map(together, zip(*map(tested, books), strict=True))
        show(name, *cells(baseline), *cells(replayed))
        baselines.append(baseline)
        replays.append(replayed)
        if len(books[0][0].assets) > 1:
            led.append({method: followed(Trial(*books[0], Estimation(method))) for method in METHODS})
    if led:
        replays.append(together(led))
        show("The six books, with one asset's fall as the only shock", *cells(None), *cells(replays[-1]))
    baseline, replayed = together(baselines), together(replays)
    show("**All together**", *cells(baseline), *cells(replayed))
    gains = [
        (row["classic"].quantile_loss() or 0) - (row["robust"].quantile_loss() or 0) for row in (baseline, replayed)
    ]
    return SOUND_DEVIATIONS[0] <= (replayed["robust"].deviation or 0) <= SOUND_DEVIATIONS[1] and min(gains) >= 0


if __name__ == "__main__":
    sys.exit(0 if main([Path(file) for file in sys.argv[1:]]) else 1)
