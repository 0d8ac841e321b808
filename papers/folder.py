"""The report's folder. Only the files named here are ever written, and nothing is removed."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..models.errors import InputError, quoted
from ..models.output import check_writable, csv_bytes, replacing
from .paper import Paper
from .results import STATUSES, Exhibit, Reproduction

PAGE, CLAIMS, EQUATIONS = "index.html", "claims.csv", "equations.tex"


def prepare(folder: Path, papers: Sequence[Paper]) -> Path:
    """Make the folders, and refuse before the work starts what could not be written after it."""
    for path in (folder, *(folder / paper.name for paper in papers)):
        try:
            path.mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError) as error:
            cause = "a file has that name" if isinstance(error, FileExistsError) else getattr(error, "strerror", error)
            raise InputError(f"cannot make the folder {quoted(str(path))} ({cause}); choose another") from None
        for name in (PAGE, CLAIMS, EQUATIONS):
            check_writable(path / name)
    return folder


def image_formats(folder: Path, figure: Exhibit, *, quick: bool) -> tuple[str, ...]:
    """A quick run is not for print, so it draws a PDF only where an older one would belie the new numbers."""
    return ("png",) if quick and not (folder / figure.file("pdf")).exists() else ("png", "pdf")


def write_report(result: Reproduction, folder: Path) -> Reproduction:
    """Write every file, the page last. The result says where that is, and what could not be saved."""
    from ..figures.page.rendering import render
    from .latex import latex_document

    result = replace(
        result,
        page=folder / PAGE,
        _tables=tuple(_saved(table, folder) for table in result._tables),
        _figures=tuple(_saved(figure, folder) for figure in result._figures),
    )
    _write(folder / CLAIMS, csv_bytes(result.to_frame()))
    if result._equations:
        _write(folder / EQUATIONS, latex_document(result._papers, result._equations).encode())
    only = result._papers[0] if len(result._papers) == 1 else None
    options = ["--out", str(folder), "--seed", str(result.seed), *["--quick"] * result.quick]
    page = render(
        "reproduction.html",
        package=__package__,
        title=f"Reproducing {only.title if only else f'{len(result._papers)} papers on the survival of young fish'}",
        result=result,
        statuses=STATUSES,
        files={"claims": CLAIMS, "equations": EQUATIONS},
        seed=result.seed,
        command=shlex.join(["yearclass", "reproduce", *([only.name] if only else []), *options]),
    )
    _write(folder / PAGE, page.encode())
    return result


def _saved(exhibit: Exhibit, folder: Path) -> Exhibit:
    if exhibit.problem or exhibit.numbers is None:
        return exhibit
    contents = {**exhibit.images, "csv": csv_bytes(exhibit.numbers)}
    try:
        for suffix, name in exhibit.files.items():
            _write(folder / name, contents[suffix])
    except InputError as error:
        return replace(exhibit, problem=str(error))
    return exhibit


def _write(path: Path, contents: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(contents)
