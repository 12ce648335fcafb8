"""Keeping a user's text as text, in a terminal, CSV, Markdown and LaTeX."""

import re

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$"}


def printable(text: str) -> str:
    """The text with control characters, which could drive a terminal, spelt out."""
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)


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
