"""What the main job estimates for each kind of data."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.classical_part import known_by_mu_and_sigma
from bayes_records.analysis.request import Request
from classical.model.errors import DataError
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.quantities import NAMED, Given, Hazard, Quantity, Ratio, Reliability, Share, Slope, Without
from classical.model.quantities.compound import place_in_words
from classical.model.samples import Accelerated, Groups, Modes, Several, cells_of, usual_quantities
from classical.model.samples.accelerated import terms_at
from classical.model.samples.base import counted
from classical.model.samples.stresses import Arrhenius
from classical.several.competing import TOO_FEW
from classical.several.fit import JointFit

#: A share, or a life without a mode, costs a pass over every mode. So only this many modes get them.
_LEADING_MODES = 8
#: With more levels, only the mildest and the harshest get an acceleration factor.
_FEW_LEVELS = 5
#: A mode with fewer failures than this has a shape that can be neither trusted nor tested.
_ENOUGH_FOR_A_MODE = 3


class Questions(NamedTuple):
    quantities: list[Quantity]
    #: The shared parameters, and last the key life or ratio.
    leading: list[Quantity]
    #: Those that should have a calibrated interval, the neediest first.
    to_calibrate: list[Quantity]
    notes: list[str]
    reference: Hashable | None = None
    use: Mapping[str, float] | None = None


def spread_of(family: Family) -> Quantity:
    """The parameter by which a family's users know its spread."""
    return NAMED["sigma" if known_by_mu_and_sigma(family) else "shape"]


def _usual(data: Several, family: Family) -> list[Quantity]:
    return usual_quantities(cells_of(data)[0], family)


def _with_asked(usual: Iterable[Quantity], request: Request) -> list[Quantity]:
    return list(dict.fromkeys([*usual, *request.quantities]))


def _asked_first(request: Request, places: Iterable[Any], then: Iterable[Quantity]) -> list[Quantity]:
    """A hazard comes with each reliability that is asked for, wanted or not, so hazards wait."""
    asked = [Given(each, place) for place in places for each in request.quantities]
    hazards = [each for each in asked if isinstance(each.quantity, Hazard)]
    return [*(each for each in asked if not isinstance(each.quantity, Hazard)), *then, *hazards]


def of_each_group(data: Groups, family: Family, request: Request) -> list[Quantity]:
    """The first is the one by which the groups are compared."""
    return _with_asked([each for each in _usual(data, family) if each != NAMED["mean_life"]], request)


def _of_groups(data: Groups, family: Family, fit: JointFit | None, request: Request) -> Questions:
    own, spread = of_each_group(data, family, request), spread_of(family)
    with_a_rate = (name for name in data.names if fit and attempt(partial(fit.given, name)))
    reference = next(with_a_rate, max(data.names, key=lambda name: data.groups[name].events))
    notes: list[str] = []
    ratios: list[Quantity] = [Ratio(own[0], name, reference) for name in data.names if name != reference]
    if not own[0].positive(family):
        ratios = []
        notes.append(Note("left-out", f"The {family.name} family allows negative values, so there are no ratios."))
    lives = [Given(each, name) for name in data.names for each in own]
    leading = [spread, (ratios or lives)[0]]
    return Questions(
        [spread, *lives, *ratios], leading, [*leading, *_asked_first(request, data.names, ratios)], notes, reference
    )


def _of_modes(data: Modes, family: Family, request: Request) -> Questions:
    usual, spread = _usual(data, family), spread_of(family)
    failures = {name: sample.events for name, sample in data.samples.items()}
    names = sorted(data.names, key=lambda name: -failures[name])
    ages = [each.t for each in request.quantities if isinstance(each, Reliability) and each.t > 0]
    quantities = _with_asked(usual, request)
    for rank, name in enumerate(names):
        quantities += [Given(spread, name), Given(usual[0], name)]
        if len(names) > 1 and rank < _LEADING_MODES:
            quantities += [Share(name, age) for age in ages or [float(data.values.max())]]
            quantities += [Without(each, name) for each in (usual[0], usual[-1])]
    notes: list[str] = []
    if len(names) > _LEADING_MODES:
        text = f"Only the {_LEADING_MODES} commonest modes have a share and a life without them. For the rest, ask a "
        notes.append(Note("left-out", f"{text}posterior for Share and Without."))
    if few := [name for name in names if failures[name] < _ENOUGH_FOR_A_MODE]:
        listed = ", ".join(f"{str(name)!r} has {counted(failures[name], 'failure')}" for name in few)
        text = f"Mode {listed}: too few to fix a shape, and the system's answer shares that doubt. {TOO_FEW}"
        notes.append(Note("too-few-events", text))
    own: list[Quantity] = [Given(each, name) for each in (spread, usual[0]) for name in names]
    return Questions(quantities, [own[0], usual[0]], own, notes)


