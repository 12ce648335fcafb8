"""Guesses at what an unused column of a life table holds, by its name and its cells. One function for each kind.

The thresholds are rules of thumb, each weighing false alarms against misses. Each stands beside the name of the sign
that it measures.
"""

import numpy as np

from bayes_records.files.cautions.association import p_of_groups, p_of_trend
from bayes_records.files.cautions.evidence import Lives, Spare
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_status_word
from bayes_records.files.text.names import Role
from classical.numerics.arrays import Array

_UNIT_NAMES = names.phrases("id unit unit_id unit_no unit_number serial serial_no serial_number sn s_n subject")
_SYSTEM_WORDS = names.phrases("""system machine vehicle engine asset equipment pump truck car bus aircraft compressor
    turbine tag vin maschine anlage fahrzeug""")
_COUNT_WORDS = names.phrases("""count counts qty quantity freq wt weights risk atrisk inspected tested shipped sold
    remaining population anzahl menge stuck stuckzahl cantidad""")
#: Whole names that count things. As one word of a longer name, such as "parts cost", they say nothing.
_COUNT_NAMES = names.phrases("""systems machines vehicles engines assets pumps trucks cars buses devices items parts
    pieces specimens samples fleet fleet_size lot_size batch_size group_size sample_size""")
_MEASURE_WORDS = names.phrases("cost costs price downtime labour labor odometer")
_ENTRY_WORDS = names.phrases("in initial first prior previous prev before since onset eintritt beginn debut inicio")
_STRESS_WORDS = names.phrases("""voltage volts volt kv kilovolts stress pstress load temperature temp celsius kelvin
    fahrenheit degc humidity rh pressure strain amplitude dose torque rpm mpa temperatur spannung temperatura""")
#: With fewer failures than this, a test that finds no effect of a named group or stress shows nothing.
_FEWEST_FAILURES = 10
#: With fewer failures, in all or for each group, a test often misses even lives that differ four to one.
_FEWEST_TO_CLEAR_GROUPS = 20
_FEWEST_FOR_EACH_GROUP = 5
#: A column that is named as a group is suspect already, so it is tested at a laxer level than the others.
_NAMED_LEVEL = 0.05
#: More labels than these are ids or free text.
_MOST_GROUPS = 50
_MOST_MODES = 12


def _ends_last(labels: Array, lives: Lives) -> bool:
    """Whether each label has at most one unit that did not fail, and no failure after it."""
    latest = np.zeros(labels.max() + 1)
    np.maximum.at(latest, labels, lives.times)
    ends = np.bincount(labels, lives.units - lives.failures)
    return bool(ends.max() <= 1 and (lives.times == latest[labels])[lives.running].all())


def _rises_within(labels: Array, lives: Lives) -> bool:
    by_label = np.argsort(labels, kind="stable")
    return bool((np.diff(lives.times[by_label])[np.diff(labels[by_label]) == 0] >= 0).all())


def is_system(spare: Spare, lives: Lives) -> bool:
    """Labels that repeat, each with the history of one repaired system: its failures, and then its end."""
    repeats = len(spare.rows) - spare.levels
    if not spare.filled.all() or not repeats or not _ends_last(spare.labels, lives):
        return False
    rising = _rises_within(spare.labels, lives)
    named = spare.column.role is Role.SYSTEM or names.key(spare.column.name) in _UNIT_NAMES
    if spare.levels == 1:
        return named and rising and repeats > 1 and names.words(spare.column.glimpse[0]) not in names.UNITS
    if named or (rising and not _SYSTEM_WORDS.isdisjoint(spare.words)):
        return True
    # A few labels may get one end each by chance, but their ages will not also be in order.
    fewest_ends = 2 if rising else 5
    fewest_repeats = 5 if rising else 4
    nearly_all_ended = lives.running.sum() >= max(fewest_ends, 0.9 * spare.levels)
    return nearly_all_ended and repeats >= fewest_repeats


def is_system_without_ends(spare: Spare, lives: Lives) -> bool:
    """Ages that rise within each label and start again with the next. Groups that were sorted look the same."""
    if not spare.filled.all() or lives.counted or spare.column.role in (Role.GROUP, Role.REMARK):
        return False
    restarts = min(int(np.count_nonzero(np.diff(lives.times) < 0)), spare.levels - 1)
    could_be_chance = restarts < 2 or len(spare.rows) - spare.levels < 8
    if could_be_chance:
        return False
    return _ends_last(spare.labels, lives) and _rises_within(spare.labels, lives)


