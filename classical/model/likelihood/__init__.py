"""The likelihood of any sample under any family.

`terms` has the textbook's terms, and `general` adds them up. `closed_form` is the short cut that exists when every term
is in the family's exponential tail. `likelihood_of` chooses between the two, and nothing else needs to.
"""

import numpy as np

from classical.model.errors import DataError
from classical.model.families import as_family
from classical.model.family import Family, has_exponential_tail
from classical.model.gev import is_gev, two_parameters_only
from classical.model.likelihood.base import Likelihood, Profile
from classical.model.likelihood.closed_form import ClosedFormLikelihood
from classical.model.likelihood.general import GeneralLikelihood
from classical.model.likelihood.pointwise import Pointwise
from classical.model.likelihood.rows import Rows
from classical.model.samples.base import Sample, as_sample, observations_of, watches_upper
from classical.model.samples.observations import Brackets, Observations

__all__ = [
    "ClosedFormLikelihood",
    "GeneralLikelihood",
    "Likelihood",
    "Pointwise",
    "Profile",
    "Rows",
    "likelihood_of",
]


def _has_closed_form(seen: Observations, family: Family, upper: bool) -> bool:
    """Whether the only tail that the terms use is ``exp(-rate·G)``. `upper` is the tail that the scheme watches."""
    if not has_exponential_tail(family, family.upper) or seen.interval is not None:
        return False
    if seen.recurrent is not None and upper != family.upper:
        return False
    if family.upper:
        return seen.left is None
    entered_late = seen.exact is not None and seen.exact.entry is not None
    return seen.right is None and not entered_late


def _check_brackets(brackets: Brackets, family: Family, scheme: str) -> None:
    """A fault in a scheme's rows would otherwise show only as a likelihood with no maximum."""
    if not np.all(brackets.lower < brackets.upper):
        raise DataError(f"The {scheme} scheme gives a bracket that is empty. Put its lower end first.")
    if family.positive and not np.all(brackets.lower > 0):
        raise DataError(f"The {scheme} scheme gives a bracket that starts at 0 or below. Give it as a left row.")


def likelihood_of(sample: Sample, family: str | Family) -> Likelihood:
    """The likelihood of a sample, or of each in a batch, in closed form if it has one."""
    sample, family = as_sample(sample), as_family(family)
    if is_gev(family):
        raise two_parameters_only()
    sample.check_support(family)
    seen = observations_of(sample)
    if seen.interval is not None:
        _check_brackets(seen.interval, family, sample.scheme)
    kind = ClosedFormLikelihood if _has_closed_form(seen, family, watches_upper(sample)) else GeneralLikelihood
    return kind(sample, seen, family)
