"""What a release offers, gathered through its public interface.

Run against a checkout of a release, this writes the record that test_release.py holds later work to:

    git worktree add /tmp/old COMMIT
    PYTHONPATH=/tmp/old python tests/release/offer.py tests/release/COMMIT

The record is the release's own output. It shows that nothing moved, not that anything is right.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import stats

import bayes_records as br
import classical
from bayes_records.cli import main

MODULES = ("bayes_records", "classical", "bayes_records.report.plots")
#: Promised, though they are in no `__all__`.
LOOSE = {
    "bayes_records.cli": ["main"],
    "classical.model.errors": [
        *("DataError", "TooLarge", "NoEstimate", "InferenceWarning"),
        *("number", "whole", "several", "one_of", "tails"),
    ],
}
FAMILIES = ("chen", "weibull", "inverse-weibull", "gompertz", "burr12", "gumbel")
SAMPLES = {
    "upper": br.UpperRecords([0.4, 0.9, 1.3, 1.5, 2.1], k=2),
    "lower": br.LowerRecords([2.2, 1.4, 1.1, 0.7, 0.55]),
    "progressive": br.Progressive([0.3137, 0.7211, 0.9043, 1.2178, 1.8302], [1, 0, 2, 0, 1]),
    "censored": br.Lifetimes([1.6031, 0.5172, 0.8219, 1.1447, 2.0, 1.3363], [1, 1, 0, 1, 0, 1], [1, 1, 3, 1, 2, 1]),
    "repairs": br.Repairs([0.6127, 1.4353, 1.9211, 0.9049, 1.6], list("aaabb"), {"a": 2.2, "b": 1.6, "c": 0.8}),
    "series": br.Series([0.8123, 1.9347, 0.4561, 1.2789, 1.0712, 2.4431, 0.9377, 1.5193]),
}
QUANTITIES = ("shape", "log_rate", br.Reliability(1.2), br.Hazard(1.2), br.Quantile(0.1), br.ReturnLevel(50))
PRIORS = {
    "default": None,
    "grid": br.SolandPrior([0.6, 1.0, 1.5, 2.2, 3.0], 2, 3, [1, 2, 3, 2, 1]),
    "continuous": br.ContinuousPrior(stats.lognorm(0.4, scale=1.4), 2, 3),
}
FILES = {
    "life.csv": "hours,status,qty\n412.3,F,1\n750,S,4\n935.7,F,1\n1204.1,F,1\n1411.9,F,1\n1500,S,12\n",
    "coded.csv": "site;t;cens\nA;4,13;0\nA;7,29;0\nB;1,5;0\nA;9,87;1\nA;6,02;0\n",
    "peaks.csv": "year,peak\n"
    + "".join(
        f"{1990 + i},{x}\n" for i, x in enumerate([31.27, 22.03, 47.51, -999, 28.92, 63.94, 19.48, 71.46, 40.19])
    ),
    "repairs.csv": "system,time\nA,61.3\nA,143.9\nA,192.1\nB,90.4\nB,160.7\n",
    "default.toml": "default = true\n",
    "grid.toml": "shapes = { start = 0.5, stop = 4, points = 15 }\nbeliefs = [[500, 0.95], [3000, 0.9]]\n",
}
OLD_PRIOR = "--no-mcmc --prior default.toml"
COMMANDS = (
    f"analyze --example rainfall --at 20 --linex 1 {OLD_PRIOR}",
    "analyze --example rainfall-century --no-mcmc --level 0.9 --seed 2",
    "analyze --example insulating-fluid --family weibull --at 2 --no-mcmc",
    f"analyze life.csv --family weibull --at 1000 {OLD_PRIOR} --out elsewhere",
    "analyze life.csv --family weibull --prior grid.toml --no-mcmc",
    f"analyze repairs.csv --scheme repairs --end 220 --family weibull {OLD_PRIOR}",
    "analyze --example wu --family all --no-mcmc",
    "fit --example sultan --shape 3",
    "fit coded.csv --column t --status-column cens --failed-code 0 --where site=A --decimal , --encoding utf-8",
    "fit peaks.csv --scheme upper-records --series --missing=-999 --family gumbel",
    "fit peaks.csv --scheme upper-records --series --k 2 --missing=-999 --family weibull",
    "fit peaks.csv --scheme lower-records --series --whole --missing=-999",
)

# Names and signatures


def signature(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, str | int | float | None) else "optional"

    return [[each.name, each.kind.name, default(each.default)] for each in parameters]


def members(thing):
    """The public attributes of a class or an instance, with the signature of each that is a method."""
    kind = thing if inspect.isclass(thing) else type(thing)
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = sorted(name for name in {*dir(thing), *fields} if not name.startswith("_") and not hasattr(Exception, name))
    return {
        name: signature(method) if inspect.isroutine(method := getattr(kind, name, None)) else None for name in names
    }


def exported():
    lists = {module: importlib.import_module(module).__all__ for module in MODULES} | LOOSE
    found = {}
    for module, names in lists.items():
        for name in names:
            thing = getattr(importlib.import_module(module), name)
            found[f"{module}.{name}"] = {
                "signature": signature(thing) if callable(thing) else None,
                "members": members(thing) if inspect.isclass(thing) else {},
            }
    return found


def results():
    """The attributes of what calls return, whether or not its class is exported."""
    data, prior = br.example("rainfall-series"), PRIORS["continuous"]
    analysis, design = br.analyze(data, "weibull", mcmc=False), br.UpperRecords.design(5)
    post = br.posterior(SAMPLES["censored"], "weibull", prior)
    things = {
        **SAMPLES,
        "source": data.source,
        "design": design,
        "grid prior": PRIORS["grid"],
        "continuous prior": prior,
        "default prior": br.posterior(data, "weibull").prior,
        "classical part": analysis.classical,
        "classical estimate": analysis.classical.estimates[0],
        "summary": analysis.headline["shape"],
        "forecast": analysis.forecasts[0],
        "robustness": analysis.robustness,
        "predictive check": analysis.predictive_check,
        "comparison": br.compare(data, ["weibull"], loo=False),
        "sensitivity": br.sensitivity(data, "weibull", [prior]),
        "power scaling": br.power_scaling(post, powers=[2]),
        "prior predictive": br.prior_predictive(prior, "weibull", design, draws=5),
        "plan ranking": br.rank_plans(4, 3, "weibull", shape=1, rate=1, replications=10),
    }
    return {name: members(thing) for name, thing in things.items()}


def printed(arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        try:
            code = main(arguments)
        except SystemExit as stop:
            code = stop.code
    assert code == 0, arguments
    return output.getvalue()


def flags():
    commands = {"": [], **{name: [name] for name in ("analyze", "fit", "study", "examples")}}
    return {
        name: sorted(set(re.findall(r"--[a-z][a-z-]*[a-z]|--k", printed([*words, "--help"]))))
        for name, words in commands.items()
    }


# JSON


def leaves(value, path=""):
    """Every value that is not null, by its path. The rows of a ranking go by family, since the families may grow."""
    if isinstance(value, list):
        value = {item["family"] if "/families" in path else i: item for i, item in enumerate(value)}
    if not isinstance(value, dict):
        return {} if value is None else {path: value}
    return {key: leaf for name, item in value.items() for key, leaf in leaves(item, f"{path}/{name}").items()}


def command_output(command):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        with mock.patch("bayes_records.report.figures.pictures", return_value={}):  # drawing takes most of the time
            return leaves(json.loads(printed([*command.split(), "--json"])))


def without_words(found):
    """Sentences may be reworded, so only their presence counts. Names may not."""
    names = ("/family", "/scheme", "/pivot", "/by", "/column", "/unit", "/interval/method")
    return {key: "text" if isinstance(leaf, str) and not key.endswith(names) else leaf for key, leaf in found.items()}


# Numbers


def numbers(result):
    """A result as a flat list of floats."""
    if isinstance(result, classical.TestResult):
        return [result.statistic, result.pvalue]
    if isinstance(result, list | tuple | classical.Interval):
        return [number for part in result for number in numbers(part)]
    return np.ravel(np.asarray(result, dtype=float)).tolist()


def classical_calls(data, family):
    def fitted():
        fit = classical.mle(data, family)
        return fit.shape, fit.log_rate, fit.loglik, fit.aic, fit.bic, fit.log_covariance

    yield "mle", fitted
    yield "known shape", lambda: classical.interval(data, family, br.Reliability(1.2), shape=1.3)
    for quantity in QUANTITIES:
        for method in ("auto", "profile", "wald"):
            yield f"{method} {quantity}", partial(classical.interval, data, family, quantity, method=method, level=0.9)
    yield "f pivot", lambda: classical.shape_interval(data, family, pivot="f", j=2)
    yield "shape test", lambda: classical.shape_test(data, family, 1.1, alternative="greater")
    yield "region", lambda: classical.joint_region(data, family).area
    yield "ellipse", lambda: classical.mle(data, family).ellipse().area
    yield "plot points", lambda: classical.plot_points(classical.mle(data, family)).expected
    unrounded = data
    if data.scheme.endswith("records"):  # theirs are round numbers, and a test of fit may allow for that
        unrounded = type(data)(data.values * (1 + np.sqrt(data.values) / 97), data.k)
    yield "goodness", lambda: classical.goodness_of_fit(unrounded, family, replications=99, seed=3)


def posterior_calls(name, post):
    for quantity in QUANTITIES[:5]:
        yield f"{name} quantiles of {quantity}", partial(post.quantile, quantity, [0.05, 0.5])
    for quantity in ("shape", "rate", br.Reliability(1.2)):
        yield f"{name} mean of {quantity}", partial(post.estimate, quantity)
    yield f"{name} linex", partial(post.estimate, br.Hazard(1.2), br.Linex(1))
    yield f"{name} evidence", lambda: post.log_evidence
    yield f"{name} new life", lambda: post.predict_life().cdf(1.0)


def pair_calls(scheme, family):
    data = SAMPLES[scheme]
    yield from classical_calls(data, family)
    for name, prior in PRIORS.items():
        try:
            post = br.posterior(data, family, prior)
        except (br.NoEstimate, br.DataError):
            continue
        yield from posterior_calls(name, post)


def other_calls():
    rain, fluid, sultan = map(br.example, ("rainfall", "insulating-fluid", "sultan"))
    post, beliefs = br.posterior(fluid, "weibull", PRIORS["continuous"]), [(16.18, 0.74), (32.76, 0.42)]
    series, law = br.example("rainfall-series").series, classical.distribution("chen", 0.5, 0.02)

    def table(result, *columns):
        return result.table[list(columns)].to_numpy(float)

    def studied(design, methods):
        result = br.study(
            design, "weibull", shape=1.5, rate=1, methods=methods, replications=40, seed=2, progress=False
        )
        return table(result, "bias", "coverage", "length", "failures")

    return {
        "mean ratio": lambda: classical.shape_interval(rain, "chen", pivot="mean-ratio"),
        "one-sided": lambda: classical.shape_interval(fluid, "weibull", alternative="less"),
        "blue": lambda: classical.blue(sultan, shape=3).interval(),
        "blue location": lambda: classical.blue(sultan, shape=3, location=True).location,
        "location": lambda: classical.mle(sultan, "inverse-weibull", shape=3, location=True).location,
        "kaplan-meier": lambda: classical.kaplan_meier(SAMPLES["censored"]).reliability,
        "trend": lambda: [classical.trend_test(series, tail=tail) for tail in ("upper", "lower")],
        "distribution": lambda: [law.pdf(9), law.sf(9), law.hazard(9), law.ppf(0.3), law.mean()],
        "risks": lambda: [post.risk("shape", loss) for loss in (None, br.Linex(1), br.AbsoluteError())],
        "entropy": lambda: post.estimate("rate", br.GeneralEntropy(0.5)),
        "hdi": lambda: post.interval("shape", kind="hdi"),
        "cdf": lambda: post.cdf(br.MeanLife(), [5, 10]),
        "on grid": lambda: post.on_grid(7).weights,
        "draws": lambda: post.sample(3, chains=2, seed=4)["posterior"]["log_rate"].values,
        "next failure": lambda: post.predict_failure(2).interval(),
        "count": lambda: post.predict_count(2).cdf(3),
        "next record": lambda: br.posterior(rain, "chen").predict_record(2).interval(),
        "next repair": lambda: br.posterior(SAMPLES["repairs"], "weibull").predict_count(1).cdf(2),
        "elicited": lambda: br.SolandPrior.from_reliability("chen", [0.45, 0.5], beliefs).a,
        "shape between": lambda: br.shape_between(1.5, 3, 0.9).ppf([0.2, 0.5]),
        "sensitivity": lambda: table(br.sensitivity(rain, "chen", list(PRIORS.values())), "estimate", "lower", "upper"),
        "power scaling": lambda: table(br.power_scaling(post, powers=[0.5, 2]), "estimate", "lower", "upper"),
        "power sensitivity": lambda: list(br.power_sensitivity(post).values()),
        "predictive check": lambda: list(br.predictive_check(post, draws=200).pvalues.values()),
        "prior predictive": lambda: br.prior_predictive(PRIORS["grid"], "weibull", rain.plan(), draws=2).values,
        "compare": lambda: table(br.compare(fluid, FAMILIES, PRIORS["grid"], loo=False), "aic", "log_evidence"),
        "simulate": lambda: [s.plan().simulate("weibull", shape=2, rate=1, seed=5).values for s in SAMPLES.values()],
        "study of records": lambda: studied(br.UpperRecords.design(5), ["mle", "chi2", "generalised", "bayes"]),
        "study by the clock": lambda: studied(br.Lifetimes.design(12, end=1), ["mle", "wald", "profile", "bayes"]),
        "plans": lambda: table(br.rank_plans(5, 3, "weibull", shape=1, rate=1, replications=50), "length"),
    }.items()


GROUPS = {f"{scheme}, {family}": partial(pair_calls, scheme, family) for scheme in SAMPLES for family in FAMILIES}
GROUPS["other"] = other_calls


def answered(group):
    """The calls of a group that give an answer. A refusal is not recorded, since it may become one."""
    found = {}
    for name, call in GROUPS[group]():
        with contextlib.suppress(br.NoEstimate, br.DataError):
            found[name] = [float(f"{value:.10g}") for value in numbers(call())]
    return found


def write(path, table):
    """One line for each entry."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", br.InferenceWarning)
    record = Path(sys.argv[1]).resolve()
    write(record / "names.json", exported())
    write(record / "results.json", results())
    write(record / "flags.json", flags())
    write(record / "commands.json", {command: without_words(command_output(command)) for command in COMMANDS})
    write(record / "numbers.json", {group: answered(group) for group in GROUPS})
