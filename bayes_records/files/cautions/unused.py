"""The account of the columns that were not used: a note of all, and one caution for those that could matter."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayes_records.files.cautions import suspects
from bayes_records.files.cautions.association import log_rank_scores, p_of_groups
from bayes_records.files.cautions.evidence import LARGEST_COUNT, Lives, Spare, rows_to_judge
from bayes_records.files.cautions.inspections import caution_of_inspections
from bayes_records.files.tables.columns import as_argument, groups_in, pick_one
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text.cells import code_of
from bayes_records.files.text.names import LIFE_UNITS, UNITS, Role, phrases, words
from bayes_records.files.wording import listed, quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: The chance that any of a table's harmless columns seems to go with the values. It is shared among them.
_LEVEL = 0.01
#: The checks for mixed units and pooled rows stop after this many columns, to keep a wide table cheap.
_MOST_CHECKED = 50
_FLAG_WORDS = phrases("cd code codes flag flags qualifier quality")
_REPAIR_WORDS = phrases("repair repairs repaired")
_AS_REPAIRS = "If these are the ages of repaired systems, give --scheme repairs."
#: What each kind of column may hold, and what to do about it. The kinds that matter most come first.
_KINDS = {
    "merged systems": (
        "could name the systems",
        "All rows were read as one system. If it names them, name it system; if not, remove it.",
    ),
    "systems": ("names the system on each row", f"Each row was read as a new unit. {_AS_REPAIRS}"),
    "counts": (
        "holds numbers of units",
        "Units may have been lost. If it is the number on each row, name it count; for a life table, give the "
        "numbers that left at each time as time,failed,suspended.",
    ),
    "counts or entry ages": (
        "holds either numbers of units or the age at which watching began",
        "If it is the number on each row, name it count. If it is an age, the units were read as watched from new, "
        "which overstates life: give --entry-column {name}.",
    ),
    "weights": ("holds numbers of values", "Each row was read as one value. Give each value a row of its own."),
    "interval ends": (
        "holds the other end of an interval",
        "The times were read as exact. If it is the lower end, give --lower-column {name}; if it is the upper, give "
        "--column {name}, and the other end to --lower-column.",
    ),
    "entry ages": (
        "holds the age at which watching began",
        "Units were read as watched from new, which overstates life. If they entered late, give --entry-column {name}.",
    ),
    "groups": (
        "holds groups or a stress",
        "Its rows are pooled. To compare the groups, give --group {name}; for a stress, give "
        "--stress {name}=LAW; to take one group, give {where}.",
    ),
    "several series": (
        "holds groups",
        "Its rows are pooled. To compare them, give --group {name}; to take one, give {where}.",
    ),
    "a covariate": (
        "holds a stress or covariate",
        "Its rows are pooled. If it scales life, give --stress {name}=LAW, by the law arrhenius, power or linear.",
    ),
    "modes": (
        "holds failure modes",
        "Failures of every kind are pooled. To fit each mode, give --modes {name}.",
    ),
    "untested groups": (
        "holds groups",
        "Its rows are pooled, and there are too few failures to tell whether they are alike. To compare them, give "
        "--group {name}; to take one, give {where}; if you know them to be alike, remove the column.",
    ),
    "repeated ids": ("names some units more than once", "Each row was read as a new unit. Keep one row for each."),
}
_POOLED = ("groups", "a covariate", "untested groups")


class _Finding(NamedTuple):
    kind: str
    column: Column


def _rest(table: Table, used: Sequence[Column | None]) -> list[Column]:
    rest = [column for column in table.columns if column not in used]
    if rest:
        table.notes.append(Note("unused-column", f"Not used: {listed(rest, most=12)}."))
    for column in rest[:_MOST_CHECKED]:
        if len(units := set(map(words, column.glimpse))) > 1 and units <= UNITS and units & LIFE_UNITS:
            raise table.refusal(f"{column} mixes units, {listed(sorted(units))}. Convert the values to one.")
    return rest


def _caution(table: Table, findings: list[_Finding]) -> None:
    first, *others = sorted(findings, key=lambda finding: list(_KINDS).index(finding.kind))
    holds, advice = _KINDS[first.kind]
    where = pick_one(first.column, groups_in(first.column) or first.column.glimpse) if "{where}" in advice else ""
    advice = advice.format(name=as_argument(first.column), where=where)
    text = f"{first.column} was not used, but looks as if it {holds}. {advice}"
    if others:
        text += f" Also not used: {listed((f'{column} ({kind}?)' for kind, column in others), most=4)}."
    table.caution(Note("unused-column", text[0].upper() + text[1:]))


def _warn_of_rest(table: Table, rest: list[Column]) -> None:
    """One warning of columns that give no sign of mattering, but that only their owner can be sure of."""
    for column in rest[:_MOST_CHECKED]:
        integers = column.role is Role.UNKNOWN and all(code_of(cell).isdecimal() for cell in column.glimpse)
        hint = " If it holds numbers of units, name it count." if integers else ""
        if groups := groups_in(column):
            table.warnings.append(
                Note(
                    "unused-column",
                    f"Rows with different values of {column} ({listed(map(quoted, groups), most=4)}) are pooled. "
                    f"To compare them, give --group {as_argument(column)}; to take one, give "
                    f"{pick_one(column, groups)}.{hint}",
                )
            )
            return
        if integers and column.glimpse and not column.serial and set(column.glimpse) != {"1"}:
            table.warnings.append(Note("unused-column", f"The whole numbers in {column} are not used.{hint}"))
            return


def _follows_the_parts(table: Table, column: Column) -> bool:
    """Whether a column only restates the groups or the stress, as the log of a stress does."""
    if table.parts is None:
        return False
    rows = rows_to_judge(len(table.lines), 1)
    spare, index = Spare(column, rows), table.parts.index[rows]
    order = np.argsort(index, kind="stable")
    if np.diff(spare.labels[order])[np.diff(index[order]) == 0].any():
        return False
    if 2 * len(np.unique(index)) <= len(index):
        return True
    # With a level for nearly every row, any column is constant within the levels. It must also keep their order.
    steps = np.diff(spare.labels[order] if spare.numbers is None else spare.numbers[order])
    return spare.numbers is not None and bool((steps >= 0).all() or (steps <= 0).all())


def _kind_below_the_time(spare: Spare, lives: Lives) -> str:
    """The kind of a column that would pass for ages at entry, as counts may when the times are large."""
    if suspects.is_named_entry(spare) or not suspects.is_counts(spare, lives):
        return "entry ages"
    return "counts" if suspects.is_counts_and_no_age(spare, lives) else "counts or entry ages"


def _kind_beside_lives(spare: Spare, lives: Lives, level: float, repairs: bool, settled: set[str]) -> str | None:
    if not spare.levels or spare.column.role is Role.DATE or (spare.numbers is None and spare.column.dated):
        return None
    if not repairs and spare.column.role is not Role.REMARK and suspects.is_system(spare, lives):
        return "systems"
    if suspects.is_named_counts(spare, lives):
        return "counts"
    if "interval ends" not in settled and suspects.is_interval_end(spare, lives):
        # Between one repair and the next, a system is watched without a break.
        return None if repairs else "interval ends"
    if suspects.is_mode(spare, lives):
        return "modes"
    if "entry ages" not in settled and suspects.is_entry(spare, lives):
        return _kind_below_the_time(spare, lives)
    if suspects.is_counts(spare, lives):
        return "counts"
    if not repairs and suspects.is_repeated_unit(spare, lives):
        return "repeated ids"
    if suspects.is_group_or_stress(spare, lives, level):
        return "groups" if spare.numbers is None or suspects.splits_rows(spare) or spare.levels <= 4 else "a covariate"
    if not repairs and suspects.is_system_without_ends(spare, lives):
        return "systems"
    return "untested groups" if suspects.is_untested_group(spare, lives) else None


def lives_of(time: Column, times: Array, failures: Array, units: Array | None, columns: int = 1) -> Lives | None:
    """The rows by which some columns are judged, or None if the sample has none that can be used."""
    sizes = np.ones(len(times)) if units is None else units
    # A row that is not valid is left for the sample to refuse.
    valid = np.flatnonzero(np.isfinite(times) & (times >= 0) & (sizes > 0) & (sizes < LARGEST_COUNT))
    if not len(valid):
        return None
    rows = valid[rows_to_judge(len(valid), columns)]
    return Lives(time, rows, times[rows], failures[rows] * 1.0, sizes[rows], units is not None)


def account_beside_lives(
    table: Table,
    time: Column,
    used: Sequence[Column | None],
    times: Array,
    failures: Array,
    units: Array | None = None,
    repairs: bool = False,
    merged: Sequence[Column] = (),
    bracketed: bool = False,
    entered: bool = False,
) -> None:
    """Account for the other columns of lifetimes or `repairs`. `failures` and `units` are numbers on each row.

    `merged` are the columns that could name the systems, of repairs that were read as one system's. `bracketed` and
    `entered` say that intervals and ages at entry were read already, so that no other column holds them.
    """
    rest = _rest(table, used)
    settled = {kind for kind, read in (("interval ends", bracketed), ("entry ages", entered)) if read}
    findings = []
    if rest and (lives := lives_of(time, times, failures, units, len(rest))):
        for column in rest:
            if column in merged:
                findings.append(_Finding("merged systems", column))
                continue
            kind = _kind_beside_lives(Spare(column, lives.rows), lives, _LEVEL / len(rest), repairs, settled)
            if kind and not (kind in _POOLED and _follows_the_parts(table, column)):
                findings.append(_Finding(kind, column))
    if findings:
        _caution(table, findings)
    else:
        _warn_of_rest(table, [column for column in rest[:_MOST_CHECKED] if not _follows_the_parts(table, column)])
    kinds = {finding.kind for finding in findings}
    if not repairs and "systems" not in kinds:
        _caution_of_repairs(table, [column for column in used if column])
    if not repairs and "interval ends" not in kinds | settled:
        caution_of_inspections(table, time, times, failures)


def _caution_of_repairs(table: Table, used: list[Column]) -> None:
    for column in used:
        if not column.numeric and not _REPAIR_WORDS.isdisjoint(map(words, column.glimpse)):
            table.caution(
                Note("wrong-scheme", f"{column} marks repairs, but each row was read as a new unit. {_AS_REPAIRS}")
            )


def _holds_several_series(spare: Spare, scores: Array, level: float, dated: bool) -> bool:
    if spare.levels < 2 or not _FLAG_WORDS.isdisjoint(spare.words) or spare.column.role in (Role.DATE, Role.REMARK):
        return False
    labelled = spare.numbers is None or (spare.counts is not None and suspects.splits_rows(spare))
    if not labelled or suspects.is_named_stress(spare) or spare.column.dated:
        return False
    if spare.column.role in (Role.GROUP, Role.SYSTEM):
        return True
    # With one value at each time, series can only follow one another. Labels that come and go are measurements.
    in_turn = np.count_nonzero(np.diff(spare.labels)) < spare.levels
    if not (spare.filled.all() and suspects.splits_rows(spare) and (in_turn or (spare.numbers is None and not dated))):
        return False
    return p_of_groups(spare.labels, scores, np.ones(len(scores))) < level


def _weighs_the_values(spare: Spare, dated: bool) -> bool:
    if spare.column.role not in (Role.COUNT, Role.REMOVED) or spare.counts is None or spare.numbers_the_rows:
        return False
    # Beside dates, a count is more often another measurement, such as the days that went into a mean.
    return spare.counts.max() > 1 and (not dated or np.mean(spare.counts == 1) > 0.5)


def account_beside_series(table: Table, used: Sequence[Column], values: Array, rows: Array, dated: bool) -> None:
    """Account for the other columns of a series or its records. `rows` are those that were kept, oldest first."""
    rest = _rest(table, used)
    rows = rows[rows_to_judge(len(rows), len(rest))]
    scores = log_rank_scores(values[rows], np.ones(len(rows)), np.ones(len(rows)))
    findings = []
    for column in rest:
        spare = Spare(column, rows)
        if _weighs_the_values(spare, dated):
            findings.append(_Finding("weights", column))
        elif _holds_several_series(spare, scores, _LEVEL / len(rest), dated):
            findings.append(_Finding("several series", column))
    if findings:
        _caution(table, findings)
