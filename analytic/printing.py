"""Expressions as text and as LaTeX. A user's names stay text in both."""

import re
import unicodedata
from typing import Any

import sympy
from sympy import Basic
from sympy.printing.latex import LatexPrinter, greek_letters_set
from sympy.printing.str import StrPrinter

_ESCAPES = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": r"\textless{}", ">": r"\textgreater{}"},
}
_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"}


def _greek(word: str) -> str | None:
    """The LaTeX command for a Greek letter, or for the name of one."""
    if len(word) == 1 and (match := re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(word, ""))):
        word = match[2].replace("LAMDA", "LAMBDA").lower()
        word = word.capitalize() if match[1] == "CAPITAL" else word
    return f"\\{word}" if word in (greek_letters_set | _CAPITALS) - {"omicron", "lamda"} else None


def escape(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    return "".join(_ESCAPES.get(sign) or (f"${greek}$" if (greek := _greek(sign)) else sign) for sign in text)


def _latex_name(name: str) -> str:
    def word(text: str) -> str:
        return _greek(text) or (text if len(text) == 1 or text.isdigit() else rf"\text{{{escape(text)}}}")

    match = re.fullmatch(r"([^\W\d_]+)(?:(\d+)|_([^\W_]+))", name)
    return f"{word(match[1])}_{{{word(match[2] or match[3])}}}" if match else word(name)


def _decimals(expression: Basic) -> Basic:
    """Fractions that were typed as decimals, shown so again."""
    if expression.is_Rational and expression.q > 1 and 10**15 % expression.q == 0:
        return sympy.Float(expression, 15)
    if not expression.args or not expression.has(sympy.Rational):
        return expression
    if expression.is_Pow and abs(expression.exp) == sympy.S.Half:
        return sympy.Pow(_decimals(expression.base), expression.exp, evaluate=False)
    parts = [_decimals(part) for part in expression.args]
    if parts == list(expression.args):
        return expression
    flat = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Max, sympy.Min, sympy.exp, sympy.log)
    return expression.func(*parts, evaluate=False) if isinstance(expression, flat) else expression.func(*parts)


class _Text(StrPrinter):  # type: ignore[misc]
    """Close to the language of model files."""

    def _print_Derivative(self, expression: Any) -> str:
        inside = self._print(expression.expr)
        inside = inside if expression.expr.is_Function or expression.expr.is_Symbol else f"({inside})"
        ((variable, count),) = expression.variable_count
        return f"d{inside}/d{variable}" if count == 1 else f"d^{count}{inside}/d{variable}^{count}"

    def _print_Piecewise(self, expression: Any) -> str:
        cases = [f"{self._print(value)} if {self._print(test)} else" for value, test in expression.args[:-1]]
        return f"({' '.join(cases)} {self._print(expression.args[-1].expr)})"

    def _print_And(self, expression: Any) -> str:
        return self.stringify(expression.args, " and ", 30)  # type: ignore[no-any-return]

    def _print_Or(self, expression: Any) -> str:
        return self.stringify(expression.args, " or ", 20)  # type: ignore[no-any-return]

    def _print_Not(self, expression: Any) -> str:
        return f"not ({self._print(expression.args[0])})"

    def _print_Max(self, expression: Any) -> str:
        return f"{type(expression).__name__.lower()}({self.stringify(expression.args[::-1], ', ')})"

    _print_Min = _print_Abs = _print_Max


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        return _latex_name(symbol.name)

    def _print_Derivative(self, expression: Any) -> str:
        ((variable, count),) = expression.variable_count
        power, inside = "" if count == 1 else f"^{count}", self._print(expression.expr)
        inside = inside if expression.expr.is_Function or expression.expr.is_Symbol else rf"\left({inside}\right)"
        sign = r"\partial" if len(expression.expr.free_symbols) > 1 else "d"
        return rf"\frac{{{sign}{power}}}{{{sign} {self._print(variable)}{power}}} {inside}"

    def _hprint_Function(self, name: str) -> str:
        return _latex_name(name) if not hasattr(sympy, name) or len(name) == 1 else rf"\operatorname{{{name}}}"


def as_text(expression: Basic) -> str:
    return str(_Text({"full_prec": False}).doprint(_decimals(expression))).replace("**", "^")


def as_latex(expression: Basic) -> str:
    return str(_Latex({"full_prec": False}).doprint(_decimals(expression)))
