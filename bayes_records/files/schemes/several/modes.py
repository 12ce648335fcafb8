"""--modes: each failure with its cause. The column stands beside a status, or else is the status."""

from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.schemes.lifetimes import read_lives
from bayes_records.files.schemes.several.labels import (
    dividing_column,
    positions_among,
    refuse_too_many,
    warn_of_spellings,
)
from bayes_records.files.tables.columns import named_column
from bayes_records.files.tables.parts import rows_of, with_account
from bayes_records.files.tables.status import StatusNote, plain_code, status_columns
from bayes_records.files.tables.table import TEXT, Column, Table
from bayes_records.files.text.cells import INTERVAL_WORDS, LEFT_WORDS, RUNNING_WORDS, is_missing
from bayes_records.files.text.names import Role, phrases
from bayes_records.files.wording import listed, quoted
from classical.model import limits
from classical.model.notes import Note
from classical.model.samples import Inspections, Lifetimes, Modes, Sample
from classical.numerics.arrays import Array

_NO_FAILURE = (RUNNING_WORDS - {"right", "end"}) | phrases(
    "0 no none ok good pass passed intact no_fail end_of_test still_working operating"
)
#: These may as well be a failure whose mode is not known.
_NOT_KNOWN = phrases("? * missing")
#: Beside the modes there may be a few ways to say that a unit did not fail.
_MOST_LABELS = limits.MODES + 20


def _names_no_mode(cell: str) -> bool:
    return is_missing(cell) or plain_code(cell) in _NO_FAILURE


def _timed(table: Table, options: Options) -> Lifetimes:
    sample = read_lives(table, options)
    if isinstance(sample, Inspections):
        bracketed = (sample.lower < sample.upper) & (sample.upper < np.inf)
        raise table.refusal(
            "this failure's time is not exact, and inspected failures do not part into independent modes. Leave "
            "--modes out to pool them.",
            int(rows_of(table, sample.source)[bracketed.argmax()]),
        )
    assert isinstance(sample, Lifetimes)
    return sample


def _has_own_status(rest: Table, options: Options) -> bool:
    """Whether the other columns say which units failed, by a status, + marks, open ends or dates."""
    if status_columns(rest, options):
        return True
    trial = replace(rest, notes=[], warnings=[], cautions=[])
    return not _timed(trial, replace(options, failed_code=None, status_column="none")).failed.all()


def _chosen_modes(table: Table, column: Column, labels: list[str], wanted: str) -> list[str]:
    """The modes that --failed-code lists. Every other label is a unit still running."""
    parts = [wanted] if wanted in labels else [part.strip() for part in wanted.split(",")]
    for part in parts:
        if plain_code(part) not in map(plain_code, labels):
            shown = listed(map(quoted, labels))
            raise table.refusal(f"no row has {quoted(part)} in {column}. Give --failed-code some of {shown}.")
    return [label for label in labels if plain_code(label) in map(plain_code, parts)]


def _evident_modes(table: Table, column: Column, labels: list[str]) -> list[str]:
    """The labels that are modes, where no status vouches for them."""
    modes = [label for label in labels if not _names_no_mode(label)]
    running = [label for label in labels if label not in modes]
    lettered = any(len(mode) == 1 and mode.isalpha() for mode in modes)
    for label in labels:
        code = plain_code(label)
        # Among modes A and B, C is one too; and S may be a seal, if something else marks the running units.
        doubtful_letter = label in running and code.isalpha() and len(code) == 1 and (lettered or len(running) > 1)
        censored = len(code) > 1 and code in (LEFT_WORDS | INTERVAL_WORDS) - {"left"}
        if doubtful_letter or censored or code in _NOT_KNOWN or (code.startswith("-") and code[1:].isdecimal()):
            raise table.refusal(
                f"{quoted(label)} in {column} may or may not be a mode of failure. List the modes in --failed-code, "
                "with commas between, and the other rows will be units still running; or add a status column.",
                column.first(label),
            )
    if guessed := [label for label in running if is_missing(label) or label == "0"]:
        told = f"Rows with {listed(map(quoted, guessed))} in {column} were read as units still running."
        table.warnings.append(Note("assumed", f"{told} If some failed by an unknown mode, give that a name."))
    return modes


