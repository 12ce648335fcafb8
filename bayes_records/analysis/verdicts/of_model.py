"""Verdicts on the model: whether the family fits, and whether another would do better or answer otherwise."""

from functools import partial
from typing import cast

import classical
from bayes_records.analysis import rivals
from bayes_records.analysis.answers import Answer, answers_from, outside_their_intervals
from bayes_records.analysis.cautious import attempt, code_of
from bayes_records.analysis.classical_part import ClassicalPart, whole_series_part
from bayes_records.analysis.phrases import digits_for, figure, span
from bayes_records.analysis.result import Analysis, Verdict, answers, chen_by_default, rival_fits, series_rival_fits
from bayes_records.analysis.verdicts.of_chen import absurd_shape, on_the_default
from bayes_records.analysis.verdicts.significance import deciding, named_p_of, on_sharing, p_of, rejects
from classical import Fit, TestResult
from classical.extremes.likelihood import takes_gev
from classical.model.families import GUMBEL
from classical.model.gev import is_gev
from classical.model.names import name_of, with_unit
from classical.model.notes import Note
from classical.model.quantities import NAMED, Given, ReturnLevel
from classical.model.results import percent
from classical.model.samples import Modes, Series, series_of, tail_of

#: With fewer events a test of fit has little power.
FEW_EVENTS = 20
#: From this ξ up the GEV has no mean, and the built-in priors have no weight.
_NO_MEAN = 1.0
#: From this ξ up it has no variance.
_NO_VARIANCE = 0.5
#: The level at which the data must reject a stated shape. The tests of fit already have a verdict's usual 5%.
_PLAINLY = 0.99
#: Any family can pass through fewer events than this.
_LEAST_TO_COMPARE = 3
_MIRRORED = "Gumbel's family is for maxima, and these are minima: use --family gev, which is mirrored for them."


def _for_minima(part: ClassicalPart) -> list[str]:
    """The way out for minima that only Gumbel's family, which is for maxima, can take."""
    values = (series_of(part.data) or part.data).values
    if part.family != GUMBEL or tail_of(part.data) != "lower" or values.min() > 0:
        return []
    return [_MIRRORED]


def _in_the_wrong_tail(part: ClassicalPart) -> str | None:
    """Gumbel's lower tail is so thin that its lows are too mild, and a short series cannot show the misfit."""
    is_minima = isinstance(part.data, Series) and part.data.tail == "lower"
    return _MIRRORED if is_minima and part.family == GUMBEL else None


def _on_dry_years(part: ClassicalPart) -> list[str]:
    """A pile of values at 0, with none below, is a floor. A family on the whole line runs on through it."""
    data = part.data
    if not isinstance(data, Series) or data.values.min() < 0 or any(row.upper <= 0 for row in data.bounded):
        return []
    if (zeros := int((data.values == 0).sum())) < 2:
        return []
    return [
        f"{zeros:,} of the {len(data.values):,} values are 0 and none is lower, as with dry years. The "
        f"{part.family.name} family has no such floor, and gives values below it. If 0 means too small to measure, "
        "write it as a bound, such as <0.01, and use a positive family such as weibull."
    ]


def _on_a_wild_tail(part: ClassicalPart) -> list[str]:
    """A free ξ can stretch to any one value, so a test of fit passes a slip of the pen."""
    xi = next((each for each in part.estimates if each.quantity.label == "xi"), None)
    if xi is None or xi.mle is None or xi.mle < _NO_MEAN or part.fit is None or part.fit.known_shape:
        return []
    profile = attempt(partial(part.fit.interval, xi.quantity))
    if profile is None or profile.lower < _NO_VARIANCE:
        return []
    extreme = part.data.values.max() if tail_of(part.data) == "upper" else part.data.values.min()
    return [
        f"The gev family fits only with ξ = {figure(xi.mle, 3)}, a tail so heavy that it has no mean. Check the "
        f"most extreme values, such as {with_unit(f'{extreme:,.10g}', part.data)}, for a slip or another unit."
    ]


def on_the_stated_shape(part: ClassicalPart) -> list[str]:
    """A test of fit looks at the whole curve, and can pass a known shape that the data plainly reject."""
    if part.fit is None or not part.fit.known_shape:
        return []
    shape = NAMED["xi" if is_gev(part.family) else "shape"]
    shapes = [Given(shape, mode) for mode in part.data.names] if isinstance(part.data, Modes) else [shape]
    sentences = []
    for each in shapes:
        stated = attempt(partial(part.fit.estimate, each))
        free = attempt(partial(classical.interval, part.data, part.family, each, level=_PLAINLY))
        if stated is not None and free is not None and stated not in free:
            sentences.append(
                f"The data reject the stated shape, {stated:g}: their own {percent(_PLAINLY)} interval for "
                f'"{name_of(each, part.data)}" is {span(free.lower, free.upper, 3)}. Check it, or leave out --shape.'
            )
    return sentences


