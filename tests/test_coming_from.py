"""The translations in docs/coming-from.md.

The expected values are what SurPyval 0.30, reliability 0.9.0, lifelines 0.30.3, SciPy 1.17.1, and R's survival 3.5.3
and evd 2.3.6.1 printed for these made-up data.
"""

import io
from math import exp, inf, log

import numpy as np
import pytest

import bayes_records as br
import classical

TIMES = np.array([17, 29, 38, 46, 55, 63, 78, 91, 60, 100])
FAILED = np.array([1, 1, 1, 1, 1, 1, 1, 1, 0, 0])
COUNTS = [1, 1, 2, 1, 1, 1, 1, 1, 1, 3]
ENTRY = [0, 5, 0, 20, 10, 0, 40, 30, 15, 50]
LIVES = br.Lifetimes(TIMES, FAILED, COUNTS)

LOWER, UPPER, FOUND = [0, 20, 35, 40, 60, 80], [20, 40, 35, 60, 80, inf], [1, 2, 1, 4, 2, 3]
FIRST, SECOND = [20, 20, 35, 40, 60, 80], [20, 40, 35, 60, 80, 80]  # the same rows, for layouts with a code

HOURS = np.array([2100, 3400, 4700, 5000, 640, 910, 1300, 1750, 180, 290, 410, 520])
CELSIUS = np.repeat([80, 100, 120], 4)
HEATED = br.Lifetimes(HOURS, HOURS < 5000)

PEAKS = br.Series.maxima([312, 188, 254, 421, 276, 230, 365, 198, 540, 289, 243, 331, 215, 268, 397])
LOWS = br.Series.minima([41, 35, 52, 28, 47, 38, 44, 19, 49, 33, 40, 56, 30, 43, 37])


def close(expected):
    """The peers' optimisers stop at about five digits."""
    return pytest.approx(expected, rel=1e-4)


PARAMETERS = {
    "SurPyval and reliability, alpha and beta": (LIVES, "weibull", {"scale": 82.70974, "shape": 1.827086}),
    "lifelines, lambda_ and rho_": (LIVES, "weibull", {"scale": 82.70977, "shape": 1.827087}),
    "survreg weibull": (LIVES, "weibull", {"mu": 4.415337, "sigma": 0.5473196, "scale": exp(4.415337)}),
    "SurPyval, reliability and survreg lognormal": (LIVES, "lognormal", {"mu": 4.159452, "sigma": 0.6953153}),
    "lifelines, mu_ and sigma_": (LIVES, "lognormal", {"mu": 4.159458, "sigma": 0.6953235}),
    "SciPy lognorm": (LIVES, "lognormal", {"mu": log(64.03641), "sigma": 0.6953147, "shape": 1 / 0.6953147}),
    "SurPyval and reliability log-logistic": (LIVES, "log-logistic", {"scale": 63.81774, "shape": 2.427829}),
    "lifelines, alpha_ and beta_": (LIVES, "log-logistic", {"scale": 63.81782, "shape": 2.427825}),
    "survreg loglogistic": (LIVES, "log-logistic", {"mu": 4.156031, "sigma": 0.4118907, "shape": 1 / 0.4118907}),
    "SciPy weibull_min": (LIVES, "weibull", {"scale": 82.70970, "shape": 1.827087}),
    "SciPy fisk": (LIVES, "log-logistic", {"scale": 63.81777, "shape": 2.427827}),
    "SciPy invweibull": (LIVES, "inverse-weibull", {"scale": 47.32435, "shape": 1.372357}),
    "SurPyval Gompertz": (LIVES, "gompertz", {"shape": 0.01758420, "rate": 0.005105783}),
    "SciPy gompertz": (LIVES, "gompertz", {"shape": 1 / 56.86921, "rate": 0.2903618 / 56.86921}),
    "SurPyval GumbelLEV": (LIVES, "gumbel", {"location": 53.90495, "scale": 32.66176}),
    "SurPyval CrowAMSAA": (br.Repairs(TIMES[:8]), "weibull", {"scale": 22.34695, "shape": 1.480905}),
    "reliability_growth": (br.Repairs(TIMES[:8]), "weibull", {"rate": 0.01004469, "shape": 1.480905}),
    # fgev was run with reltol=1e-14.
    "evd fgev": (PEAKS, "gev", {"location": 254.1470, "scale": 61.76545, "xi": 0.1814082}),
    "evd qgev": (PEAKS, "gev", {br.ReturnLevel(100): 698.0186}),
    "evd fgev(-x)": (LOWS, "gev", {"location": 43.10699, "scale": 8.865109, "xi": -0.2027830}),
    "evd fgev(shape=0), SciPy gumbel_r": (PEAKS, "gumbel", {"location": 260.4677, "scale": 67.40555}),
    "SciPy genextreme, whose c is -0.1814107": (PEAKS, "gev", {"location": 254.1466, "xi": 0.1814107}),
    "SurPyval sf and hf": (LIVES, "weibull", {br.Reliability(30): 0.8548933, br.Hazard(30): 0.009548266}),
    "SurPyval qf and mean": (LIVES, "weibull", {br.Quantile(0.1): 24.13509, br.MeanLife(): 73.50210}),
}


