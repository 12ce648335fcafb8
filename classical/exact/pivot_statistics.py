"""The shape pivots: statistics that rise with the shape, and whose laws do not depend on the parameters.

At the true shape, the exposures S_1 < … < S_m gathered up to each event are the arrivals of a Poisson process. Their
shares S_i / S_m are then ordered uniform values whatever the rate, and independent of rate·S_m, which is Gamma(m).
The chi2 and F pivots are functions of those shares, and the mean ratio is free of the rate in the same way.
"""

from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from classical.exact.pivot_laws import ChiSquare, FRatio, Law, SimulatedMeanRatio, log_mean_ratio
from classical.exact.refusals import USE_PROFILE, PivotRefusal
from classical.model.errors import DataError, one_of, tails, whole
from classical.model.family import Family
from classical.model.likelihood import ClosedFormLikelihood, Likelihood, Rows
from classical.model.notes import Note
from classical.model.samples import Sample, pivot_condition, processes_of
from classical.model.samples.base import Processes, Stages
from classical.model.samples.records import inexact_notes
from classical.numerics import jets
from classical.numerics.arrays import Array, Term, quiet, running_sum
from classical.numerics.floats import LOG_SAFE_IN_PRODUCTS
from classical.numerics.jets import Jet
from classical.numerics.roots import find_root

PIVOTS = ("chi2", "f", "mean-ratio")
#: log(G / last G) is held above this inside a sum, where a far outlier would underflow, and the rest is added back.
_LOG_FLOOR = -LOG_SAFE_IN_PRODUCTS
#: Once this share of a batch has finished its search, computing only the rest repays the cost of picking them out.
_FINISHED_SHARE = 0.2
#: From this many rows on, an array of shapes by rows is too large for the cache.
_MANY_ROWS = 2000
#: A fall in a slope, relative to the largest and absolute, that is only rounding.
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-7, 1e-13

#: A function of the shape, which may be an array or a `Jet`.
OfShape = Callable[[Term], Term]


@dataclass(frozen=True)
class Pivot:
    """A pivot for one sample or a batch. `statistic(shape)` follows `law` at the true shape."""

    name: str
    statistic: OfShape
    law: Law
    guess: Term
    #: From `statistic` to the form that the papers print.
    printed: Callable[[Array], Array] = np.asarray
    tied: bool = False
    #: Why the law holds only roughly for this sample, if it does.
    inexact: tuple[str, ...] = ()

    @quiet
    def shape_at(self, p: float) -> Array:
        """The shape at which the pivot reaches its p-quantile: 0 if it is always above it, infinite if always below."""
        target = np.log(self.law.quantile(p))
        return np.exp(find_root(lambda u: np.log(np.maximum(self.statistic(np.exp(u)), 0)) - target, self.guess))

    def ends(self, level: float) -> Array:
        """The interval of accepted shapes; NaN where there is none."""
        lower, upper = (self.shape_at(p) for p in tails(level))
        return np.where((upper > 0) & (lower < np.inf), [lower, upper], np.nan)


def _exposures(G: Array, at_risk: Array) -> Array:
    """S_i, the exposure up to event i, along the first axis."""
    total = G * at_risk
    if at_risk[0] > at_risk[-1]:  # units have left, taking their exposure so far with them
        total[1:] += running_sum(G[:-1] * (at_risk[:-1] - at_risk[1:]))
    return total


