"""Quantities in an engineer's words, for answers and messages. A quantity's `label` is its name for programs."""

from collections.abc import Mapping
from typing import Any

from classical.model.quantities import Hazard, MeanLife, Quantile, Quantity, Reliability, ReturnLevel, ReturnPeriod
from classical.model.quantities.compound import Compound, Given, Ratio, Share, Slope, Without, place_in_words
from classical.model.samples import Sample
from classical.model.samples.stresses import slope_name

_PARAMETER_NAMES = {"mu": "Mu (location)", "sigma": "Sigma (spread)", "xi": "ξ (shape of the tail)"}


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
        return f"{quantity.numerator} over {quantity.denominator}: {_bare_name(quantity.quantity, data)}, ratio"
    assert isinstance(quantity, Given)
    name = name_of(quantity.quantity, data)
    if isinstance(quantity.place, Mapping):
        return f"{name}, at {place_in_words(quantity.place)}"
    return f"{quantity.place}: {name}"


def _bare_name(quantity: Quantity, data: Sample) -> str:
    """The name of a plain quantity, without the unit of its value."""
    if isinstance(quantity, Reliability):
        return with_unit(f"{'Reliability at' if data.timed else 'Chance of a value above'} {quantity.t:.12g}", data)
    if isinstance(quantity, ReturnPeriod):
        side = "above" if quantity.tail == "upper" else "below"
        return f"Return period {side} {with_unit(f'{quantity.t:.12g}', data)} ({steps_of(data)})"
    if isinstance(quantity, Hazard):
        return with_unit(f"Hazard at {quantity.t:.12g}", data)
    if isinstance(quantity, Quantile):
        if quantity.p == 0.5:
            return "Median life" if data.timed else "Median value"
        return f"B{100 * quantity.p:g} life" if data.timed else f"{100 * quantity.p:g}% quantile"
    if isinstance(quantity, ReturnLevel):
        return _level_name(quantity, data.source.step)
    return _PARAMETER_NAMES.get(quantity.label) or quantity.label.replace("_", " ").capitalize()


def name_of(quantity: Quantity, data: Sample) -> str:
    """What an engineer would call a quantity."""
    if isinstance(quantity, Compound):
        return _name_among_several(quantity, data)
    name = _bare_name(quantity, data)
    in_data_unit = isinstance(quantity, Quantile | ReturnLevel | MeanLife) or quantity.label in ("scale", "location")
    return with_unit(name, data, brackets=True) if in_data_unit else name


def called(quantity: Quantity, data: Sample) -> str:
    """The same inside a sentence: a word or two with an article, or a longer name in quotes."""
    if quantity.label.isidentifier():
        return f"the {quantity.label.replace('_', ' ')}"
    return f'"{name_of(quantity, data)}"'
