"""The bundled examples."""

import tomllib
from collections.abc import Callable
from functools import cache
from importlib import resources
from typing import Any

from bayes_records.files.prior_file import prior_from
from bayes_records.priors import Prior
from classical.model.errors import one_of
from classical.model.families import CHEN, as_family
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.samples import (
    Accelerated,
    Arrhenius,
    Inspections,
    Lifetimes,
    LowerRecords,
    Progressive,
    Sample,
    Series,
    Source,
    UpperRecords,
)

Entry = dict[str, Any]


def _heated(entry: Entry, source: Source) -> Sample:
    lives = Lifetimes(entry["values"], entry["failed"], entry["counts"], source=source)
    return Accelerated(lives, celsius=Arrhenius(entry["celsius"]))


def _maxima(entry: Entry, source: Source) -> Sample:
    years = range(entry["first_year"], entry["first_year"] + len(entry["values"]))
    return Series.maxima(entry["values"], years, bounded=entry["bounded"], source=source)


_BUILD: dict[str, Callable[[Entry, Source], Sample]] = {
    "upper-records": lambda entry, source: UpperRecords(entry["values"], source=source),
    "lower-records": lambda entry, source: LowerRecords(entry["values"], source=source),
    "series": lambda entry, source: UpperRecords.from_series(Series(entry["values"], source=source)),
    "lifetimes": lambda entry, source: Lifetimes(entry["values"], source=source),
    "progressive": lambda entry, source: Progressive(entry["values"], entry["removed"], source=source),
    "inspections": lambda entry, source: Inspections(entry["lower"], entry["upper"], entry["counts"], source=source),
    "accelerated": _heated,
    "maxima": _maxima,
}


@cache
def catalogue() -> dict[str, Entry]:
    return tomllib.loads(resources.files(__package__).joinpath("examples.toml").read_text(encoding="utf-8"))


def example(name: str) -> Sample:
    """A bundled sample: from the literature, or simulated.

    Parameters
    ----------
    name : str
        Such as "insulating-fluid", "pumps" or "river". ``bayes-records examples`` lists them all.

    Returns
    -------
    Sample
        Its ``source.notes`` say what the data are, and where they were published or how they were simulated.

    Examples
    --------
    >>> import bayes_records as br
    >>> data = br.example("aarset")
    >>> data.scheme, data.units
    ('lifetimes', 50)
    """
    entry = catalogue()[one_of("The example", name, catalogue())]
    notes = (Note("read", f"{entry['about']}."), Note("credit", f"Source: {entry['credit']}."))
    source = Source(name, entry.get("column", ""), entry.get("unit", ""), notes=notes, step=entry.get("step", ""))
    return _BUILD[entry["scheme"]](entry, source)


def example_prior(name: str, family: str | Family = "chen") -> Prior | None:
    """The prior that an example's paper used.

    Parameters
    ----------
    name : str
        The name of a bundled example.
    family : str or Family
        The family that the prior is for.

    Returns
    -------
    Prior or None
        Only "rainfall-century" has one, and only for Chen's family.

    Examples
    --------
    That prior was read from the data, and so comes with an `InferenceWarning`.

    >>> import warnings
    >>> import bayes_records as br
    >>> with warnings.catch_warnings(action="ignore"):
    ...     prior = br.example_prior("rainfall-century")
    >>> isinstance(prior, br.SolandPrior)
    True
    >>> br.example_prior("rainfall-century", "weibull") is None
    True
    """
    data = example(name)
    entry = catalogue()[name]
    return prior_from(entry["prior"], family, data) if "prior" in entry and as_family(family) == CHEN else None
