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


def with_short_names(found: list[BlockSeries], account: Account) -> list[BlockSeries]:
    """The ECB's long headings are shortened, unless two would then be the same. The heading stays as an alias."""
    short = {one.name: ecb.name if (ecb := ecb_series(one.name)) else one.name for one in found}
    uses = Counter(short.values())
    renamed = []
    for one in found:
        name = short[one.name] if uses[short[one.name]] == 1 else one.name
        if name != one.name:
            account.aliases[one.name] = name
        elif index := re.fullmatch(r"([A-Z\d]+)_History", name):  # Cboe's downloads
            account.aliases[index[1]] = name
        renamed.append(replace(one, values=one.values.rename(name)))
    return renamed


def factors_of(
    found: list[BlockSeries], file: str, options: ReadOptions, account: Account, told: Mapping[str, Factor]
) -> dict[str, Factor]:
    """By name, in the file's order. Asks whether rates are par or zero where nothing says so."""
    headings = {name: heading for heading, name in account.aliases.items()}
    factors = _told(found, headings, told)
    untold = [one for one in found if one.name not in factors]
    may_be_rates = options.kind in (None, "prices")
    names = [one.name for one in found]
    for one in untold:
        factor = _by_heading(one.name, headings.get(one.name, ""), names)
        if factor and (not factor.is_signed or (may_be_rates and _behaves_as_rate(one))):
            factors[one.name] = factor
    if may_be_rates:
        factors |= _asked_rates([one for one in untold if one.name not in factors], file, options, account)
    _remark_on_fractions([one for one in found if one.name in factors and factors[one.name].is_rate], account)
    return {name: factors[name] for name in names if name in factors}


def _told(found: list[BlockSeries], headings: Mapping[str, str], told: Mapping[str, Factor]) -> dict[str, Factor]:
    """A name that is one series' own is not also taken for another that is spelt like it."""
    names = {one.name for one in found}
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


def _behaves_as_rate(one: BlockSeries) -> bool:
    """A bond future's prices, or an index's returns, may be headed "10 Yr" too."""
    return not scatters_around_zero(one.values) and one.values.median() < _HIGHEST_USUAL


def _asked_rates(unknown: list[BlockSeries], file: str, options: ReadOptions, account: Account) -> dict[str, Factor]:
    points = {
        one.name: point for one in unknown if (point := curve_point(one.name)) and not scatters_around_zero(one.values)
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
    if rates and all(one.values.abs().max() < 0.2 and not one.fractions for one in rates):
        account.notes.append(
            f"The rates {listed(one.name for one in rates)} were read as percent, and never reach 0.2%. "
            "If they are fractions, multiply them by 100."
        )


def without_levels(factors: Mapping[str, Factor], file: str, told: Mapping[str, Factor]) -> dict[str, Factor]:
    """Of a file of returns. An index from 100 can stand for a price, but for no other kind."""
    said = Names(told)
    for name, factor in factors.items():
        if factor.kind != "price" and name in said:
            raise StressboardError(
                f'{file} holds returns, but {name} is of the kind "{factor.kind}", which needs its levels. '
                "Give those in a file of their own."
            )
    return {name: factor for name, factor in factors.items() if factor.kind == "price"}


def in_percent(one: BlockSeries, factor: Factor | None, file: str) -> BlockSeries:
    """A workbook stores 4.5% as 0.045, and rates, spreads and volatilities are kept in percent."""
    if factor is None or not (factor.in_basis_points or factor.kind == "volatility"):
        return one
    if one.fractions and not one.description.endswith("%"):
        one = replace(one, values=(100 * one.values).round(10))
    if factor.kind == "spread" and one.values.median() > _HIGHEST_USUAL:
        raise StressboardError(
            f"In {file}, the spread {one.name} is typically {one.values.median():,.0f}, which looks like basis points. "
            "Give it in percent: divide it by 100."
        )
    return one
