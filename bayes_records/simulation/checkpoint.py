"""A study's progress on disk, as plain JSON, so that it resumes after an interruption."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bayes_records.files.atomic import write_together
from bayes_records.inference.kinds import DECILES, kind_of
from bayes_records.inference.several.competing import ModePriors
from bayes_records.priors import MatchingPrior, Prior, StressPrior
from bayes_records.priors.quantile import life_belief
from bayes_records.priors.shape_laws import quantile
from bayes_records.simulation.chunks import Plan, Tallies
from bayes_records.simulation.methods import Bayes
from bayes_records.simulation.tally import Tally
from classical.model.errors import DataError
from classical.numerics.arrays import quiet

FORMAT = 1


@quiet
def _prior_key(prior: Prior | Mapping[Any, Prior] | None) -> list[Any]:
    """A prior is known by its values, since its text is rounded."""
    if isinstance(prior, Mapping | ModePriors):
        by_mode = prior.priors if isinstance(prior, ModePriors) else prior
        return [[str(name), _prior_key(each)] for name, each in by_mode.items()]
    if isinstance(prior, StressPrior):
        slopes = {name: [f"{value:.9g}" for value in quantile(law, DECILES)] for name, law in prior.slopes.items()}
        return [_prior_key(prior.prior), slopes, str(prior.at)]
    values = []
    if isinstance(prior, MatchingPrior):
        belief = np.empty(0) if prior.shape is None else prior.shape_quantile(DECILES)
        values = ["matching", *(f"{value:.9g}" for value in belief)]
    elif prior is not None and (life := life_belief(prior)) is not None:
        stated = np.hstack([kind_of(prior).typical_shapes(), life.p, life.low, life.high, quantile(life.law, DECILES)])
        values = ["quantile", *(f"{value:.9g}" for value in stated)]
    elif prior is not None and prior.proper:
        shapes = kind_of(prior).typical_shapes()
        values = [f"{value:.9g}" for value in np.hstack([shapes, *prior.terms(shapes)])]
    return values


def _method_key(method: str | Bayes) -> object:
    if not isinstance(method, Bayes):
        return method
    return [str(method), method.loss.label if method.loss else None, _prior_key(method.prior)]


def fingerprint(plan: Plan) -> str:
    cells = [[str(cell.design), cell.shape, cell.rate] for cell in plan.cells]
    methods = [_method_key(method) for method in plan.methods]
    quantities = [each.label for each in plan.quantities]
    parts = [plan.family.name, cells, methods, quantities, plan.replications, plan.seed, plan.level, plan.null_shape]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def save(path: Path, plan: Plan, done: int, totals: dict[int, Tallies]) -> None:
    rows = [[cell, *key, tally.to_plain()] for cell, tallies in totals.items() for key, tally in tallies.items()]
    write_together({path: json.dumps({"format": FORMAT, "plan": fingerprint(plan), "chunks": done, "tallies": rows})})


def load(path: Path, plan: Plan) -> tuple[int, dict[int, Tallies]]:
    """The number of chunks done, and their totals by cell."""
    totals: dict[int, Tallies] = {}
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return 0, totals
    except OSError as error:
        raise DataError(
            f"{path} cannot be read ({error.strerror}). Check its name and its permissions, or choose another place."
        ) from None
    way_out = "Remove it to start afresh, or choose another place."
    try:
        stored = json.loads(content)
        version, key = stored["format"], stored["plan"]
        if version == FORMAT:
            for cell, method, quantity, plain in stored["tallies"]:
                totals.setdefault(int(cell), {})[method, quantity] = Tally.from_plain(plain)
            done = int(stored["chunks"])
    except (ValueError, TypeError, KeyError, AttributeError):
        raise DataError(f"{path} is not a study's checkpoint. {way_out}") from None
    if version != FORMAT:
        raise DataError(f"{path} is a checkpoint of format {version!r}, from a later version. Upgrade bayes-records.")
    if key != fingerprint(plan):
        raise DataError(f"{path} is the checkpoint of a different study. {way_out}")
    return done, totals
