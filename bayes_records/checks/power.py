"""Power-scaling (Kallioinen, Paananen, Bürkner and Vehtari, 2023), computed exactly and not by importance sampling."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr, ndtri, xlogy

from bayes_records.files.tabular import Tabular
from bayes_records.inference.mixtures import proper_mixture
from bayes_records.inference.posteriors import Posterior, mixture_of
from bayes_records.inference.several.joint_estimates import JointEstimates
from bayes_records.inference.several.joint_posterior import PlacePosterior
from bayes_records.sampling.sampler import Draws
from classical.integration.marginal import Marginal
from classical.integration.mixture import Mixture
from classical.model.errors import NoEstimate, number, one_of, several, tails
from classical.model.likelihood import likelihood_of
from classical.model.quantities import NAMED, Quantity, as_quantity
from classical.model.results import ReadOnly
from classical.numerics.arrays import Array, quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COMPONENTS = ("prior", "likelihood")
#: The power, and its inverse, at which the derivative is taken. It is ArviZ's.
_NUDGE = 1.01
#: The distance depends on the range that it is taken over. This is the range of 4,000 draws, as ArviZ would see it.
_PROBABILITIES = ndtr(np.linspace(-1, 1, 41) * ndtri(1 / 7000))[::-1]


@dataclass(frozen=True, repr=False, eq=False)
class PowerScaling(Tabular):
    """A `table` of medians ("estimate") and intervals, with the prior or the likelihood at each power."""

    _table: Any

    def plot(self, quantity: str | Quantity | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """A quantity's median and interval against the power, with a line for each component."""
        from bayes_records.report.plots.tabular import sweep_plot

        return sweep_plot(self._table, ("power", "component"), None if quantity is None else str(quantity), ax)


def _require_one_sample(source: Any) -> None:
    """A group's posterior rests on the other groups too, so its own sample must not stand for the likelihood."""
    if isinstance(source, JointEstimates | PlacePosterior):
        raise NoEstimate(
            "Power-scaling is for the posterior of one sample, or of one mode as post.given(name). For groups and "
            "stresses, compare the posteriors under a few priors.",
            code="wrong-scheme",
        )


def scaled_mixture(post: Posterior, component: str, power: float) -> Mixture | None:
    """The posterior with one component raised to a power, or None if that is improper."""
    powers = {f"{component}_power": number("A power", power, above=0)}
    return proper_mixture(likelihood_of(post.data, post.family), post.prior, **powers)


@quiet
def power_scaling(
    post: Posterior,
    *,
    quantities: Sequence[str | Quantity] = ("shape", "rate"),
    powers: Sequence[float] = (0.5, 0.8, 1.25, 2.0),
    components: Sequence[str] = COMPONENTS,
    level: float = 0.95,
) -> PowerScaling:
    """Medians and intervals with the prior, or the likelihood, raised to each power.

    The prior is raised as a density of the log shape and the log rate.
    A power at which the posterior is improper gives a row of NaN. Power-scaling cannot move a grid's ends or a
    prior's bounds, so try those with `sensitivity`.

    Parameters
    ----------
    post : Posterior
    quantities : list of str or Quantity
    powers : list of float
        The power 1 is always added.
    components : list of {"prior", "likelihood"}
    level : float
        Of the equal-tailed intervals.

    Returns
    -------
    PowerScaling
        Its `table` has a row for each component, power and quantity.

    References
    ----------
    Kallioinen, Paananen, Bürkner and Vehtari (2023). Detecting and diagnosing prior and likelihood sensitivity with
    power-scaling. Statistics and Computing.

    Examples
    --------
    >>> import bayes_records as br
    >>> prior = br.ContinuousPrior(br.shape_between(0.2, 1.3), a=1, b=10)
    >>> post = br.posterior(br.example("rainfall"), "chen", prior)
    >>> scaled = br.power_scaling(post, quantities=["shape"], powers=[2], components=["prior"])
    >>> scaled.table[["power", "estimate"]].round(2).values.tolist()
    [[1.0, 0.41], [2.0, 0.41]]
    """
    import pandas

    _require_one_sample(post)
    low, high = tails(level)
    rows = []
    for component in several(components):
        one_of("component", component, COMPONENTS)
        for power in sorted({1.0, *several(powers)}):
            mixture = mixture_of(post) if power == 1 else scaled_mixture(post, component, power)
            for quantity in (as_quantity(each, post.family) for each in several(quantities)):
                found = np.full(3, np.nan)
                if mixture is not None:
                    found = Marginal(mixture, post.family, quantity).quantile(np.array([0.5, low, high]))[:, 0]
                rows.append((component, power, quantity.label, "median", *found))
    columns = ["component", "power", "quantity", "loss", "estimate", "lower", "upper"]
    return PowerScaling(pandas.DataFrame(rows, columns=columns))


