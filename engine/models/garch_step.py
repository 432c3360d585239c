"""One day's step of a volatility filter. Fits, simulations and backtests all take it from here."""

import math
from typing import Any

import numpy as np

from engine.runtime.compute import formula

MEAN_ABSOLUTE = math.sqrt(2 / math.pi)
"""Of a standard normal variable."""


@formula
def reaction(alpha: Any, gamma: Any, surprise: Any) -> Any:
    """Return the share of a squared surprise that enters the next variance: α, and after a fall α + γ."""
    return alpha + gamma * (surprise < 0)


@formula
def next_variance(omega: Any, share: Any, square: Any, beta: Any, variance: Any) -> Any:
    """Step GARCH(1,1): σ² = ω + share·ε₋₁² + β·σ₋₁², where `square` is ε₋₁² within any bound."""
    return omega + share * square + beta * variance


@formula
def next_log_variance(omega: Any, alpha: Any, gamma: Any, z: Any, beta: Any, log_variance: Any) -> Any:
    """Step EGARCH(1,1): ln σ² = ω + α·(|z₋₁| − √(2/π)) + γ·z₋₁ + β·ln σ₋₁²."""
    return omega - alpha * MEAN_ABSOLUTE + beta * log_variance + (alpha * np.abs(z) + gamma * z)  # z arrives last
