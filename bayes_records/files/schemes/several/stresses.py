"""--stress: lives at several levels of one or two stresses."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from bayes_records.files.cautions.temperatures import check_scale
from bayes_records.files.options import Options
from bayes_records.files.schemes.lifetimes import read_lives
from bayes_records.files.schemes.several.labels import dividing_column, refuse_too_many
from bayes_records.files.tables.numerals import complete_numbers
from bayes_records.files.tables.parts import rows_of
from bayes_records.files.tables.table import Column, Parts, Table
from classical.model import limits
from classical.model.errors import DataError
from classical.model.notes import Note
from classical.model.samples import Accelerated, Arrhenius, LogLinear, PowerLaw, Sample
from classical.model.samples.stresses import Stress, checked_values
from classical.numerics.arrays import Array

#: Each of `options.STRESS_LAWS`, and how the notes word it.
_LAWS: dict[str, tuple[Callable[[Array], Stress], str]] = {
    "arrhenius": (Arrhenius, "the Arrhenius law, in degrees Celsius"),
    "arrhenius-kelvin": (partial(Arrhenius, kelvin=True), "the Arrhenius law, in kelvin"),
    "power": (PowerLaw, "a power law"),
    "linear": (LogLinear, "a log-linear law"),
}


def _values(table: Table, column: Column, law: str, options: Options) -> Array:
    values = complete_numbers(table, column, options, "stress").values
    checked_values(_LAWS[law][0](values), str(column), table.source(column), len(values))
    if np.ptp(values) == 0:
        raise table.refusal(f"{column} is {values[0]:g} on every row, so its effect cannot be seen. Leave it out.")
    if law.startswith("arrhenius"):
        check_scale(table, column, values, kelvin=law == "arrhenius-kelvin")
    table.notes.append(Note("read", f"The stress {column} acts by {_LAWS[law][1]}."))
    return values


def _name(column: Column, typed: str) -> str:
    """The name as it was typed, so that --use and a prior file can repeat it. A position gives way to the header."""
    return column.name if column.name and typed == str(column.position) else typed


def read_accelerated(table: Table, options: Options) -> Sample:
    columns = [dividing_column(table, wanted, "--stress", options) for wanted, _ in options.stress]
    if len(set(columns)) < len(columns):
        raise table.refusal(f"{columns[0]} is given to --stress twice. Give it one law.")
    laws = [law for _, law in options.stress]
    names = [_name(column, typed) for column, (typed, _) in zip(columns, options.stress, strict=True)]
    values = np.column_stack([_values(table, column, law, options) for column, law in zip(columns, laws, strict=True)])
    levels, index = np.unique(values, axis=0, return_inverse=True)
    refuse_too_many(table, columns[-1], len(levels), limits.STRESS_LEVELS, "levels of stress")
    places = tuple(" and ".join(f"{name} {x:g}" for name, x in zip(names, level, strict=True)) for level in levels)
    table = replace(table.without(columns), parts=Parts(index.ravel(), places, tuple(f"At {p}" for p in places)))
    sample = read_lives(table, options)
    own = values[rows_of(table, sample.source)].T
    stresses = {name: _LAWS[law][0](column) for name, law, column in zip(names, laws, own, strict=True)}
    try:
        return Accelerated(sample, **stresses)
    except DataError as error:
        raise table.refusal(str(error)) from None
