"""The safe reader of typed formulas.

Text is parsed into a syntax tree, and the expression is built from a short list of allowed nodes. Nothing is evaluated
as code. The arithmetic, and the limits that keep it quick, are in `bounded`.
"""

import ast
import keyword
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import sympy
from sympy import Expr

from symrep.errors import InputError, shown
from symrep.symbolic import bounded
from symrep.symbolic.bounded import Refusal
from symrep.symbolic.symbols import T, x

MAX_LENGTH = 4000
MAX_DEPTH = 20
MAX_OPERATIONS = 300

_FORMULA_CALLS = ("survival", "hazard", "density")
_NAMES = {"x": x, "T": T, "pi": sympy.pi, "π": sympy.pi, "E": sympy.E}
_NOT_NUMBERS = {"inf", "infinity", "oo", "zoo", "nan"}
_ALIASES = {"ln": "log", "Abs": "abs", "Min": "min", "Max": "max", "ceil": "ceiling"}
_ALSO_SYMBOLS = {"gamma", "floor", "ceiling", "ceil"}
_FUNCTIONS = [*bounded.FUNCTIONS, "min", "max", "Piecewise"]
_COMPARISONS = {ast.Lt: sympy.Lt, ast.LtE: sympy.Le, ast.Gt: sympy.Gt, ast.GtE: sympy.Ge}
# Python reserves `lambda`, so it is parsed as the Greek letter; both spell one symbol.
_LAMBDA = "\N{GREEK SMALL LETTER LAMDA}"
_TYPESET = str.maketrans(
    {"^": "**", "\N{MINUS SIGN}": "-", "\N{MULTIPLICATION SIGN}": "*", "\N{MIDDLE DOT}": "*", "≤": "<=", "≥": ">="}
)
_TOKEN = re.compile(
    r"(?P<name>[^\W\d]\w*)|(?P<number>(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?)"
    r"(?=\s*(?P<next>[^\W\d]\w*|\()|)"
)


@dataclass(frozen=True)
class Call:
    """A call as typed; each argument is a `Call`, a SymPy expression or a tuple of them."""

    name: str
    args: tuple[Any, ...] = ()
    keywords: dict[str, Any] = field(default_factory=dict)


def read_formula(text: str, name: str = "formula") -> Expr:
    """The expression that `text` spells, or an `InputError` that calls it `name`.

    Numbers are the exact decimals typed. `x` is age, `T` the replacement time, and any other name a positive symbol.

    >>> read_formula("0.05/sqrt(x) + 3e-3*x^2")
    3*x**2/1000 + 1/(20*sqrt(x))
    >>> read_formula("2x")
    Traceback (most recent call last):
    symrep.errors.InputError: formula '2x': a product needs a '*': write 2*x
    """
    with _refusing(text, name):
        builder = _Builder(text)
        return builder.formula(builder.root)


def read_call(text: str, names: Collection[str]) -> Call:
    """The call to one of `names`, in any letter case, that `text` spells; a bare name is a call without arguments.

    Inside `survival`, `hazard` and `density` everything is a formula, which may stand in quotes.

    >>> read_call("Weibull(shape=2.5, scale=1e3)", ["weibull", "gamma"])
    Call(name='weibull', args=(), keywords={'shape': 5/2, 'scale': 1000})
    """
    known = sorted({name.lower() for name in names})
    with _refusing(text, "lifetime"):
        builder = _Builder(text, known)
        called = _called(builder.root)
        if called is None or called.lower() not in known:
            found = "this is not one call" if called is None else f"the name {shown(called, 30)} is unknown"
            raise Refusal(f"{found}; write NAME(...) with one of {', '.join(known)}")
        return builder.call(builder.root, 0)


@contextmanager
def _refusing(text: object, name: str) -> Iterator[None]:
    if not isinstance(text, str):
        raise InputError(f"{name} must be text, not {shown(text)}")
    try:
        with bounded.time_limit():
            yield
    except Refusal as refusal:
        raise InputError(f"{name} {shown(text)}: {refusal}") from None
    except (RecursionError, MemoryError):
        raise InputError(f"{name} {shown(text)}: it is nested too deeply") from None
    except Exception as error:  # SymPy signals "not real" and "cannot compare" with many built-in classes.
        raise InputError(f"{name} {shown(text)}: it has no real value that SymPy can form ({shown(error)})") from error


def _called(node: ast.expr) -> str | None:
    target = node.func if isinstance(node, ast.Call) else node
    return target.id if isinstance(target, ast.Name) else None


