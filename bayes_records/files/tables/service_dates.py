"""Which columns hold the dates at which units went into service, failed, or were last seen."""

from dataclasses import dataclass

from bayes_records.files.options import Options
from bayes_records.files.tables.columns import as_argument, named_column
from bayes_records.files.tables.date_columns import holds_years
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_date
from bayes_records.files.text.names import Role, phrases
from bayes_records.files.wording import listed

#: A name takes the first of these kinds with which it shares a word.
_WORDS = {
    "entry": phrases("entry entered enrolled monitoring observation observed watched"),
    "last seen": phrases("inspection inspected checked check visit seen ok good"),
    "failure": phrases("""failure failed fail fault breakdown broke death died dod return returned claim ausfall
        ausfalldatum panne"""),
    "end": phrases("""end ended stop stopped exit out removal removed replaced replacement retired scrapped
        decommissioned decommissioning suspended suspension censored censoring event finish finished to until ausbau
        ausbaudatum"""),
    "service": phrases("""install installed installation commissioned commissioning service start started begin fitted
        deployed activated activation birth born dob in from einbau einbaudatum inbetriebnahme"""),
    "supply": phrases("""ship shipped shipping shipment sale sold purchase purchased delivery delivered manufacture
        manufactured mfg built build production produced"""),
}


@dataclass(frozen=True)
class ServiceDates:
    """The columns of dates. At least one of `failure` and `end` is there."""

    start: Column
    #: Filled for the units that failed.
    failure: Column | None
    #: When a unit's watch ended, whether or not it failed.
    end: Column | None
    #: When a unit was last seen running, and when watching began.
    lower: Column | None
    entry: Column | None

    @property
    def used(self) -> list[Column]:
        return [column for column in (self.start, self.failure, self.end, self.lower, self.entry) if column]


def _holds_dates(column: Column) -> bool:
    if column.role is Role.REMARK:
        return False
    if any(map(is_date, column.glimpse)):
        return True
    # A spreadsheet's day numbers, or plain years.
    words = names.key(column.name).split()
    is_age = not (names.TIME_WORDS - {"time"}).isdisjoint(words)  # hours to date
    return not is_age and ("date" in words or ("year" in words and holds_years(column)))


def _by_kind(columns: list[Column]) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = {kind: [] for kind in _WORDS}
    for column in columns:
        words = set(names.key(column.name).split())
        kind = next((kind for kind, known in _WORDS.items() if words & known), None)
        nothing_failed = kind == "failure" and len(words) == 1 and not column.glimpse
        if kind and (_holds_dates(column) or nothing_failed):
            found[kind].append(column)
    return found


def _only(table: Table, found: list[Column], what: str, way_out: str) -> Column | None:
    if len(found) > 1:
        raise table.refusal(f"{listed(found)} could each be the date of {what}. {way_out}.")
    return found[0] if found else None


def _ask(table: Table, column: Column, meaning: str, flag: str) -> None:
    raise table.refusal(
        f"{column} may be the date {meaning}. If it is, give {flag} {as_argument(column)}; if not, give {flag} none."
    )


def service_dates(table: Table, options: Options) -> ServiceDates | None:
    """The dates that give the ages, or None if the table has no start and end. --column names the end."""
    named = named_column(table, options.column, "--column")
    lower = named_column(table, options.lower_column, "--lower-column")
    entry = named_column(table, options.entry_column, "--entry-column")
    if named is not None and not _holds_dates(named):
        return None
    found = _by_kind(list(table.without([named, lower, entry]).columns))
    if named is not None:
        found["failure" if _by_kind([named])["failure"] else "end"] = [named]
    # With no other start, a unit entered when it was new.
    starts = found["service"] or found["supply"] or found["entry"]
    failure = _only(table, found["failure"], "failure", "Choose one with --column")
    end = _only(table, found["end"], "the end", "Choose one with --column")
    if not starts or not (failure or end or found["last seen"]):
        return None
    start = _only(table, starts, "going into service", "Name that one installed, and the others otherwise") or starts[0]
    if failure is None and end is None:
        end = _only(table, found["last seen"], "the end", "Choose one with --column")
    elif found["last seen"] and options.lower_column is None:
        _ask(
            table,
            found["last seen"][0],
            "when a unit was last seen running, before it was found failed",
            "--lower-column",
        )
    if found["entry"] and found["entry"] is not starts and options.entry_column is None:
        _ask(table, found["entry"][0], "before which a failed unit would not be in the table", "--entry-column")
    return ServiceDates(start, failure, end, lower, entry)