def _stated_use(data: Accelerated, use: Any) -> dict[str, float]:
    """In the order of the stresses. A name may differ from its stress's in case, as a column's may."""
    if isinstance(use, Mapping):
        known = {name.casefold(): name for name in data.stresses}
        named = {key if key in data.stresses else known.get(str(key).casefold(), key): x for key, x in use.items()}
        if len(named) < len(use):
            raise DataError("The use stress names one stress twice. Give one value for each.")
        use = named
    terms_at(data, use)  # it refuses a stress that is unknown, missing or impossible
    return {name: float(use[name] if isinstance(use, Mapping) else use) for name in data.stresses}


def _mildest_first(data: Accelerated, fit: JointFit | None) -> list[dict[str, float]]:
    """By their fitted lives. With no fit, a lower stress is taken to be milder."""
    if fit is None:
        return list(data.levels)
    return sorted(data.levels, key=lambda level: -fit.estimate(Given("mu", level)))


def _on_reversed_laws(data: Accelerated, fit: JointFit | None) -> list[str]:
    """Heat nearly always shortens life. Other stresses may act either way."""
    heats = [name for name, stress in data.stresses.items() if isinstance(stress, Arrhenius)]
    text = (
        "The fitted activation energy for {} is negative: life grows with the temperature. Few ways of failing do "
        "that. Check the column, and whether the levels differ in something else."
    )
    return [Note("reversed-law", text.format(name)) for name in heats if fit and fit.estimate(Slope(name)) < 0]


def _of_stresses(data: Accelerated, family: Family, fit: JointFit | None, request: Request) -> Questions:
    levels, usual, spread = _mildest_first(data, fit), _usual(data, family), spread_of(family)
    use = levels[0] if request.use is None else _stated_use(data, request.use)
    notes = _on_reversed_laws(data, fit)
    if request.use is None:
        flags = " ".join(f"--use {name}=VALUE" for name in data.stresses)
        text = (
            f"No use stress was named, so the lives are those at the mildest level tested, {place_in_words(use)}. "
            f"Name the stress in use with {flags}."
        )
        notes.append(Note("no-use-stress", text))
    others = [level for level in levels if level != use]
    compared = others if len(levels) <= _FEW_LEVELS else [others[0], others[-1]]
    slopes = [Slope(name) for name in data.stresses]
    lives = [Given(each, use) for each in _with_asked(usual, request)]
    factors = [Ratio(usual[0], use, level) for level in compared]
    return Questions(
        [spread, *slopes, *lives, *factors],
        [spread, *slopes, lives[0]],
        [lives[0], *_asked_first(request, [use], [spread])],
        notes,
        use=use,
    )


def _require_distinct(quantities: Iterable[Quantity]) -> None:
    """Results are filed by label, and a group named "a / b" would take that of a ratio."""
    kinds: dict[str, type] = {}
    for quantity in quantities:
        if kinds.setdefault(quantity.label, type(quantity)) is not type(quantity):
            raise DataError(f"With these names, {quantity.label!r:.80} would mean two things. Rename a group or mode.")


def questions_for(data: Several, family: Family, fit: JointFit | None, request: Request) -> Questions:
    if isinstance(data, Accelerated):
        found = _of_stresses(data, family, fit, request)
    elif isinstance(data, Modes):
        found = _of_modes(data, family, request)
    else:
        assert isinstance(data, Groups)
        found = _of_groups(data, family, fit, request)
    for quantity in found.quantities:
        attempt(partial(quantity.check, family))  # a negative time is refused now, not after minutes of work
    _require_distinct(found.quantities)
    return found