def _log_shares(family: Family, stages: Stages, wanted: slice | list[int] = slice(None)) -> OfShape:
    """log(S_i / S_m) at the wanted stages, which include the last."""
    everyone = Rows.of(family, stages.events, stages.at_risk)

    def among(rows: Rows, shape: Term) -> Term:
        z, at_risk, _ = rows.against(shape)
        assert at_risk is not None
        log_G = family.log_G(z, shape, jets) - family.log_G(z[-1], shape, jets)
        floored = jets.maximum(log_G, _LOG_FLOOR)
        log_S = jets.log(jets.linear(lambda G: _exposures(G, at_risk)[wanted], jets.exp(floored)))
        log_S = log_S + (jets.linear(itemgetter(wanted), log_G) - jets.linear(itemgetter(wanted), floored))
        return log_S - jets.linear(itemgetter(-1), log_S)

    def log_shares(shape: Term) -> Term:
        one_each = type(shape) is np.ndarray and everyone.z.ndim == 2 and shape.shape == everyone.z.shape[1:]
        if not one_each or np.isnan(shape).mean() < _FINISHED_SHARE:
            return among(everyone, shape)
        active = np.flatnonzero(~np.isnan(shape))  # late in a search, most of a batch is finished
        found = among(everyone.take(active), shape[active])
        result = np.full((len(found), len(shape)), np.nan)
        result[:, active] = found
        return result

    return log_shares


def _one_shape_at_a_time(statistic: OfShape, rows: int) -> OfShape:
    """On many rows, never hold an array of shapes by rows."""
    if rows < _MANY_ROWS:
        return statistic

    def looped(shape: Term) -> Term:
        values = np.asarray(jets.value_of(shape))
        if values.ndim < 2:
            return statistic(shape)
        each = values.reshape(-1, values.shape[-1])
        if type(shape) is not Jet:
            return np.reshape([statistic(one) for one in each], (*values.shape[:-1], -1))
        results = [statistic(Jet(one)) for one in each]
        return Jet(*(np.reshape([getattr(r, part) for r in results], values.shape) for part in ("value", "first")))

    return looped


def _chi2(family: Family, stages: Stages) -> tuple[OfShape, Law]:
    log_shares = _log_shares(family, stages)

    def statistic(shape: Term) -> Term:
        return jets.linear(lambda part: -2 * np.einsum("i,i...->...", stages.counts, part), log_shares(shape))

    return statistic, ChiSquare(2 * stages.counts.sum() - 2)


def _f(family: Family, stages: Stages, j: int) -> tuple[OfShape, Law]:
    m = int(stages.counts.sum())
    if whole("j", j) >= m:
        raise DataError(f"j is {j}, but with {m} events it must be from 1 to {m - 1}.")
    log_shares = _log_shares(family, stages, [int(np.searchsorted(np.cumsum(stages.counts), j)), -1])
    return lambda shape: j / (m - j) * np.expm1(-log_shares(shape)[0]), FRatio(2 * (m - j), 2 * j)


def _mean_ratio(family: Family, stages: Stages) -> tuple[OfShape, Law]:
    leaving = -np.diff(stages.at_risk, append=0.0)
    records = not leaving[:-1].any() and len(leaving) > 1
    weights = np.full(len(leaving), 1 / len(leaving)) if records else leaving / leaving.sum()
    rows = Rows.of(family, stages.events, weights)
    counts = stages.counts.astype(int)
    # The law is that of the same design without ties. A count that is too large is refused before it is expanded.
    SimulatedMeanRatio.require_size(counts.sum())
    at_risk = np.repeat(stages.at_risk + np.cumsum(counts) - counts, counts) - np.arange(counts.sum())
    at_risk = stages.at_risk if records else at_risk
    untied = weights if records else -np.diff(at_risk, append=0.0) / at_risk[0]

    def statistic(shape: Term) -> Term:
        z, shares, _ = rows.against(shape)
        assert shares is not None
        return log_mean_ratio(family.log_G(z, shape, np), shares)

    return statistic, SimulatedMeanRatio(tuple(at_risk.tolist()), tuple(untied.tolist()))


def _chi2_of_processes(family: Family, processes: Processes) -> tuple[OfShape, Law]:
    """Given where its process ended, an event's share of G there is uniform."""
    failures, ends = (Rows.of(family, values, processes.free) for values in (processes.values, processes.ends))

    def statistic(shape: Term) -> Term:
        at_ends, at_failures = (rows.sum(lambda z: family.log_G(z, shape, jets), shape) for rows in (ends, failures))
        return (at_ends - at_failures) * 2.0

    return statistic, ChiSquare(np.where(failures.total > 0, 2 * failures.total, np.nan))


