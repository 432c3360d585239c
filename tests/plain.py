"""The core model written plainly: the kernel's independent check, and the benchmarks' baseline."""

import warnings
from types import SimpleNamespace

import numpy as np
from scipy import optimize, special, stats


def chi_square_quantile(chance, dof):
    """Return `stats.chi2.ppf`, without the checks that take most of its time on a single number."""
    return 2 * special.gammaincinv(dof / 2, chance)


def loop_paths(model, weights, rebalance, normals, prices=None):
    """One path at a time with exact quantile functions. `normals` has shape (paths, days, assets + 1).

    Takes only the parameters from the stressed `model`, and works out day 1 from the scenario's `prices` itself.
    """
    n, dof, correlation = len(weights), model.dof, model.correlations.used
    shocks = {model.assets.index(asset): shock for asset, shock in prices.shocks.items()} if prices else {}
    given, free = sorted(shocks), [i for i in range(n) if i not in shocks]
    totals, parts = [], []
    for path in normals.astype(float):
        mean, variance = model.mean.copy(), model.variance.copy()
        value, holdings, gains = 1.0, np.array(weights, float), np.zeros(n)
        for day, draws in enumerate(path):
            chi = special.ndtr(draws[n])
            scores = np.linalg.cholesky(correlation) @ draws[:n] * np.sqrt(dof / chi_square_quantile(chi, dof))
            if day == 0 and shocks:
                u = [model.margins[i].cdf((np.log1p(shocks[i]) - mean[i]) / variance[i] ** 0.5) for i in given]
                x = stats.t.ppf(np.clip(u, 1e-6, 1 - 1e-6), dof)
                inverse, cross = np.linalg.inv(correlation[np.ix_(given, given)]), correlation[np.ix_(free, given)]
                rest = np.linalg.cholesky(correlation[np.ix_(free, free)] - cross @ inverse @ cross.T)
                spread = np.sqrt((dof + x @ inverse @ x) / chi_square_quantile(chi, dof + len(given)))
                scores[free] = cross @ inverse @ x + spread * rest @ draws[free]
            uniforms, moves = special.stdtr(dof, scores), np.zeros(n)
            for i, garch in enumerate(model.filters):
                r = np.clip(
                    mean[i] + variance[i] ** 0.5 * model.margins[i].quantile(uniforms[i]), -model.cap, model.cap
                )
                if day == 0 and shocks and (i in shocks or prices.others == "flat"):
                    r = np.log1p(shocks.get(i, 0.0))
                moves[i] = np.exp(r) - 1
                if day > 0 or not shocks or prices.aftershock:
                    e = r - mean[i]
                    variance[i] = (
                        model.omega[i] + (garch.alpha + garch.gamma * (e < 0)) * e**2 + garch.beta * variance[i]
                    )
                    mean[i] = garch.mu + garch.phi * r
            pnl = holdings * moves
            gains, value = gains + pnl, value + pnl.sum()
            if rebalance and value <= 0:
                break
            holdings = value * np.asarray(weights) if rebalance else holdings + pnl
        totals.append(value - 1)
        parts.append(gains)
    return np.array(totals), np.array(parts).T


def robust_paths(model, scenario, weights, rebalance, normals):
    """The robust method from the fitted `model`, for shocks and current volatility. The last day's draws land them."""
    n, c, dof, s = len(weights), model.copula.correlation, model.copula.dof, model.deviations
    section = scenario.prices
    shocks = {model.assets.index(asset): shock for asset, shock in section.shocks.items()} if section else {}
    given, free = sorted(shocks), [i for i in range(n) if i not in shocks]
    phi, omega, alpha, gamma, beta, bound, start = np.array(
        [(g.phi, g.omega, g.alpha, g.gamma, g.beta, g.bound, g.next_variance) for g in model.filters]
    ).T
    start = start * np.array([scenario.volatility.current.get(asset, 1) for asset in model.assets]) ** 2
    totals = []
    for *days, first in normals.astype(float):
        r, variance, mean = np.zeros(n), start, phi * model.prices.log_returns[-1]
        r[given] = np.log1p([shocks[i] for i in given])
        if shocks and section.others == "conditional":
            sizes, cross = r[given] / s[given], c[np.ix_(free, given)]
            slopes = cross @ np.linalg.inv(c[np.ix_(given, given)])
            scatter = np.linalg.cholesky(c[np.ix_(free, free)] - slopes @ cross.T) @ first[free]
            scatter *= np.sqrt(3 / chi_square_quantile(special.ndtr(first[n]), 5) * min(max(sizes**2) / 5, 8))
            r[free] = s[free] * (slopes @ sizes + scatter)
        if shocks and section.aftershock:
            added = (alpha + gamma * (r < 0)) * np.minimum(r**2, bound**2 * variance) - (alpha + gamma / 2) * variance
            variance = variance + np.maximum(added, 0)
        moves = [r]
        for draws in days:
            scores = np.linalg.cholesky(c) @ draws[:n] * np.sqrt(dof / chi_square_quantile(special.ndtr(draws[n]), dof))
            z = np.array(
                [m.standardised.quantile(u) for m, u in zip(model.margins, special.stdtr(dof, scores), strict=True)]
            )
            moves.append(mean - np.maximum(variance - s**2, 0) / 2 + np.sqrt(variance) * z)
            variance = omega + ((alpha + gamma * (z < 0)) * np.minimum(z**2, bound**2) + beta) * variance
            mean = phi * moves[-1]
        held = np.expm1(np.sum(moves, axis=0)) @ weights
        totals.append(np.prod(1 + np.expm1(moves) @ weights) - 1 if rebalance else held)
    return np.array(totals)


