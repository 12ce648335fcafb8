"""Text from a file, made safe and short for messages."""

from collections.abc import Iterable
from itertools import islice

from bayes_records import plain_text


def quoted(text: str, most: int = 40) -> str:
    return repr(text if len(text) <= most else text[:most] + "…")


def one_line(text: str, most: int = 120) -> str:
    """The start of a text, unquoted and printable, with each run of blanks as one space."""
    return plain_text.printable(" ".join(text.split())[:most])


def listed(items: Iterable[object], total: int | None = None, most: int = 6) -> str:
    """The first few items. Give `total` to spare a walk through many."""
    rest = iter(items)
    shown = [str(item) for item in islice(rest, most)]
    more = sum(1 for _ in rest) if total is None else total - len(shown)
    return ", ".join(shown) + (f" and {more:,} more" if more else "")
