"""What is computed once and kept: a posterior's counterpart, a fitted matching prior, a refusal, and a fit."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import bayes_records as br
import classical
from bayes_records.inference.posteriors import grid_and_continuous
from classical.exact import best
from classical.model.quantities import NAMED

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
RAIN = br.example("rainfall")
FLEET = br.Lifetimes([420, 710, 880, 1000], failed=[1, 1, 1, 0], counts=[1, 1, 1, 97])


@pytest.mark.parametrize("prior", [None, br.SolandPrior([0.3, 0.4, 0.5], 1, 10)])
def test_a_posteriors_counterpart_is_computed_once_and_pickles(prior):
    post = br.posterior(RAIN, "chen", prior)
    grid, continuous = grid_and_continuous(post)
    assert post is (continuous if prior is None else grid)
    assert grid.prior.grid is not None and continuous.prior.grid is None
    assert grid_and_continuous(post) == grid_and_continuous(grid) == (grid, continuous)
    restored = grid_and_continuous(pickle.loads(pickle.dumps(post)))
    assert [each.median("shape") for each in restored] == [grid.median("shape"), continuous.median("shape")]


def test_a_matching_prior_is_fitted_again_only_for_other_data_or_another_family():
    fitted = br.posterior(FLEET, "weibull", br.MatchingPrior()).prior
    assert br.posterior(FLEET, "weibull", fitted).prior is fitted
    assert br.posterior(RAIN, "weibull", fitted).prior.kappa == 0  # no clock ends records
    assert br.posterior(FLEET, "gumbel", fitted).prior.kappa != fitted.kappa
    assert b"Lifetimes" not in pickle.dumps(fitted)


def test_a_refusal_keeps_its_class_and_code_when_asked_again():
    # The rate's posterior is Gamma(5, 10), which has no E[exp(20·rate)].
    post = br.posterior(br.Lifetimes([1, 2, 3]), "weibull", br.SolandPrior.known_shape(1, a=2, b=4))
    for _ in range(2):
        with pytest.raises(br.NoEstimate) as refusal:
            post.estimate("rate", br.Linex(-20))
        assert (type(refusal.value), refusal.value.code) == (br.NoEstimate, "does-not-exist")


def test_an_interval_from_a_fit_keeps_its_known_shape():
    # At shape 1, 2·rate·(total time) is χ²(2m).
    fit = classical.mle(br.Lifetimes([1, 2, 3]), "weibull", shape=1)
    found = best.interval_from_fit(fit, NAMED["rate"], best.Choice("auto", 0.9, None, 0))
    assert found.exact and tuple(found) == approx(stats.chi2.ppf([0.05, 0.95], 6) / 12)


def test_an_interval_from_a_fit_falls_back_on_that_fit_and_gives_the_cause_alone(monkeypatch):
    fit = classical.mle(FLEET, "weibull")
    with pytest.raises(br.NoEstimate, match="Use the profile likelihood") as refusal:
        classical.interval(FLEET, "weibull", "shape", method="generalised")
    assert pickle.loads(pickle.dumps(refusal.value)).code == "no-pivot"
    monkeypatch.setattr(best, "mle", lambda *_, **__: pytest.fail("fitted again"))
    found = best.interval_from_fit(fit, NAMED["shape"], best.Choice("auto", 0.95, None, 0))
    (note,) = found.notes
    assert (found.method, note.code) == ("profile", "approximate")
    assert note.startswith("Lifetimes have exact pivots only") and "Use the profile" not in note


def test_a_large_sample_is_condensed_without_loss_at_shapes_far_from_its_fit():
    times = stats.invweibull(2).rvs(300, random_state=np.random.default_rng(1))
    failed = times < 2
    times = np.minimum(times, 2)
    for shape in (0.3, 2, 6):
        post = br.posterior(br.Lifetimes(times, failed), "inverse-weibull", br.SolandPrior.known_shape(shape, 2, 1))
        log_rates = post.median("log_rate") + np.linspace(-1, 1, 401)
        law = stats.invweibull(shape, scale=np.exp(log_rates / shape)[:, None])
        log_joint = np.where(failed, law.logpdf(times), law.logsf(times)).sum(1)
        log_joint += stats.gamma(2).logpdf(np.exp(log_rates)) + log_rates
        assert post.log_evidence == approx(special.logsumexp(log_joint) + np.log(0.005), abs=1e-6)
