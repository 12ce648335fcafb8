"""Verdicts on the model: whether the family fits, and whether another would do better or answer otherwise."""

from bayes_records.analysis import rivals
from bayes_records.analysis.answers import Answer
from bayes_records.analysis.classical_part import ClassicalPart
from bayes_records.analysis.phrases import figure, name_of, span
from bayes_records.analysis.result import Analysis, Verdict, answers, chen_by_default, rival_fits, weibull_answers
from bayes_records.analysis.verdicts.significance import p_of, rejects
from bayes_records.priors.matching import matching_behind
from classical import Fit, TestResult
from classical.model.notes import Note
from classical.model.samples import series_of

#: With fewer events a test of fit has little power.
_FEW_EVENTS = 20


def _fit_tests(analysis: Analysis) -> list[tuple[TestResult, str, str]]:
    """Each test that was run, with what it tested and what it means to fail."""
    part = analysis.classical
    tests = []
    family = part.family.name
    way_out = "It is the best of the families, so doubt them all." if analysis.comparison else "Try --family all."
    assumed = f"and every estimate assumes it. {way_out}"
    if part.goodness:
        test = part.goodness[0]
        subject = "the records" if part.series_goodness else "the data"
        tests.append((test, subject, f"The {family} family fits poorly (Anderson-Darling {p_of(test)}), {assumed}"))
    if part.series_goodness:
        test = part.series_goodness[0]
        failure = f"The {family} family fits the whole series poorly (Anderson-Darling {p_of(test)}), {assumed}"
        tests.append((test, "the whole series", failure))
    if test_of_systems := part.systems_alike:
        failure = (
            f"The systems are not alike ({p_of(test_of_systems)}), but the model gives them one shape and one rate, "
            "so its intervals are too narrow. Analyse like systems together, with --where."
        )
        tests.append((test_of_systems, "the likeness of the systems", failure))
    return tests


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
    if failures:
        return Verdict("Fit", False, Note("verdict-fit", " ".join(failures)))
    if not part.goodness and not part.series_goodness:
        return Verdict("Fit", None, "The family's fit was not tested; see the warnings.")
    found = "; ".join(f"{subject}, {p_of(test)}" for test, subject, _ in tests) if tests[1:] else p_of(results[0])
    text = f"Nothing in the data speaks against the {family.name} family ({found})."
    if (series if part.series_goodness and series else part.data).events < _FEW_EVENTS:
        text += " So few events can show only a gross misfit."
    return Verdict("Fit", True, text)


def _both_numbers(found: rivals.Disagreement, part: ClassicalPart) -> str:
    answer = found.answer
    own = f"{figure(answer.estimate, 3)} ({span(answer.lower, answer.upper, 3)})"
    return f'It puts "{name_of(answer.quantity, part.data)}" at {figure(found.rival_estimate, 3)}, against {own}.'


def _aics(rival: Fit, fit: Fit) -> str:
    return f"AIC {rival.aic:,.1f}, against {fit.aic:,.1f}"


def _objection(analysis: Analysis, fit: Fit) -> str | None:
    """What the other families have against this one: a much better fit, or as good a fit and another answer."""
    part = analysis.classical
    own = answers(analysis)
    others = rival_fits(analysis)
    if (best := others[0]).aic < fit.aic - rivals.MUCH_BETTER:
        gaps = rivals.disagreements(part, own, best)
        widest = max(gaps, key=lambda found: found.size, default=None)
        sentences = [f"The {best.family.name} family fits much better ({_aics(best, fit)})."]
        if widest:
            sentences.append(_both_numbers(widest, part))
        return " ".join([*sentences, f"Try --family {best.family.name}."])
    equals = [rival for rival in others if rival.aic <= fit.aic + rivals.AS_GOOD]
    large = [gap for rival in equals for gap in rivals.disagreements(part, own, rival) if rivals.is_large(gap, part)]
    if not large:
        return None
    widest = max(large, key=lambda found: found.size)
    return (
        f"The {widest.rival.family.name} family fits as well ({_aics(widest.rival, fit)}), and gives a very different "
        f"answer. {_both_numbers(widest, part)} The data cannot choose between them."
    )


def _shape_of(found: tuple[Answer, ...]) -> Answer | None:
    return next((answer for answer in found if answer.quantity.label == "shape"), None)


def _shape_was_stated(analysis: Analysis) -> bool:
    fit = analysis.classical.fit
    matching = analysis.posterior and matching_behind(analysis.posterior.prior)
    return bool(fit and fit.known_shape) or bool(matching and matching.shape is not None)


def _on_the_default(analysis: Analysis) -> tuple[str, bool]:
    """What to say when nobody chose Chen's family, and whether its shape is likely to mislead."""
    chen, weibull = _shape_of(answers(analysis)), _shape_of(weibull_answers(analysis))
    text = "Nobody chose Chen's family: it is the default, and its shape is not Weibull's"
    if chen is None or weibull is None:
        text += "."
    else:
        ends = "" if weibull.lower == weibull.upper else f" ({span(weibull.lower, weibull.upper, 3)})"
        text += f", which is {figure(weibull.estimate, 3)}{ends} here, where Chen's is {figure(chen.estimate, 3)}."
    misleads = _shape_was_stated(analysis)
    if misleads:
        text += " What was stated about the shape was taken to be about Chen's."
    elif analysis.classical.data.timed and chen and weibull and chen.estimate < 1 < weibull.estimate:
        text += " Weibull's is above 1, which points to wear-out: do not read Chen's as early failure."
        misleads = True
    return f"{text} Choose a family with --family.", misleads


def _against_rivals(analysis: Analysis) -> tuple[bool | None, str]:
    fit = analysis.classical.fit
    if fit is None or not rival_fits(analysis):
        return None, "There is no pair of maximum-likelihood fits to compare."
    if objection := _objection(analysis, fit):
        return False, objection
    best = rival_fits(analysis)[0]
    closest = f"the best is {best.family.name}, with {_aics(best, fit)}"
    return True, f"No other family fits much better, or as well with another answer ({closest})."


def family_verdict(analysis: Analysis) -> Verdict:
    passed, text = _against_rivals(analysis)
    if chen_by_default(analysis):
        on_the_default, misleads = _on_the_default(analysis)
        text = f"{on_the_default} {text}"
        if misleads:
            passed = False
    on_the_ranking = () if analysis.comparison is None else analysis.comparison.notes
    if passed is False or on_the_ranking:
        return Verdict("Family", False, Note("verdict-family", " ".join([text, *on_the_ranking])), on_the_ranking)
    return Verdict("Family", passed, text)
