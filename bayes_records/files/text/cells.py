"""What the text of one cell is: a number, a date, a status word or a missing value."""

import datetime
import math
import re
from contextlib import suppress
from numbers import Integral, Real

from bayes_records.files.text.names import phrases, words

MISSING = phrases("na n/a nan null none nat <na> #n/a . - -- --- – — ? * missing") | {""}
FAILURE_WORDS = phrases("""f fail failed failure failures event dead death died broken exact uncensored observed
    complete not_censored repair ausfall ausgefallen""")
RUNNING_WORDS = phrases("""s c r rc susp suspended suspension suspensions cens censor censored right right_censored
    running still_running survived survivor alive working in_service unfailed not_failed no_failure runout run_out
    removed withdrawn end zensiert""")
LEFT_WORDS = phrases("l lc left left_censored")
INTERVAL_WORDS = phrases("i ic interval interval_censored")
_STATUS_WORDS = FAILURE_WORDS | RUNNING_WORDS | LEFT_WORDS | INTERVAL_WORDS
#: The open end of an interval.
INFINITE = phrases("inf +inf infinity +infinity infinite ∞ +∞")
MINUS_INFINITE = phrases("-inf -infinity -∞ −inf −∞")
YES = phrases("1 yes y true t wahr vrai verdadero ja oui")
NO = phrases("0 no n false falsch faux falso nein non")

_SPACES = " \u00a0\u202f\u2009'’"
#: A number that is a decimal under one mark and thousands under the other.
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{other}{_SPACES}])\d{{3}}(?:(?P=by)\d{{3}})*"
    if other == ",":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakhs and crores
    return re.compile(rf"[-+]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?|(?:{grouped})(?:[{mark}]\d+)?)")


_GRAMMAR = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("", "", _SPACES + ","),
    ",": str.maketrans(",", ".", _SPACES + "."),
}
# Typeset minus signs, and the full-width digits and signs of East Asian keyboards.
_TO_ASCII = str.maketrans("−–－＋．，０１２３４５６７８９", "---+.,0123456789")
_DATE = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?:[ T].{0,30})?|\d{4}[-/–]\d{1,4}"
    r"|(?:\d{1,2}[-. ]+)?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]+(?:\d{1,2},? )?\d{2,4}",
    re.IGNORECASE,
)


def unmarked(text: str) -> tuple[str, bool]:
    """A cell less its mark of a unit still running (750+ or >750), and whether it had one."""
    if not text.isascii():
        text = text.translate(_TO_ASCII)
    # Spreadsheets keep a number as text by writing '750 or ="750".
    text = text.removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if len(text) > 1 and text[-1] == "+":
        return text[:-1].rstrip(), True
    return (text[1:].lstrip(), True) if text.startswith(">") else (text, False)


def value_of(text: str, mark: str) -> float:
    """The number that a cell holds under a decimal mark, or NaN."""
    return float(text.translate(_TO_PYTHON[mark])) if _GRAMMAR[mark].fullmatch(text) else math.nan


def marks_of(text: str) -> str:
    """The decimal marks under which a cell is a number."""
    text = unmarked(text)[0]
    return "".join(mark for mark, grammar in _GRAMMAR.items() if grammar.fullmatch(text))


def is_number(text: str) -> bool:
    return bool(marks_of(text))


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_status_word(text: str) -> bool:
    return words(text) in _STATUS_WORDS


def code_of(text: str) -> str:
    """A form in which equal codes compare equal: 1, 1.0 and 1,00; or F and f."""
    text = text.strip().translate(_TO_ASCII)
    if found := re.fullmatch(r"([-+]?\d+)(?:[.,](\d*))?", text):
        fraction = (found[2] or "").rstrip("0")
        return found[1].removeprefix("+") + (f".{fraction}" if fraction else "")
    if re.fullmatch(r"[-+]?\d[.,]\d+[eE][-+]\d\d", text):  # as NumPy saves 1
        return f"{float(text.replace(',', '.')):.15g}"
    return text.casefold()


def text_of(value: object, mark: str) -> str:
    """A cell of a workbook or frame as text that reads back as the same value."""
    if type(value) not in (float, int):
        if value is None:
            return ""
        if isinstance(value, datetime.datetime):
            return value.isoformat().removesuffix("T00:00:00")
        if isinstance(value, bool) or not isinstance(value, Real):
            return str(value).encode(errors="replace").decode().strip()
        with suppress(TypeError):
            value = int(value) if isinstance(value, Integral) else float(value)
    text = str(value).removesuffix(".0")
    # A fourth decimal keeps a stored 1.234 from looking like thousands.
    return (text + "0" if AMBIGUOUS.fullmatch(text) else text).replace(".", mark)
