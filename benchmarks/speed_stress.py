"""The speed of an accelerated test's fit and posterior. `speed.py` runs it too."""

import sys
import warnings
from functools import partial

import numpy as np
import surpyval
from reliability.ALT_fitters import Fit_Weibull_Exponential
from timing import fresh, in_turn, row, seconds

import bayes_records as br
import classical

#: 165 units at four temperatures for 5,000 hours, as in the test of Device A. The lives are simulated.
_LEVELS = [br.Lifetimes.design(units, end=5000) for units in (30, 100, 20, 15)]
_DESIGN = br.Accelerated.design(_LEVELS, slopes={"heat": 0.63}, heat=br.Arrhenius([10, 40, 60, 80]))
DATA = _DESIGN.simulate("weibull", shape=1.4, rate=3.1e5**-1.4, seed=1)
FAILED, COUNTS, CELSIUS = DATA.sample.failed, DATA.sample.counts.astype(int), DATA.stresses["heat"].values
KELVIN_PER_EV = 11604.518
AT_USE = br.Given(br.Quantile(0.1), {"heat": 10})


def sample() -> br.Accelerated:
    return br.Accelerated(br.Lifetimes(fresh(DATA.sample.times), FAILED, COUNTS), heat=br.Arrhenius(CELSIUS))


def ours() -> tuple[float, float]:
    fit = classical.mle(sample(), "weibull")
    return fit.shape, fit.estimate(br.Slope("heat"))


def by_surpyval() -> tuple[float, float]:
    """Its covariates speed life up, so the sign is turned. They are centred, which its optimiser needs."""
    terms = KELVIN_PER_EV / (CELSIUS + 273.15)
    rows = {"x": fresh(DATA.sample.times), "c": (~FAILED).astype(int), "n": COUNTS}
    _, shape, slope = surpyval.WeibullAFT.fit(Z=(terms - terms.mean())[:, None], **rows).params
    return shape, -slope


def by_reliability() -> float:
    """Its log-likelihood. Its search can stop short of the maximum, so its estimates are not compared."""
    times, failed, kelvin = (np.repeat(each, COUNTS) for each in (fresh(DATA.sample.times), FAILED, CELSIUS + 273.15))
    silent = {"show_probability_plot": False, "show_life_stress_plot": False, "print_results": False}
    fit = Fit_Weibull_Exponential(times[failed], kelvin[failed], times[~failed], kelvin[~failed], **silent)
    return fit.loglik


def posterior() -> br.Interval:
    return br.posterior(sample(), "weibull", br.MatchingPrior()).interval(AT_USE)


def stress_rows() -> list[bool]:
    peers = {"SurPyval": by_surpyval, "reliability": by_reliability}
    np.testing.assert_allclose(by_surpyval(), ours(), rtol=1e-3)
    shortfall = classical.mle(DATA, "weibull").loglik - by_reliability()
    if shortfall < -1e-4:
        raise SystemExit("reliability finds a higher likelihood.")
    print(f"<!-- reliability's log-likelihood is {shortfall:.2f} below the maximum -->")
    nuts = partial(br.mcmc, DATA, "weibull", br.MatchingPrior(), seed=1, progress=False)
    if not br.cross_check(br.posterior(DATA, "weibull", br.MatchingPrior()), nuts()).agrees:
        raise SystemExit("PyMC does not agree with the lattice.")
    posterior()
    print("\n| job | Weibull | against | ratio | floor |\n|---|--:|---|--:|--:|")
    own, *theirs = in_turn(ours, *peers.values())
    fastest = min(zip(peers, theirs, strict=True), key=lambda item: item[1])
    one = ("weibull",)
    return [
        row("MLE, one stress", {"weibull": own}, *fastest, 15, one),
        row("its posterior and one interval", {"weibull": seconds(posterior)}, "warm PyMC", seconds(nuts), 10, one),
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.exit(not all(stress_rows()))
