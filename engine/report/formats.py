"""Numbers as people read them."""

import itertools
import math
import re
from collections.abc import Container, Mapping

from engine.market.estimation import Estimation
from engine.market.factors import Factor
from engine.models.garch import TRADING_DAYS
from engine.models.rarity import Rarity
from engine.positions.valuation.portfolio import Portfolio

_MONEY_UNITS = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))


def percent(fraction: float, digits: int | None = None, signed: bool = False) -> str:
    """Format a fraction as a percentage: to one decimal, or two if it is small, unless `digits` says otherwise."""
    if digits is None:
        digits = decimals(fraction) if fraction else 1
    return _signed(f"{abs(fraction) * 100:,.{digits}f}%", fraction, signed)


def decimals(fraction: float) -> int:
    """Return how many decimals a percentage of this size needs."""
    return 2 if abs(fraction) < 0.02 else 1


def points_from(baseline: float, fraction: float) -> str:
    """Word the difference of two figures, each rounded as `percent` rounds the larger. Return "" if there is none."""
    digits = decimals(max(abs(baseline), abs(fraction)))
    shown = round(100 * fraction, digits) - round(100 * baseline, digits)
    if shown:
        return f"{shown:+,.{digits}f} pts"
    slight = round(100 * (fraction - baseline), 2)
    return f"{slight:+.2f} pts" if slight else ""


def short_percent(fraction: float, signed: bool = False) -> str:
    """Format a percentage without trailing zeros, for figures that the user chose: 97.5%, 20%."""
    return _signed(f"{round(abs(fraction) * 100, 4):g}%", fraction, signed)


def basis_points(size: float) -> str:
    """Format a size with its sign, as in "+25 bp"."""
    return _signed(f"{round(abs(size), 1):,g} bp", size, signed=True)


def move_text(factor: Factor, move: float) -> str:
    """Format a move with its sign, in the factor's own unit."""
    return factor.worded(move) if factor.in_basis_points else percent(float(factor.shock(move)), signed=True)


def money(amount: float, currency: str = "", signed: bool = False) -> str:
    """Format an amount to three significant digits, as in "USD 12.3m"."""
    size = float(f"{abs(amount):.3g}")
    unit, suffix = next(((unit, suffix) for unit, suffix in _MONEY_UNITS if size >= unit), (1, ""))
    digits = min(2, max(0, 2 - math.floor(math.log10(size / unit)))) if size else 0
    return f"{currency} {_signed(f'{size / unit:,.{digits}f}{suffix}', amount, signed)}".strip()


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _signed(text: str, value: float, signed: bool) -> str:
    if not any(digit in text for digit in "123456789"):
        return text
    if value < 0:
        return f"−{text}"
    return f"+{text}" if signed else text


def return_period(chance: float, days_a_year: float = TRADING_DAYS) -> str:
    """Word a daily probability, as in "once in 4 years"."""
    days = 1 / max(chance, 1e-300)
    if days < 1.5:
        return "on most days"
    years = days / days_a_year
    if days < 42:
        unit, count = "trading days", days
    elif years < 1.9:
        unit, count = "months", 12 * years
    else:
        unit, count = "years", years
    return f"once in {float(f'{count:.2g}'):,.0f} {unit}"


def how_often(rarity: Rarity) -> str:
    """Word the return period, as far as history can support one."""
    return "rarer than the data can tell" if rarity.beyond_data else return_period(rarity.chance, rarity.days_a_year)


def comes(rarity: Rarity) -> str:
    """Finish a sentence that starts "Such a day", with the return period and history's own count."""
    length = rarity.days / rarity.days_a_year
    years = f"{length:.0f} years" if length >= 2 else f"{12 * length:.0f} months"
    count = f"{rarity.exceedances:,}" if rarity.exceedances else "none"
    return f"{'is' if rarity.beyond_data else 'comes'} {how_often(rarity)} (history had {count} in {years})"


def cost(loss: float, portfolio: Portfolio) -> str:
    """Format a fraction of net asset value with its amount of money, as in "4.9% (USD 12.3m)"."""
    return f"{percent(loss)} ({money(loss * portfolio.value, portfolio.currency)})"


def cost_or_gain(pnl: float, portfolio: Portfolio) -> str:
    """Say what some moves do, as in "cost 4.9% (USD 12.3m)"."""
    return f"{'cost' if pnl < 0 else 'gain'} {cost(abs(pnl), portfolio)}"


def measure_name(measure: str, level: float) -> str:
    """Name a measure at a level, as in "VaR 99%"."""
    return f"{'VaR' if measure == 'var' else 'ES'} {short_percent(level)}"


def terms_text(terms: Mapping[str, object], digits: int) -> str:
    """List an instrument's terms, with numbers to so many significant `digits`."""
    shown = {name: f"{term:.{digits}g}" if isinstance(term, float) else term for name, term in terms.items()}
    return ", ".join(f"{name} {term}" for name, term in shown.items())


def parameters_text(parameters: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {value:.2f}" for name, value in parameters.items())


def window_title(window: int | None) -> str:
    return "whole history" if window is None else f"last {window:,} days"


def method_name(estimation: Estimation) -> str:
    """Name an estimation, as in "robust method on the whole history"."""
    unsynchronised = ", not synchronised" if estimation.robust and not estimation.synchronise else ""
    return f"{estimation.method} method on the {window_title(estimation.window)}{unsynchronised}"


def file_name(title: str, suffix: str) -> str:
    """Turn a title into a file name that is safe on every system."""
    stem = re.sub(r"\W+", "-", title).strip("-")[:80].lower()
    return f"{stem or 'stressboard'}.{suffix}"


def unused_name(name: str, taken: Container[str]) -> str:
    """Return the `name`, with a number added if it is `taken`."""
    candidates = (name if number == 1 else f"{name} ({number})" for number in itertools.count(1))
    return next(candidate for candidate in candidates if candidate not in taken)
