"""`mcmc`, and the draws that it returns."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bayes_records.inference import shortest
from bayes_records.inference.drawn import DrawnLaw, law_of_parameters
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.extremes.posterior import GevPosterior
from bayes_records.inference.posteriors import Posterior, as_prior, continuous_of, silent_posterior
from bayes_records.inference.several import JointPosterior, ModePosteriors, SharedShape
from bayes_records.inference.several.joint_posterior import joint_continuous_of
from bayes_records.priors import Prior
from bayes_records.priors.base import known_shape_of
from bayes_records.sampling.diagnostics import Diagnostics, diagnose
from bayes_records.sampling.gev_draws import GevDraws, gev_draws_of
from bayes_records.sampling.groups import add_groups
from bayes_records.sampling.joint_draws import JointDraws, of_each_mode, of_one_run
from classical.integration.marginal import Marginal
from classical.model import limits
from classical.model.errors import InferenceWarning, number, whole
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.gev import is_gev
from classical.model.notes import Note
from classical.model.quantities import Quantity
from classical.model.samples import Sample, Several
from classical.numerics.arrays import Array


@dataclass(frozen=True, repr=False, eq=False)
class Draws(Estimates):
    """Posterior draws from NUTS. They answer as a `Posterior` does, and refuse the same estimates that do not exist.

    Attributes
    ----------
    idata : xarray.DataTree
        For ArviZ. The posterior group holds shape, rate, log_shape and log_rate, and the model's free variables.
    model : pymc.Model
        Add a variable to it, and draw that with ``pm.sample_posterior_predictive``. See docs/pymc-and-arviz.md.
    diagnostics : Diagnostics
    prior : Prior
        The continuous prior that was sampled.
    notes : tuple of str
    """

    data: Sample
    family: Family
    prior: Prior
    idata: Any
    model: Any
    diagnostics: Diagnostics
    notes: tuple[str, ...]
    _reference: Posterior

    def _law(self, quantity: Quantity) -> DrawnLaw:
        return law_of_parameters(
            quantity, self.family, *(self.idata["posterior"][name].values for name in ("shape", "log_rate"))
        )

    def _judge_of_existence(self) -> Estimates:
        return self._reference

    def _shortest(self, law: Marginal, level: float) -> tuple[float, float]:
        return shortest.among_draws(law, level)

    def _draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        shape, log_rate = (self.idata["posterior"][name].values.ravel() for name in ("shape", "log_rate"))
        chosen = rng.integers(len(shape), size=size)
        return shape[chosen], log_rate[chosen]

    def __str__(self) -> str:
        sizes = self.idata["posterior"].sizes
        title = f"NUTS: {self.family.name}, {sizes['chain']} chains of {sizes['draw']} draws"
        return self._text(title, str(self.diagnostics))


def unknowns(prior: Prior) -> tuple[str, ...]:
    """The variables that vary from draw to draw."""
    return ("log_shape", "log_rate") if known_shape_of(prior) is None else ("log_rate",)


def mcmc(
    data: Sample,
    family: str | Family,
    prior: Prior | None = None,
    *,
    seed: int | None = None,
    draws: int = 1000,
    tune: int = 1000,
    chains: int = 4,
    target_accept: float = 0.85,
    progress: bool = True,
) -> Draws:
    """Sample the posterior with PyMC's NUTS, on the plain likelihood.

    Parameters
    ----------
    data : Sample
    family : str or Family
    prior : MatchingPrior, QuantilePrior, SolandPrior or ContinuousPrior, optional
        A Soland prior is replaced by its continuous counterpart.
    seed : int, optional
    draws, tune : int
        In each chain.
    chains : int
    target_accept : float
    progress : bool
        Show a progress bar on standard error.

    Returns
    -------
    Draws
        For `Groups`, `Modes` and `Accelerated`, a `JointDraws`; for "gev", a `GevDraws`.

    Raises
    ------
    NoEstimate
        If the posterior is improper, which a sampler would not notice.

    Warns
    -----
    InferenceWarning
        If the diagnostics fail.

    Examples
    --------
    >>> import bayes_records as br
    >>> draws = br.mcmc(br.example("insulating-fluid"), "weibull", seed=1, progress=False)
    >>> draws.idata["posterior"]["shape"].shape, draws.diagnostics.passed
    ((4, 1000), True)
    """
    # Several samples take priors that one cannot, such as a dict with one for each mode.
    stated = prior if isinstance(data, Several) or is_gev(family) else as_prior(prior, as_family(family)).continuous()
    reference = silent_posterior(data, family, stated)
    return sample_posterior(
        reference, seed=seed, draws=draws, tune=tune, chains=chains, target_accept=target_accept, progress=progress
    )


def sample_posterior(
    post: Posterior | JointPosterior | GevPosterior,
    *,
    seed: int | None = None,
    draws: int = 1000,
    tune: int = 1000,
    chains: int = 4,
    target_accept: float = 0.85,
    progress: bool = True,
) -> Any:
    """`mcmc` for a posterior that is already computed. One on a grid is sampled by its continuous counterpart."""
    chains = whole("chains", chains, least=2, most=limits.CHAINS)
    draws = whole("draws", draws, least=20, most=limits.DRAWS // chains)
    tune = whole("tune", tune, most=limits.DRAWS)
    target_accept = number("target_accept", target_accept, above=0, below=1)
    seed = None if seed is None else whole("seed", seed, least=0)

    from bayes_records.sampling import backend

    nuts = partial(backend.nuts, draws=draws, tune=tune, chains=chains, target_accept=target_accept, progress=progress)
    if isinstance(post, JointPosterior):
        result: Draws | JointDraws | GevDraws = _of_several(joint_continuous_of(post), nuts, seed)
    elif isinstance(post, GevPosterior):
        result = _of_gev(post, nuts, seed)
    else:
        result = _of_one(post, nuts, seed)
    if not result.diagnostics.passed:
        advice = "Raise target_accept or draws before trusting these draws."
        note = Note("poor-sampling", f"{' '.join(result.diagnostics.problems)} {advice}")
        warnings.warn(note, InferenceWarning, stacklevel=3)
    return result


def _run(reference: Posterior, nuts: Callable[..., Any], seed: int | None) -> tuple[Any, Any, Diagnostics]:
    from bayes_records.sampling import model

    built = model.build(reference)
    tree = nuts(built, seed=seed)
    # The free variables stay, since PyMC computes everything else in the model afresh from them.
    free = [variable.name for variable in built.free_RVs]
    tree["posterior"] = tree["posterior"].to_dataset()[["shape", "rate", "log_shape", "log_rate", *free]]
    return built, tree, diagnose(tree, unknowns(reference.prior))


def _of_several(reference: JointPosterior, nuts: Callable[..., Any], seed: int | None) -> JointDraws:
    from bayes_records.sampling import joint_model

    if isinstance(reference, SharedShape):
        built = joint_model.build(reference)
        return of_one_run(reference, built, nuts(built, seed=seed))
    assert isinstance(reference, ModePosteriors)
    names = reference.data.names
    # From one seed the modes' chains would move together, and the system's quantities would be too spread.
    seeds = np.random.default_rng(seed).integers(2**31, size=len(names)).tolist()
    return of_each_mode(reference, [_run(reference.given(x), nuts, own) for x, own in zip(names, seeds, strict=True)])


def _of_gev(post: GevPosterior, nuts: Callable[..., Any], seed: int | None) -> GevDraws:
    from bayes_records.sampling import gev_model

    built = gev_model.build(post)
    return gev_draws_of(post, built, nuts(built, seed=seed))


def _of_one(post: Posterior, nuts: Callable[..., Any], seed: int | None) -> Draws:
    reference = continuous_of(post)
    built, tree, diagnostics = _run(reference, nuts, seed)
    notes = add_groups(tree, reference, np.random.default_rng(seed))
    return Draws(post.data, post.family, reference.prior, tree, built, diagnostics, notes, reference)
