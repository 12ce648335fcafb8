"""The maximum-likelihood fit of groups, modes or stresses, with its approximate intervals."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from classical.exact.calibration import link_at_root
from classical.fitting.fit import Fit, fit_of, mle
from classical.fitting.intervals import PROFILE_TOLERANCE
from classical.fitting.maximised import Maximised, family_notes
from classical.model.distributions import Distribution
from classical.model.errors import NoEstimate, NotComputed, one_of
from classical.model.family import Family
from classical.model.names import called
from classical.model.notes import Note
from classical.model.quantities import Given, Quantity, Slope
from classical.model.results import Interval
from classical.model.samples import Accelerated, Modes, Several, cell_names, cell_noun, cells_of
from classical.model.sides import misses, sided
from classical.numerics.arrays import Array, quiet
from classical.several.competing import Competing
from classical.several.grouped import Grouped, has_no_rate
from classical.several.joint import Best, Joint, Target
from classical.several.roots import JointTest, link_slopes
from classical.several.targets import joint_of, target_of

INDEPENDENT_MODES = Note(
    "independent-modes",
    "The modes are taken to act independently. No test on these data can show that, and the life with a mode removed "
    "rests on it wholly.",
)
#: A cautious search of a contour moves by at most this many standard errors at a time, and this many times.
_STRIDE, _MOST_STRIDES = 0.3, 40


@dataclass(frozen=True, repr=False, eq=False)
class JointFit(Maximised):
    """A maximum-likelihood fit of `Groups`, `Modes` or `Accelerated` data. `mle` makes one.

    Attributes
    ----------
    loglik : float
    known_shape : bool
    """

    loglik: float
    known_shape: bool
    _joint: Joint
    _best: Best

    def __getstate__(self) -> dict[str, Any]:
        # The laws that intervals keep with a fit hold closures, and can be made again.
        return {name: value for name, value in vars(self).items() if name != "_laws"}

    @property
    def data(self) -> Several:
        """The samples that were fitted."""
        return self._joint.data

    @property
    def family(self) -> Family:
        """The family that was fitted."""
        return self._joint.family

    @property
    def shape(self) -> float:
        """The shape that groups or levels share. Modes have one each: see `given`."""
        return self._joint.known_shape or self.estimate("shape")

    @property
    def intercept(self) -> float:
        """Under stress, the log of the scale where every term is 0."""
        if not isinstance(self.data, Accelerated):
            raise AttributeError("Only an accelerated test has an intercept.")
        shape, log_rate = self._joint.law_at(self._best.point, np.zeros(len(self.data.stresses)))
        return float(self.family.axis_at(-log_rate, shape))

    @property
    def parameters(self) -> int:
        """The number of free parameters."""
        shapes = len(self._joint.cells) if isinstance(self.data, Modes) else 1
        return self._joint.size - (shapes if self.known_shape else 0)

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions that go with the fit."""
        notes = list(family_notes(self.family))
        if isinstance(self.data, Modes):
            notes.append(INDEPENDENT_MODES)
        for place in without_rate(self._joint, tuple(range(len(self._joint.cells)))):
            notes.append(Note("no-failure", f"{_why_no_rate(self._joint, place)}, so it has only a bound."))
        return tuple(notes)

    @quiet
    def given(self, place: Any) -> Distribution:
        """The fitted distribution of a group or a mode, by its name; or at a stress, as in ``{"heat": 40}``."""
        shape, log_rate = self.estimate(Given("shape", place)), self.estimate(Given("log_rate", place))
        return Distribution(self.family, shape, log_rate)

    @quiet
    def estimate(self, quantity: str | Quantity) -> float:
        """Any quantity at the MLE."""
        target = target_of(self._joint, quantity)
        if (constant := target.quantity.constant(self.family)) is not None:
            return constant
        name = called(target.quantity, self.data)
        if lacking := without_rate(self._joint, target.places):
            cause = _why_no_rate(self._joint, lacking[0])
            raise NoEstimate(f"{cause}, so {name} has no estimate. Its interval gives a bound.", code="no-failure")
        value = float(target.quantity.unlink(self.family, target.link(self._best.point)).value)
        if not math.isfinite(value):
            raise NoEstimate(f"At the fit, {name} is infinite or too large to hold.", code="infinite")
        return value

    @quiet
    def interval(
        self, quantity: str | Quantity, method: str = "profile", *, level: float = 0.95, side: str | None = None
    ) -> Interval:
        """An approximate interval, by "profile" likelihood or by "wald" on the quantity's link, such as its log.

        A group with no failure gets a bound, which is exact but for the doubt about the shape.
        """
        target = target_of(self._joint, quantity)
        one_of("method", method, ("profile", "wald"))
        if target.quantity.constant(self.family) is None and without_rate(self._joint, target.places):
            return _bound_without_rate(self, target, level, side)
        return sided(partial(self._interval, target, method), level, side, target.quantity.bounds(self.family))

    def _interval(self, target: Target, method: str, level: float) -> Interval:
        quantity, (point, _, moves) = target.quantity, self._best
        estimate = self.estimate(quantity)
        slopes = link_slopes(target, point, moves)
        if quantity.constant(self.family) is not None or not slopes.any():
            return Interval(estimate, estimate, level, method, False, quantity.label)
        z = ndtri((1 + level) / 2)
        if method == "wald":
            links = target.link(point) + np.linalg.norm(slopes) * np.array([-z, z])
        elif not isinstance(self._joint, Competing):
            test = JointTest(self._joint, self._best, target)
            links = np.array([link_at_root(test, way, z, PROFILE_TOLERANCE) for way in (1, -1)])
        elif target.plain is not None:
            return relabelled(fit_of_mode(self, target.places[0]).interval(target.plain, level=level), quantity)
        else:
            links = np.array([_extreme_on_contour(self._joint, self._best, target, way * z) for way in (-1, 1)])
        return interval_of(links, quantity, self._joint, level, method)

    def __str__(self) -> str:
        data = self.data
        rows = (
            [] if isinstance(data, Modes) else [("shape (known)" if self.known_shape else "shape", f"{self.shape:.7g}")]
        )
        if isinstance(data, Accelerated):
            rows.append(("intercept", f"{self.intercept:.7g}"))
            rows += [(str(Slope(name)), f"{self.estimate(Slope(name)):.7g}") for name in data.stresses]
        else:
            rows += [(name, self._in_words(place)) for place, name in enumerate(cell_names(data))]
        return self._text(rows)

    @quiet
    def _in_words(self, place: int) -> str:
        shape, log_rate = self._joint.law_at(self._best.point, place)
        if not np.isfinite(log_rate):
            return "only a bound"
        scaled = self.family.log_scale and self.family.positive
        text = f"scale {np.exp(self.family.log_scale(shape, log_rate)):.7g}" if scaled else f"log rate {log_rate:.7g}"  # type: ignore[misc]
        return f"shape {shape:.7g}, {text}" if isinstance(self.data, Modes) else text


