"""Posteriors and predictions for inspections, late entry, the lognormal and the log-logistic."""

import numpy as np
import pytest
from field_oracle import ROWS, Joint, inf, kappa, log_rate_with_b10, sample, terms
from pytest import approx
from saved import saved_draws
from scipy import stats

import bayes_records as br
from bayes_records.analysis.robustness import STATED, robustness
from bayes_records.checks.power import scaled_mixture
from bayes_records.inference.mixtures import posterior_mixture
from bayes_records.priors.matching import matched
from classical.model.families import LOGNORMAL
from classical.model.likelihood import likelihood_of
from classical.model.quantities import NAMED

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")

B10 = br.Quantile(0.1)
BELIEF = stats.uniform(1, 2.5)
GRID = np.array([1.5, 2.0, 3.0])


def gamma(log_rate):
    return stats.gamma.logpdf(np.exp(log_rate), 3, scale=1 / 4) + log_rate


def prior_and_joint(kind, name, family):
    k = kappa(name, family) if kind in ("matching", "belief") else None
    vague = (0.1, 30 if name == "old entrant" else 12)
    prior, log_prior, shapes = {
        "default": (None, lambda s, r, h: -2 * np.log(s), vague),
        "matching": (br.MatchingPrior(), lambda s, r, h: (k - 2) * np.log(s) + k / 2 * np.log(h), vague),
        "belief": (br.MatchingPrior(BELIEF), lambda s, r, h: k / 2 * np.log(h), (1, 3.5)),
        "soland": (br.SolandPrior(GRID, 3, 4), lambda s, r, h: gamma(r) - np.log(3), GRID),
        "continuous": (br.ContinuousPrior(BELIEF, 3, 4), lambda s, r, h: gamma(r) - np.log(2.5), (1, 3.5)),
    }[kind]
    return prior, Joint(name, family, log_prior, shapes)


KINDS = ("default", "matching", "belief", "soland", "continuous")
FAMILIES = ("weibull", "lognormal", "log-logistic")
#: Each kind of prior meets each scheme and each family once.
CASES = [
    (kind, name, FAMILIES[(i + j) % 3]) for i, kind in enumerate(KINDS) for j, name in enumerate(list(ROWS)[:3])
] + [
    ("matching", "once", "weibull"),
    ("matching", "once", "lognormal"),
    ("default", "old entrant", "weibull"),
    ("matching", "old entrant", "weibull"),
    ("matching", "old entrant", "lognormal"),
    ("continuous", "all late", "log-logistic"),
    ("soland", "all late", "inverse-weibull"),
    ("belief", "all late", "lognormal"),
]


@pytest.mark.parametrize(("kind", "name", "family"), CASES)
def test_the_posterior_and_its_predictions_against_brute_force(kind, name, family):
    prior, joint = prior_and_joint(kind, name, family)
    post = br.posterior(sample(name), family, prior)
    assert post.estimate("shape") == approx(joint.mean(joint.shape), rel=1e-6)
    assert post.estimate(br.Reliability(0.7)) == approx(joint.mean(joint.at("sf", 0.7)), rel=1e-6)
    assert post.predict_life().sf(2.0) == approx(joint.mean(joint.at("sf", 2.0)), rel=1e-6)
    if post.prior.proper:
        assert post.log_evidence == approx(np.log(joint.evidence), abs=1e-6)
    running = [(age, count) for age, upper, count, _ in ROWS[name] if upper == inf]
    age, count = running[0]
    all_last = joint.mean(joint.lasts(age, 0.1) ** count)
    assert post.predict_failure(age=age).sf(age + 0.1) == approx(all_last, rel=1e-6)
    if len(running) == 1:
        assert post.predict_count(0.1).cdf(0) == approx(all_last, rel=1e-6)


@pytest.mark.parametrize(("name", "family"), [("all late", "log-logistic"), ("all failed", "weibull")])
def test_a_level_likelihood_under_an_unbounded_shape(name, family):
    belief = br.shape_between(1, 3.5)
    joint = Joint(name, family, lambda s, r, h: gamma(r) + belief.logpdf(s), (0.2, 16))
    post = br.posterior(sample(name), family, br.ContinuousPrior(belief, 3, 4))
    assert post.log_evidence == approx(np.log(joint.evidence), abs=1e-6)
    assert post.estimate("shape") == approx(joint.mean(joint.shape), rel=1e-6)


def test_the_count_among_survivors_of_several_ages():
    prior, joint = prior_and_joint("continuous", "late", "lognormal")
    lasts = joint.lasts(1.6, 0.1) ** 6 * joint.lasts(1.1, 0.1) ** 4
    # Four standard errors of 10,000 draws.
    assert br.posterior(sample("late"), "lognormal", prior).predict_count(0.1).cdf(0) == approx(
        joint.mean(lasts), abs=0.02
    )


