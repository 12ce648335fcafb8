"""results.json. docs/command-line.md lists the keys, which are a stored format: add to them, and never change one."""

import json
import math
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import numpy as np

from bayes_records.analysis.answers import Answer
from bayes_records.analysis.cautious import attempt, code_of
from bayes_records.analysis.classical_part import ClassicalPart, location_of
from bayes_records.analysis.estimates import ClassicalEstimate
from bayes_records.analysis.result import Analysis, answers, design_life_of, level_answers, weibull_answers
from bayes_records.analysis.several.beyond import spans_outside
from bayes_records.analysis.several.cells import cell_fits
from bayes_records.analysis.several.result import SeveralAnalysis
from bayes_records.analysis.summaries import Summary
from bayes_records.analysis.verdicts.of_posterior import how_far_it_moves
from bayes_records.report.schemes import look_of
from classical import Blue, Fit, GevFit, Interval, TestResult
from classical.model.results import range_notes
from classical.model.samples import Accelerated, Modes, length_of
from classical.several.fit import JointFit

FORMAT = 1


def versions(analysis: Analysis) -> dict[str, str]:
    names = ["bayes-records", "numpy", "scipy"]
    if analysis.cross_check is not None:
        names += ["pymc", "arviz"]
    return {name: metadata.version(name) for name in names}


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, so those become null."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _fields(result: Any, *names: str) -> dict[str, Any] | None:
    return None if result is None else {name: getattr(result, name) for name in names}


def _interval(interval: Interval | None) -> dict[str, Any] | None:
    return _fields(interval, "lower", "upper", "level", "method", "exact", "notes")


def _test(test: TestResult | None) -> dict[str, Any] | None:
    return _fields(test, "statistic", "pvalue", "method", "exact", "notes")


def _fit(fit: Fit | JointFit | None) -> dict[str, Any] | None:
    if fit is None:
        return None
    found = dict.fromkeys(("shape", "rate", "log_rate", "location", "xi"))
    if isinstance(fit, JointFit):  # each cell's own parameters are under "several"
        found |= {"shape": None if isinstance(fit.data, Modes) else fit.shape, "scale": None}
        return found | (_fields(fit, "loglik", "aic", "bic", "known_shape") or {})
    if isinstance(fit, GevFit):
        found |= {"location": fit.location, "xi": fit.xi}
    else:
        rate = None if range_notes("rate", fit.log_rate) else fit.rate
        found |= {"shape": fit.shape, "rate": rate, "log_rate": fit.log_rate, "location": location_of(fit)}
    return found | (_fields(fit, "scale", "loglik", "aic", "bic", "known_shape") or {})


def _estimates(estimates: tuple[ClassicalEstimate, ...]) -> dict[str, Any] | None:
    return {
        each.quantity.label: {
            "mle": each.mle,
            "interval": _interval(each.best),
            "profile": _interval(each.profile),
            "wald": _interval(each.wald),
        }
        for each in estimates
    } or None


def _classical(part: ClassicalPart) -> dict[str, Any]:
    pivots = [{"lower": each.lower, "upper": each.upper, "pivot": each.method} for each in part.pivots]
    region = part.region and {"shape": _interval(part.region.shape), "area": part.region.area or None}
    length = length_of(part.data)
    return {
        "mle": _fit(part.fit),
        "exact": {"shape": pivots[0], "pivots": pivots, "region": region, "holds": part.pivots[0].exact}
        if pivots
        else None,
        "classical": _estimates(part.estimates),
        "wald_ellipse": _fields(part.ellipse, "area"),
        "goodness_of_fit": [_test(test) for test in part.goodness] or None,
        "systems_alike": _test(part.systems_alike),
        "series": length
        and {
            "values": length,
            "trend": _test(part.trend),
            "mann_kendall": _test(part.mann_kendall),
            "goodness_of_fit": [_test(test) for test in part.series_goodness] or None,
            "mle": _fit(part.series_fit),
            "classical": _estimates(part.series_estimates),
        },
        "sultan": [
            {
                "method": "blue" if isinstance(each, Blue) else "mle",
                **(_fields(each, "location", "scale", "shape") or {}),
            }
            for each in part.sultan
        ]
        or None,
    }


def _summary(summary: Summary) -> dict[str, Any]:
    linex = {f"{c:.15g}": value for c, value in summary.linex.items()}
    return {**(_fields(summary, "mean", "median", "lower", "upper", "missing") or {}), "linex": linex}


def _posteriors(analysis: Analysis) -> dict[str, Any] | None:
    if analysis.posterior is None:
        return None
    posteriors: dict[str, Any] = dict.fromkeys(("soland", "continuous", "mcmc"))
    for name, by_quantity in analysis.summaries.items():
        posteriors[name] = {label: _summary(each) for label, each in by_quantity.items()}
    return posteriors