def way_out(analysis: Analysis, *, whole_series: bool) -> str:
    """What to do about a poor fit to the sample, or to the whole series that it came from."""
    part = analysis.classical
    if for_minima := _for_minima(part):
        return for_minima[0]
    fit, others = (part.series_fit, series_rival_fits(analysis)) if whole_series else (part.fit, rival_fits(analysis))
    if fit is None or not others:
        return "No other family can be fitted to these values."
    if analysis.comparison is None:
        return "Try --whole --family all." if whole_series else "Try --family all."
    # The ranking may have been on the records alone, or by evidence.
    if others[0].aic < fit.aic:
        return f"Try {'--whole ' if whole_series else ''}--family {others[0].family.name}."
    return "It is the best of the families, so doubt them all."


def _fit_tests(analysis: Analysis) -> list[tuple[TestResult, str, str]]:
    """Each test that was run, with what it tested and what it means to fail."""
    part = analysis.classical
    tests = []
    family = part.family.name
    assumed = "and every estimate assumes it."
    if part.goodness:
        test = deciding(part.goodness)
        subject = "the records" if part.series_goodness else "the data"
        failure = f"The {family} family fits poorly ({named_p_of(part.goodness)}), {assumed}"
        tests.append((test, subject, f"{failure} {way_out(analysis, whole_series=False)}"))
    if part.series_goodness:
        test = deciding(part.series_goodness)
        failure = f"The {family} family fits the whole series poorly ({named_p_of(part.series_goodness)}), {assumed}"
        tests.append((test, "the whole series", f"{failure} {way_out(analysis, whole_series=True)}"))
    if test_of_systems := part.systems_alike:
        failure = (
            f"The systems are not alike ({p_of(test_of_systems)}), but the model gives them one shape and one rate, "
            "so its intervals are too narrow. Analyse like systems together, with --where."
        )
        tests.append((test_of_systems, "the likeness of the systems", failure))
    return tests


def on_stray_estimates(analysis: Analysis) -> list[str]:
    """An exact interval comes from a pivot, not from the likelihood, so the two can part."""
    strays = outside_their_intervals(answers(analysis))
    if not strays:
        return []
    quantity, estimate, lower, upper, *_ = strays[-1]
    numbers = f"{figure(estimate, digits_for(lower, upper, 3))}, against {span(lower, upper, 3)}"
    others = f", as with {len(strays) - 1} more in the answer" if strays[1:] else ""
    kind = "MLE" if analysis.posterior is None else "estimate"
    return [
        f'The {kind} of "{name_of(quantity, analysis.classical.data)}" lies outside its own interval '
        f"({numbers}){others}. "
        "The two come from different methods, which part when the family does not fit, or when the events are few "
        "and the level low. Rely on neither."
    ]


def fit_verdict(analysis: Analysis) -> Verdict:
    part = analysis.classical
    family = part.family
    series = series_of(part.data)
    tests = _fit_tests(analysis)
    results = [test for test, _, _ in tests]
    failures = [failure for test, _, failure in tests if rejects(test, results)]
    if series is not None and family.positive and series.values.min() <= 0:
        failures.append(
            f"The whole series has values that are not positive, so the {family.name} family cannot fit it."
        )
    failures += [
        *_on_dry_years(part),
        *_on_a_wild_tail(part),
        *on_the_stated_shape(part),
        *on_stray_estimates(analysis),
    ]
    on_a_part = [note for test in results for note in test.notes if code_of(note) == "left-out"]
    if failures:
        return Verdict("Fit", False, Note("verdict-fit", " ".join([*failures, *on_a_part])))
    if not part.goodness and not part.series_goodness:
        return Verdict("Fit", None, "The family's fit was not tested; see the warnings.")
    found = "; ".join(f"{subject}, {p_of(test)}" for test, subject, _ in tests)
    if part.goodness and len(tests) == 1:
        found = p_of(results[0])
    text = f"Nothing in the data speaks against the {family.name} family ({found})."
    if (series if part.series_goodness and series else part.data).events < FEW_EVENTS:
        text += " So few events can show only a gross misfit."
    return Verdict("Fit", True, " ".join([text, *on_sharing(results), *on_a_part]))


def _both_numbers(found: rivals.Disagreement, part: ClassicalPart) -> str:
    answer = found.answer
    own = f"{figure(answer.estimate, 3)} ({span(answer.lower, answer.upper, 3)})"
    return f'It puts "{name_of(answer.quantity, part.data)}" at {figure(found.rival_estimate, 3)}, against {own}.'


def _aics(rival: Fit, fit: Fit) -> str:
    return f"AIC {rival.aic:,.1f}, against {fit.aic:,.1f}"


