"""Errors, warnings, and the checks on arguments that many functions share."""

import math
from numbers import Real
from typing import Any


class DataError(ValueError):
    """Input is refused. The message names the place, the rule and the way out."""


class TooLarge(DataError):
    """Input is past a stated limit on size."""


class NoEstimate(ValueError):
    """The estimate asked for does not exist for these data, or the method does not apply. The message says why."""


class InferenceWarning(UserWarning):
    """A result is computed as asked, but may mislead."""


def number(name: str, value: Any, *, above: float = -math.inf, below: float = math.inf) -> float:
    """`value` as a float strictly between two bounds."""
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or not above < float(value) < below:
        if below < math.inf:
            rule = f"a number strictly between {above:g} and {below:g}"
        else:
            rule = "a finite number" + (f" above {above:g}" if above > -math.inf else "")
        raise DataError(f"{name} is {value!r}, but it must be {rule}.")
    return float(value)


def whole(name: str, value: Any, *, least: int = 1, most: float = math.inf) -> int:
    """`value` as an int within two bounds."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer() or value < least:
        raise DataError(f"{name} is {value!r}, but it must be a whole number, {least} or more.")
    if float(value) > most:
        raise TooLarge(f"{name} is {value!r}, but the limit is {most:,.0f}. Choose a smaller value.")
    return int(value)  # type: ignore[call-overload]


def one_of(name: str, value: Any, choices: Any) -> Any:
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} is {value!r}, but it must be one of {', '.join(choices)}.")
    return value


def tails(level: Any) -> tuple[float, float]:
    """The probabilities at the ends of an equal-tailed interval."""
    level = number("level", level, above=0, below=1)
    return (1 - level) / 2, (1 + level) / 2
