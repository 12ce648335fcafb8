"""The column that --group, --modes or --stress names, and the names in it. They are the user's text, and stay so."""

import unicodedata
from collections.abc import Iterable

import numpy as np

from bayes_records.files.options import Options, flag_of, says_none
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.wording import quoted
from classical.model.errors import TooLarge
from classical.model.notes import Note
from classical.numerics.arrays import Array

_OTHER_ROLES = ("column", "status_column", "lower_column", "entry_column", "order_column")


def dividing_column(table: Table, wanted: str, flag: str, options: Options) -> Column:
    """The column that `flag` names, if it has no other role."""
    column = table.find(wanted, flag)
    for role in _OTHER_ROLES:
        given = getattr(options, role)
        if given is not None and not says_none(given) and table.find(given, flag_of(role)) is column:
            raise table.refusal(f"{column} is given to both {flag} and {flag_of(role)}. Leave one out.")
    if len(table.columns) == 1:
        raise table.refusal(f"{column} is the only column. Give {flag} a column beside the times or values.")
    return column


def refuse_too_many(table: Table, column: Column, found: int, most: int, what: str) -> None:
    if found > most:
        raise TooLarge(f"{table.name}: {column} names over {most:,} {what}, which is the limit. Merge some.")


def positions_among(column: Column, labels: Iterable[str]) -> Array:
    """Each cell's position among some labels, or -1."""
    position = {label: index for index, label in enumerate(labels)}
    return np.array([position.get(cell, -1) for chunk in column.chunks() for cell in chunk])


def warn_of_spellings(table: Table, column: Column, labels: Iterable[str], what: str) -> None:
    """Caution of names that differ only by case, blanks, a full stop or the coding of their letters."""
    spellings: dict[str, str] = {}
    for label in labels:
        plain = "".join(unicodedata.normalize("NFKC", label).casefold().split()).strip("*").rstrip(".")
        if (other := spellings.setdefault(plain, label)) != label:
            told = f"{quoted(other)} and {quoted(label)} in {column} were read as different {what}."
            table.caution(Note("assumed", f"{told} If they are one, spell them alike."))
            return
