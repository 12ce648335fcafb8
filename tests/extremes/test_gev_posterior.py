"""The GEV's posterior, against brute force on SciPy's likelihood."""

import pickle
from functools import cache

import numpy as np
import pytest
from gev_oracle import KINDS, PEAKS, RECORDS, brute_force, loglik, sample
from pytest import approx
from scipy import stats

import bayes_records as br

CENTURY, P = br.ReturnLevel(100), np.array([0.025, 0.5, 0.975])
DEFAULT = stats.norm(0, 0.3).pdf
#: The brute force's own error in a probability.
ROUGH = 2e-3


@cache
def posterior(kind):
    return br.posterior(sample(kind), "gev")


def share_below(values, weights, ends):
    return [weights[values <= end].sum() for end in ends]


@pytest.mark.parametrize("kind", KINDS)
def test_quantiles_and_predictions_are_those_of_brute_force(kind):
    post, (law, weights) = posterior(kind), brute_force(kind, DEFAULT)
    c, location, scale = law.args
    for quantity, values in (
        (CENTURY, law.isf(0.01)),
        ("location", location),
        ("scale", scale),
        ("xi", -c),
        (br.Reliability(50), law.sf(50)),
        (br.ReturnPeriod(50), 1 / law.sf(50)),
    ):
        ends = post.quantile(quantity, P)
        assert share_below(values, weights, ends) == approx(P, abs=ROUGH), quantity
        assert post.cdf(quantity, ends) == approx(P, abs=5e-4), quantity
    assert post.estimate(br.Reliability(50)) == approx(weights @ law.sf(50), rel=5e-3)
    assert [weights @ law.cdf(x) for x in post.predict_life().quantile(P)] == approx(P, abs=ROUGH)
    assert post.chance_of_passing(80, 30) == approx(weights @ (1 - law.cdf(80) ** 30), abs=ROUGH)


def test_the_next_record_and_the_one_after():
    post, (law, weights) = posterior("dated"), brute_force("dated", DEFAULT)
    hazard = np.minimum(law.logsf(RECORDS[-1]) - law.logsf(75), 1e3)
    assert post.predict_record().sf(75) == approx(weights @ np.exp(-hazard), abs=ROUGH)
    assert post.predict_record(2).sf(75) == approx(weights @ (np.exp(-hazard) * (1 + hazard)), abs=ROUGH)
    assert post.predict_record().cdf(RECORDS[-1]) == 0


@pytest.mark.parametrize("kind", ["history", "bare"])
def test_minima_are_the_mirror_image(kind):
    lows = br.posterior(sample(kind, -1), "gev")
    assert -lows.quantile(br.ReturnLevel(100, "lower"), 1 - P) == approx(posterior(kind).quantile(CENTURY, P), rel=1e-4)
    assert lows.median(br.ReturnPeriod(-50, "lower")) == approx(posterior(kind).median(br.ReturnPeriod(50)), rel=1e-4)
    assert lows.chance_of_passing(-80, 30) == approx(posterior(kind).chance_of_passing(80, 30))


@pytest.mark.parametrize(
    ("xi", "density"),
    [
        ("floods", lambda xi: stats.beta(6, 9).pdf(0.5 - xi)),
        (stats.uniform(-1, 2), np.ones_like),
        (stats.uniform(-0.2, 0.5), stats.uniform(-0.2, 0.5).pdf),
        (stats.norm(0.1, 0.1), stats.norm(0.1, 0.1).pdf),
    ],
    ids=["floods", "flat", "narrow", "normal"],
)
def test_another_prior_on_xi_afresh_and_by_reweighing(xi, density):
    prior, (law, weights) = br.MatchingPrior(xi=xi), brute_force("series", density)
    for post in (br.posterior(sample("series"), "gev", prior), posterior("series").under(prior)):
        assert share_below(law.isf(0.01), weights, post.quantile(CENTURY, P)) == approx(P, abs=ROUGH)
        assert post.estimate("xi") == approx(weights @ -law.args[0], abs=ROUGH)


def test_reweighing_widens_the_nodes_where_the_new_prior_needs_it():
    narrow = br.posterior(sample("series"), "gev", br.MatchingPrior(xi=stats.uniform(0, 0.2)))
    law, weights = brute_force("series", DEFAULT)
    assert share_below(-law.args[0], weights, narrow.under(None).quantile("xi", P)) == approx(P, abs=ROUGH)


