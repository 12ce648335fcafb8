"""Errors, warnings, and the checks on arguments that many functions share."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any


class _Refusal(ValueError):
    """The words of a message may change between releases, and its `code` does not."""

    code: str

    def __init__(self, *args: object, code: str | None = None) -> None:
        super().__init__(*args)
        if code is not None:
            self.code = code


class DataError(_Refusal):
    """Input is refused. The message names the place, the rule and the way out, and `code` names the kind of fault."""

    code = "bad-input"


class TooLarge(DataError):
    """Input is past a stated limit on size."""

    code = "too-large"


class NoEstimate(_Refusal):
    """The estimate asked for does not exist for these data, or the method does not apply.

    The message says why, and `code` names the cause.
    """

    code = "no-estimate"
    #: The message less its way out, if the two are known apart.
    _cause: str | None = None


class NotComputed(NoEstimate):
    """The estimate may well exist, but the arithmetic did not reach its stated accuracy, or the range of a float."""

    code = "not-computed"


class InferenceWarning(UserWarning):
    """A result is computed as asked, but may mislead. `code` names the cause."""

    @property
    def code(self) -> str:
        """The code of the note that was raised."""
        return getattr(self.args[0], "code", "") if self.args else ""


def with_way_out(cause: NoEstimate, way_out: str) -> NoEstimate:
    """A refusal with advice added. A caller who has better advice can drop it again, with `cause_of`."""
    refusal = type(cause)(f"{cause} {way_out}", code=cause.code)
    refusal._cause = str(cause)
    return refusal


def cause_of(refusal: NoEstimate) -> str:
    """A refusal's message, less any advice that `with_way_out` added."""
    return refusal._cause or str(refusal)


def _is_number(value: Any) -> bool:
    """A real number that a float can hold. True and False do not count."""
    return (
        isinstance(value, Real)
        and not isinstance(value, bool)
        and not (isinstance(value, int) and value.bit_length() > 1023)
    )


def number(name: str, value: Any, *, above: float = -math.inf, below: float = math.inf) -> float:
    """`value` as a float strictly between two bounds."""
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if not _is_number(value) or not above < float(value) < below:
        if below < math.inf:
            rule = f"a number strictly between {above:g} and {below:g}"
        else:
            rule = "a finite number" + (f" above {above:g}" if above > -math.inf else "")
        raise DataError(f"{name} is {value!r:.80}, but it must be {rule}.")
    return float(value)


def whole(name: str, value: Any, *, least: int = 1, most: float = math.inf) -> int:
    """`value` as an int within two bounds."""
    if not _is_number(value) or not float(value).is_integer() or value < least:
        raise DataError(f"{name} is {value!r:.80}, but it must be a whole number, {least} or more.")
    if float(value) > most:
        raise TooLarge(f"{name} is {value!r:.80}, but the limit is {most:,.0f}. Choose a smaller value.")
    return int(value)


def several(value: Any) -> list[Any]:
    """A list, from one value or from any collection of them."""
    single = isinstance(value, str | Mapping) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0
    return [value] if single else list(value)


def one_of(name: str, value: Any, choices: Any) -> Any:
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} is {value!r:.80}, but it must be one of {', '.join(choices)}.")
    return value


def tails(level: Any) -> tuple[float, float]:
    """The probabilities at the ends of an equal-tailed interval."""
    level = number("level", level, above=0, below=1)
    return (1 - level) / 2, (1 + level) / 2
