"""The likelihood is the sum of the textbook's terms, for every kind of unit and every family."""

from functools import cache

import numpy as np
import pytest
from oracle import TEXTBOOK
from pytest import approx
from scipy import optimize, stats

import bayes_records as br
import classical
from classical.fitting.condensed import condensed
from classical.model.likelihood import ClosedFormLikelihood, GeneralLikelihood, Pointwise, likelihood_of
from classical.model.samples.observations import Brackets, Observations, Units

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
NEW = np.nan


class Stated(br.Sample):
    """A sample that is given by its observations."""

    scheme = "stated"

    def __init__(self, **kinds):
        vars(self).update(seen=Observations(**kinds), values=np.ones(1))

    def _observations(self):
        return self.seen

    def plan(self):
        raise NotImplementedError


def units(*columns):
    return Units(*map(np.array, columns))


EXACT = units([0.5, 0.9, 1.2, 1.5], [1.0, 2, 1, 2], [NEW, 0.3, NEW, 1.0])
RIGHT = units([0.8, 1.7], [3.0, 2], [0.2, NEW])
LEFT = units([0.6, 1.0], [1.0, 2])
INTERVAL = Brackets(*map(np.array, ([0.7, 1.1], [1.1, 1.9], [2.0, 1], [NEW, 0.9])))
SAMPLES = {
    "late entry": Stated(exact=EXACT, right=RIGHT),
    "left": Stated(exact=EXACT._replace(entry=None), left=LEFT),
    "no known time": Stated(right=RIGHT._replace(entry=None), left=units([0.6]), interval=INTERVAL),
    "everything": Stated(exact=EXACT, right=RIGHT, left=LEFT, interval=INTERVAL),
}


@np.errstate(all="ignore")
def textbook(sample, family, shape, rate):
    """The log-likelihood, and the summed cumulative hazard."""

    @cache
    def R(t):
        return 1.0 if np.isnan(t) else np.exp(TEXTBOOK[family](t, shape, rate)[0])

    seen, loglik, hazard = sample.seen, 0.0, 0.0
    chances = {"exact": lambda t: np.exp(TEXTBOOK[family](t, shape, rate)[1]), "right": R, "left": lambda t: 1 - R(t)}
    rows = [
        (chance(t), t, count, entry)
        for kind, chance in chances.items()
        if (each := getattr(seen, kind))
        for t, count, entry in zip(each.values, each.sizes, each.starts, strict=True)
    ]
    rows += [(R(a) - R(b), b, count, entry) for a, b, count, entry in zip(*seen.interval or (), strict=True)]
    for chance, last, count, entry in rows:
        loglik = loglik + count * np.log(chance / R(entry))
        hazard = hazard + count * np.log(R(entry) / R(last))
    return loglik, hazard


@pytest.mark.parametrize("family", TEXTBOOK)
@pytest.mark.parametrize("name", SAMPLES)
def test_the_profile_and_the_pointwise_terms_are_the_textbooks(name, family):
    sample = SAMPLES[name]
    with np.errstate(all="ignore"):
        loglik, log_rate, information = likelihood_of(sample, family).profile(np.float64(1.4))
    (below, at, above), (_, hazard, _) = textbook(sample, family, 1.4, np.exp(log_rate + np.array([-1e-3, 0, 1e-3])))
    assert loglik == approx(at, rel=1e-10) and above == approx(below, abs=1e-7)
    assert information == approx((2 * at - above - below) / 1e-6, rel=1e-5)
    each = Pointwise(sample, br.FAMILIES[family])
    assert each.counts @ each.terms(1.4, log_rate) == approx(at, rel=1e-10)
    assert np.exp(each.log_total_hazard(1.4, log_rate)) == approx(hazard, rel=1e-10)


@pytest.mark.parametrize(
    ("name", "closed"),
    [
        ("late entry", {"chen", "weibull", "gompertz", "burr12"}),
        ("left", {"inverse-weibull", "gumbel"}),
        ("everything", set()),
    ],
)
def test_the_closed_form_is_taken_exactly_where_it_exists(name, closed):
    assert {each for each in TEXTBOOK if isinstance(likelihood_of(SAMPLES[name], each), ClosedFormLikelihood)} == closed


@pytest.mark.parametrize("family", ["weibull", "inverse-weibull", "chen"])
@pytest.mark.parametrize("name", SAMPLES)
def test_the_maximum(name, family):
    fit = classical.mle(SAMPLES[name], family)
    steps = np.array([-1e-4, 0, 1e-4])
    around = textbook(SAMPLES[name], family, fit.shape * np.exp(steps[:, None]), np.exp(fit.log_rate + steps))[0]
    assert around[1, 1] == around.max() == approx(fit.loglik, rel=1e-10)
    assert (around[0, 1], around[1, 0]) == approx((around[2, 1], around[1, 2]), abs=1e-10)


@pytest.mark.parametrize("name", ["late entry", "everything"])
def test_the_matching_posterior(name):
    sample, shape, rate = SAMPLES[name], np.exp(np.arange(-4, 2.5, 0.05))[:, None], np.exp(np.arange(-9, 4, 0.05))
    fit = classical.mle(sample, "weibull")
    met = fit.rate * (3 * (0.8**fit.shape - 0.2**fit.shape) + 2 * 1.7**fit.shape)
    kappa = met / textbook(sample, "weibull", fit.shape, fit.rate)[1]
    loglik, hazard = textbook(sample, "weibull", shape, rate)
    mass = np.nan_to_num(np.exp(loglik) * (shape * np.sqrt(np.where(hazard < np.inf, hazard, 0))) ** kappa / shape)
    post = br.posterior(sample, "weibull", br.MatchingPrior())
    assert (post.prior.kappa, post.estimate("shape")) == approx((kappa, (mass * shape).sum() / mass.sum()), rel=1e-4)


