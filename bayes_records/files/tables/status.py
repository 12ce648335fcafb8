"""Which rows are failures: finding the status column, and the meaning of its codes.

Words speak for themselves. Numbers do not, since programs disagree on whether 1 is a failure: they need --failed-code,
a legend, or a name that settles it. In this module, `codes` maps each different cell to its plain form, and a result
of type dict[str, bool] says whether each plain form is a failure.
"""

import re
import shlex

from bayes_records.files.options import Options
from bayes_records.files.tables.columns import as_argument
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import (
    FAILURE_WORDS,
    INTERVAL_WORDS,
    LEFT_WORDS,
    NO,
    RUNNING_WORDS,
    YES,
    code_of,
    is_missing,
    is_number,
    is_status_word,
)
from bayes_records.files.text.names import STATUS_ROLES, Role
from bayes_records.files.wording import listed, quoted
from classical.model.errors import DataError
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: A column with more different cells than this is no status, and is not searched further.
_MOST_CODES = 200
#: More failure modes than these are not offered as a list.
_MOST_MODES = 12
#: A word as long as "censored" or "running" is a status wherever it stands. "right" and "end" may mean anything.
_LONGEST_VAGUE_WORD = 5
#: A legend, as in "0 = failed" or "failed = 0".
_CODE_THEN_MEANING = re.compile(r"\b([012])\s*(?:[=:]|if|for|means)\s*([a-z][a-z -]*)")
_MEANING_THEN_CODE = re.compile(r"([a-z][a-z -]{0,20}?)\s*=\s*([012])\b")
_NEGATIVE_IN_ACCOUNTS = re.compile(r"\(1\)|1-")
#: The codes of SurPyval and MATLAB.
FLAGS = names.phrases("-1 0 1 2")
#: The names that say what a 1 means.
_TELLING_ROLES = (Role.FAILED, Role.CENSORED)


def plain_code(cell: str) -> str:
    """The form in which two spellings of one status compare equal."""
    if _NEGATIVE_IN_ACCOUNTS.fullmatch(cell):  # its word alone would be that of 1
        return "-1"
    return code_of(cell) if is_number(cell) else names.words(cell) or cell


def is_worded(column: Column) -> bool:
    """Whether the cells themselves say that a column is a status."""
    found = [plain_code(cell) for cell in column.glimpse if is_status_word(cell)]
    if (
        any(len(word) > _LONGEST_VAGUE_WORD and word in RUNNING_WORDS for word in found)
        and column.role is not Role.REMARK
    ):
        return True
    # Under a name that means something else, a lone letter may be a sex or a unit of temperature.
    telling = len(set(found)) > 1 or any(len(word) > 1 for word in found) or column.role in (Role.UNKNOWN, Role.CODE)
    return telling and 2 * len(found) > len(column.glimpse)


def is_binary(column: Column) -> bool:
    codes = set(map(plain_code, column.glimpse))
    return bool(codes) and (codes <= YES | NO | {"f"} or codes == {"1", "2"})


def looks_like_status(column: Column) -> bool:
    return is_worded(column) or is_binary(column)


def _is_censoring_flag(column: Column) -> bool:
    """Whether a column is SurPyval's c."""
    return (
        names.key(column.name) == "c" and "-1" in (codes := set(map(plain_code, column.levels(10)))) and codes <= FLAGS
    )


def status_columns(table: Table, options: Options) -> list[Column]:
    """The columns that hold a status, by their names or failing that by their cells."""
    if options.status_column is not None:
        return [] if options.no_status else [table.find(options.status_column, "--status-column")]
    if named := [column for column in table.having(*STATUS_ROLES) if column.name != options.column]:
        # Beside a real status, a column such as "Record status" that holds no known code is a remark.
        return list(filter(looks_like_status, named)) or named
    coded = [column for column in table.having(Role.CODE) if looks_like_status(column) or _is_censoring_flag(column)]
    return coded or list(filter(is_worded, table.having(Role.UNKNOWN, Role.MODE, Role.REMARK)))


def _legend(table: Table, column: Column) -> dict[str, bool]:
    """Meanings given in the header or the titles, as in "status (0 = failed)"."""
    meanings = {}
    for text in (*table.preamble, column.name):
        pairs = _CODE_THEN_MEANING.findall(text.lower())
        pairs = pairs or [(code, phrase) for phrase, code in _MEANING_THEN_CODE.findall(text.lower())]
        for code, phrase in pairs:
            parts = names.words(phrase).split()
            for word in (" ".join(parts[:2]), parts[0]):
                if len(word) > 1 and is_status_word(word) and word not in LEFT_WORDS | INTERVAL_WORDS:
                    meanings[code] = word in FAILURE_WORDS
                    break
    return meanings


def _failure_codes(wanted: str, found: set[str]) -> set[str]:
    """The code that --failed-code names, or else those that mean the same, as "yes" does for 1."""
    if wanted in found:
        return {wanted}
    return next((found & synonyms for synonyms in (YES, NO, FAILURE_WORDS) if wanted in synonyms), set())


