"""Formula text to a checked tree.

Python's parser supplies the grammar, and nothing else: it sees only signs and numbered placeholders, so
``lambda`` is an ordinary name, and its tree is walked through an allow-list and never run.
"""

import ast
import math
import re
import warnings
from collections.abc import Collection
from functools import reduce
from itertools import accumulate

from ..errors import InputError, quoted, unknown
from .evaluate import evaluate
from .tokens import KEYWORDS, NAME, Token, tokenize
from .tree import COMPARISONS, FUNCTIONS, LOGIC, Name, Node, Number, Operation

MAX_LENGTH = 5000
MAX_DEPTH = 150
MAX_OPERATIONS = 2000

_BINARY = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^", ast.Mod: "%"}
_COMPARE = dict(zip((ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq), COMPARISONS, strict=True))
_PI = ("pi", "π")
_TOO_DEEP = f"the formula is nested more than {MAX_DEPTH} operations or brackets deep; simplify it"


def is_name(text: str) -> bool:
    """Whether a formula could refer to a parameter called `text`."""
    return re.fullmatch(NAME, text) is not None and text not in (*KEYWORDS, *_PI)


def parse(text: str, known: Collection[str]) -> Node:
    """The tree of a formula that may use the `known` names. Raises `InputError` for anything else."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters; shorten it to {MAX_LENGTH:,}")
    tokens = tokenize(text)
    if not tokens:
        raise InputError("the formula is empty; write 0 for none")
    if max(accumulate((token.text == "(") - (token.text == ")") for token in tokens)) > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    return _Reader(tokens, known).read(_syntax_tree(tokens), 0)


def _syntax_tree(tokens: list[Token]) -> ast.expr:
    words = [token.text if token.kind == "sign" else f"x{index}" for index, token in enumerate(tokens)]
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(" ".join(words), mode="eval").body
    except (RecursionError, MemoryError):
        raise InputError(_TOO_DEEP) from None
    except SyntaxError as error:
        if words.count("if") != words.count("else"):
            raise InputError("'if' and 'else' do not pair up; write 'a if test else b'") from None
        ends = accumulate(len(word) + 1 for word in words)
        offset = error.offset or math.inf
        token = next((token for token, end in zip(tokens, ends, strict=True) if offset <= end), tokens[-1])
        raise InputError(
            f"cannot read the formula at {quoted(token.text)}, column {token.column}; "
            "put a number or a name on each side of every operator"
        ) from None


class _Reader:
    """Walks Python's tree, and refuses every kind of node that is not listed here."""

    def __init__(self, tokens: list[Token], known: Collection[str]) -> None:
        self.tokens = tokens
        self.known = known
        self.operations = 0
        self.constants: dict[Node, float] = {}

    def read(self, node: ast.expr, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise InputError(_TOO_DEEP)

        def inner(child: ast.expr, levels: int = 1) -> Node:
            return self.read(child, depth + levels)

        match node:
            case ast.Name():
                return self.leaf(self.token(node))
            case ast.BinOp(left, operator, right) if type(operator) in _BINARY:
                return self.join(_BINARY[type(operator)], inner(left), inner(right))
            case ast.UnaryOp(ast.UAdd(), operand):
                return inner(operand)
            case ast.UnaryOp(ast.USub(), operand):
                return self.join("negative", inner(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return self.join("not", self.test(inner(operand)))
            case ast.BoolOp(logic, values):
                tests = [self.test(inner(value, len(values))) for value in values]
                return self.chain("and" if isinstance(logic, ast.And) else "or", tests)
            case ast.Compare(left, signs, rights) if all(type(sign) in _COMPARE for sign in signs):
                links = zip([left, *rights], signs, rights, strict=False)
                levels = len(signs)
                pairs = [self.join(_COMPARE[type(s)], inner(a, levels), inner(b, levels)) for a, s, b in links]
                return self.chain("and", pairs)
            case ast.IfExp(test, then, otherwise):
                return self.join("if", self.test(inner(test)), inner(then), inner(otherwise))
            case ast.Call(ast.Name() as function, arguments, []):
                return self.call(self.token(function), [inner(value, len(arguments)) for value in arguments])
            case ast.Tuple([_, *_]):
                raise InputError("a comma stands outside min(...) or max(...); write decimals with a point")
        raise InputError("only arithmetic, comparisons, 'a if test else b' and functions can be used")

    def token(self, node: ast.Name) -> Token:
        return self.tokens[int(node.id[1:])]

    def leaf(self, token: Token) -> Node:
        if token.kind == "number":
            value = float(token.text)
            if math.isinf(value):
                raise InputError(f"the number at column {token.column} overflows; keep it below 1e308")
            return Number(value)
        if token.text in _PI:
            return Number(math.pi)
        if token.text in self.known:
            return Name(token.text)
        if token.text in FUNCTIONS:
            raise InputError(f"{token.text} is a function; write {token.text}(...)")
        repair = "For powers of e, write exp(...)." if token.text == "e" else "Or add it to the parameters."
        raise InputError(f"{unknown('name', token.text, self.known)} {repair}")

    def call(self, token: Token, arguments: list[Node]) -> Node:
        name = token.text
        if name in self.known and name not in FUNCTIONS:
            raise InputError(f"{name} is not a function; to multiply, write '{name}*(...)'")
        if name not in FUNCTIONS:
            raise InputError(unknown("function", name, FUNCTIONS))
        if name in ("min", "max"):
            if len(arguments) < 2:
                raise InputError(f"{name} needs two or more values, as in {name}(a, b)")
            return self.chain(name, arguments)
        if len(arguments) != 1:
            raise InputError(f"{name} takes one value, not {len(arguments)}; write decimals with a point")
        return self.join(name, *arguments)

    def test(self, node: Node) -> Node:
        is_test = isinstance(node, Operation) and node.operator in (*COMPARISONS, *LOGIC)
        return node if is_test else self.join("!=", node, Number(0.0))

    def chain(self, operator: str, operands: list[Node]) -> Node:
        return reduce(lambda left, right: self.join(operator, left, right), operands)

    def join(self, operator: str, *operands: Node) -> Node:
        self.operations += 1
        if self.operations > MAX_OPERATIONS:
            raise InputError(f"the formula has more than {MAX_OPERATIONS:,} operations; simplify it")
        node = Operation(operator, operands)
        values = [part.value if isinstance(part, Number) else self.constants.get(part) for part in operands]
        known = tuple(Number(value) for value in values if value is not None)
        if len(known) == len(operands):
            self.constants[node] = value = float(evaluate(Operation(operator, known), {}))
            if not math.isfinite(value):
                shown = [f"{part.value:g}" for part in known]
                part = f"{operator}({shown[0]})" if len(shown) == 1 else operator.join(shown)
                problem = "overflows" if math.isinf(value) and known[0].value else "is undefined"
                raise InputError(f"the part that comes to {part} {problem}; correct its numbers")
        return node
