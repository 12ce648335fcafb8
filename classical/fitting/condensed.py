"""A large sample's likelihood in a form that is quick to evaluate many times, as integrals and profiles must."""

from functools import singledispatch
from weakref import WeakKeyDictionary

import numpy as np

from classical.fitting.gauss_rows import with_gauss_rows
from classical.fitting.maximum_likelihood import maximise
from classical.fitting.tabulated import tabulated
from classical.model.family import Family
from classical.model.likelihood import ClosedFormLikelihood, GeneralLikelihood, Likelihood
from classical.model.likelihood.general import Contribution
from classical.model.samples import Sample
from classical.numerics.arrays import quiet

#: On fewer rows than this, finding the rules costs more than they save.
_WORTHWHILE_ROWS = 48
#: The main job builds several posteriors from one sample. Samples cannot change, so their rules are kept with them.
_RULES: WeakKeyDictionary[Sample, dict[Family, tuple[Contribution, ...]]] = WeakKeyDictionary()


@singledispatch
def _condensed(likelihood: Likelihood) -> Likelihood:
    raise TypeError(f"There is no rule for a {type(likelihood).__name__}.")


@_condensed.register
def _by_series(likelihood: ClosedFormLikelihood) -> Likelihood:
    return likelihood if np.ndim(likelihood.top) else tabulated(likelihood)


@_condensed.register
def _by_gauss_rules(likelihood: GeneralLikelihood) -> Likelihood:
    if np.ndim(likelihood.top):
        # Rows that the whole batch shares are left, since pooled timed events must all have the batch's axis.
        if any(rows.z.ndim == 1 for _, rows in likelihood.contributions):
            return likelihood
        return likelihood.with_rows(tuple(Contribution(term, rows.pooled()) for term, rows in likelihood.contributions))
    if likelihood.rows < _WORTHWHILE_ROWS or not likelihood.m:
        return likelihood
    rules = _RULES.setdefault(likelihood.sample, {})
    if likelihood.family not in rules:
        # With no maximum there is no place at which to check a rule, so the true rows stay.
        shape = maximise(likelihood).shape
        rules[likelihood.family] = with_gauss_rows(likelihood, shape) if shape > 0 else likelihood.contributions
    return likelihood.with_rows(rules[likelihood.family])


@quiet
def condensed(likelihood: Likelihood) -> Likelihood:
    """The same likelihood to about nine digits, for shapes given as arrays. A small sample is unchanged."""
    return _condensed(likelihood)
