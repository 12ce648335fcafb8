"""The `Design` that every scheme provides, from which its samples are simulated."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from classical.model.errors import DataError, number
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.samples.base import Sample
from classical.numerics.arrays import Array, Floats, quiet, running_sum


def log_rate_from(rate: float | None, log_rate: float | None) -> float:
    if (rate is None) == (log_rate is None):
        raise DataError("Give either rate or log_rate.")
    return number("log_rate", log_rate) if rate is None else float(np.log(number("rate", rate, above=0)))


@dataclass(frozen=True)
class Design(ABC):
    """A plan for an experiment, from which samples are simulated.

    A scheme's ``design`` makes one, and a sample's ``plan`` gives the one that repeats it.

    Examples
    --------
    >>> import classical
    >>> design = classical.Progressive.design([2, 0, 1])
    >>> print(design)
    progressive(2, 0, 1)
    >>> design.simulate("weibull", shape=2, rate=1, seed=1).units
    6
    """

    @property
    @abstractmethod
    def size(self) -> int:
        """About how many rows one sample has."""

    @abstractmethod
    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        """A batch of samples. The parameters are numbers, or one for each sample."""

    @abstractmethod
    def first(self, batch: Any) -> Sample:
        """The first sample of a batch, checked."""

    def _draw_with_events(
        self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int, least: int
    ) -> Sample:
        """A batch from the law given `least` events or more. By default some may have fewer, and must be dropped."""
        return self.draw(family, shape, log_rate, rng, size)

    @quiet
    def simulate(
        self,
        family: str | Family,
        *,
        shape: float,
        rate: float | None = None,
        log_rate: float | None = None,
        seed: int | np.random.Generator | None = None,
    ) -> Sample:
        """Draw one sample.

        Parameters
        ----------
        family : str or Family
        shape : float
        rate, log_rate : float
            Give one of them.
        seed : int or numpy.random.Generator, optional

        Returns
        -------
        Sample
        """
        shape = number("shape", shape, above=0)
        rng = np.random.default_rng(seed)
        return self.first(self.draw(as_family(family), shape, log_rate_from(rate, log_rate), rng, 1))


def arrivals(
    family: Family,
    shape: Floats,
    log_rate: Floats,
    rng: np.random.Generator,
    size: int,
    at_risk: Array,
    upper: bool = True,
) -> Array:
    """Successive events among `at_risk` units: on the scale of cumulative hazard the gaps are exponential."""
    hazard = running_sum(rng.standard_exponential((len(at_risk), size)) / at_risk.reshape(len(at_risk), -1))
    return family.from_axis(family.axis_at_hazard(np.log(hazard), shape, log_rate, upper)).T
