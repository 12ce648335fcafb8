"""The bundled examples."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any

from bayes_records.files.prior_file import prior_from
from bayes_records.priors import Prior
from classical.model.errors import one_of
from classical.model.families import CHEN, as_family
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.samples import Lifetimes, LowerRecords, Progressive, Sample, Series, Source, UpperRecords

_BUILD: dict[str, Any] = {"upper-records": UpperRecords, "lower-records": LowerRecords, "lifetimes": Lifetimes}


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    return tomllib.loads(resources.files(__package__).joinpath("examples.toml").read_text(encoding="utf-8"))


def example(name: str) -> Sample:
    """A bundled sample from the literature.

    Parameters
    ----------
    name : str
        Such as "rainfall", "insulating-fluid" or "aarset". ``bayes-records examples`` lists them all.

    Returns
    -------
    Sample
        Its ``source.notes`` say what the data are, and where they were published.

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
    if entry["scheme"] == "progressive":
        return Progressive(entry["values"], entry["removed"], source=source)
    if entry["scheme"] == "series":
        return UpperRecords.from_series(Series(entry["values"], source=source))
    return _BUILD[entry["scheme"]](entry["values"], source=source)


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
