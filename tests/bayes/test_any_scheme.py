"""A scheme that says only what its units contribute gets a PyMC model and ArviZ's log-likelihood."""

import numpy as np
import pytest
from pytest import approx
from saved import saved_draws
from scipy import stats

import bayes_records as br
from classical.model.samples import Brackets, Observations, Sample, Units

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
PRIOR = br.ContinuousPrior(stats.lognorm(0.4, scale=1.5), 2, 3)
NEW = np.nan


class Mixed(Sample):
    scheme = "mixed"
    values = np.array([0.8, 1.3])

    def _observations(self):
        return Observations(
            exact=Units(self.values, entry=np.array([NEW, 0.4])),
            right=Units(np.array([2.0]), np.array([2.0])),
            left=Units(np.array([0.5])),
            interval=Brackets(np.array([1.0]), np.array([1.5]), np.array([2.0]), np.array([0.2])),
        )

    def plan(self):
        pytest.fail("Neither the model nor the log-likelihood needs a design.")


def terms_by_scipy(shape, rate):
    law = stats.weibull_min(shape, scale=rate ** (-1 / shape))
    between = np.log(law.cdf(1.5) - law.cdf(1.0)) - law.logsf(0.2)
    running = law.logsf(2.0)
    return np.stack(
        [law.logpdf(0.8), law.logpdf(1.3) - law.logsf(0.4), running, running, law.logcdf(0.5), between, between],
        axis=-1,
    )


def test_the_log_likelihood_has_every_unit_and_a_note_stands_for_the_replicates():
    tree = saved_draws(br.posterior(Mixed(), "weibull", br.MatchingPrior()), seed=0)
    expected = terms_by_scipy(tree["posterior"]["shape"].values, tree["posterior"]["rate"].values)
    assert tree["log_likelihood"]["observations"].values == approx(expected, rel=1e-6, abs=1e-9)
    assert set(tree.children) == {"posterior", "log_prior", "log_likelihood"}
    assert "replicated data are left out" in tree.attrs["note"]


@pytest.mark.xdist_group("pymc")
def test_the_pymc_model_has_the_same_likelihood():
    from bayes_records.sampling import backend, model

    built = model.build(br.posterior(Mixed(), "weibull", PRIOR))
    outputs = built.replace_rvs_by_values([built[name] for name in ("shape", "rate", "likelihood")])
    evaluate = backend.pytensor.function(built.value_vars, outputs, mode="FAST_COMPILE")
    for point in [(0.0, 0.0), (1.5, -2.0)]:
        shape, rate, loglik = evaluate(*point)
        assert loglik == approx(terms_by_scipy(shape, rate).sum())
