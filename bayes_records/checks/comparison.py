"""Ranking families by AIC, evidence and leave-one-out prediction."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bayes_records.checks.leave_one_out import leave_one_out
from bayes_records.files.tabular import Tabular
from bayes_records.inference.posteriors import Posterior, no_evidence, silent_posterior
from bayes_records.inference.several.competing import ModePriors
from bayes_records.priors import Prior, StressPrior
from bayes_records.priors.matching import MatchingPrior
from bayes_records.priors.quantile import life_belief
from bayes_records.streams import now_doing
from classical.extremes.likelihood import takes_gev
from classical.fitting.fit import mle
from classical.model import limits
from classical.model.errors import DataError, InferenceWarning, NoEstimate, one_of, several
from classical.model.families import FAMILIES, TWO_PARAMETER_FAMILIES, as_family
from classical.model.family import Family, is_location_scale
from classical.model.gev import is_gev
from classical.model.likelihood import Pointwise
from classical.model.notes import Note
from classical.model.samples import Modes, Sample, Several, cell_names
from classical.model.samples.base import as_sample

_CRITERIA = {"aic": "aic", "evidence": "log_evidence", "loo": "elpd_loo"}
_COLUMNS = ("rank", "loglik", "aic", "bic", "log_evidence", "elpd_loo", "elpd_loo_se", "pareto_k", "note")
#: Above this Pareto k, importance sampling cannot stand in for leaving the observation out.
_MOST_PARETO_K = 0.7


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Tabular):
    """A `table` indexed by family, best first `by` one criterion. A family that failed has no rank, and a note.

    `notes` holds cautions on the comparison as a whole.
    """

    _table: Any
    by: str
    notes: tuple[str, ...] = ()

    @property
    def best(self) -> str:
        """The name of the best family."""
        if self._table["rank"].isna().all():
            text = f"No family could be ranked. {self._table.index[0]}: {self._table['note'].iloc[0]}"
            if self.by == "aic":
                text += " A prior does not help a ranking by AIC: to use one, name the family."
            raise NoEstimate(text, code="none-ranked")
        return self._table.index[0]


def _parts(prior: Any) -> list[Prior | None]:
    """The priors for a shape and a rate that a prior holds. That of modes has one for each."""
    by_mode = prior.priors if isinstance(prior, ModePriors) else prior
    if isinstance(by_mode, Mapping):
        return list(by_mode.values())
    return [prior.prior if isinstance(prior, StressPrior) else prior]


def _is_proper(prior: Any) -> bool:
    """In each shape and rate. Whether it covers every mode and slope, only the posterior can say."""
    return all(part is not None and part.proper for part in _parts(prior))


def _shared_prior_notes(given: Sequence[tuple[Family, Prior | None]]) -> tuple[str, ...]:
    """Beliefs about reliability or a life are translated for each family. A prior on the parameters is not."""
    sharing: dict[tuple[str, bool], dict[Family, None]] = defaultdict(dict)
    for family, prior in ((family, part) for family, stated in given for part in _parts(stated)):
        if prior is not None and prior.proper and prior.family is None:
            sharing[str(prior), life_belief(prior) is not None][family] = None
    texts = []
    for (_, about_life), families in sharing.items():
        # Where the shape is 1 over the spread of the log life, one belief about it says much the same in each.
        unlike = [family.name for family in families if not (family.positive and is_location_scale(family))]
        if len(families) > 1 and not about_life:
            texts.append(
                "One gamma prior was given to several families, but the shape and the rate mean different things in "
                "each, so their evidence mostly shows which family that prior happens to suit. State beliefs about "
                "reliability, which are translated for each family, or rank by AIC."
            )
        elif len(families) > 1 and unlike:
            texts.append(
                "One QuantilePrior was given to several families. Its life means the same in each, but its shape "
                f"means something else in {', '.join(unlike)}, and the evidence depends on that. Give each its own "
                "belief about the shape, or rank by AIC."
            )
    return tuple(Note("shared-prior", text) for text in dict.fromkeys(texts))


def _loo(post: Posterior, seed: int, notes: list[str]) -> dict[str, float]:
    found = leave_one_out(post, seed)
    if unreliable := found.counts[found.pareto_k > _MOST_PARETO_K].sum():
        notes.append(
            f"LOO is unreliable for {unreliable:.0f} of {found.counts.sum():.0f} observations "
            f"(Pareto k above {_MOST_PARETO_K})."
        )
    return {"elpd_loo": found.total, "elpd_loo_se": found.standard_error, "pareto_k": float(found.pareto_k.max())}


def _row(
    data: Sample, family: Family, prior_for: Callable[[Family], Prior | None], loo: bool, seed: int
) -> dict[str, Any]:
    now_doing(f"Ranking the families: {family.name}")
    row: dict[str, Any] = {}
    notes: list[str] = []
    try:
        fit = mle(data, family)
        row |= {"loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}
    except (DataError, NoEstimate) as refusal:
        notes.append(str(refusal))
        row["unsuited"] = isinstance(refusal, DataError)
    try:
        prior = prior_for(family)
        if isinstance(prior, MatchingPrior) and prior.xi is not None and not is_gev(family):
            prior = MatchingPrior()  # a belief about ξ is for the GEV's row alone
        proper = _is_proper(prior)
        if loo and Pointwise(data, family).counts.sum() > limits.POINTWISE_UNITS:
            notes.append(f"LOO is left out above {limits.POINTWISE_UNITS:,} observations.")
            loo = False
        # With no MLE and no proper prior, a posterior rests on a limit of the family.
        if proper or (loo and "loglik" in row):
            post = silent_posterior(data, family, prior)
            if proper:
                row["log_evidence"] = post.log_evidence
            if loo:
                row |= _loo(post, seed, notes)
    except (DataError, NoEstimate) as refusal:
        notes.append(str(refusal))
    return row | {"note": " ".join(dict.fromkeys(notes))}


def _unsuited_to_several(data: Several, prior: Any, by: str, loo: bool) -> tuple[str, ...]:
    """Refuse what cannot be done for several samples, or give a note on what is left out."""
    cause = f"LOO is not given for {data.scheme} data, where one failure left out can leave a rate with no posterior."
    if by == "loo":
        raise NoEstimate(f"{cause} Rank by 'aic', or by 'evidence' under a proper prior.", code="wrong-scheme")
    if isinstance(data, Modes) and isinstance(prior, Mapping) and set(map(str, prior)) & set(cell_names(data)):
        raise DataError(
            "Here a dict of priors is by family. Give each family its dict by mode, as in {'weibull': {mode: prior}}."
        )
    return (Note("left-out", cause),) if loo else ()


def compare(
    data: Sample,
    families: Sequence[str | Family] | None = None,
    prior: Prior | Mapping[str, Prior] | Callable[[Family], Prior | None] | None = None,
    *,
    by: str = "aic",
    loo: bool = True,
    seed: int = 0,
) -> Comparison:
    """Rank families on one sample. One that fails is listed with its cause, and the rest are still ranked.

    Parameters
    ----------
    data : Sample
        `Groups`, `Modes` and `Accelerated` are ranked by their joint fit, and have no LOO.
    families : list, optional
        By default every built-in family, with "gev" only for a series or records.
    prior : Prior, dict by family name, or function of the family, optional
        The shape and the rate mean different things in each family, so evidence is fairest with one prior for each,
        elicited from the same beliefs.
    by : {"aic", "evidence", "loo"}
        Evidence is refused under the default and the matching prior, which are improper.
    loo : bool
        Whether to run PSIS-LOO, on independent posterior draws. docs/methods.md says what it means for records.
    seed : int

    Returns
    -------
    Comparison
        With the `table`, and the name of the `best` family.

    Warns
    -----
    InferenceWarning
        If one prior is given to several families in which it means different things.

    Examples
    --------
    >>> import bayes_records as br
    >>> br.compare(br.example("insulating-fluid"), ["weibull", "gumbel"], loo=False).best
    'weibull'
    """
    import pandas

    data = as_sample(data)
    column = _CRITERIA[one_of("by", by, _CRITERIA)]
    left_out = _unsuited_to_several(data, prior, by, loo) if isinstance(data, Several) else ()
    loo = loo and not left_out
    given: list[tuple[Family, Prior | None]] = []

    def prior_for(family: Family) -> Prior | None:
        found = prior(family) if callable(prior) else prior.get(family.name) if isinstance(prior, Mapping) else prior
        if by == "evidence" and not _is_proper(found):
            raise no_evidence()
        given.append((family, found))
        return found

    if by == "evidence" and (prior is None or (isinstance(prior, Prior) and not _is_proper(prior))):
        raise no_evidence()
    built_in = FAMILIES if takes_gev(data) else TWO_PARAMETER_FAMILIES
    chosen = [as_family(family) for family in (built_in if families is None else several(families))]
    rows = {family.name: _row(data, family, prior_for, loo or by == "loo", seed) for family in chosen}
    if not any(column in row for row in rows.values()):  # the first cause is quoted, so it must be a fitting family's
        rows = dict(sorted(rows.items(), key=lambda named: named[1].get("unsuited", False)))
    table = pandas.DataFrame(list(rows.values()), index=pandas.Index(list(rows), name="family"), columns=_COLUMNS)
    table["rank"] = table[column].astype(float).rank(method="min", ascending=by == "aic")
    notes = _shared_prior_notes(given)
    for note in notes:
        warnings.warn(note, InferenceWarning, stacklevel=2)
    return Comparison(table.sort_values("rank", kind="stable"), by, notes + left_out)
