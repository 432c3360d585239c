"""Shocks in basis points and volatility points, as the schema checks them."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from engine.market.factors import currency_code, tenor_name, tenor_years
from engine.market.prices import EVERY_OTHER
from engine.market.selectors import is_selector

LARGEST_BASIS_POINTS = 5000.0
LARGEST_POINTS = 300.0
SMALLEST_MEANT = 0.5
"""In basis points, volatility points or percent. A smaller shock was written as a fraction."""

Key = TypeVar("Key")
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
BasisPoints = Annotated[Number, Field(ge=-LARGEST_BASIS_POINTS, le=LARGEST_BASIS_POINTS)]
Points = Annotated[Number, Field(ge=-LARGEST_POINTS, le=LARGEST_POINTS)]


def _curve_shock(value: Any) -> Any:
    """Write tenors one way, the shortest first. A number is a parallel shift, and stays as it is."""
    if not isinstance(value, dict):
        return value
    years = {tenor_years(str(tenor)): shock for tenor, shock in value.items()}
    if not years or len(years) < len(value):
        raise ValueError('give each tenor once, as in {"2Y": 150, "10Y": 50}')
    return {tenor_name(term): years[term] for term in sorted(years)}


def _curve_name(name: str) -> str:
    return name if name == EVERY_OTHER or is_selector(name) else currency_code(name)


CurveName = Annotated[str, AfterValidator(_curve_name)]
CurveShock = Annotated[
    Annotated[BasisPoints, Tag("parallel")] | Annotated[dict[str, BasisPoints], Tag("tenors")],
    Discriminator(lambda value: "tenors" if isinstance(value, dict) else "parallel"),
    BeforeValidator(_curve_shock),
]
ShareOfCurve = Annotated[dict[str, Annotated[Number, Field(ge=-1, le=10)]], BeforeValidator(_curve_shock)]


def size_of(shock: float | Mapping[str, float]) -> float:
    """Return a shock's unsigned size: for a curve, that at the tenor which moves most."""
    return max(map(abs, shock.values())) if isinstance(shock, Mapping) else abs(shock)


def likely_fractions(percents: Mapping[Key, float | None]) -> dict[Key, float]:
    """Pick the price shocks, typed in percent, that look like fractions: all if none reaches 1, or else the tiny ones.

    Unlike a tiny shock to a rate, such a shock may be meant, so it is asked about and not refused.
    """
    sizes = {key: size for key, size in percents.items() if size}
    limit = SMALLEST_MEANT if any(abs(size) >= 1 for size in sizes.values()) else 1
    return {key: size for key, size in sizes.items() if abs(size) < limit}