def model_of(fit: JointFit) -> tuple[Joint, Best]:
    return fit._joint, fit._best


def fit_of_mode(fit: JointFit, place: int) -> Fit:
    return mle(cells_of(fit.data)[place], fit.family, shape=fit._joint.known_shape)


def relabelled(found: Interval, quantity: Quantity) -> Interval:
    return replace(found, quantity=quantity.label)


def interval_of(links: Array, quantity: Quantity, joint: Joint, level: float, method: str, **more: Any) -> Interval:
    family = joint.family
    if np.isnan(links).any():
        raise NotComputed(
            f"The {method} interval for {called(quantity, joint.data)} could not be computed. Try another method."
        )
    lower, upper = np.where(np.isinf(links), quantity.bounds(family), quantity.unlink(family, links).value)
    return Interval(float(lower), float(upper), level, method, quantity=quantity.label, **more)


def without_rate(joint: Joint, places: tuple[Any, ...]) -> list[int]:
    """Those of these places that are groups whose data do not give a rate."""
    return [place for place in places if has_no_rate(joint.cells[place])] if isinstance(joint, Grouped) else []


def _why_no_rate(joint: Joint, place: int) -> str:
    what = "has no failure" if joint.cells[place].m == 0 else "had failed altogether by its first inspection"
    return f"{cell_noun(joint.data).capitalize()} {cell_names(joint.data)[place]!r} {what}"


def _bound_without_rate(fit: JointFit, target: Target, level: float, side: str | None) -> Interval:
    """The link at which the likelihood has fallen by the factor `miss`. At a known shape that is the exact bound."""
    test = JointTest(fit._joint, fit._best, target)
    if math.isnan(test.link_at_best):
        raise NoEstimate(
            f"Neither group has a rate, so {called(target.quantity, fit.data)} has no bound.", code="no-failure"
        )
    links = np.array([-np.inf, np.inf])
    for end, (way, miss) in enumerate(zip((1, -1), misses(level, side), strict=True)):
        if miss and way * (test.link_at_best - test.estimate) > 0:
            links[end] = link_at_root(test, way, np.sqrt(-2 * np.log(miss)), PROFILE_TOLERANCE)
    cause = _why_no_rate(fit._joint, without_rate(fit._joint, target.places)[0])
    notes = (Note("unbounded", f"{cause}, so one end is open."),)
    return interval_of(links, target.quantity, model_of(fit)[0], level, "no failure", notes=notes, side=side)


def _extreme_on_contour(joint: Joint, best: Best, target: Target, root: float) -> float:
    """The link's greatest value where the log-likelihood is within root²/2 of its top; if the root is negative, least.

    The search is in standard errors, where that region is nearly a ball.
    """
    from scipy.optimize import minimize

    moves = best.moves[:, best.moves.any(0)]
    slopes = link_slopes(target, best.point, moves)
    error, step = np.linalg.norm(slopes), 1e-5 * np.eye(len(slopes))

    def scaled_link(x: Array) -> Array:
        return -np.sign(root) * target.link((best.point + (moves @ x).T).T) / error

    def room(x: Array) -> Array:
        return joint.at((best.point + (moves @ x).T).T) - best.loglik + root**2 / 2

    def gradient_of(function: Any) -> Any:
        return lambda x: (function(x[:, None] + step) - function(x[:, None] - step)) / (2 * step[0, 0])

    def search(start: Array, reach: float) -> Any:
        return minimize(
            scaled_link,
            start,
            jac=gradient_of(scaled_link),
            method="SLSQP",
            bounds=list(zip(start - reach, start + reach, strict=True)),
            constraints={"type": "ineq", "fun": room, "jac": gradient_of(room)},
            options={"ftol": 1e-9, "maxiter": 200},
        )

    found, x = search(root * slopes / error / 2, np.inf), np.zeros(len(slopes))
    if found.success:
        return -np.sign(root) * found.fun * error
    for _ in range(_MOST_STRIDES):  # a steep link throws the free search far outside the region
        found = search(x, _STRIDE)
        if found.fun == -np.inf and room(found.x) >= 0:
            return np.sign(root) * np.inf
        if not found.success:
            break
        if np.abs(found.x - x).max() < 0.99 * _STRIDE:
            return -np.sign(root) * found.fun * error
        x = found.x
    return np.nan


@fit_of.register
@quiet
def _fit_of_several(data: Several, family: str | Family, shape: float | None) -> JointFit:
    joint = joint_of(data, family, shape)
    best = joint.best()
    return JointFit(best.loglik, shape is not None, joint, best)
