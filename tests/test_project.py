"""The package's layout, the examples and the manual."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import yearclass
from matplotlib import pyplot
from yearclass.models import load
from yearclass.validation import validate

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_package_is_listed_for_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    tops = [path.parent for path in ROOT.glob("*/__init__.py")]
    found = [".".join(path.parent.relative_to(ROOT).parts) for top in tops for path in top.rglob("__init__.py")]
    assert sorted(listed) == sorted([yearclass.__name__, *(f"yearclass.{name}" for name in found)])


def test_the_citation_names_this_release():
    assert f"\nversion: {yearclass.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "method"),
    [("von-bertalanffy", "closed-form"), ("dome-predation", "characteristics"), ("spring-hatching", "characteristics")],
)
def test_examples_agree(name, method):
    report = validate(load(ROOT / "examples" / f"{name}.toml"), seed=1, tolerance=0.05, budget=10**6)
    assert (report.verdict, report.solution.method) == ("agrees", method)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_snippets_run_and_its_links_lead_somewhere(page, run, tmp_path, monkeypatch):
    text = page.read_text("utf-8")
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / (name or page.name)
        assert target.exists()
        assert not anchor or anchor in anchors(target)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    scope = {}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, scope)
        elif language == "toml":
            load(tomllib.loads(code))
        for line in code.replace("\\\n", "").splitlines():
            if language == "sh" and line.startswith("yearclass "):
                status, _, err = run(*shlex.split(line, comments=True)[1:])
                assert status == ("# disagrees" in line), err
    pyplot.close("all")