def _by_period(analysis: Analysis) -> dict[str, Any] | None:
    forecast, level = analysis.fleet_forecast, analysis.classical.level
    if forecast is None:
        return None
    counts = {"in_each": forecast.in_each(level)._asdict(), "in_all": forecast.in_all(level)._asdict()}
    return (_fields(forecast, "ends", "expected", "notes") or {}) | counts


def _bayesian(analysis: Analysis) -> dict[str, Any]:
    post, check, moved = analysis.posterior, analysis.cross_check, analysis.robustness
    diagnostics = ("rhat", "ess_bulk", "ess_tail", "mcse", "divergences", "bfmi", "passed")
    gap_fields = ("variable", "statistic", "grid", "quadrature", "mcmc", "mcse", "z")
    return {
        "prior": post and {"description": str(post.prior), "log_evidence": attempt(lambda: post.log_evidence)},
        "posterior": _posteriors(analysis),
        "grid": None if isinstance(analysis.classical.data, Modes) else _fields(analysis.soland, "shapes", "weights"),
        "cross_check": check
        and {
            "agrees": check.agrees,
            "gaps": [_fields(gap, *gap_fields) for gap in check.gaps],
            "diagnostics": _fields(check.diagnostics, *diagnostics),
        },
        "predictions": [_fields(each, "label", "median", "lower", "upper", "notes") for each in analysis.forecasts]
        or None,
        "fleet_forecast": _by_period(analysis),
        "sensitivity": moved
        and {"sentence": how_far_it_moves(analysis), **(_fields(moved, "sensitive", "shift", "quantity") or {})},
        "predictive_check": analysis.predictive_check and analysis.predictive_check.pvalues,
    }


def _answers(found: tuple[Answer, ...]) -> dict[str, Any] | None:
    return {
        each.quantity.label: {
            **(_fields(each, "estimate", "lower", "upper", "method") or {}),
            "beyond_data": bool(each.beyond),
        }
        for each in found
    } or None


def _extremes(analysis: Analysis) -> dict[str, Any]:
    life, levels = design_life_of(analysis), level_answers(analysis)
    return {
        "return_levels": _answers(levels),
        "design_life": life
        and {
            "horizon": life.horizon,
            "extreme": _fields(life.extreme, "label", "median", "lower", "upper"),
            "chances": [each._asdict() for each in life.asked],
            "levels": {level.quantity.label: each.chance for level, each in zip(levels, life.levels, strict=True)},
            "new_record": life.record and life.record._asdict() | {"by_count": life.record_by_count},
        },
    }


def _several(analysis: SeveralAnalysis) -> dict[str, Any]:
    part, data = analysis.classical, analysis.classical.data
    stresses = None
    if isinstance(data, Accelerated) and part.use is not None:
        stresses = {
            "laws": {name: stress.law for name, stress in data.stresses.items()},
            "intercept": part.fit and part.fit.intercept,
            "use": part.use,
            "use_stated": part.request.use is not None,
            "spans_outside": spans_outside(data, part.use),
        }
    return {
        "cells": [each._asdict() for each in cell_fits(analysis)],
        "same_shape": _test(part.same_shape),
        "stress_law": _test(part.stress_law),
        "reference": None if part.reference is None else str(part.reference),
        "chance_better": {str(name): chance for name, chance in analysis.chances.items()} or None,
        "alone": {str(name): _results(own) for name, own in analysis.alone.items()} or None,
        "stresses": stresses,
    }


def _results(analysis: Analysis) -> dict[str, Any]:
    part = analysis.classical
    data = part.data
    comparison = analysis.comparison
    described = _fields(data, "scheme", "units", "events") or {}
    described |= _fields(data.source, "name", "column", "unit", "notes") or {}
    described["step"] = data.source.step or None
    return {
        "family": part.family.name,
        "level": part.level,
        "side": part.request.side,
        "data": described | {"records": data.values if look_of(data).lists_values else None},
        "answer": _answers(answers(analysis)),
        "weibull_answer": _answers(weibull_answers(analysis)),
        **_extremes(analysis),
        "verdicts": [_fields(verdict, "topic", "passed", "text") for verdict in analysis.verdicts],
        **_classical(part),
        "several": _several(analysis) if isinstance(analysis, SeveralAnalysis) else None,
        **_bayesian(analysis),
        "comparison": comparison
        and {"by": comparison.by, "families": comparison.table.reset_index().to_dict("records")},
        "warnings": analysis.warnings,
        "warning_codes": [code_of(each) for each in analysis.warnings],
    }


def as_json(analysis: Analysis, command: str | None = None) -> str:
    """An analysis as the text of results.json."""
    run = {"command": command, "seed": analysis.seed, "versions": versions(analysis)}
    return json.dumps(_plain({"format": FORMAT, **_results(analysis), "run": run}), indent=1, allow_nan=False)
