"""The terms of the log-likelihood, as a textbook has them:

    log L = Σ log f(t)  +  Σ log R(t)  +  Σ log F(t)  +  Σ log(R(a) - R(b))  -  Σ log R(e)
              exact          right          left             interval            entry

Each takes ``w = log(rate·G)`` at its value. A density is ``rate·g(t)`` times a factor that depends on w alone, and
the terms here are that factor. The caller adds ``log(rate·g)`` for each event, since its sum needs no pass over the
rows for a new rate.
"""

from classical.model.family import Family, law_of
from classical.model.laws import log_extreme_cdf_past
from classical.numerics.arrays import MathModule, Term


def exact(family: Family, xp: MathModule, w: Term) -> Term:
    """Failed at t: f(t)."""
    return law_of(family).log_density_factor(w, xp)


def right(family: Family, xp: MathModule, w: Term) -> Term:
    """Still running at t: R(t)."""
    return family.log_tail(w, True, xp)


def left(family: Family, xp: MathModule, w: Term) -> Term:
    """Failed before t: F(t)."""
    return family.log_tail(w, False, xp)


def interval(family: Family, xp: MathModule, w_at_upper: Term, w_at_lower: Term) -> Term:
    """Failed between two ages: R(lower) - R(upper)."""
    if family.upper:
        return law_of(family).log_between(w_at_lower, w_at_upper, xp)
    return law_of(family).log_between(w_at_upper, w_at_lower, xp)  # G falls with age


def entry(family: Family, xp: MathModule, w: Term) -> Term:
    """Came under watch at e, and so had survived to it: 1/R(e)."""
    return -family.log_tail(w, True, xp)


def lasted_since_entry(family: Family, xp: MathModule, w: Term, w_at_entry: Term) -> Term:
    """R(t)/R(e), where R is exp(-rate·G)."""
    return xp.exp(w) * xp.expm1(w_at_entry - w)


def failed_since_entry(family: Family, xp: MathModule, w: Term, w_at_entry: Term) -> Term:
    """Found failed at the first look after entry: 1 - R(t)/R(e), where R is exp(-rate·G).

    As an interval term and an entry term it would be two logs that cancel, and can be so huge that the other units'
    terms are lost in their rounding.
    """
    return log_extreme_cdf_past(w_at_entry, w, xp)


def recurrent_upward(family: Family, xp: MathModule, w: Term) -> Term:
    """A repair or a record high at t: f(t)/R(t)."""
    return family.log_hazard_factor(w, True, xp)


def recurrent_downward(family: Family, xp: MathModule, w: Term) -> Term:
    """A record low at t: f(t)/F(t)."""
    return family.log_hazard_factor(w, False, xp)