def _distance(x: Array, p: Array, q: Array) -> float:
    """The cumulative Jensen-Shannon distance between two distribution functions."""
    divergence = (xlogy(p, 2 * p / (p + q)) + xlogy(q, 2 * q / (p + q))) / np.log(2)
    return float(np.sqrt(max(np.trapezoid(divergence, x), 0) / np.trapezoid(p + q, x)))


@quiet
def power_sensitivity(source: Posterior | Draws) -> Mapping[tuple[str, str], float]:
    """The local sensitivity of "log_shape" and "log_rate" to the "prior" and the "likelihood", by (component, name).

    For a `Posterior` it is exact; for `Draws` it is ArviZ's estimate. By convention 0.05 or more is sensitive, and
    sensitivity to both components is a sign of conflict.

    Parameters
    ----------
    source : Posterior or Draws

    Returns
    -------
    mapping
        Under a prior with finitely many shapes it has "log_rate" alone.

    References
    ----------
    Kallioinen, Paananen, Bürkner and Vehtari (2023). Detecting and diagnosing prior and likelihood sensitivity with
    power-scaling. Statistics and Computing.

    Examples
    --------
    >>> import bayes_records as br
    >>> prior = br.ContinuousPrior(br.shape_between(0.2, 1.3), a=1, b=10)
    >>> post = br.posterior(br.example("rainfall"), "chen", prior)
    >>> round(br.power_sensitivity(post)["prior", "log_shape"], 2)
    0.05
    """
    _require_one_sample(source)
    # On any grid the shape has no density, and so no distance of this kind.
    names = ("log_rate",) if source.prior.grid is not None else ("log_shape", "log_rate")
    found = {}
    if isinstance(source, Draws):
        from bayes_records.sampling import backend

        if "log_likelihood" not in source.idata.children:
            raise NoEstimate(
                "These draws have no pointwise log-likelihood, for its size. Pass the posterior instead.",
                code="left-out",
            )
        found = {(c, name): backend.power_sensitivity(source.idata, name, c) for c in COMPONENTS for name in names}
        return ReadOnly(found)
    for component in COMPONENTS:
        nudged = [scaled_mixture(source, component, power) for power in (1 / _NUDGE, _NUDGE)]
        for name in names:
            quantity = NAMED["shape" if name == "log_shape" else name]
            distances = []
            values = source.quantile(quantity, _PROBABILITIES)
            x = quantity.to_link(source.family, values)
            for mixture in nudged:
                if mixture is None:
                    raise NoEstimate(
                        f"A slight change in the {component}'s power makes the posterior improper.",
                        code="improper-posterior",
                    )
                q = Marginal(mixture, source.family, quantity).cdf(values)[:, 0]
                distances.append(max(_distance(x, _PROBABILITIES, q), _distance(x, 1 - _PROBABILITIES, 1 - q)))
            found[component, name] = sum(distances) / (2 * float(np.log2(_NUDGE)))
    return ReadOnly(found)
