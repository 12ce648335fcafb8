"""The test of fit for several samples, and the profile for many groups."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import minimize_scalar

import bayes_records as br
import classical
from classical.several.many_groups import for_many_intervals

LIVES = stats.weibull_min(2).ppf((np.arange(15) + 0.5) / 15)
TWO_KINDS = np.concatenate([np.linspace(1, 1.3, 7), np.linspace(80, 100, 8)])


def pvalue(data, **options):
    return classical.goodness_of_fit(data, "weibull", replications=99, **options).pvalue


@pytest.mark.parametrize(("lives", "fits"), [(LIVES, True), (TWO_KINDS, False)])
def test_the_cells_scales_are_no_misfit_but_their_form_is(lives, fits):
    groups = br.Groups({"a": br.Lifetimes(lives), "b": br.Lifetimes(1000 * lives), "c": br.Lifetimes([1], [0], [5])})
    levels = br.Accelerated(br.Lifetimes([*lives, *1000 * lives]), v=br.PowerLaw([2] * 15 + [1] * 15))
    for data in (groups, levels):
        assert pvalue(data) > 0.5 if fits else pvalue(data) <= 0.02


def test_pvalues_are_uniform_under_the_model():
    rng = np.random.default_rng(3)

    def clocked(scale):
        lives = scale * rng.weibull(1.5, 12)
        return br.Lifetimes(np.minimum(lives, 1.2), lives < 1.2)

    found = [pvalue(br.Groups({"a": clocked(1), "b": clocked(1.5)}), seed=seed) for seed in range(40)]
    assert stats.kstest(found, "uniform").pvalue > 0.01


def test_modes_share_the_level_and_name_one_that_is_not_tested():
    data = br.Modes([*60 * LIVES, *TWO_KINDS, 7], ["wear"] * 15 + ["seal"] * 15 + ["rare"])
    found = classical.goodness_of_fit(data, "weibull", replications=99)
    assert found.pvalue == approx(2 * min(pvalue(data.samples[name]) for name in ("wear", "seal")))
    assert [note.code for note in found.notes if "'rare'" in note] == ["mode-untested"]


def test_inspections_that_any_family_can_match_are_not_tested():
    once = {name: br.Inspections([0, 5], [5, np.inf], [failed, 20]) for name, failed in (("a", 4), ("b", 9))}
    with pytest.raises(br.NoEstimate) as refusal:
        pvalue(br.Groups(once), shape=2)
    assert refusal.value.code == "too-few-ages"


def test_a_tabulated_profile_ends_where_scipys_likelihood_has_fallen_by_half_of_chi2():
    lives = {k: (1 + k / 10) * LIVES for k in range(9)}
    fit = classical.mle(br.Groups({k: br.Lifetimes(np.minimum(t, 1.1), t < 1.1) for k, t in lives.items()}), "weibull")
    quick = for_many_intervals(fit)

    def loglik(shape, first_scale):
        total = 0.0
        for k, t in lives.items():
            best = (np.sum(np.minimum(t, 1.1) ** shape) / np.sum(t < 1.1)) ** (1 / shape)
            law = stats.weibull_min(shape, scale=best if k else first_scale)
            total += law.logpdf(t[t < 1.1]).sum() + np.sum(t >= 1.1) * law.logsf(1.1)
        return total

    assert quick is not fit
    for end in quick.interval(br.Given("scale", 0)):
        highest = -minimize_scalar(lambda shape, end=end: -loglik(shape, end), bounds=(1, 4)).fun
        assert 2 * (fit.loglik - highest) == approx(stats.chi2(1).ppf(0.95), abs=1e-4)


def test_an_analysis_with_exact_intervals_can_be_pickled():
    data = br.Groups({"a": br.Lifetimes([3, 5, 8]), "b": br.Lifetimes([6, 10, 17])})
    analysis = br.analyze(data, mcmc=False)
    assert str(pickle.loads(pickle.dumps(analysis))) == str(analysis)


def test_the_verdict_names_the_mode_that_fits_worst_and_the_statistic():
    two_kinds = [*np.linspace(1, 1.3, 20), *np.linspace(80, 100, 20)]
    data = br.Modes([*two_kinds, *1000 * LIVES], ["seal; inner, left"] * 40 + ["wear"] * 15)
    analysis = br.analyze(data, "weibull", mcmc=False)
    verdict = next(each for each in analysis.verdicts if each.topic == "Fit")
    assert "fits mode 'seal; inner, left' poorly (Anderson-Darling p = " in verdict.text
