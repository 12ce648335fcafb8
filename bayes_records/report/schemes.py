"""How the report shows each scheme. One that is not listed is shown as a life test."""

from typing import Literal, NamedTuple

from classical.model.samples import Inspections, Repairs, Sample, Series, entry_for
from classical.model.samples.records import Records


class Look(NamedTuple):
    #: Which plot draws the data.
    picture: Literal["survival", "records", "repairs", "series"] = "survival"
    caption: str = "What was seen, with the fitted curve."
    #: The axis along which events stand in order.
    order_label: str = "Failure number"
    #: Whether results.json lists the values, as ``records``.
    lists_values: bool = False


_LOOKS: dict[type[Sample], Look] = {
    Records: Look("records", "Each step is a record.", "Record number", lists_values=True),
    Inspections: Look(order_label="Failure number, in the order found"),
    Repairs: Look("repairs"),
    Series: Look(
        "series", "The measured values, in order. The model assumes that they neither drift nor spread.", "Rank"
    ),
}


def look_of(sample: Sample) -> Look:
    return entry_for(sample, _LOOKS, Look())
