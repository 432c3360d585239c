"""The arguments that commands share, and the book that they describe."""

import functools
import inspect
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from engine import Scenario, StressboardError
from engine.desk import choices
from engine.desk.books.files import content_of
from engine.desk.books.source import Source
from engine.desk.values import Estimation, LossLimit

_LIMIT = re.compile(r"(?P<measure>var|es)(?P<level>9\d(?:\.5)?)=(?P<amount>\d+(?:\.\d+)?)(?P<percent>%?)")

AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
First = Annotated[datetime | None, typer.Option("--from", formats=["%Y-%m-%d"], help="The first day to use.")]
Last = Annotated[datetime | None, typer.Option("--to", formats=["%Y-%m-%d"], help="The last day to use.")]
Paths = Annotated[int, typer.Option(help="The number of simulated paths.")]
Horizon = Annotated[int, typer.Option(help="Trading days ahead.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same numbers.")]
Hold = Annotated[bool, typer.Option("--hold", help="Hold the positions instead of rebalancing daily.")]
Save = Annotated[Path | None, typer.Option(help="Write the answer to this scenario file.")]
Windows = Annotated[list[int] | None, typer.Option("--window", help="Days behind each forecast. Repeatable.")]
Level = Annotated[float, typer.Option(help="0.9, 0.95, 0.975 or 0.99.")]
Levels = Annotated[list[float] | None, typer.Option("--level", help="Such as 0.99, the default. Repeatable.")]
Limits = Annotated[list[str] | None, typer.Option(help="Such as es99=25% or var95=4000000. Repeatable.")]
Sides = Annotated[list[str] | None, typer.Option("--side", help="long, the default, or short. Repeatable.")]


def choice(option: str, meaning: str) -> Any:
    return typer.Option(help=f"{meaning}: {', '.join(choices.READINGS[option])}.")


@dataclass(frozen=True)
class _SourceFlags:
    """Where a command's book comes from. Each field is one of its arguments."""

    files: Annotated[
        list[Path] | None, typer.Argument(help="Price files; without any, the demo book.", show_default=False)
    ] = None
    positions: Annotated[Path | None, typer.Option(help="A file of positions; without it, equal weights.")] = None
    factors: Annotated[Path | None, typer.Option(help="A file of each series' kind, currency and tenor.")] = None
    stand_ins: Annotated[
        list[str] | None, typer.Option(help='For positions without prices: a file of rules, or "proposed". Repeatable.')
    ] = None
    base: Annotated[str | None, typer.Option(help="The currency to count in; else that of most positions.")] = None
    as_of: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Ignore later prices.")] = None
    demo: Annotated[str, typer.Option(help=f"Without files, which book: {', '.join(choices.DEMO_BOOKS)}.")] = "macro"
    nav: Annotated[
        float | None, typer.Option(help="Net asset value; else the sum with the cash listed, or the gross sum.")
    ] = None
    currency: Annotated[str | None, typer.Option(help="The name to show money in, if the prices' is not known.")] = None
    fix: Annotated[list[str] | None, typer.Option(help=f"Fix findings: {', '.join(choices.FIXES)}. Repeatable.")] = None
    dates: Annotated[str | None, choice("dates", "How dates are written")] = None
    decimal: Annotated[str | None, choice("decimal", "The decimal mark")] = None
    kind: Annotated[str | None, choice("kind", "What the price files hold")] = None
    rates: Annotated[str | None, choice("rates", "What series headed like USD 10Y are")] = None
    amounts: Annotated[str | None, choice("amounts", "What the positions file holds")] = None
    scale: Annotated[str | None, choice("scale", "What the positions' values are in")] = None
    sheet: Annotated[str | None, typer.Option(help="The sheet, or Matlab array, to read.")] = None
    column: Annotated[str | None, typer.Option(help="The field that holds the prices, such as Close.")] = None
    amount_column: Annotated[str | None, typer.Option(help="The column that holds the positions.")] = None
    columns: Annotated[
        str | None, typer.Option(help='What headings of the positions file mean, as in "value=Bestand;ticker=Kz".')
    ] = None
    table: Annotated[str | None, typer.Option(help="Of several tables in a file, its number, or all.")] = None
    stamps: Annotated[str | None, choice("stamps", "What time stamps late on the day before are")] = None
    currencies: Annotated[str | None, choice("currencies", "For positions that name several currencies")] = None
    repeats: Annotated[str | None, choice("repeats", "For rows of one ticker that differ in name or market")] = None
    encoding: Annotated[str | None, typer.Option(help="The encoding of text files, such as cp1252.")] = None

    def source(self, hold: bool | None) -> Source:
        said = {option: getattr(self, option) for option in choices.READ_OPTIONS}
        return Source(
            self.files or (),
            self.positions,
            self.nav,
            self.currency,
            self.fix or (),
            said,
            self.factors,
            self.base,
            day(self.as_of),
            self.demo,
            self.stand_ins or (),
            hold,
        )


