"""Prior sensitivity: many priors and losses on one sample, computed in batches."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_records.files.tabular import Tabular
from bayes_records.inference import cautions
from bayes_records.inference.kinds import kind_of
from bayes_records.inference.mixtures import posterior_mixture
from bayes_records.inference.posteriors import as_prior
from bayes_records.inference.propriety import why_improper
from bayes_records.losses import Linex, Loss, SquaredError, as_loss
from bayes_records.priors import Prior
from bayes_records.priors.matching import matched
from bayes_records.priors.quantile import life_belief
from classical.integration.marginal import Marginal
from classical.model import limits
from classical.model.errors import DataError, NoEstimate, several, tails, whole
from classical.model.family import Family
from classical.model.likelihood import Likelihood, likelihood_of
from classical.model.notes import Note
from classical.model.quantities import Quantity, as_quantity
from classical.model.samples import Sample
from classical.numerics.arrays import quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = ("quantity", "loss", "estimate", "lower", "upper", "log_evidence", "note")
#: Shapes in one batch of priors, over all its members, where the likelihood has a closed form. It bounds the memory.
_NODES_AT_ONCE = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Sensitivity(Tabular):
    """A tidy `table`, with one row for each prior, quantity and loss. Where there is no estimate, "note" says why."""

    _table: Any
    settings: tuple[str, ...]

    def range(self, quantity: str | Quantity, loss: Loss | None = None) -> tuple[float, float]:
        """The least and greatest estimate over this class of priors, under one loss or all.

        Raises `NoEstimate` if some prior in the class gives none, since the range would then mislead.
        """
        rows = self._table[self._table["quantity"] == str(quantity)]
        rows = rows if loss is None else rows[rows["loss"] == loss.label]
        if rows.empty:
            raise DataError(f"The sweep has no rows for {quantity} under that loss. Add them to its arguments.")
        if (missing := rows[rows["estimate"].isna()]).size:
            raise NoEstimate(
                f"{len(missing)} of {len(rows)} estimates are missing. The first: {missing['note'].iloc[0]}",
                code="missing-estimates",
            )
        return float(rows["estimate"].min()), float(rows["estimate"].max())

    def plot(self, quantity: str | Quantity | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Estimates and intervals against the first setting, with a line for each value of the others."""
        from bayes_records.report.plots.tabular import sweep_plot

        return sweep_plot(self._table, self.settings, None if quantity is None else str(quantity), ax)


def _settings(priors: Any, over: Mapping[str, Sequence[Any]] | None) -> Iterator[tuple[dict[str, Any], Any]]:
    """Each prior with its labels; for a prior that cannot be built, the refusal."""
    if callable(priors) != bool(over) or set(over or ()) & set(_COLUMNS):
        raise DataError(
            f"Give a function with over={{name: values}}, or priors alone. These names are taken: {_COLUMNS}."
        )
    if not over:
        labelled = priors.items() if isinstance(priors, Mapping) else enumerate(several(priors))
        yield from (({"prior": label}, prior) for label, prior in labelled)
        return
    whole("The number of priors", math.prod(len(several(values)) for values in over.values()), most=limits.SWEEP_PRIORS)
    for values in itertools.product(*map(several, over.values())):
        setting = dict(zip(over, values, strict=True))
        try:
            yield setting, priors(**setting)
        except DataError as refusal:
            yield setting, refusal