@pytest.mark.parametrize(("data", "family", "expected"), PARAMETERS.values(), ids=PARAMETERS)
def test_a_peers_parameters_are_ours(data, family, expected):
    fit = classical.mle(data, family)
    assert {quantity: fit.estimate(quantity) for quantity in expected} == close(expected)


SLOPES = {
    "survreg and lifelines, Arrhenius": (br.Arrhenius(CELSIUS), 0.7321248, 1 / 0.3288016),
    "SurPyval and reliability, a": (br.Arrhenius(CELSIUS + 273.15, kelvin=True), 8495.955 / 11604.518, 3.041348),
    "SurPyval, n": (br.PowerLaw(CELSIUS), -6.044256, 2.992431),
    "reliability, n": (br.PowerLaw(CELSIUS), -6.044477, 2.992460),
    "lifelines, whose rho_ is a log": (br.LogLinear(CELSIUS), -0.06102951, exp(1.120063)),
    "SurPyval WeibullAFT, whose coef_0 is 0.06102962": (br.LogLinear(CELSIUS), -0.06102962, 3.065043),
}


@pytest.mark.parametrize(("law", "slope", "shape"), SLOPES.values(), ids=SLOPES)
def test_a_peers_slope_is_ours(law, slope, shape):
    fit = classical.mle(br.Accelerated(HEATED, s=law), "weibull")
    assert (fit.estimate(br.Slope("s")), fit.estimate("shape")) == close((slope, shape))


def test_survregs_factor_is_the_log_of_a_ratio_of_lives():
    groups = {str(heat): br.Lifetimes(HOURS[heat == CELSIUS], HOURS[heat == CELSIUS] < 5000) for heat in (80, 100, 120)}
    fit = classical.mle(br.Groups(groups), "weibull")
    assert fit.estimate(br.Ratio(br.Quantile(0.1), "100", "80")) == close(exp(-1.252019))


# Weibull's scale and shape. Those with late entry are SurPyval's and lifelines', and the rest are survreg's.
RIGHT = exp(4.415337), 1 / 0.5473196
LEFT = exp(4.015786), 1 / 0.4080274
BETWEEN = exp(4.175766), 1 / 0.4808018
LATE = 68.75469, 1.409188

SAMPLES = {
    "entry": (br.Lifetimes(TIMES, FAILED, COUNTS, entry=ENTRY), LATE),
    "left": (br.Inspections(TIMES * FAILED, TIMES, COUNTS), LEFT),
    "interval": (br.Inspections(LOWER, UPPER, FOUND), BETWEEN),
}


@pytest.mark.parametrize(("data", "expected"), SAMPLES.values(), ids=SAMPLES)
def test_a_peers_censoring_is_ours(data, expected):
    fit = classical.mle(data, "weibull")
    assert (fit.scale, fit.shape) == close(expected)