def _require_rising(likelihood: Likelihood, guess: Term) -> None:
    """The pivots rise in the shape if ∂log G/∂shape rises with G. It is checked on the data's own range."""
    family = likelihood.family
    values = np.concatenate([likelihood.events.z.ravel(), likelihood.exposed.z.ravel()])
    low, high = np.quantile(values[:: max(len(values) // 1000, 1)], [0, 1])
    z = np.linspace(*((low, high) if family.upper else (high, low)), 25)[:, None]
    slopes = family.log_G(z, Jet(np.exp(np.median(guess) + np.linspace(-5, 3, 17))), jets).first + 0 * z
    if (np.diff(slopes, axis=0) < -_RELATIVE_ROUNDING * np.abs(slopes).max(0) - _ABSOLUTE_ROUNDING).any():
        cause = Note("no-pivot", f"The pivots do not rise with the shape in the {family.name} family.")
        raise PivotRefusal.because(cause, USE_PROFILE)


def _require_closed_form(likelihood: Likelihood) -> None:
    """Every pivot rests on the exposure's being the rate times a function of the shape."""
    if not isinstance(likelihood, ClosedFormLikelihood):
        cause = f"The {likelihood.family.name} family has no exact pivot under the {likelihood.sample.scheme} scheme."
        raise PivotRefusal.because(Note("no-pivot", cause), USE_PROFILE)


def _no_stages(sample: Sample) -> PivotRefusal:
    return PivotRefusal.because(Note("no-pivot", f"{pivot_condition(sample)}."), USE_PROFILE)


def require_rate_pivot(likelihood: Likelihood) -> None:
    """Refuse unless rate·T is exactly Gamma(m), which needs an experiment that events alone ended."""
    _require_closed_form(likelihood)
    if likelihood.sample.stages(likelihood.family.upper) is None:
        raise _no_stages(likelihood.sample)


def _require_spread(likelihood: Likelihood) -> None:
    """Refuse a single sample that cannot bound the shape. In a batch, such a member gets NaN instead."""
    if np.ndim(likelihood.m) == 0 and likelihood.m == 0:
        cause = Note("no-failure", "There is no failure, so the data say nothing of the shape.")
        raise PivotRefusal.because(cause, "Use a proper prior instead.")
    if np.ndim(likelihood.top) == 0 and likelihood.spread == 0:
        cause = Note("no-spread", f"{likelihood.why_no_spread()}, so the data do not bound the shape.")
        raise PivotRefusal.because(cause, "Give a known shape, or a proper prior.")


@quiet
def shape_pivot(likelihood: Likelihood, name: str = "chi2", j: int | None = None) -> Pivot:
    """The named pivot for a sample or a batch, if its scheme and its family justify it."""
    one_of("pivot", name, PIVOTS)
    if (name == "f") != (j is not None):
        raise DataError("j goes with pivot='f', and only with it. Give both, as in pivot='f', j=1, or neither.")
    _require_spread(likelihood)
    _require_closed_form(likelihood)
    sample, family = likelihood.sample, likelihood.family
    stages = sample.stages(family.upper)
    if stages is None:
        processes = processes_of(sample)
        if processes is None or name != "chi2":
            raise _no_stages(sample)
        statistic, law = _chi2_of_processes(family, processes)
    elif j is not None:
        statistic, law = _f(family, stages, j)
    elif name == "chi2":
        statistic, law = _chi2(family, stages)
    else:
        statistic, law = _mean_ratio(family, stages)
    guess = likelihood.first_guess()
    _require_rising(likelihood, guess)
    return Pivot(
        name if j is None else f"f{j}",
        _one_shape_at_a_time(statistic, likelihood.rows),
        law,
        guess,
        printed=np.exp if name == "mean-ratio" else np.asarray,
        tied=stages is not None and bool((stages.counts > 1).any() or (np.diff(stages.events) == 0).any()),
        inexact=inexact_notes(sample),
    )
