"""What the Family verdict says of Chen's shape, which is easily taken for Weibull's."""

import numpy as np

from bayes_records.analysis.answers import Answer, outside_their_intervals
from bayes_records.analysis.phrases import figure, span
from bayes_records.analysis.result import Analysis, answers, rival_fits, weibull_answers
from bayes_records.priors.matching import matching_behind
from bayes_records.priors.shape_laws import quantile
from classical.model.families import CHEN, WEIBULL
from classical.model.names import name_of, with_unit
from classical.model.samples import values_seen
from classical.numerics.arrays import quiet

#: At this Weibull shape, nine lives in ten end within 8% of one another.
_ABSURD_SHAPE = 50.0
#: Data can be that tight, so a stated shape must also be this many times steeper than their own.
_STEEPER = 5.0


def _shape_of(found: tuple[Answer, ...]) -> Answer | None:
    return next((answer for answer in found if answer.quantity.label == "shape"), None)


def _stated_shape(analysis: Analysis) -> float | None:
    """A known shape, or the median of a belief about the shape alone."""
    fit = analysis.classical.fit
    if fit and fit.known_shape:
        return fit.shape
    if fit is None and analysis.classical.estimates:  # bounds from no failure
        return analysis.classical.estimates[0].mle
    matching = analysis.posterior and matching_behind(analysis.posterior.prior)
    if matching and matching.shape is not None:
        return float(quantile(matching.shape, np.array(0.5)))
    return None


@quiet
def _as_weibull_shape(shape: float, value: float) -> float:
    """The slope of Chen's law on Weibull paper at a value: d log G / d log x, for G = exp(x^shape) - 1."""
    power = np.float64(value) ** shape
    return float(shape * power / -np.expm1(-power)) if power > 0 else shape


def absurd_shape(analysis: Analysis) -> str | None:
    """A caution if what was stated about Chen's shape puts nearly every life at one age, in the data's unit."""
    part, post = analysis.classical, analysis.posterior
    if part.family != CHEN:
        return None
    shape = _stated_shape(analysis)
    if shape is None and post and post.prior.proper and (found := _shape_of(answers(analysis))):
        shape = found.estimate
    if shape is None:
        return None
    largest = float(values_seen(part.data).max())
    slope = _as_weibull_shape(shape, largest)
    if slope <= max([_ABSURD_SHAPE, *(_STEEPER * fit.shape for fit in rival_fits(analysis) if fit.family == WEIBULL)]):
        return None
    return (
        "What was stated about the shape is absurd for Chen's family in this unit. Chen's shape is not Weibull's: at "
        f"{with_unit(f'{largest:,.10g}', part.data)}, a Chen shape of {figure(shape, 3)} acts as a Weibull shape of "
        f"{figure(slope, 2)}, which leaves almost no spread. If Weibull's shape was meant, use --family weibull."
    )


def on_the_default(analysis: Analysis) -> tuple[str, bool]:
    """What to say when nobody chose Chen's family, and whether it is likely to mislead."""
    data = analysis.classical.data
    chen, weibull = _shape_of(answers(analysis)), _shape_of(weibull_answers(analysis))
    text = "Nobody chose Chen's family: it is the default, and its shape is not Weibull's"
    if chen is None or weibull is None:
        text += "."
    else:
        ends = "" if weibull.lower == weibull.upper else f" ({span(weibull.lower, weibull.upper, 3)})"
        text += f", which is {figure(weibull.estimate, 3)}{ends} here, where Chen's is {figure(chen.estimate, 3)}."
    misleads = _stated_shape(analysis) is not None
    if misleads:
        text += " What was stated about the shape was taken to be about Chen's."
    elif data.timed and chen and weibull and (chen.estimate or 1) < 1 < (weibull.estimate or 1):
        sign = "is above 1, which points to wear-out" if (weibull.lower or 0) > 1 else "may well be above 1"
        text += f" Weibull's {sign}: do not read Chen's as early failure."
        misleads = True
    if strays := outside_their_intervals(weibull_answers(analysis)):
        name = name_of(strays[0].quantity, data)
        text += f' Do not rely on Weibull\'s answer: its MLE of "{name}" lies outside its own interval.'
        misleads = True
    return f"{text} Choose a family with --family.", misleads
