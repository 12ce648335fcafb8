"""Probability paper, the data plot of field samples, and how far curves reach."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from bayes_records.analysis.bands import hazard_band

FLEET = br.Lifetimes([230, 334, 423, 990, 1009, 1510, 2000], [1] * 6 + [0], [1] * 6 + [194])


def sheet():
    return Figure().subplots()


def line(ax, label):
    return next(each for each in ax.lines if each.get_label() == label).get_xydata().T


@pytest.mark.parametrize("family", ["weibull", "lognormal", "log-logistic", "inverse-weibull", "gumbel", "chen"])
def test_a_family_is_straight_on_its_own_paper(family):
    ax = br.plots.paper(classical.mle(FLEET, family), paper=family, ax=sheet())
    x, y = ax.transData.transform(line(ax, f"Fitted {family}").T).T
    assert np.corrcoef(x, y)[0, 1] == approx(1, abs=1e-12)
    assert line(ax, "Failures")[1] == approx(100 * (np.arange(6) + 0.5) / 200)


def test_the_axes_have_the_ticks_that_engineers_know():
    ax = br.plots.paper(classical.mle(FLEET, "weibull"), at=[br.Quantile(0.001), br.Quantile(0.99)], ax=sheet())
    assert {"0.1", "1", "5", "10", "63.2", "99"} <= {each.get_text() for each in ax.get_yticklabels()}
    assert {"100", "1,000", "10,000"} <= {each.get_text() for each in ax.get_xticklabels()}
    heights = ax.yaxis.get_transform().transform(np.array([1.0, 50]))
    assert heights == approx(stats.gumbel_l.ppf([0.01, 0.5]))


@pytest.mark.parametrize(("family", "shape"), [("weibull", None), ("lognormal", None), ("weibull", 2)])
def test_the_likelihoods_band_is_the_profile_interval_at_each_age(family, shape):
    fit, ages = classical.mle(FLEET, family, shape=shape), np.array([100.0, 1500, 8000])
    ends = np.array([tuple(fit.interval(br.Reliability(age), level=0.9))[::-1] for age in ages]).T
    assert hazard_band(fit, None, ages, 0.9) == approx(np.log(-np.log(ends)), abs=0.005)


def test_the_posteriors_band_is_its_interval_at_each_age():
    post = br.posterior(FLEET, "weibull", br.SolandPrior.known_shape(2, a=1, b=1e8))
    rate = stats.gamma(7, scale=1 / (1e8 + FLEET.counts @ FLEET.times**2))
    band = hazard_band(classical.mle(FLEET, "weibull"), post, np.array([500.0]), 0.9)
    assert np.exp(band.ravel()) == approx(500**2 * rate.ppf([0.05, 0.95]), rel=0.04)


def test_samples_share_a_sheet():
    ax = br.plots.paper(classical.mle(FLEET, "weibull"), label="old", ax=sheet())
    br.plots.paper(classical.mle(br.Lifetimes([3, 5, 9]), "weibull"), label="new", ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["old", "new"]
    assert ax.get_xlim()[0] < 3 and ax.get_xlim()[1] > 2000 and ax.get_ylim()[0] < 0.25 and ax.get_ylim()[1] > 84
    assert len({each.get_color() for each in ax.lines}) == 2


def test_curves_reach_what_was_asked():
    fit, post = classical.mle(FLEET, "weibull"), br.posterior(FLEET, "weibull")
    median = fit.scale * np.log(2) ** (1 / fit.shape)
    for at, reach in (([br.Reliability(9000), br.MeanLife()], 9000), ([br.Quantile(0.5)], median), ([1e7], 1e7)):
        assert br.plots.paper(fit, at=at, ax=sheet()).get_xlim()[1] > reach
        for plot in (br.plots.reliability, br.plots.hazard):
            assert line(plot(post, fit, at=at, ax=sheet()), "MLE")[0].max() >= reach * (1 - 1e-12)


def test_the_data_plot_is_conditional_on_the_first_entry():
    data = br.Lifetimes([6, 7, 9, 10], [1, 1, 1, 0], entry=[4, 5, 5, 5])
    fit = classical.mle(data, "weibull")
    ax = br.plots.data(data, fit, ax=sheet())
    ages, fitted = line(ax, "Fitted weibull")
    law = stats.weibull_min(fit.shape, scale=fit.scale)
    assert fitted == approx(law.sf(ages) / law.sf(4)) and ax.get_ylabel() == "Fraction surviving from age 4"


def test_the_data_plot_of_inspections_is_turnbulls():
    ax = br.plots.data(br.Inspections([0, 1, 2], [1, 2, np.inf], [1, 3, 6]), ax=sheet())
    assert line(ax, "Turnbull") == approx(np.array([[1, 2], [0.9, 0.6]]))


def test_what_has_no_paper_is_refused():
    fit = classical.mle(FLEET, "weibull")
    with pytest.raises(br.NoEstimate, match="units that fail once"):
        br.plots.paper(classical.mle(br.UpperRecords([1, 2, 4]), "weibull"), ax=sheet())
    with pytest.raises(br.DataError, match="depends on its shape"):
        br.plots.paper(fit, paper="chen", ax=sheet())
    with pytest.raises(br.DataError, match="of one family"):
        br.plots.paper(fit, br.posterior(FLEET, "chen"), ax=sheet())
