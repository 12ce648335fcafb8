"""The matching prior, against its definition integrated by brute force."""

from functools import cache

import numpy as np
import pytest
from oracle import PAIRS, SAMPLES, TEXTBOOK, loglik, maximum, within_error
from pytest import approx
from saved import saved_draws
from scipy import integrate, stats

import bayes_records as br

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
MATCHING, BELIEF = br.MatchingPrior(), br.shape_between(1.5, 3)
FLEET = br.Lifetimes([420, 710, 880, 600, 1000], [1, 1, 1, 0, 0], [1, 1, 1, 40, 57])
#: Each exposure of the two samples that the clock ended: its age, its units, and whether the clock stopped it.
EXPOSURES = {
    "censored": [(1.6, 2, False), (0.5, 1, False), (0.8, 3, True), (1.1, 2, False), (2.0, 1, True)],
    "repairs": [(2.2, 1, True), (1.6, 1, False), (0.8, 1, True)],
}


@np.errstate(all="ignore")
def total_hazard(rows, family, shape, rate):
    return sum(-units * TEXTBOOK[family](age, shape, rate)[0] for age, units, _ in rows)


@cache
@np.errstate(all="ignore")
def on_a_grid(scheme, family):
    """κ, and a grid even in (log shape, log rate) with the likelihood, the summed hazard and R(1.2) on it."""
    data, rows = SAMPLES[scheme], EXPOSURES[scheme]
    best = maximum(data, family)[:2]
    kappa = total_hazard([row for row in rows if row[2]], family, *best) / total_hazard(rows, family, *best)
    shape, rate = (
        np.exp(np.arange(-16 if family == "gompertz" else -5, 3.5, 0.07))[:, None],
        np.exp(np.arange(-22, 20, 0.1)),
    )
    reliability = np.nan_to_num(np.exp(TEXTBOOK[family](1.2, shape, rate)[0]))
    return kappa, shape, np.exp(loglik(data, family, shape, rate)), total_hazard(rows, family, shape, rate), reliability


@np.errstate(all="ignore")
def brute_force(scheme, family, belief=None, power=1):
    """κ, the means of the shape and of R(1.2), and the shapes with their masses, by the trapezoid rule."""
    kappa, shape, likelihood, hazard, reliability = on_a_grid(scheme, family)
    if belief is not None:
        weight = belief.pdf(shape)
    elif family == "gompertz":
        weight = (shape**2 + 12 / max(EXPOSURES[scheme])[0] ** 2) ** (-kappa / 2)
    else:
        weight = shape ** (kappa - 2)
    mass = likelihood * (weight * shape * hazard ** (kappa / 2)) ** power
    mass = np.where(np.isfinite(mass), mass, 0)
    return kappa, (mass * shape).sum() / mass.sum(), (mass * reliability).sum() / mass.sum(), shape.ravel(), mass.sum(1)


@pytest.mark.parametrize("belief", [None, BELIEF], ids=["vague", "belief"])
@pytest.mark.parametrize(("family", "scheme"), [pair for pair in PAIRS if pair[1] in EXPOSURES])
def test_the_posterior_is_the_definitions(family, scheme, belief):
    post = br.posterior(SAMPLES[scheme], family, br.MatchingPrior(shape=belief))
    expected = brute_force(scheme, family, belief)[:3]
    for source in (post, post.on_grid(200)):
        found = post.prior.kappa, source.estimate("shape"), source.estimate(br.Reliability(1.2))
        assert found == approx(expected, rel=2e-5 if source is post else 3e-4)


@pytest.mark.parametrize("family", ["weibull", "inverse-weibull"])
def test_power_scaling_raises_the_factor_of_the_hazard_too(family):
    *_, shapes, mass = brute_force("censored", family, power=2)
    median = np.exp(np.interp(0.5, (np.cumsum(mass) - mass / 2) / mass.sum(), np.log(shapes)))
    post = br.posterior(SAMPLES["censored"], family, MATCHING)
    table = br.power_scaling(post, quantities=["shape", br.Reliability(1.2)], powers=[2], components=["prior"]).table
    once, _, twice, reliability = table["estimate"]
    assert twice == approx(median, rel=1e-3) and twice != approx(once, rel=1e-2)
    if family == "weibull":  # given the shape, rate·T is Gamma(m + κ)
        ages, units, _ = np.array(EXPOSURES["censored"]).T
        exposure = -np.log(reliability) * (units * (ages / 1.2) ** shapes[:, None]).sum(1)
        assert mass @ stats.gamma(5 + post.prior.kappa).sf(exposure) / mass.sum() == approx(0.5, abs=1e-5)


