"""Refusals by the pivots. Each keeps its cause apart from its way out, since `interval` finds its own way out."""

from typing import Self

from classical.model.errors import NoEstimate
from classical.model.notes import Note

USE_PROFILE = "Use the profile likelihood: classical.interval(data, family, quantity), or 'profile' in a study."


class PivotRefusal(NoEstimate):
    """The pivots give no answer. `cause` says why, with no advice."""

    cause: Note

    @classmethod
    def because(cls, cause: Note, way_out: str) -> Self:
        refusal = cls(f"{cause} {way_out}", code=cause.code)
        refusal.cause = cause
        return refusal
