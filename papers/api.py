"""The entry point."""

import os
import secrets
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

from ..models import InputError, checks
from ..models.errors import quoted
from ..models.workers import Progress, worker_count
from .folder import image_formats, prepare, write_report
from .jobs import Effort, Needs, run_jobs
from .paper import Claim, Equation, Erratum, Figure, Paper, Table
from .results import Reproduction
from .scoring import check_equation, score_claim, score_erratum

PAPERS = ("rice-1993", "powers-2004", "letcher-1996", "deangelis-1993", "fulford-2006")


def reproduce(
    paper: str | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    seed: int | None = None,
    quick: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Reproduction:
    """Compute a paper's numbers, equations, tables and figures afresh, and score its claims.

    What cannot be computed is listed in the result's ``failures``, and the rest is kept.

    Parameters
    ----------
    paper
        A preset's name, such as ``"rice-1993"``. By default, every paper.
    out
        The folder for the page, figures, tables and LaTeX. Without it, only claims and equations are computed.
    quick
        Use smaller simulations and coarser grids, and add no PDF files. Tolerances stay the same, so more claims
        are ``uncertain``.
    seed, workers, executor, progress
        As for `simulate`. One seed gives a paper the same numbers alone as among the others.
    """
    seed = secrets.randbits(32) if seed is None else checks.whole("seed", seed, low=0)
    if not isinstance(quick, bool):
        raise InputError(f"quick must be True or False, not {quoted(quick)}")
    if not isinstance(out, str | os.PathLike | None) or out == "":
        raise InputError(f"out must be the name of a folder, not {quoted(out)}")
    worker_count(workers)
    names = PAPERS if paper is None else (checks.choice("paper", paper, PAPERS),)
    papers = tuple(import_module(_package(name)).PAPER for name in names)
    folder = None if out is None else prepare(Path(out), papers)
    needs = [need for each in papers for need in _needs(each, exhibits=folder is not None)]
    answers = run_jobs(needs, Effort(seed, quick), workers=workers, executor=executor, progress=progress)
    scores = []
    for each in papers:
        scores += [score_claim(each.name, claim, answers) for claim in each.claims]
        scores += [score_erratum(each.name, erratum, answers) for erratum in each.errata]
    equations = tuple(check_equation(each.name, equation, answers) for each in papers for equation in each.equations)
    result = Reproduction(claims=tuple(scores), seed=seed, quick=quick, _papers=papers, _equations=equations)
    if folder is None:
        return result
    from .exhibits import drawn, tabulated

    tables = tuple(tabulated(each.name, table, answers) for each in papers for table in each.tables)
    figures = [tabulated(each.name, figure, answers) for each in papers for figure in each.figures]
    images = drawn(figures, partial(image_formats, folder, quick=quick), workers=workers, progress=progress)
    return write_report(replace(result, _tables=tables, _figures=images), folder)


def _package(name: str) -> str:
    return f"{__package__}.{name.partition('-')[0]}"


def _needs(paper: Paper, *, exhibits: bool) -> list[Needs]:
    parts: list[Claim | Erratum | Equation | Table | Figure] = [*paper.claims, *paper.errata, *paper.equations]
    if exhibits:
        parts += [*paper.tables, *paper.figures]
    return [part.needs for part in parts]
