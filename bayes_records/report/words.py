"""An analysis in plain words, for the top of the summary and of the report."""

import math
from typing import NamedTuple

from bayes_records.analysis.classical_part import SIGNIFICANT
from bayes_records.analysis.main_job import Analysis
from bayes_records.analysis.robustness import STATED
from classical.model.quantities import Hazard, Quantile, Quantity, Reliability, ReturnLevel
from classical.model.results import percent
from classical.model.samples import LowerRecords, Progressive, Repairs, Sample
from classical.model.samples.records import Records


def figure(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "none"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 0 < 1 - value < 10.0**-digits * 50:  # a probability near 1 must not round to it
        digits = min(2 - math.floor(math.log10(1 - value)), 16)
    if value in (0, 1):
        return f"{value:.0f}"
    rounded = float(f"{value:.{digits}g}") if digits < 4 or abs(value) < 1000 else value
    return (
        f"{rounded:,.0f}"
        if max(1000, 10 ** (digits - 1)) <= abs(rounded) < 1e9
        else f"{value:#,.{digits}g}".replace(".e", "e").removesuffix(".")
    )


def digits_for(lower: float | None, upper: float | None, least: int) -> int:
    """Enough digits to tell the ends of a narrow interval apart."""
    if lower is None or upper is None or not 0 < upper - lower < math.inf:
        return least
    return min(max(least, 2 + math.ceil(math.log10(max(abs(lower), abs(upper)) / (upper - lower)))), 12)


def span(lower: float | None, upper: float | None, digits: int = 4) -> str:
    digits = digits_for(lower, upper, digits)
    return "none" if lower is None and upper is None else f"{figure(lower, digits)} to {figure(upper, digits)}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _with_unit(text: str, data: Sample) -> str:
    return f"{text} {data.source.unit}".rstrip()


def name_of(quantity: Quantity, data: Sample) -> str:
    """What an engineer would call a quantity."""
    records = not data.timed
    if isinstance(quantity, Reliability):
        return _with_unit(f"{'Chance of a value above' if records else 'Reliability at'} {quantity.t:g}", data)
    if isinstance(quantity, Hazard):
        return _with_unit(f"Hazard at {quantity.t:g}", data)
    if isinstance(quantity, Quantile):
        name = ("Median value" if records else "Median life") if quantity.p == 0.5 else f"B{100 * quantity.p:g} life"
    elif isinstance(quantity, ReturnLevel):
        name = f"1-in-{quantity.period:g} {'high' if quantity.tail == 'upper' else 'low'}"
    else:
        name = quantity.label.replace("_", " ").capitalize()
    timed = quantity.label not in ("shape", "rate", "log_rate")
    return f"{name} ({data.source.unit})" if timed and data.source.unit else name


def what_was_read(data: Sample) -> list[str]:
    failures = _counted(data.events, "failure")
    if isinstance(data, Records):
        kind = "low" if isinstance(data, LowerRecords) else "high"
        text = _counted(data.events, f"{f'{data.k}-' if data.k > 1 else ''}record {kind}")
        text += f" among {data.series.units:,} values" if data.series else ""
    elif not data.timed:
        text = f"A series of {_counted(data.units, 'value')}"
    elif isinstance(data, Repairs):
        text = f"{failures} of {_counted(data.units, 'repaired system')}"
    else:
        others = data.units - data.events
        fate = "withdrawn along the way" if isinstance(data, Progressive) else "still running"
        text = f"{failures} among {_counted(data.units, 'unit')}" + f", with {others:,} {fate}" * bool(others)
    if len(data.values):
        text += _with_unit(f", from {data.values.min():,.10g} to {data.values.max():,.10g}", data)
    return [f"{text} (scheme: {data.scheme}).", *data.source.notes]


class Answer(NamedTuple):
    name: str
    estimate: str
    interval: str


def answers(analysis: Analysis) -> list[Answer]:
    """Posterior medians and intervals; without a posterior, the MLEs and the best classical intervals."""
    part, rows = analysis.classical, []
    numbers = {each.quantity.label: (each.mle, *(each.best or (None, None))) for each in part.estimates}
    numbers |= {label: (each.median, each.lower, each.upper) for label, each in analysis.headline.items()}
    for quantity in part.quantities:
        value, lower, upper = numbers[quantity.label]
        if value is not None:
            rows.append(
                Answer(name_of(quantity, part.data), figure(value, digits_for(lower, upper, 3)), span(lower, upper, 3))
            )
    return rows


def basis(analysis: Analysis) -> str:
    part = analysis.classical
    model = f"The model is the {part.family.name} family."
    if analysis.posterior is None:
        return f"{model} Estimates are by maximum likelihood, with {percent(part.level)} confidence intervals."
    return (
        f"{model} Each estimate is a posterior median: the truth is as likely above it as below, and has a "
        f"{percent(part.level)} chance of lying in the interval. Prior: {analysis.posterior.prior}."
    )


def what_comes_next(analysis: Analysis) -> list[str]:
    data, sentences = analysis.classical.data, []
    for forecast in analysis.forecasts:
        label, lower, upper = forecast.label, forecast.lower, forecast.upper
        if forecast.prediction is not None:
            median, ends = _with_unit(figure(forecast.median, digits_for(lower, upper, 3)), data), span(lower, upper, 3)
        else:
            among = f"all {data.units} systems" if data.counts_events else "the survivors"
            label += " of running" + f", among {among}," * (data.units > 1)
            median, ends = f"{forecast.median:,}", f"{lower:,} to {upper:,}"
        chance = percent(analysis.classical.level)
        sentences.append(f"The {label} should be about {median}, with a {chance} chance of {ends}.")
    return sentences


def how_far_it_moves(analysis: Analysis) -> str:
    part, moved = analysis.classical, analysis.robustness
    if moved is None:
        return "No other prior could be tried."
    verdict = "rest on" if moved.sensitive else "depend somewhat on" if moved.shift >= 0.1 else "hardly depend on"
    name = name_of(next(each for each in part.quantities if each.label == moved.quantity), part.data)
    (before, *ends), (after, *_) = (moved.results[moved.quantity][prior] for prior in (STATED, moved.prior))
    digits = digits_for(ends[0], ends[1], 3)
    reason = ", since the data alone give no answer" * moved.needed
    return (
        f'The conclusions {verdict} the prior{reason}. The largest move is under {moved.prior}: "{name}" goes from '
        f"{figure(before, digits)} to {figure(after, digits)}, which is {moved.shift:.0%} of the width of its interval."
    )


class Verdict(NamedTuple):
    topic: str
    #: None if it could not be checked.
    passed: bool | None
    text: str


def _fit_verdict(analysis: Analysis) -> Verdict:
    part = analysis.classical
    if not part.goodness:
        return Verdict("Fit", None, "The family's fit was not tested; see the warnings.")
    p = part.goodness[0].pvalue
    if p < SIGNIFICANT:
        return Verdict("Fit", False, f"The {part.family.name} family fits poorly (p = {p:.2g}).")
    weak = " So few events can show only a gross misfit." * (part.data.events < 20)
    return Verdict(
        "Fit", True, f"Nothing in the data speaks against the {part.family.name} family (p = {p:.2g}).{weak}"
    )


def whether_to_trust(analysis: Analysis) -> list[Verdict]:
    verdicts = [_fit_verdict(analysis)]
    if trend := analysis.classical.trend:
        verdicts.append(Verdict("Trend", trend.pvalue >= SIGNIFICANT, f"{trend.method} (p = {trend.pvalue:.2g})."))
    if (whole := analysis.classical.series_estimates) and (found := whole[-1].best):
        name, value = name_of(whole[-1].quantity, analysis.classical.data), figure(whole[-1].mle, 3)
        text = f'The whole series puts "{name}" at {value} ({span(found.lower, found.upper, 3)}).'
        verdicts.append(Verdict("Data", False, f"Only the records are used. {text}"))
    if analysis.posterior is None:
        return verdicts
    moved, cautioned = analysis.robustness, bool(analysis.posterior.notes)
    text = how_far_it_moves(analysis) + " See the warnings on the prior." * cautioned
    verdicts.append(Verdict("Prior", False if cautioned else not moved.sensitive if moved else None, text))
    check = analysis.cross_check
    if check is None:
        return [*verdicts, Verdict("Cross-check", None, "MCMC was not run.")]
    outcome = "agrees with the exact calculation" if check.agrees else "does not confirm the exact calculation"
    text = f"An independent MCMC run {outcome} (largest gap {check.largest_gap:.1f} standard errors; 4 would fail)."
    return [*verdicts, Verdict("Cross-check", check.agrees, " ".join([text, *check.diagnostics.problems]))]
