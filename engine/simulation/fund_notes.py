"""What a user should know about a scenario on a book that needs pricing."""

from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np

from engine.market.cautions import Caution
from engine.market.prices import EVERY_OTHER, Prices
from engine.positions.instruments.exposure import OptionExposure
from engine.positions.valuation.portfolio import Portfolio
from engine.positions.valuation.scene import VOLATILITY_RANGE
from engine.positions.valuation.valuer import Valuer
from engine.runtime.errors import StressboardError, listed, suggest
from engine.scenarios.schema import Scenario
from engine.scenarios.shocks import shifts_of
from engine.scenarios.stressed import StressedModel

_LONGEST_SOUND_HORIZON = 60
_SMALLEST_LOSS, _LARGE_OFFSET = 0.001, 0.25


def idle_shocks(scenario: Scenario, portfolio: Portfolio, prices: Prices) -> list[Caution]:
    """Name the rate, spread and volatility shocks that reach nothing. A likely slip of the pen is refused."""
    spreads = [factor.name for factor in prices.factors if factor.kind == "spread"]
    volatilities = [factor.name for factor in prices.factors if factor.kind == "volatility"]
    idle = [f"the {name} curve" for name in scenario.rates if name not in (EVERY_OTHER, *portfolio.curves)]
    idle += [f"the credit {name}" for name in _unknown(scenario.spreads, [*spreads, *portfolio.credits], "spreads")]
    known = [*volatilities, *portfolio.volatilities]
    idle += [f"the implied volatility of {name}" for name in _unknown(scenario.implied, known, "implied")]
    if not idle:
        return []
    text = f"No position depends on {listed(idle)}, so the scenario's shock to that changes nothing here."
    return [Caution("unmatched", text, size=0)]


def _unknown(names: Iterable[str], known: list[str], section: str) -> list[str]:
    unknown = [name for name in names if name not in (EVERY_OTHER, *known)]
    for name in unknown:
        if get_close_matches(name.casefold(), [other.casefold() for other in known if other not in names], cutoff=0.85):
            raise StressboardError(f'Under "{section}", the scenario names "{name}". {suggest(name, known)}')
    return unknown


def position_cautions(portfolio: Portfolio, prices: Prices, scenario: Scenario, horizon: int) -> list[Caution]:
    """Name the series that are missing, and what the model cannot do for these positions."""
    cautions = [*_floored(portfolio, scenario), *missing_series(portfolio, prices)]
    main = prices.factor(portfolio.largest(1)[0])
    if main.is_rate and main.years <= 1 and horizon > 5:
        text = (
            f"The book's largest risk is {main.name}. Short rates follow a central bank one way for months, which "
            "the model does not, so it tends to understate their risk. Check the Backtest page, and shock them."
        )
        cautions.append(Caution("model limit", text, (main.name,)))
    series = list(dict.fromkeys(option.implied for option in portfolio.options if option.implied))
    raised = any(times > 1 for times in (*scenario.volatility.current.values(), *scenario.volatility.constant.values()))
    if series and raised and not scenario.has_shocks:
        text = (
            f"The multipliers widen the daily moves of {listed(series)} but do not lift its level, so options that "
            "follow it get no dearer. To stress that, shock implied volatility."
        )
        cautions.append(Caution("model limit", text, tuple(series)))
    if series and horizon > _LONGEST_SOUND_HORIZON:
        text = (
            f"In the simulation {listed(series)} does not return to a usual level, so over {horizon} days it "
            "spreads more widely than it ever has."
        )
        cautions.append(Caution("model limit", text, tuple(series)))
    return cautions


def offset_caution(scenario: Scenario, stressed: StressedModel, valuer: Valuer, prices: Prices) -> list[Caution]:
    """Warn if what follows a shock gives back much of its loss.

    Shares have mostly risen with rates, and bonds as shares fell, so either shock can look all but harmless.
    """
    day = stressed.first_day
    if valuer.linear or not scenario.has_shocks or day.fixed.all():
        return []
    following = np.where(day.fixed, 0.0, day.returns)
    alone, together = valuer.shifted(stressed.shifts).pnl(np.array([day.returns - following, day.returns])).tolist()
    if alone > -_SMALLEST_LOSS or together - alone < _LARGE_OFFSET * -alone:
        return []
    column = int(np.argmax(valuer.exposures * following))
    most = prices.factors[column]
    left = f"cuts that to {-together:.2%}" if together < 0 else f"turns that into a gain of {together:.2%}"
    text = (
        f"The shocks themselves cost {-alone:.2%}, but the rest follows by its correlations, which {left}: "
        f"{most.name} moves {most.worded(following[column])}. A crisis need not be so kind. To do without that "
        f"help, shock {most.name} too, or let the others stay flat."
    )
    return [Caution("offset", text)]


def _floored(portfolio: Portfolio, scenario: Scenario) -> list[Caution]:
    shifts, (least, _) = shifts_of(scenario), VOLATILITY_RANGE
    low = [
        option
        for option in portfolio.options
        if option.volatility + (shifts.implied_shock(option.underlying, option.implied) or 0) / 100 < least
    ]
    if not low:
        return []
    names = _underlyings(low)
    text = f"Options on {names} have less volatility than the shock takes off, so it stops at {least:.1%}."
    return [Caution("interpretation", text, _holders(portfolio, low))]


def missing_series(portfolio: Portfolio, prices: Prices) -> list[Caution]:
    cautions = []
    unfollowed = [option for option in portfolio.options if not option.implied]
    if unfollowed:
        text = (
            f"Options on {_underlyings(unfollowed)} have no series of implied volatility, so theirs moves with "
            "the forecast for the underlying."
        )
        cautions.append(Caution("missing series", text, _holders(portfolio, unfollowed)))
    labels = [credit for credit in portfolio.credits if credit not in prices.assets]
    if labels:
        bonds = tuple(holding.position.id for holding in portfolio.holdings if holding.exposure.credit in labels)
        text = f"There is no series for the credit {listed(labels)}, so that spread moves only if it is shocked."
        cautions.append(Caution("missing series", text, bonds))
    return cautions


def _underlyings(options: Iterable[OptionExposure]) -> str:
    return listed(dict.fromkeys(option.underlying for option in options))


def _holders(portfolio: Portfolio, options: Iterable[OptionExposure]) -> tuple[str, ...]:
    wanted = set(options)
    return tuple(holding.position.id for holding in portfolio.holdings if wanted.intersection(holding.exposure.options))
