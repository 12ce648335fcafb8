"""The built-in families. Here z is log x. The formulas are named functions so that worker processes can load them."""

from dataclasses import replace

import numpy as np
from scipy.special import betaln, exp1, gammaln

from classical.model.errors import one_of
from classical.model.family import Family
from classical.model.gev import GEV
from classical.numerics.arrays import MathModule, Term, log_expm1_exp, log_softplus, softplus
from classical.numerics.floats import LOG_BELOW_ROUNDING, LOG_SAFE_IN_PRODUCTS, SAFE_TO_SQUARE


def _reciprocal_spread(spread: Term, extreme: Term) -> Term:
    """The exact MLE for records, where log G is linear in the shape."""
    return 1 / spread


# Weibull: G = x^shape


def _weibull_log_G(z: Term, shape: Term, xp: MathModule) -> Term:
    return shape * z


def _weibull_log_g(z: Term, shape: Term, xp: MathModule) -> Term:
    return (shape - 1) * z + xp.log(shape)


def _weibull_inverse(log_G: Term, shape: Term) -> Term:
    return log_G / shape


def _weibull_log_scale(shape: Term, log_rate: Term) -> Term:
    return -log_rate / shape


def _weibull_log_mean(shape: Term, log_rate: Term) -> Term:
    return gammaln(1 + 1 / shape) - log_rate / shape


WEIBULL = Family(
    "weibull",
    _weibull_log_G,
    _weibull_log_g,
    takes_log=True,
    inverse=_weibull_inverse,
    log_scale=_weibull_log_scale,
    mean=_weibull_log_mean,
    guess=_reciprocal_spread,
)

# Chen: G = exp(x^shape) - 1


def _chen_log_G(z: Term, shape: Term, xp: MathModule) -> Term:
    return log_expm1_exp(shape * z, xp)


def _chen_log_g(z: Term, shape: Term, xp: MathModule) -> Term:
    return _weibull_log_g(z, shape, xp) + xp.exp(shape * z)


def _chen_inverse(log_G: Term, shape: Term) -> Term:
    return log_softplus(log_G) / shape


def _chen_guess(spread: Term, extreme: Term) -> Term:
    """Near the largest value Chen acts as a Weibull of shape ``shape * x**shape``; this about inverts that."""
    z = np.maximum(extreme, 1e-9)  # for values below 1, Chen is nearly Weibull
    w = np.log1p(z / spread)
    return w * (1 - np.log1p(w) / (2 + w)) / z


CHEN = Family(
    "chen",
    _chen_log_G,
    _chen_log_g,
    takes_log=True,
    inverse=_chen_inverse,
    guess=_chen_guess,
    caution="Chen's family has no scale parameter, so the fit depends on the unit of the data.",
)

# Inverse Weibull: G = x^-shape


def _inverse_weibull_log_G(z: Term, shape: Term, xp: MathModule) -> Term:
    return shape * -z


def _inverse_weibull_log_g(z: Term, shape: Term, xp: MathModule) -> Term:
    return (shape + 1) * -z + xp.log(shape)


def _falling_inverse(log_G: Term, shape: Term) -> Term:
    return -log_G / shape


def _inverse_weibull_log_scale(shape: Term, log_rate: Term) -> Term:
    return log_rate / shape


def _inverse_weibull_log_mean(shape: Term, log_rate: Term) -> Term:
    return np.where(shape > 1, gammaln(1 - 1 / shape) + log_rate / shape, np.inf)


INVERSE_WEIBULL = Family(
    "inverse-weibull",
    _inverse_weibull_log_G,
    _inverse_weibull_log_g,
    tail="lower",
    takes_log=True,
    inverse=_falling_inverse,
    log_scale=_inverse_weibull_log_scale,
    mean=_inverse_weibull_log_mean,
    guess=_reciprocal_spread,
)

# Gompertz: G = (exp(shape·x) - 1) / shape


def _gompertz_log_G(x: Term, shape: Term, xp: MathModule) -> Term:
    y = xp.maximum(shape * x, 1 / SAFE_TO_SQUARE)  # the derivatives divide by its square
    return y + xp.log(-xp.expm1(-y) / y * x)


def _gompertz_log_g(x: Term, shape: Term, xp: MathModule) -> Term:
    return shape * x


