"""Failure modes against SciPy's laws and integrals."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import bayes_records as br
import classical

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")

TIMES = np.array([0.2, 1.1, 2.9, 6.0, 5.1, 5.6, 6.3, 6.9, 7.2, 7.5])
MODES = ["seal"] * 4 + ["wear"] * 5 + [None]
COUNTS = np.array([1] * 9 + [6])
DATA = br.Modes(TIMES, MODES, COUNTS)
PEERS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda shape, scale: stats.lognorm(1 / shape, scale=scale),
    "log-logistic": lambda shape, scale: stats.fisk(shape, scale=scale),
}


def mode_loglik(law, name):
    return COUNTS @ np.where(np.array(MODES) == name, law.logpdf(TIMES), law.logsf(TIMES))


@pytest.mark.parametrize("family", PEERS)
def test_the_system_at_the_fit(family):
    fit = classical.mle(DATA, family)
    seal, wear = (PEERS[family](*(fit.estimate(br.Given(q, name)) for q in ("shape", "scale"))) for name in DATA.names)
    assert fit.loglik == approx(mode_loglik(seal, "seal") + mode_loglik(wear, "wear")) and fit.parameters == 4

    def reliability(t):
        return seal.sf(t) * wear.sf(t)

    def by_seal(t):
        return integrate.quad(lambda x: seal.pdf(x) * wear.sf(x), 0, t)[0] / (1 - reliability(t))

    expected = {
        br.Reliability(5): reliability(5),
        br.Hazard(5): seal.pdf(5) / seal.sf(5) + wear.pdf(5) / wear.sf(5),
        br.Quantile(0.3): optimize.brentq(lambda t: reliability(t) - 0.7, 0.01, 20),
        br.MeanLife(): integrate.quad(reliability, 0, np.inf)[0],
        br.Share("seal", 6): by_seal(6),
        br.Share("wear"): 1 - by_seal(np.inf),
        br.Without(br.Quantile(0.1), "seal"): wear.ppf(0.1),
        br.Ratio(br.Quantile(0.1), "wear", "seal"): wear.ppf(0.1) / seal.ppf(0.1),
    }
    assert {quantity: fit.estimate(quantity) for quantity in expected} == approx(expected, rel=1e-5)
    assert "independent" in str(fit)


def test_the_profile_interval_of_the_systems_reliability():
    fit = classical.mle(DATA, "weibull")
    for end in fit.interval(br.Reliability(5)):

        def fall(p, end=end):  # in the two log shapes, and the log odds of the seal's share of the hazard at 5
            shapes, hazards = np.exp(p[:2]), -np.log(end) / (1 + np.exp([-p[2], p[2]]))
            laws = [
                stats.weibull_min(shape, scale=5 / hazard ** (1 / shape))
                for shape, hazard in zip(shapes, hazards, strict=True)
            ]
            return -mode_loglik(laws[0], "seal") - mode_loglik(laws[1], "wear")

        held = optimize.minimize(fall, [-0.3, 1.8, 1.5])
        assert 2 * (fit.loglik + held.fun) == approx(stats.chi2(1).ppf(0.95), abs=1e-3)


def test_at_known_shapes_the_systems_rate_is_the_sum_of_the_gammas():
    post = br.posterior(
        DATA, "weibull", {"seal": br.SolandPrior.known_shape(1, 2, 10), "wear": br.SolandPrior.known_shape(1, 1, 10)}
    )
    eta = 10 + COUNTS @ TIMES
    rate = stats.gamma(6 + 6, scale=1 / eta)
    assert rate.cdf(1 / np.array(tuple(post.interval(br.MeanLife())))) == approx([0.975, 0.025], abs=0.004)
    assert stats.beta(6, 6).cdf(tuple(post.interval(br.Share("seal", 3)))) == approx([0.025, 0.975], abs=0.004)
    assert post.estimate(br.Reliability(4)) == approx((eta / (eta + 4)) ** 12, rel=0.004)
    assert post.estimate(br.Given("rate", "wear")) == approx(6 / eta)
    life = post.predict_life()
    assert (eta / (eta + life.median())) ** 12 == approx(0.5, abs=0.003) and life.cdf(life.median()) == approx(0.5)
    assert post.predict_periods(2).expected.sum() == approx(6 * (1 - (eta / (eta + 2)) ** 12), rel=0.01)


def test_the_modes_share_the_matching_priors_half_event():
    """Beliefs that pin each shape at 1 make the rates gamma, each with a quarter of its κ added, and not a half."""
    post = br.posterior(DATA, "weibull", br.MatchingPrior(br.shape_between(0.9999, 1.0001)))
    kappas = sum(post.given(name).prior.kappa for name in DATA.names)
    rate = stats.gamma(9 + kappas / 4, scale=1 / (COUNTS @ TIMES))
    assert rate.cdf(post.median(br.Hazard(3))) == approx(0.5, abs=0.012)


def test_a_mode_with_too_few_failures_has_a_way_out():
    data = br.Modes([*TIMES, 8], [*MODES, "<b>rust"], [*COUNTS, 1])
    for call in (classical.mle, br.posterior):
        with pytest.raises(br.NoEstimate, match=r"Mode '<b>rust' has 1 failure.*kindred mode"):
            call(data, "weibull")
    own = classical.interval(br.Lifetimes([*TIMES, 8], np.arange(11) < 4, [*COUNTS, 1]), "weibull", "shape")
    assert tuple(classical.interval(data, "weibull", br.Given("shape", "seal"))) == approx(tuple(own))
    post = br.posterior(data, "weibull", {"<b>rust": br.MatchingPrior(br.shape_between(1, 4))})
    assert 0 < post.median(br.Share("<b>rust", 7)) < 0.2


def test_what_marks_a_running_unit_and_what_is_refused():
    for running in (None, np.nan, pd.NA):
        data = br.Modes([1, 2, 3], [np.int64(7), running, 0])
        assert (data.names, data.events) == ((7, 0), 2)
    with pytest.raises(br.DataError, match="Position 2: '' is not a mode"):
        br.Modes([1, 2], ["a", ""])
    with pytest.raises(br.DataError, match="Inspected failures do not part"):
        br.Modes(br.Inspections([1], [2]), ["a"])
    with pytest.raises(br.DataError, match=r"Given\('shape', 'seal'\)"):
        classical.mle(DATA, "weibull").estimate("shape")


def test_a_design_gives_each_mode_its_own_law():
    design = br.Modes.design(6000, {"early": (0.5, 1), "late": (2, 3)}, end=0.8)
    fit = classical.mle(design.simulate("weibull", shape=1.5, rate=0.4, seed=0), "weibull")
    found = [fit.estimate(br.Given(each, name)) for name in ("early", "late") for each in ("shape", "rate")]
    assert found == approx([0.75, 0.4, 3, 1.2], rel=0.08)
