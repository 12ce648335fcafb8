"""Running a step that may have no answer, without ending the whole job."""

from collections.abc import Callable
from typing import TypeVar

from classical.model.errors import NoEstimate, TooLarge

T = TypeVar("T")


def attempt(step: Callable[[], T], causes: list[str] | None = None) -> T | None:
    """The step's result; or None, with the reason added to `causes`."""
    try:
        return step()
    except (NoEstimate, TooLarge) as refusal:
        if causes is not None:
            causes.append(str(refusal))
        return None