class PlainMargin:
    """A kernel interior and Pareto tails from SciPy."""

    def __init__(self, z, tail=0.1):
        width = stats.median_abs_deviation(z) / 0.6745 * (4 / (3 * len(z))) ** 0.2

        def kernel(x):
            return stats.norm.cdf(x, z, width).mean()

        self.tail = tail
        self.low, self.high = (optimize.brentq(lambda x, p=p: kernel(x) - p, -9, 9) for p in (tail, 1 - tail))
        self.grid = np.linspace(self.low, self.high, 129)
        self.levels = np.array([kernel(x) for x in self.grid])
        self.lower = stats.genpareto(*stats.genpareto.fit(self.low - z[z < self.low], floc=0))
        self.upper = stats.genpareto(*stats.genpareto.fit(z[z > self.high] - self.high, floc=0))

    def cdf(self, z):
        u = np.interp(z, self.grid, self.levels)
        u[z < self.low] = self.tail * self.lower.sf(self.low - z[z < self.low])
        u[z > self.high] = 1 - self.tail * self.upper.sf(z[z > self.high] - self.high)
        return u

    def quantile(self, u):
        z = np.interp(u, self.levels, self.grid)
        z[u < self.tail] = self.low - self.lower.isf(u[u < self.tail] / self.tail)
        z[u > 1 - self.tail] = self.high + self.upper.isf((1 - u[u > 1 - self.tail]) / self.tail)
        return z


def plain_margins(log_returns):
    """arch's fits in percent, their residuals' distributions, and the residuals as uniforms."""
    from arch import arch_model

    fits = [
        arch_model(100 * r, mean="AR", lags=1, p=1, o=1, q=1, dist="t", rescale=False).fit(disp="off")
        for r in log_returns.T
    ]
    margins = [PlainMargin(fit.std_resid[1:]) for fit in fits]
    uniforms = np.column_stack([margin.cdf(fit.std_resid[1:]) for margin, fit in zip(margins, fits, strict=True)])
    return SimpleNamespace(fits=fits, margins=margins, uniforms=uniforms, last=100 * log_returns[-1])


def plain_fit(log_returns):
    from copulae import StudentCopula

    model = plain_margins(log_returns)
    model.copula = StudentCopula(dim=log_returns.shape[1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model.copula.fit(model.uniforms, to_pobs=False, verbose=0)
    return model


def plain_run(model, weights, paths, days, current=1.0, seed=1):
    """VaR and ES at 99% of a book that is rebalanced daily."""
    uniforms = np.asarray(model.copula.random(paths * days, seed=seed))
    z = np.column_stack([margin.quantile(uniforms[:, i]) for i, margin in enumerate(model.margins)])
    mu, phi, omega, alpha, gamma, beta, _ = np.array([fit.params for fit in model.fits]).T
    e = np.array([fit.resid[-1] for fit in model.fits])
    variance = np.array([fit.conditional_volatility[-1] ** 2 for fit in model.fits])
    r, value = model.last, np.ones(paths)
    for day, residuals in enumerate(z.reshape(days, paths, -1)):
        variance = (omega + (alpha + gamma * (e < 0)) * e**2 + beta * variance) * (current**2 if day == 0 else 1)
        e = np.sqrt(variance) * residuals
        r = mu + phi * r + e
        value *= 1 + np.expm1(np.minimum(r / 100, 5)) @ weights
    pnl = np.sort(value - 1)
    return -np.quantile(pnl, 0.01, method="hazen"), -pnl[: round(paths * 0.01)].mean()
