"""The sampling schemes. Each file defines one: its checks, its events and exposure, and how to simulate it."""

from classical.model.samples.base import Design, Sample
from classical.model.samples.lifetimes import Lifetimes
from classical.model.samples.progressive import Progressive
from classical.model.samples.records import LowerRecords, UpperRecords
from classical.model.samples.repairs import Repairs
from classical.model.samples.series import Series
from classical.model.samples.source import Source

__all__ = [
    "Design",
    "Lifetimes",
    "LowerRecords",
    "Progressive",
    "Repairs",
    "Sample",
    "Series",
    "Source",
    "UpperRecords",
]
