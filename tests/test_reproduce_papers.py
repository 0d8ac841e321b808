"""A quick run of Rice and of Powers, against values found apart from the package."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from yearclass.papers import powers, reproduce, rice
from yearclass.papers.latex import latex_document
from yearclass.papers.paper import Check
from yearclass.papers.powers.claims import better_law
from yearclass.papers.powers.runs import Sizes, scientific
from yearclass.papers.results import CheckedEquation

FIGURES = {
    "rice-1993": [f"figure-{number}" for number in range(1, 7)],
    "powers-2004": [*(f"figure-{number}" for number in range(1, 9)), "appendix-figure-1"],
}


def reproduced(paper, folder, errata):
    """Runs a paper, and checks what holds for any. Returns its claims by item."""
    result = reproduce(paper, out=folder, seed=1, quick=True, workers=1)
    assert result.failures == []
    claims = result.to_dict()["claims"]
    assert all(claim["reason"] and claim["method"] and claim["tolerance"] for claim in claims)
    shown = [[check["outcome"] for check in claim["evidence"]] for claim in claims if claim["status"] == "erratum"]
    assert shown == [["fails", "passes"]] * errata
    for stem in FIGURES[paper]:
        assert (folder / paper / f"{stem}.png").read_bytes().startswith(b"\x89PNG")
        numbers = pd.read_csv(folder / paper / f"{stem}.csv")
        if {"solution", "standard_error"} <= set(numbers):
            gaps = ((numbers.solution - numbers.simulation) / numbers.standard_error)[numbers.standard_error > 1e-9]
            assert gaps.abs().median() < 2.5, stem
    page, latex = result.page.read_text("utf-8"), (folder / "equations.tex").read_text("utf-8")
    assert re.findall('<section id="(.*?)"', page) == ["scoreboard", paper, "provenance"]
    assert page.count('src="data:image/png') == page.count("src=") == len(FIGURES[paper])
    assert all((folder / link).exists() for link in re.findall('href="([^#].*?)"', page))
    assert not re.search(r"<m[ion]>\\", page), "a LaTeX command was not converted"
    assert latex.isascii()
    assert latex.count("{") == latex.count("}")
    return {claim["item"]: claim for claim in claims}


def find(claims, *words):
    (claim,) = (claim for item, claim in claims.items() if all(word in item for word in words))
    return claim


def test_rice(tmp_path):
    claims = reproduced("rice-1993", tmp_path, errata=7)
    for words, published, ours, status in [
        (("Table 1: alive", "0.4 and SD 0.08"), 3.323, 3.272884, "reproduced"),
        (("Table 1: alive", "0.2 and SD 0.04"), 0.362, 0.402428, "missed"),
        (("day 10, growing 0.6",), 31, 31.33, "reproduced"),
        (("day 30, growing 0.2",), 14, 14.24, "reproduced"),
        (("gain", "θ = 0.7"), 0.2, 0.2006, "reproduced"),
        (("Figure 2", "0.2 and SD 0.16"), 80, 78.2, "reproduced"),
        (("quarter", "0.6 and SD 0.16"), "almost 50%", 44.0, "missed"),
        (("Discussion: survivors' mean", "SD 0.16"), 0.37, 0.408, "missed"),
        (("day 15", "SD 0.16"), 11.5, 11.93, "reproduced"),
        (("alive", "wandering"), 3.9, 3.93, "reproduced"),
    ]:
        claim = find(claims, *words)
        assert (claim["published"], claim["ours"], claim["status"]) == (published, pytest.approx(ours, 2e-3), status)
    chi_squares = [check["value"] for check in find(claims, "order of a day")["evidence"]]
    assert chi_squares == pytest.approx([1850, 21], rel=0.025)
    assert not any(claim["uncertain"] for claim in claims.values()), "no status of Rice's rests on a simulation"
    table = pd.read_csv(tmp_path / "rice-1993" / "table-1.csv").iloc[4]
    assert [table.dying_first, table.continuous_clock] == pytest.approx([2.769544, 3.492300], abs=1e-6)
    for name in ("figure-1", "figure-3"):
        bins = pd.read_csv(tmp_path / "rice-1993" / f"{name}.csv").groupby(["mean_growth", "growth_sd", "fish"])
        assert bins[["solution", "simulation"]].sum().to_numpy() == pytest.approx(100, abs=1e-4)


def test_powers(tmp_path):
    claims = reproduced("powers-2004", tmp_path, errata=8)
    assert [claim["ours"] for item, claim in claims.items() if item.startswith("Table 2")] == [22, 348, 596, 1882]
    assert {claim["status"] for item, claim in claims.items() if item.startswith("Figure 8")} == {"reproduced"}
    assert "α = 10⁻⁶: 0.4224" in find(claims, "α doubles")["ours"]
    printed, corrected = find(claims, "Eq. 8")["evidence"]
    assert ("2666.7" in printed["what"], "1333.3" in corrected["what"]) == (True, True)
    ends = pd.read_csv(tmp_path / "powers-2004" / "figure-7.csv").groupby("quantity").solution.last()
    assert [ends.fish, ends.schools] == pytest.approx([74396.5, 55499.3], abs=0.1)


def test_the_laws_of_school_sizes_are_told_apart_unless_schools_are_few():
    def findings(counts, replicates=np.inf):
        sizes = Sizes(np.ones(1), np.arange(1, len(counts) + 2), np.array([counts]), np.ones(1), replicates)
        return [better_law(law, sizes) for law in ("a power law", "an exponential")]

    k = np.arange(1, 30)
    assert [(each.holds, each.close) for each in findings(1e5 * k**-2.5, 10)] == [(True, False), (False, False)]
    assert [each.holds for each in findings(1e5 * 0.6**k)] == [False, True]
    assert findings([40, 22, 16, 11], replicates=1)[0].close


def test_numbers_are_written_as_in_print():
    assert list(map(scientific, (0.05, 100, 1e-6, 1.5e-6, 2e6))) == ["0.05", "100", "10⁻⁶", "1.5 × 10⁻⁶", "2 × 10⁶"]


def test_the_latex_compiles_and_fits_its_page(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on the PATH")
    papers, checks = (rice.PAPER, powers.PAPER), (Check("gap in k̄ and γ, in % of m_1", 0, 1),)
    equations = [CheckedEquation(paper.name, each, checks) for paper in papers for each in paper.equations]
    (tmp_path / "equations.tex").write_text(latex_document(papers, equations), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "equations.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, check=False)
    assert (done.returncode, "Overfull" in done.stdout) == (0, False), done.stdout
