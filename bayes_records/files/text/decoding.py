"""Bytes to text."""

import codecs
import re

from bayes_records.files.text.sizes import require_size
from classical.model import limits
from classical.model.errors import DataError, TooLarge
from classical.model.notes import Note

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _guess(data: bytes) -> str | None:
    head = data[:4096]
    if 4 * head.count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _decodes(data, "utf-8"):
        return "utf-8"
    # A stray µ or é gives a statistical detector too little to go on. Other scripts come in runs of high bytes.
    if not re.search(rb"[\x80-\xff]{3}", data) and _decodes(data, "cp1252"):
        return "cp1252"
    from charset_normalizer import from_bytes

    foreign = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, foreign.start()) + 1 if foreign else 0
    part = data[start : start + 100_000]
    matches = from_bytes(part.rpartition(b"\n")[0] if len(part) == 100_000 else part)
    # Only an encoding that keeps ASCII can be trusted with the digits.
    found = [match.encoding for match in matches if b"09,.\n".decode(match.encoding, "replace") == "09,.\n"]
    return next((encoding for encoding in [*found, "cp1252"] if _decodes(data, encoding)), None)


def _require_size(name: str, text: str) -> None:
    if text.count("\n") > limits.ROWS + limits.HEAD_ROWS:
        require_size(name, text.count("\n"), 1)
    start = 0
    while len(text) - start > limits.LINE_CHARACTERS:
        start = text.rfind("\n", start, start + limits.LINE_CHARACTERS + 1) + 1
        if not start:
            raise TooLarge(
                f"{name} has a line past the limit of {limits.LINE_CHARACTERS:,} characters. Give one value a line."
            )


def decoded(name: str, data: bytes | str, encoding: str | None, notes: list[Note]) -> str:
    """The text of a file, with every line end as a newline."""
    junk = DataError(f"{name} is not text or an .xlsx workbook. Save it as CSV, or name its encoding with --encoding.")
    if isinstance(data, str):
        text = data.encode(errors="replace").decode()
    else:
        declared = encoding or next((found for mark, found in _MARKS if data.startswith(mark)), None)
        if (chosen := declared or _guess(data)) is None:
            raise junk
        try:
            text = data.decode(chosen)
            if encoding:
                text.encode()  # escape codecs can make lone surrogates
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise DataError(f"{name}, line {line}: this is not {chosen!r} text. Give the right --encoding.") from None
        except (LookupError, ValueError):
            raise DataError(f"--encoding is {encoding!r}, which is unknown. Try utf-8, utf-16 or cp1252.") from None
        if not declared and chosen != "utf-8":
            notes.append(
                Note("assumed", f"The encoding was guessed to be {chosen}. If names look wrong, give --encoding.")
            )
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\x00")
    if len(_CONTROLS.findall(text, 0, 4096)) > max(2, min(len(text), 4096) // 50):
        raise junk
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise DataError(f"{name}, line {line}: there is a null character, so the file may be damaged. Save it again.")
    _require_size(name, text)
    return text