def _listed_codes(table: Table, column: Column, codes: dict[str, str], wanted: str) -> set[str]:
    """The codes that --failed-code names: one, or several between commas."""
    found = set(codes.values())
    if (whole := _failure_codes(plain_code(wanted), found)) or "," not in wanted:
        return whole
    parts = {part: _failure_codes(plain_code(part), found) for part in map(str.strip, wanted.split(","))}
    for part, named in parts.items():
        if not named:
            raise _no_such_code(table, column, codes, part)
    return set().union(*parts.values())


def _no_such_code(table: Table, column: Column, codes: dict[str, str], wanted: str) -> DataError:
    shown = listed(map(quoted, codes))
    return table.refusal(f"no row has {quoted(wanted)} in {column}. Give --failed-code one of {shown}.")


def _modes_in(column: Column, codes: dict[str, str]) -> dict[str, str]:
    """Each code and a cell of it, if the column seems to say how each unit failed, where it did. Else nothing."""
    modes = {code: cell for cell, code in codes.items() if code not in RUNNING_WORDS | NO}
    # Beside "failed", another word is more likely a slip or a kind of censoring than a mode.
    worded = all(len(code) > 1 and code[0].isalpha() and code not in FAILURE_WORDS for code in modes)
    some_running = not RUNNING_WORDS.isdisjoint(codes.values())
    return modes if len(modes) > 1 and (names.names_modes(column.name) or (worded and some_running)) else {}


def _tell_of_other_modes(table: Table, column: Column, others: list[str]) -> None:
    note = Note(
        "assumed",
        f"Rows with {listed(map(quoted, others))} in {column} were read as failures of another mode, and so as still "
        "running. The result is for the chosen failures alone, and takes the modes to be independent.",
    )
    # Only the column's name can vouch that the other codes are modes.
    if names.names_modes(column.name):
        table.warnings.append(note)
    else:
        table.caution(Note("assumed", f"{note} If the column does hold failure modes, name it mode."))


def _by_option(table: Table, column: Column, codes: dict[str, str], wanted: str, options: Options) -> dict[str, bool]:
    code = plain_code(wanted)
    failures = _listed_codes(table, column, codes, wanted)
    others = list(dict.fromkeys(found for found in codes.values() if found not in failures))
    nothing_failed = len(others) == 1 and {code, *others} == {"0", "1"}
    if not failures and not nothing_failed:
        raise _no_such_code(table, column, codes, wanted)
    modes = _modes_in(column, codes)
    # Among lettered modes, C is one too.
    chose_modes = all(found in modes or len(found) == 1 for found in failures)
    if len(others) > 1 and chose_modes and (other_modes := [modes[found] for found in others if found in modes]):
        _tell_of_other_modes(table, column, other_modes)
    elif len(others) > 1 and (unknown := [found for found in others if found not in RUNNING_WORDS]):
        cell = next(cell for cell, found in codes.items() if found == unknown[-1])
        raise table.refusal(
            f"{quoted(cell)} is a third code in {column}. Use one code for failures and one for units still running. "
            "If several codes are failures, give them all to --failed-code, with commas between; if one is a failure "
            "before the time given, name it with --left-code; to study one failure mode, name the column mode.",
            column.first(cell),
        )
    if code == "0" and "-1" in others and options.left_code is None:
        table.caution(
            Note(
                "assumed",
                f"-1 in {column} was read as a unit still running. Beside 0 for a failure it often marks a "
                "left-censored row. If it does, give --left-code=-1; if the units were running, write 1.",
            )
        )
    return {found: found in failures for found in codes.values()}


def _by_convention(table: Table, column: Column, codes: dict[str, str]) -> dict[str, bool]:
    found = set(codes.values())
    if found <= FAILURE_WORDS | RUNNING_WORDS:
        return {code: code in FAILURE_WORDS for code in found}
    legend = _legend(table, column)
    if found <= legend.keys() and column.role not in _TELLING_ROLES:
        return legend
    as_in_r = found == {"1", "2"}
    if _are_truth_values(found):
        failure_codes = YES if column.role is Role.FAILED else NO | {"f"}
        meanings = {code: code in failure_codes for code in found}
        settled_by_name = column.role in _TELLING_ROLES
    elif as_in_r:
        meanings = {"1": False, "2": True}
        settled_by_name = names.key(column.name) in ("status", "event")
    else:
        raise _unknown_code(table, column, codes)
    against_legend = any(code in legend and legend[code] != meaning for code, meaning in meanings.items())
    if against_legend or not settled_by_name:
        raise _two_readings(table, column, found)
    if as_in_r:
        table.warnings.append(
            Note("assumed", f"{column} holds 1 and 2, read as in R: 2 is a failure. If not, give --failed-code 1.")
        )
    return meanings


