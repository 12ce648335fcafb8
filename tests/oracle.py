"""Expected values that owe nothing to the package: textbook formulas, brute force, and the reference file."""

import json
from functools import cache
from pathlib import Path

import numpy as np
from scipy import optimize, stats

import bayes_records as br

REFERENCE = json.loads((Path(__file__).parent / "data" / "reference.json").read_text())


def entry(table, prefix):
    (found,) = [value for key, value in table.items() if key.startswith(prefix)]
    return found


def _chen(x, s, r):
    return -r * np.expm1(x**s), np.log(r * s) + (s - 1) * np.log(x) + x**s - r * np.expm1(x**s)


def _scipy(law, x, *shapes, **place):
    """The law is not frozen, since freezing one costs more than all the rest."""
    return law.logsf(x, *shapes, **place), law.logpdf(x, *shapes, **place)


#: (log R, log f) at (x, shape, rate).
TEXTBOOK = {
    "chen": _chen,
    "weibull": lambda x, s, r: _scipy(stats.weibull_min, x, s, scale=r ** (-1 / s)),
    "inverse-weibull": lambda x, s, r: _scipy(stats.invweibull, x, s, scale=r ** (1 / s)),
    "gompertz": lambda x, s, r: _scipy(stats.gompertz, x, r / s, scale=1 / s),
    "burr12": lambda x, s, r: _scipy(stats.burr12, x, s, r),
    "gumbel": lambda x, s, r: _scipy(stats.gumbel_r, x, loc=np.log(r) / s, scale=1 / s),
    "lognormal": lambda x, s, r: _scipy(stats.lognorm, x, 1 / s, scale=r ** (-1 / s)),
    "log-logistic": lambda x, s, r: _scipy(stats.fisk, x, s, scale=r ** (-1 / s)),
}

SAMPLES = {
    "upper": br.UpperRecords([0.4, 0.9, 1.3, 1.5, 2.1], k=2),
    "lower": br.LowerRecords([2.2, 1.4, 1.1, 0.7, 0.55]),
    "progressive": br.Progressive([0.3, 0.7, 0.9, 1.2, 1.8], [1, 0, 2, 0, 1]),
    "censored": br.Lifetimes([1.6, 0.5, 0.8, 1.1, 2.0], [1, 1, 0, 1, 0], [2, 1, 3, 2, 1]),
    "repairs": br.Repairs([0.6, 1.4, 1.9, 0.9, 1.6], ["a", "a", "a", "b", "b"], {"a": 2.2, "b": 1.6, "c": 0.8}),
}
PAIRS = [(family, scheme) for family in TEXTBOOK for scheme in SAMPLES if (family, scheme) != ("gumbel", "repairs")]


@np.errstate(all="ignore")
def loglik(data, family, shape, rate):
    @cache
    def at(x):
        return TEXTBOOK[family](x, shape, rate)

    def log_tail(x):
        return at(x)[0] if data.upper else np.log(-np.expm1(at(x)[0]))

    if isinstance(data, br.Progressive):
        return sum(at(x)[1] + r * at(x)[0] for x, r in zip(data.times, data.removed, strict=True))
    if isinstance(data, br.Lifetimes):
        return sum(n * at(x)[int(d)] for x, d, n in zip(data.times, data.failed, data.counts, strict=True))
    hazards = sum(at(x)[1] - log_tail(x) for x in data.values)
    if isinstance(data, br.Repairs):
        return hazards + sum(log_tail(end) for end in data.ends)
    return hazards + len(data.values) * np.log(data.k) + data.k * log_tail(data.values[-1])


def maximum(data, family):
    result = optimize.minimize(
        lambda p: -loglik(data, family, *np.exp(p)),
        [0.3, -0.5],
        method="Nelder-Mead",
        options={"xatol": 1e-10, "fatol": 1e-14},
    )
    return (*np.exp(result.x), -result.fun)


class BruteForce:
    """The posterior under shape ~ Uniform(0.6, 2.5) and rate ~ Gamma(3, 3), on a Gauss-Legendre grid."""

    prior = br.ContinuousPrior(stats.uniform(0.6, 1.9), 3, 3)

    def __init__(self, data, family, shape_top=2.5, rate_top=25.0):
        x, w = np.polynomial.legendre.leggauss(40)
        y, v = np.polynomial.legendre.leggauss(160)
        low, high = np.log(1e-5), np.log(rate_top)
        self.shape = (0.6 + (shape_top - 0.6) * (x + 1) / 2)[:, None]
        self.rate = np.exp(low + (high - low) * (y + 1) / 2)
        cell = np.outer(w * (shape_top - 0.6) / 2, v * (high - low) / 2 * self.rate)
        density = np.exp(loglik(data, family, self.shape, self.rate)) * stats.gamma(3, scale=1 / 3).pdf(self.rate) / 1.9
        self.mass = np.where(np.isfinite(density), density, 0) * cell
        self.evidence, self.family = self.mass.sum(), family

    def mean(self, values):
        return np.where(self.mass > 0, self.mass * values, 0).sum() / self.evidence

    @np.errstate(all="ignore")
    def reliability(self, t):
        return np.exp(TEXTBOOK[self.family](t, self.shape, self.rate)[0])

    @np.errstate(all="ignore")
    def hazard(self, t):
        log_r, log_f = TEXTBOOK[self.family](t, self.shape, self.rate)
        return np.exp(log_f - log_r)


def within_error(found, expected, error, sigmas=4):
    return abs(found - expected) <= sigmas * error
