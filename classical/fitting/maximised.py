"""What every maximum-likelihood fit shares: the information criteria, and the form of its text."""

import math
from typing import Any

from classical.model.family import Family
from classical.model.notes import Note
from classical.model.results import Readable, with_notes


class Maximised(Readable):
    """A fit supplies its `data`, `family`, `loglik`, `notes` and number of `parameters`, as fields or properties."""

    @property
    def aic(self: Any) -> float:
        """Akaike's criterion. Lower is better."""
        return 2 * self.parameters - 2 * self.loglik

    @property
    def bic(self: Any) -> float:
        """BIC, with the number of events as the sample size, since censored units add little information."""
        return self.parameters * math.log(self.data.events) - 2 * self.loglik

    def _text(self: Any, estimates: list[tuple[str, str]]) -> str:
        """A table of the parameters' names and values, with the log-likelihood and the notes."""
        rows = [*estimates, ("log-likelihood", f"{self.loglik:.7g}"), ("AIC", f"{self.aic:.7g}")]
        width = max(len(name) for name, _ in rows) + 2
        title = f"Maximum likelihood: {self.family.name}, {self.data.scheme}, {self.data.events} events"
        return with_notes("\n".join([title, *(f"  {name:<{width}}{value}" for name, value in rows)]), self.notes)


def family_notes(family: Family) -> tuple[Note, ...]:
    return (Note("family-caution", family.caution),) if family.caution else ()
