"""Terms: SymPy's arithmetic and functions, with binders of our own, about which SymPy knows and decides nothing.

A term is *defined* where it and all its parts are finite real numbers. `0**0` is 1. An integral is Henstock and
Kurzweil's, which is Lebesgue's or the improper one wherever those exist.
"""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, OF_RELATION, POSITIVE, ZERO, Signs, of_number

Values = Mapping[sp.Symbol, sp.Expr]
Bodies = tuple[tuple[Any, sp.Lambda], ...]
"""Formulas for unspecified functions."""
INFINITE = (sp.oo, -sp.oo)


class RefusalError(Exception):
    """A side condition was not established, or the algebra would take too long."""


def require(condition: object) -> None:
    """A side condition of a rule."""
    if not condition:
        raise RefusalError


class KernelTerm(sp.Expr):  # type: ignore[misc]
    is_commutative, is_real, is_number = True, True, False


class Choice(KernelTerm):
    """(test, signs, first, second): `first` where the test has one of the signs, and else `second`."""


class Signed(KernelTerm):
    """(value, signs): the value, defined only where it has one of the signs."""


class Binder(KernelTerm):
    """(body, variable, ...): the variable is bound in the body alone."""

    whole = False

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(free(self))

    def at(self, point: sp.Expr) -> sp.Expr:
        """The body at a point."""
        return put(self.args[0], {self.args[1]: point})


class Total(Binder):
    """(body, variable, lower, upper)."""


class Int(Total):
    """An integral."""


class Summed(Total):
    """A sum. The rules speak only of whole limits with `upper >= lower - 1`."""

    whole = True


class Lim(Binder):
    """(body, variable, target, side): the limit from above (side 1), from below (-1) or from both (0)."""


class SequenceLim(Lim):
    whole = True


class Slope(Binder):
    """(body, variable, point): the derivative at the point."""


class At(Binder):
    """(body, variable, point): the value at the point."""


class BoundVariable(sp.Dummy):  # type: ignore[misc]
    """The name of a bound variable. Where it is free it is not defined, so no term that a rule takes has it free."""


@lru_cache(maxsize=1 << 16)
def free(term: sp.Basic) -> frozenset[sp.Symbol]:
    """The free variables."""
    if isinstance(term, Binder):
        return (free(term.args[0]) - {term.args[1]}).union(*map(free, term.args[2:]))
    return frozenset({term}) if term.is_Symbol else frozenset().union(*map(free, term.args))


def fresh(whole: bool = False) -> sp.Symbol:
    """A variable that occurs nowhere yet."""
    return sp.Dummy("k", integer=True) if whole else sp.Dummy("u", real=True)


@lru_cache(maxsize=1 << 14)
def _height(term: sp.Basic) -> int:
    return isinstance(term, Binder) + max(map(_height, term.args), default=0)


@cache
def _bound_name(height: int, whole: bool) -> sp.Symbol:
    return BoundVariable("ijklm"[height % 5], integer=True) if whole else BoundVariable("uvwzy"[height % 5], real=True)


def bind(kind: type[Binder], body: sp.Expr, variable: sp.Symbol, *rest: sp.Expr) -> sp.Expr:
    """A binder whose variable is named by its height, so that equal ones look equal and no inner one has that name."""
    if kind is Slope and isinstance(body, AppliedUndef) and [a for a in body.args if variable in free(a)] == [variable]:
        return put(_partial(body, body.args.index(variable)), {variable: rest[0]})
    name = _bound_name(_height(body), kind.whole)
    return kind(body.xreplace({variable: name}), name, *rest)


def put(term: sp.Expr, at: Values) -> sp.Expr:
    """The one substitution. It captures nothing, and lets SymPy evaluate.

    That keeps the value of a term which is defined at the point, but can hide that it is not (x/y at y = x). So the
    rules ask `defined(term, at)` first.
    """
    return _put(term, frozenset((variable, at[variable]) for variable in free(term) if variable in at))


