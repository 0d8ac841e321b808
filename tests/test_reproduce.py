"""The machinery of reproduce, on small papers made up here."""

import math
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from yearclass.models import InputError
from yearclass.papers import api, reproduce
from yearclass.papers.criteria import Between, Estimate, Finding, Near, Ordered, Shape
from yearclass.papers.formulas import residual, symbolic, typeset
from yearclass.papers.jobs import Effort, Job
from yearclass.papers.paper import Check, Claim, Constant, Equation, Erratum, Figure, Paper, Table


def given_back(_, value):
    return value


def broken(_):
    raise ZeroDivisionError("no fish")


def unpicklable(_):
    return lambda: 1


def line(canvas, numbers):
    canvas.subplots().plot(numbers.x)


def torn(canvas, numbers):
    raise KeyError("y")


ONE = Job(given_back, 1.0)


def claim(what, published, needs=ONE, ours=float, **others):
    return Claim(place="Table 1", what=what, published=published, method="m", needs=needs, ours=ours, **others)


def figure(place, needs=ONE, draw=line):
    return Figure(place=place, caption="c", needs=needs, numbers=lambda x: pd.DataFrame({"x": [x, 2]}), draw=draw)


@pytest.fixture
def offer(monkeypatch):
    """Puts made-up papers, the first called one-2000, in place of the real ones."""

    def papers(*contents):
        names = [f"{word}-2000" for word in ("one", "two")[: len(contents)]]
        for name, parts in zip(names, contents, strict=True):
            paper = Paper(name=name, title=name, citation="c", summary="s", **parts)
            monkeypatch.setitem(sys.modules, f"yearclass.papers.{name[:3]}", SimpleNamespace(PAPER=paper))
        monkeypatch.setattr(api, "PAPERS", names)

    return papers


@pytest.mark.parametrize(
    ("published", "meets", "misses"),
    [
        (Near(0.3, within=0.1, why=""), 0.4, 0.401),
        (Near(-10, share=0.2, why=""), -8.1, -12.1),
        (Near(-10, factor=2, why=""), -19, -4.9),
        (Near(5, why=""), 5, 5.001),
        (Near(5, within=0.5, why=""), Estimate(7.4, paper_error=1), Estimate(7.5, paper_error=1)),
        (Near(5, within=0.5, why=""), Estimate(5.4, error=9), Estimate(5.6, error=9)),
        (Between(low=1, why=""), 1e9, 0.99),
        (Between(low=1, high=2, why=""), 2, 2.01),
        (Ordered("rises"), {"a": 1, "b": 2, "c": 3}, {"a": 1, "b": 2, "c": 2}),
        (Ordered("falls", falling=True), {"a": 2, "b": 1}, {"a": 1, "b": 2}),
        (Shape("a dome", rule=""), Finding(True, "yes"), Finding(False, "no")),
    ],
)
def test_criteria(published, meets, misses):
    assert published.compare(meets).holds
    assert not published.compare(misses).holds


@given(*[st.floats(0, 100)] * 4)
def test_our_own_noise_never_changes_an_outcome(published, within, ours, error):
    near = Near(published, within=within, why="")
    assert near.compare(Estimate(ours, error=error)).holds == near.compare(ours).holds


def test_each_status_is_computed(offer):
    near, far = Near(1, why=""), Near(2, why="")

    def erratum(what, printed, corrected):
        checks = (Check("gap", printed, 0.1), Check("gap", corrected, 0.1))
        words = dict.fromkeys(("place", "printed", "corrected", "method", "why"), "x")
        return Erratum(what=what, needs=[], evidence=lambda _: checks, **words)

    claims = [
        claim("reproduced", near, if_missed="hidden"),
        claim("missed", far, if_missed="shown"),
        claim("calibrated", near, basis="calibrated"),
        claim("calibrated, yet missed", far, basis="calibrated"),
        claim("not a number, so failed", far, ours=lambda _: math.nan),
        claim("noisy, but reproduced", Near(1, within=0.1, why=""), ours=lambda x: Estimate(x, error=0.1)),
    ]
    errata = [erratum("an erratum", -1, 0), erratum("right as printed: missed", 0, 0), erratum("no cure: missed", 1, 1)]
    offer({"claims": claims, "errata": [*errata, erratum("no evidence, so failed", math.nan, 0)]})
    scores = reproduce().claims
    assert [score.status for score in scores] == [score.item.split()[-1] for score in scores]
    assert [score.note for score in scores[:2]] == ["", "shown"]
    assert [score.uncertain for score in scores] == [index == 5 for index in range(10)]