def _are_truth_values(found: set[str]) -> bool:
    # F is "false" only beside T. Otherwise it is a failure.
    return (found - {"f"} if "t" in found else found) <= YES | NO


def _choice_of_modes(table: Table, column: Column, modes: dict[str, str]) -> DataError:
    # A plain form has no comma, and is matched as its cell would be.
    offered = [cell if cell.isalnum() else code for code, cell in modes.items()]
    return table.refusal(
        f"{column} looks like failure modes. To fit each, give --modes {as_argument(column)}. For failures of "
        f"any kind, list the codes that are failures: --failed-code {shlex.quote(','.join(offered))}. For one mode, "
        f"with the others as still running, give that one: --failed-code {shlex.quote(offered[0])}."
    )


def _unknown_code(table: Table, column: Column, codes: dict[str, str]) -> DataError:
    modes = _modes_in(column, codes)
    # Lone letters and numbers do not say which of them is the unit still running, so no list is offered.
    if 0 < len(modes) <= _MOST_MODES and all(len(code) > 1 and code[0].isalpha() for code in modes):
        return _choice_of_modes(table, column, modes)
    mostly_words = sum(map(is_status_word, column.glimpse)) > len(column.glimpse) / 2
    known = FAILURE_WORDS | RUNNING_WORDS if mostly_words else YES | NO
    cell = next(cell for cell, code in codes.items() if code not in known)
    may_count_units = names.tally_of(column.name) and all(code.isdecimal() for code in codes.values())
    if may_count_units:
        rule = (
            "is not a status. If the column counts units, give the numbers that left at each time as "
            "time,failed,suspended, or as lower,upper,count; if each was inspected once, as time,inspected,failed. "
            "If it holds codes, name the failures' code with --failed-code."
        )
    else:
        rule = (
            "is not a known status. Write F for a failure and S for a unit still running, "
            "or name the failures' code with --failed-code."
        )
    if len(set(codes.values())) > 2:
        rule += " If several codes are failures, put commas between them; name a left-censored one with --left-code."
    return table.refusal(f"{quoted(cell)} in {column} {rule}", column.first(cell))


def _two_readings(table: Table, column: Column, found: set[str]) -> DataError:
    offered = sorted(found)[:4] if len(found) > 1 else ["0", "1"]
    choices = " or ".join(f"--failed-code {code}" for code in offered)
    hint = "" if table.headed or table.separator != "," else " If the commas are decimal marks, give --decimal ,"
    return table.refusal(f"the codes in {column} can be read both ways. Say which is a failure: {choices}.{hint}")


def _codes_in(table: Table, column: Column, options: Options) -> dict[str, str]:
    codes = {cell: plain_code(cell) for cell in column.levels(_MOST_CODES)}
    for cell, code in codes.items():
        if is_missing(cell) and cell != options.failed_code:
            raise table.refusal(
                f"the status in {column} is missing. Fill it in, or remove the row.", column.first(cell)
            )
        if code in LEFT_WORDS | INTERVAL_WORDS and options.left_code is None:
            raise table.refusal(
                f"{quoted(cell)} in {column} marks a left- or interval-censored row, but this table needs exact or "
                "right-censored times. Give the ages as lower,upper.",
                column.first(cell),
            )
    if len(codes) > _MOST_CODES:
        raise table.refusal(f"{column} has too many codes for a status. Name the status with --status-column.")
    return codes


class StatusNote(Note):
    """What the codes of a status were taken to mean."""


def note_status(table: Table, column: Column, meanings: str) -> None:
    table.notes.append(StatusNote("read", f"The status is {column}: {meanings}."))


def _decode(table: Table, column: Column, options: Options, otherwise: str) -> Array:
    codes = _codes_in(table, column, options)
    if options.failed_code is None:
        meanings = _by_convention(table, column, codes)
    else:
        meanings = _by_option(table, column, codes, options.failed_code, options)
    failures = [cell for cell, code in codes.items() if meanings[code]]
    others = [cell for cell in codes if cell not in failures]
    sides = [(failures, "a failure"), (others, otherwise)]
    told = "; ".join(f"{listed(map(quoted, cells))} is {meaning}" for cells, meaning in sides if cells)
    note_status(table, column, told)
    return column.among(failures)


def failures_in(table: Table, columns: list[Column], options: Options, otherwise: str) -> Array:
    """Whether each row is a failure. `otherwise` says what the other rows are."""
    if len(columns) > 1 and (options.failed_code is not None or not all(map(looks_like_status, columns))):
        raise table.refusal(
            f"{listed(columns)} could each be the status. Choose one with --status-column; "
            "if they hold counts or times, rewrite the table as time,failed,count."
        )
    failed = _decode(table, columns[0], options, otherwise)
    for other in columns[1:]:
        if (differs := _decode(table, other, options, otherwise) != failed).any():
            raise table.refusal(
                f"{columns[0]} and {other} disagree on whether this is a failure. Choose one with --status-column.",
                int(differs.argmax()),
            )
    return failed