def _estimation(
    method: Annotated[str, typer.Option(help="robust, or classic: the Matlab editor's model.")] = Estimation.method,
    fit_window: Annotated[int | None, typer.Option(help="Fit the latest so many days; by default all.")] = None,
    tail: Annotated[float, typer.Option(help="The share of days in each Pareto tail, 0.05 to 0.13.")] = Estimation.tail,
    synchronise: Annotated[bool, typer.Option(help="Allow for markets that close at different hours.")] = True,
) -> Estimation:
    return Estimation(method, fit_window, tail, synchronise)


def with_source(command: Callable[..., None], without: Collection[str] = ()) -> Callable[..., None]:
    """Give a command the arguments of a `Source`, as its first parameter, `without` some and those it declares.

    A parameter called `estimation` stands for the flags that describe one.
    """
    _, *declared = inspect.signature(command).parameters.values()
    specific = [parameter for parameter in declared if parameter.name != "estimation"]
    fitting = list(inspect.signature(_estimation).parameters.values()) if len(specific) < len(declared) else []
    flags, taken = inspect.signature(_SourceFlags).parameters, {*without, *(parameter.name for parameter in specific)}
    shared = [parameter for name, parameter in flags.items() if name not in taken]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        if fitting:
            given["estimation"] = _estimation(**{parameter.name: given.pop(parameter.name) for parameter in fitting})
        said = _SourceFlags(**{parameter.name: given.pop(parameter.name) for parameter in shared})
        command(said.source(given.get("hold")), **given)

    before, after = shared[:2], shared[2:]  # the help opens with the files and the positions
    ordered = (*before, *specific, *fitting, *after)
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in ordered]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def day(given: datetime | None) -> date | None:
    """Return the date of a flag, which Typer reads as that day's midnight."""
    return given.date() if given else None


def checked_level(level: float) -> float:
    if level not in choices.LEVELS:
        raise StressboardError(f"--level must be 0.9, 0.95, 0.975 or 0.99, not {level:g}.")
    return level


def open_scenario(path: Path | None) -> Scenario:
    """Read a scenario file, or return the baseline for None. A scenario without a name takes its file's."""
    if not path:
        return Scenario()
    if path.suffix.lower() in (".csv", ".xlsx", ".xls"):
        raise StressboardError(f"{path} is a table. Turn it into scenario files with `stressboard scenarios`.")
    scenario = Scenario.from_json(content_of(path), str(path))
    return scenario.replace(name=scenario.name or path.stem)


def loss_limit(text: str) -> LossLimit:
    match = _LIMIT.fullmatch(text.lower().replace(" ", ""))
    if not match or (not match["percent"] and float(match["amount"]) < 100):
        raise StressboardError(
            f'--limit "{text}" must read as es99=25% for a share of value, or var95=4000000 for money.'
        )
    amount, in_money = float(match["amount"]), not match["percent"]
    return LossLimit(match["measure"], float(match["level"]) / 100, amount if in_money else amount / 100, in_money)
