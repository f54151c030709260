"""The search for a point, and for functions, at which the hypotheses hold and a statement fails.

Samples choose the point. The kernel then proves, there, every hypothesis and the opposite of the statement.
"""

import itertools
import random
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.kernel import logic
from symrep.symbolic.proofs.kernel.enclosure import enclosed_sign
from symrep.symbolic.proofs.kernel.logic import is_kind
from symrep.symbolic.proofs.kernel.scope import Assertion
from symrep.symbolic.proofs.kernel.signs import ANY, OF_RELATION
from symrep.symbolic.proofs.kernel.statements import All, Exists, ForAll
from symrep.symbolic.proofs.kernel.terms import (
    INFINITE,
    Binder,
    Bodies,
    KernelTerm,
    RefusalError,
    declared,
    free,
    put,
    translated,
)
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.proofs.tactics.context import Context, Plan, size
from symrep.symbolic.proofs.tactics.explanation import readable
from symrep.symbolic.proofs.tactics.logic import new_context, new_search
from symrep.symbolic.proofs.tactics.samples import enclosure_text, sign_at
from symrep.symbolic.proofs.tactics.totals import evaluated
from symrep.symbolic.verdicts import Witness

_REALS = [
    sp.Rational(t) for t in ("1/2", "2", "1", "1/3", "3", "9/10", "0", "-1", "1/10", "10", "-1/2", "1/1000", "50")
]
_INTEGERS = [sp.Integer(k) for k in (2, 3, 1, 0, 5, 4, -1, -2)]
_Z = sp.Symbol("z", real=True)
_SHAPES = (sp.exp(-_Z), 1 + _Z, 1 - sp.exp(-_Z), sp.exp(-2 * _Z) / 2, 2 + _Z**2, _Z, sp.S.One)
Point = dict[Any, Any]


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


def _candidates(symbol: sp.Symbol, gaps: list[sp.Expr], wide: bool) -> list[sp.Expr]:
    values = list(_INTEGERS if symbol.is_integer else _REALS)
    marks: set[sp.Expr] = set()
    for expr in gaps:  # Roots of a polynomial, and the gaps between them, are where its sign changes.
        small = (
            size(expr) < 120
            and not expr.has(KernelTerm)
            and all(p.exp.is_Integer and abs(p.exp) < 9 for p in expr.atoms(sp.Pow))
        )
        if expr.free_symbols == {symbol} and small and expr.is_rational_function(symbol):
            poly = sp.Poly(sp.Mul(*expr.as_numer_denom()), symbol)
            if poly.domain in (sp.ZZ, sp.QQ) and 0 < poly.degree() < 25:
                ends = sorted({end for pair, _ in poly.intervals(eps=sp.Rational(1, 10**6)) for end in pair})
                marks.update(ends, (a + (b - a) / 2 for a, b in itertools.pairwise(ends)))
                marks.update(end + step for end in ends[:1] + ends[-1:] for step in (1, -1))
    values += sorted({sp.floor(m) + k for m in marks for k in (0, 1)} if symbol.is_integer else marks)
    if wide:
        values += sp.Range(6, 101) if symbol.is_integer else [sp.Rational(10) ** k for k in (-30, -9, 3, 6)]
    return [v for v in dict.fromkeys(values) if is_kind(v, symbol) and enclosed_sign(v) <= declared(symbol)]


