"""Sentences that go with a result."""

from typing import Self

from classical.model.errors import DataError, NoEstimate


class Note(str):
    """A sentence for people, with a `code` for programs. The words may change, and the code does not."""

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        note = super().__new__(cls, text)
        note.code = code
        return note

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    @classmethod
    def of(cls, refusal: DataError | NoEstimate) -> Self:
        """A refusal, as a note on a larger result that goes on without that part."""
        return cls(refusal.code, str(refusal))