@pytest.mark.parametrize("family", ["lognormal", "log-logistic"])
def test_a_series_is_a_complete_sample(family):
    joint = Joint("complete", family, lambda s, r, h: -2 * np.log(s), (0.05, 14), lambda shape: (-7, 7))
    post = br.posterior(br.Series([row[0] for row in ROWS["complete"]]), family, br.MatchingPrior())
    assert post.predict_life().sf(2.0) == approx(joint.mean(joint.at("sf", 2.0)), rel=1e-6)


def test_a_complete_lognormal_sample_gives_students_interval():
    logs = np.log([row[0] for row in ROWS["complete"]])
    expected = stats.t.interval(0.95, len(logs) - 1, logs.mean(), stats.sem(logs))
    assert tuple(br.posterior(sample("complete"), "lognormal").interval("mu")) == approx(expected, abs=1e-7)


def test_the_cut_prior_when_every_unit_entered_late():
    k = kappa("all late", "weibull")

    def log_prior(shape, log_rate, hazard):
        return (k - 2) * np.log(shape) + k / 2 * np.log(hazard)

    def joint(top, log_rates=lambda shape: (-8, 5)):
        return Joint("all late", "weibull", log_prior, (0.1, top), log_rates)

    post = br.posterior(sample("all late"), "weibull", br.MatchingPrior())
    whole = joint(14).evidence
    assert post.prior.kappa == approx(k, rel=1e-6)
    assert post.cdf("shape", 0.5) == approx(joint(0.5).evidence / whole, rel=1e-6)
    short = joint(14, lambda shape: (log_rate_with_b10("weibull", shape, 0.4), 9 + 2 * shape))
    assert post.cdf(B10, 0.4) == approx(short.evidence / whole, rel=1e-5)


def once_inspected(size):
    return br.Inspections([0, 0.5, 0, 1.8], [0.5, inf, 1.8, inf], size * np.array([1, 4, 3, 2]))


def test_the_cut_is_a_note_and_warns_only_where_it_matters(recwarn):
    assert [note.code for note in br.posterior(once_inspected(30), "weibull", br.MatchingPrior()).notes] == [
        "prior-cut"
    ]
    assert not recwarn
    with pytest.warns(br.InferenceWarning, match="depend on the cut"):
        post = br.posterior(once_inspected(1), "weibull", br.MatchingPrior())
    assert post.cdf("shape", 0.1) == approx(0, abs=1e-12) and "cut at shape 0.1" in str(post.prior)
    with pytest.raises(br.NoEstimate, match="MatchingPrior"):
        br.posterior(once_inspected(30), "weibull")


def test_gompertz_is_not_cut_and_gumbel_is_cut_by_the_range():
    assert br.posterior(once_inspected(3), "gompertz", br.MatchingPrior()).prior.bounds[0] == 0
    assert br.posterior(once_inspected(3), "gumbel", br.MatchingPrior()).prior.bounds[0] == approx(0.1 / (1.8 - 0.5))


def test_the_main_job_moves_the_cut():
    analysis = br.analyze(once_inspected(30), "weibull", mcmc=False)
    assert {"the prior cut at shape 0.01", "the prior cut at shape 0.2"} < set(analysis.robustness.results["shape"])
    assert {verdict.topic: verdict.passed for verdict in analysis.verdicts}["Prior"] is True
    few = robustness(br.posterior(once_inspected(1), "weibull", br.MatchingPrior()), [NAMED["shape"]], 0.95)
    assert few.results["shape"]["the prior cut at shape 0.01"][1] < 0.1 < few.results["shape"][STATED][1]


@pytest.mark.parametrize("family", ["log-logistic", "inverse-weibull", "gumbel"])
@pytest.mark.parametrize("prior", [None, br.MatchingPrior(), br.MatchingPrior(BELIEF)], ids=str)
def test_a_law_that_forgets_its_rate_has_no_vague_posterior_under_late_entry(family, prior):
    # A unit from new that had failed when first seen does not rule out short lives either.
    for data in (sample("all late"), br.Inspections([0, 1, 2], [1, 2, inf], [1, 3, 3], [0, 0.5, 0.5])):
        with pytest.raises(br.NoEstimate, match=r"before they could enter.*QuantilePrior") as refusal:
            br.posterior(data, family, prior)
        assert refusal.value.code == "improper-posterior"


def test_the_lognormal_under_late_entry_needs_a_belief_that_vanishes_at_shape_zero():
    # Integrated over the rate, the likelihood grows as 1/shape.
    with pytest.raises(br.NoEstimate, match="does not decay"):
        br.posterior(sample("all late"), "lognormal", br.MatchingPrior(stats.uniform(0, 3)))


def test_a_bracket_that_starts_at_entry_shows_no_survival():
    # A law that fails at age 1.5 explains all three: a unit that enters later fails at once.
    one_age = br.Inspections([1, 1.2, 3], [2, inf, 4], [3, 3, 2], [0, 0, 3])
    with pytest.raises(br.NoEstimate, match="one and the same age"):
        br.posterior(one_age, "weibull", br.MatchingPrior())
    with pytest.raises(br.NoEstimate, match="nothing bounds the rate"):
        br.posterior(br.Inspections([1, 3], [2, 4], [3, 2], [1, 3]), "weibull", br.MatchingPrior(BELIEF))