def test_a_failed_units_hazard_that_overflows_leaves_no_hole_in_the_matching_posterior():
    """The oldest units all failed, so far out in the rate their hazard overflows before the likelihood does."""
    ages, failed = np.array([2.0, 4, 7, 10, 14, 20]), np.array([0.0, 2, 4, 7, 10, 10])
    sample = Stated(left=Units(ages[1:], failed[1:]), right=Units(ages[:4], 10 - failed[:4]))
    belief, shape, rate = (
        br.shape_between(1, 4),
        np.exp(np.arange(-1.5, 2.5, 0.03))[:, None],
        np.exp(np.arange(-20, 1, 0.05)),
    )
    post = br.posterior(sample, "weibull", br.MatchingPrior(belief))
    hazard = sum(10 * rate * age**shape for age in ages)
    mass = (
        np.exp(textbook(sample, "weibull", shape, rate)[0])
        * hazard ** (post.prior.kappa / 2)
        * belief.pdf(shape)
        * shape
    )
    assert post.estimate("shape") == approx((mass * shape).sum() / mass.sum(), rel=1e-7)


def test_when_every_unit_entered_late_the_improper_posterior_is_not_hidden_by_cancellation():
    late = Stated(exact=units([27.0, 49, 26, 28], [1.0] * 4, [22.0, 45, 21, 19]), right=units([35.0], [2.0], [23.0]))
    with pytest.raises(br.NoEstimate) as refusal:
        br.posterior(late, "weibull")
    assert refusal.value.code == "improper-posterior"


def large_sample(rows, share_failed):
    rng = np.random.default_rng(rows)
    lives, stops = stats.invweibull(1.5, scale=100).rvs(rows, rng), rng.uniform(0, 500 * share_failed, rows)
    return br.Lifetimes(np.minimum(lives, stops), lives < stops)


@pytest.mark.parametrize("family", ["inverse-weibull", "gumbel"])
@pytest.mark.parametrize(("rows", "share_failed"), [(300, 0.6), (5000, 0.1), (20_000, 0.6)])
def test_a_few_gauss_rows_give_a_large_samples_likelihood(rows, share_failed, family):
    """Also between and beyond the shapes at which the rules were checked, out to those that decide existence."""
    data = large_sample(rows, share_failed)
    true, short = likelihood_of(data, family), condensed(likelihood_of(data, family))
    assert isinstance(short, GeneralLikelihood) and sum(len(each.rows.z) for each in short.contributions) < 300
    near, far = (classical.mle(data, family).shape * np.array(x) for x in ([0.01, 0.8, 1.1, 1.3], [3.3, 50, 1e4, 1e12]))
    with np.errstate(all="ignore"):
        assert short.profile(near).loglik == approx(true.profile(near).loglik, rel=1e-13, abs=1e-8)
        # Out there the density is nil, and only the rate of its decay is read.
        assert short.profile(far).loglik == approx(true.profile(far).loglik, rel=1e-6)


def test_a_posterior_with_no_closed_form_on_many_rows():
    data = large_sample(6000, 0.3)
    fit, z = classical.mle(data, "inverse-weibull"), np.linspace(-7, 7, 21)
    shape, across = (
        fit.shape + z[:, None] * fit.log_covariance[0, 0] ** 0.5,
        z / fit.information[1, 1] ** 0.5 / fit.rate,
    )
    log_rate = fit.log_rate + (shape - fit.shape) * fit.log_covariance[0, 1] / fit.log_covariance[0, 0] + across
    y = np.exp(log_rate) * data.times[:, None, None] ** -shape
    failed = data.failed[:, None, None]
    loglik = np.where(failed, np.log(shape * y) - y, np.log(-np.expm1(-y))).sum(0)
    mass = np.exp(loglik - loglik.max()) / shape**2
    expected = [(mass * value).sum() / mass.sum() for value in (shape, -np.expm1(-np.exp(log_rate) * 300.0**-shape))]
    post = br.posterior(data, "inverse-weibull")
    assert [post.estimate("shape"), post.estimate(br.Reliability(300))] == approx(expected, rel=1e-8)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
@pytest.mark.parametrize("survivors", [1, 1000, 10**9])
def test_newtons_ascent_does_not_depend_on_the_unit_or_need_a_good_start(survivors, unit):
    times = np.array([3.0, 7, 8, 20, 45])
    data = br.Lifetimes(unit * np.append(times, 50), [1] * 5 + [0], [1] * 5 + [survivors])

    def scores(p):
        shape, y = np.exp(p[0]), np.exp(p[1]) * (times / 50) ** -np.exp(p[0])
        in_shape = 5 - shape * ((1 - y) * np.log(times / 50)).sum()
        return in_shape, (1 - y).sum() + survivors * np.exp(p[1]) / np.expm1(np.exp(p[1]))

    expected = np.exp(optimize.fsolve(scores, [-1, np.log(np.log(1 + survivors / 5))], xtol=1e-12)[0])
    assert classical.mle(data, "inverse-weibull").shape == approx(expected, rel=1e-6)