def test_means_and_risks_that_exist():
    post, (law, weights) = pickle.loads(pickle.dumps(posterior("series"))), brute_force("series", DEFAULT)
    level, scale = law.isf(0.01), law.args[2]
    assert post.estimate(CENTURY) == approx(weights @ level, rel=5e-3)
    assert post.risk("scale") == approx(weights @ (scale - weights @ scale) ** 2, rel=1e-2)
    assert post.estimate("scale", br.Linex(0.5)) == approx(-2 * np.log(weights @ np.exp(-0.5 * scale)), rel=5e-3)
    assert post.estimate("scale", br.GeneralEntropy(1)) == approx(1 / (weights @ (1 / scale)), rel=5e-3)
    lower, upper = post.interval(CENTURY, kind="hdi")
    assert np.diff(share_below(level, weights, (lower, upper))) == approx(0.95, abs=ROUGH)
    assert upper - lower < post.interval(CENTURY).length


@pytest.mark.parametrize(
    ("data", "quantity", "loss"),
    [
        (br.Series(PEAKS), br.MeanLife(), None),
        (br.Series(PEAKS), br.ReturnPeriod(PEAKS.max()), None),
        (br.Series(PEAKS), CENTURY, br.Linex(0.01)),
        (br.Series(PEAKS[:2]), CENTURY, None),
        (br.UpperRecords(RECORDS), CENTURY, None),
    ],
)
def test_means_that_do_not_exist_are_refused(data, quantity, loss):
    with pytest.raises(br.NoEstimate) as refusal:
        br.posterior(data, "gev").estimate(quantity, loss)
    assert refusal.value.code == "does-not-exist"


def test_three_values_give_a_level_its_mean():
    post = br.posterior(br.Series(PEAKS[:3]), "gev")
    assert post.median(CENTURY) < post.estimate(CENTURY) < post.quantile(CENTURY, 0.975)


def test_many_ties_at_the_minimum_leave_no_posterior():
    dry = br.Series([0] * 9 + [1, 2, 3, 5, 6, 9, 14, 20])  # (n - k) / (k - 1) is 1
    with pytest.raises(br.NoEstimate, match="9 values tie for the smallest") as refusal:
        br.posterior(dry, "gev")
    assert refusal.value.code == "improper-posterior"
    assert br.posterior(dry, "gev", br.MatchingPrior(xi=stats.uniform(-0.1, 0.2))).median(CENTURY) > 9


def test_data_that_pull_against_the_prior_are_warned_of():
    heavy = br.Series(stats.genextreme(-1.3).ppf((np.arange(60) + 0.5) / 60))
    with pytest.warns(br.InferenceWarning) as caught:
        br.posterior(heavy, "gev")
    assert [each.message.code for each in caught] == ["xi-conflict"]


@pytest.mark.parametrize("xi", ["flood", 0.1, stats.cauchy(), stats.poisson(1)])
def test_a_bad_belief_about_xi_is_refused(xi):
    with pytest.raises(br.DataError):
        br.MatchingPrior(xi=xi)


def test_only_the_gev_takes_a_belief_about_xi():
    with pytest.raises(br.DataError, match="Only the gev"):
        br.posterior(br.Series(PEAKS), "gumbel", br.MatchingPrior(xi="floods"))


@pytest.mark.parametrize("kind", ["series", "bare"])
def test_draws_follow_the_posterior_and_keep_the_data_inside(kind):
    drawn = posterior(kind).sample(5000)["posterior"]
    location, scale, xi = (drawn[name].values.ravel() for name in ("location", "scale", "xi"))
    law, weights = brute_force(kind, DEFAULT)
    ends = np.quantile(stats.genextreme.isf(0.01, -xi, location, scale), P)
    assert share_below(law.isf(0.01), weights, ends) == approx(P, abs=0.012)  # 3.4 errors of 20,000 draws
    assert np.isfinite(loglik(kind, location, scale, xi)).all()


@pytest.mark.xdist_group("pymc")
@pytest.mark.slow
def test_nuts_agrees_and_never_meets_the_end_point():
    draws = br.mcmc(sample("history", -1), "gev", seed=1, progress=False)
    assert draws.diagnostics.divergences == 0
    assert br.cross_check(br.posterior(sample("history", -1), "gev"), draws).agrees
    assert not br.cross_check(br.posterior(sample("series", -1), "gev"), draws).agrees
    location, scale, xi = (draws.idata["posterior"][name].values[0] for name in ("location", "scale", "xi"))
    total = draws.idata["log_likelihood"]["observations"].values[0].sum(-1)
    assert total == approx(loglik("history", -location, scale, xi))
    law, weights = brute_force("history", DEFAULT)
    assert -draws.estimate(br.ReturnLevel(100, "lower")) == approx(weights @ law.isf(0.01), rel=0.01)
