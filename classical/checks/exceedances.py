"""The return period at which each observation is plotted, allowing for values known only within bounds."""

from typing import NamedTuple

import numpy as np

from classical.checks.lives import lives_of, require_lives
from classical.model.samples import Sample, tail_of
from classical.model.samples.empirical import at_risk_before
from classical.numerics.arrays import Array, quiet


class Exceedances(NamedTuple):
    """The observations, the most extreme first. `lower` and `upper` differ for one that is known within a range."""

    periods: Array
    #: For a range, its middle, or its only finite end.
    values: Array
    lower: Array
    upper: Array


@quiet
def exceedances(data: Sample) -> Exceedances:
    """Herd and Johnson's positions, from the most extreme value inward.

    A value that is the most extreme of n leaves, on average, the share n/(n + 1) of the law short of it. A year below a
    threshold counts among those n only for values that pass the threshold. With none, the periods are Weibull's,
    (n + 1)/rank.
    """
    require_lives(data, "A plot of observed return periods")
    _, lower, upper, counts = lives_of(data)
    way = 1 if tail_of(data) == "upper" else -1
    near, far = np.sort([way * lower, way * upper], axis=0)
    quiet_years = near == -np.inf
    values = np.where(quiet_years, far, np.where(far == np.inf, near, (near + far) / 2))
    # A flood that was noticed ranks above the years that were not, even if the middle of its range does not.
    thresholds = np.append(-np.inf, np.sort(far[quiet_years]))
    passed = thresholds[np.searchsorted(thresholds, far, side="right") - 1]
    order = np.lexsort((-values, quiet_years, -np.maximum(values, passed)))
    at_risk = at_risk_before(counts[order])
    seen = ~quiet_years[order]
    # The product over a row's equal values telescopes. They are drawn as one point, at their mean position.
    rows, at_risk = order[seen], at_risk[seen]
    after = np.cumprod(1 - counts[rows] / (at_risk + 1))
    short_of_it = np.append(1.0, after[:-1]) * (1 - (counts[rows] + 1) / 2 / (at_risk + 1))
    return Exceedances(1 / (1 - short_of_it), way * values[rows], lower[rows], upper[rows])
