"""How the speed benchmarks time a call, and show a row."""

import itertools
import statistics
import time
from collections.abc import Callable

import numpy as np

_calls = itertools.count()


def fresh(times: np.ndarray) -> np.ndarray:
    return times * (1 + 1e-9 * next(_calls))


def seconds(call: Callable[[], object], budget: float = 1.5, least: int = 3) -> float:
    """The median time of a call that has run before."""
    spent: list[float] = []
    while len(spent) < least or sum(spent) < budget:
        start = time.perf_counter()
        call()
        spent.append(time.perf_counter() - start)
    return statistics.median(spent)


def in_turn(*calls: Callable[[], object], rounds: int = 9) -> list[float]:
    """The median time of each call. They take turns, so that a machine whose speed drifts treats them alike."""
    return np.median([[seconds(call, 0.1, 1) for call in calls] for _ in range(rounds)], axis=0).tolist()


def shown(time: float) -> str:
    return f"{time * 1e6:.3g} µs" if time < 1e-3 else f"{time * 1e3:.3g} ms" if time < 0.9995 else f"{time:.3g} s"


def row(
    job: str, ours: dict[str, float], peer: str, theirs: float, floor: float | None, columns=("weibull", "chen")
) -> bool:
    ratio = theirs / next(iter(ours.values()))
    times = " | ".join(shown(ours[family]) if family in ours else "" for family in columns)
    least = "" if floor is None else f"{floor:,}x"
    print(f"| {job} | {times} | {peer}, {shown(theirs)} | {ratio:,.{0 if ratio > 10 else 1}f}x | {least} |", flush=True)
    return floor is None or ratio >= floor


def heading() -> None:
    """For rows that have one time of ours."""
    print("\n| job | time | against | ratio | floor |\n|---|--:|---|--:|--:|")


def single_row(job: str, ours: float, peer: str, theirs: float, floor: float | None) -> bool:
    return row(job, {"time": ours}, peer, theirs, floor, columns=("time",))
