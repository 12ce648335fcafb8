"""The labels of a chart's rows and columns as numbers of months, quarters, years or plain periods."""

import re
from dataclasses import dataclass

import numpy as np

from bayes_records.files.options import MONTHS
from bayes_records.files.tables.dates import seconds_of
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_date
from classical.numerics.arrays import Array

_MONTH = re.compile(r"([a-z]{3,9})(?: ?(\d\d|\d{4}))?")
_QUARTER = re.compile(r"(?:(\d{4}) ?)?q([1-4])(?: (\d{4}))?")
_NUMBERED = re.compile(r"([a-z]{0,9}) ?(\d{1,4})")
_UNITS = {"month": "months", "m": "months", "mis": "months", "week": "weeks", "w": "weeks", "year": "years"}
#: Words that say what a column counts, beside the period.
_FILLERS = names.phrases("returns returned failures failed claims in")


@dataclass(frozen=True)
class Periods:
    """Labels as whole numbers, which differ by one between one period and the next."""

    numbers: Array
    unit: str
    #: The periods after which the labels start again, as months with no year do. It is 0 if they never do.
    cycle: int = 0
    #: Whether the labels are bare numbers, which may count the periods of a calendar or those of a unit's life.
    bare: bool = False

    @property
    def newest_first(self) -> bool:
        back = -np.diff(self.numbers)
        return bool(len(back) and ((back % self.cycle if self.cycle else back) == 1).all())


def _of_month(text: str) -> tuple[int, str, int, bool] | None:
    found = _MONTH.fullmatch(text)
    if not found or (month := next((i for i, name in enumerate(MONTHS) if name.startswith(found[1])), None)) is None:
        return None
    if found[2] is None:
        return month, "months", 12, False
    return 12 * (int(found[2]) + (2000 if len(found[2]) == 2 else 0)) + month, "months", 0, False


def _of_label(label: str) -> tuple[int, str, int, bool] | None:
    text = " ".join(word for word in names.words(label).split() if word not in _FILLERS)
    if month := _of_month(text):
        return month
    if found := _QUARTER.fullmatch(text):
        year = found[1] or found[3]
        return 4 * int(year or 0) + int(found[2]), "quarters", 0 if year else 4, False
    if found := _NUMBERED.fullmatch(text):
        is_year = not found[1] and len(found[2]) == 4
        return int(found[2]), "years" if is_year else _UNITS.get(found[1], ""), 0, not is_year
    return None


def _of_dates(labels: list[str]) -> Periods | None:
    """Dates that are each in another month, under the one reading that makes them so."""
    for day_first in (True, False):
        seconds = seconds_of(labels, day_first)
        if not np.isnan(seconds).any():
            months = seconds.astype("datetime64[s]").astype("datetime64[M]").astype(int)
            if len(set(months.tolist())) == len(set(labels)):
                return Periods(months + 12 * 1970, "months")
    return None


def is_period(label: str) -> bool:
    return is_date(label) or _of_label(label) is not None


def periods_of(labels: list[str]) -> Periods | None:
    """The periods that some labels name, or None unless all name them in one way."""
    found = [period for period in map(_of_label, labels) if period]
    if len(found) < len(labels):
        return _of_dates(labels)
    kinds = {period[1:] for period in found}
    return Periods(np.array([period[0] for period in found]), *kinds.pop()) if len(kinds) == 1 else None
