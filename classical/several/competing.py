"""Failure modes: a point is each mode's log shape, then each one's w. The likelihood parts, so each is fitted alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from classical.fitting.maximum_likelihood import curvature, maximise, why_no_maximum
from classical.model.errors import NoEstimate, cause_of
from classical.model.samples import Modes
from classical.model.samples.base import counted
from classical.model.samples.several import position_of
from classical.numerics import jets
from classical.numerics.arrays import Array, Term
from classical.numerics.jets import Jet
from classical.several.joint import Best, Joint

TOO_FEW = (
    "Give its failures the name of a kindred mode, or pool all the modes; or state a belief about that mode's shape, "
    "with a prior for each mode."
)


def about_mode(data: Modes, place: int, refusal: NoEstimate) -> NoEstimate:
    """One mode's refusal, as that of the whole."""
    name = data.names[place]
    failures = counted(data.samples[name].events, "failure")
    way_out = f"Try another family first. {TOO_FEW}" if refusal.code == "no-maximum" else TOO_FEW
    return type(refusal)(f"Mode {name!r} has {failures}. {cause_of(refusal)} {way_out}", code=refusal.code)


@dataclass(frozen=True, eq=False)
class Competing(Joint):
    data: Modes

    @property
    def size(self) -> int:
        return 2 * len(self.cells)

    def place_of(self, name: Any) -> int:
        return position_of(name, self.data.names, "mode")

    def _offset(self, place: int, shape: Term) -> Term:
        return self.family.log_G(self.cells[place].top, shape, jets)

    def law_at(self, point: Array, place: int) -> tuple[Array, Array]:
        shape = np.exp(point[place])
        return shape, point[len(self.cells) + place] - self._offset(place, shape)

    def point_of(self, laws: list[tuple[Array, Array]]) -> Array:
        """From each mode's shape and log rate."""
        ws = [log_rate + self._offset(place, shape) for place, (shape, log_rate) in enumerate(laws)]
        return np.array([*(np.log(shape) for shape, _ in laws), *ws])

    def best(self) -> Best:
        laws, loglik, moves = [], 0.0, np.zeros((self.size, self.size))
        for place, cell in enumerate(self.cells):
            known = None if self.known_shape is None else np.float64(self.known_shape)
            found = maximise(cell, known)
            if np.isnan(found.loglik):
                raise about_mode(self.data, place, why_no_maximum(cell, known))
            variance, drift, rest = curvature(cell, found, known is not None)
            error, w = np.sqrt(variance), len(self.cells) + place
            moves[place, place] = error / found.shape
            moves[w, place] = error * (drift + self._offset(place, Jet(found.shape)).first)
            moves[w, w] = np.sqrt(rest)
            laws.append((found.shape, found.log_rate))
            loglik += found.loglik
        return Best(self.point_of(laws), float(loglik), moves)
