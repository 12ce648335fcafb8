"""The one table of station formats."""

from dataclasses import replace

from bayes_records.files.options import Options
from bayes_records.files.tables.stations import met_office, nrfa, usgs_daily, usgs_peaks
from bayes_records.files.tables.table import Table
from classical.model.notes import Note

#: Each with its guess, its parser and its `tidy`. These are known by the start of their text.
_TEXTS = {
    "nrfa": (nrfa.claims, nrfa.table_of, nrfa.tidy),
    "met-office": (met_office.claims, met_office.table_of, met_office.tidy),
}
#: These are known by their columns, and so also in a workbook or a frame.
_TABLES = ((usgs_peaks.claims, usgs_peaks.tidy), (usgs_daily.claims, usgs_daily.tidy))
_TELLING_CHARACTERS = 5000


def station_table(name: str, text: str, notes: list[Note]) -> Table | None:
    """The table in a text, if it has a station's format that the usual reader would get wrong."""
    for station, (claims, table_of, _) in _TEXTS.items():
        if claims(text[:_TELLING_CHARACTERS]):
            return replace(table_of(name, text, notes), station=station)
    return None


def tidied(table: Table, options: Options) -> tuple[Table, Options]:
    """A station's table with its marks honoured, and the options that it implies. Other tables are unchanged."""
    if table.station:
        return _TEXTS[table.station][2](table, options)
    for claims, tidy in _TABLES:
        if claims(table) and options.of_series is not False:
            return tidy(table, options)
    return table, options