FILES = [
    ("x,c,n", [TIMES, 1 - FAILED, COUNTS], {"failed_code": "0"}, RIGHT),
    ("x,c,n", [TIMES, FAILED - 1, COUNTS], {"failed_code": "0", "left_code": "-1"}, LEFT),
    ("xl,xr,n", [LOWER, UPPER, FOUND], {}, BETWEEN),
    ("xl,xr,c,n", [FIRST, SECOND, [-1, 2, 0, 2, 2, 1], FOUND], {}, BETWEEN),
    ("x,c,n,tl", [TIMES, 1 - FAILED, COUNTS, ENTRY], {"failed_code": "0"}, LATE),
    ("failures,right_censored", [[17, 29, 38, 38, 46, 55, 63, 78, 91], [60, 100, 100, 100] + [""] * 5], {}, RIGHT),
    ("category,time,quantity", [np.where(FAILED, "F", "C"), TIMES, COUNTS], {}, RIGHT),
    ("duration,event_observed,count", [TIMES, FAILED, COUNTS], {}, RIGHT),
    ("T,E,count", [TIMES, FAILED, COUNTS], {"failed_code": "1"}, RIGHT),
    ("duration,event_observed,count,entry", [TIMES, FAILED, COUNTS, ENTRY], {}, LATE),
    ("lower_bound,upper_bound,count", [LOWER, UPPER, FOUND], {}, BETWEEN),
    ("time,status,n", [TIMES, FAILED, COUNTS], {}, RIGHT),
    ("time,status,n", [TIMES, FAILED + 1, COUNTS], {"failed_code": "2"}, RIGHT),
    ("time,status,n", [TIMES, FAILED, COUNTS], {"left_code": "0"}, LEFT),
    ("time,time2,event,n", [FIRST, SECOND, [2, 3, 1, 3, 3, 0], FOUND], {}, BETWEEN),
    ("time,time2,n", [["NA", *LOWER[1:]], [*UPPER[:-1], "NA"], FOUND], {}, BETWEEN),
    ("start,stop,event,n", [ENTRY, TIMES, FAILED, COUNTS], {"entry_column": "start"}, LATE),
]


@pytest.mark.parametrize(("header", "columns", "options", "expected"), FILES, ids=[each[0] for each in FILES])
def test_a_peers_file_is_read_as_the_peer_means_it(header, columns, options, expected):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    fit = classical.mle(br.read(io.StringIO("\n".join([header, *rows])), **options), "weibull")
    assert (fit.scale, fit.shape) == close(expected)


INTERVALS = {
    "lifelines' summary": (LIVES, "weibull", "shape", "wald", (0.8120473, 2.842126)),
    "survreg's confint": (LIVES, "weibull", "mu", "wald", (log(57.77094), log(118.4142))),
    "evd's confint": (PEAKS, "gev", "xi", "wald", (-0.3692629, 0.7320793)),
    "SurPyval's param_cb, by lr": (LIVES, "weibull", "shape", "profile", (0.9698761, 3.008264)),
    "SurPyval's quantile_cb, by lr": (LIVES, "weibull", br.Quantile(0.1), "profile", (7.906272, 42.34386)),
}


@pytest.mark.parametrize(("data", "family", "quantity", "method", "expected"), INTERVALS.values(), ids=INTERVALS)
def test_a_peers_interval_can_be_matched(data, family, quantity, method, expected):
    assert tuple(classical.interval(data, family, quantity, method=method)) == close(expected)


def test_surpyvals_and_reliabilitys_default_is_walds_on_the_log():
    fit = classical.mle(LIVES, "weibull")
    factor = exp(fit.interval("shape", "wald").length / 2 / fit.shape)
    assert (fit.shape / factor, fit.shape * factor) == close((1.048302, 3.184429))


def test_the_estimates_with_no_family_are_the_peers():
    # At age 50, from SurPyval, lifelines and survfit; and at age 60, from SurPyval's Turnbull.
    assert classical.kaplan_meier(LIVES).reliability[3] == close(0.6153846)
    assert classical.kaplan_meier(SAMPLES["entry"][0]).reliability[3] == close(0.4373178)
    assert classical.turnbull(SAMPLES["interval"][0]).reliability[2] == close(0.3846154)
