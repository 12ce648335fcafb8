"""The sampling schemes. Each file defines one: its checks, what each unit contributes, and how to simulate it.

Other packages call the functions in `questions`. Only a method that belongs to one scheme asks which a sample has.
"""

from classical.model.samples.accelerated import Accelerated
from classical.model.samples.base import (
    Sample,
    Watched,
    has_plain_rows,
    observations_of,
    require_plain_rows,
    watches_upper,
)
from classical.model.samples.design import Design
from classical.model.samples.groups import Groups
from classical.model.samples.inspections import Inspections
from classical.model.samples.lifetimes import Lifetimes
from classical.model.samples.modes import Modes
from classical.model.samples.observations import Brackets, Observations, Units
from classical.model.samples.progressive import Progressive
from classical.model.samples.questions import (
    bounds_shape_below,
    default_family,
    draw_with_events,
    entry_for,
    first_failure_by,
    in_words,
    length_of,
    lists_its_values,
    padded_values,
    pivot_condition,
    processes_of,
    quick_plan,
    series_of,
    standing_record,
    still_watched,
    stops_at_events,
    tail_of,
    unchecked,
    usual_quantities,
    values_seen,
    watched_from,
    with_columns,
)
from classical.model.samples.records import LowerRecords, UpperRecords, inexact_notes
from classical.model.samples.repairs import Repairs
from classical.model.samples.series import Series
from classical.model.samples.several import Several, cell_names, cell_noun, cells_of
from classical.model.samples.source import Source
from classical.model.samples.stresses import Arrhenius, LogLinear, PowerLaw

__all__ = [
    "Accelerated",
    "Arrhenius",
    "Brackets",
    "Design",
    "Groups",
    "Inspections",
    "Lifetimes",
    "LogLinear",
    "LowerRecords",
    "Modes",
    "Observations",
    "PowerLaw",
    "Progressive",
    "Repairs",
    "Sample",
    "Series",
    "Several",
    "Source",
    "Units",
    "UpperRecords",
    "Watched",
    "bounds_shape_below",
    "cell_names",
    "cell_noun",
    "cells_of",
    "default_family",
    "draw_with_events",
    "entry_for",
    "first_failure_by",
    "has_plain_rows",
    "in_words",
    "inexact_notes",
    "length_of",
    "lists_its_values",
    "observations_of",
    "padded_values",
    "pivot_condition",
    "processes_of",
    "quick_plan",
    "require_plain_rows",
    "series_of",
    "standing_record",
    "still_watched",
    "stops_at_events",
    "tail_of",
    "unchecked",
    "usual_quantities",
    "values_seen",
    "watched_from",
    "watches_upper",
    "with_columns",
]
