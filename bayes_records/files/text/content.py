"""A path, a stream or standard input to its name and its bytes."""

import os
import sys
from pathlib import Path
from typing import Any

from bayes_records.files.wording import one_line
from classical.model import limits
from classical.model.errors import DataError, TooLarge

_BLOCK_BYTES = 1 << 22
_OTHER_FORMATS = (
    (b"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password. Save it as .xlsx with no password, or as CSV"),
    ((b"\x1f\x8b", b"BZh91", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"), "compressed. Unpack it first"),
    (b"%PDF", "a PDF. Copy its table into a text file"),
    ((b"PAR1", b"ARROW1"), "a Parquet or Arrow file. Save it as CSV, or pass it to read as a frame"),
    ((b"<?xml", b"<!DOCTYPE", b"<html", b"<table", b"{"), "markup or JSON, not a table. Save it as .xlsx or CSV"),
)


def _too_large(name: str) -> TooLarge:
    return TooLarge(f"{name} is past the limit of {limits.FILE_BYTES:,} bytes. Merge equal rows, or remove columns.")


def _drained(name: str, stream: Any) -> bytes | str:
    blocks = []
    size = 0
    try:
        while block := stream.read(_BLOCK_BYTES):
            blocks.append(block)
            if (size := size + len(block)) > limits.FILE_BYTES:
                raise _too_large(name)
    except TooLarge:
        raise
    except UnicodeError:
        raise DataError(f"{name} is not in the encoding that it was opened with. Open it in binary mode.") from None
    except (OSError, ValueError) as error:
        raise DataError(f"{name} cannot be read ({one_line(str(error))}). Give a file open for reading.") from None
    return blocks[0][:0].join(blocks) if blocks else b""


def _file_content(path: Path) -> tuple[str, bytes | str]:
    name = one_line(path.name)
    shown = one_line(str(path), 300)
    if path.name and "\n" in str(path):
        raise DataError("The source is text, not a path. Wrap the text of a table in io.StringIO.")
    try:
        path = path.expanduser()
        if path.is_dir():
            raise DataError(f"{shown} is a directory. Give a file in it.")
        if path.stat().st_size > limits.FILE_BYTES:
            raise _too_large(name)
        with path.open("rb") as stream:
            return name, _drained(name, stream)
    except DataError:
        raise
    except FileNotFoundError:
        raise DataError(f"{shown} does not exist. Check its name and its folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or "it is not a valid path"
        raise DataError(f"{shown} cannot be opened ({reason}). Check its name and its permissions.") from None


def content_of(source: Any) -> tuple[str, bytes | str]:
    if isinstance(source, str) and source == "-":
        if sys.stdin is None:
            raise DataError("Standard input is closed. Give a file's name.")
        return "standard input", _drained("standard input", getattr(sys.stdin, "buffer", sys.stdin))
    if isinstance(source, str | os.PathLike):
        return _file_content(Path(os.fsdecode(source)))
    if not hasattr(source, "read"):
        raise DataError(
            f"The source is a {type(source).__name__}. Give a path, an open file, a DataFrame or a CensoredData; "
            "for plain numbers, use Lifetimes, UpperRecords or another sample directly."
        )
    path_name = getattr(source, "name", None)
    name = one_line(os.path.basename(path_name)) if isinstance(path_name, str) else "The input"
    return name, _drained(name, source)


def refuse_other_formats(name: str, data: bytes) -> None:
    for signature, kind in _OTHER_FORMATS:
        if data.startswith(signature):
            raise DataError(f"{name} is {kind}.")
