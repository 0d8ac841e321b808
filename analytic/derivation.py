"""The result of `derive`, for every kind of model."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from sympy import Basic, Expr

from ..models.arrays import Json
from ..models.results import Described, document
from .algebra import Residual
from .printing import as_latex, as_text, escape

_WIDTH = 100


@dataclass(frozen=True)
class Equation:
    left: Expr
    right: Expr
    where: Basic | None = None

    def to_text(self) -> str:
        condition = "" if self.where is None else f"    where {as_text(self.where)}"
        return f"{as_text(self.left)} = {as_text(self.right)}{condition}"

    def to_latex(self) -> str:
        condition = "" if self.where is None else rf" \quad \text{{where }} {as_latex(self.where)}"
        return f"{as_latex(self.left)} = {as_latex(self.right)}{condition}"


@dataclass(frozen=True)
class Step:
    title: str
    note: str
    equations: tuple[Equation, ...] = ()


@dataclass(frozen=True, repr=False)
class Derivation:
    """A model's equations and their solution. Print it, or show it in a notebook.

    Attributes
    ----------
    closed_form
        Whether one was found. If not, the last of `steps` says why.
    expressions
        The main results as SymPy expressions in plain symbols, by name.
    residuals
        The substitution checks. A form that fails one is never shown.
    """

    model: Described
    closed_form: bool
    steps: tuple[Step, ...]
    expressions: Mapping[str, Expr]
    residuals: tuple[Residual, ...]

    def _sections(self) -> Iterator[tuple[str, list[str], tuple[Equation, ...]]]:
        for number, step in enumerate(self.steps, 1):
            yield f"{number}. {step.title}", [step.note], step.equations
        if self.residuals:
            lines = [f"{check.subject}: residual = 0 ({check.evidence})." for check in self.residuals]
            yield f"{len(self.steps) + 1}. Checks by substitution", lines, ()

    def __str__(self) -> str:
        blocks = []
        for title, notes, equations in self._sections():
            lines = [textwrap.fill(note, _WIDTH, initial_indent="   ", subsequent_indent="   ") for note in notes]
            blocks.append("\n".join([title, *lines, *(f"     {equation.to_text()}" for equation in equations)]))
        return "\n\n".join(blocks)

    def __repr__(self) -> str:
        found = f"closed forms of {', '.join(self.expressions)}" if self.closed_form else "no closed form"
        return f"<Derivation: {found}>"

    def to_latex(self) -> str:
        """A fragment for a document that uses amsmath."""
        blocks = []
        for title, notes, equations in self._sections():
            lines = [rf"\paragraph{{{escape(title)}}}", "\n\n".join(map(escape, notes))]
            blocks.append("\n".join([*lines, *(rf"\[ {equation.to_latex()} \]" for equation in equations)]))
        return "\n\n".join(blocks)

    def _repr_markdown_(self) -> str:
        blocks = []
        for title, notes, equations in self._sections():
            heading, *texts = (re.sub(r"[\\`*_$<>\[\]]", r"\\\g<0>", text) for text in (title, *notes))
            blocks += [f"**{heading}**", *texts, *(f"$${equation.to_latex()}$$" for equation in equations)]
        return "\n\n".join(blocks)

    def to_dict(self) -> Json:
        steps = [
            {
                "title": step.title,
                "note": step.note,
                "equations": [{"text": line.to_text(), "latex": line.to_latex()} for line in step.equations],
            }
            for step in self.steps
        ]
        return document(
            self.model,
            closed_form=self.closed_form,
            steps=steps,
            expressions={name: as_text(expression) for name, expression in self.expressions.items()},
            residuals=[{**vars(check), "residual": 0} for check in self.residuals],
        )


def unsolved(opening: Derivation, reason: str) -> Derivation:
    """A derivation that stops after its equations."""
    step = Step("No closed form", f"There is no closed form: {reason}. solve works numerically instead.")
    return replace(opening, steps=(*opening.steps, step))
