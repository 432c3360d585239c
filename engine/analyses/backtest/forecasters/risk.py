"""One-day VaR and ES, and their values under each kind of distribution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.runtime.arrays import Floats
from engine.simulation.measures import quantile, tail_count


class Risk(NamedTuple):
    """Each has shape (days, levels), and is a positive loss. The short side is the book reversed."""

    long_var: Floats
    long_es: Floats
    short_var: Floats
    short_es: Floats

    @classmethod
    def joined(cls, parts: Sequence["Risk"]) -> "Risk":
        """Join the parts, one after the other in time."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @classmethod
    def unknown(cls, days: int, levels: int) -> "Risk":
        return cls(*np.full((4, days, levels), np.nan))

    @property
    def days(self) -> int:
        return len(self.long_var)

    def side(self, side: str) -> tuple[Floats, Floats]:
        """Return the VaR and the ES of the "long" or the "short" side."""
        return (self.long_var, self.long_es) if side == "long" else (self.short_var, self.short_es)

    def rescaled(self, mean: Floats | float, variance: Floats) -> "Risk":
        """Return the risk of mean + √variance·z for each day, where this is the risk of z."""
        drift, deviation = np.broadcast_to(mean, variance.shape)[:, None], np.sqrt(variance)[:, None]
        long = (figure * deviation - drift for figure in self.side("long"))
        short = (figure * deviation + drift for figure in self.side("short"))
        return Risk(*long, *short)

    def from_logs(self) -> "Risk":
        """Convert log returns to fractions of value. A t distribution gives the short side no other finite ES."""
        long = (-np.expm1(-figure) for figure in self.side("long"))
        short = (np.expm1(figure) for figure in self.side("short"))
        return Risk(*long, *short)


def empirical_risk(samples: Floats, chances: Floats) -> Risk:
    """Measure VaR and ES in each row of `samples`."""
    ordered = np.sort(samples, axis=1)
    counts = [tail_count(ordered.shape[1], 1 - chance) for chance in chances]
    return Risk(
        long_var=-quantile(ordered, chances),
        long_es=np.column_stack([-ordered[:, :count].mean(axis=1) for count in counts]),
        short_var=quantile(ordered, 1 - chances),
        short_es=np.column_stack([ordered[:, -count:].mean(axis=1) for count in counts]),
    )


def unit_risk(nu: Floats, chances: Floats) -> Risk:
    """Return the risk of a t distribution of unit variance for each ν, or of a normal where ν is infinite."""
    nu = np.minimum(nu, 1e9)[:, None]
    t, scale = -special.stdtrit(nu, chances), np.sqrt((nu - 2) / nu)
    density = np.exp(-special.betaln(nu / 2, 0.5) - (nu + 1) / 2 * np.log1p(t * t / nu)) / np.sqrt(nu)
    var, es = t * scale, density / chances * (nu + t * t) / (nu - 1) * scale
    return Risk(var, es, var, es)


def mixture_risk(weights: Floats, means: Floats, deviations: Floats, chances: Floats) -> Risk:
    """Return the risk of a mixture of normals, for each row of `weights` and `means` (days, components)."""
    long = _mixture_tail(weights, -means, deviations, chances)
    short = _mixture_tail(weights, means, deviations, chances)
    return Risk(*long, *short)


def _mixture_tail(weights: Floats, losses: Floats, deviations: Floats, chances: Floats) -> tuple[Floats, Floats]:
    """Find VaR by bisection, and ES, where `losses` are the components' mean losses."""
    centres, shares = losses[:, None, :], weights[:, None, :]
    component_vars = centres - special.ndtri(chances)[:, None] * deviations
    low, high = component_vars.min(axis=-1), component_vars.max(axis=-1)
    for _ in range(45):
        var = (low + high) / 2
        too_low = (shares * special.ndtr((centres - var[..., None]) / deviations)).sum(axis=-1) > chances
        low, high = np.where(too_low, var, low), np.where(too_low, high, var)
    z = (centres - var[..., None]) / deviations
    beyond = centres * special.ndtr(z) + deviations * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return var, (shares * beyond).sum(axis=-1) / chances
