"""A program written against a release keeps working, with the same numbers. offer.py says how the record is made."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx
from release import offer

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
RELEASE = Path(__file__).parent / "5cbe417"
#: Sentences come and go.
PROSE = re.compile(r"/(warnings|notes|missing)/\d+$")
#: These stay filled, but their values depend on which priors and families are tried, or on the draws behind LOO.
FREE = re.compile(r"^/sensitivity/|^/comparison/families/.*/(rank|elpd_loo|elpd_loo_se|pareto_k)$")
#: Wrong in the release, by command: pivots on records from a series of fixed length were called exact.
CORRECTED = {
    "fit peaks.csv --scheme upper-records": re.compile(r"^/(exact/region/shape|classical/\w+/interval)/exact$")
}
#: The release found no Gompertz maximum close to shape 0, and so left 3 of these 96 replicates out of the p-value.
REPLICATES_REGAINED = {("upper, gompertz", "goodness"): 3 / 96}


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text())


def assert_takes_the_same_calls(old, new, name):
    """Old parameters keep their names, places and defaults, and any new one is optional."""
    if old is None:
        return
    positional = [each[0] for each in old if each[1].startswith("POSITIONAL")]
    assert [each[0] for each in new if each[1].startswith("POSITIONAL")][: len(positional)] == positional, name
    defaults = {parameter: default for parameter, _, default in new}
    for parameter, _, default in old:
        assert parameter in defaults, (name, parameter)
        assert default in ("required", defaults.pop(parameter)), (name, parameter)
    assert "required" not in defaults.values(), name


def assert_keeps_members(old, new, name):
    assert not old.keys() - new.keys(), name
    for member, signature in old.items():
        assert_takes_the_same_calls(signature, new[member], f"{name}.{member}")


def test_exported_names_keep_their_signatures_and_members():
    now = offer.exported()
    for name, old in recorded("names").items():
        assert_takes_the_same_calls(old["signature"], now[name]["signature"], name)
        assert_keeps_members(old["members"], now[name]["members"], name)


def test_results_keep_their_attributes():
    now = offer.results()
    for name, old in recorded("results").items():
        assert_keeps_members(old, now[name], name)


def test_commands_keep_their_flags():
    now = offer.flags()
    for command, old in recorded("flags").items():
        assert set(old) <= set(now[command]), command


@pytest.mark.parametrize("command", recorded("commands"))
def test_json_keys_stay_filled_with_the_same_numbers(command):
    now = offer.without_words(offer.command_output(command))
    for key, old in recorded("commands")[command].items():
        if PROSE.search(key):
            continue
        assert key in now
        # The main job may use a better interval. The one that it replaced must still be there, under its own name.
        if now.get(f"{key.rpartition('/')[0]}/method") == "calibrated":
            if key.endswith("/method"):  # only under "interval" is the method's name recorded
                assert old == "profile", key
                continue
            key = key.replace("/interval/", "/profile/")
        if isinstance(old, str):
            assert now[key] == old, key
        elif any(command.startswith(start) and keys.search(key) for start, keys in CORRECTED.items()):
            assert now[key] is False, key
        elif not FREE.search(key):
            assert now[key] == approx(old, rel=1e-6, abs=1e-12), key


@pytest.mark.parametrize("group", recorded("numbers"))
def test_calls_give_the_same_numbers(group):
    old = recorded("numbers")[group]
    calls = dict(offer.GROUPS[group]())
    for name, expected in old.items():
        now = offer.numbers(calls[name]())
        if share := REPLICATES_REGAINED.get((group, name)):
            assert now.pop() == approx(expected.pop(), abs=share), name
        assert now == approx(expected, rel=1e-6, abs=1e-12, nan_ok=True), name
