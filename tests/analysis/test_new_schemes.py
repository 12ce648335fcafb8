"""A scheme that is written in one file works everywhere, and what cannot be done for it is refused with a reason.

The expected values come from each scheme's likelihood, written out here with SciPy's Weibull law.
"""

import json
import re
import runpy
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import bayes_records as br
import classical
from classical.model.samples import Brackets, Design, Observations, Sample, Units, unchecked

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
SHAPE, RATE = 2.0, 0.01
SHAPE_LAW, RATE_LAW = stats.gamma(8, scale=1 / 4), stats.gamma(2, scale=1 / 100)
PRIOR = br.ContinuousPrior(SHAPE_LAW, a=2, b=100)


class Rounds(Sample):
    """Units that enter at their own ages, and are inspected twice, five time units apart.

    `found` is the inspection that found each failed, or 3 if neither did.
    """

    scheme = "rounds"

    def __init__(self, entry, found):
        vars(self).update(values=np.array(entry, float), found=np.array(found, float))

    def _observations(self):
        failed = (self.found < 3).astype(float)
        upper = self.values + 5 * np.minimum(self.found, 2)
        return Observations(
            interval=Brackets(upper - 5, upper, failed, entry=self.values),
            right=Units(self.values + 10, 1 - failed, entry=self.values),
        )

    def plan(self):
        return RoundsDesign(tuple(self.values.tolist()))


@dataclass(frozen=True)
class RoundsDesign(Design):
    entry: tuple[float, ...]

    @property
    def size(self):
        return len(self.entry)

    def draw(self, family, shape, log_rate, rng, size):
        entry = np.tile(self.entry, (size, 1))
        hazards = [np.exp(family.log_hazard_to(entry.T + later, shape, log_rate)).T for later in (0, 5, 10)]
        at_failure = hazards[0] + rng.standard_exponential(entry.shape)
        return unchecked(Rounds, values=entry, found=1.0 + (at_failure > hazards[1]) + (at_failure > hazards[2]))

    def first(self, batch):
        return Rounds(batch.values[0], batch.found[0])


def weibull(shape, log_rate):
    return stats.weibull_min(shape, scale=np.exp(-log_rate / shape))


def current_status_chances(data, law):
    return np.where(data.failed == 1, law.cdf(data.values), law.sf(data.values))


def rounds_chances(data, law):
    lower = data.values + 5 * (data.found - 1)
    return (law.sf(lower) - np.where(data.found < 3, law.sf(lower + 5), 0)) / law.sf(data.values)


@pytest.fixture(scope="module", params=["current-status", "rounds"])
def trial(request, tmp_path_factory):
    """A sample of the scheme, and its log-likelihood. The first scheme is the manual's, as printed."""
    if request.param == "rounds":
        design, chances = RoundsDesign(tuple(np.linspace(4, 9, 60))), rounds_chances
    else:
        page = (Path(__file__).parents[2] / "docs" / "schemes.md").read_text(encoding="utf-8")
        script = tmp_path_factory.mktemp("scheme") / "current_status.py"
        script.write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
        design = runpy.run_path(str(script))["InspectOnce"](tuple(np.linspace(2, 20, 60)))
        chances = current_status_chances
    data = design.simulate("weibull", shape=SHAPE, rate=RATE, seed=1)

    def loglik(shape, log_rate):
        law = weibull(np.asarray(shape)[..., None], np.asarray(log_rate)[..., None])
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.log(chances(data, law)).sum(-1), nan=-np.inf)

    return data, loglik


def test_the_fit_and_its_interval(trial):
    data, loglik = trial
    best = optimize.minimize(lambda x: -loglik(*x), [2, -4.6], method="Nelder-Mead", tol=1e-9)
    fit = classical.mle(data, "weibull")
    assert (fit.shape, fit.log_rate, fit.loglik) == approx((*best.x, -best.fun), rel=1e-5)
    interval = classical.interval(data, "weibull", "shape")
    assert (interval.method, interval.exact, interval.notes[0].code) == ("profile", False, "approximate")
    for end in interval:
        at_end = optimize.minimize_scalar(lambda x, end=end: -loglik(end, x), (-2.3 * end - 0.5, -2.3 * end))
        assert 2 * (at_end.fun - best.fun) == approx(stats.chi2.ppf(0.95, 1), rel=1e-4)
    ranked = br.compare(data, ["weibull", "chen"], loo=False).table
    assert ranked.loc["weibull", "aic"] == approx(4 + 2 * best.fun)
    assert ranked["rank"].notna().all()


def test_the_posterior_and_its_prediction(trial):
    data, loglik = trial
    shape, log_rate = np.meshgrid(np.linspace(0.3, 4.5, 120), np.linspace(-12, -1, 160))
    weights = np.exp(loglik(shape, log_rate) + log_rate) * SHAPE_LAW.pdf(shape) * RATE_LAW.pdf(np.exp(log_rate))
    post = br.posterior(data, "weibull", PRIOR)
    assert post.estimate("shape") == approx(np.average(shape, weights=weights), rel=1e-4)
    assert post.predict_life().sf(8) == approx(np.average(weibull(shape, log_rate).sf(8), weights=weights), rel=1e-4)


@pytest.mark.slow
def test_a_study_keeps_its_level(trial):
    plan = trial[0].plan()
    options = {"shape": SHAPE, "rate": RATE, "quantities": ["shape"], "progress": False, "seed": 1}
    table = br.study(plan, "weibull", methods=["profile"], replications=300, **options).table
    assert table["coverage"].item() == approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 300))


def test_the_checks_need_only_the_rows_and_the_design(trial):
    data, _ = trial
    with pytest.raises(br.NoEstimate, match="Use turnbull") as refusal:
        classical.kaplan_meier(data)
    assert refusal.value.code == "wrong-scheme"
    estimate = classical.turnbull(data)
    assert (np.diff(estimate.reliability) < 0).all()
    assert classical.goodness_of_fit(data, "weibull", replications=199).pvalue > 0.01
    assert classical.goodness_of_fit(data, "weibull", shape=8, replications=199).pvalue < 0.01
    assert br.predictive_check(br.posterior(data, "weibull", PRIOR), draws=200).misfits == ()


def test_the_main_job_checks_the_fit(trial, tmp_path):
    data, _ = trial
    analysis = br.analyze(data, prior=PRIOR, mcmc=False)
    page = br.write_report(analysis, tmp_path).read_text(encoding="utf-8")
    results = json.loads((tmp_path / "results.json").read_text())
    failures = int(data.failed.sum() if data.scheme == "current-status" else np.sum(data.found < 3))
    assert f"{failures} failures among 60 units, with {60 - failures} still running" in page
    assert "Probability plot" in page
    assert results["family"] == "weibull" and list(results["answer"])[-1] == "mean_life"
    assert results["goodness_of_fit"] and results["predictive_check"]
    assert "Fit: not checked" not in str(analysis) and "wrong-scheme" not in results["warning_codes"]
    assert len(results["predictions"]) == 2
    assert results["sensitivity"]["sensitive"] and "under the matching prior" in results["sensitivity"]["sentence"]
    if data.scheme == "rounds":  # the true B10 life is 3.2, and no unit was watched before age 4
        assert results["answer"]["quantile(0.1)"]["beyond_data"]
