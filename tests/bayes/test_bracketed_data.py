"""Counts found at inspections, whose pattern can leave the shape or the rate unbounded."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from classical.model.samples import Brackets, Design, Observations, Sample, Units, unchecked

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
AGES = np.array([500.0, 1000, 1500, 2000])
BELIEF = br.shape_between(1, 3)


class Inspected(Sample):
    scheme = "inspected"

    def __init__(self, failures, survivors, ages=AGES):
        vars(self).update(values=np.array(ages), found=np.array(failures, float), left=np.array([survivors], float))

    def _observations(self):
        ages, found = self.values, self.found
        return Observations(
            left=Units(ages[:1], found[..., :1]),
            interval=Brackets(ages[:-1], ages[1:], found[..., 1:]),
            right=Units(ages[-1:], self.left),
        )

    def plan(self):
        return InspectAll(self.units)


@dataclass(frozen=True)
class InspectAll(Design):
    units: int
    size = len(AGES) + 1

    def draw(self, family, shape, log_rate, rng, size):
        failed_by = -np.expm1(-np.exp(family.log_hazard_to(np.tile(AGES, (size, 1)).T, shape, log_rate))).T
        counts = rng.multinomial(self.units, np.diff(failed_by, prepend=0, append=1)).astype(float)
        return unchecked(Inspected, values=AGES, found=counts[:, :-1], left=counts[:, -1:])

    def first(self, batch):
        return Inspected(batch.found[0], batch.left[0, 0])


def refusal(call, *arguments, **options):
    with pytest.raises(br.NoEstimate) as caught:
        call(*arguments, **options)
    return caught.value


@pytest.mark.parametrize(
    ("failures", "survivors"), [([0, 6, 0, 0], 0), ([0, 6, 5, 0], 0), ([3, 7, 0, 0], 0), ([0, 0, 0, 6], 15)]
)
def test_one_age_that_suits_every_unit_leaves_the_shape_unbounded(failures, survivors):
    data = Inspected(failures, survivors)
    assert refusal(classical.mle, data, "weibull").code == "no-spread"
    assert refusal(br.posterior, data, "weibull", br.MatchingPrior()).code == "improper-posterior"


def test_failures_before_the_first_inspection_alone_leave_the_shape_free_to_fall():
    data = Inspected([6, 0, 0, 0], 15)
    assert "falls to 0" in str(refusal(classical.mle, data, "weibull"))
    assert refusal(br.posterior, data, "weibull").code == "improper-posterior"


def test_no_survivor_of_the_first_inspection_leaves_the_rate_unbounded():
    data = Inspected([6, 0, 0, 0], 0)
    assert "nothing bounds the rate" in str(refusal(classical.mle, data, "weibull", shape=2))
    assert "nothing bounds the rate" in str(refusal(br.posterior, data, "weibull", br.MatchingPrior(BELIEF)))


def test_a_belief_gives_a_posterior_from_one_bracket():
    shape, log_scale = np.exp(np.linspace(-2, 3, 301))[:, None], np.linspace(0, 20, 2001)
    law = stats.weibull_min(shape, scale=np.exp(log_scale))
    # The prior is flat in the log rate, which is -shape·log scale. The other factor is the step of the log shape.
    weights = ((law.sf(500) - law.sf(1000)) ** 6).sum(1, keepdims=True) * BELIEF.pdf(shape) * shape**2
    post = br.posterior(Inspected([0, 6, 0, 0], 0), "weibull", br.MatchingPrior(BELIEF))
    assert post.estimate("shape") == approx((weights * shape).sum() / weights.sum(), rel=1e-6)


def test_an_inspection_that_found_nothing_changes_nothing():
    plain, padded = Inspected([3, 7, 9, 6], 0), Inspected([3, 7, 9, 6, 0], 0, [*AGES, 1e5])
    means = [br.posterior(data, "gompertz", br.MatchingPrior()).estimate("shape") for data in (plain, padded)]
    assert means[1] == approx(means[0], rel=1e-8)


@pytest.mark.parametrize(("ages", "advice"), [([0, 500, 1000, 1500], "left row"), (AGES[::-1], "lower end first")])
def test_a_scheme_is_told_of_its_bad_brackets(ages, advice):
    with pytest.raises(br.DataError, match=advice):
        classical.mle(Inspected([0, 7, 9, 6], 15, ages), "weibull")


def test_the_samples_of_a_batch_may_share_their_ages():
    result = br.study(
        InspectAll(4000), "weibull", shape=2, rate=2.5e-7, methods=["mle"], replications=50, progress=False
    )
    # The MLE's standard deviation is about 0.04 here, so that of the mean of 50 is 0.006.
    assert result.table.loc[("mle", "shape"), "bias"] == approx(0, abs=0.025)