def _python_token(token: re.Match[str]) -> str:
    if token["name"]:
        return _LAMBDA if token["name"] == "lambda" else token["name"]
    number, following = token["number"], token["next"]
    if following in ("if", "else", "and", "or"):
        return f"{number} "
    if following:
        factor = "(...)" if following == "(" else shown(following, 20).strip("'")
        raise Refusal(f"a product needs a '*': write {number[:20]}*{factor}")
    return re.sub(r"^[0_]+(?=[0-9])", "", number)  # Python refuses 007.


def _source(text: str) -> str:
    """`text` as one line of Python syntax."""
    if len(text) > MAX_LENGTH:
        raise Refusal(f"it has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    source = " ".join(text.translate(_TYPESET).split())
    if not source:
        raise Refusal("it is empty")
    for character in source:
        if not (character.isalpha() or character in "0123456789 _.,+-*/()[]<>=&|'\""):
            hint = "; write powers as x**2" if character in "²³" else ""
            raise Refusal(f"the character {shown(character)} is not allowed{hint}")
    return _TOKEN.sub(_python_token, source)


class _Builder:
    """Turns one syntax tree into expressions."""

    def __init__(self, text: str, calls: Collection[str] = (), operations: int = 0) -> None:
        source = _source(text)
        try:
            self.root = ast.parse(source, mode="eval").body
        except SyntaxError as error:
            raise Refusal(_syntax_problem(source, error)) from None
        self._bytes = source.encode()
        self._calls = calls
        self._operations = operations

    def _text(self, node: ast.expr) -> str:
        return self._bytes[node.col_offset : node.end_col_offset].decode()

    def _enter(self, depth: int) -> int:
        self._operations += 1
        if self._operations > MAX_OPERATIONS:
            raise Refusal(f"it has more than {MAX_OPERATIONS} numbers, names and operations")
        if depth > MAX_DEPTH:
            raise Refusal(f"it is nested more than {MAX_DEPTH} deep")
        return depth + 1

    def call(self, node: ast.expr, depth: int) -> Call:
        name = str(_called(node)).lower()
        if not isinstance(node, ast.Call):
            return Call(name)
        formulas = name in _FORMULA_CALLS
        keywords: dict[str, Any] = {}
        for item in node.keywords:
            if item.arg is None:
                raise Refusal("'**' cannot start an argument")
            key = "lambda" if item.arg == _LAMBDA else item.arg
            if key in keywords:
                raise Refusal(f"{name} is given {shown(key)} twice (the names are {', '.join(self._calls)})")
            keywords[key] = self._argument(item.value, depth, formulas, bare=False)
        return Call(name, tuple(self._argument(arg, depth, formulas, bare=True) for arg in node.args), keywords)

    def _argument(self, node: ast.expr, depth: int, formulas: bool, bare: bool) -> Any:
        """`bare` says whether a name alone may be a call: in `shape=gamma` it is a symbol."""
        depth = self._enter(depth)
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            inner = _Builder(node.value, operations=self._operations)
            value = inner.formula(inner.root, depth)
            self._operations = inner._operations
            return value
        if formulas:
            return self.formula(node, depth)
        if isinstance(node, ast.Tuple | ast.List):
            return tuple(self._argument(item, depth, formulas, bare=True) for item in node.elts)
        called = _called(node) or ""
        if called.lower() in self._calls and (bare or isinstance(node, ast.Call)):
            return self.call(node, depth)
        if called and isinstance(node, ast.Call) and _ALIASES.get(called, called) not in _FUNCTIONS:
            raise Refusal(f"the name {shown(called, 30)} is unknown; use one of {', '.join(self._calls)}")
        return self.formula(node, depth)

    def formula(self, node: ast.expr, depth: int = 0) -> Expr:
        return bounded.checked(self._build(node, self._enter(depth)))

    def _build(self, node: ast.expr, depth: int) -> Expr:
        match node:
            case ast.Constant(value=value) if type(value) in (int, float):
                return bounded.number(self._text(node))
            case ast.Name(id=name):
                return _symbol(name)
            case ast.UnaryOp(op=ast.USub()):
                return -self.formula(node.operand, depth)
            case ast.UnaryOp(op=ast.UAdd()):
                return self.formula(node.operand, depth)
            case ast.BinOp(op=ast.Pow()):
                return bounded.power(self.formula(node.left, depth), self.formula(node.right, depth))
            case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult() | ast.Div()):
                return self._chain(node, depth)
            case ast.IfExp():
                pieces, rest = [], node.orelse
                pieces.append((self.formula(node.body, depth), self._condition(node.test, depth)))
                while isinstance(rest, ast.IfExp):
                    pieces.append((self.formula(rest.body, depth), self._condition(rest.test, depth)))
                    rest = rest.orelse
                return bounded.piecewise([*pieces, (self.formula(rest, depth), sympy.true)])
            case ast.Call(func=ast.Name(id=name)):
                return self._function(_ALIASES.get(name, name), node, depth)
            case ast.Call():
                raise Refusal(f"{shown(self._text(node.func), 30)} is not a function; a product needs a '*'")
            case ast.Tuple():
                raise Refusal("a comma separates arguments; write decimals with a point, as in 2.5")
            case ast.Compare() | ast.BoolOp():
                raise Refusal("a condition is not a value; write 'a if x < 1 else b'")
        raise Refusal(f"{shown(self._text(node), 30)} is not allowed in a formula")

    def _chain(self, node: ast.expr, depth: int) -> Expr:
        """A run such as a + b - c, which Python nests to the left but a reader sees as one level."""
        steps = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub | ast.Mult | ast.Div):
            steps.append((node.op, node.right))
            node = node.left
        value = self.formula(node, depth)
        for operator, right in reversed(steps):
            operand = self.formula(right, depth)
            if isinstance(operator, ast.Add | ast.Sub):
                value = value + operand if isinstance(operator, ast.Add) else value - operand
            else:
                factor = operand if isinstance(operator, ast.Mult) else bounded.power(operand, sympy.S.NegativeOne)
                value = bounded.product(value, factor)
            value = bounded.checked(value)
        return value

    def _function(self, name: str, node: ast.Call, depth: int) -> Expr:
        if name not in _FUNCTIONS:
            typed = shown(self._text(node.func), 30)
            raise Refusal(f"{typed} is not a function (a product needs a '*'); there are {', '.join(_FUNCTIONS)}")
        if node.keywords:
            raise Refusal(f"{name} takes no named arguments")
        if name == "Piecewise":
            return bounded.piecewise([self._piece(piece, depth) for piece in node.args])
        args = [self.formula(arg, depth) for arg in node.args]
        if name in ("min", "max"):
            return bounded.extreme(name, args)
        if len(args) != 1:
            raise Refusal(f"{name} takes one argument, not {len(args)}")
        return bounded.apply(name, args[0])

    def _piece(self, node: ast.expr, depth: int) -> tuple[Expr, Any]:
        if not (isinstance(node, ast.Tuple | ast.List) and len(node.elts) == 2):
            raise Refusal("Piecewise takes pairs, as in Piecewise((a, x < 1), (b, True))")
        return self.formula(node.elts[0], depth), self._condition(node.elts[1], depth)

    def _condition(self, node: ast.expr, depth: int) -> Any:
        depth = self._enter(depth)
        match node:
            case ast.Constant(value=bool(value)):
                return sympy.true if value else sympy.false
            case ast.Compare() if all(type(operator) in _COMPARISONS for operator in node.ops):
                sides = [self.formula(side, depth) for side in (node.left, *node.comparators)]
                triples = zip(node.ops, sides, sides[1:], strict=False)
                return sympy.And(*(bounded.compare(_COMPARISONS[type(op)], a, b) for op, a, b in triples))
            case ast.BoolOp():
                join = sympy.And if isinstance(node.op, ast.And) else sympy.Or
                return join(*(self._condition(value, depth) for value in node.values))
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr()):  # As SymPy prints conditions.
                join = sympy.And if isinstance(node.op, ast.BitAnd) else sympy.Or
                return join(self._condition(node.left, depth), self._condition(node.right, depth))
        raise Refusal(f"{shown(self._text(node), 30)} is not a condition; use <, <=, >, >=, and, or, True")