@pytest.mark.parametrize(
    ("published", "ours", "close"),
    [
        (Near(5, within=1, why=""), Estimate(5.8, error=0.1), True),
        (Near(5, within=1, why=""), Estimate(6.2, error=0.1), True),
        (Near(5, within=1, why=""), Estimate(6.4, error=0.1), False),
        (Between(low=1, why=""), 1, False),
        (Ordered("rises"), {"a": 1, "b": Estimate(2, error=1), "c": 9}, True),
        (Ordered("rises"), {"a": 1, "b": Estimate(2, error=1), "c": -9}, False),
        (Shape("a dome", rule=""), Finding(True, "barely", close=True), True),
    ],
)
def test_an_outcome_is_close_if_our_noise_could_turn_it(published, ours, close):
    assert published.compare(ours).close == close


def test_the_papers_noise_is_weighed_against_a_miss_but_does_not_excuse_it():
    over_half = Between(low=50, why="")
    noisy, exact = (over_half.compare(Estimate(44, paper_error=error)) for error in (4, 2))
    assert (noisy.holds, "could account" in noisy.note, "too small" in exact.note) == (False, True, True)


def test_a_quick_run_says_so_and_names_what_its_noise_may_have_turned(offer, run, tmp_path):
    noisy = claim("alive", Near(1.1, within=0.2, why=""), ours=lambda x: Estimate(x, error=0.1), unit="%")
    offer({"claims": [noisy, claim("certain one", Near(1, why=""))]})
    _, out, _ = run("reproduce", "--quick", "--out", tmp_path)
    scoreboard = (tmp_path / "index.html").read_text("utf-8").partition('<section id="one-2000">')[0]
    for text in (out, scoreboard):
        assert ("rougher" in text, "Table 1: alive" in text, "certain one" in text) == (True, True, False)
    assert "within 0.2 percentage points" in scoreboard
    assert pd.read_csv(tmp_path / "claims.csv").uncertain.tolist() == [True, False]


def test_a_job_runs_once_and_no_reader_can_spoil_it(offer):
    calls = []

    def counted(effort, name):
        calls.append(name)
        return [1, 2]

    two = Near(2, why="")
    nested = {"pair": [Job(counted, "a"), Job(counted, "b")]}
    claims = [claim("a", two, Job(counted, "a"), list.pop), claim("b", two, nested, lambda got: got["pair"][0][-1])]
    offer({"claims": claims, "figures": [figure("Figure 1", Job(counted, "only drawn"))]})
    assert [score.status for score in reproduce(workers=1).claims] == ["reproduced"] * 2
    assert calls == ["a", "b"]


def test_seeds_do_not_depend_on_the_workers_or_on_other_papers(offer):
    def seeded(*labels):
        jobs = {label: Job(Effort.branch, label) for label in labels}
        return {"claims": [claim(label, Near(0, why=""), job, lambda got: got.seed) for label, job in jobs.items()]}

    def seeds(*paper, **options):
        return [score.ours for score in reproduce(*paper, **options).claims]

    offer(seeded("a", "b"), seeded("c"))
    expected = seeds(seed=1, workers=1)
    assert len({*expected, *seeds(seed=2)}) == 6
    assert seeds("two-2000", seed=1, workers=2) == expected[2:]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as elsewhere:
        assert seeds(seed=1, executor=elsewhere) == expected
    drawn = reproduce()
    assert seeds(seed=drawn.seed) == [score.ours for score in drawn.claims]