def _batch_rows(
    likelihood: Likelihood, priors: list[Prior], quantities: list[Quantity], losses: list[Loss], level: float
) -> list[list[tuple[Any, ...]]]:
    mixture, proper = posterior_mixture(likelihood, priors)
    evidence = mixture.log_normaliser
    notes = [
        next(iter(cautions.grid_edge(prior, mixture, i) + cautions.shape_cut(prior, mixture, i)), "")
        for i, prior in enumerate(priors)
    ]
    rows: list[list[tuple[Any, ...]]] = [[] for _ in priors]
    for quantity in quantities:
        law = Marginal(mixture, likelihood.family, quantity)
        constant = quantity.constant(likelihood.family)
        ends = law.quantile(np.array(tails(level))) if constant is None else np.full((2, len(priors)), constant)
        for loss in losses:
            estimates = loss.estimate(law) if constant is None else ends[0]
            for i, prior in enumerate(priors):
                numbers = [estimates[i], *ends[:, i], evidence[i] if prior.proper else np.nan]
                note = notes[i]
                if not proper[i]:
                    numbers = [np.nan] * 4
                    note = Note.of(why_improper(likelihood, prior))
                elif np.isnan(estimates[i]):
                    note = Note("not-computed", f"The {loss.label} could not be computed to full accuracy.")
                elif np.isinf(estimates[i]):
                    numbers[0] = np.nan
                    note = Note("infinite", f"The {loss.label} does not exist, or is too large for a float.")
                rows[i].append((quantity.label, loss.label, *numbers, note))
    return rows


@quiet
def sensitivity(
    data: Sample,
    family: str | Family,
    priors: Callable[..., Prior] | Mapping[Any, Prior | None] | Sequence[Prior | None] | Prior | None,
    *,
    over: Mapping[str, Sequence[Any]] | None = None,
    quantities: Sequence[str | Quantity] = ("shape", "rate"),
    losses: Sequence[Loss] = (SquaredError(),),
    linex: Sequence[float] = (),
    level: float = 0.95,
) -> Sensitivity:
    """See how estimates move with the prior and the loss.

    Parameters
    ----------
    data : Sample
    family : str or Family
    priors : function, dict or list
        A function that builds a prior from keyword arguments, or the priors themselves. None is the default prior.
    over : dict, optional
        For a function: the values of each argument. Every combination is tried.
    quantities : list of str or Quantity
    losses : list of Loss
    linex : list of float
        LINEX constants to add to the losses.
    level : float
        Of the equal-tailed intervals.

    Returns
    -------
    Sensitivity
        With the `table`, and the `range` of a quantity's estimates.

    Examples
    --------
    At a known shape of 1 the rate's posterior is Gamma(a + 3, 4 + 6).

    >>> import bayes_records as br
    >>> def prior(a):
    ...     return br.SolandPrior.known_shape(1, a, b=4)
    >>> sweep = br.sensitivity(br.Lifetimes([1, 2, 3]), "weibull", prior, over={"a": [1, 2, 4]})
    >>> [round(end, 6) for end in sweep.range("rate")]
    [0.4, 0.7]
    """
    import pandas

    likelihood = likelihood_of(data, family)
    wanted = [as_quantity(quantity, likelihood.family) for quantity in several(quantities)]
    all_losses = [as_loss(loss) for loss in several(losses)] + [Linex(c) for c in several(linex)]
    cases = list(_settings(priors, over))
    if not (cases and wanted and all_losses):
        raise DataError("A sweep needs at least one prior, one quantity and one loss.")
    results: dict[int, list[tuple[Any, ...]]] = {}
    groups = defaultdict(list)
    for index, (_, prior) in enumerate(cases):
        if isinstance(prior, DataError):
            results[index] = [
                (q.label, loss.label, *[np.nan] * 4, Note.of(prior)) for q in wanted for loss in all_losses
            ]
        else:
            prior = matched(as_prior(prior, likelihood.family), likelihood)
            kind = kind_of(prior)
            # A belief about a life sets the coordinate of the slices, so only priors that share one share a batch.
            groups[type(kind), kind.nodes, id(life_belief(prior))].append((index, prior))
    for (_, nodes, _), members in groups.items():
        step = max(_NODES_AT_ONCE // (nodes * likelihood.cost), 1)
        for start in range(0, len(members), step):
            indices, batch = zip(*members[start : start + step], strict=True)
            results.update(zip(indices, _batch_rows(likelihood, list(batch), wanted, all_losses, level), strict=True))
    names = tuple(cases[0][0])
    rows = [(*setting.values(), *row) for index, (setting, _) in enumerate(cases) for row in results[index]]
    return Sensitivity(pandas.DataFrame(rows, columns=[*names, *_COLUMNS]), names)