def _points(symbols: list[sp.Symbol], gaps: list[sp.Expr], example: Point, most: int) -> Iterator[Point]:
    options = [[example[s]] if s in example else _candidates(s, gaps, len(symbols) <= 2) for s in symbols]
    if not all(options):
        return
    if sp.prod(map(len, options)) <= most:
        yield from (dict(zip(symbols, point, strict=True)) for point in itertools.product(*options))
        return
    rng = random.Random(0)
    for turn in range(most):
        yield {s: rng.choice(values[: 4 + turn // 3]) for s, values in zip(symbols, options, strict=True)}


def _worked_out(side: sp.Expr, bodies: Bodies, at: Point) -> sp.Expr:
    """One side of a relation as a term, with its integrals, derivatives and limits worked out where they can be."""
    term = side if side in INFINITE else put(translated(side, bodies), at)
    if not term.has(KernelTerm):
        return term
    context = new_context(work=5000)
    if not context.attempt(context.scope.defined, term):
        return context.scope.limits.get(term, term)
    return context.attempt(lambda: context.tidy(evaluated(context, context.tidy(term)))) or term


def _may_hold(relation: str, gap: sp.Expr, point: Point) -> bool | None:
    """Whether a relation holds at a point, or None where intervals cannot tell."""
    if gap in INFINITE or gap is sp.nan:
        return gap is not sp.nan and enclosed_sign(sp.sign(gap)) <= OF_RELATION[relation]
    signs = sign_at(gap, frozenset((symbol, point[symbol]) for symbol in free(gap)))
    if signs == ANY:
        try:
            value = put(gap, point)
        except RefusalError:
            return False
        if value.has(sp.nan, sp.zoo, sp.I):
            return False
        signs = enclosed_sign(value)
    return None if signs == ANY else signs <= OF_RELATION[relation]


def _fails_somewhere(rule: Statement, bodies: Bodies) -> bool:
    """Whether samples show that the functions break a `for_all` hypothesis."""
    variables, condition, conclusion = rule.args
    parts = [*st.conjuncts(condition), conclusion]
    if rule.free_symbols or not all(isinstance(part, Relational) for part in parts):
        return False
    gaps = [_worked_out(part.lhs, bodies, {}) - _worked_out(part.rhs, bodies, {}) for part in parts]
    for point in _points(list(variables), [], {}, 12):
        *met, result = (_may_hold(part.rel_op, gap, point) for part, gap in zip(parts, gaps, strict=True))
        if all(met) and result is False:
            return True
    return False


def find(hypotheses: Sequence[Statement], goal: Statement, example: Point, most: int) -> Witness | None:
    """A witness against `goal`, among at most `most` points that agree with `example`."""
    stated = [part for part in st.conjuncts(list(hypotheses)) if part is not sp.true]
    symbols = sp.ordered({symbol for part in (*stated, goal) for symbol in part.free_symbols})
    outer = sp.Tuple(*symbols), All(*stated)
    for denial in logic.denials(goal):
        for functions in _function_choices([*stated, goal], example):
            try:
                found = _against(Exists(*outer, denial), functions, example, most // 10 + 1 if functions else most)
            except RefusalError:
                continue
            if found is not None:
                return found
    return None


def _is_rounded(number: sp.Rational) -> bool:
    """Whether a number is what a float prints as, with more digits than anyone types."""
    if number.q == 1 or not 1e-300 < abs(number) < 1e300:
        return False
    text = repr(float(number))
    return len(Decimal(text).as_tuple().digits) >= 15 and sp.Rational(text) == number


def doubt(found: Witness, statements: Sequence[Statement]) -> str | None:
    """Why a witness may refute only what was typed, and not what was meant."""
    named = {s for part in statements for s in part.free_symbols if not s.is_Dummy}
    functions = {call.func for part in statements for call in part.atoms(AppliedUndef)}
    for names in ([symbol.name for symbol in named], [function.__name__ for function in functions]):
        if twice := sorted(name for name in names if names.count(name) > 1):
            return f"it fails if two things named {twice[0]} differ, as their declarations do; declare {twice[0]} once"
    # Two bare numbers are compared as they are given.
    formulas = [part for part in statements if not all(side.is_Rational for side in part.args)]
    if any(_is_rounded(number) for part in formulas for number in part.atoms(sp.Rational)):
        left, right = (sp.N(side, 30) for side in (found.left, found.right))
        scale = 1 + abs(left) + abs(right) if 0 in (left, right) else abs(left) + abs(right)
        if not (left.is_Number and right.is_Number and (scale is sp.oo or abs(left - right) > scale / 10**12)):
            return "it may fail only by the rounding of a float that was computed; write fractions with Rational"
    return None


def _against(claim: Statement, functions: Point, example: Point, most: int) -> Witness | None:
    """A point at which the kernel proves `claim`, which is a relation under some `Exists`."""
    bodies, needs, statement = tuple(functions.items()), [], claim
    names: Point = {}
    layers: dict[Statement, list[sp.Symbol]] = {}
    while isinstance(statement, Exists):
        variables, condition, inner = statement.args
        taken = {name for layer in layers.values() for name in layer}
        names = names | {v: sp.Dummy(v.name, **v.assumptions0) if v in taken else v for v in variables}
        layers[statement] = [names[variable] for variable in variables]
        needs += [(part, names) for part in st.conjuncts(condition)]
        statement = inner
    if functions and any(isinstance(part, ForAll) and _fails_somewhere(part, bodies) for part, _ in needs):
        return None
    relations = [(part, at) for part, at in (*needs, (statement, names)) if isinstance(part, Relational)]
    sides = [[_worked_out(side, bodies, at) for side in part.args] for part, at in relations]
    tests = [(part.rel_op, left - right) for (part, _), (left, right) in zip(relations, sides, strict=True)]
    symbols = [name for layer in layers.values() for name in layer]
    named = {s: to for key, to in example.items() for s in symbols if key.is_Symbol is True and key.name == s.name}
    proofs, evaluations = 3, 6 if tests[-1][1].has(Binder) else most
    if any(not free(gap) <= set(symbols) for _, gap in tests):
        return None
    for point in _points(symbols, [gap for _, gap in tests], named, most):
        for (part, _), (left, right) in zip(relations[:-1], sides, strict=False):  # A hypothesis may define a symbol.
            if part.rel_op == "==" and left in point and left not in named:
                point[left] = put(right, point)
        if any(_may_hold(*test, point) is False for test in tests[:-1]):
            continue
        if (evaluations := evaluations - 1) < 0:
            return None
        seems = _may_hold(*tests[-1], point)
        if seems is False or (
            seems is None and 0 not in OF_RELATION[tests[-1][0]] and not tests[-1][1].has(KernelTerm)
        ):
            continue
        plans = {layer: _at([point[name] for name in layers[layer]]) for layer in layers}
        if logic.theorem(claim, (), new_search(6000, plans=plans, depth=2), bodies=bodies) is not None:
            left, right = (put(side, point) for side in sides[-1])
            gap = enclosure_text(left - right)
            relation = st.substitute(st.negation(statement), {v: to for v, to in names.items() if v != to})
            return Witness({**functions, **point}, readable(left), readable(right), relation=relation, gap=gap)
        if not (proofs := proofs - 1):
            return None
    return None


def _at(point: list[sp.Expr]) -> Plan:
    def plan(context: Context, claim: Assertion) -> None:
        context.rule(logic.example, claim, point, depth=2)

    return plan
