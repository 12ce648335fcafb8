"""Where a sample came from, and the checks that name a bad value by its place there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from classical.model import limits
from classical.model.errors import DataError, TooLarge
from classical.numerics.arrays import Array


@dataclass(frozen=True)
class Source:
    """The origin of a sample, for messages and labels.

    Attributes
    ----------
    name : str
        The file or example.
    column, unit : str
        The values' name and unit, as the user wrote them.
    lines : sequence of int, optional
        The line or row that each value came from.
    notes : tuple of str
        What was read, in sentences.
    warnings : tuple of str
        What was left out or assumed in reading.
    cautions : tuple of str
        Reasons to doubt that the sample is what the file holds. Each is also among the warnings.
    step : str
        For a series or its records, the time from one row to the next: "year", "month", "week", "day" or "hour".
        It is empty if that is unknown or irregular.
    """

    name: str = ""
    column: str = ""
    unit: str = ""
    lines: Sequence[int] | Array | None = field(default=None, repr=False, compare=False)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    step: str = ""

    def place(self, index: int) -> str:
        """Where a value stands, as a message names it: its line, or else its position."""
        where = f"position {index + 1}" if self.lines is None else f"line {self.lines[index]}"
        return f"{self.name}, {where}" if self.name else where.capitalize()

    def require(self, holds: Array, rule: Callable[[int], str], offset: int = 0) -> None:
        """Refuse the first value for which a rule does not hold."""
        if np.count_nonzero(holds) < holds.size:
            index = int(holds.argmin()) + offset
            raise DataError(f"{self.place(index)}: {rule(index)}")

    def numbers(self, name: str, values: Any, length: int | None = None, *, endless: bool = False) -> Array:
        """A read-only column of finite floats. If `endless`, they may be +inf too."""
        try:
            if hasattr(values, "__len__") and len(values) > limits.ROWS:
                raise TooLarge(
                    f"{name} has {len(values):,} values, but the limit is {limits.ROWS:,}. Merge equal rows."
                )
            if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M", "c"):
                raise TypeError("dates, durations and complex values have no plain unit")
            masked = isinstance(values, np.ma.MaskedArray)
            array = np.array(values.astype(float).filled(np.nan) if masked else values, dtype=float)
        except TooLarge:
            raise
        except (TypeError, ValueError, OverflowError) as error:
            raise DataError(f"{name} must be a list of numbers ({error}).") from None
        if array.ndim != 1 or not array.size:
            raise DataError(f"{name} must be a flat list of one or more numbers, but its shape is {array.shape}.")
        if length is not None and len(array) != length:
            raise DataError(f"{name} has {len(array)} values for {length} times. Give one for each time.")
        if endless:
            self.require(
                array > -np.inf,
                lambda i: f"{array[i]} in {name} is not an age. Give a number, or inf for a unit still running.",
            )
        else:
            self.require(
                np.isfinite(array),
                lambda i: f"{array[i]} in {name} is missing or infinite. Give a finite number, or remove the row.",
            )
        array.flags.writeable = False
        return array

    def counts(self, name: str, values: Any, length: int | None = None) -> Array:
        """A read-only column of whole numbers of units."""
        array = self.numbers(name, values, length)
        self.require(
            (array >= 0) & (array == np.rint(array)),
            lambda i: f"{array[i]:.15g} in {name} is not a count. Give a whole number of units, 0 or more.",
        )
        if array.max() > limits.UNITS:
            raise TooLarge(f"{self.place(int(array.argmax()))}: {name} is past the limit of {limits.UNITS:,} units.")
        return array

    def entry_ages(self, entry: Any, last_seen: Array, failed: Array) -> Array | None:
        """The ages at which units came under watch, or None if all were watched from new."""
        if entry is None:
            return None
        ages = self.numbers("entry", np.full(len(last_seen), entry) if np.isscalar(entry) else entry, len(last_seen))
        self.require(
            ages >= 0, lambda i: f"the entry age {ages[i]:.15g} is negative. Give 0 for a unit watched from new."
        )
        self.require(
            ages <= last_seen,
            lambda i: (
                f"the time {last_seen[i]:.15g} is before the entry age, {ages[i]:.15g}. Both are ages, counted from "
                "new: if the time is counted from entry, add the entry age to it."
            ),
        )
        self.require(
            (ages < last_seen) | ~failed,
            lambda i: (
                f"the unit failed at its entry age, {ages[i]:.15g}, and so was never at risk. Give the ages more "
                "finely, or remove a unit that had failed before watching began."
            ),
        )
        return ages if ages.any() else None

    def require_positive(self, times: Array, exempt: Array | None = None) -> None:
        self.require(
            times > 0 if exempt is None else (times > 0) | exempt,
            lambda i: (
                f"the time {times[i]:.15g} is not positive. A failure must come after time 0: "
                "correct it, or remove a unit that was dead on arrival."
            ),
        )


UNNAMED = Source()
