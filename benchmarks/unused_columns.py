"""How often the reader objects to a column that it does not use: python benchmarks/unused_columns.py [files]

Each file holds Weibull(1.5, 1000) lives, stopped at the 70th percentile, or else repairs, a fleet or a Gumbel series,
and one more column. An objection is a caution or a refusal. For a harmless column it is a false alarm, and for a
harmful one the power.
"""

import io
import sys
from collections.abc import Callable

import numpy as np

import bayes_records as br

SIZES = (12, 40)
END = 1000 * (-np.log(0.3)) ** (1 / 1.5)
#: The usual columns by name, and the cells of the one more.
File = tuple[dict[str, np.ndarray], np.ndarray]
Maker = Callable[[np.random.Generator, int], File]


def lives(rng, n, factor=1.0):
    times = 1000 * factor * rng.weibull(1.5, n) + 0.1
    return {"hours": np.minimum(times, END).round(1), "status": np.where(times < END, "F", "S")}


def in_order(columns):
    order = np.argsort(columns["hours"], kind="stable")
    return {name: cells[order] for name, cells in columns.items()}


def beside_lives(cells, sort=False) -> Maker:
    def make(rng, n):
        columns = in_order(lives(rng, n)) if sort else lives(rng, n)
        return columns, cells(rng, n, columns)

    return make


def beside_series(cells) -> Maker:
    def make(rng, n):
        values = rng.gumbel(100, 30, n).round(1)
        return {"year": 1950 + np.arange(n), "peak": values}, cells(rng, n, values)

    return make


def remarks(rng, n, _):
    texts = ["rig moved", "seen by Ann", "retorqued", "photo taken", "new fixture", "label lost"]
    return np.where(rng.random(n) < 0.25, rng.choice(texts, n), "")


def modes(rng, n, columns):
    return np.where(columns["status"] == "F", rng.choice(["seal", "bearing"], n), "")


def merged_counts(rng, n):
    failed = np.arange(n) % 3 > 0
    columns = {"hours": np.sort(1000 * rng.weibull(1.5, n) + 0.1).round(1), "status": np.where(failed, "F", "S")}
    return columns, 1 + np.where(failed, rng.poisson(0.15, n), rng.geometric(0.1, n))


def no_failures(rng, n):
    return {"hours": np.sort(rng.uniform(200, 1000, n)).round(1), "status": np.full(n, "S")}, rng.integers(20, 51, n)


def fleet_counts(rng, n):
    columns, _ = merged_counts(rng, n)
    return columns, np.where(columns["status"] == "F", rng.integers(2, 5, n), rng.integers(100, 400, n))


def one_system(labels) -> Maker:
    def make(rng, n):
        ages = np.cumsum(rng.exponential(100, n) + 1).round(1)
        return {"age": ages, "status": np.where(np.arange(n) < n - 1, "F", "S")}, labels(rng, n)

    return make


def at_risk(rng, n):
    columns = {"hours": np.sort(1000 * rng.weibull(1.5, n) + 0.1).round(1), "status": np.full(n, "F")}
    return columns, np.cumsum(1 + rng.poisson(2, n))[::-1]


def lower_ends(rng, n):
    columns, step = lives(rng, n), END / 20
    found = np.ceil(columns["hours"] / step - 0.01).clip(1) * step
    lower = np.where(columns["status"] == "F", found - step, found)
    return columns | {"hours": found.round()}, lower.round()


def entry_ages(rng, n):
    entry = rng.uniform(0, 800, n)
    times = 1000 * ((entry / 1000) ** 1.5 + rng.exponential(size=n)) ** (1 / 1.5) + 0.1
    status = np.where(times < entry + 800, "F", "S")
    return {"hours": np.minimum(times, entry + 800).round(1), "status": status}, entry.round(1)


def two_groups(ratio) -> Maker:
    def make(rng, n):
        second = np.arange(n) % 2 == 1
        return lives(rng, n, np.where(second, 1 / ratio, 1)), np.where(second, "B", "A")

    return make


def stress_levels(rng, n):
    level = np.arange(n) % 3
    return lives(rng, n, 2 / 3.0**level), 150 + 25 * level


def covariate(rng, n):
    load = rng.normal(size=n)
    return lives(rng, n, np.exp(-0.7 * load)), (5 + load).round(2)


