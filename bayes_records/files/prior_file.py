"""Prior files. docs/priors.md gives the format."""

import importlib
import re
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from bayes_records.files import toml
from bayes_records.files.atomic import PathLike
from bayes_records.files.wording import listed, one_line, quoted
from bayes_records.priors import (
    ContinuousPrior,
    DefaultPrior,
    MatchingPrior,
    Prior,
    QuantilePrior,
    SolandPrior,
    StressPrior,
    life_between,
    plotting_position_beliefs,
    shape_between,
)
from classical.model import limits
from classical.model.errors import DataError, number, one_of, whole
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.samples import Accelerated, Modes, Sample

_SHAPE_KEYS = ("shapes", "shape")
_RATE_KEYS = ("a", "b", "beliefs", "plotting_positions", "averaged")
_LIFE_KEYS = ("p", "life")
_STRESS_KEYS = ("slopes", "at")


def _slope_between(low: Any, high: Any, probability: Any) -> Any:
    """A normal law, since a slope may have either sign."""
    from scipy import stats

    low = number("the lower end", low)
    high = number("the upper end", high, above=low)
    tail = (1 - number("probability", probability, above=0, below=1)) / 2
    return stats.norm((low + high) / 2, (high - low) / 2 / stats.norm.isf(tail))


#: The keys that take a law, each with its law between two values.
_BETWEEN: dict[str, Callable[..., Any]] = {"shape": shape_between, "life": life_between, "slope": _slope_between}


def _numbers(name: str, value: Any) -> Any:
    return [number(name, each) for each in value] if isinstance(value, list) else number(name, value)


def _grid(shapes: Any) -> Any:
    if not isinstance(shapes, dict):
        return _numbers("shapes", shapes)
    toml.keys(shapes, "shapes", ("start", "stop", "points"))
    start = number("shapes.start", shapes["start"], above=0)
    stop = number("shapes.stop", shapes["stop"], above=start)
    return np.linspace(start, stop, whole("shapes.points", shapes["points"], least=2, most=limits.GRID_POINTS))


def preliz_distributions() -> Any:
    # The last PreliZ for Python 3.11 expects this module to be loaded, and Matplotlib 3.11 no longer loads it.
    with suppress(ImportError), warnings.catch_warnings(action="ignore"):
        importlib.import_module("matplotlib.style.core")
    try:
        return importlib.import_module("preliz.distributions")
    except ImportError:
        raise DataError("This prior needs PreliZ. Install it, or name a SciPy distribution.") from None


def _named_distribution(table: dict[str, Any], of: str) -> Any:
    """Only a distribution class is ever looked up, and only numbers are passed to it."""
    library = one_of(f"{of}.library", table.get("library", "scipy"), ("scipy", "preliz"))
    name = table["distribution"]
    parameters = {
        key: number(f"{of}.{key!r:.40}", v) for key, v in table.items() if key not in ("distribution", "library")
    }
    module = importlib.import_module("scipy.stats") if library == "scipy" else preliz_distributions()
    found = getattr(module, name, None) if isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w*", name) else None
    known = isinstance(found, module.rv_continuous) if library == "scipy" else found in module.all_continuous
    if not known or found is None:
        raise DataError(f"{of}.distribution is {name!r:.80}, which is not a continuous distribution of {library}.")
    try:
        return found(**parameters)
    except (TypeError, ValueError, ArithmeticError):
        hint = f"Its keys are {found.shapes + ', ' if found.shapes else ''}loc, scale." if library == "scipy" else ""
        raise DataError(f"{of} has the wrong parameters for {name}: {list(parameters)}. {hint}") from None


def _distribution(table: dict[str, Any], of: str = "shape") -> Any:
    if "distribution" in table:
        return _named_distribution(table, of)
    between = toml.keys(table, f"{of} (with no distribution key)", ("between",), ("probability",))["between"]
    if not isinstance(between, list) or len(between) != 2:
        raise DataError(f"{of}.between is {between!r:.80}, but it must be two numbers, [low, high].")
    return _BETWEEN[of](between[0], between[1], table.get("probability", 0.95))


def _beliefs(table: dict[str, Any], data: Sample | None) -> Any:
    if "beliefs" in table:
        return table["beliefs"]
    positions = table["plotting_positions"]
    if data is None:
        raise DataError("plotting_positions are read from data, and there are none here. State beliefs instead.")
    if positions is not True and not (isinstance(positions, list) and len(positions) == 2):
        raise DataError(f"plotting_positions is {positions!r:.80}, but it must be true or two record numbers.")
    return plotting_position_beliefs(data, None if positions is True else (positions[0], positions[1]))