def test_means_that_do_not_exist_and_that_do():
    # At a small shape s the lognormal's mean life has the factor exp(1/(2s²)), which no power of s can outweigh.
    for prior in (None, br.MatchingPrior(br.shape_between(1, 3))):
        with pytest.raises(br.NoEstimate, match="does not exist"):
            br.posterior(sample("inspected"), "lognormal", prior).estimate("mean_life")
    prior, joint = prior_and_joint("belief", "inspected", "lognormal")
    expected = joint.mean(np.exp(0.5 / joint.shape**2 - joint.log_rate / joint.shape))
    assert br.posterior(sample("inspected"), "lognormal", prior).estimate("mean_life") == approx(expected, rel=1e-6)
    prior, joint = prior_and_joint("matching", "inspected", "lognormal")
    rate = br.posterior(sample("inspected"), "lognormal", prior).estimate("rate")
    assert rate == approx(joint.mean(np.exp(joint.log_rate)), rel=1e-6)
    # With four failures the rate's density goes as about rate^4.3, so rate^(-1/shape) has no mean below shape 0.23.
    with pytest.raises(br.NoEstimate, match="does not exist"):
        br.posterior(once_inspected(1), "weibull", br.MatchingPrior()).estimate("scale")


def test_evidence_in_a_comparison_and_a_sweep():
    prior, joint = prior_and_joint("continuous", "both", "lognormal")
    table = br.compare(sample("both"), ["lognormal", "log-logistic"], prior, by="evidence", loo=False).table
    assert table.loc["lognormal", "log_evidence"] == approx(np.log(joint.evidence), abs=1e-6)
    _, cut = prior_and_joint("matching", "once", "lognormal")
    sweep = br.sensitivity(sample("once"), "lognormal", [br.MatchingPrior(), None], quantities=["shape"]).table
    assert sweep["estimate"][0] == approx(cut.mean(cut.shape), rel=1e-6)
    assert [note.code for note in sweep["note"]] == ["cut-matters", "improper-posterior"]


@pytest.mark.parametrize("name", ["late", "both"])
def test_the_pointwise_log_likelihood_is_each_units(name):
    tree = saved_draws(br.posterior(sample(name), "lognormal", br.SolandPrior(GRID, 3, 4)), seed=1)
    shape, log_rate = (tree["posterior"][variable].values[0, 0] for variable in ("shape", "log_rate"))
    expected = np.repeat([each[0] for each in terms(name, "lognormal", shape, log_rate)], [r[2] for r in ROWS[name]])
    assert np.sort(tree["log_likelihood"]["observations"].values[0, 0]) == approx(np.sort(expected))
    # A bracket is no time to an event, so it has no replicate.
    assert ("posterior_predictive" in tree.children) == (name == "late")


def test_one_row_for_each_unit_gives_the_same_posterior():
    prior, joint = prior_and_joint("continuous", "both", "lognormal")
    lower, upper, counts, entry = np.array(ROWS["both"]).T
    # Three times the units at a third of the power, so that there are enough rows to be condensed.
    lower, upper, entry = (np.repeat(column, 3 * counts.astype(int)) for column in (lower, upper, entry))
    post = br.posterior(br.Inspections(lower, upper, entry=entry), "lognormal", prior)
    assert scaled_mixture(post, "likelihood", 1 / 3).log_normaliser[0] == approx(np.log(joint.evidence), abs=1e-6)


def test_power_sensitivity_is_nil_only_for_a_prior_that_is_flat():
    # The reciprocal law is flat in the log shape, and with no unit stopped by the clock the rate's prior is flat too.
    data = br.Inspections([0, 0.5, 1], [0.5, 1, 2], [2, 6, 5])
    found = br.power_sensitivity(br.posterior(data, "log-logistic", br.MatchingPrior(stats.loguniform(0.5, 9))))
    assert found["prior", "log_shape"] == approx(0, abs=1e-4) and found["likelihood", "log_shape"] > 0.05


def test_a_batch_gives_each_samples_own_posterior():
    for design in (br.Lifetimes.design(40, end=0.7), br.Inspections.design(30, [0.5, 1, 1.5], entry=[0, 0.5])):
        batch = design.draw(LOGNORMAL, 2.0, 0.0, np.random.default_rng(1), 3)
        likelihood = likelihood_of(batch, LOGNORMAL)
        mixture, _ = posterior_mixture(likelihood, [matched(br.MatchingPrior(), likelihood)])
        alone = [br.posterior(design.first(batch.part([i])), LOGNORMAL, br.MatchingPrior()) for i in range(3)]
        assert mixture.shape_quantile(np.array([0.5]))[0] == approx([each.median("shape") for each in alone], rel=1e-7)