def is_named_system(spare: Spare) -> bool:
    """Named as a piece of equipment is. A bare "id" is not, since it as often numbers the rows."""
    return names.key(spare.column.name) in _UNIT_NAMES - {"id"} or not _SYSTEM_WORDS.isdisjoint(spare.words)


def could_name_systems(spare: Spare, lives: Lives) -> bool:
    """Labels or whole numbers that differ, beside repairs that were read as those of one system."""
    column = spare.column
    if spare.levels < 2 or column.role in (Role.TIME, Role.DATE, Role.REMARK) or is_named_mode(spare):
        return False
    if spare.numbers is None:
        return not column.dated
    if column.role is Role.ID or is_named_system(spare):
        return True
    measured = is_named_stress(spare) or names.unit_of(column.name) or not _MEASURE_WORDS.isdisjoint(spare.words)
    if measured or spare.counts is None or is_interval_end(spare, lives):
        return False
    gaps = np.diff(lives.times, prepend=0)
    return not (spare.counts[1:] == gaps[1:]).all()


def is_repeated_unit(spare: Spare, lives: Lives) -> bool:
    """An id that names a unit on several rows, which are not its repairs."""
    named = names.key(spare.column.name) in _UNIT_NAMES
    few_rows_each = spare.levels > max(1, spare.filled.sum() / 4)  # with more, the labels are groups
    return named and few_rows_each and spare.levels < spare.filled.sum()


def _repeats_the_units(counts: Array, lives: Lives) -> bool:
    """Whether counts are the units read on each row, the failures or survivors among them, or those at risk."""
    if any((counts == known).all() for known in (lives.units, lives.failures, lives.units - lives.failures)):
        return True
    total = lives.units.sum()
    starts_from_all = counts.max() in (total, total - lives.units[lives.order[0]])
    return starts_from_all and _falls(counts, lives)


def _falls(counts: Array, lives: Lives) -> bool:
    return bool((np.diff(counts[lives.order]) <= 0).all())


def is_at_risk(counts: Array, lives: Lives) -> bool:
    """Whether counts fall with time by at least the failures, counted either before or after them."""
    drops = -np.diff(counts[lives.order])
    failures = lives.failures[lives.order]
    return len(drops) > 1 and bool(drops.any() and ((drops >= failures[:-1]).all() or (drops >= failures[1:]).all()))


def _large_only_on_survivors(counts: Array, lives: Lives) -> bool:
    """Whether whole numbers are those of a fleet, whose failures come a few at a time and its survivors in crowds."""
    if counts.min() < 1 or lives.failed.all() or not lives.failed.any():
        return False
    on_failures = counts[lives.failed]
    usual = np.median(counts[~lives.failed])
    return bool(np.median(on_failures) <= 10 and usual >= max(5 * np.median(on_failures), 2 * on_failures.max()))


def looks_like_counts(counts: Array, lives: Lives) -> bool:
    """Whether whole numbers are spread as numbers of units are, and not as codes or measurements."""
    if _large_only_on_survivors(counts, lives):
        return True
    if not lives.merged or counts.max() < 2:
        return False
    on_failures = counts[lives.failed]
    on_others = counts[~lives.failed]
    share_of_ones = np.mean(on_failures == 1) if len(on_failures) else 0
    # Failures mostly come one at a time, and survivors together.
    fail_singly = share_of_ones >= 0.7
    if fail_singly and len(on_others) and on_others.min() >= 1 and on_others.mean() >= 2 * on_failures.mean():
        return True
    # Codes are a short run such as 1, 2, 3, and are used about equally.
    like_codes = counts.max() - counts.min() < len(np.unique(counts)) <= 6
    if like_codes:
        return counts.min() == 1 and counts.max() > 2 and fail_singly
    # A short table in order of time, whose numbers reach down towards 0, is as likely to be grouped.
    grouped = len(counts) <= 15 and (np.diff(lives.times) >= 0).all() and 3 * counts.min() <= counts.max()
    like_serials = len(np.unique(counts)) == len(counts) >= 10 or (np.diff(counts) > 0).all()
    return bool(share_of_ones >= 0.5 or (grouped and (on_others > 0).all() and not like_serials))


