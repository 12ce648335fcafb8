"""What a column's name says about its role and its unit."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


class Role(Enum):
    TIME = auto()
    VALUE = auto()
    DATE = auto()
    #: A status in which 1 or yes is a failure.
    FAILED = auto()
    #: A status in which 1 or yes is a unit still running.
    CENSORED = auto()
    #: A status whose name does not settle what 1 means.
    STATUS = auto()
    #: A name such as "type", which is a status only if the cells say so.
    CODE = auto()
    COUNT = auto()
    REMOVED = auto()
    #: The start of an interval, or the age at entry.
    START = auto()
    #: The two halves of a column whose cells were intervals. No name has these roles.
    LOWER = auto()
    UPPER = auto()
    SYSTEM = auto()
    ID = auto()
    GROUP = auto()
    MODE = auto()
    REMARK = auto()
    UNKNOWN = auto()


class Tally(Enum):
    """What a column of a life table counts."""

    FAILURES = auto()
    SUSPENSIONS = auto()


STATUS_ROLES = (Role.FAILED, Role.CENSORED, Role.STATUS)


def phrases(text: str) -> frozenset[str]:
    """The words of a list, in which an underscore stands for a space."""
    return frozenset(word.replace("_", " ") for word in text.split())


LIFE_UNITS = phrases("""hours hour hrs hr minutes mins seconds secs sec days weeks months years yrs cycles kilocycles
    miles km kilometers kilometres revolutions revs stunden heures horas tage jours dias zyklen""")
UNITS = LIFE_UNITS | phrases("h min s ms d mm cm m in ft kv v mpa cfs")
TIME_WORDS = LIFE_UNITS | phrases("""time times life lives lifetime lifetimes age ages duration ttf tbf mileage
    distance futime stime survtime runtime zeit lebensdauer laufzeit dauer temps duree tiempo tempo""")
_EXACT = {
    Role.TIME: "t t_i ti end stop tstop exit survival",
    Role.VALUE: "value values x x_i xi y record records data observation observations wert valeur valor",
    Role.DATE: "year yr month mon day date datetime date_time timestamp season period jahr datum annee ano fecha",
    Role.FAILED: """failed fail fails failure failures event events status dead death died delta observed broken
        uncensored is_failed is_failure has_failed event_observed failure_indicator event_indicator failed_flag
        failure_flag event_flag failure_status event_status ausfall ausgefallen""",
    Role.CENSORED: """censored suspended suspension suspensions right_censored is_censored is_suspended running
        still_running survived survivors alive zensiert""",
    Role.STATUS: "cens censor censoring f_s f_or_s state_f_or_s zustand etat statut estado",
    Role.CODE: "state type code flag indicator outcome result condition category c d e",
    Role.COUNT: """count counts qty quantity freq frequency n number num units number_in_state number_of_units n_units
        no_of_units num_units unit_count number_of_items number_in_group anzahl nombre quantite cantidad""",
    Role.REMOVED: """removed removal removals withdrawn withdrawals r r_i ri number_removed n_removed units_removed
        number_withdrawn units_withdrawn censoring_scheme""",
    Role.START: "left lower lo low from t0 t1 time0 time1 tl xl l last_inspected last_inspection time2 t2 upper",
    Role.SYSTEM: "system machine vehicle engine asset equipment sys",
    Role.ID: "id no nr i index idx row obs serial unit item specimen sample subject rank order rownames",
    Role.MODE: "mode cause failure_mode failure_cause cause_of_failure",
    Role.REMARK: "remark remarks note notes comment comments description bemerkung",
}
_ROLES = {name: role for role, names in _EXACT.items() for name in phrases(names)}
_START_WORDS = phrases("start tstart begin entry enter entered truncation truncated trunc ltrunc left lower")
_GROUP_WORDS = phrases("""group batch lot voltage volts kv stress load temperature temp treatment trt arm site station
    source series supplier vendor model design sex gender location country region variable element""")
_MODE_WORDS = phrases("mode modes cause causes mechanism ursache fehlerart")
_TALLY_WORDS = {
    Tally.FAILURES: phrases("""f d fail fails failed failing failure failures nfail nfailed event events dead death
        deaths died broken returns returned ausfall ausfalle ausfaelle ausgefallen defaillances fallas fallos"""),
    Tally.SUSPENSIONS: phrases("""s c w susp nsusp suspended suspension suspensions cens ncens censor censored
        censorings running survived survivors surviving alive working unfailed runout runouts removed removals withdrawn
        withdrawals lost losses zensiert zensierte uberlebende censures survivants censurados suspendidos"""),
}
_TALLY_FILLERS = phrases("n no nr num number of units items count qty quantity right still i j anzahl")
_SHIPMENTS = phrases("""shipped ship shipment shipments sold sales produced production built delivered deliveries
    installed in_service volume lot_size geliefert verkauft""")
#: Names of counts that are also given to row numbers and to the numbers at risk.
LOOSE_COUNTS = ("n", "number", "num", "units")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def words(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


@lru_cache(maxsize=1024)
def key(name: str) -> str:
    """A name's words, less any unit in brackets."""
    return words(_BRACKETS.sub(" ", name[:200])) or words(name)


