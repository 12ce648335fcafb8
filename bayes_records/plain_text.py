"""Keeping a user's text as text, in a terminal, a shell, CSV, Markdown and LaTeX."""

import os
import re
import shlex
from collections.abc import Iterable
from itertools import groupby

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$"}


def printable(text: str) -> str:
    """The text with control characters, which could drive a terminal, spelt out."""
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)


def _spelt_for_shell(character: str) -> str:
    if character == "\n":  # a shell drops this from the end of what printf prints
        return r"$'\n'"
    octal = "".join(f"\\{byte:03o}" for byte in os.fsencode(character))
    return f"\"$(printf '{octal}')\""


def _shell_word(word: str) -> str:
    pieces = [
        shlex.quote("".join(run)) if visible else "".join(map(_spelt_for_shell, run))
        for visible, run in groupby(word, str.isprintable)
    ]
    return "".join(pieces) or "''"


def for_shell(words: Iterable[str]) -> str:
    """A printable command that gives a POSIX shell these very words.

    What cannot be seen is spelt as its bytes, since even a no-break space becomes a plain one when it is copied.
    """
    return " ".join(map(_shell_word, words))


def for_csv(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless a quote comes first."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def for_markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$&~]|\b_|_\b)", r"\\\1", printable(text))


def for_latex(text: str) -> str:
    return re.sub(
        r"[\\~^<>&%$#_{}\[\]]",
        lambda m: _LATEX.get(m[0], f"{{{m[0]}}}" if m[0] in "[]" else "\\" + m[0]),
        printable(text),
    )