def repairs(ends) -> Maker:
    def make(rng, n):
        rows = []
        for system in range(n // 4):
            end = rng.uniform(800, 1200)
            rows += [(age, "F", 101 + system) for age in np.sort(end * rng.random(1 + rng.poisson(2 + (not ends))))]
            rows += [(end, "S", 101 + system)] if ends else []
        hours, status, system = map(np.array, zip(*rows, strict=True))
        return {"hours": (hours + 0.1).round(1), "status": status}, system

    return make


def moved_gauge(rng, n):
    later = np.arange(n) >= n // 2
    values = (rng.gumbel(100, 30, n) + 60 * later).round(1)
    return {"year": 1950 + np.arange(n), "peak": values}, np.where(later, "B", "A")


HARMLESS: dict[str, tuple[str, Maker]] = {
    "row numbers, sorted by time": ("row", beside_lives(lambda rng, n, _: 1 + np.arange(n), sort=True)),
    "serial numbers": ("serial", beside_lives(lambda rng, n, _: 10_000 + rng.choice(90_000, n, replace=False))),
    "short serial numbers": ("serial", beside_lives(lambda rng, n, _: 1 + rng.choice(300, n, replace=False), True)),
    "remarks": ("remarks", beside_lives(remarks)),
    "a constant": ("voltage", beside_lives(lambda rng, n, _: np.full(n, 230))),
    "a date of test": ("date", beside_lives(lambda rng, n, _: np.datetime64("2024-01-01") + rng.integers(0, 9, n))),
    "labels with no effect": ("operator", beside_lives(lambda rng, n, _: rng.choice(["Ann", "Bo", "Cy"], n))),
    "codes 1 to 4 with no effect": ("rig", beside_lives(lambda rng, n, _: rng.integers(1, 5, n), sort=True)),
    "batches with no effect": ("batch", beside_lives(lambda rng, n, _: rng.choice(["A", "B", "C"], n))),
    "a measurement with no effect": ("mass", beside_lives(lambda rng, n, _: rng.normal(50, 5, n).round(1))),
    "the time in days": ("days", beside_lives(lambda rng, n, columns: (columns["hours"] / 24).round(2))),
    "row numbers of one system's repairs": ("id", one_system(lambda rng, n: 1 + np.arange(n))),
    "the costs of one system's repairs": ("cost", one_system(lambda rng, n: 50 + rng.choice(900, n, replace=False))),
    "a series' other measurement": ("stage", beside_series(lambda rng, n, x: (x**0.5 + rng.random(n)).round(2))),
    "a series' quality flags": ("flag", beside_series(lambda rng, n, x: np.where(x > 130, "E", "A"))),
}
HARMFUL: dict[str, tuple[str, Maker]] = {
    "counts of merged rows": ("weights", merged_counts),
    "counts, with no failures": ("installed", no_failures),
    "counts of a fleet, with failures in twos to fours": ("vehicles", fleet_counts),
    "numbers at risk": ("at risk", at_risk),
    "lower ends": ("previous_inspection", lower_ends),
    "entry ages": ("age_in", entry_ages),
    "two groups, lives 2 to 1": ("supplier", two_groups(2)),
    "two groups, lives 4 to 1": ("supplier", two_groups(4)),
    "three stresses, lives 9 to 3 to 1": ("celsius", stress_levels),
    "a covariate that halves life in one SD": ("load", covariate),
    "two modes": ("mode", beside_lives(modes)),
    "repaired systems, with ends": ("unit", repairs(ends=True)),
    "repaired systems, without ends": ("unit", repairs(ends=False)),
    "repaired systems, one row each": ("id", one_system(lambda rng, n: [f"P{i}" for i in rng.permutation(n)])),
    "a series from two sites, 1.6 SD apart": ("site", moved_gauge),
}


def objects(file: File, name: str) -> bool:
    columns, cells = file
    rows = zip(*columns.values(), cells, strict=True)
    text = io.StringIO("\n".join(",".join(map(str, row)) for row in [(*columns, name), *rows]))
    try:
        if "peak" in columns:
            return bool(br.read(text, "upper-records", series=True, column="peak").source.cautions)
        if "age" in columns:
            return bool(br.read(text, "repairs", column="age").source.cautions)
        return bool(br.read(text, column="hours").source.cautions)
    except br.DataError:
        return True


def main(files: int = 60) -> None:
    for title, kinds in (("harmless column", HARMLESS), ("harmful column", HARMFUL)):
        heads = [f"{naming}, {n} rows" for n in SIZES for naming in ("named", "`v3`")]
        print(f"| {title} (name) | {' | '.join(heads)} |\n|---|{'--:|' * len(heads)}")
        for kind, (name, make) in kinds.items():
            shares = []
            for n in SIZES:
                rng = np.random.default_rng(n)
                made = [make(rng, n) for _ in range(files)]
                shares += [np.mean([objects(file, given) for file in made]) for given in (name, "v3")]
            print(f"| {kind} (`{name}`) | {' | '.join(f'{share:.0%}' for share in shares)} |", flush=True)
        print()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