@pytest.mark.parametrize(
    "data",
    [
        SAMPLES["upper"],
        SAMPLES["lower"],
        SAMPLES["progressive"],
        br.Series([0.8, 1.9, 0.4, 1.2]),
        br.Lifetimes([0.5, 0.9, 1.4, 1.4], [1, 1, 1, 0], [1, 1, 1, 7]),
        br.Repairs([0.6, 1.4, 1.9, 0.9, 1.6], list("aaabb")),
    ],
    ids=lambda data: data.scheme,
)
@pytest.mark.parametrize("family", ["weibull", "gompertz", "inverse-weibull"])
def test_nothing_changes_where_an_event_ends_the_experiment(data, family):
    matching, default = (br.posterior(data, family, prior) for prior in (MATCHING, None))
    assert matching.prior.kappa == 0 and not matching.notes and not default.notes
    assert list(matching.interval(br.Quantile(0.1))) == approx(list(default.interval(br.Quantile(0.1))), rel=1e-9)


def test_repairs_watched_to_one_age_get_the_exact_interval():
    times = np.array([0.6, 1.4, 1.9, 0.9, 1.6])
    post = br.posterior(br.Repairs(times, list("aaabb"), end=2.2), "weibull", MATCHING)
    exact = stats.chi2(10).ppf([0.025, 0.975]) / (2 * np.log(2.2 / times).sum())
    assert post.prior.kappa == 1 and list(post.interval("shape")) == approx(exact, rel=1e-7)


@pytest.mark.parametrize("family", ["weibull", "chen", "inverse-weibull", "gumbel"])
def test_with_no_failure_a_belief_about_the_shape_is_enough(family):
    """All units have one age, so the hazard to that age has one law at every shape."""
    data = br.Lifetimes([1.5], [0], [10])
    post = br.posterior(data, family, br.MatchingPrior(shape=BELIEF))
    assert post.prior.kappa == 1 and list(post.interval("shape")) == approx([1.5, 3], rel=1e-6)

    def density(hazard):  # per unit of one unit's hazard, from a prior that is flat in the log rate
        log_rate_slope = (
            1 / hazard if family in ("weibull", "chen") else 1 / (np.expm1(hazard) * -np.log(-np.expm1(-hazard)))
        )
        return np.sqrt(hazard) * np.exp(-10 * hazard) * log_rate_slope

    below, above = (integrate.quad(density, *ends)[0] for ends in ((0, 0.05), (0.05, 10)))
    assert post.cdf(br.Reliability(1.5), np.exp(-0.05)) == approx(above / (below + above), rel=1e-6)
    with pytest.raises(br.NoEstimate, match=r"no failure.*belief about the shape"):
        br.posterior(data, family, MATCHING)


def test_with_no_mle_kappa_is_taken_at_the_beliefs_median():
    data = br.Lifetimes([310, 520, 905], [0, 0, 1])
    hazards = data.times ** BELIEF.median()
    assert br.posterior(data, "weibull", br.MatchingPrior(BELIEF)).prior.kappa == approx(1 - hazards[2] / hazards.sum())
    with pytest.raises(br.NoEstimate, match="largest time"):
        br.posterior(data, "weibull", MATCHING)


def test_burr_above_one_takes_kappa_at_its_pareto_limit_and_no_factor_of_the_shape():
    post, logs = br.posterior(FLEET, "burr12", MATCHING), FLEET.counts * np.log(FLEET.times)
    assert post.prior.kappa == approx(logs[3:].sum() / logs.sum())
    assert post.median("shape") == approx(br.posterior(FLEET, "burr12").median("shape"), rel=1e-7)


def test_gompertz_at_its_boundary_is_answered_and_says_that_its_level_is_in_doubt():
    early = br.Lifetimes([1, 2, 30, 200], [1, 1, 1, 0], [1, 1, 1, 30])
    with pytest.warns(br.InferenceWarning, match="cannot fall below 0"):
        assert br.posterior(early, "gompertz", MATCHING).prior.kappa == approx(6000 / 6033)
    late = br.Lifetimes([*np.linspace(170, 199, 12), 200], [1] * 12 + [0], [1] * 12 + [30])
    assert not br.posterior(late, "gompertz", MATCHING).notes


def test_the_default_prior_names_the_better_one_without_raising_a_warning(recwarn):
    assert "MatchingPrior" in br.posterior(FLEET, "weibull").notes[0] and not recwarn.list


def test_a_belief_that_the_data_contradict_is_a_conflict():
    data = br.Lifetimes(stats.weibull_min(0.6).ppf((np.arange(30) + 0.5) / 30))
    assert "conflict" in br.posterior(data, "weibull", br.MatchingPrior(BELIEF)).notes[0]
    assert not br.posterior(data, "weibull", br.MatchingPrior(br.shape_between(0.4, 1))).notes


def test_it_is_improper_and_fits_itself_to_each_sample():
    post = br.posterior(FLEET, "weibull", br.MatchingPrior(BELIEF))
    with pytest.raises(br.NoEstimate, match="improper"):
        _ = post.log_evidence
    with pytest.raises(br.DataError, match="improper"):
        br.prior_predictive(post.prior, "weibull", br.UpperRecords.design(3))
    assert MATCHING.kappa is None and br.posterior(SAMPLES["upper"], "weibull", post.prior).prior.kappa == 0
    with pytest.raises(br.DataError, match="must be positive"):
        br.MatchingPrior(stats.norm(2, 1))


