"""What every prior provides."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from classical.model.errors import DataError
from classical.model.family import Family
from classical.model.results import Readable
from classical.numerics.arrays import Array, Term

NO_DRAWS = "An improper prior has no draws or quantiles. State a SolandPrior or a ContinuousPrior."


class PriorTerms(NamedTuple):
    """At some shapes: the log of their density or mass, and the rate's Gamma(a, b). With b = 0 it is improper."""

    log_weight: Term
    a: Term
    log_b: Term


class Prior(Readable, ABC):
    """A prior for the shape and the rate."""

    proper: bool = True
    #: The shapes, in rising order, if there are finitely many.
    grid: Array | None = None
    #: The range of a continuous shape, and the shapes inside it at which the prior is not smooth.
    bounds: tuple[float, float] = (0.0, np.inf)
    breaks: Array = np.empty(0)
    #: The family that beliefs about reliability were translated for.
    family: Family | None = None
    #: Cautions that go with every posterior.
    notes: tuple[str, ...] = ()

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable. Build a new prior.")

    @abstractmethod
    def terms(self, shape: Array) -> PriorTerms: ...

    def shape_quantile(self, p: Array) -> Array:
        raise DataError(NO_DRAWS)

    def continuous(self) -> "Prior":
        """The prior that MCMC and the quadrature use in this one's place."""
        return self

    def for_family(self, family: Family) -> "Prior":
        if self.family is not None and self.family != family:
            raise DataError(
                f"This prior was elicited for the {self.family.name} family, and means something else for "
                f"{family.name}. Elicit it again with from_reliability({family.name!r}, ...)."
            )
        return self
