"""The equations as a LaTeX document, which needs only amsmath and geometry."""

import re
from collections.abc import Iterator, Sequence

from ..analytic.printing import escape
from .paper import Paper
from .results import CheckedEquation

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
\setlength{\parindent}{0pt}
\begin{document}"""

_SIGNS = {
    **{"k̄": r"\bar{k}", "v̄": r"\bar{v}", "−": "-", "×": r"\times", "±": r"\pm", "≈": r"\approx"},
    **{"≤": r"\le", "≥": r"\ge", "→": r"\to", "²": "^2", "³": "^3", "ℓ": r"\ell", "∂": r"\partial"},
}


def latex_document(papers: Sequence[Paper], equations: Sequence[CheckedEquation]) -> str:
    blocks = [_PREAMBLE]
    for paper in papers:
        if own := [equation for equation in equations if equation.paper == paper.name]:
            blocks += [rf"\section*{{{_text(paper.title)}}}", _text(paper.citation)]
            blocks += [block for equation in own for block in _blocks(equation)]
    return "\n\n".join([*blocks, "\\end{document}\n"])


def _blocks(equation: CheckedEquation) -> Iterator[str]:
    source = equation.source
    yield rf"\subsection*{{{_text(source.place)}}}"
    yield "\n".join([_text(source.note), _display(source.lines)]).strip()
    for check in equation.checks:
        yield rf"{{\small {_text(f'{check}; {check.outcome}.')}}}"
    if source.printed:
        yield f"As printed in our copy:\n{_display(source.printed)}"
    if equation.problem:
        yield rf"\textbf{{Failed:}} {_text(equation.problem)}"


def _display(lines: Sequence[str]) -> str:
    return "\n".join([r"\begin{gather*}", " \\\\\n".join(lines), r"\end{gather*}"])


def _text(text: str) -> str:
    return re.sub("|".join(_SIGNS), lambda sign: f"${_SIGNS[sign[0]]}$", escape(text))