@lru_cache(maxsize=1 << 16)
def _put(term: sp.Expr, pairs: frozenset[tuple[sp.Symbol, sp.Expr]]) -> sp.Expr:
    at = dict(pairs)
    if not term.args or isinstance(term, Signed):
        return put(term.args[0], at) if term.args else at.get(term, term)
    if isinstance(term, Binder):
        body, variable, rest = term.args[0], term.args[1], [put(arg, at) for arg in term.args[2:]]
        point = rest[0] if isinstance(term, At) else fresh(term.whole)
        body = put(body, {**at, variable: point})
        return body if isinstance(term, At) else bind(type(term), body, point, *rest)
    if isinstance(term, Choice) and (test := put(term.args[0], at)).is_Rational:
        return put(term.args[2 if of_number(test.p) <= signs_in(term) else 3], at)
    args = [put(arg, at) for arg in term.args]
    if term.is_Pow and args[0].is_number and args[1].is_Rational:  # Exact numbers must stay short enough to hold.
        require(abs(args[1]) <= 5000 and (args[1].q <= 5000 or not args[0].is_Rational))
    if isinstance(term, sp.gamma | sp.binomial | sp.uppergamma | sp.lowergamma) and args[0].is_Rational:
        require(abs(args[0]) <= (2000 if isinstance(term, sp.gamma | sp.binomial) else 60))
    return term.func(*args)


def swapped(term: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """A term with whole parts replaced by new variables, except where a binder gives those parts another meaning."""
    if term in values or not term.args:
        return values.get(term, term)
    if isinstance(term, Binder):
        inside = {old: new for old, new in values.items() if term.args[1] not in free(old)}
        return term.func(swapped(term.args[0], inside), term.args[1], *(swapped(a, values) for a in term.args[2:]))
    return term.func(*(swapped(arg, values) for arg in term.args))


def declared(term: sp.Expr) -> Signs:
    """The signs that the declaration of a symbol or of an unspecified function allows."""
    names = {1: ("is_positive", "is_extended_positive"), 0: ("is_zero",), -1: ("is_negative", "is_extended_negative")}
    return frozenset(sign for sign in ANY if all(getattr(term, name) is not False for name in names[sign]))


def _tuple(signs: Signs) -> sp.Tuple:
    return sp.Tuple(*sorted(signs))


def signs_in(node: Choice | Signed) -> Signs:
    """The signs that the node lists."""
    return frozenset(map(int, node.args[1]))


_Z = sp.Dummy("z", real=True)
_SYNONYMS = {
    sp.tan: sp.sin(_Z) / sp.cos(_Z),
    sp.sinh: (sp.exp(_Z) - sp.exp(-_Z)) / 2,
    sp.cosh: (sp.exp(_Z) + sp.exp(-_Z)) / 2,
    sp.tanh: 1 - 2 / (sp.exp(2 * _Z) + 1),
    sp.erf: 1 - sp.erfc(_Z),
    sp.factorial: sp.gamma(_Z + 1),
    sp.ceiling: -sp.floor(-_Z, evaluate=False),
    sp.sign: Choice(_Z, _tuple(POSITIVE), sp.S.One, Choice(_Z, _tuple(ZERO), sp.S.Zero, -sp.S.One)),
}
_Y = sp.Dummy("y", real=True)
_EXTREMES = {sp.Max: (_Y + _Z + abs(_Y - _Z)) / 2, sp.Min: (_Y + _Z - abs(_Y - _Z)) / 2}


def _applied(body: sp.Expr, variables: tuple[sp.Symbol, ...], points: list[sp.Expr]) -> sp.Expr:
    slots = [fresh() for _ in variables]  # So that no point falls under the binder of another.
    for variable, point in (*zip(variables, slots, strict=True), *zip(slots, points, strict=True)):
        body = At(body, variable, point)
    return body


@lru_cache(maxsize=1 << 14)
def translated(expr: sp.Basic, bodies: Bodies = ()) -> sp.Expr:
    """A user's formula as a term with the same values and the same domain. Nothing is evaluated."""

    def inner(part: sp.Basic) -> sp.Expr:
        return translated(part, bodies)

    def end(part: sp.Basic) -> sp.Expr:
        return part if part in INFINITE else inner(part)

    def chosen(test: sp.Basic, first: sp.Expr, second: sp.Expr) -> sp.Expr:
        if isinstance(test, sp.And | sp.Or):
            rest = chosen(test.func(*test.args[1:]), first, second)
            return chosen(test.args[0], *((rest, second) if isinstance(test, sp.And) else (first, rest)))
        if test in (sp.true, sp.false):
            return first if test else second
        require(test.is_Relational)
        gap = _applied(_Y - _Z, (_Y, _Z), [inner(test.lhs), inner(test.rhs)])
        return Choice(gap, _tuple(OF_RELATION[test.rel_op]), first, second)

    if isinstance(expr, KernelTerm) or expr.is_Symbol or expr.is_Rational or expr.is_NumberSymbol:
        return expr
    if isinstance(expr, sp.Integral | sp.Sum):
        term = inner(expr.function)
        for limits in expr.limits:
            require(len(limits) == 3 and limits[0].is_Symbol)
            term = (Int if isinstance(expr, sp.Integral) else Summed)(term, limits[0], end(limits[1]), end(limits[2]))
        return term
    if isinstance(expr, sp.Derivative):
        term = inner(expr.expr)
        require(all(variable.is_Symbol and count.is_Integer and count < 9 for variable, count in expr.variable_count))
        for variable in expr.variables:
            term = Slope(term, variable, variable)
        return term
    if isinstance(expr, sp.Limit):
        body, variable, target, side = expr.args
        require(variable.is_Symbol and (target is sp.oo or not variable.is_integer))
        side = -sp.sign(target) if target in INFINITE else sp.Integer({"+": 1, "-": -1, "+-": 0}[str(side)])
        return (SequenceLim if variable.is_integer else Lim)(inner(body), variable, end(target), side)
    if isinstance(expr, sp.Subs):
        require(all(variable.is_Symbol for variable in expr.variables))
        return _applied(inner(expr.expr), expr.variables, list(map(inner, expr.point)))
    if isinstance(expr, sp.Piecewise):
        term = sp.nan
        for value, test in reversed(expr.args):
            term = chosen(test, sp.nan if value in (*INFINITE, sp.nan) else inner(value), term)
        return term
    require(isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Max | sp.Min))
    args = list(map(inner, expr.args))
    if expr.func in _SYNONYMS:
        return At(_SYNONYMS[expr.func], _Z, args[0])
    if expr.func in _EXTREMES:
        rest = inner(expr.func(*expr.args[1:], evaluate=False)) if args[2:] else args[1]
        return _applied(_EXTREMES[expr.func], (_Y, _Z), [args[0], rest])
    if isinstance(expr, sp.Heaviside):
        return Choice(args[0], _tuple(NEGATIVE), sp.S.Zero, Choice(args[0], _tuple(ZERO), args[1], sp.S.One))
    if (formula := dict(bodies).get(expr.func)) is not None:
        require(len(formula.variables) == len(args) and not formula.free_symbols and expr.is_rational is None)
        return Signed(_applied(translated(formula.expr), formula.variables, args), _tuple(declared(expr)))
    if hasattr(expr, "letter"):  # A placeholder of the generic law, stripped of what it would tell SymPy.
        return sp.Function(expr.letter, nonnegative=expr.is_nonnegative, real=True, origin=expr.func)(*args)
    return expr if tuple(args) == expr.args else expr.func(*args, evaluate=False)