def _matching(table: dict[str, Any]) -> MatchingPrior:
    belief = table.get("shape")
    if table.get("matching", True) is not True or set(table) - {"matching", "shape"}:
        raise DataError("matching must be true, and takes no other key but shape. It leaves the rate vague.")
    if belief is not None and not isinstance(belief, dict):
        raise DataError("beside matching, shape must be a table, such as { between = [1.5, 3] }.")
    return MatchingPrior(None if belief is None else _distribution(belief))


def _of_xi(table: dict[str, Any]) -> MatchingPrior:
    belief = table["xi"]
    if table.get("matching", True) is not True or set(table) - {"matching", "xi"}:
        raise DataError("xi takes no other key but matching = true. It leaves the location and the scale vague.")
    if belief != "floods" and not (isinstance(belief, dict) and "distribution" in belief):
        raise DataError('xi must be "floods", or a table such as { distribution = "uniform", loc = -0.5, scale = 1 }.')
    return MatchingPrior(xi=belief if belief == "floods" else _named_distribution(belief, "xi"))


def _quantile(table: dict[str, Any]) -> QuantilePrior:
    toml.keys(table, "a prior on a life", ("shape", *_LIFE_KEYS))
    for key, example in (("shape", "1.5, 3"), ("life", "500, 5000")):
        if not isinstance(table[key], dict):
            raise DataError(f"beside p, {key} must be a table, such as {{ between = [{example}] }}.")
    return QuantilePrior(_distribution(table["shape"]), table["p"], _distribution(table["life"], "life"))


def prior_from(table: Any, family: str | Family, data: Sample | None = None) -> Prior:
    """The prior that a table of plain data describes."""
    toml.keys(table, "the prior", (), ("default", "matching", "xi", *_SHAPE_KEYS, "weights", *_RATE_KEYS, *_LIFE_KEYS))
    toml.refuse_quoted_numbers(table)
    if table == {"default": True}:
        return DefaultPrior()
    if "xi" in table:
        return _of_xi(table)
    if table.keys() & set(_LIFE_KEYS):
        return _quantile(table)
    if "matching" in table or (set(table) == {"shape"} and isinstance(table["shape"], dict)):
        return _matching(table)
    if "default" in table or sum(key in table for key in _SHAPE_KEYS) != 1:
        raise DataError(
            "the prior must have one of shapes (a grid), shape (a number or a table), matching = true, or "
            "default = true alone."
        )
    rate_keys = {key for key in _RATE_KEYS[:4] if key in table}
    if rate_keys not in ({"a", "b"}, {"beliefs"}, {"plotting_positions"}):
        raise DataError("the rate's prior needs one of: a and b, beliefs, plotting_positions, or p and life.")
    continuous = isinstance(table.get("shape"), dict)
    averaged = table.get("averaged", False)
    if not isinstance(averaged, bool) or (averaged and ("a" in table or not continuous)):
        raise DataError("averaged must be true or false, and goes with beliefs under a continuous shape prior.")
    if "weights" in table and "shapes" not in table:
        raise DataError("weights go with a grid of shapes. Remove them, or give shapes.")
    if continuous:
        shape = _distribution(table["shape"])
        if "a" in table:
            return ContinuousPrior(shape, table["a"], table["b"])
        return ContinuousPrior.from_reliability(family, shape, _beliefs(table, data), averaged=averaged)
    shapes = _grid(table["shapes"]) if "shapes" in table else [number("shape", table["shape"], above=0)]
    weights = _numbers("weights", table["weights"]) if "weights" in table else None
    if "a" in table:
        return SolandPrior(shapes, _numbers("a", table["a"]), _numbers("b", table["b"]), weights)
    return SolandPrior.from_reliability(family, shapes, _beliefs(table, data), weights)


def _tables(table: Any, key: str, example: str) -> dict[str, dict[str, Any]]:
    if not isinstance(table, dict) or not table or not all(isinstance(each, dict) for each in table.values()):
        raise DataError(f"{key} must hold a table for each name, such as [{key}.{example}].")
    return table


def _refuse_unknown_names(given: Iterable[str], known: Iterable[Any], what: str) -> None:
    names = list(map(str, known))
    for name in given:
        if name not in names:
            raise DataError(f"{quoted(name)} is not a {what} of the data. Give one of {listed(map(quoted, names))}.")


