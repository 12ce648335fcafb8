"""Extreme units, few failures, and refusals that must name a way out that works."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from bayes_records.analysis.request import Request
from bayes_records.analysis.several.classical_part import several_part
from bayes_records.analysis.several.job import _ratios_without_failures
from bayes_records.analysis.several.questions import questions_for

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")

LEVELS = np.repeat([8.0, 10, 12], 3)
LIVES = np.array([2100, 3400, 6100, 640, 910, 1750, 180, 410, 520.0])


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_a_slope_does_not_depend_on_the_unit_of_its_stress(unit):
    line, n = stats.linregress(LEVELS, np.log(LIVES)), len(LIVES)
    data, slope = br.Accelerated(br.Lifetimes(LIVES), load=br.LogLinear(LEVELS * unit)), br.Slope("load")
    halves = {
        "auto": stats.t.ppf(0.975, n - 2),
        "wald": stats.norm.ppf(0.975) * np.sqrt((n - 2) / n),
        "profile": np.sqrt((n - 2) * np.expm1(stats.chi2.ppf(0.95, 1) / n)),
    }
    for method, half in halves.items():
        found = np.array(tuple(classical.interval(data, "lognormal", slope, method=method))) * unit
        assert found == approx(line.slope + half * line.stderr * np.array([-1, 1]), rel=1e-4)


def test_a_negative_activation_energy_is_noted():
    for heat, expected in ((10 * LEVELS, []), (10 * LEVELS[::-1], ["reversed-law"])):
        data = br.Accelerated(br.Lifetimes(LIVES), heat=br.Arrhenius(heat))
        fit = classical.mle(data, "weibull")
        asked = questions_for(data, fit.family, fit, Request.of(use={"heat": 40}))
        assert [note.code for note in asked.notes] == expected


def test_a_ranking_of_nothing_quotes_a_family_that_suits_the_data():
    data = br.Accelerated(br.Lifetimes([900, 20, 30, 45], [0, 1, 1, 1]), heat=br.Arrhenius([80, 120, 120, 120]))
    with pytest.raises(br.NoEstimate, match=r"weibull: Units failed only at one level.*--prior.*name the family"):
        _ = br.compare(data, ["chen", "weibull"], loo=False).best


def test_without_one_of_two_modes_the_system_is_the_other():
    times, wear = np.array([12, 35, 60, 140, 190, 300.0]), np.array([0, 0, 0, 1, 0, 0])
    data = br.Modes(times, ["seal", "seal", "seal", "wear", "seal", None])
    found = classical.mle(data, "weibull").interval(br.Without("mean_life", "seal"))
    assert tuple(found) == approx(tuple(classical.mle(br.Lifetimes(times, wear), "weibull").interval("mean_life")))


def test_a_system_has_a_profile_interval_where_its_life_falls_steeply():
    times, entry = np.array([10, 20, 22, 30, 33, 40, 50, 50.0]), np.array([0, 5, 10, 20, 20, 30, 10, 0.0])
    modes = np.array(["a", "a", "b", "b", "a", "b", None, None])
    data = br.Modes(times, modes, entry=entry)
    fit = classical.mle(data, "weibull")
    lower = fit.interval(br.Quantile(0.5)).lower

    # On a grid of the two shapes and mode a's share of the cumulative hazard, which is log 2 at the median.
    def loglik(name, shape, hazard):
        failed = times[modes == name]
        at_risk = sum((t / lower) ** shape - (e / lower) ** shape for t, e in zip(times, entry, strict=True))
        return sum(np.log(hazard * shape / t) + shape * np.log(t / lower) for t in failed) - hazard * at_risk

    shapes, share = np.geomspace(0.01, 10, 400)[:, None], 1 / (1 + np.exp(np.linspace(-14, 14, 600)))
    held = loglik("a", shapes, share * np.log(2)).max(0) + loglik("b", shapes, (1 - share) * np.log(2)).max(0)
    assert 2 * (fit.loglik - held.max()) == approx(stats.chi2.ppf(0.95, 1), abs=0.01)


def test_groups_with_no_failure_have_no_ratio_even_with_no_fit():
    passed = br.Groups({"a": br.Lifetimes([100], [0]), "b": br.Lifetimes([200], [0])})
    assert _ratios_without_failures(several_part(passed, "weibull", Request.of())) == {"quantile(0.1)[b / a]"}


def test_a_new_systems_chance_of_lasting_is_that_of_known_shapes():
    # At shape 1 each mode's rate is Gamma(2 + its failures, 100 + the total time), so R is a product of Lomax tails.
    data = br.Modes([10, 20, 30, 40, 50], ["a", "b", "a", "a", None])
    life = br.posterior(data, "weibull", br.SolandPrior([1.0], a=2, b=100)).predict_life()
    expected = (250 / (250 + 30)) ** (5 + 3)
    assert abs(life.sf(30) - expected) < 0.005
    assert abs(life.cdf(30) - (1 - expected)) < 0.005