def _caution_of_survivors(table: Table, column: Column, modes: list[str], times: Array, index: Array) -> None:
    """With no running unit, a mode whose units all outlast the others at one age may be the end of the test."""
    last = index == index[times.argmax()]
    if last.sum() > 1 and np.ptp(times[last]) == 0:
        told = (
            f"{quoted(modes[index[times.argmax()]])} in {column} was read as a mode, though it has only the last age."
        )
        table.caution(Note("assumed", f"{told} If it marks units still running, list the modes in --failed-code."))
    else:
        told = f"No label in {column} is known to mean a unit still running, so every row is a failure."
        table.warnings.append(Note("assumed", f"{told} If one does, list the modes in --failed-code."))


def _by_modes_alone(table: Table, column: Column, labels: list[str], options: Options) -> tuple[Lifetimes, list[str]]:
    if options.failed_code is None:
        modes = _evident_modes(table, column, labels)
    else:
        modes = _chosen_modes(table, column, labels, options.failed_code)
    cells = np.where(column.among(modes), "failed", "running").astype(TEXT)
    status = replace(column, cells=cells, role=Role.FAILED)
    table = replace(table, columns=tuple(status if each is column else each for each in table.columns))
    sample = _timed(table, replace(options, failed_code=None, status_column=str(column.position)))
    # That status is of our own making, and the user would not know its codes.
    table.notes[:] = [note for note in table.notes if not isinstance(note, StatusNote)]
    if running := [label for label in labels if label not in modes]:
        table.notes.append(Note("read", f"In {column}, {listed(map(quoted, running))} is a unit still running."))
    elif options.failed_code is None:
        index = positions_among(column, modes)[rows_of(table, sample.source)]
        _caution_of_survivors(table, column, modes, sample.times, index)
    return sample, modes


def _beside_status(table: Table, column: Column, sample: Lifetimes) -> list[str]:
    """The modes of the failures, once no row is found whose mode and status disagree."""
    rows = rows_of(table, sample.source)
    failed = np.zeros(len(table.lines), bool)
    failed[rows[sample.failed]] = True
    modes = list(dict.fromkeys(column.cells[failed].tolist()))
    for mode in modes:
        # The status vouches for a letter such as C, and for a mode numbered 0.
        if is_missing(mode) or (len(mode) > 2 and _names_no_mode(mode)):
            raise table.refusal(
                f"this failure has no mode in {column}. Give it one, such as other.",
                int((column.among([mode]) & failed).argmax()),
            )
    running = np.isin(np.arange(len(failed)), rows) & ~failed
    if (clash := running & column.among(modes)).any():
        raise table.refusal(
            f"the unit is still running, but has the mode {quoted(column.cells[clash.argmax()])} in {column}. "
            "Correct its status, or leave its mode empty. If the column is no cause of failure, give --group.",
            int(clash.argmax()),
        )
    return modes


def read_modes(table: Table, options: Options) -> Sample:
    wanted = options.modes
    assert wanted is not None
    if named_column(table, options.status_column, "--status-column") is table.find(wanted, "--modes"):
        options = replace(options, status_column="none")
    column = dividing_column(table, wanted, "--modes", options)
    labels = column.levels(_MOST_LABELS)
    rest = table.without([column])
    if _has_own_status(rest, options):
        sample = _timed(rest, options)
        modes = _beside_status(table, column, sample)
    else:
        refuse_too_many(table, column, len(labels) - (_MOST_LABELS - limits.MODES), limits.MODES, "modes")
        sample, modes = _by_modes_alone(table, column, labels, options)
    refuse_too_many(table, column, len(modes), limits.MODES, "modes")
    if not modes:
        raise table.refusal(f"no unit has failed, so {column} names no mode. Leave --modes out.")
    warn_of_spellings(table, column, modes, "modes")
    table.notes.append(Note("read", f"The failure modes are {column}: {listed(map(quoted, modes), most=12)}."))
    rows = rows_of(table, sample.source)
    causes = [cell if failed else None for cell, failed in zip(column.cells[rows].tolist(), sample.failed, strict=True)]
    source = with_account(sample.source, table, table.lines[rows])
    return Modes(sample.times, causes, sample.counts, sample.entry, source=source)
