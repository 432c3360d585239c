"""The arguments that commands share, and reading the files they name."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from engine.data.demo import demo_book
from engine.data.portfolio import Book, Portfolio
from engine.data.reading import read_positions, read_table
from engine.errors import StressboardError
from engine.scenarios.schema import Scenario

Files = Annotated[
    list[Path] | None, typer.Argument(help="Price files; without any, the demo book.", show_default=False)
]
Positions = Annotated[Path | None, typer.Option(help="A file of positions; without it, equal weights.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
First = Annotated[datetime | None, typer.Option("--from", formats=["%Y-%m-%d"], help="The first day to use.")]
Last = Annotated[datetime | None, typer.Option("--to", formats=["%Y-%m-%d"], help="The last day to use.")]
Tail = Annotated[float, typer.Option(help="The share of days in each Pareto tail, 0.05 to 0.13.")]
Paths = Annotated[int, typer.Option(help="The number of simulated paths.")]
Horizon = Annotated[int, typer.Option(help="Trading days ahead.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same numbers.")]


def day(moment: datetime | None) -> date | None:
    return moment.date() if moment else None


def content_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise StressboardError(f"{path} cannot be read: {error.strerror}.") from None


def open_scenario(path: Path | None) -> Scenario:
    return Scenario.from_json(content_of(path), str(path)) if path else Scenario()


def open_book(files: list[Path] | None, positions: Path | None, also: Iterable[str] = ()) -> Book:
    """Assets without a position are left out, except those in `also`, which stay with a weight of zero."""
    if files:
        table = pd.concat([read_table(content_of(file), str(file)) for file in files], axis=1)
        book = Book(files[0].stem, table, Portfolio.equal(list(table.columns)))
    else:
        book = demo_book()
    if positions:
        portfolio = read_positions(content_of(positions), str(positions))
        factors = {asset: 0.0 for asset in also if asset in book.table}
        book = replace(book, portfolio=replace(portfolio, weights=factors | dict(portfolio.weights)))
    return book
