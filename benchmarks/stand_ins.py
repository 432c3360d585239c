"""What stand-ins do to ES 99%: `python -m benchmarks.stand_ins`. It needs ../shared/data.

Real US shares lose their histories and follow an index by the rules that are proposed. ES is set against that from
their own histories.
"""

import numpy as np
import pandas as pd

from benchmarks.history import table_of
from engine import Portfolio, Scenario, Settings
from engine.desk.books.stand_ins import proposed, with_rules
from engine.desk.questions import results
from engine.desk.setup import Setup
from engine.market.market import Market
from engine.positions.book.book import Book
from tests.listed import listed_fund, share
from tests.samples import SHARED

ENDS, INDEX = 8, "United States"
CRASH = Scenario(prices={"shocks": {INDEX: -0.2}})


def shortfalls(table: pd.DataFrame, shares: list[str], hidden: list[str]) -> np.ndarray:
    """At baseline, and if the index falls by 20%."""
    prices = Book.of_weights("Shares", Market(table.drop(columns=hidden)), Portfolio.equal([INDEX]))
    book = listed_fund(*(share(name, 1, country="United States") for name in shares), book=prices)
    book = with_rules(book, (one.rule for one in proposed(book))).watching([INDEX])
    result = results.run(Setup(book, settings=Settings(paths=20_000)), CRASH)
    return np.array([result.baseline.measures.es[0.99], result.stress.measures.es[0.99]])


def compare(title: str, own: pd.DataFrame, index: pd.Series) -> None:
    table, shares = own.join(index.rename(INDEX)).dropna(), list(own.columns)
    ratios: dict[str, list[np.ndarray]] = {"all": [], "a third": []}
    for turn, end in enumerate(np.linspace(max(756, len(table) // 2), len(table), ENDS).astype(int)):
        truth = shortfalls(table.iloc[:end], shares, [])
        for which, hidden in (("all", shares), ("a third", shares[turn % 3 :: 3])):
            ratios[which].append(shortfalls(table.iloc[:end], shares, hidden) / truth)
    for which, found in ratios.items():
        baseline, crash = np.median(found, axis=0)
        print(f"{title}, {which} hidden: baseline {baseline:.2f}, crash {crash:.2f}")


if __name__ == "__main__":
    vendor = SHARED / "vendor"
    utilities, chips = table_of(vendor / "matlab_DB_Equities.mat"), table_of(vendor / "long_tidy_semis.csv")
    others = (1 + utilities.iloc[:, 1::2].pct_change().mean(axis=1).fillna(0)).cumprod()
    compare("15 utilities on an index of 15 others", utilities.iloc[:, ::2], others)
    for index in ("SOXX", "^GSPC"):
        compare(f"5 chip makers on {index}", chips.drop(columns=["SOXX", "^GSPC"]), chips[index])
    large = table_of(vendor / "yfinance_multi_price_ticker.csv")
    compare("Apple, Alphabet and Tesla on ^GSPC", large, table_of(SHARED / "market" / "^GSPC.csv").iloc[:, 0])
