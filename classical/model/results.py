"""Small results that every method shares."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

from classical.model.notes import Note
from classical.numerics.floats import LOG_FULL_PRECISION

K = TypeVar("K")
V = TypeVar("V")


class Readable:
    """A result that shows as its text, in a terminal and in a notebook."""

    def __repr__(self) -> str:
        return str(self)


class ReadOnly(Mapping[K, V]):
    """A mapping that cannot be changed. Unlike `MappingProxyType`, it can be pickled."""

    def __init__(self, items: Mapping[K, V]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: K) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


def with_notes(text: str, notes: tuple[str, ...]) -> str:
    return "\n".join([text, *(f"  Note: {note}" for note in notes)])


def percent(level: float) -> str:
    return f"{100 * level:.6g}%"


@dataclass(frozen=True, repr=False)
class Interval(Readable):
    """An interval for a quantity. It unpacks as ``lower, upper``.

    Attributes
    ----------
    lower, upper, level : float
        An end is 0 or infinite where the data do not bound the quantity.
    method : str
        How it was made.
    exact : bool
        Whether it is a confidence interval whose coverage is `level` at every sample size.
    quantity : str
    notes : tuple of str
    side : {"lower", "upper"} or None
        For a one-sided bound, the end that it is. The other is then the end of the quantity's range.
    """

    lower: float
    upper: float
    level: float
    method: str
    exact: bool = False
    quantity: str = ""
    notes: tuple[str, ...] = ()
    side: str | None = None

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))

    def __contains__(self, value: float) -> bool:
        return self.lower <= value <= self.upper

    @property
    def length(self) -> float:
        """The upper end less the lower."""
        return self.upper - self.lower

    def __str__(self) -> str:
        kind = f"{self.method}, {'exact' if self.exact else 'not an exact confidence interval'}"
        what, ends = "interval", f"{self.lower:.6g} to {self.upper:.6g}"
        if self.side is not None:
            what, ends = f"{self.side} bound", f"{getattr(self, self.side):.6g}"
        return with_notes(f"{percent(self.level)} {what} for {self.quantity}: {ends} ({kind})", self.notes)


@dataclass(frozen=True, repr=False)
class TestResult(Readable):
    """A test: its `statistic` and `pvalue`, the `method`, and whether the p-value is `exact` or simulated."""

    __test__ = False  # not a pytest class, whatever its name
    statistic: float
    pvalue: float
    method: str
    exact: bool = False
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        kind = "exact" if self.exact else "approximate"
        return with_notes(f"{self.method}: statistic {self.statistic:.6g}, p = {self.pvalue:.4g} ({kind})", self.notes)


RATE_BEYOND_FLOATS = Note(
    "float-range", "The rate is beyond the range of a float. Use 'log_rate', or 'scale' if the family has one."
)


def range_notes(label: str, *links: float) -> tuple[Note, ...]:
    """A note if a rate is too small or too large for a float, and so shows as 0 or infinity."""
    if label == "rate" and any(math.isfinite(link) and abs(link) > LOG_FULL_PRECISION for link in links):
        return (RATE_BEYOND_FLOATS,)
    return ()
