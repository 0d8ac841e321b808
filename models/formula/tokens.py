"""Formula text cut into tokens, with messages that point at the slip."""

import re
from dataclasses import dataclass
from itertools import pairwise

from ..errors import InputError, quoted

KEYWORDS = ("if", "else", "and", "or", "not")

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN_POWER = str.maketrans(_SUPERSCRIPTS + "⁻", "0123456789-")
_SIGNS = {"^": "**", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒－", "-"))

NAME = rf"[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*"
_TOKEN = re.compile(
    r"(?P<space>[\s\u200b\ufeff]+)"
    r"|(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME})"
    rf"|(?P<power>⁻?[{_SUPERSCRIPTS}]+)"
    rf"|(?P<sign>\*\*|[<>=!]=|[-+*/%<>(),{re.escape(''.join(_SIGNS))}])"
)
_REPAIRS = {
    "=": "to compare, write '=='",
    "[": "use round brackets",
    "{": "use round brackets",
    "&": "write 'and'",
    "|": "write 'or', or abs(...)",
    "?": "write 'a if test else b'",
}


@dataclass(frozen=True)
class Token:
    kind: str  # "number", "name" or "sign"; keywords count as signs
    text: str
    column: int


def plain_minus(text: str) -> str:
    """`text` with the dashes that typesetters use for a minus replaced."""
    return text.translate(_DASHES)


def tokenize(text: str) -> list[Token]:
    """The tokens of a formula, with typographic signs made plain and the brackets known to balance."""
    text = plain_minus(text)
    tokens: list[Token] = []
    position = 0
    while position < len(text):
        column = position + 1
        match = _TOKEN.match(text, position)
        if match is None:
            repair = _REPAIRS.get(text[position], "use numbers, names, + - * / ^ and round brackets")
            raise InputError(f"cannot read {text[position]!r} at column {column}; {repair}")
        kind, word, position = str(match.lastgroup), match.group(), match.end()
        if kind == "power":
            exponent = word.translate(_PLAIN_POWER)
            tokens += [Token("sign", "**", column), Token("number", exponent, column)]
        elif kind != "space":
            tokens.append(Token("sign" if word in KEYWORDS else kind, _SIGNS.get(word, word), column))
    _check_products(tokens)
    _check_brackets(tokens)
    return tokens


def _check_products(tokens: list[Token]) -> None:
    for left, right in pairwise(tokens):
        ends_value = left.kind != "sign" or left.text == ")"
        starts_value = right.kind != "sign" or (right.text == "(" and left.kind != "name")
        if ends_value and starts_value:
            gap = " " if right.column > left.column + len(left.text) else ""
            raise InputError(
                f"cannot read {quoted(left.text + gap + right.text)} at column {left.column}; "
                f"to multiply, write {quoted(f'{left.text}*{right.text}')}"
            )


def _check_brackets(tokens: list[Token]) -> None:
    opened: list[int] = []
    for token in tokens:
        if token.text == "(":
            opened.append(token.column)
        elif token.text == ")":
            if not opened:
                raise InputError(f"the ')' at column {token.column} closes nothing; remove it or add a '('")
            opened.pop()
    if opened:
        raise InputError(f"the '(' at column {opened[-1]} is never closed; add a ')'")