def test_failures_cost_only_themselves_and_other_files_are_left_alone(offer, run, tmp_path):
    one = Near(1, why="")
    offer(
        {
            "constants": [Constant("tau", 10.7, "calibrated", "Fitted to <totals>.")],
            "claims": [claim("a", one, Job(broken)), claim("b", one, Job(unpicklable)), claim("c", one)],
            "tables": [Table(place="Table 1", caption="c", needs=ONE, numbers=lambda x: x.missing)],
            "figures": [figure("Figure 1", Job(broken)), figure("Figure 2", draw=torn), *map(figure, ("3", "4"))],
            "equations": [Equation(place="Eq. 1", lines=["x=1"], needs=ONE, checks=lambda x: [Check("gap", x, 0.5)])],
        }
    )
    (tmp_path / "one-2000" / "4.png").mkdir(parents=True)
    mine = [tmp_path / "notes.txt", tmp_path / "one-2000" / "figure-9.png"]
    for path in mine:
        path.write_text("mine")
    status, result, err = run("reproduce", "--out", tmp_path, "--workers", 1, "--json")
    assert status == 1
    assert [each["status"] for each in result["claims"]] == ["failed", "failed", "reproduced"]
    assert [bool(each["problem"]) for each in result["figures"]] == [True, True, False, True]
    assert len(result["failures"]) == err.count("yearclass: failed:") == 7
    assert [path.read_text() for path in mine] == ["mine", "mine"]
    assert (tmp_path / "one-2000" / "3.csv").read_text().split() == ["x", "1.0", "2.0"]
    page = (tmp_path / "index.html").read_text("utf-8")
    assert page.count("<img") == 1
    assert "Fitted to &lt;totals&gt;." in page
    assert page.index("ZeroDivisionError: no fish") < page.index('<section id="one-2000">')
    assert f"--seed {result['seed']}" in page


def test_a_quick_run_adds_no_pdf_and_leaves_none_stale(offer, tmp_path):
    def pdf_after(value, quick):
        offer({"figures": [figure("Figure 1", Job(given_back, value))]})
        reproduce(out=tmp_path, quick=quick, workers=1)
        return [path.read_bytes() for path in tmp_path.rglob("*.pdf")]

    assert pdf_after(1, quick=True) == []
    (full,), (replaced,) = pdf_after(1, quick=False), pdf_after(5, quick=True)
    assert full.startswith(b"%PDF")
    assert replaced != full


def test_a_miss_is_printed_and_is_no_error(offer, run):
    offer({"claims": [claim("survivors", Near(70.3, within=4, why=""), unit="fish")]})
    status, out, _ = run("reproduce", "--seed", 5)
    assert status == 0
    assert "one-2000, Table 1: survivors. Published: 70.3 fish. Ours: 1 fish." in out


def test_bad_input_is_refused_before_the_work(offer, run, tmp_path):
    calls = []
    offer({"claims": [claim("a", Near(1, why=""), Job(lambda _: calls.append(1)))]})
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "index.html").mkdir(parents=True)
    for arguments, message in [
        (["one-2001"], "Did you mean 'one-2000'?"),
        (["--out", tmp_path / "file"], "a file has that name"),
        (["--out", tmp_path / "file" / "inside"], "cannot make the folder"),
        (["--out", tmp_path / "taken"], "is a folder"),
        (["--seed", -1], "seed must be at least 0"),
        (["--workers", 0], "workers must be at least 1"),
    ]:
        status, _, err = run("reproduce", *arguments)
        assert (status, message in err) == (2, True), err
    for options in ({"quick": "no"}, {"out": 3}, {"out": ""}):
        with pytest.raises(InputError, match="must be"):
            reproduce(**options)
    assert not calls


def test_two_figures_cannot_share_a_file():
    with pytest.raises(ValueError, match="figure-1"):
        Paper(name="a", title="", citation="", summary="", figures=[figure("Figure 1"), figure("Figure 1.")])


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("a - (b - c)", r"a - \left(b - c\right)"),
        ("-(a + b)*mu", r"-\left(a + b\right)\,\mu"),
        ("a*(-b)", r"a\,\left(-b\right)"),
        ("(a/b)^(c/(d*f))", r"\left(\frac{a}{b}\right)^{c/\left(d\,f\right)}"),
        ("x^(a/b*c)", r"x^{\left(a/b\right)\,c}"),
        ("(a^b)^c", r"\left(a^{b}\right)^{c}"),
        ("exp(-t)*log(kbar)*pi*3.1415901", r"e^{-t}\,\ln\left(\bar{k}\right)\,\pi \cdot 3.1415901"),
    ],
)
def test_typesetting_keeps_the_meaning(text, latex):
    assert typeset(text) == latex


def test_a_residual_is_that_of_the_worst_point():
    assert residual([symbolic("x^2"), symbolic("-2*x")], [{"x": 2}, {"x": 6}]) == pytest.approx(24 / 48)
