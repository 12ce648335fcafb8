"""Numbers in words, as the verdicts and the report both write them."""

import math
from decimal import Decimal

from bayes_records.analysis.request import Request
from classical.model.results import percent


def figure(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "none"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 0 < 1 - value < 10.0**-digits * 50:  # a probability near 1 must not round to it
        digits = min(2 - math.floor(math.log10(1 - value)), 16)
    if value in (0, 1):
        return f"{value:.0f}"
    rounded = float(f"{value:.{digits}g}") if digits < 4 or abs(value) < 1000 else value
    written_whole = 10**digits if digits <= 3 else 10 ** (digits - 1)
    return (
        f"{rounded:,.0f}"
        if written_whole <= abs(rounded) < 1e9
        else f"{value:#,.{digits}g}".replace(".e", "e").removesuffix(".")
    )


def digits_for(lower: float | None, upper: float | None, least: int) -> int:
    """Enough digits to tell the ends of a narrow interval apart."""
    if lower is None or upper is None or not 0 < upper - lower < math.inf:
        return least
    return min(max(least, 2 + math.ceil(math.log10(max(abs(lower), abs(upper)) / (upper - lower)))), 12)


def _bound(value: float | None, digits: int, side: str) -> str:
    """A bound is held against a requirement, so it is rounded toward the safe side."""
    text = figure(value, digits)
    if value is None or not math.isfinite(value):
        return text
    shown = Decimal(text.replace(",", ""))
    if math.isclose(shown, value, rel_tol=1e-12) or (shown < value) == (side == "lower"):
        return text
    last_place = Decimal(1).scaleb(int(shown.as_tuple().exponent))
    if digits < 4 and abs(value) >= 1:  # `figure` pads a large number with zeros
        last_place = max(last_place, Decimal(1).scaleb(shown.adjusted() + 1 - digits))
    return figure(float(shown - last_place if side == "lower" else shown + last_place), digits)


def span(lower: float | None, upper: float | None, digits: int = 4, side: str | None = None) -> str:
    if side is not None:
        return _bound(lower if side == "lower" else upper, digits, side)
    digits = digits_for(lower, upper, digits)
    return "none" if lower is None and upper is None else f"{figure(lower, digits)} to {figure(upper, digits)}"


def interval_heading(request: Request) -> str:
    return f"{percent(request.level)} {'interval' if request.side is None else f'{request.side} bound'}"
