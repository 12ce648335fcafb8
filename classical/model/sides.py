"""One-sided bounds. A `side` is "lower", "upper", or None for an interval with two ends."""

from collections.abc import Callable
from dataclasses import replace

from classical.model.errors import number, one_of
from classical.model.results import Interval

SIDES = ("lower", "upper")
#: A 50% bound is an end of an interval of no width. This one is as good, and every method accepts its level.
_NARROWEST = 1e-7


def misses(level: float, side: str | None) -> tuple[float, float]:
    """The chances that the truth is below the lower end, and above the upper. An end that is not asked for has 0."""
    rest = 1 - number("level", level, above=0, below=1)
    if side is None:
        return rest / 2, rest / 2
    return (rest, 0.0) if one_of("side", side, SIDES) == "lower" else (0.0, rest)


def sided(
    equal_tailed: Callable[[float], Interval], level: float, side: str | None, bounds: tuple[float, float]
) -> Interval:
    """A method's interval, or its one-sided bound: an end of the equal-tailed interval that misses as often there.

    `equal_tailed` takes a level, and `bounds` are the ends of the quantity's range.
    """
    miss = max(misses(level, side))
    if side is None:
        return equal_tailed(level)
    found = equal_tailed(max(abs(1 - 2 * miss), _NARROWEST))
    # A bound that misses more often than not lies on the far side of the middle.
    end = found.lower if (side == "lower") == (miss <= 0.5) else found.upper
    lower, upper = (end, bounds[1]) if side == "lower" else (bounds[0], end)
    return replace(found, lower=lower, upper=upper, level=float(level), side=side)
