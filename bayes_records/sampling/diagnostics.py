"""ArviZ's convergence diagnostics, and the verdict on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from classical.model.notes import Note
from classical.model.results import Readable, ReadOnly, with_notes
from classical.numerics.arrays import Array

#: The usual bounds for four chains (Vehtari and others, 2021), and Stan's for the energy.
_MOST_RHAT, _LEAST_ESS, _LEAST_BFMI = 1.01, 400, 0.3


@dataclass(frozen=True, repr=False)
class Diagnostics(Readable):
    """Diagnostics of a sampler run.

    Attributes
    ----------
    rhat, ess_bulk, ess_tail, mcse : mapping
        For "log_shape" (unless the shape is known) and "log_rate". `mcse` is that of the mean. Several samples have
        names such as "log_rate[old]" and "slope[heat]".
    divergences : int
    bfmi : float
        The energy diagnostic of the worst chain.
    """

    rhat: Mapping[str, float]
    ess_bulk: Mapping[str, float]
    ess_tail: Mapping[str, float]
    mcse: Mapping[str, float]
    divergences: int
    bfmi: float

    @property
    def problems(self) -> tuple[str, ...]:
        """What fails: R-hat of 1.01 or more, an ESS under 400, any divergence, or a BFMI under 0.3."""
        found = []
        # Each test is written so that NaN fails it.
        for name, rhat in self.rhat.items():
            if not rhat < _MOST_RHAT:
                found.append(Note("high-rhat", f"R-hat of {name} is {rhat:.3f}, not below {_MOST_RHAT}."))
        for kind, sizes in (("bulk", self.ess_bulk), ("tail", self.ess_tail)):
            for name, size in sizes.items():
                if not size >= _LEAST_ESS:
                    found.append(Note("low-ess", f"The {kind} ESS of {name} is {size:.0f}, below {_LEAST_ESS}."))
        if self.divergences:
            found.append(Note("divergences", f"{self.divergences} transitions diverged."))
        if not self.bfmi >= _LEAST_BFMI:
            found.append(Note("low-bfmi", f"The energy BFMI is {self.bfmi:.2f}, below {_LEAST_BFMI}."))
        return tuple(found)

    @property
    def passed(self) -> bool:
        """Whether there are no `problems`."""
        return not self.problems

    def __str__(self) -> str:
        width = max(12, *(len(name) + 1 for name in self.rhat))
        rows = [f"{'':<{width}}{'R-hat':>8}{'bulk ESS':>10}{'tail ESS':>10}{'MCSE':>10}"]
        for name, rhat in self.rhat.items():
            sizes = f"{self.ess_bulk[name]:>10.0f}{self.ess_tail[name]:>10.0f}"
            rows.append(f"{name:<{width}}{rhat:>8.3f}{sizes}{self.mcse[name]:>10.2g}")
        return with_notes("\n".join([*rows, f"{self.divergences} divergences; BFMI {self.bfmi:.2f}"]), self.problems)


def diagnose(tree: Any, names: tuple[str, ...]) -> Diagnostics:
    return diagnose_chains({name: tree["posterior"][name].values for name in names}, tree["sample_stats"])


def diagnose_chains(chains: Mapping[str, Array], stats: Any) -> Diagnostics:
    from bayes_records.sampling import backend

    measures = backend.rhat, lambda x: backend.ess(x, "bulk"), lambda x: backend.ess(x, "tail"), backend.mcse
    rhat, bulk, tail, mcse = (ReadOnly({name: f(x) for name, x in chains.items()}) for f in measures)
    divergences = int(stats["diverging"].sum())
    bfmi = float(backend.bfmi(stats["energy"].values).min())
    return Diagnostics(rhat, bulk, tail, mcse, divergences, bfmi)


def merged(runs: Mapping[str, Diagnostics]) -> Diagnostics:
    """Those of independent runs as one, with each run's label after the names of its variables."""
    rhat, bulk, tail, mcse = (
        ReadOnly({f"{name}[{label}]": x for label, run in runs.items() for name, x in getattr(run, measure).items()})
        for measure in ("rhat", "ess_bulk", "ess_tail", "mcse")
    )
    divergences = sum(run.divergences for run in runs.values())
    return Diagnostics(rhat, bulk, tail, mcse, divergences, float(np.min([run.bfmi for run in runs.values()])))
