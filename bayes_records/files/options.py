"""The file options, checked once. From the command line they arrive as strings."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from classical.model.errors import DataError, number, one_of, whole

#: The units of ages that are taken from dates. A year is 365.25 days.
SECONDS_IN = {"hours": 3600, "days": 86_400, "years": 31_557_600}
MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
STRESS_LAWS = ("arrhenius", "arrhenius-kelvin", "power", "linear")


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def says_none(option: str | None) -> bool:
    """Whether an option that names a column or a code says that there is none."""
    return option is not None and option.lower() == "none"


@dataclass(frozen=True)
class Options:
    scheme: str | None
    series: bool
    column: str | None
    failed_code: str | None
    sheet: str | None
    where: tuple[tuple[str, str], ...]
    status_column: str | None
    missing: tuple[str, ...]
    decimal: str | None
    encoding: str | None
    k: int
    end: float | dict[str, float] | None
    lower_column: str | None
    entry_column: str | None
    order_column: str | None
    left_code: str | None
    as_of: str | None
    unit: str | None
    group: str | None
    modes: str | None
    #: Each stress's column and law.
    stress: tuple[tuple[str, str], ...]
    dated: bool
    #: The first month of a year, from 1.
    year_start: int | None

    @property
    def of_extremes(self) -> bool:
        return self.scheme in ("maxima", "minima")

    @property
    def of_series(self) -> bool | None:
        """Whether the scheme is of values in order of time, and not of lives. None if no scheme is stated."""
        return None if self.scheme is None else self.of_extremes or self.scheme.endswith("records")

    @property
    def no_status(self) -> bool:
        return says_none(self.status_column)


def _numeric(value: Any) -> Any:
    with suppress(ValueError):
        return float(value) if isinstance(value, str) else value
    return value


def _several(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _conditions(where: Any) -> tuple[tuple[str, str], ...]:
    if isinstance(where, Mapping):
        return tuple((str(name), str(value)) for name, values in where.items() for value in _several(values) or [""])
    pairs = []
    for condition in _several(where):
        name, equals, value = str(condition).partition("=")
        if not equals or not name.strip():
            raise DataError(f"--where is {condition!r}, but it must be COLUMN=VALUE, such as --where voltage=34.")
        pairs.append((name.strip(), value.strip()))
    return tuple(pairs)


def _stresses(stress: Any) -> tuple[tuple[str, str], ...]:
    given = [f"{name}={law}" for name, law in stress.items()] if isinstance(stress, Mapping) else _several(stress)
    if len(given) > 2:
        raise DataError(f"--stress is given {len(given)} times. Give one or two stresses.")
    pairs = []
    for each in given:
        name, _, law = str(each).rpartition("=")
        if not name.strip() or law.strip().lower() not in STRESS_LAWS:
            raise DataError(
                f"--stress is {each!r:.80}, but it must be COLUMN=LAW, such as --stress celsius=arrhenius. "
                f"The laws are {', '.join(STRESS_LAWS)}."
            )
        pairs.append((name.strip(), law.strip().lower()))
    return tuple(pairs)


def _month(month: Any) -> int | None:
    if month is None:
        return None
    text = str(month).strip().lower()
    for position, name in enumerate(MONTHS, 1):
        if text.lstrip("0") == str(position) or (len(text) > 2 and name.startswith(text)):
            return position
    raise DataError(f"--year-start is {month!r:.40}, but it must be a month, such as 10 or October.")


def _end(end: Any) -> float | dict[str, float] | None:
    if isinstance(end, Mapping):
        return {str(system): number("--end", _numeric(age), above=0) for system, age in end.items()}
    return None if end is None else number("--end", _numeric(end), above=0)


def checked(
    scheme: str | None,
    series: Any,
    where: Any,
    missing: Any,
    k: Any,
    end: Any,
    stress: Any,
    dated: Any,
    year_start: Any,
    **texts: Any,
) -> Options:
    options = Options(
        scheme=scheme,
        series=bool(series),
        where=_conditions(where),
        missing=tuple(str(code).strip() for code in _several(missing)),
        k=1 if k is None else whole("--k", _numeric(k)),
        end=_end(end),
        dated=bool(dated),
        year_start=_month(year_start),
        stress=_stresses(stress),
        **{name: None if text is None else str(text) for name, text in texts.items()},
    )
    if options.decimal not in (None, ".", ","):
        raise DataError(f"--decimal is {options.decimal!r}, but it must be '.' or ','.")
    if options.unit is not None:
        one_of("--unit", options.unit, SECONDS_IN)
    return options
