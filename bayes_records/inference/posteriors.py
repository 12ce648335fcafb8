"""`posterior`, and the result that it returns."""

import warnings
from dataclasses import dataclass
from functools import cached_property, singledispatch
from typing import Any

import numpy as np

from bayes_records.inference import cautions
from bayes_records.inference.draws import parameter_group, tree_of
from bayes_records.inference.estimates import Estimates, sample_layout
from bayes_records.inference.extremes.posterior import gev_posterior
from bayes_records.inference.kinds import grid_of, grid_weights, kind_of
from bayes_records.inference.mixtures import posterior_mixture, proper_mixture
from bayes_records.inference.predicting import Predicting
from bayes_records.inference.propriety import why_improper
from bayes_records.priors import DefaultPrior, Prior
from bayes_records.priors.matching import matched
from bayes_records.priors.soland import LaidGrid
from classical.integration.marginal import Marginal
from classical.integration.mixture import Mixture
from classical.model import limits
from classical.model.errors import DataError, InferenceWarning, NoEstimate, whole
from classical.model.family import Family
from classical.model.gev import is_gev
from classical.model.likelihood import likelihood_of
from classical.model.samples import Sample
from classical.numerics.arrays import Array, frozen, quiet

#: A grid laid over a continuous posterior leaves out this much probability at each end.
_BEYOND_THE_GRID = 1e-5


def grid_over(post: Estimates, prior: Prior, points: int) -> LaidGrid:
    """A continuous prior on a grid that spans the posterior's shapes."""
    low, high = post.quantile("shape", [_BEYOND_THE_GRID, 1 - _BEYOND_THE_GRID])
    return LaidGrid(prior, low, high, whole("points", points, least=2, most=limits.GRID_POINTS))


def no_evidence() -> NoEstimate:
    return NoEstimate(
        "Under an improper prior the evidence has an arbitrary constant. State a proper prior.", code="no-evidence"
    )


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(Predicting):
    """A posterior in closed form or by quadrature. `posterior` makes one.

    Attributes
    ----------
    data : Sample
    family : Family
    prior : Prior
    notes : tuple of str
        Cautions: mass at the edge of a grid, a conflict between the prior and the data, data used twice, or a
        prior whose intervals miss their level on such data.
    """

    data: Sample
    family: Family
    prior: Prior
    notes: tuple[str, ...]
    _mixture: Mixture
    #: The continuous posterior that this one is a grid over.
    _parent: "Posterior | None" = None

    def _judge_of_existence(self) -> Estimates:
        return self._parent or self

    @cached_property
    def _on_usual_grid(self) -> "Posterior":
        return self.on_grid()

    @cached_property
    def _continuous(self) -> "Posterior":
        prior = self.prior.continuous()
        if prior is self.prior:
            return self
        return self._parent or silent_posterior(self.data, self.family, prior)

    def _shortest(self, law: Marginal, level: float) -> tuple[float, float]:
        return kind_of(self.prior).shortest_interval(law, level)

    @property
    def log_evidence(self) -> float:
        """The log of the marginal likelihood. An improper prior has none, and raises `NoEstimate`."""
        if not self.prior.proper:
            raise no_evidence()
        return float(self._mixture.log_normaliser[0])

    @property
    def shapes(self) -> Array:
        """The shapes of a Soland prior."""
        return grid_of(self.prior)

    @property
    def weights(self) -> Array:
        """The posterior probability of each of a Soland prior's shapes."""
        return frozen(grid_weights(self.shapes, self._mixture))

    def on_grid(self, points: int = 61) -> "Posterior":
        """Soland's method on a grid laid over this posterior's range. It lacks whatever means this one lacks."""
        if self.prior.grid is not None:
            return self
        prior = grid_over(self, self.prior, points)
        mixture, _ = posterior_mixture(likelihood_of(self.data, self.family), [prior])
        return Posterior(self.data, self.family, prior, self.notes, mixture, self)

    def sample(self, draws: int = 1000, *, chains: int = 4, seed: int | None = 0) -> Any:
        """Independent draws, `draws` in each of `chains`, as an ArviZ DataTree. No sampler runs."""
        layout = sample_layout(draws, chains)
        return tree_of({"posterior": parameter_group(*drawn_from(self, layout, seed))})


