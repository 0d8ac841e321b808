"""The pages of validate and fit, and how a page looks in a browser."""

import html
import json
import os
import re
import shlex
import shutil
import subprocess

import pandas as pd
import pytest
from yearclass.models import load
from yearclass.papers.folder import write_report
from yearclass.papers.paper import Check
from yearclass.papers.results import CheckedEquation, Exhibit, Reproduction, Score

MARKUP = '<b>cod & "haddock"</b> {{ 7*7 }}'
VALIDATE = ("validate", "beverton-holt", "--set", "stock=2000", "--replicates", 20, "--workers", 1)


def command_of(page):
    return shlex.split(html.unescape(re.findall("<pre>(.*?)</pre>", page, re.DOTALL)[-1]))[1:]


def test_a_verdicts_page_keeps_names_as_text_and_repeats_its_run(run, tmp_path):
    path = tmp_path / "a page.html"
    title = f"title={json.dumps(MARKUP)}"
    status, result, _ = run(*VALIDATE, "--set", title, "--claim", "fish=S", "--report", path, "--json")
    page = path.read_text("utf-8")
    assert (status, result["verdict"]) == (1, "disagrees")
    assert "<b>cod" not in page
    assert html.unescape(re.search("<h1>(.*)</h1>", page)[1]) == MARKUP
    assert page.count('"status fails"') == sum(not check["passed"] for check in result["checks"]) > 0
    assert re.findall('<section id="(.*?)"', page) == ["verdict", "checks", "model", "provenance"]
    assert run(*command_of(page))[1] == result


def test_a_reconstructions_page_names_its_calibrated_constants(run, tmp_path):
    path = tmp_path / "page.html"
    run("validate", "fulford-2006", "--replicates", 2, "--seed", 1, "--workers", 1, "--report", path)
    verdict = path.read_text("utf-8").partition("<figure>")[0]
    calibrated = [each.key for each in load("fulford-2006").constants() if each.origin == "calibrated"]
    assert [key in verdict for key in calibrated] == [True] * len(calibrated) != []


def test_a_fits_page_has_every_group_and_estimate(run, tmp_path):
    stock, lake = [10, 20, 40, 80, 160, 320], "<i>lake</i>"
    recruits = [3 * s / (1 + 0.02 * s) * noise for s, noise in zip(stock, [1.1, 0.9] * 3, strict=True)]
    table = {lake: [MARKUP] * 7 + ["pond"], "stock": [*stock, 0, 5], "recruits": [*recruits, 1, 5]}
    pd.DataFrame(table).to_csv(tmp_path / "data.csv", index=False)
    path = tmp_path / "fit.html"
    options = ("--by", lake, "--model", "beverton-holt", "--no-profile", "--report", path, "--json")
    status, result, _ = run("fit", tmp_path / "data.csv", *options)
    page = path.read_text("utf-8")
    assert status == 0
    assert not re.search("<b>cod|<i>lake", page)
    text = html.unescape(page)
    assert f"<h3>{MARKUP}</h3>" in text
    assert f">{result['groups'][0]['fits'][0]['parameters']['a']:.6g}<" in text
    assert ("Not fitted" in text, "Left out row" in text, "--no-profile" in command_of(page)) == (True, True, True)


@pytest.mark.parametrize(
    "options",
    [
        ("--model", "ricker,beverton-holt", "--spawners-per-recruit", 0.5, "--bootstrap", 40, "--seed", 1),
        ("--formula", "a*S/(1 + b*c*S)", "--no-profile"),
        ("--model", "ricker", "--fix", "a=3", "--ar1", "--forecast", "--no-profile"),
    ],
)
def test_the_page_of_one_series_has_each_curve(options, run, root, tmp_path):
    path = tmp_path / "page.html"
    status, result, _ = run("fit", root / "examples" / "simulated-salmon.csv", *options, "--report", path, "--json")
    assert status == 0
    assert all(f"<h3>{fit['model']}</h3>" in path.read_text("utf-8") for fit in result["fits"])


def test_a_report_never_replaces_a_file_of_the_run(run, tmp_path):
    data, model, table = tmp_path / "data.csv", tmp_path / "model.toml", tmp_path / "checks.csv"
    data.write_text("stock,recruits\n1,2\n")
    model.write_text(run("show", "ricker")[1], encoding="utf-8")
    for arguments, message in [
        (("fit", data, "--report", data), "would overwrite"),
        (("validate", model, "--report", model), "would overwrite"),
        (("validate", model, "--csv", table, "--report", table), "would overwrite"),
        (("validate", model, "--report", tmp_path / "absent" / "page.html"), "there is no folder"),
    ]:
        status, out, err = run(*arguments)
        assert (status, out, message in err) == (2, "", True), err


MEASURE = """<script>addEventListener("load", () => document.title = JSON.stringify({
    images: [...document.images].map(image => image.naturalWidth),
    fractions: [...document.querySelectorAll("mfrac")].map(each => {
        const [above, below] = [...each.children].map(part => part.getBoundingClientRect());
        return above.height > 0 && above.bottom <= below.top;
    }),
    overflow: document.documentElement.scrollWidth - innerWidth,
    hidden: [...document.querySelectorAll("td")].filter(td => td.getBoundingClientRect().right > innerWidth).length,
    requests: performance.getEntriesByType("resource").length,
}))</script>"""


def test_the_page_in_a_browser(tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None:
        pytest.skip("no Chromium is on the PATH")
    from matplotlib.figure import Figure
    from yearclass.figures.page.rendering import image
    from yearclass.papers import powers, rice

    papers = (rice.PAPER, powers.PAPER)
    checks = (Check("residual", 0, 1),)
    equations = tuple(CheckedEquation(paper.name, each, checks) for paper in papers for each in paper.equations)
    drawn = Exhibit("rice-1993", rice.PAPER.figures[0], pd.DataFrame(), {"png": image(Figure(figsize=(7, 2)))})
    (tmp_path / "rice-1993").mkdir()
    words = dict.fromkeys(("item", "published", "ours", "reason", "method"), "several long descriptive words")
    claims = (Score(paper="rice-1993", status="missed", uncertain=True, **words),)
    result = Reproduction(claims=claims, seed=1, quick=True, _papers=papers, _equations=equations, _figures=(drawn,))
    page = write_report(result, tmp_path).page.read_text("utf-8")
    # The page forbids scripts, so the copy that measures itself allows its one. It lies apart from the other files.
    copy = tmp_path / "alone" / "index.html"
    copy.parent.mkdir()
    allowed = page.replace("default-src 'none';", "default-src 'none'; script-src 'unsafe-inline';")
    copy.write_text(allowed.replace("</body>", f"{MEASURE}</body>"), encoding="utf-8")
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking"]
    flags += ["disable-component-update", "disable-sync", f"user-data-dir={tmp_path / 'profile'}"]
    flags += ["window-size=500,900", "dump-dom", *["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)]
    command = [browser, *(f"--{flag}" for flag in flags), copy.as_uri()]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    found = json.loads(re.search("<title>(.*?)</title>", shown)[1])
    assert found["images"] == [1400]
    assert found["fractions"] == [True] * page.count("<mfrac") != []
    assert found["overflow"] <= 0
    assert found["requests"] == found["hidden"] == 0
