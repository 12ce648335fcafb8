"""Posteriors for inspections and late entry by brute force, from SciPy's laws and nothing of the package's."""

import numpy as np
from scipy import optimize, stats

import bayes_records as br

inf = np.inf
#: Rows of (lower, upper, count, entry). Equal ends are an exact time.
ROWS = {
    "inspected": [(0, 0.5, 2, 0), (0.5, 1, 6, 0), (1, 1.5, 7, 0), (0.8, 0.8, 1, 0), (1.5, inf, 9, 0)],
    "late": [(0.6, 0.6, 3, 0), (0.9, 0.9, 4, 0.3), (1.3, 1.3, 5, 0.7), (1.6, inf, 6, 0.7), (1.1, inf, 4, 0)],
    "both": [(0, 0.6, 3, 0), (0.6, 1.2, 6, 0), (0.4, 1, 4, 0.4), (1, 1.6, 5, 0.4), (1.6, inf, 6, 0.9)],
    "once": [(0, 0.5, 1, 0), (0.5, inf, 9, 0), (0, 1, 4, 0), (1, inf, 6, 0), (0, 1.8, 7, 0), (1.8, inf, 3, 0)],
    "all late": [(0.7, 0.7, 2, 0.2), (1.1, 1.1, 4, 0.3), (1.4, 1.4, 4, 0.6), (1.6, inf, 5, 0.5)],
    "complete": [(x, x, 1, 0) for x in (1.1, 0.4, 2.3, 0.9, 0.6, 1.7, 1.3, 0.8)],
    "all failed": [(0, 1.4, 3, 0), (0, 2, 2, 0)],
    "old entrant": [(0, 0.6, 2, 0), (0.6, 0.9, 4, 0), (0.9, 1, 4, 0), (1, inf, 4, 0), (3, 3.5, 1, 3)],
    "no failure": [(0.6, inf, 8, 0)],
}


def sample(name):
    lower, upper, counts, entry = np.array(ROWS[name], dtype=float).T
    if ((lower == upper) | (upper == inf)).all():
        return br.Lifetimes(lower, upper < inf, counts, entry)
    return br.Inspections(lower, upper, counts, entry)


#: SciPy's law, and its parameters at (shape, log rate).
LAWS = {
    "weibull": (stats.weibull_min, lambda s, r: (s, 0, np.exp(-r / s))),
    "inverse-weibull": (stats.invweibull, lambda s, r: (s, 0, np.exp(r / s))),
    "lognormal": (stats.lognorm, lambda s, r: (1 / s, 0, np.exp(-r / s))),
    "log-logistic": (stats.fisk, lambda s, r: (s, 0, np.exp(-r / s))),
}


def call(family, method, x, shape, log_rate):
    law, parameters = LAWS[family]
    return getattr(law, method)(x, *parameters(shape, log_rate))


def log_rate_with_b10(family, shape, life):
    """Each of these laws has a scale, which is the rate to the power ∓1/shape."""
    log_scale = np.log(life / call(family, "ppf", 0.1, shape, 0.0))
    return shape * log_scale * (1 if family == "inverse-weibull" else -1)


@np.errstate(all="ignore")
def terms(name, family, shape, log_rate):
    """For one unit of each row: its log-likelihood, and the cumulative hazard that it met."""
    ages = {age for row in ROWS[name] for age in (row[0], row[1], row[3])}
    log_r = {age: call(family, "logsf", age, shape, log_rate) for age in ages}
    for lower, upper, _, entry in ROWS[name]:
        if lower == upper:
            term = call(family, "logpdf", lower, shape, log_rate)
        else:
            term = log_r[lower] + np.log(-np.expm1(log_r[upper] - log_r[lower]))
        yield term - log_r[entry], log_r[entry] - log_r[lower if upper == inf else upper]


def totals(name, family, shape, log_rate):
    counts = [row[2] for row in ROWS[name]]
    return np.tensordot(counts, np.array(list(terms(name, family, shape, log_rate))), 1)


def kappa(name, family):
    """The share of the cumulative hazard, at the MLE, of the units that were still running."""
    options = {"xatol": 1e-8, "fatol": 1e-12}
    best = optimize.minimize(lambda p: -totals(name, family, *p)[0], [2, -0.5], method="Nelder-Mead", options=options)
    hazards = np.array([each[1] for each in terms(name, family, *best.x)]) * [row[2] for row in ROWS[name]]
    return hazards[[row[1] == inf for row in ROWS[name]]].sum() / hazards.sum()


def _rule(low, high, points):
    x, weights = np.polynomial.legendre.leggauss(points)
    return low + (high - low) * (x + 1) / 2, weights * (high - low) / 2


class Joint:
    """A posterior on a Gauss-Legendre grid. `log_prior(shape, log_rate, hazard)` is per unit of shape and log rate.

    `shapes` is a range, or an array of the only ones. `log_rates` gives the range at each shape.
    """

    @np.errstate(all="ignore")
    def __init__(self, name, family, log_prior, shapes, log_rates=lambda shape: (-7, 5)):
        self.family = family
        if isinstance(shapes, tuple):
            log_shape, cell = _rule(*np.log(shapes), 64)
            shapes, cell = np.exp(log_shape), cell * np.exp(log_shape)
        else:
            cell = np.ones(len(shapes))
        self.shape = shapes[:, None]
        self.log_rate, width = _rule(*log_rates(self.shape), 96)
        loglik, hazard = totals(name, family, self.shape, self.log_rate)
        density = np.exp(loglik + log_prior(self.shape, self.log_rate, hazard))
        self.mass = np.where(np.isfinite(density), density, 0) * cell[:, None] * width
        self.evidence = self.mass.sum()

    def mean(self, values):
        return np.where(self.mass > 0, self.mass * values, 0).sum() / self.evidence

    @np.errstate(all="ignore")
    def at(self, method, x):
        return call(self.family, method, x, self.shape, self.log_rate)

    @np.errstate(all="ignore")
    def lasts(self, age, period):
        return self.at("sf", age + period) / self.at("sf", age)