def without_unit(name: str) -> str:
    return _BRACKETS.sub("", name).strip() or name


def unit_of(name: str) -> str:
    if found := _BRACKETS.search(name):
        return found[1].strip()
    parts = key(name).split()
    if len(parts) > 1 and parts[-1] in UNITS and parts[-1] != "min":  # as in temp_min
        return parts[-1]
    return next((part for part in parts if part in LIFE_UNITS), "")


@lru_cache(maxsize=1024)
def role_of(name: str) -> Role:
    plain = key(name)
    parts = plain.split()
    if unit_of(name).lower().endswith("hz"):  # a frequency that is no count
        return Role.GROUP
    if plain in _ROLES:
        return _ROLES[plain]
    if not parts or parts[0] == "unnamed":
        return Role.ID
    if parts[-1] in ("date", "year"):
        return Role.DATE
    if _START_WORDS.intersection(parts):
        return Role.START
    if parts[-1] in ("status", "indicator", "flag") and TIME_WORDS.intersection(parts):
        return Role.CODE
    if TIME_WORDS.intersection(parts):
        return Role.TIME
    if any(part.startswith("cens") for part in parts):
        return Role.STATUS
    if _GROUP_WORDS.intersection(parts):
        return Role.GROUP
    if parts[-1] in ("id", "no", "nr", "number", "name"):
        return Role.SYSTEM if _ROLES.get(parts[0]) is Role.SYSTEM else Role.ID
    if any(_ROLES.get(part) in (*STATUS_ROLES, Role.CODE) for part in parts if len(part) > 1):
        return Role.CODE
    return Role.UNKNOWN


def tally_of(name: str) -> Tally | None:
    """What a name such as "Number of failures" or "n.censor" would count."""
    parts = set(words(re.sub(r"^n(?=[A-Z])", "", without_unit(name))).split()) - _TALLY_FILLERS
    if words(unit_of(name)) in UNITS:  # as in "survived (days)"
        return None
    if parts in ({"not", "failed"}, {"lost", "to", "follow", "up"}):
        return Tally.SUSPENSIONS
    return next((tally for tally, known in _TALLY_WORDS.items() if parts and parts <= known), None)


def counted_thing(name: str) -> str:
    """A name less the words that only say that it is a number: "at risk", of "Number at risk"."""
    parts = key(re.sub(r"^n(?=[A-Z])", "", name)).split()
    return " ".join(part for part in parts if part not in _TALLY_FILLERS and part != "total")


def names_shipments(name: str) -> bool:
    """Whether a name is that of the numbers of units put into service, as in a warranty chart."""
    return counted_thing(name) in _SHIPMENTS


def names_modes(name: str) -> bool:
    return not _MODE_WORDS.isdisjoint(key(name).split())


def is_known(name: str) -> bool:
    return bool(key(name)) and role_of(name) is not Role.UNKNOWN
