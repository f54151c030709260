"""The search for a point, and for functions, at which the hypotheses hold and a statement certainly fails."""

import itertools
import random
from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.context import Context, instance, is_kind
from symrep.symbolic.proofs.domain import defined, regular
from symrep.symbolic.proofs.enclosure import enclosed_sign, enclosure_text
from symrep.symbolic.proofs.logic import holds, new_context, satisfied
from symrep.symbolic.proofs.signs import ANY, OF_RELATION
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.proofs.terms import definite, is_broken, opened, prepared, put
from symrep.symbolic.verdicts import Witness

_REALS = [
    sp.Rational(t) for t in ("1/2", "2", "1", "1/3", "3", "9/10", "0", "-1", "1/10", "10", "-1/2", "1/1000", "50")
]
_INTEGERS = [sp.Integer(k) for k in (2, 3, 1, 0, 5, 4, -1, -2)]
_Z = sp.Symbol("z", real=True)
_SHAPES = (sp.exp(-_Z), 1 + _Z, 1 - sp.exp(-_Z), sp.exp(-2 * _Z) / 2, 2 + _Z**2, _Z, sp.S.One)
Point = dict[Any, Any]


def _failures(goal: Statement) -> Iterator[tuple[list[Statement], Statement]]:
    """The ways for `goal` to fail: conditions that hold, and a relation that does not."""
    if isinstance(goal, Relational):
        yield [], goal
    elif isinstance(goal, st.All | st.Iff):
        parts = goal.args if isinstance(goal, st.All) else [st.implies(*goal.args[::way]) for way in (1, -1)]
        for part in parts:
            yield from _failures(part)
    elif isinstance(goal, st.ForAll):
        condition, conclusion = instance(goal, [sp.Dummy(v.name, **v.assumptions0) for v in goal.args[0]])
        for conditions, relation in _failures(conclusion):
            yield [*st.conjuncts(condition), *conditions], relation


def _elementary(expr: sp.Expr) -> sp.Expr:
    """`expr` with its integrals of polynomials times exponentials worked out."""

    def integrated(integral: sp.Expr) -> sp.Expr:
        body, variable, lower, upper = opened(integral)
        total = sp.S.Zero
        if (
            body.has(sp.Integral)
            or sp.count_ops(body) > 40
            or any(abs(p.exp) > 6 for p in body.atoms(sp.Pow) if p.exp.is_Number)
        ):
            return integral
        for term in sp.Add.make_args(sp.expand(body)):
            growth = sp.Add(*(f.args[0] for f in sp.Mul.make_args(term) if isinstance(f, sp.exp)))
            poly = sp.Mul(*(f for f in sp.Mul.make_args(term) if not isinstance(f, sp.exp)))
            rate = growth.diff(variable)
            if not (rate.is_Rational and poly.is_polynomial(variable)) or lower.is_infinite:
                return integral
            if upper.is_infinite and not (upper is sp.oo and rate < 0):
                return integral
            orders = range(sp.degree(poly, variable) + 1 if poly != 0 else 0)
            if rate:
                primitive = sp.Add(*((-1) ** k * poly.diff(variable, k) / rate ** (k + 1) for k in orders))
            else:
                primitive = sp.Poly(poly, variable).integrate().as_expr()
            primitive *= sp.exp(growth)
            total += (0 if upper is sp.oo else primitive.subs(variable, upper)) - primitive.subs(variable, lower)
        return total

    return expr.replace(lambda node: isinstance(node, sp.Integral) and definite(node), integrated)


def _with_functions(value: Statement, functions: Point) -> Statement:
    def change(side: sp.Expr) -> sp.Expr:
        for function, formula in functions.items():
            side = side.replace(function, formula)
        return prepared(_elementary(prepared(side)))

    return st.mapped(value, change)


def _function_choices(parts: list[Statement], example: Point) -> Iterator[Point]:
    calls = {call.func: call for part in parts for call in sp.ordered(part.atoms(AppliedUndef))}
    free = [function for function in calls if function not in example]
    choices = sorted(itertools.islice(itertools.product(range(len(_SHAPES)), repeat=len(free)), 400), key=sum)
    for choice in choices[:30]:
        chosen = {function: example[function] for function in calls if function in example}
        for function, shape in zip(free, choice, strict=True):
            slots = sp.symbols(f"z1:{len(calls[function].args) + 1}", real=True) if calls[function].args[1:] else (_Z,)
            chosen[function] = sp.Lambda(slots, _SHAPES[shape].subs(_Z, sum((k + 1) * s for k, s in enumerate(slots))))
        yield chosen


def _declarations(parts: list[Statement], functions: Point) -> list[Statement]:
    """That each chosen function has its declared sign wherever it is used."""
    needs = []
    for call in {call for part in parts for call in part.atoms(AppliedUndef)}:
        value = functions[call.func](*call.args)
        needs += [bound.func(value, 0, evaluate=False) for bound in st.declared(call)]
        needs += [] if is_kind(value, call) else [sp.false]
    free = {symbol for part in parts for symbol in part.free_symbols}
    return [st.for_all(list(sp.ordered(n.free_symbols - free)), n) if n.free_symbols - free else n for n in needs]


