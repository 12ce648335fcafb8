"""How far the main job's conclusions move under other priors."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.vague import vague_posterior
from bayes_records.checks.power import scaled_mixture
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.mixtures import proper_mixture
from bayes_records.inference.posteriors import Posterior, mixture_of, silent_posterior
from bayes_records.priors import DefaultPrior
from bayes_records.priors.matching import cut_at, cut_of, hazard_power, proper_in_shape
from classical.integration.marginal import ROUGH, Marginal
from classical.integration.mixture import Mixture
from classical.model.errors import NoEstimate, tails
from classical.model.family import Family
from classical.model.likelihood import likelihood_of
from classical.model.quantities import Quantity
from classical.numerics.arrays import Array, quiet

STATED = "the prior used"
_POWERS = (0.5, 2.0)
#: Where the matching prior is cut, the cut is moved by these factors.
_CUT_FACTORS = np.array([0.1, 2.0])
#: A median that moves by this share of its interval's width has moved by about a standard deviation.
_LARGE = 0.25
#: An interval that is this many times wider without a belief owes more to the belief than to the data.
_WIDER = 2.0


@dataclass(frozen=True)
class Robustness:
    """Each quantity's (median, lower, upper) under each prior, and the largest move of a median."""

    results: Mapping[str, Mapping[str, tuple[float, float, float]]]
    quantity: str
    prior: str
    #: As a share of the interval's width, on the quantity's log-like scale.
    shift: float
    #: Whether the data are too few for a posterior without the stated beliefs.
    needed: bool
    #: Whether the median moves out of its own interval.
    outside: bool = False
    #: The other priors that give no posterior.
    improper: tuple[str, ...] = ()
    #: The quantity whose interval the stated beliefs narrow most, if they halve it, and the prior without them.
    narrowed: tuple[str, str] | None = None
    #: The quantities that could not be computed under every prior.
    unchecked: tuple[str, ...] = ()

    @property
    def sensitive(self) -> bool:
        """Whether the answer rests on the prior, by the rules in docs/verdicts.md."""
        return self.needed or self.outside or bool(self.improper or self.narrowed) or self.shift >= _LARGE


class _Move(NamedTuple):
    """The fields are in the order in which moves are ranked."""

    outside: bool
    shift: float
    quantity: str
    prior: str


def _move(stated: Array, other: Array, quantity: str, prior: str) -> _Move:
    """Each array holds a median and the ends of an interval."""
    median, lower, upper = stated
    moved = other[0]
    # With one end unbounded, the other shows the scale. With both, a median that moves at all has no other measure.
    halves = [half for half in (median - lower, upper - median) if np.isfinite(half)]
    width = 2 * np.mean(halves) if halves else 1.0
    shift = 0.0 if moved == median else abs(moved - median) / width
    return _Move(not lower <= moved <= upper, float(shift), quantity, prior)


def default_is_improper(post: Estimates) -> bool:
    try:
        silent_posterior(post.data, post.family, None)
    except NoEstimate as refusal:
        return refusal.code == "improper-posterior"
    return False


def _alternatives(post: Posterior) -> tuple[dict[str, Mixture | None], str | None]:
    """The posterior under each other prior, None if it has none; and the name of the one with no beliefs."""
    mixtures = {f"the prior to the power {power:g}": scaled_mixture(post, "prior", power) for power in _POWERS}
    believes = proper_in_shape(post.prior)
    if cut := cut_of(post.prior):
        likelihood = likelihood_of(post.data, post.family)
        for moved in cut * _CUT_FACTORS:
            mixtures[f"the prior cut at shape {moved:.3g}"] = proper_mixture(likelihood, cut_at(post.prior, moved))
        return mixtures, None
    if not believes and not isinstance(post.prior, DefaultPrior):
        # The matching prior gives back one failure. If there is no posterior without it, it carries the answer.
        if hazard_power(post.prior) > 0 and default_is_improper(post):
            mixtures["the same prior without its correction for the clock"] = None
        return mixtures, None
    vague = attempt(lambda: vague_posterior(post.data, post.family))
    by_the_clock = vague is not None and (hazard_power(vague.prior) > 0 or cut_of(vague.prior) > 0)
    name = "the matching prior" if by_the_clock else "the default prior"
    if believes or by_the_clock:
        mixtures[name] = mixture_of(vague) if vague else None
    return mixtures, name if believes else None


@quiet
def robustness(post: Posterior, quantities: Iterable[Quantity], level: float) -> Robustness | None:
    others, vague = _alternatives(post)
    mixtures = {STATED: mixture_of(post)} | {name: mixture for name, mixture in others.items() if mixture is not None}
    probabilities = np.array([0.5, *tails(level)])
    links = {
        quantity: {
            name: Marginal(mixture, post.family, quantity, error=ROUGH).link_quantile(probabilities)[:, 0]
            for name, mixture in mixtures.items()
        }
        for quantity in quantities
    }
    return compared(post.family, links, vague, [name for name in others if name not in mixtures])


def compared(
    family: Family, by_quantity: Mapping[Quantity, Mapping[str, Array]], vague: str | None, lacking: Sequence[str]
) -> Robustness | None:
    """From the links of each median and interval, by prior. `vague` has no beliefs, and `lacking` give no posterior."""
    results: dict[str, dict[str, tuple[float, float, float]]] = {}
    moves, widenings, unchecked = [], [], []
    for quantity, by_prior in by_quantity.items():
        label, links = quantity.label, dict(by_prior)
        results[label] = {name: tuple(quantity.unlink(family, x).value.tolist()) for name, x in links.items()}
        stated = links.pop(STATED)
        if stated[1] == stated[2]:  # a known shape is an assumption, and shows in the other quantities
            continue
        if np.isnan([stated, *links.values()]).any():
            unchecked.append(label)
        moves += [_move(stated, x, label, name) for name, x in links.items() if not np.isnan([*stated, x[0]]).any()]
        if vague in links and (ratio := np.ptp(links[vague][1:]) / np.ptp(stated[1:])) >= _WIDER:
            widenings.append((ratio, (label, vague)))
    if not results:
        return None
    largest = max(moves, default=_Move(False, 0.0, next(iter(results)), STATED))
    return Robustness(
        results,
        largest.quantity,
        largest.prior,
        largest.shift,
        needed=vague in lacking,
        outside=largest.outside,
        improper=tuple(name for name in lacking if name != vague),
        narrowed=max(widenings)[1] if widenings else None,
        unchecked=tuple(unchecked),
    )