def _of_stresses(table: dict[str, Any], family: Family, data: Sample | None) -> StressPrior:
    if data is not None and not isinstance(data, Accelerated):
        raise DataError("slopes and at are for lives under stress. Give --stress, or remove them.")
    rest = {key: value for key, value in table.items() if key not in _STRESS_KEYS}
    toml.refuse_quoted_numbers(table)
    slopes = {}
    for name, belief in _tables(table["slopes"], "slopes", "celsius").items() if "slopes" in table else ():
        with toml.inside(f"slopes.{one_line(name, 40)}"):
            slopes[name] = _distribution(belief, "slope")
    at = table.get("at")
    if at is not None and (not isinstance(at, dict) or not at):
        raise DataError("at must be a table with a value for each stress, such as { celsius = 40 }.")
    place = at and {name: number(f"at.{one_line(name, 40)}", value) for name, value in at.items()}
    if data is not None:
        _refuse_unknown_names([*slopes, *(place or ())], data.stresses, "stress")
    if "plotting_positions" in rest:
        raise DataError("plotting_positions are read from records. State beliefs instead.")
    return StressPrior(prior_from(rest, family) if rest else None, slopes=slopes, at=place)


def _of_modes(table: dict[str, Any], family: Family, data: Sample | None) -> dict[Any, Prior]:
    if data is not None and not isinstance(data, Modes):
        raise DataError("modes holds a prior for each failure mode. Give --modes, or state one prior.")
    if len(table) > 1:
        raise DataError("beside modes there can be no other key. Put each under its mode, as in [modes.seal].")
    tables = _tables(table["modes"], "modes", "seal")
    # A key of TOML is text, but a mode that was given in Python may be a number.
    own_names = {} if data is None else {str(name): name for name in data.names}
    if data is not None:
        _refuse_unknown_names(tables, own_names, "mode")
    priors = {}
    for name, each in tables.items():
        with toml.inside(f"modes.{one_line(name, 40)}"):
            priors[own_names.get(name, name)] = prior_from(each, family)
    return priors


def _states_rate(table: Any) -> bool:
    return isinstance(table, dict) and bool(table.keys() & {*_RATE_KEYS, *_LIFE_KEYS})


def is_improper(path: PathLike, data: Sample | None = None) -> bool:
    """Whether a prior file leaves a rate or a slope vague, and so gives no evidence.

    Only the `data` can show a mode or a stress that the file leaves out.
    """
    with toml.inside(Path(path).name):
        table = toml.load(path)
        if "modes" in table:
            modes = _tables(table["modes"], "modes", "seal")
            names = map(str, data.names) if isinstance(data, Modes) else modes
            return not all(_states_rate(modes.get(name)) for name in names)
        slopes = _tables(table["slopes"], "slopes", "celsius") if "slopes" in table else {}
        flat_slope = not slopes.keys() >= set(data.stresses) if isinstance(data, Accelerated) else False
        return flat_slope or not _states_rate(table)


def read_prior(path: PathLike, family: str | Family, data: Sample | None = None) -> Any:
    """Read a prior from a TOML file.

    Parameters
    ----------
    path : path
        The file. docs/priors.md gives its format. Nothing in it is evaluated.
    family : str or Family
        The family for which beliefs about reliability are translated.
    data : Sample, optional
        Needed only by Selim's plotting-position beliefs. With it, the names of modes and stresses are checked.

    Returns
    -------
    Prior
        A `SolandPrior`, `ContinuousPrior`, `QuantilePrior`, `MatchingPrior` or `DefaultPrior`, as the file's keys say.
        With slopes it is a `StressPrior`, and with modes a dict from each mode's name to its prior.

    Raises
    ------
    DataError
        With the file, the key and the way out. An unknown key is refused.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import bayes_records as br
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "prior.toml")
    ...     _ = path.write_text("shapes = [1, 2, 3]\\na = 2\\nb = 100\\n")
    ...     prior = br.read_prior(path, "weibull")
    >>> prior.shapes.tolist()
    [1.0, 2.0, 3.0]
    """
    family = as_family(family)
    with toml.inside(Path(path).name):
        table = toml.load(path)
        if "modes" in table:
            return _of_modes(table, family, data)
        if table.keys() & set(_STRESS_KEYS):
            return _of_stresses(table, family, data)
        return prior_from(table, family, data)
