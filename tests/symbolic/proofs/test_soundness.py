"""Nothing false is proved: on known traps, on random statements, and on the ledger's own steps."""

import functools
import itertools
import random
import sys

import mpmath
import pytest
import sympy as sp
from sympy import Derivative, Integral, Limit, Sum, exp, oo
from sympy.core.function import AppliedUndef

from symrep import prove, reproduce
from symrep.symbolic.proofs import (
    Proof,
    check,
    converges,
    eq,
    exists,
    for_all,
    ge,
    gt,
    implies,
    increasing,
    law,
    le,
    lt,
    substitute,
)
from symrep.symbolic.proofs.kernel import logic
from symrep.symbolic.proofs.kernel.statements import All, ForAll
from symrep.symbolic.proofs.substitution import replaced
from symrep.symbolic.proofs.tactics.logic import new_search

x, y, t, u, a = sp.symbols("x y t u a", positive=True)
n, j = sp.symbols("n j", integer=True, positive=True)
v = sp.Symbol("v", real=True)
f, g = sp.Function("f"), sp.Function("g")
NESTED = Integral(y * Integral(t * y * Integral(t * x, (x, 0, u)), (u, 0, 1)), (y, 0, 1))
SHIFT = Integral(f(x + 1) - f(x), (x, 0, oo))
P, FINITE = sp.Function("P", nonnegative=True), converges(Integral(f(x), (x, 0, 1)))
CONVOLVED = for_all(t, eq(g(t), Integral(f(t - x), (x, 0, t))))

