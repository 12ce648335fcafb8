"""Plan files: the arguments of `study`, as TOML. docs/studies.md gives the format."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from bayes_records.files import toml
from bayes_records.files.atomic import PathLike
from bayes_records.files.prior_file import prior_from
from bayes_records.losses import AbsoluteError, GeneralEntropy, Linex, SquaredError
from bayes_records.simulation.methods import Bayes
from classical.model.errors import DataError, one_of
from classical.model.quantities import NAMED, Hazard, Quantile, Reliability, ReturnLevel
from classical.model.samples import Design, Inspections, Lifetimes, LowerRecords, Progressive, Repairs, UpperRecords

_SETTINGS = ("shape", "rate", "truths", "methods", "quantities", "replications", "seed", "level", "null_shape", "bayes")
#: For each scheme: its design, the keys that it needs, and those that it may have.
_DESIGNS: dict[str, tuple[Callable[..., Design], tuple[str, ...], tuple[str, ...]]] = {
    "upper-records": (UpperRecords.design, ("records",), ("k",)),
    "lower-records": (LowerRecords.design, ("records",), ("k",)),
    "progressive": (Progressive.design, ("removed",), ()),
    "lifetimes": (Lifetimes.design, ("units",), ("failures", "end", "entry")),
    "inspections": (Inspections.design, ("units",), ("at", "end", "entry")),
    "repairs": (Repairs.design, (), ("failures", "end", "systems")),
}
_PLAIN_LOSSES = {"mean": SquaredError(), "median": AbsoluteError()}
_NUMBERED_LOSSES: dict[str, Callable[[float], Any]] = {"linex": Linex, "entropy": GeneralEntropy}
_QUANTITIES: dict[str, Callable[[float], Any]] = {
    "reliability": Reliability,
    "hazard": Hazard,
    "quantile": Quantile,
    "return_level": ReturnLevel,
    "lower_return_level": lambda period: ReturnLevel(period, "lower"),
}


def _named(kind: str, text: Any, plain: dict[str, Any], numbered: dict[str, Callable[[float], Any]]) -> Any:
    """A name, or a name with one number in brackets."""
    if isinstance(text, str) and text in plain:
        return plain[text]
    parts = (
        re.fullmatch(r"(\w+)\(([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\)", text) if isinstance(text, str) else None
    )
    if parts is None or parts[1] not in numbered:
        choices = ", ".join([*plain, *(f"{name}(number)" for name in numbered)])
        raise DataError(f"{text!r:.80} is not a {kind}. Give one of {choices}.")
    return numbered[parts[1]](float(parts[2]))


def _designs(table: Any) -> Iterator[Design]:
    scheme = one_of("design.scheme", table.get("scheme") if isinstance(table, dict) else None, _DESIGNS)
    build, required, optional = _DESIGNS[scheme]
    arguments = dict(toml.keys(table, "design", ("scheme", *required), optional))
    del arguments["scheme"]
    key = next(iter(required), None)
    if key is None:
        yield build(**arguments)
        return
    values = toml.listed(arguments.pop(key))
    one_scheme = key == "removed" and not all(isinstance(each, list) for each in values)
    yield from (build(value, **arguments) for value in ([values] if one_scheme else values))


def _bayes(table: Any, family: str) -> Bayes:
    toml.keys(table, "bayes", ("name",), ("loss", "prior"))
    loss = _named("loss", table.get("loss", "mean"), _PLAIN_LOSSES, _NUMBERED_LOSSES)
    return Bayes(prior_from(table["prior"], family) if "prior" in table else None, loss, str(table["name"]))


def read_plan(path: PathLike) -> dict[str, Any]:
    """Read a plan file into the arguments of `study`, for use as ``study(**read_plan(path))``.

    Parameters
    ----------
    path : path
        A TOML file. docs/studies.md gives the format.

    Returns
    -------
    dict

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import bayes_records as br
    >>> text = '''
    ... family = "weibull"
    ... design = { scheme = "upper-records", records = [5, 10] }
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "plan.toml")
    ...     _ = path.write_text(text)
    ...     plan = br.read_plan(path)
    >>> plan["family"], len(plan["design"])
    ('weibull', 2)
    """
    with toml.inside(Path(path).name):
        plan = toml.keys(toml.load(path), "the plan", ("family", "design"), _SETTINGS)
        plan["design"] = [design for table in toml.listed(plan["design"]) for design in _designs(table)]
        if "quantities" in plan:
            plan["quantities"] = [
                _named("quantity", each, NAMED, _QUANTITIES) for each in toml.listed(plan["quantities"])
            ]
        if "bayes" in plan:
            extra = [_bayes(table, plan["family"]) for table in toml.listed(plan.pop("bayes"))]
            plan["methods"] = toml.listed(plan.get("methods", [])) + extra
        return plan
