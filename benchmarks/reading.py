"""Reading grows linearly: a usual file (10 years of 50 assets) against one with ten times the days or the assets.

python -m benchmarks.reading
"""

import io
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.timing import Scoreboard, seconds
from engine.positions.book.book import Book
from engine.reading.prices.reader import read_prices


def table(days: int, assets: int) -> pd.DataFrame:
    prices = 2000 * np.exp(np.random.default_rng(0).normal(0, 0.004, (days, assets)).cumsum(axis=0))
    return pd.DataFrame(prices.round(2), pd.bdate_range("1925-01-02", periods=days, name="Date")).add_prefix("Share ")


def workbook(prices: pd.DataFrame) -> bytes:
    prices.to_excel(file := io.BytesIO(), engine="xlsxwriter")
    return file.getvalue()


WRITERS: dict[str, Callable[[pd.DataFrame], bytes]] = {
    "clean CSV": lambda prices: prices.to_csv().encode(),
    "German CSV": lambda prices: prices[::-1].to_csv(sep=";", decimal=",", date_format="%d.%m.%Y").encode(),
    "long CSV": lambda prices: prices.rename_axis(columns="Ticker").stack().rename("Close").to_csv().encode(),
    "xlsx": workbook,
    "Parquet": pd.DataFrame.to_parquet,
}


def read_and_check(content: bytes) -> object:
    return Book.of([read_prices(content, "prices")]).findings


def main() -> None:
    board = Scoreboard()
    for name, write in WRITERS.items():
        usual = seconds(partial(read_and_check, write(table(2500, 50))), 5)
        for what, size in (("days", (25_000, 50)), ("assets", (2500, 500))):
            board.slower(
                f"{name}, 10 times the {what}", seconds(partial(read_and_check, write(table(*size))), 3), usual, 12
            )
    content = WRITERS["clean CSV"](table(26_000, 500))
    baseline = seconds(lambda: pd.read_csv(io.BytesIO(content), index_col=0, parse_dates=True))
    elapsed = seconds(partial(read_and_check, content))
    print(f"500 assets, 100 years, {len(content) / 1e6:.0f} MB: {elapsed:.1f} s; pandas alone {baseline:.1f} s")
    board.close()


if __name__ == "__main__":
    main()
