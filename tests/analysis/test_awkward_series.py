"""Short and awkward series: no wrong number in silence, no false "ok", and refusals whose way out works."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import bayes_records as br
import classical
from bayes_records.analysis import rivals
from bayes_records.analysis.answers import Answer
from bayes_records.analysis.classical_part import ClassicalPart, with_trend
from bayes_records.analysis.estimates import ClassicalEstimate, calibrated_in_turn
from bayes_records.analysis.request import Request
from bayes_records.analysis.result import Analysis
from bayes_records.analysis.verdicts.of_data import trend_of
from bayes_records.analysis.verdicts.of_model import family_verdict, fit_verdict
from bayes_records.cli import main
from classical.extremes.quantities import gev_quantity
from classical.model.families import as_family
from classical.model.names import name_of

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
PEAKS = [31.0, 45, 28, 52, 39, 61, 33, 47]
DRY = [0, 1.2, 0.4, 0, 2.2, 0.9, 0, 1.5, 3.1, 0.2]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refusal(capsys, command, values, *options, header="year,flow\n"):
    Path("flow.csv").write_text(header + "".join(f"{1990 + index},{x}\n" for index, x in enumerate(values)))
    assert main([command, "flow.csv", *options]) == 2
    return capsys.readouterr().err


def alone(part):
    return Analysis(part, seed=1, warnings=())


def untested(data, family, **fields):
    """The classical part, without the simulations of its tests and intervals."""
    return ClassicalPart(data, as_family(family), 0.95, (), **fields)


def test_values_that_would_share_a_label_are_refused():
    with pytest.raises(br.DataError, match="separate runs"):
        Request.of(at=[1_000_070, 1_000_071])
    assert len(Request.of(at=[70, 70.0, 80]).quantities) == 6


def test_a_value_asked_about_is_named_in_full():
    assert "1234567 " in name_of(br.ReturnPeriod(1_234_567), br.Series.maxima(PEAKS))


def test_minima_that_are_not_positive_are_not_sent_to_gumbel(capsys):
    negative = refusal(capsys, "fit", [-x for x in PEAKS], "--scheme", "minima")
    assert "gev" in negative and "gumbel" not in negative and "bound" not in negative
    assert "<0.01" in refusal(capsys, "fit", DRY, "--scheme", "minima")


def test_gumbel_on_minima_is_a_caution():
    found = family_verdict(alone(untested(br.Series.minima([-x for x in PEAKS]), "gumbel")))
    assert found.passed is False and "--family gev" in found.text


@pytest.mark.parametrize(("values", "passed"), [(DRY, False), ([*DRY, -0.5], None), ([0, *PEAKS], None)])
def test_a_floor_at_zero_is_a_caution(values, passed):
    assert fit_verdict(alone(untested(br.Series.minima(values), "gev"))).passed is passed


def test_one_wild_value_is_a_caution():
    values = [*PEAKS, 4500]
    data = br.Series.maxima(values)
    fit = classical.mle(data, "gev")
    assert fit.xi == pytest.approx(-stats.genextreme.fit(values, -1.5, loc=35, scale=12)[0], rel=1e-3)
    xi = ClassicalEstimate(gev_quantity("xi"), fit.xi, None, None, None)
    found = fit_verdict(alone(untested(data, "gev", fit=fit, estimates=(xi,))))
    assert found.passed is False and "4,500" in found.text


def test_a_negative_low_from_gumbel_is_no_rival_answer():
    data = br.Series.minima([0.02, 1.2, 0.4, 0.01, 2.2, 0.9, 0.03, 1.5, 3.1, 0.2])
    assert stats.gumbel_r(*stats.gumbel_r.fit(data.values)).ppf(0.01) < 0
    answer = Answer(br.ReturnLevel(100, "lower"), 0.002, 0.0001, 0.02, "profile")
    assert not list(rivals.disagreements(untested(data, "weibull"), [answer], classical.mle(data, "gumbel")))


@pytest.mark.parametrize(("size", "passed"), [(3, None), (4, None), (5, False)])
def test_a_series_too_short_to_fail_is_not_called_free_of_trend(size, passed):
    rising = np.arange(1.0, size + 1)
    assert (stats.kendalltau(rising, rising).pvalue < 0.025) == (passed is False)
    assert trend_of(with_trend(untested(br.Series.maxima(rising), "gumbel"))).passed is passed


def test_years_out_of_order_are_refused():
    with pytest.raises(br.DataError, match=r"Position 2.*oldest first"):
        br.Series.maxima(PEAKS, range(2008, 2000, -1))
    assert br.Series.maxima(PEAKS, list("hgfedcba")).units == 8


def test_refusals_name_ways_out_that_exist(capsys):
    tied = [3, 3, 3, 4, 3, 5, 3]
    assert "--shape-between" not in refusal(capsys, "analyze", tied, "--scheme", "maxima", "--no-mcmc")
    no_mle = refusal(capsys, "fit", PEAKS, "--scheme", "minima", "--family", "gev")
    assert "--shape" in no_mle and "mirrored for minima" in no_mle
    assert "--prior floods" in refusal(capsys, "analyze", PEAKS, "--scheme", "maxima", "--shape-between", "1", "2")
    assert "--scheme maxima" in refusal(capsys, "fit", [int(x) for x in PEAKS], header="")
    with pytest.raises(br.DataError, match=r"use UpperRecords\.from_series"):
        br.UpperRecords([1, 2, 2], positions=[1, 2, 3], length=9)


def test_a_horizon_of_one_is_singular():
    post = br.posterior(br.Series.maxima(PEAKS, range(2001, 2009)), "gumbel")
    assert post.predict_extreme(1).label == "highest value in the next year"


def test_a_calibration_that_fails_names_its_quantity_and_leaves_the_other_intervals():
    def fails(quantity):
        raise br.NotComputed("Use method='profile'.")

    level, causes = br.ReturnLevel(100), []
    before = ClassicalEstimate(level, 70.0, None, None, None)
    assert calibrated_in_turn(br.Series(PEAKS), {level: before}, {level: 1}, fails, 1, causes) == (before,)
    assert '"1-in-100 high" could not be computed' in causes[0] and "method=" not in causes[0]
