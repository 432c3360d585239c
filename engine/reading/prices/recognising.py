"""The kinds of one file's series: what the user told, else what its layout and headings show."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from engine.market.factors import KINDS, Factor
from engine.reading.cells.names import Names
from engine.reading.cells.options import CHOICES, Account, Question, ReadOptions
from engine.reading.prices.headings import curve_point, ecb_series, recognised
from engine.reading.prices.kinds import scatters_around_zero
from engine.reading.prices.series import BlockSeries
from engine.runtime.errors import StressboardError, listed

_ECB_REFERENCE_RATES = ["USD", "JPY", "BGN"]
"""The first columns of the ECB's history of reference rates, which are all for one euro."""
_TREASURY_REAL_YIELDS = {"5 YR", "7 YR", "10 YR", "20 YR", "30 YR"}
"""Treasury's file of inflation-linked yields, which are no curve to discount on."""
_HIGHEST_USUAL = 50
"""In percent. No spread, and no dollar or euro rate, is typically higher."""


def with_short_names(all_series: list[BlockSeries], account: Account) -> list[BlockSeries]:
    """Shorten the ECB's long headings, unless two would then be the same. The heading stays as an alias."""
    short = {series.name: ecb.name if (ecb := ecb_series(series.name)) else series.name for series in all_series}
    uses = Counter(short.values())
    renamed = []
    for series in all_series:
        name = short[series.name] if uses[short[series.name]] == 1 else series.name
        if name != series.name:
            account.aliases[series.name] = name
        elif index := re.fullmatch(r"([A-Z\d]+)_History", name):  # Cboe's downloads
            account.aliases[index[1]] = name
        renamed.append(replace(series, values=series.values.rename(name)))
    return renamed


def factors_of(
    all_series: list[BlockSeries], file: str, options: ReadOptions, account: Account, told: Mapping[str, Factor]
) -> dict[str, Factor]:
    """Return the factors by name, in the file's order. Ask whether rates are par or zero where nothing says so."""
    headings = {name: heading for heading, name in account.aliases.items()}
    names = [series.name for series in all_series]
    factors = _told(names, headings, told)
    untold = [series for series in all_series if series.name not in factors]
    may_be_rates = options.kind in (None, "prices")
    for series in untold:
        factor = _by_heading(series.name, headings.get(series.name, ""), names)
        if factor and (not factor.is_signed or (may_be_rates and _behaves_as_rate(series))):
            factors[series.name] = factor
    if may_be_rates:
        factors |= _asked_rates([series for series in untold if series.name not in factors], file, options, account)
    rates = [series for series in all_series if series.name in factors and factors[series.name].is_rate]
    _remark_on_fractions(rates, account)
    return {name: factors[name] for name in names if name in factors}


def _told(names: list[str], headings: Mapping[str, str], told: Mapping[str, Factor]) -> dict[str, Factor]:
    """Match the `told` kinds to the series. One series' exact name is not also taken for another spelt like it."""
    others, factors = Names(name for name in told if name not in names), {}
    for name in names:
        key = name if name in told else others.find(name) or others.find(headings.get(name, name))
        if key is not None:
            factors[name] = replace(told[key], name=name)
    return factors


def _by_heading(name: str, long_heading: str, names: list[str]) -> Factor | None:
    if ecb := ecb_series(long_heading):
        return replace(ecb, name=name)
    if names[:3] == _ECB_REFERENCE_RATES and re.fullmatch("(?!EUR)[A-Z]{3}", name):
        return Factor(name, "fx", f"EUR{name}")
    if name in _TREASURY_REAL_YIELDS and _TREASURY_REAL_YIELDS.issuperset(names):
        return None
    return recognised(name)


def _behaves_as_rate(series: BlockSeries) -> bool:
    """Tell whether the values could be a rate's. A bond future's prices, or returns, may be headed "10 Yr" too."""
    return not scatters_around_zero(series.values) and series.values.median() < _HIGHEST_USUAL


def _asked_rates(unknown: list[BlockSeries], file: str, options: ReadOptions, account: Account) -> dict[str, Factor]:
    points = {
        series.name: point
        for series in unknown
        if (point := curve_point(series.name)) and not scatters_around_zero(series.values)
    }
    if not points or options.rates == "prices":
        return {}
    if options.rates is None:
        raise Question(
            f"{file} seems to hold interest rates: {listed(points, most=4)}. Are they par yields or zero rates? "
            "If it has some of each, give their kinds in a factors file.",
            "rates",
            list(CHOICES["rates"]),
        )
    account.facts["Rates"] = f"{KINDS[options.rates].lower()}s"
    return {name: Factor(name, options.rates, point.currency, point.tenor) for name, point in points.items()}


def _remark_on_fractions(rates: list[BlockSeries], account: Account) -> None:
    if rates and all(series.values.abs().max() < 0.2 and not series.fractions for series in rates):
        account.notes.append(
            f"The rates {listed(series.name for series in rates)} were read as percent, and never reach 0.2%. "
            "If they are fractions, multiply them by 100."
        )


def without_levels(factors: Mapping[str, Factor], file: str, told: Mapping[str, Factor]) -> dict[str, Factor]:
    """Keep only the prices among the factors of a file of returns. An index from 100 can stand for no other kind."""
    said = Names(told)
    for name, factor in factors.items():
        if factor.kind != "price" and name in said:
            raise StressboardError(
                f'{file} holds returns, but {name} is of the kind "{factor.kind}", which needs its levels. '
                "Give those in a file of their own."
            )
    return {name: factor for name, factor in factors.items() if factor.kind == "price"}


def in_percent(series: BlockSeries, factor: Factor | None, file: str) -> BlockSeries:
    """Bring a rate, a spread or a volatility into percent, in which they are kept. A workbook stores 4.5% as 0.045."""
    if factor is None or not (factor.in_basis_points or factor.kind == "volatility"):
        return series
    if series.fractions and not series.description.endswith("%"):
        series = replace(series, values=(100 * series.values).round(10))
    if factor.kind == "spread" and series.values.median() > _HIGHEST_USUAL:
        raise StressboardError(
            f"In {file}, the spread {series.name} is typically {series.values.median():,.0f}, which looks like "
            "basis points. Give it in percent: divide it by 100."
        )
    return series
