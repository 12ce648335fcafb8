"""The posterior of groups, modes or stresses. Where it can, it puts each question to an ordinary mixture."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_records.inference import shortest
from bayes_records.inference.drawn import DrawnLaw, law_of_links
from bayes_records.inference.estimates import is_median, sample_layout
from bayes_records.inference.kinds import kind_of
from bayes_records.inference.predicting import Predicting
from bayes_records.inference.several.joint_estimates import JointEstimates
from bayes_records.losses import Loss
from bayes_records.prediction.arrivals import Prediction
from bayes_records.priors import Prior
from classical.integration.marginal import Marginal
from classical.integration.mixture import Mixture
from classical.model.errors import DataError, NoEstimate, NotComputed
from classical.model.family import Family
from classical.model.names import called
from classical.model.quantities import Quantity
from classical.model.samples import Accelerated, Modes, Sample, Several, cell_names, cell_noun
from classical.numerics.arrays import Array, quiet
from classical.several.joint import Joint, Target
from classical.several.targets import target_of

#: The draws behind a quantity that has no ordinary mixture. An end of a 95% interval is then good to 0.5% of its width.
DRAWS = 20_000
#: A link is worked out for this many draws at a time, since each may need an integral.
_AT_ONCE = 2_000


@dataclass(frozen=True, repr=False, eq=False)
class PlacePosterior(Predicting):
    """The posterior of one group, or at one stress. It estimates and predicts as a `Posterior` does."""

    data: Sample
    family: Family
    prior: Prior
    notes: tuple[str, ...]
    _mixture: Mixture
    _title: str

    def _shortest(self, law: Marginal, level: float) -> tuple[float, float]:
        return kind_of(self.prior).shortest_interval(law, level)

    def __str__(self) -> str:
        return self._text(self._title)


@dataclass(frozen=True, repr=False, eq=False)
class JointPosterior(JointEstimates):
    """The posterior of `Groups`, `Modes` or `Accelerated` data. `posterior` makes one.

    It answers as a `Posterior` does, for quantities such as `Given`, `Ratio` and `Slope`.

    Attributes
    ----------
    data : Sample
    family : Family
    prior : Prior
    notes : tuple of str

    Examples
    --------
    The chance that the new design has the longer B10 life:

    >>> import bayes_records as br
    >>> data = br.Groups({"old": br.Lifetimes([3, 5, 8, 9]), "new": br.Lifetimes([7, 11, 16, 21])})
    >>> post = br.posterior(data, "lognormal")
    >>> round(1 - post.cdf(br.Ratio(br.Quantile(0.1), "new", "old"), 1), 3)
    0.969
    """

    data: Several
    family: Family
    prior: Prior
    notes: tuple[str, ...]
    _joint: Joint

    @abstractmethod
    def _mixture_for(self, target: Target) -> Mixture | None:
        """The mixture under which the target is its plain quantity, or None if it must be drawn."""

    @abstractmethod
    def given(self, place: Any) -> Predicting:
        """The posterior of a group or a mode, by its name; or at a stress. It can predict, and be plotted."""

    @abstractmethod
    def on_grid(self, points: int = 61) -> "JointPosterior":
        """Soland's method on a grid laid over this posterior's shapes."""

    @abstractmethod
    def _continuous(self) -> "JointPosterior":
        """The posterior under the prior's continuous counterpart."""

    @abstractmethod
    def _log_evidence(self) -> float | None:
        """None if the prior is improper in any parameter."""

    @property
    def log_evidence(self) -> float:
        """The log of the marginal likelihood. A prior that is improper in any parameter raises `NoEstimate`."""
        if (found := self._log_evidence()) is None:
            raise NoEstimate(
                "Under an improper prior the evidence has an arbitrary constant. State a proper prior: for modes, one "
                "for each; under stress, a StressPrior with a belief about each slope.",
                code="no-evidence",
            )
        return found

    def predict_life(self, place: Any = None) -> Prediction:
        """The life of a new unit of a group, by a mode, or at a stress. For modes with none named, the system's."""
        if place is None:
            raise DataError(f"Each {cell_noun(self.data)} has its own life. Name one, as in predict_life(place).")
        return self.given(place).predict_life()

    @cached_property
    def _usual_points(self) -> Array:
        return self._points(DRAWS, np.random.default_rng(0))

    @cached_property
    def _drawn(self) -> dict[Quantity, DrawnLaw]:
        return {}

    def _law(self, quantity: Quantity) -> Marginal:
        target = target_of(self._joint, quantity)
        if (mixture := self._mixture_for(target)) is not None:
            assert target.plain is not None
            return Marginal(mixture, self.family, target.plain)
        if quantity not in self._drawn:
            self._drawn[quantity] = law_of_links(quantity, self.family, links_at(target, self._usual_points))
        return self._drawn[quantity]

    def _compute(self, quantity: Quantity, loss: Loss, risk: bool) -> float:
        is_a_chance = quantity.bounds(self.family) == (0, 1)  # its mean is bounded
        if not is_median(loss, risk) and not is_a_chance and isinstance(self._law(quantity), DrawnLaw):
            raise NotComputed(
                f"The posterior of {called(quantity, self.data)} is known from draws, which cannot tell whether its "
                f"{loss.label} exists. "
                "Use the median and the interval."
            )
        return super()._compute(quantity, loss, risk)

    def _shortest(self, law: Marginal, level: float) -> tuple[float, float]:
        if isinstance(law, DrawnLaw):
            return shortest.among_draws(law, level)
        return kind_of(self.prior).shortest_interval(law, level)

    def _independent_points(self, size: int, rng: np.random.Generator) -> Array:
        return self._points(size, rng)

    @quiet
    def sample(self, draws: int = 1000, *, chains: int = 4, seed: int | None = 0) -> Any:
        """Independent draws, `draws` in each of `chains`, as an ArviZ DataTree. No sampler runs."""
        chains, draws = sample_layout(draws, chains, self._joint.size)
        points = self._independent_points(chains * draws, np.random.default_rng(seed))
        return joint_tree(self._joint, points.reshape(len(points), chains, -1))


@quiet
def links_at(target: Target, points: Array) -> Array:
    return np.concatenate(
        [target.link(block) for block in np.array_split(points, -(-points.shape[1] // _AT_ONCE), axis=1)]
    )


@quiet
def joint_tree(joint: Joint, points: Array) -> Any:
    """An ArviZ DataTree whose posterior group holds points with axes (parameter, chain, draw)."""
    import xarray

    data, noun, both = joint.data, cell_noun(joint.data), ("chain", "draw")
    shapes, log_rates = (
        np.stack(each, -1) for each in zip(*(joint.law_at(points, x) for x in joint.cell_places), strict=True)
    )
    shape = ((*both, noun), shapes) if isinstance(data, Modes) else (both, shapes[..., 0])
    variables = {"shape": shape, "log_shape": (shape[0], np.log(shape[1])), "log_rate": ((*both, noun), log_rates)}
    coords: dict[str, Any] = {
        "chain": np.arange(points.shape[1]),
        "draw": np.arange(points.shape[2]),
        noun: list(cell_names(data)),
    }
    if isinstance(data, Accelerated):
        variables["slope"] = (*both, "stress"), np.moveaxis(points[2:], 0, -1) * joint.slope_units  # type: ignore[attr-defined]
        coords["stress"] = list(data.stresses)
    return xarray.DataTree.from_dict({"posterior": xarray.Dataset(variables, coords)})


def joint_continuous_of(post: JointPosterior) -> JointPosterior:
    return post._continuous()