def _gompertz_inverse(log_G: Term, shape: Term) -> Term:
    return softplus(log_G + np.log(shape)) / shape


def _gompertz_log_mean(shape: Term, log_rate: Term) -> Term:
    """exp(y)·E1(y) / shape, for y = rate / shape, with its limits where y is out of range."""
    w = log_rate - np.log(shape)
    y = np.exp(w)
    for_large_y = np.log1p((-1 + (2 + (-6 + 24 / y) / y) / y) / y) - w  # the asymptotic series
    ordinary = np.where(y > LOG_SAFE_IN_PRODUCTS, for_large_y, y + np.log(exp1(y)))
    return np.where(w < LOG_BELOW_ROUNDING, np.log(-w - np.euler_gamma), ordinary) - np.log(shape)


GOMPERTZ = Family(
    "gompertz",
    _gompertz_log_G,
    _gompertz_log_g,
    inverse=_gompertz_inverse,
    mean=_gompertz_log_mean,
    guess=_reciprocal_spread,
    default_prior_power=0.0,  # the likelihood stays positive at shape 0, so any higher power is improper
)

# Burr XII: G = log(1 + x^shape)


def _burr_log_G(z: Term, shape: Term, xp: MathModule) -> Term:
    return log_softplus(shape * z, xp)


def _burr_log_g(z: Term, shape: Term, xp: MathModule) -> Term:
    return xp.log(shape) - z - softplus(shape * -z, xp)


def _burr_inverse(log_G: Term, shape: Term) -> Term:
    return log_expm1_exp(log_G) / shape


def _burr_log_mean(shape: Term, log_rate: Term) -> Term:
    excess = np.exp(log_rate) - 1 / shape
    by_beta = betaln(excess, 1 / shape) - np.log(shape)
    finite = np.where(log_rate > LOG_SAFE_IN_PRODUCTS, _weibull_log_mean(shape, log_rate), by_beta)  # its limit
    return np.where(excess > 0, finite, np.inf)


BURR12 = Family(
    "burr12",
    _burr_log_G,
    _burr_log_g,
    takes_log=True,
    inverse=_burr_inverse,
    mean=_burr_log_mean,
    caution="This Burr XII family has no scale parameter, so the fit depends on the unit of the data.",
)

# Gumbel: G = exp(-shape·x)


def _gumbel_log_G(x: Term, shape: Term, xp: MathModule) -> Term:
    return shape * -x


def _gumbel_log_g(x: Term, shape: Term, xp: MathModule) -> Term:
    return shape * -x + xp.log(shape)


def _gumbel_log_scale(shape: Term, log_rate: Term) -> Term:
    return -np.log(shape)


def _gumbel_mean(shape: Term, log_rate: Term) -> Term:
    return (log_rate + np.euler_gamma) / shape


GUMBEL = Family(
    "gumbel",
    _gumbel_log_G,
    _gumbel_log_g,
    tail="lower",
    support="real",
    inverse=_falling_inverse,
    log_scale=_gumbel_log_scale,
    mean=_gumbel_mean,
    guess=_reciprocal_spread,
)

# The lognormal and the log-logistic: Weibull's G under other laws. Their scale is the median.


def _lognormal_log_mean(shape: Term, log_rate: Term) -> Term:
    return (0.5 / shape - log_rate) / shape


def _log_logistic_log_mean(shape: Term, log_rate: Term) -> Term:
    return np.where(shape > 1, -np.log(np.sinc(1 / shape)) - log_rate / shape, np.inf)


LOGNORMAL = replace(WEIBULL, name="lognormal", law="normal", mean=_lognormal_log_mean)
LOG_LOGISTIC = replace(WEIBULL, name="log-logistic", law="logistic", mean=_log_logistic_log_mean)

TWO_PARAMETER_FAMILIES = {
    family.name: family
    for family in (CHEN, WEIBULL, INVERSE_WEIBULL, GOMPERTZ, BURR12, GUMBEL, LOGNORMAL, LOG_LOGISTIC)
}
FAMILIES = TWO_PARAMETER_FAMILIES | {GEV.name: GEV}


def as_family(family: str | Family) -> Family:
    return family if isinstance(family, Family) else FAMILIES[one_of("family", family, FAMILIES)]
