"""Numbers as people read them."""

import math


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
