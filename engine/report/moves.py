"""Factors' moves in their own units, and what each way of designing a scenario leaves out for a fund."""

from collections.abc import Sequence

from engine.market.factors import Factor
from engine.positions.valuation.portfolio import Portfolio
from engine.runtime.arrays import Floats

AT_ONCE = "Every position is priced again on the day's moves, with no time passing."
BACKTEST_CAPTION = (
    "Today's positions are revalued on each past day's moves, with today's terms and time to maturity. "
    "This tests the model on today's book; it is not the P&L that the fund made."
)
_WITH_OPTIONS = {
    "reverse": (
        "Options can lose on a move either way, so the day is found by a search from each factor's rise and fall. "
        "A move the other way may lose nearly as much."
    ),
    "conditional": (
        "The loss includes the options' curvature. The bad case takes only their slope after the move, and a move "
        "chosen by probability is the worse of one direction and its opposite. Reverse stress searches every direction."
    ),
    "sizes": (
        "The distributions are fitted to the book's daily P&L and know nothing of its options. Beyond the sample they "
        "can understate what a sold option loses, and overstate what a bought one can."
    ),
    "model": (
        "These models see only the book's daily P&L, as if it were reset each day. After the first day they ignore the "
        "options' curvature and time decay, and so does history's worst, which understates what sold options lose. "
        "Make the first day the scenario to price them in full."
    ),
}


def options_cautions(method: str, portfolio: Portfolio) -> list[str]:
    """Caution on options for the `method` "reverse", "conditional", "sizes" or "model", if the book has any."""
    return [_WITH_OPTIONS[method]] if portfolio.options else []


def unlike(factors: Sequence[Factor]) -> bool:
    """Tell whether the factors' moves have units that percentages cannot compare."""
    return any(factor.in_basis_points or factor.kind == "volatility" for factor in factors)


def move_unit(factor: Factor) -> str:
    if factor.in_basis_points:
        return "bp"
    return "% of its level" if factor.kind == "volatility" else "%"


def in_units(factors: Sequence[Factor], moves: Floats) -> list[float]:
    """Convert each factor's move to its `move_unit`."""
    pairs = zip(factors, moves, strict=True)
    return [float(factor.shock(move)) * (1 if factor.in_basis_points else 100) for factor, move in pairs]


def shocks_record(factors: Sequence[Factor], moves: Floats) -> dict[str, float]:
    """Record moves as a scenario file does: in basis points for rates and spreads, and otherwise as fractions."""
    return {factor.name: float(factor.shock(move)) for factor, move in zip(factors, moves, strict=True)}


def units_record(factors: Sequence[Factor]) -> dict[str, str]:
    return {factor.name: "bp" if factor.in_basis_points else "fraction" for factor in factors}