def derivative(term: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The formula for the derivative, which is right where `regular` finds the term smooth."""
    if variable not in free(term) or term == variable:
        return sp.Integer(term == variable)
    if isinstance(term, Slope):
        return derivative(unfolded(term), variable)
    if isinstance(term, Choice):
        return Choice(*term.args[:2], *(derivative(branch, variable) for branch in term.args[2:]))
    if isinstance(term, Total):
        point, (lower, upper) = fresh(term.whole), term.args[2:]
        inside = derivative(term.at(point), variable)
        edges = [
            way * term.at(e) * derivative(e, variable) for e, way in ((upper, 1), (lower, -1)) if variable in free(e)
        ]
        return sp.Add(*edges, 0 if inside == 0 else bind(type(term), inside, point, lower, upper))
    moving = [(position, arg) for position, arg in enumerate(term.args) if variable in free(arg)]
    return sp.Add(*(_partial(term, position) * derivative(arg, variable) for position, arg in moving))


def unfolded(slope: Slope) -> sp.Expr:
    """The formula for a derivative at a point."""
    point = fresh()
    return put(derivative(slope.at(point), point), {point: slope.args[2]})


def _partial(term: sp.Expr, position: int) -> sp.Expr:
    first, last = term.args[0], term.args[-1]
    if isinstance(term, AppliedUndef):
        mark = "'" if len(term.args) == 1 else f"'{position + 1}"
        return sp.Function(term.func.__name__ + mark, real=True, origin=term.func)(*term.args)
    if term.is_Add or term.is_Mul:
        return sp.S.One if term.is_Add else sp.Mul(*term.args[:position], *term.args[position + 1 :])
    if term.is_Pow:
        return term * sp.log(first) if position else last * first ** (last - 1)
    if isinstance(term, sp.uppergamma | sp.lowergamma) and position:
        return (-1 if isinstance(term, sp.uppergamma) else 1) * last ** (first - 1) * sp.exp(-last)
    if isinstance(term, sp.Abs):
        return first / term
    require(isinstance(term, sp.exp | sp.log | sp.sin | sp.cos | sp.atan | sp.erfc | sp.LambertW) and not position)
    return term.fdiff(1)