@pytest.mark.parametrize("family", ["weibull", "inverse-weibull"])
def test_a_sweep_mixes_it_with_other_priors(family):
    priors = [None, MATCHING, br.MatchingPrior(BELIEF)]
    table = br.sensitivity(SAMPLES["censored"], family, priors, quantities=[br.Reliability(1.2)]).table
    default = br.posterior(SAMPLES["censored"], family).estimate(br.Reliability(1.2))
    expected = [default, *(brute_force("censored", family, belief)[2] for belief in (None, BELIEF))]
    assert list(table["estimate"]) == approx(expected, rel=2e-5)


@pytest.mark.parametrize("family", ["weibull", "gompertz", "burr12", "inverse-weibull"])
@pytest.mark.parametrize("design", [br.Lifetimes.design(8, end=1.3), br.Repairs.design(end=1.6, systems=3)], ids=str)
def test_a_study_gives_each_replicate_its_own_kappa(design, family):
    """The study's first chunk is drawn again here, and each sample is analysed by itself."""
    methods = [br.Bayes(MATCHING, br.AbsoluteError(), "median")]
    options = {"shape": 2, "rate": 1, "quantities": ["log_rate"], "replications": 4, "progress": False}
    table = br.study(design, family, methods=methods, **options).table
    rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(0, 0)))
    with np.errstate(all="ignore"):
        batch = design.draw(br.FAMILIES[family], 2.0, 0.0, rng, 4)
    medians = [br.posterior(design.first(batch.part([i])), family, MATCHING).median("log_rate") for i in range(4)]
    assert table["bias"].item() == approx(np.mean(medians), abs=1e-6)


def test_by_the_clock_it_keeps_its_level_on_the_unsafe_side_and_the_default_does_not():
    """For 5 failures expected among very many units, the failures' ages given their number are those of one sample."""
    rng, below = np.random.default_rng(1), {MATCHING: [], None: []}
    for count in [count for count in rng.poisson(5, 500) if count > 1]:
        data = br.Lifetimes([*np.sqrt(rng.random(count)), 1], [1] * count + [0], [1] * count + [1000])
        for prior, found in below.items():
            found.append(br.posterior(data, "weibull", prior).cdf("shape", 2) > 0.975)
    error = np.sqrt(0.025 * 0.975 / len(below[None]))
    assert within_error(np.mean(below[MATCHING]), 0.025, error, 3)
    assert not within_error(np.mean(below[None]), 0.025, error, 3)


def test_a_checkpoint_tells_the_improper_priors_apart(tmp_path):
    def run(prior):
        options = {"shape": 2, "rate": 0.5, "replications": 4, "checkpoint": tmp_path / "study.json", "progress": False}
        return br.study(br.Lifetimes.design(8, end=1.3), "weibull", methods=[br.Bayes(prior)], **options)

    run(MATCHING)
    for other in (None, br.MatchingPrior(BELIEF)):
        with pytest.raises(br.DataError, match="different study"):
            run(other)


@pytest.mark.parametrize(
    ("text", "believes"),
    [
        ("matching = true", False),
        ("matching = true\nshape = {between = [1.5, 3]}", True),
        ("shape = {between = [1.5, 3]}", True),
    ],
)
def test_prior_files(text, believes, tmp_path):
    (path := tmp_path / "prior.toml").write_text(text)
    prior = br.read_prior(path, "weibull")
    assert isinstance(prior, br.MatchingPrior)
    assert prior.shape.ppf([0.025, 0.975]) == approx([1.5, 3]) if believes else prior.shape is None


@pytest.mark.parametrize(
    "text", ["matching = false", "matching = 1", "matching = true\na = 1\nb = 2", "matching = true\nshape = 2"]
)
def test_a_prior_file_that_mixes_it_with_another_prior_is_refused(text, tmp_path):
    (path := tmp_path / "prior.toml").write_text(text)
    with pytest.raises(br.DataError, match=r"prior\.toml: .*matching"):
        br.read_prior(path, "weibull")


@pytest.mark.xdist_group("pymc")
def test_nuts_samples_it():
    draws = br.mcmc(FLEET, "weibull", MATCHING, seed=1, progress=False)
    assert br.cross_check(br.posterior(FLEET, "weibull", MATCHING), draws).agrees
    assert not br.cross_check(br.posterior(FLEET, "weibull"), draws).agrees


def test_the_draws_carry_its_density_for_arviz():
    post = br.posterior(SAMPLES["repairs"], "chen", MATCHING)
    tree, kappa = saved_draws(post, seed=1), post.prior.kappa
    shape, rate = (tree["posterior"][name].values for name in ("shape", "rate"))
    expected = (kappa - 1) * np.log(shape) + kappa / 2 * np.log(total_hazard(EXPOSURES["repairs"], "chen", shape, rate))
    np.testing.assert_allclose(tree["log_prior"]["log_shape_and_log_rate"], expected, atol=1e-8)
