"""The posterior of a GEV, as users see it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from bayes_records.inference import shortest
from bayes_records.inference.draws import tree_of
from bayes_records.inference.estimates import sample_layout
from bayes_records.inference.extremes.estimates import GevEstimates, gev_group
from bayes_records.inference.extremes.existence import require_proper
from bayes_records.inference.extremes.marginal import GevMarginal
from bayes_records.inference.extremes.mixture import GevMixture
from bayes_records.inference.extremes.predictions import GevPrediction
from bayes_records.inference.predicting import PredictingValues
from bayes_records.prediction.arrivals import Prediction
from bayes_records.priors import Prior
from bayes_records.priors.matching import GevPrior, gev_prior
from classical.extremes.fit import require_spread, way_note
from classical.extremes.likelihood import gev_likelihood
from classical.integration.marginal import Marginal
from classical.model.errors import NoEstimate
from classical.model.family import Family
from classical.model.gev import GEV, Parameters, gev_at, two_parameters_only
from classical.model.notes import Note
from classical.model.quantities import Quantity
from classical.model.samples import Sample
from classical.numerics.arrays import quiet

#: The data pull against the prior on ξ if they put half of the posterior in a tail that holds this share of the prior.
_PRIOR_TAIL = 0.01
#: Or if so much of the posterior is in this share of the prior's range at one end, and so many times the prior's own.
_PILED, _EDGE, _TIMES_THE_PRIOR = 0.25, 0.05, 4.0


@dataclass(frozen=True, repr=False, eq=False)
class GevPosterior(GevEstimates, PredictingValues):
    """The posterior of the "gev" family, by quadrature. `posterior` makes one, and it answers as a `Posterior` does.

    Its parameters are "location", "scale" and "xi". Probabilities are good to about 0.0005, and at worst 0.002.

    Attributes
    ----------
    data : Sample
    family : Family
    prior : MatchingPrior
    notes : tuple of str
        Which way round the law stands, and a caution if the data pull against the prior on ξ.

    Examples
    --------
    >>> import bayes_records as br
    >>> post = br.posterior(br.Series([31, 18, 44, 27, 23, 35, 29, 62, 25, 38, 21, 33]), "gev")
    >>> floods = post.under(br.MatchingPrior(xi="floods"))
    >>> round(post.median(br.ReturnLevel(100))), round(floods.median(br.ReturnLevel(100)))
    (77, 78)
    """

    data: Sample
    family: Family
    prior: GevPrior
    notes: tuple[str, ...]
    _mixture: GevMixture

    def _law(self, quantity: Quantity) -> Marginal:
        return GevMarginal(self._mixture, gev_at(0.0, 0.0, self._mixture.likelihood.way), quantity)

    def _shortest(self, law: Marginal, level: float) -> tuple[float, float]:
        return shortest.of_continuous(law, level)

    @quiet
    def _parameters(self, size: int, rng: np.random.Generator) -> Parameters:
        return self._mixture.likelihood.parameters(self._mixture.draw(size, rng))

    @quiet
    def under(self, prior: Prior | None) -> "GevPosterior":
        """The posterior under another prior on ξ. Where it can, it only reweighs the nodes, which costs nothing."""
        own = gev_prior(prior)
        require_proper(self._mixture.likelihood, own.law)
        return _posterior_from(self.data, own, self._mixture.under(own.law))

    @property
    def log_evidence(self) -> NoReturn:
        """There is none, since the prior is improper. It raises `NoEstimate`."""
        raise NoEstimate(
            "The gev family's prior is flat in the location, so its evidence has an arbitrary constant. Rank by AIC.",
            code="no-evidence",
        )

    def sample(self, draws: int = 1000, *, chains: int = 4, seed: int | None = 0) -> Any:
        """Independent draws of location, scale, log_scale and xi, as an ArviZ DataTree. No sampler runs."""
        layout = sample_layout(draws, chains)
        return tree_of({"posterior": gev_group(gev_drawn_from(self, layout, seed))})

    def _predicted(self, question: Callable[..., Prediction], *details: Any) -> Prediction:
        """The questions in `forecasts` only pick an arrival, whatever the mixture is."""
        return GevPrediction(*vars(super()._predicted(question, *details)).values())

    def predict_count(self, *_: Any, **__: Any) -> NoReturn:
        """A series has no running units, so this raises `NoEstimate`, as do `predict_failure` and `predict_periods`."""
        raise NoEstimate(
            "The gev family is for series and records, which have no running units. Use chance_of_passing, "
            "predict_extreme or predict_record.",
            code="none-running",
        )

    predict_failure = predict_periods = predict_count

    def on_grid(self, points: int = 61) -> NoReturn:
        """There is no grid of shapes, so this raises `DataError`."""
        raise two_parameters_only()


def _conflict(mixture: GevMixture) -> tuple[Note, ...]:
    law = mixture.law
    xi = np.linspace(law.low, law.high, 2001)
    log_density = law.log_density((xi[1:] + xi[:-1]) / 2)
    prior_below = np.append(0.0, np.cumsum(np.exp(log_density - log_density.max())))
    prior_below /= prior_below[-1]
    median = float(mixture.xi_quantile(np.array(0.5)))
    edges = law.low + (law.high - law.low) * np.array([_EDGE, 1 - _EDGE])
    held, expected = (np.abs([0, 1] - below) for below in (mixture.xi_cdf(edges), np.interp(edges, xi, prior_below)))
    piled = ((held > _PILED) & (held > _TIMES_THE_PRIOR * expected)).any()
    if not piled and _PRIOR_TAIL < np.interp(median, xi, prior_below) < 1 - _PRIOR_TAIL:
        return ()
    text = (
        f"The data pull ξ to {median:.2f}, at the edge of what its prior allows, so the prior holds the far levels "
        "back. Check for a wrong value, ties or a mixture of causes, or widen the prior with MatchingPrior(xi=...)."
    )
    return (Note("xi-conflict", text),)


def _posterior_from(data: Sample, prior: GevPrior, mixture: GevMixture) -> GevPosterior:
    return GevPosterior(data, GEV, prior, (way_note(mixture.likelihood.way), *_conflict(mixture)), mixture)


@quiet
def gev_posterior(data: Sample, prior: Prior | None) -> GevPosterior:
    likelihood, own = gev_likelihood(data), gev_prior(prior)
    require_spread(likelihood)
    require_proper(likelihood, own.law)
    return _posterior_from(data, own, GevMixture.of(likelihood, own.law))


def gev_mixture(post: GevPosterior) -> GevMixture:
    return post._mixture


def gev_drawn_from(post: GevPosterior, layout: tuple[int, int], seed: int | None) -> Parameters:
    """Independent draws, laid out as (chain, draw)."""
    drawn = post._parameters(layout[0] * layout[1], np.random.default_rng(seed))
    return Parameters(*(each.reshape(layout) for each in drawn))