def _symbol(name: str) -> Expr:
    if name.lower() in _NOT_NUMBERS:
        raise Refusal(f"{name} is not a finite number")
    if name not in _ALSO_SYMBOLS and _ALIASES.get(name, name) in _FUNCTIONS:
        raise Refusal(f"{name} is a function: write {name}(...)")
    if name in _NAMES:
        return _NAMES[name]
    return sympy.Symbol("lambda" if name == _LAMBDA else name, positive=True)


def _syntax_problem(source: str, error: SyntaxError) -> str:
    if source.count("(") != source.count(")"):
        return f"it has {source.count('(')} '(' and {source.count(')')} ')'"
    if "too many nested" in error.msg:
        return f"it is nested more than {MAX_DEPTH} deep"
    for pair in re.finditer(r"([\w.]+ |\) ?)(?=([\w.]+))", source):
        left, right = pair[1].strip(), pair[2]
        if not (keyword.iskeyword(left) or keyword.iskeyword(right)):
            return f"an operator is missing between {shown(left, 20)} and {shown(right, 20)}; a product needs a '*'"
    if "positional argument follows" in error.msg:
        return "an argument without a name follows a named one; write decimals with a point, as in 2.5"
    start = error.offset - 1 if error.offset else len(source)
    return f"it cannot be read from {shown(source[start:], 20)} on" if source[start:] else "it ends too early"
