"""Which estimates exist, decided from the sample by the mathematics alone. Nothing here fits a model.

Each rule gives True or False, or None where the mathematics leaves it open.
"""

import numpy as np
from scipy import optimize, stats

import bayes_records as br

#: The families that these rules cover.
FAMILIES = ("chen", "weibull", "inverse-weibull", "gompertz", "burr12", "gumbel")
#: For these exp(-rate·G) is the distribution function. For the others it is the reliability.
LOWER_TAILED = ("inverse-weibull", "gumbel")


def rows(data):
    """The values in the order in which they were met, the events at each, and the units that leave at each."""
    if isinstance(data, br.Lifetimes):
        order = np.argsort(data.times, kind="stable")
        return data.times[order], (data.failed * data.counts)[order], data.counts[order]
    ones = np.ones(len(data.values))
    if isinstance(data, br.Progressive):
        return data.values, ones, data.removed + 1
    return data.values, ones, np.append(0 * ones[1:], data.k)


def _failures(data):
    values, events, _ = rows(data)
    return values[events > 0]


def has_spread(data):
    """Some event came before the end. If none did, the likelihood rises with the shape for ever."""
    return bool((_failures(data) != rows(data)[0][-1]).any())


def _gompertz_slope_at_zero(data):
    """The sign of the profile's slope at shape 0, where G = x + shape·x²/2 and the law is exponential."""
    values, events, leaving = rows(data)
    x = values / values.max()
    if not isinstance(data, br.LowerRecords):
        return events @ x / events.sum() - leaving @ x**2 / (2 * leaving @ x)

    def score(rate, change_in_log_g, change_in_G):
        """Of Σ log f over the records, less Σ log F over all but the last."""
        odds_of_surviving = np.exp(-rate * x[:-1]) / -np.expm1(-rate * x[:-1])
        return change_in_log_g.sum() - rate * (change_in_G.sum() + change_in_G[:-1] @ odds_of_surviving)

    rate = optimize.brentq(lambda rate: score(rate, np.ones(len(x)), x), 1e-6, 1e6, xtol=1e-14)
    return score(rate, x, x**2 / 2)


def has_mle(data, family):
    if not has_spread(data):
        return False
    if family == "gompertz":
        return bool(_gompertz_slope_at_zero(data) > 0)
    if family == "burr12" and _failures(data).min() >= 1:
        # The profile climbs to a Pareto limit. For lower records it need not climb all the way.
        return None if isinstance(data, br.LowerRecords) else False
    return True


def has_pivot(data, family):
    """The exposure is a sum of G, and only events stopped the watch."""
    if not has_spread(data):
        return False
    values, events, leaving = rows(data)
    if isinstance(data, br.UpperRecords | br.LowerRecords):
        return isinstance(data, br.LowerRecords) == (family in LOWER_TAILED)
    withdrawn = values[leaving > events]
    if family in LOWER_TAILED:
        return len(withdrawn) == 0
    return isinstance(data, br.Progressive) or bool((withdrawn == _failures(data).max()).all())


def pivot_reach(data, family):
    """The χ² probabilities of the pivot 2·Σ log(S_m / S_i) as the shape falls to 0, and as it grows without bound."""
    values, events, leaving = rows(data)

    def probability(G):
        exposures = np.minimum.outer(G, G) @ leaving
        return stats.chi2(2 * events.sum() - 2).cdf(2 * events @ np.log(exposures[-1] / exposures))

    if family == "gompertz":  # G tends to x
        return probability(values), 1.0
    if family == "burr12" and values.min() > 1:  # G tends to shape·log x
        return 0.0, probability(np.log(values))
    return 0.0, 1.0


def pivot_accepts_a_shape(data, family, level):
    if not has_pivot(data, family):
        return False
    least, most = pivot_reach(data, family)
    return bool(least < (1 + level) / 2 and most > (1 - level) / 2)


def has_generalised_interval(data, family):
    """Every quantile of the pivot has a root. A weight below 1e-8 without one would change no printed digit."""
    if not has_pivot(data, family):
        return False
    least, most = pivot_reach(data, family)
    if 1 - (most - least) > 1e-8:
        return False
    return True if (least, most) == (0, 1) else None


def has_default_posterior(data, family):
    """Near shape 0 the likelihood of m events is shape^m, against a prior of 1/shape². Gompertz's are both flat."""
    if data.events < (1 if family == "gompertz" else 2):
        return False
    # Above 1, Burr XII's likelihood levels off as the shape grows, and the prior's tail is integrable.
    return has_spread(data) or bool(family == "burr12" and _failures(data).min() > 1)
