"""Whether temperatures are on the scale that --stress says. The wrong one gives a fit that looks as good."""

import re

from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from classical.model.notes import Note
from classical.numerics.arrays import Array

_SCALES = {
    "Celsius": names.phrases("c celsius centigrade degc"),
    "kelvin": names.phrases("k kelvin kelvins degk"),
    "Fahrenheit": names.phrases("f fahrenheit degf"),
}
#: Few lives are tested colder than this many kelvin, or only above this many degrees Celsius.
_COLDEST_KELVIN, _HOT_CELSIUS = 200, 273


def _scale_named(column: Column) -> str | None:
    words = names.words(re.sub(r"(?<=[a-z])(?=[CKF]$)", " ", column.name)).split()
    return next((scale for scale, spellings in _SCALES.items() if not spellings.isdisjoint(words)), None)


def check_scale(table: Table, column: Column, values: Array, kelvin: bool) -> None:
    given, other = ("kelvin", "Celsius") if kelvin else ("Celsius", "kelvin")
    other_law = "arrhenius" if kelvin else "arrhenius-kelvin"
    named = _scale_named(column)
    if named not in (None, given):
        way_out = f"Give the law as {other_law}" if named == other else f"Convert it to {given}"
        raise table.refusal(f"{column} is named as {named}, but its law takes {given}. {way_out}, or rename it.")
    unusual = values.min() < _COLDEST_KELVIN if kelvin else values.min() > _HOT_CELSIUS
    if unusual and named is None:
        table.caution(
            Note(
                "assumed",
                f"{column} was read as {given}, though it runs from {values.min():g} to {values.max():g}. If it is in "
                f"{other}, give the law as {other_law}; if it is in {given}, put that in its name.",
            )
        )
