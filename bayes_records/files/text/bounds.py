"""What a column's name says about the ends of an interval, and about the age at which watching began."""

import re
from enum import Enum, auto
from functools import lru_cache

from bayes_records.files.text.names import TIME_WORDS, key, phrases


class Bound(Enum):
    #: The age at which a failed unit was last seen running.
    LOWER = auto()
    #: A name such as "left", which is a lower end only beside an upper one.
    LOW = auto()
    UPPER = auto()
    ENTRY = auto()
    #: A name such as "start", which programs give both to a lower end and to an age at entry.
    START = auto()
    #: An age of truncation whose name does not say on which side.
    TRUNCATION = auto()
    RIGHT_TRUNCATION = auto()
    #: The column that says on which side.
    TRUNCATION_CODE = auto()


_FILLERS = TIME_WORDS | phrases("t x h of at the when bound limit endpoint point value")
#: What is left of a name without its fillers.
_CORES = {
    Bound.LOWER: """lower lower_end xl lb interval_lower interval_start start_interval last_inspected last_inspection
        previous_inspection prev_inspection prior_inspection previous_readout last_readout previous_check last_check
        last_checked previous_visit last_ok last_seen_ok last_good last_known_good last_seen_running last_seen_working
        last_pass last_passed last_negative letzte_inspektion letzte_prufung untergrenze""",
    Bound.LOW: "left left_end interval_left l lo low after",
    Bound.UPPER: """upper upper_end xr xu ub interval_upper interval_end end_interval right right_end interval_right r u
        hi high before first_failed first_seen_failed first_bad first_fail first_positive obergrenze""",
    Bound.ENTRY: """entry enter entered tl tstart ltrunc ageentry entryage entrytime late_entry delayed_entry
        study_entry entry_into_study eintritt eintrittsalter""",
    Bound.START: "start begin from t0 time0 t1 time1",
    Bound.RIGHT_TRUNCATION: "tr rtrunc",
}
_BOUNDS = {core: bound for bound, cores in _CORES.items() for core in phrases(cores)}
_AGES_IN = phrases("age_in time_in t_in")
_MIN_AND_MAX = phrases("min_max tmin_tmax")
#: The one word in which the names of a pair differ, first as one has it and then as the other does.
_ENDS = phrases("lower_upper left_right low_high lo_hi l_u l_r lb_ub") | _MIN_AND_MAX
_STARTS = phrases("""start_end start_stop start_finish begin_end from_to from_until in_out tstart_tstop t0_t1 t1_t2
    time0_time1 time1_time2 time_time2""")


def _of_truncation(parts: set[str]) -> Bound:
    if any(part.endswith(("code", "type", "event", "status")) for part in parts):
        return Bound.TRUNCATION_CODE
    if parts & {"right", "upper"}:
        return Bound.RIGHT_TRUNCATION
    return Bound.ENTRY if "left" in parts else Bound.TRUNCATION


@lru_cache(maxsize=1024)
def bound_of(name: str) -> Bound | None:
    parts = key(name).split()
    if any(re.match(r"trun(?!k)", part) for part in parts):
        return _of_truncation(set(parts))
    if key(name) in _AGES_IN:
        return Bound.ENTRY
    return _BOUNDS.get(" ".join(part for part in parts if part not in _FILLERS))


def _differ_by(first: str, second: str, swaps: frozenset[str]) -> bool:
    ones, others = key(first).split(), key(second).split()
    changed = [f"{one} {other}" for one, other in zip(ones, others, strict=False) if one != other]
    return len(ones) == len(others) and len(changed) == 1 and changed[0] in swaps


def are_ends(lower: str, upper: str) -> bool:
    """Whether two names are those of an interval's ends: lower and upper, HoursL and HoursU, ltime and rtime."""
    if bound_of(lower) in (Bound.LOWER, Bound.LOW) and bound_of(upper) is Bound.UPPER:
        return True
    first, second = key(lower), key(upper)
    by_last_letter = first[:-1] == second[:-1] and first[-1:] + second[-1:] in ("lu", "lr")
    by_first_letter = first[1:] == second[1:] and first[:1] + second[:1] in ("lu", "lr")
    return by_last_letter or by_first_letter or _differ_by(lower, upper, _ENDS)


def are_min_and_max(lower: str, upper: str) -> bool:
    return _differ_by(lower, upper, _MIN_AND_MAX)


def are_start_and_stop(start: str, stop: str) -> bool:
    """Whether two names are those of a stretch of time, which may be an interval or a watch."""
    return _differ_by(start, stop, _STARTS)