def is_named_counts(spare: Spare, lives: Lives) -> bool:
    """Named as numbers of units, on each row, failed, suspended or at risk, and not what was read already."""
    counts = spare.counts
    # A lone letter names a count only beside its fellow, as d does beside c.
    if names.tally_of(spare.column.name) and len(spare.column.name) > 1 and spare.numbers is not None:
        flag = np.nanmax(spare.numbers, initial=0) <= 1
        return not flag and (counts is None or not _repeats_the_units(counts, lives))
    named = spare.column.role in (Role.COUNT, Role.REMOVED) or not _COUNT_WORDS.isdisjoint(spare.words)
    named = named or (not lives.counted and names.key(spare.column.name) in _COUNT_NAMES)
    if not named or counts is None or not counts.any() or _repeats_the_units(counts, lives):
        return False
    return not spare.numbers_the_rows or (_falls(counts, lives) and counts.min() > 1)


def is_counts(spare: Spare, lives: Lives) -> bool:
    """Whole numbers that are spread as counts are, or that fall as the number at risk does."""
    counts = spare.counts
    if counts is None or spare.column.role not in (Role.UNKNOWN, Role.VALUE, Role.CODE) or is_named_stress(spare):
        return False
    if not _MEASURE_WORDS.isdisjoint(spare.words):
        return False
    # Counts show themselves on the failures' rows. Without those nothing clears them, and the answer rests on them.
    untestable = not lives.counted and lives.failed.sum() < 2 and lives.running.any()
    if untestable and counts.max() > 1 and not spare.column.serial:
        return True
    if spare.numbers_the_rows or _repeats_the_units(counts, lives):
        return False
    return is_at_risk(counts, lives) or (not lives.counted and looks_like_counts(counts, lives))


def _chains(values: Array, times: Array) -> bool:
    """Whether nearly all the values that differ from their row's time are 0 or the time of another row."""
    apart = values[np.isfinite(values) & (values != times)]
    return bool(apart.any() and np.mean(np.isin(apart, times) | (apart == 0)) >= 0.75)


def is_interval_end(spare: Spare, lives: Lives) -> bool:
    """Always on one side of the time, and the time of the inspection before or after."""
    if spare.numbers is None or spare.levels < 2 or spare.numbers_the_rows:
        return False
    values = spare.numbers
    times = lives.times
    one_side = not (values > times).any() or not (values < times).any()
    # Small whole numbers match some time by chance, so the ends must also reach as far as the times do.
    reaches = np.nanmax(values, initial=0) >= np.median(times[lives.failed]) / 2 if lives.failed.any() else False
    return bool(one_side and reaches and not (values < 0).any() and _chains(values, times))


def _restates_the_time(values: Array, lives: Lives) -> bool:
    """Whether values rise strictly with the time, as its rank, its log and the same time in other units do."""
    steps = np.diff(values[lives.order])
    later = np.diff(lives.times[lives.order]) > 0
    return bool(later.sum() > 2 and (steps >= 0).all() and np.mean(steps[later] > 0) >= 0.7)


def is_named_entry(spare: Spare) -> bool:
    return not _ENTRY_WORDS.isdisjoint(spare.words) and (spare.column.role is Role.TIME or len(spare.words) == 1)


def is_counts_and_no_age(spare: Spare, lives: Lives) -> bool:
    """A fleet's counts that, as ages, would have only the survivors enter late."""
    if spare.counts is None or not _large_only_on_survivors(spare.counts, lives):
        return False
    return bool((spare.counts <= 0.05 * lives.times)[lives.failed].all())


def is_entry(spare: Spare, lives: Lives) -> bool:
    """Never above the time, and large enough beside it to matter."""
    if spare.numbers is None or spare.numbers_the_rows or spare.column.role is Role.ID or is_named_stress(spare):
        return False
    ages = np.nan_to_num(spare.numbers)
    if ages.min() < 0 or (ages > lives.times).any() or not ((ages > 0) & (ages < lives.times)).any():
        return False
    units = {names.unit_of(spare.column.name), names.unit_of(lives.time.name)} - {"", "in"}
    if len(units) > 1:
        return False
    if is_named_entry(spare):
        return True
    shares = ages[lives.times > 0] / lives.times[lives.times > 0]
    if spare.levels < 2 or np.ptp(shares) < 0.05:  # a constant, or the time in a larger unit
        return False
    large_enough_to_matter = shares.mean() >= 0.1
    on_the_times_scale = ages.max() >= max(lives.times.min() / 2, np.median(lives.times) / 4)
    return bool(large_enough_to_matter and on_the_times_scale)


def marks_only_failures(labels: Array, failed: Array) -> bool:
    """Whether the rows that did not fail share a label that no failure has, or are blank as few failures are."""
    others = np.unique(labels[~failed])
    if len(others) != 1 or not failed.any():
        return False
    return bool(np.mean(labels[failed] == others[0]) <= (0.2 if others[0] < 0 else 0))


