"""A table to lifetimes or inspections, in whichever layout it has."""

from bayes_records.files.options import Options
from bayes_records.files.schemes.layouts import times
from bayes_records.files.schemes.layouts.known import read_layout
from bayes_records.files.tables.headless import with_roles
from bayes_records.files.tables.ranges import with_ranges_split
from bayes_records.files.tables.table import Table
from classical.model.samples import Sample


def read_lives(table: Table, options: Options) -> Sample:
    table = with_ranges_split(with_roles(table, options), options)
    sample = read_layout(table, options)
    return times.read(table, times.find(table, options), options) if sample is None else sample
