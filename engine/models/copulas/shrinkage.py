"""Correlations when there are too few days for the number of assets."""

import numpy as np

from engine.runtime.arrays import Floats


def shrunk_correlation(scores: Floats) -> tuple[Floats, float]:
    """Shrink the correlations of zero-mean `scores` (days, assets) towards their average, and say how far, 0 to 1.

    The distance is the share of their spread that is sampling noise (Schäfer and Strimmer 2005). The target is the
    average and not zero, which would understate a long book's risk.
    """
    days, assets = scores.shape
    unit = scores / np.sqrt(np.mean(scores**2, axis=0))
    sample, pairs = unit.T @ unit / days, ~np.eye(assets, dtype=bool)
    average = sample[pairs].mean()
    # What all pairs' errors share moves the average too, so only the rest counts as noise.
    specific = unit - unit.mean(axis=1, keepdims=True)
    noise = ((specific**2).T @ specific**2 / days - (specific.T @ specific / days) ** 2)[pairs].sum() / days
    noise += 2 * (assets - 1) * np.var(specific * unit.mean(axis=1, keepdims=True), axis=0).sum() / days
    share = float(np.clip(noise / max(np.sum((sample[pairs] - average) ** 2), 1e-300), 0.01, 1))
    shrunk = (1 - share) * (sample + sample.T) / 2 + share * max(average, 0.0)
    np.fill_diagonal(shrunk, 1)
    return shrunk, share
