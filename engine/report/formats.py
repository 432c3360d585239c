"""Numbers as people read them."""

import math

from engine.data.portfolio import Portfolio
from engine.models.garch import TRADING_DAYS


def percent(fraction: float, digits: int | None = None, signed: bool = False) -> str:
    """To one decimal, or two for small figures, unless `digits` says otherwise."""
    digits = (2 if 0 < abs(fraction) < 0.02 else 1) if digits is None else digits
    return _signed(f"{abs(fraction) * 100:,.{digits}f}%", fraction, signed)


def short_percent(fraction: float, signed: bool = False) -> str:
    """Without trailing zeros, for figures that the user chose: 97.5%, 20%."""
    return _signed(f"{round(abs(fraction) * 100, 4):g}%", fraction, signed)


def money(amount: float, currency: str = "", signed: bool = False) -> str:
    """Three significant digits, as in "USD 12.3m"."""
    size = float(f"{abs(amount):.3g}")
    unit, suffix = next(((u, s) for u, s in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if size >= u), (1, ""))
    digits = min(2, max(0, 2 - math.floor(math.log10(size / unit)))) if size else 0
    return f"{currency} {_signed(f'{size / unit:,.{digits}f}{suffix}', amount, signed)}".strip()


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _signed(text: str, value: float, signed: bool) -> str:
    if not any(digit in text for digit in "123456789"):
        return text
    return f"−{text}" if value < 0 else f"+{text}" if signed else text


def return_period(chance: float) -> str:
    """A daily probability as in "once in 4 years"."""
    days = 1 / max(chance, 1e-300)
    if days < 1.5:
        return "on most days"
    if days > 1e6 * TRADING_DAYS:
        return "less than once in a million years"
    unit, count = (
        ("trading days", days) if days < 42 else ("months", days / 21) if days < 480 else ("years", days / TRADING_DAYS)
    )
    return f"once in {float(f'{count:.2g}'):,.0f} {unit}"


def cost(loss: float, portfolio: Portfolio) -> str:
    """A fraction of net asset value, as in "4.9% (USD 12.3m)"."""
    return f"{percent(loss)} ({money(loss * portfolio.value, portfolio.currency)})"


def measure_name(measure: str, level: float) -> str:
    """As in "VaR 99%"."""
    return f"{'VaR' if measure == 'var' else 'ES'} {short_percent(level)}"
