"""Distances between an empirical distribution function and a fitted one. Each takes a batch."""

from typing import NamedTuple

import numpy as np

from classical.model.samples.empirical import Steps
from classical.numerics.arrays import Array, Floats


class Distances(NamedTuple):
    """Anderson and Darling's distance, Kolmogorov and Smirnov's, and the number of units or events behind them."""

    ad: Array
    ks: Array
    size: Floats


def before_steps(steps: Steps) -> Array:
    """The empirical function just before each step."""
    return np.concatenate([np.zeros_like(steps.after[..., :1]), steps.after[..., :-1]], axis=-1)


def kolmogorov_smirnov(steps: Steps) -> Array:
    """The greatest gap between the empirical and the fitted distribution functions, where the first is known."""
    fitted = np.exp(steps.log_fitted)
    return np.maximum(steps.after - fitted, fitted - before_steps(steps)).max(-1)


def anderson_darling(steps: Steps) -> Array:
    """n·∫ (empirical - u)² / (u·(1 - u)) du over the range where the empirical function is known, summed by parts."""
    after, before = steps.after, before_steps(steps)
    jumps = (before**2 - after**2) * steps.log_fitted - ((1 - before) ** 2 - (1 - after) ** 2) * steps.log_unfitted
    end, log_end, log_rest = after[..., -1], steps.log_fitted[..., -1], steps.log_unfitted[..., -1]
    closing = np.where(steps.last, -1.0, end**2 * log_end - (1 - end) ** 2 * log_rest - np.exp(log_end))
    return steps.size * (np.where(after > before, jumps, 0.0).sum(-1) + closing)
