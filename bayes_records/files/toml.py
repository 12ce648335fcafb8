"""Reading TOML files as plain data, with errors that name the file and the key. Nothing in them is ever evaluated."""

import codecs
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bayes_records.files.atomic import PathLike
from bayes_records.files.text.cells import is_number
from bayes_records.files.wording import one_line, quoted
from classical.model import limits
from classical.model.errors import DataError, TooLarge

FORMAT = 1


@contextmanager
def inside(place: str) -> Iterator[None]:
    """Put a place before any refusal raised in the block. Its class and its code stay."""
    try:
        yield
    except DataError as error:
        raise type(error)(f"{place}: {error}", code=error.code) from None


def load(path: PathLike) -> dict[str, Any]:
    try:
        with Path(path).open("rb") as file:
            raw = file.read(limits.TOML_BYTES + 1)
    except OSError as error:
        raise DataError(f"the file cannot be opened ({error.strerror}). Check the path.") from None
    if len(raw) > limits.TOML_BYTES:
        raise TooLarge(
            f"the file is past the limit of {limits.TOML_BYTES >> 20} MB. Give a grid by its ends and points."
        )
    try:
        table = tomllib.loads(raw.decode("utf-16" if raw[:2] in (codecs.BOM_LE, codecs.BOM_BE) else "utf-8-sig"))
    except UnicodeError:
        raise DataError("the file is not Unicode text. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise DataError(f"the file is not valid TOML: {str(error)[:200]}.") from None
    version = table.pop("format", FORMAT)
    refuse_quoted_numbers({"format": version})
    if version != FORMAT:
        raise DataError(f"format is {version!r}, but this version reads format {FORMAT}. Upgrade bayes-records.")
    return table


def keys(table: Any, name: str, required: Collection[str] = (), optional: Collection[str] = ()) -> dict[str, Any]:
    """The table, if it has every required key and no unknown one. A misspelt key must not be ignored."""
    known = ", ".join([*required, *optional])
    if not isinstance(table, dict):
        raise DataError(f"{name} is {table!r:.80}, but it must be a table with the keys {known}.")
    for key in table:
        if key not in required and key not in optional:
            raise DataError(f"{name} has the unknown key {key!r:.80}. Its keys are {known}.")
    for key in required:
        if key not in table:
            raise DataError(f"{name} lacks the key {key}. Add it; its keys are {known}.")
    return table


def refuse_quoted_numbers(table: dict[str, Any]) -> None:
    """Refuse a number that was written as text, at any depth. Else it would seem to be refused for its value."""
    waiting = list(table.items())
    while waiting:
        name, value = waiting.pop()
        if isinstance(value, dict):
            waiting += [(f"{name}.{key}", each) for key, each in value.items()]
        elif isinstance(value, list):
            waiting += [(name, each) for each in value]
        elif isinstance(value, str) and is_number(value.strip()):
            raise DataError(
                f"{one_line(name, 80)} has {quoted(value)}, a number in quotation marks, which makes it text. "
                "Remove the marks."
            )


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
