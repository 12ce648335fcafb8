"""The same Weibull fit by each peer. Each takes times, failure flags and counts, and gives (shape, scale)."""

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_2P
from scipy import stats

Array = np.ndarray


def by_surpyval(times: Array, failed: Array, counts: Array | None) -> tuple[float, float]:
    scale, shape = surpyval.Weibull.fit(times, (~failed).astype(int), counts).params
    return shape, scale


def by_lifelines(times: Array, failed: Array, counts: Array | None) -> tuple[float, float]:
    fit = lifelines.WeibullFitter().fit(times, failed, weights=counts)
    return fit.rho_, fit.lambda_


def _units(times: Array, failed: Array, counts: Array | None) -> tuple[Array, Array]:
    if counts is not None:
        times, failed = np.repeat(times, counts), np.repeat(failed, counts)
    return times[failed], times[~failed]


def by_reliability(times: Array, failed: Array, counts: Array | None) -> tuple[float, float]:
    failures, running = _units(times, failed, counts)
    fit = Fit_Weibull_2P(failures, running, show_probability_plot=False, print_results=False)
    return fit.beta, fit.alpha


def by_scipy(times: Array, failed: Array, counts: Array | None) -> tuple[float, float]:
    failures, running = _units(times, failed, counts)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(failures, right=running), floc=0)
    return shape, scale


PEERS = {"SurPyval": by_surpyval, "lifelines": by_lifelines, "reliability": by_reliability, "SciPy": by_scipy}


def surpyval_lognormal(times: Array, failed: Array) -> object:
    """SurPyval has no inverse Weibull. Under censoring its lognormal is the same kind of job: no closed form."""
    return surpyval.LogNormal.fit(times, (~failed).astype(int)).params


def surpyval_lognormal_posterior(times: Array, failed: Array) -> object:
    return surpyval.LogNormal.fit_bayes(times, (~failed).astype(int), method="grid").param_cri("sigma")


def surpyval_posterior(times: Array, failed: Array, counts: Array, priors: dict | None = None) -> list[float]:
    """The shape's interval, after asking for the scale's too. SurPyval's default prior is ours."""
    model = surpyval.Weibull.fit_bayes(times, (~failed).astype(int), counts, priors=priors, method="grid")
    model.param_cri("alpha")
    return list(model.param_cri("beta"))
