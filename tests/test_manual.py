"""The notebooks, and the examples in the README and the docs, run as written."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import bayes_records as br

pytestmark = pytest.mark.manual
ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run(page, tmp_path):
    """Python blocks run in order as one script. Commands run if they need none of the reader's own files."""
    (tmp_path / "plans").symlink_to(ROOT / "plans")
    (script := tmp_path / "examples.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    commands = [[sys.executable, str(script)]]
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("bayes-records") and re.search("--example|plans/| examples", line):
            commands.append([sys.executable, "-m", "bayes_records", *shlex.split(line, comments=True)[1:]])
    for command in commands:
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    for text in blocks(page, "toml"):
        (path := tmp_path / "example.toml").write_text(text)
        if "family =" in text:
            assert len(br.study(**br.read_plan(path) | {"replications": 20}).table)
        elif re.search(r"^\[(slopes|modes)\.", text, re.MULTILINE):
            assert br.read_prior(path, "weibull")
        else:
            assert br.read_prior(path, "chen", br.example("rainfall-century"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_resolve(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_has_its_outputs_and_runs_on_the_public_api(path, tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in code) and any(cell.outputs for cell in code)
    assert not re.search(r"\._[a-z]|from (bayes_records|classical)\.", "\n".join(cell.source for cell in code))
    nbclient.execute(notebook, cwd=tmp_path, timeout=900)
