"""Confidence limits from the signed root of the likelihood ratio, whose law is simulated.

To test a value of a quantity, take ``r = sign(estimate - value)·√(2·(ℓ̂ - ℓ at the value))``. In large samples r is
standard normal, which gives the profile interval. Here its law is read from replicates of the experiment, drawn at the
MLE that has that value. Drawing them once, at the plain MLE, would be cheaper, but covers as little as 84%.

This file is the search for a limit. A `RootTest` supplies the model. Values are on the scale of the quantity's link.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr, bdtrc, ndtri

from classical.model import limits
from classical.model.errors import NotComputed, TooLarge
from classical.numerics.arrays import Array, Floats, quiet
from classical.numerics.roots import find_root

#: The replicates behind a limit: at least the first, and enough to put the second beyond it.
REPLICATES, _IN_THE_TAIL = 4_000, 100
#: The first round only moves the search near the limit, and has this share of the replicates.
_PILOT_SHARE = 4
#: The critical value moves slowly with the limit, so a correction this short needs no further round. The simulation's
#: own error in the root is about 0.04.
_SETTLED = 0.12
_MOST_ROUNDS = 8
#: The normal score of the simulated tail rises with the root at about the rate 1. A measured rate is kept to this.
_SLOPES = (0.2, 2.0)
#: A value that is still accepted at this root, where the profile's p-value is 1e-15, shows that there is no limit.
_FURTHEST_ROOT = 8.0
#: Roots this close are one sample seen twice, as is common with inspections.
_TIE = 2e-3
#: The chance with which a test that stops early would have gone the other way.
_EARLY_ERROR = 1e-3


class RootTest(ABC):
    """The signed root for one quantity of one fit, in the data and in replicates of them."""

    #: The link at the MLE, about its standard error, and how many of those a limit may lie from it.
    estimate: float
    error: float
    reach: float

    @abstractmethod
    def observed(self, link: float) -> float:
        """The root of the data. It falls as the link rises."""

    @abstractmethod
    def simulated(self, link: float, rng: np.random.Generator, size: int) -> Array:
        """The roots of about `size` replicates from the MLE with this link. NaN marks one that overflowed."""


def signed_root(estimate: Floats, link: float, free: Floats, held: Floats) -> Array:
    """From the estimates of the link, and the log-likelihoods without and with the constraint."""
    return np.sign(estimate - link) * np.sqrt(2 * np.maximum(free - held, 0))


def replicates_for(miss: float) -> int:
    wanted = max(REPLICATES, round(_IN_THE_TAIL / min(miss, 1 - miss)))
    if wanted > limits.CALIBRATION_REPLICATES:
        raise TooLarge(
            f"A limit that misses with chance {miss:.3g} would need {wanted:,} simulated samples, and the limit is "
            f"{limits.CALIBRATION_REPLICATES:,}. Ask for a lower level, or for method='profile'."
        )
    return wanted


def _beyond(roots: Array, observed: float) -> tuple[float, int]:
    """How many roots are above the observed one, with ties as half, and out of how many."""
    known = roots[~np.isnan(roots)]
    if not len(known) or len(known) < 0.98 * len(roots):
        raise NotComputed(
            "The calibrated interval could not be computed: near one end, the simulated samples overflow or have too "
            "few events. Use method='profile', or a posterior."
        )
    return np.count_nonzero(known > observed + _TIE) + np.count_nonzero(abs(known - observed) <= _TIE) / 2, len(known)


def _link_at(test: RootTest, way: int, root: float, tolerance: float = _TIE) -> tuple[float, bool]:
    """The link with this root, turned by `way`; and whether the root is out of reach, so that it is the furthest."""

    def link(x: Array) -> float:
        return float(test.estimate - way * test.error * np.sinh(x))

    reach = np.arcsinh(test.reach)

    def gap(x: Array) -> float:
        return np.nan if np.isnan(x) else way * test.observed(link(np.clip(x, -reach, reach))) - root

    x = find_root(gap, np.arcsinh(root), slope=np.hypot(1, root), reach=reach, tolerance=tolerance)
    return link(np.clip(x, -reach, reach)), not x < reach


@quiet
def link_at_root(test: RootTest, way: int, root: float, tolerance: float = _TIE) -> float:
    """The lower or upper limit at which the data's root has this size; infinite if it never does."""
    link, out_of_reach = _link_at(test, way, root, tolerance)
    return -way * np.inf if out_of_reach else link


@quiet
def limit(test: RootTest, way: int, miss: float, seed: int) -> float:
    """The link beyond which the truth lies with chance `miss`: the lower limit if `way` is 1, the upper if -1.

    Each round tests one value, and moves the root by the gap between the normal scores of its tail and of `miss`. All
    rounds use the same random numbers. The limit is infinite if no value on that side is rejected.
    """
    replicates, target = replicates_for(miss), -ndtri(miss)
    accepted, rejected = -np.inf, np.inf
    wanted, slope = target, 1.0
    last_root = last_score = np.nan
    for size in (replicates // _PILOT_SHARE, *[replicates] * _MOST_ROUNDS):
        link, out_of_reach = _link_at(test, way, wanted)
        root = way * test.observed(link)
        beyond, out_of = _beyond(way * test.simulated(link, np.random.default_rng(seed), size), root)
        score = -ndtri(np.clip(beyond, 0.5, out_of - 0.5) / out_of)
        if abs(root - last_root) > 2 * _SETTLED:
            slope = np.clip((score - last_score) / (root - last_root), *_SLOPES)
        last_root, last_score = root, score
        is_furthest = out_of_reach or wanted == _FURTHEST_ROOT
        wanted = min(root + (target - score) / slope, _FURTHEST_ROOT)
        if size < replicates:
            continue
        if score < target and is_furthest:
            return -way * np.inf
        accepted, rejected = (root, rejected) if score < target else (accepted, root)
        if not accepted <= wanted <= rejected:
            wanted = (accepted + rejected) / 2
        if abs(wanted - root) < _SETTLED:
            break
    else:
        # The rounds ran out. The nearest value that is known to be rejected errs on the safe side.
        if rejected == np.inf:
            return -way * np.inf
        wanted = rejected
    return link_at_root(test, way, wanted)


def _stages(total: int) -> Iterator[int]:
    """Sizes that quadruple the replicates so far, up to the total."""
    done = 0
    while done < total:
        size = min(max(3 * done, 125), total - done)
        done += size
        yield size


@quiet
def side_missed(test: RootTest, link: float, miss: float, rng: np.random.Generator) -> int:
    """-1 if the interval lies wholly below this link, 1 if above, and 0 if it holds it. It is one test, and no search.

    The simulation stops once its answer is beyond doubt, which for most samples is at once.
    """
    root = test.observed(link)
    roots = np.empty(0)
    for size in _stages(replicates_for(miss)):
        roots = np.append(roots, test.simulated(link, rng, size))
        above, out_of = _beyond(roots, root)
        fewer = min(above, out_of - above)
        as_few, as_many = bdtr(int(fewer), out_of, miss), bdtrc(int(fewer) - 1, out_of, miss)
        if min(as_few, as_many) < _EARLY_ERROR:
            break
    return 0 if fewer >= miss * out_of else 1 if fewer == above else -1
