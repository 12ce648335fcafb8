"""Rules of the code base that no linter checks: private names, codes, and the public docstrings."""

import ast
import doctest
import importlib
import inspect
import re
from collections import defaultdict
from pathlib import Path

import pytest

import bayes_records as br
import classical
from bayes_records.cli import main

ROOT = Path(__file__).parents[1]
SOURCES = {
    path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8"))
    for package in ("bayes_records", "classical")
    for path in sorted((ROOT / package).rglob("*.py"))
}
EXPORTED = {f"{m.__name__}.{name}": getattr(m, name) for m in (br, classical, br.plots) for name in m.__all__}
FUNCTIONS = {name: thing for name, thing in EXPORTED.items() if inspect.isfunction(thing)} | {"cli.main": main}
CLASSES = {name: thing for name, thing in EXPORTED.items() if inspect.isclass(thing)}


#: SciPy has no public way to get a CensoredData's values back.
SCIPYS = {("bayes_records/files/tables/frames.py", name) for name in ("_uncensored", "_left", "_right", "_interval")}


def is_private(name):
    named_tuples = ("_replace", "_asdict", "_fields", "_make", "_exit")  # public, whatever they look like
    return name.startswith("_") and not name.startswith("__") and name not in named_tuples


def defined_names(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.id if isinstance(node, ast.Name) else node.attr


def test_no_package_uses_anothers_private_names():
    owners = defaultdict(set)
    for path, tree in SOURCES.items():
        for name in defined_names(tree):
            owners[name].add(path.parent)
    found = []
    for path, tree in SOURCES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                elsewhere = Path(*node.module.split(".")).parent != path.parent
                found += [(path.as_posix(), each.name) for each in node.names if is_private(each.name) and elsewhere]
            elif isinstance(node, ast.Attribute) and is_private(node.attr) and owners[node.attr]:
                on_itself = ast.unparse(node.value) in ("self", "cls", "super()")
                found += [] if on_itself or path.parent in owners[node.attr] else [(path.as_posix(), node.attr)]
    assert not set(found) - SCIPYS


def calls_of(name):
    for path, tree in SOURCES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == name:
                yield f"{path}:{node.lineno}", node


def test_every_missing_estimate_has_its_own_code():
    assert not [place for place, call in calls_of("NoEstimate") if "code" not in {each.arg for each in call.keywords}]


def test_the_manual_lists_the_codes_in_use_and_no_others():
    given = [call.args[0] for _, call in calls_of("Note")]
    for tree in SOURCES.values():
        given += [node.value for node in ast.walk(tree) if isinstance(node, ast.keyword) and node.arg == "code"]
    used = {each.value for each in given if isinstance(each, ast.Constant)}
    used |= {kind.code for kind in (br.DataError, br.TooLarge, br.NoEstimate, br.NotComputed)}
    pages = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    tables = re.findall(r"^\| code \|.*\n(?:\|.*\n)+", pages, re.MULTILINE)
    first_cells = [line.split("|")[1] for table in tables for line in table.strip().splitlines()]
    assert set(re.findall(r"`([a-z-]+)`", " ".join(first_cells))) == used


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_gives_its_parameters_its_result_and_an_example(name):
    text = inspect.getdoc(FUNCTIONS[name])
    assert all(f"\n{heading}\n---" in text for heading in ("Parameters", "Returns", "Examples")) and ">>> " in text
    listed = set(re.findall(r"\w+", " ".join(re.findall(r"^([\w, *]+) : ", text, re.MULTILINE))))
    assert set(inspect.signature(FUNCTIONS[name]).parameters) <= listed


def test_every_public_method_has_a_docstring():
    bare = [
        f"{name}.{member}"
        for name, kind in CLASSES.items()
        for member, value in inspect.getmembers(kind)
        if not member.startswith("_")
        and (inspect.isfunction(value) or inspect.ismethod(value) or isinstance(value, property))
        and not inspect.getdoc(value)
    ]
    assert not bare


def modules_with_examples():
    for path in SOURCES:
        if ">>> " in (ROOT / path).read_text(encoding="utf-8"):
            name = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
            samples = re.search(r">>> .*br\.mcmc\(", (ROOT / path).read_text(encoding="utf-8"))
            # Sampling is slow, so those examples run with the manual's.
            yield pytest.param(name, marks=[pytest.mark.manual, pytest.mark.xdist_group("pymc")] if samples else [])


@pytest.mark.parametrize("module", list(modules_with_examples()))
def test_the_examples_in_docstrings_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(module), optionflags=doctest.ELLIPSIS)
    assert attempted and not failed
