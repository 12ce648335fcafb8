"""The coverage of 95% intervals that are not exact: python benchmarks/levels.py [REPLICATIONS]."""

import sys

import bayes_records as br
import classical

FLUID = br.Progressive.design([0, 0, 3, 0, 3, 0, 0, 5])
SETTINGS = [
    ("5 upper records", br.UpperRecords.design(5), "weibull", 2.0, 1.0),
    ("7 upper records", br.UpperRecords.design(7), "chen", 0.5, 0.02),
    ("8 of 19, progressive", FLUID, "weibull", 1.0, 0.1),
    ("8 of 19, progressive", FLUID, "chen", 0.5, 0.07),
]


def main(replications: int) -> None:
    print("| design | family | method | shape | rate | R(t50) | B10 | h(t10) | h(t50) | h(t99) |")
    print("|---|---|---|" + "--:|" * 7)
    for name, design, family, shape, rate in SETTINGS:
        times = classical.distribution(family, shape, rate).ppf([0.1, 0.5, 0.99])
        quantities = ["shape", "rate", br.Reliability(times[1]), br.Quantile(0.1), *map(br.Hazard, times)]
        methods = ["generalised", "profile"]
        table = br.study(
            design,
            family,
            shape=shape,
            rate=rate,
            methods=methods,
            quantities=quantities,
            replications=replications,
            progress=False,
        ).table
        for method in methods:
            cells = " | ".join(f"{100 * share:.1f}" for share in table.loc[method, "coverage"])
            print(f"| {name} | {family} | {method} | {cells} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