def _candidates(symbol: sp.Symbol, relations: list[Statement], wide: bool) -> list[sp.Expr]:
    values = list(_INTEGERS if symbol.is_integer else _REALS)
    marks: set[sp.Expr] = set()
    for relation in relations:  # Roots of a polynomial, and the gaps between them, are where its sign changes.
        expr = relation.lhs - relation.rhs
        small = sp.count_ops(expr) < 60 and all(p.exp.is_Integer and abs(p.exp) < 9 for p in expr.atoms(sp.Pow))
        if expr.free_symbols == {symbol} and small and expr.is_rational_function(symbol):
            poly = sp.Poly(sp.Mul(*expr.as_numer_denom()), symbol)
            if poly.domain in (sp.ZZ, sp.QQ) and 0 < poly.degree() < 25:
                ends = sorted({end for pair, _ in poly.intervals(eps=sp.Rational(1, 10**6)) for end in pair})
                marks.update(ends, (a + (b - a) / 2 for a, b in itertools.pairwise(ends)))
                marks.update(end + step for end in ends[:1] + ends[-1:] for step in (1, -1))
    values += sorted({sp.floor(m) + k for m in marks for k in (0, 1)} if symbol.is_integer else marks)
    if wide:
        values += sp.Range(6, 101) if symbol.is_integer else [sp.Rational(10) ** k for k in (-30, -9, 3, 6)]
    bounds = [OF_RELATION[bound.rel_op] for bound in st.declared(symbol)]
    return [v for v in dict.fromkeys(values) if is_kind(v, symbol) and all(enclosed_sign(v) <= b for b in bounds)]


def _points(symbols: list[sp.Symbol], relations: list[Statement], example: Point, most: int) -> Iterator[Point]:
    options = [[example[s]] if s in example else _candidates(s, relations, len(symbols) <= 2) for s in symbols]
    if not all(options):
        return
    if sp.prod(map(len, options)) <= most:
        yield from (dict(zip(symbols, point, strict=True)) for point in itertools.product(*options))
        return
    rng = random.Random(0)
    for turn in range(most):
        yield {s: rng.choice(values[: 4 + turn // 3]) for s, values in zip(symbols, options, strict=True)}


def _is_tame(expr: sp.Expr, point: Point) -> bool:
    """Whether exact substitution keeps the numbers short enough to hold."""
    for node in sp.postorder_traversal(expr):
        size = node.exp if node.is_Pow else None
        if isinstance(node, sp.gamma | sp.factorial | sp.binomial | sp.lowergamma | sp.uppergamma):
            size = node.args[0]
        if size is not None and (value := size.xreplace(point)).is_Rational and max(abs(value.p), value.q) > 2000:
            return False
    return True


def _at(relation: Statement, point: Point) -> bool:
    """Whether a relation certainly holds at a point, with both sides defined there."""
    if not all(_is_tame(side, point) for side in relation.args):
        return False
    left, right = (put(side, point) for side in relation.args)
    if is_broken(left) or is_broken(right):
        return False
    signs = enclosed_sign(left - right)
    if signs == ANY and relation.rel_op in ("==", "<=", ">="):
        return holds(new_context(work=100), relation.func(left, right, evaluate=False), 1)
    return signs <= OF_RELATION[relation.rel_op]


def _defined_at(context: Context, expr: sp.Expr, point: Point) -> bool:
    chosen = expr.replace(lambda node: isinstance(node, sp.Piecewise), lambda node: node.xreplace(point))
    return regular(context, chosen, 1, point, None, smooth=False) and defined(context, put(expr, point), 1)


def _solved(point: Point, relations: list[Statement], example: Point) -> Point:
    """`point`, moved onto the hypotheses that define one symbol by the others."""
    for relation in relations:
        defines = isinstance(relation, sp.Eq) and relation.lhs in point and relation.lhs not in example
        if defines and _is_tame(relation.rhs, point):
            point = {**point, relation.lhs: put(relation.rhs, point)}
    return point


def find(hypotheses: Statement, goal: Statement, example: Point, most: int) -> Witness | None:
    """A witness against `goal`, among at most `most` points that agree with `example`."""
    for conditions, relation in _failures(goal):
        stated = [part for part in st.conjuncts([hypotheses, conditions]) if part is not sp.true]
        for functions in _function_choices([*stated, relation], example):
            needs = [*stated, *_declarations([*stated, relation], functions)]
            *needs, target = (_with_functions(part, functions) for part in (*needs, relation))
            symbols = list(sp.ordered({s for part in (*stated, relation, *needs, target) for s in part.free_symbols}))
            named = {
                s: to for key, to in example.items() for s in symbols if key.is_Symbol is True and key.name == s.name
            }
            point = _search(symbols, needs, target, named, most // 10 + 1 if functions else most)
            if point is not None:
                left, right = put(target.lhs, point), put(target.rhs, point)
                return Witness({**functions, **point}, left, right, relation=relation, gap=enclosure_text(left - right))
    return None


def _search(
    symbols: list[sp.Symbol], needs: list[Statement], target: Statement, example: Point, most: int
) -> Point | None:
    plain = [need for need in needs if isinstance(need, Relational)]
    costly, opposite = 3, st.negation(target)
    evaluations = 6 if target.has(sp.Integral) else most
    for guess in _points(symbols, [*plain, target], example, most):
        point = _solved(guess, plain, example)
        declared = [bound for symbol in symbols for bound in st.declared(symbol)]
        if not all(is_kind(to, s) for s, to in point.items()) or not all(_at(n, point) for n in (*declared, *plain)):
            continue
        if (evaluations := evaluations - 1) < 0:
            return None
        if not _at(opposite, point):
            continue
        context = new_context(work=3000)
        sides = [side for each in (target, *plain) for side in each.args]
        if all(_defined_at(context, side, point) for side in sides) and all(
            satisfied(context, st.substitute(need, point), 2) for need in needs if need not in plain
        ):
            return point
        if not (costly := costly - 1):
            return None
    return None
