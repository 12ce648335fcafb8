"""Made-up extremes, with their GEV likelihoods from SciPy alone and their posteriors by brute force."""

from functools import cache

import numpy as np
from scipy import stats

import bayes_records as br

PEAKS = np.array([31, 18, 44, 27, 23, 35, 29, 62, 25, 38, 21, 33.0])
RECORDS = np.array([20, 27, 30, 41, 45, 58.0])
STOOD = np.array([1, 3, 2, 14, 9, 31])
#: 60 quiet years, a flood within a range, two that overtopped a mark, and a threshold that may be past the end point.
HISTORY = [(-np.inf, 55, 60), (60, 90, 1), (50, np.inf, 2), (-np.inf, 140, 200)]


def sample(kind, way=1):
    """With a `way` of -1, the mirror image: minima and record lows."""
    records, tail = (br.UpperRecords, "upper") if way > 0 else (br.LowerRecords, "lower")
    return {
        "series": lambda: br.Series(way * PEAKS, tail=tail),
        "history": lambda: br.Series(
            way * PEAKS, tail=tail, bounded=[(*sorted((way * a, way * b)), n) for a, b, n in HISTORY]
        ),
        "bare": lambda: records(way * RECORDS),
        "dated": lambda: records(way * RECORDS, positions=np.cumsum(STOOD) - STOOD + 1, length=STOOD.sum()),
    }[kind]()


KINDS = ("series", "history", "bare", "dated")


@np.errstate(all="ignore")
def loglik(kind, location, scale, xi):
    law = stats.genextreme(*(np.asarray(each, dtype=float)[..., None] for each in (-xi, location, scale)))
    if kind == "bare":
        total = law.logpdf(RECORDS).sum(-1) - law.logsf(RECORDS[:-1]).sum(-1)
    elif kind == "dated":
        total = (law.logpdf(RECORDS) + (STOOD - 1) * law.logcdf(RECORDS)).sum(-1)
    else:
        total = law.logpdf(PEAKS).sum(-1)
    for lower, upper, count in HISTORY if kind == "history" else ():
        total = total + count * np.log(law.cdf(upper) - law.cdf(lower))[..., 0]
    return np.where(np.isfinite(total), total, -np.inf)


@cache
def weighed_points(kind):
    """Quasi-random (location, scale, xi), with weights for a prior flat in the location, the log scale and ξ."""
    u = stats.qmc.Sobol(3, seed=0).random(2**19 if kind == "history" else 2**17)  # its posterior is the narrowest
    t = stats.cauchy.ppf(u[:, :2])
    wide = 1.0 if kind in ("series", "history") else 2.5
    xi, scale = 2 * u[:, 2] - 1, 8 * np.exp(np.clip(0.3 * wide * t[:, 1], -8, 8))
    location = (27 if wide == 1 else 22) + 0.35 * wide * scale * t[:, 0]
    log_weight = loglik(kind, location, scale, xi) - stats.cauchy.logpdf(t).sum(1) + np.log(scale)
    log_weight[np.abs(0.3 * wide * t[:, 1]) > 8] = -np.inf
    held = log_weight > log_weight.max() - 30
    return location[held], scale[held], xi[held], np.exp(log_weight[held] - log_weight.max())


def brute_force(kind, xi_density):
    """The law at each point, and the points' posterior probabilities."""
    location, scale, xi, weights = weighed_points(kind)
    weights = weights * xi_density(xi)
    return stats.genextreme(-xi, location, scale), weights / weights.sum()