def _objection(
    part: ClassicalPart, fit: Fit, own: tuple[Answer, ...], others: tuple[Fit, ...], *, whole_series: bool
) -> str | None:
    """What the other families have against this one: a much better fit, or as good a fit and another answer."""
    fits, flag = ("fits the whole series", "--whole ") if whole_series else ("fits", "")
    if (best := others[0]).aic < fit.aic - rivals.MUCH_BETTER:
        gaps = rivals.disagreements(part, own, best)
        widest = max(gaps, key=lambda found: found.size, default=None)
        sentences = [f"The {best.family.name} family {fits} much better ({_aics(best, fit)})."]
        if widest:
            sentences.append(_both_numbers(widest, part))
        return " ".join([*sentences, f"Try {flag}--family {best.family.name}."])
    equals = [rival for rival in others if rival.aic <= fit.aic + rivals.AS_GOOD]
    large = [gap for rival in equals for gap in rivals.disagreements(part, own, rival) if rivals.is_large(gap, part)]
    if not large:
        return None
    widest = max(large, key=lambda found: found.size)
    return (
        f"The {widest.rival.family.name} family {fits} as well ({_aics(widest.rival, fit)}), and gives a very "
        f"different answer. {_both_numbers(widest, part)} The data cannot choose between them."
    )


def _closest(others: tuple[Fit, ...], fit: Fit) -> str:
    return f"the best of the others is {others[0].family.name}, with {_aics(others[0], fit)}"


def against_rivals(analysis: Analysis) -> tuple[bool | None, str]:
    part, others = analysis.classical, rival_fits(analysis)
    if part.fit is None or not others:
        return None, " ".join(["There is no pair of maximum-likelihood fits to compare.", *_for_minima(part)])
    if objection := _objection(part, part.fit, answers(analysis), others, whole_series=False):
        return False, objection
    if part.data.events < _LEAST_TO_COMPARE and not part.series_fit:
        return None, "So few events cannot tell one family from another."
    return True, f"No other family fits much better, or as well with another answer ({_closest(others, part.fit)})."


def _against_gev(analysis: Analysis) -> tuple[bool, str]:
    """Whether the level with ξ left free contradicts the answer, and what it is.

    An MLE has been judged with those of the other families, by its AIC, so only a posterior can contradict it here.
    """
    part, found = analysis.classical, answers(analysis)
    if not takes_gev(part.data) or is_gev(part.family) or not found or not isinstance(found[-1].quantity, ReturnLevel):
        return False, ""
    level, _, lower, upper, *_ = found[-1]
    if (other := rivals.under_gev(part, cast(ReturnLevel, level), rival_fits(analysis))) is None:
        return False, "The gev family could not be compared."
    value, is_mle = other
    whose = "the gev family" if is_mle else "the gev family has no MLE, and its posterior"
    name, number = name_of(level, part.data), figure(value, digits_for(lower, upper, 3))
    text = f'With the shape of the tail left free, {whose} puts "{name}" at {number}'
    if rivals.is_below_zero(part, value):
        return False, f"{text}, but it allows negative values, and this family does not."
    if is_mle or lower is None or upper is None or lower <= value <= upper:
        return False, f"{text}."
    return True, f"{text}, outside this family's interval ({span(lower, upper, 3)}). Try --family gev."


def _against_rivals_on_the_series(analysis: Analysis) -> tuple[bool | None, str]:
    """A few records can hardly tell families apart, but the series that they came from can."""
    series, others = whole_series_part(analysis.classical), series_rival_fits(analysis)
    if series is None or not others:
        return None, ""
    if series.fit is None:
        best = others[0].family.name
        return False, (
            f"The {series.family.name} family has no fit to the whole series, and the {best} family has. "
            f"Try --whole --family {best}."
        )
    if objection := _objection(series, series.fit, answers_from(series, {}), others, whole_series=True):
        return False, objection
    return True, f"On the whole series no other family has a strong claim ({_closest(others, series.fit)})."


def family_verdict(analysis: Analysis) -> Verdict:
    passed, text = against_rivals(analysis)
    findings = [(passed, text), _against_rivals_on_the_series(analysis)]
    on_the_ranking = () if analysis.comparison is None else analysis.comparison.notes
    cautions = [
        each for each in (absurd_shape(analysis), _in_the_wrong_tail(analysis.classical), *on_the_ranking) if each
    ]
    cautions += [text for found, text in findings if found is False]
    contradicts, by_gev = _against_gev(analysis)
    default, misleads = on_the_default(analysis) if chen_by_default(analysis) else ("", False)
    if cautions or misleads or contradicts:  # what passed is left out, since it would read as an all-clear
        text = " ".join(filter(None, [default, *cautions, by_gev]))
        return Verdict("Family", False, Note("verdict-family", text), on_the_ranking)
    return Verdict("Family", passed, " ".join(filter(None, [default, *(text for _, text in findings), by_gev])))