def drawn_from(post: Posterior, layout: tuple[int, int], seed: int | None) -> tuple[Array, Array]:
    """Independent draws of the shape and the log rate, laid out as (chain, draw)."""
    shape, log_rate = post._draw(layout[0] * layout[1], np.random.default_rng(seed))
    return shape.reshape(layout), log_rate.reshape(layout)


def mixture_of(post: Posterior) -> Mixture:
    """The mixture that a posterior answers from, as a batch of one."""
    return post._mixture


def continuous_of(post: Posterior) -> Posterior:
    """A posterior itself, or if it is on a grid, the one under its prior's continuous counterpart."""
    return post._continuous


def grid_and_continuous(post: Posterior) -> tuple[Posterior, Posterior]:
    """The grid posterior and the continuous one that go with a posterior of either kind. Each is computed once."""
    return post._on_usual_grid, post._continuous


def as_prior(prior: Prior | None, family: Family) -> Prior:
    """A user's prior, or the default, as it applies to a family. A matching prior has still to be `matched`."""
    if prior is not None and not isinstance(prior, Prior):
        raise DataError(
            f"The prior is a {type(prior).__name__}. Give a MatchingPrior, a SolandPrior, a ContinuousPrior, "
            "a QuantilePrior or None."
        )
    return (prior or DefaultPrior()).for_family(family)


@singledispatch
@quiet
def silent_posterior(data: Sample, family: str | Family, prior: Any) -> Any:
    """`posterior`, with its cautions left in the notes. Groups, modes and stresses register their own."""
    if is_gev(family):
        return gev_posterior(data, prior)
    likelihood = likelihood_of(data, family)
    prior = matched(as_prior(prior, likelihood.family), likelihood)
    mixture = proper_mixture(likelihood, prior)
    if mixture is None:
        raise why_improper(likelihood, prior)
    notes = (
        *prior.notes,
        *cautions.clock_bias(prior, likelihood),
        *cautions.shape_cut(prior, mixture),
        *cautions.gompertz_boundary(prior, likelihood, mixture),
        *cautions.grid_edge(prior, mixture),
        *cautions.lost_digits(likelihood, mixture),
        *cautions.conflict(prior, likelihood, mixture),
    )
    return Posterior(data, likelihood.family, prior, notes, mixture)


def posterior(data: Sample, family: str | Family, prior: Prior | None = None) -> Posterior:
    """The posterior of the shape and the rate.

    Parameters
    ----------
    data : Sample
    family : str or Family
    prior : MatchingPrior, QuantilePrior, SolandPrior or ContinuousPrior, optional
        By default the improper ``1 / (shape² · rate)``. Where the clock ended the test, `MatchingPrior` is better.
        "gev" takes only None or a `MatchingPrior`, which may hold a belief about ξ.

    Returns
    -------
    Posterior
        For `Groups`, `Modes` and `Accelerated`, a `JointPosterior`; for "gev", a `GevPosterior`.

    Raises
    ------
    NoEstimate
        If the posterior is improper.

    Warns
    -----
    InferenceWarning
        If mass piles up at the edge of a grid or at the matching prior's cut, or the prior and the data conflict.

    References
    ----------
    Selim (2012). Bayesian estimations from the two-parameter bathtub-shaped lifetime distribution based on
    record values.

    Examples
    --------
    At a known shape of 1, three failures in a total time of 6 turn Gamma(2, 4) into Gamma(5, 10).

    >>> import bayes_records as br
    >>> post = br.posterior(br.Lifetimes([1, 2, 3]), "weibull", br.SolandPrior.known_shape(1, a=2, b=4))
    >>> round(post.estimate("rate"), 6), round(post.risk("rate"), 6)
    (0.5, 0.05)
    """
    result = silent_posterior(data, family, prior)
    # The prior's own notes come first, and were raised when it was made.
    for note in result.notes[len(result.prior.notes) :]:
        if cautions.is_warning(note):
            warnings.warn(note, InferenceWarning, stacklevel=2)
    return result
