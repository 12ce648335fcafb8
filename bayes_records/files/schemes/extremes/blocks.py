"""What every table of maxima or minima comes to: for each year or other block, the ends between which its value lay."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.table import Column, Table
from classical.model.samples import Series
from classical.numerics.arrays import Array


@dataclass(frozen=True)
class Blocks:
    """Oldest first. Equal ends are a measured value."""

    lower: Array
    upper: Array
    #: The table's row that gave each.
    rows: Array
    labels: Array | None
    step: str = ""


def series_from(
    table: Table, column: Column, blocks: Blocks, options: Options, history: Sequence[tuple[float, float, int]] = ()
) -> Series:
    exact = blocks.lower == blocks.upper
    if not exact.any():
        raise table.refusal("no value is known exactly. Give the gauged values too, each on a row of its own.")
    bounds = Counter(zip(blocks.lower[~exact].tolist(), blocks.upper[~exact].tolist(), strict=True))
    return (Series.maxima if options.scheme == "maxima" else Series.minima)(
        blocks.lower[exact],
        None if blocks.labels is None else blocks.labels[exact],
        bounded=[*history, *((*ends, count) for ends, count in bounds.items())],
        source=table.source(column, np.asarray(blocks.rows)[exact], blocks.step),
    )
