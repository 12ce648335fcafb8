"""Running a step that may have no answer, without ending the whole job."""

from collections.abc import Callable
from typing import TypeVar

from classical.model.errors import NoEstimate, TooLarge
from classical.model.notes import Note

T = TypeVar("T")


def attempt(step: Callable[[], T], causes: list[str] | None = None) -> T | None:
    """The step's result; or None, with the reason added to `causes`."""
    try:
        return step()
    except (NoEstimate, TooLarge) as refusal:
        if causes is not None:
            causes.append(Note.of(refusal))
        return None


def code_of(sentence: str) -> str | None:
    """The code of a note. A sentence that a user wrote, as in a `Source` of their own, has none."""
    return sentence.code if isinstance(sentence, Note) else None