FALSE = {
    "capture in a convolution": (eq(g(x), x * f(0)), [CONVOLVED]),
    "capture in a sum": (eq(g(j), Sum(f(0), (j, 1, j))), [for_all(n, eq(g(n), Sum(f(n - j), (j, 1, n))))]),
    "a shift dropped at infinity": (eq(SHIFT, -Integral(f(x), (x, 0, 1))), [converges(SHIFT)]),
    "two tails": (lt(Integral(x**-2, (x, a, oo)), Integral(x**-2, (x, 2 * a, oo))), []),
    "nested integrals": (eq(Derivative(NESTED, t), t / 8), []),
    "convergence assumed": (converges(Integral((1 + f(x) ** 2) / x, (x, 0, 1))), []),
    "a derivative hides divergence": (eq(Derivative(Integral(1 / u, (u, 0, x)), x), 1 / x), []),
    "a kink": (eq(Derivative(abs(v), v) ** 2, 1), []),
    "a function with a pole": (converges(Integral(f(x), (x, 0, 1))), [for_all(x, ge(f(x), 1 / x))]),
    "a function with a jump": (exists(x, eq(f(x), sp.S.Half)), [for_all(v, eq(f(v), sp.floor(v)))]),
    "a limit that may be infinite": (lt(Limit(f(x), x, oo), oo), [gt(Limit(f(x), x, oo), 1)]),
    "a pole in the goal's condition": (implies(for_all(x, eq(f(x), 1 / x)), FINITE), []),
    "a pole under two quantifiers": (FINITE, [implies(a > 1, for_all(x, eq(f(x), 1 / x))), a > 2]),
    "a pole at second hand": (FINITE, [for_all(x, [eq(f(x), g(x)), eq(g(x), 1 / x)])]),
    "a pole as a factor": (FINITE, [for_all(x, eq(x * f(x), 1))]),
    "a pole beside a function": (FINITE, [for_all(x, [eq(f(x), g(x) / x), ge(g(x), 1)])]),
    "a pole as a limit": (FINITE, [eq(Limit(f(x), x, 0), oo)]),
    "a derivative with a pole": (converges(Integral(f(x).diff(x) ** 2, (x, 0, 1))), [for_all(x, eq(f(x), x**0.5))]),
    "a hazard with a pole": (
        converges(Integral(f(x) ** 2, (x, 0, 1))),
        [*law(g, f), for_all(x, eq(g(x), exp(-sp.sqrt(x))))],
    ),
    "a jump between two rules": (
        exists(v, eq(f(v), 0)),
        [for_all(v, eq(f(v), -1), where=v < 0), for_all(v, eq(f(v), 1), where=v >= 0)],
    ),
    "an alternative with no value": (gt(v**2, 0), [sp.Or(sp.Eq(v, 0), 1 / v > 1)]),
    "two alternatives with no value": (gt(v, 0), [sp.Or(sp.log(-v) > 1, sp.log(v) > 1)]),
    "a bound that is infinite": (gt(f(2), 7), [for_all(x, lt(f(x), sp.Piecewise((1, x < 1), (oo, True))))]),
    "two roots": (exists(v, eq(v**2, 1), unique=True), []),
}
NEVER_REFUTED = {
    "monotone where the hypotheses allow": (increasing(x * (2 - x), x), [x < 1]),
    "capture in a witness": (for_all(x, substitute(eq(Integral(x * y, (x, 0, 1)), y / 2), {y: x})), []),
    "nested integrals": (eq(Derivative(NESTED, t), t / 9), []),
    "a declared sign, on both sides": (eq(sp.Subs(P(v).diff(v), v, 0), 0), [eq(P(0), 0)]),
    "a computed float": (eq(Integral(0.5 * exp(-0.5 * x), (x, 0, 1)), 1 - exp(-0.5)), []),
    "a sum of floats": (eq(0.1 * x + 0.2 * x, 0.3 * x), []),
    "a symbol declared twice": (eq(sp.Symbol("x"), x), []),
    "a function declared twice": (eq(sp.Function("f", positive=True)(x), f(x)), []),
    "an extended assumption": (gt(sp.Symbol("e", extended_positive=True) ** 3, 0), []),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_trap_is_not_proved(name):
    statement, given = FALSE[name]
    assert not check(statement, given=given).proved


@pytest.mark.parametrize("name", NEVER_REFUTED)
def test_a_truth_is_not_refuted(name):
    statement, given = NEVER_REFUTED[name]
    assert not check(statement, given=given).refuted


def test_a_computed_float_does_not_hide_a_real_error():
    assert check(eq(0.1 * x + 0.2 * x, 0.31 * x)).refuted


def test_an_alternative_needs_a_value_only_where_the_other_fails():
    assert check(sp.Or(v <= 0, 1 / v > 0)).proved
    assert check(gt(1 / v, 1), given=[sp.Or(v <= 0, 1 / v > 1), v > 0]).proved


def test_use_captures_nothing():
    outcome = Proof(CONVOLVED).use(CONVOLVED, x)
    assert outcome.proved
    assert outcome.statement.rhs.replace(f, lambda z: z).doit() == x**2 / 2


def test_strong_induction_and_the_subgoal_that_stuck():
    proof = Proof(gt(f(1), 0), gt(f(2), 0), for_all(n, eq(f(n + 1), Sum(f(j), (j, 1, n)))))
    assert proof.induction(gt(f(n), 0), n, strong=True).proved
    assert "f(1) > 1" in Proof(gt(f(1), 0)).induction(gt(f(n), 1), n).reason


MP = mpmath.MPContext()
MP.dps = 15
_NODES = sorted(mpmath.calculus.quadrature.GaussLegendre(MP).calc_nodes(3, 53))


def value(expr, at):
    """A formula's value by plain quadrature and differences, which share nothing with the kit."""
    if expr.is_Symbol:
        return at[expr]
    if expr.is_number and not expr.has(Integral, Sum, AppliedUndef):
        return float(expr)
    if isinstance(expr, Integral | Sum):
        *inner, (variable, lower, upper) = expr.limits
        body, low, high = (
            expr.func(expr.function, *inner) if inner else expr.function,
            value(lower, at),
            value(upper, at),
        )
        if isinstance(expr, Sum):
            return sum(value(body, at | {variable: i}) for i in range(round(low), round(high) + 1))
        edges = [low + step for step in (0, 1, 3, 8, 40)] if upper is oo else [low, (low + high) / 2, high]
        return sum(
            float(weight) * (q - p) / 2 * value(body, at | {variable: p + (q - p) * (float(node) + 1) / 2})
            for p, q in itertools.pairwise(edges)
            for node, weight in _NODES
        )
    if isinstance(expr, Derivative):
        (variable,) = expr.variables
        return sum(way * value(expr.expr, at | {variable: at[variable] + way * 1e-5}) for way in (1, -1)) / 2e-5
    args = [value(arg, at) for arg in expr.args]
    if isinstance(expr, AppliedUndef):
        return at[expr.func](*args)
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return sum(args) if expr.is_Add else float(MP.fprod(args)) if expr.is_Mul else float(args[0] ** args[1])
    return float({sp.Abs: abs, sp.Min: min, sp.Max: max}.get(expr.func, getattr(MP, expr.func.__name__, None))(*args))


def margin(relation, at):
    """By how much a relation holds, relative to its sides."""
    left, right = (value(side, at) for side in relation.args)
    gap = (left - right) / (1 + abs(left) + abs(right))
    return {"==": -abs(gap), "!=": abs(gap), ">": gap, ">=": gap, "<": -gap, "<=": -gap}[relation.rel_op]


def random_formula(rng, depth):
    """Three names serve as free and as bound variables alike."""
    name, other = rng.sample([x, y, t], 2)
    if not depth:
        return rng.choice(
            [name, name + 1, f(name), f(name - other), g(name), exp(-name), abs(name - 1), sp.Min(name, other)]
        )
    body = random_formula(rng, depth - 1)
    return rng.choice(
        [
            Integral(body, (name, 0, rng.choice([1, name, other]))),
            Integral(body, (name, other, 1)),
            Integral(body * exp(-2 * name), (name, rng.choice([0, other]), oo)),
            Sum(replaced(body, {name: j}), (j, 1, n)),
            body * random_formula(rng, 0),
            body**2,
            body - random_formula(rng, 0),
        ]
    )


def random_statement(rng):
    """A formula against zero or against a relative of it, so that many are true and many are nearly so."""
    left, (old, new) = random_formula(rng, rng.choice([1, 2, 2])), rng.sample([x, y, t], 2)
    relatives = [0, 0, left.xreplace({old: new}), left.xreplace({old: u}), replaced(left, {old: old + 1})]
    return rng.choice([eq, ge, le, gt])(left, rng.choice(relatives))


@pytest.mark.parametrize("seed", range(4))
def test_random_statements_that_are_proved_hold(seed):
    rng, proved = random.Random(seed), 0
    given = [increasing(f(v), v), for_all(v, gt(g(v), 0))]
    bodies = [{f: lambda z: z - 1, g: lambda z: 1 / (1 + z * z)}, {f: MP.atan, g: lambda z: 2 + MP.sin(z)}]
    for _ in range(30):
        statement = random_statement(rng)
        if logic.theorem(statement, given, new_search(600, depth=2, limit_work=600)) is not None:
            proved += 1
            for functions in bodies:
                point = {name: rng.uniform(0.1, 2.5) for name in (x, y, t, u)} | {n: rng.randint(1, 3)}
                assert margin(statement, point | functions) > -2e-3, statement  # Kinks limit the quadrature.
    assert proved >= 2


def holds(statement, at, rng):
    """Whether a statement holds at a point, a `for_all` at some samples, within the error of the quadrature."""
    if isinstance(statement, All):
        return all(holds(part, at, rng) for part in statement.args)
    if isinstance(statement, ForAll):
        points = [at | {name: sample(name, rng) for name in statement.args[0]} for _ in range(12)]
        return all(holds(statement.args[2], p, rng) for p in points if holds(statement.args[1], p, rng))
    return margin(statement, at) > -1e-6


def sample(symbol, rng):
    return rng.randint(1, 5) if symbol.is_integer else rng.uniform(0.05, 1) * rng.choice([1, 1, 3])


def test_the_steps_of_the_ledger_hold_for_concrete_functions(monkeypatch):
    steps, original = [], logic.theorem

    def recording(*arguments, **options):
        steps.append(original(*arguments, **options))
        return steps[-1]

    for module in [module for name, module in sys.modules.items() if name.startswith("symrep.papers.")]:
        for cached in vars(module).values():
            if isinstance(cached, type(functools.cache(len))):
                cached.cache_clear()  # Another test may have run these proofs already.
    monkeypatch.setattr(logic, "theorem", recording)
    reproduce(claims=["coolen/eq-15", "coolen/finite-optimum", "coolen/eq-14", "arim/theorem-4.2", "arim/theorem-4.4"])
    rng, tried = random.Random(0), 0
    shapes = [lambda z: 2 * z, lambda z: MP.exp(-z * z), lambda z: 1 - MP.exp(-z * z), lambda z: MP.exp(-z)]
    for step in [step for step in steps if step is not None and not step.bodies]:
        whole = All(step.statement, *step.hypotheses)
        for _ in range(12):
            at = {name: sample(name, rng) for name in sp.ordered(whole.free_symbols)}
            at |= {call.func: rng.choice(shapes) for call in sp.ordered(whole.atoms(AppliedUndef))}
            try:
                met = holds(All(*step.hypotheses), at, rng)
                result = met and holds(step.statement, at, rng)
            except (AttributeError, ArithmeticError, TypeError, ValueError):
                break  # A form that this evaluator does not read.
            tried += met
            assert result or not met, step.statement
    assert tried >= 20


@pytest.mark.parametrize(
    ("relation", "body", "value"),
    [(eq, "u*g", 1), (prove.gt, "u*g", 1), (eq, "u*g - 1", 0), (eq, "1/g", 0)],
)
def test_a_limit_that_needs_a_pole_withholds_the_convention(relation, body, value):
    u, g = sp.Symbol("u", positive=True), sp.Function("g")
    bodies = {"u*g": u * g(u), "u*g - 1": u * g(u) - 1, "1/g": 1 / g(u)}
    pole = relation(sp.Limit(bodies[body], u, 0), value)
    assert not prove.check(prove.converges(sp.Integral(g(u), (u, 0, 1))), given=pole).proved