def is_named_mode(spare: Spare) -> bool:
    return names.names_modes(spare.column.name)


def is_mode(spare: Spare, lives: Lives) -> bool:
    """A few labels that repeat, given to failures only."""
    labelled = spare.labels[lives.failed & spare.filled]
    kinds = len(np.unique(labelled))
    if kinds < 2:
        return False
    if is_named_mode(spare):
        return True
    if spare.numbers is not None and spare.filled[~lives.failed].any() and spare.numbers[~lives.failed].any():
        return False  # a level of stress at which nothing failed
    # Remarks are worded freely, so they must repeat more before they count as modes.
    repeats = 4 if spare.column.role is Role.REMARK else 1.5
    return len(labelled) >= repeats * kinds and kinds <= _MOST_MODES and marks_only_failures(spare.labels, lives.failed)


def is_named_stress(spare: Spare) -> bool:
    return not _STRESS_WORDS.isdisjoint(spare.words) or "°" in spare.column.name


def splits_rows(spare: Spare) -> bool:
    """Whether a column has a few values that repeat."""
    return 2 <= spare.levels <= min(_MOST_GROUPS, spare.filled.sum() / 2)


def _follows_from_the_sample(spare: Spare, lives: Lives) -> bool:
    """Whether a column would go with the lives only because it restates them, or the order of the rows."""
    if spare.numbers is None or np.isin(spare.numbers, (0, 1)).all():
        # Labels that part the failures from the rest may as well be a hot rig and a cold one, unless they say not.
        said = any(len(cell) > 1 and is_status_word(cell) for cell in spare.column.glimpse) or is_named_mode(spare)
        parted = not np.isin(spare.labels[lives.failed], spare.labels[~lives.failed]).any() and not lives.failed.all()
        return parted and (said or spare.numbers is not None)
    if spare.counts is not None and spare.levels == len(spare.rows) and (np.diff(spare.counts) > 0).all():
        return True
    if spare.counts is not None and _repeats_the_units(spare.counts, lives):
        return True
    fractions = bool(((spare.numbers >= 0) & (spare.numbers <= 1)).all())  # such as an estimate of reliability
    return _restates_the_time(spare.numbers, lives) or (fractions and _restates_the_time(-spare.numbers, lives))


def p_of_no_effect(spare: Spare, lives: Lives) -> float:
    """The p-value of a column's having nothing to do with the lives, as groups or as a covariate."""
    rows = spare.filled if spare.numbers is None else np.isfinite(spare.numbers)
    # A column that is filled in only for some outcomes goes with the lives for that reason alone.
    if rows.mean() < 0.8:
        return 1.0
    scores = lives.scores[rows]
    units = lives.units[rows]
    found = [p_of_groups(spare.labels[rows], scores, units)] if splits_rows(spare) else []
    if spare.numbers is not None and (spare.levels > 2 or not found):
        found.append(p_of_trend(spare.numbers[rows], scores, units))
    return len(found) * min(found) if found else 1.0  # Bonferroni's bound


def is_group_or_stress(spare: Spare, lives: Lives, level: float) -> bool:
    """Set levels of a stress, named groups not shown to be alike, or anything that goes with the lives."""
    if spare.levels < 2 or spare.column.role in (Role.TIME, Role.REMARK, *names.STATUS_ROLES):
        return False
    if is_named_stress(spare) and splits_rows(spare):
        return True
    if is_named_stress(spare) or spare.column.role is Role.GROUP:
        return lives.failures.sum() < _FEWEST_FAILURES or p_of_no_effect(spare, lives) < _NAMED_LEVEL
    if spare.numbers_the_rows or (spare.column.role is Role.ID and not splits_rows(spare)):
        return False
    return p_of_no_effect(spare, lives) < level and not _follows_from_the_sample(spare, lives)


def is_untested_group(spare: Spare, lives: Lives) -> bool:
    """Labels that repeat, with too few failures for a test to show that their rows are alike."""
    if spare.column.role in (Role.TIME, Role.REMARK, *names.STATUS_ROLES) or is_named_mode(spare):
        return False
    # Measurements tie by chance, so numbers must repeat more than words. Words on a few rows are remarks.
    repeats = splits_rows(spare) or (spare.numbers is None and 2 <= spare.levels < spare.filled.sum() <= _MOST_GROUPS)
    if not repeats or spare.filled.mean() <= 0.5:
        return False
    enough = max(_FEWEST_TO_CLEAR_GROUPS, _FEWEST_FOR_EACH_GROUP * spare.levels)
    return lives.failures.sum() < enough and not _follows_from_the_sample(spare, lives)
