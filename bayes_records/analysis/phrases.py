"""Numbers and quantities in words, as the verdicts and the report both write them."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from bayes_records.analysis.request import Request
from classical.model.quantities import Hazard, Quantile, Quantity, Reliability, ReturnLevel, ReturnPeriod
from classical.model.quantities.compound import Compound, Given, Ratio, Share, Slope, Without, place_in_words
from classical.model.results import percent
from classical.model.samples import Sample
from classical.model.samples.stresses import slope_name

_PARAMETER_NAMES = {"mu": "Mu (location)", "sigma": "Sigma (spread)", "xi": "ξ (shape of the tail)"}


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
    written_whole = 10**digits if digits <= 3 else 10 ** (digits - 1)
    return (
        f"{rounded:,.0f}"
        if written_whole <= abs(rounded) < 1e9
        else f"{value:#,.{digits}g}".replace(".e", "e").removesuffix(".")
    )


def digits_for(lower: float | None, upper: float | None, least: int) -> int:
    """Enough digits to tell the ends of a narrow interval apart."""
    if lower is None or upper is None or not 0 < upper - lower < math.inf:
        return least
    return min(max(least, 2 + math.ceil(math.log10(max(abs(lower), abs(upper)) / (upper - lower)))), 12)


def _bound(value: float | None, digits: int, side: str) -> str:
    """A bound is held against a requirement, so it is rounded toward the safe side."""
    text = figure(value, digits)
    if value is None or not math.isfinite(value):
        return text
    shown = Decimal(text.replace(",", ""))
    if math.isclose(shown, value, rel_tol=1e-12) or (shown < value) == (side == "lower"):
        return text
    last_place = Decimal(1).scaleb(int(shown.as_tuple().exponent))
    if digits < 4 and abs(value) >= 1:  # `figure` pads a large number with zeros
        last_place = max(last_place, Decimal(1).scaleb(shown.adjusted() + 1 - digits))
    return figure(float(shown - last_place if side == "lower" else shown + last_place), digits)


def span(lower: float | None, upper: float | None, digits: int = 4, side: str | None = None) -> str:
    if side is not None:
        return _bound(lower if side == "lower" else upper, digits, side)
    digits = digits_for(lower, upper, digits)
    return "none" if lower is None and upper is None else f"{figure(lower, digits)} to {figure(upper, digits)}"


def interval_heading(request: Request) -> str:
    return f"{percent(request.level)} {'interval' if request.side is None else f'{request.side} bound'}"


def with_unit(text: str, data: Sample, *, brackets: bool = False) -> str:
    unit = data.source.unit
    return f"{text} ({unit})" if unit and brackets else f"{text} {unit}".rstrip()


def steps_of(data: Sample) -> str:
    """What a return period counts."""
    return f"{data.source.step or 'observation'}s"


def _level_name(level: ReturnLevel, step: str) -> str:
    """A bare "1-in-100" is read as years, so any other step is spelt out."""
    way = "high" if level.tail == "upper" else "low"
    if step in ("", "year"):
        return f"1-in-{level.period:.12g}{'-year' if step else ''} {way}"
    return f"{way.capitalize()} passed once in {level.period:.12g} {step}s"


def _name_among_several(quantity: Compound, data: Any) -> str:
    if isinstance(quantity, Slope):
        words = slope_name(data.stresses[quantity.stress])
        return f"{words[0].upper()}{words[1:]}, for {quantity.stress}"
    if isinstance(quantity, Share):
        return with_unit(f"{quantity.mode}: share of the failures by {quantity.t:.12g}", data)
    if isinstance(quantity, Without):
        return f"System without {quantity.mode}: {name_of(quantity.quantity, data)}"
    if isinstance(quantity, Ratio):
        if isinstance(quantity.denominator, Mapping):
            return f"Acceleration factor of {place_in_words(quantity.denominator)}"
        life = name_of(quantity.quantity, data).removesuffix(with_unit("", data, brackets=True))
        return f"{quantity.numerator} over {quantity.denominator}: {life}, ratio"
    assert isinstance(quantity, Given)
    name = name_of(quantity.quantity, data)
    if isinstance(quantity.place, Mapping):
        return f"{name}, at {place_in_words(quantity.place)}"
    return f"{quantity.place}: {name}"


def name_of(quantity: Quantity, data: Sample) -> str:
    """What an engineer would call a quantity."""
    if isinstance(quantity, Compound):
        return _name_among_several(quantity, data)
    if isinstance(quantity, Reliability):
        return with_unit(f"{'Reliability at' if data.timed else 'Chance of a value above'} {quantity.t:.12g}", data)
    if isinstance(quantity, ReturnPeriod):
        side = "above" if quantity.tail == "upper" else "below"
        return f"Return period {side} {with_unit(f'{quantity.t:.12g}', data)} ({steps_of(data)})"
    if isinstance(quantity, Hazard):
        return with_unit(f"Hazard at {quantity.t:.12g}", data)
    if isinstance(quantity, Quantile):
        median = "Median life" if data.timed else "Median value"
        other = f"B{100 * quantity.p:g} life" if data.timed else f"{100 * quantity.p:g}% quantile"
        name = median if quantity.p == 0.5 else other
    elif isinstance(quantity, ReturnLevel):
        name = _level_name(quantity, data.source.step)
    elif quantity.label in _PARAMETER_NAMES:
        name = _PARAMETER_NAMES[quantity.label]
    else:
        name = quantity.label.replace("_", " ").capitalize()
    in_data_unit = quantity.label not in ("shape", "rate", "log_rate", "mu", "sigma", "xi")
    return with_unit(name, data, brackets=True) if in_data_unit else name
