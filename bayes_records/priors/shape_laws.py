"""Beliefs about the shape or a life, as SciPy or PreliZ distributions."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from classical.model.errors import DataError, number, tails
from classical.numerics import normal
from classical.numerics.arrays import Array, quiet


def shape_between(low: float, high: float, probability: float = 0.95) -> Any:
    """The log-normal shape prior with this probability between two shapes, and equal chances below and above.

    Parameters
    ----------
    low, high : float
    probability : float

    Returns
    -------
    distribution
        A frozen SciPy distribution, for `MatchingPrior`, `QuantilePrior` or `ContinuousPrior`.

    Examples
    --------
    >>> import bayes_records as br
    >>> br.shape_between(1, 4).ppf([0.025, 0.5, 0.975]).round(6).tolist()
    [1.0, 2.0, 4.0]
    """
    return _lognormal_between(low, high, probability)


def life_between(low: float, high: float, probability: float = 0.95) -> Any:
    """The log-normal belief with this probability between two lives, and equal chances below and above.

    Parameters
    ----------
    low, high : float
        In the unit of the data.
    probability : float

    Returns
    -------
    distribution
        A frozen SciPy distribution, for `QuantilePrior`.

    Examples
    --------
    >>> import bayes_records as br
    >>> br.life_between(100, 10_000).ppf([0.025, 0.5, 0.975]).round(3).tolist()
    [100.0, 1000.0, 10000.0]
    """
    return _lognormal_between(low, high, probability)


def _lognormal_between(low: float, high: float, probability: float) -> Any:
    from scipy import stats  # slow to import, and most commands never need it

    low = number("low", low, above=0)
    ratio = number("high", high, above=low) / low
    z = ndtri(tails(number("probability", probability, above=0.01, below=1))[1])
    return stats.lognorm(np.log(ratio) / (2 * z), scale=low * np.sqrt(ratio))


def describe(distribution: Any) -> str:
    if hasattr(distribution, "kwds"):
        arguments = [f"{v:.6g}" for v in distribution.args] + [f"{k}={v:.6g}" for k, v in distribution.kwds.items()]
        return f"{distribution.dist.name}({', '.join(arguments)})"
    if hasattr(distribution, "params_dict"):  # PreliZ's own text has terminal colours in it
        arguments = [f"{name}={float(value):.6g}" for name, value in distribution.params_dict.items()]
        return f"{type(distribution).__name__}({', '.join(arguments)})"
    return type(distribution).__name__


@quiet
def support_of(distribution: Any, about: str) -> tuple[float, float]:
    """The range of a SciPy or PreliZ distribution, which must be one continuous law."""
    example = "Give a frozen, continuous SciPy or PreliZ distribution, such as stats.lognorm(0.5, scale=1)."
    try:
        if hasattr(distribution, "__iter__") or getattr(distribution, "kind", "") == "discrete":
            raise TypeError
        low, high = distribution.support() if callable(distribution.support) else distribution.support
        low, high = float(low), float(high)
        if hasattr(distribution, "params_dict"):  # only a call shows whether PreliZ has its parameters
            distribution.logpdf(float(distribution.ppf(0.5)))
        elif not hasattr(distribution, "logpdf"):
            raise TypeError
    except (AttributeError, TypeError, ValueError):
        raise DataError(
            f"The {about} prior is a {type(distribution).__name__} that cannot be used. {example}"
        ) from None
    if not low < high:
        raise DataError(f"The {about} prior {describe(distribution)} has impossible parameters. {example}")
    return low, high


def checked_support(distribution: Any) -> tuple[float, float]:
    """The range of a belief about the shape, which must be positive."""
    low, high = support_of(distribution, "shape")
    if low < 0:
        raise DataError(
            f"The shape prior {describe(distribution)} reaches down to {low:g}, but a shape must be positive. "
            "Truncate it at 0, or use a log-normal or gamma prior."
        )
    return low, high


def _as_normal(distribution: Any) -> tuple[float, float] | None:
    """The mean and deviation of the log, for a SciPy log-normal as `shape_between` makes it; None for any other law.

    It is the usual belief, and SciPy's checks of its arguments would be a third of a posterior's time.
    """
    family = type(getattr(distribution, "dist", None))
    if family.__name__ != "lognorm_gen" or len(distribution.args) != 1 or distribution.kwds.keys() - {"scale"}:
        return None
    return np.log(distribution.kwds.get("scale", 1.0)), distribution.args[0]


@quiet
def log_density(distribution: Any, values: Array) -> Array:
    if (of_log := _as_normal(distribution)) is None:
        return np.reshape(distribution.logpdf(values.ravel()), values.shape)
    (mean, deviation), logs = of_log, np.log(values)
    return np.where(values <= 0, -np.inf, normal.log_density((logs - mean) / deviation) - logs - np.log(deviation))


def quantile(distribution: Any, p: Array) -> Array:
    if (of_log := _as_normal(distribution)) is not None:
        mean, deviation = of_log
        return np.asarray(np.exp(mean + deviation * ndtri(p)))
    return np.asarray(distribution.ppf(p) if hasattr(distribution, "ppf") else distribution.icdf(p))
