"""Each rule of the kernel: one use, and a refusal for each side condition. The tests call the rules directly."""

import pytest
import sympy as sp
from sympy import Integral, Limit, Sum, exp, log, oo, sin, sqrt

from symrep.symbolic.proofs import converges, eq, exists, for_all, ge, gt, implies, le, lt
from symrep.symbolic.proofs.kernel import algebra, calculus, limits, logic, terms
from symrep.symbolic.proofs.kernel.scope import Assertion
from symrep.symbolic.proofs.kernel.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO
from symrep.symbolic.proofs.kernel.terms import RefusalError
from symrep.symbolic.proofs.tactics.logic import new_context, new_search

x, a = sp.symbols("x a", positive=True)
s = sp.Symbol("s", nonnegative=True)
v, w = sp.symbols("v w", real=True)
n = sp.Symbol("n", integer=True, positive=True)
k, m = sp.symbols("k m", integer=True)
f, g = sp.Function("f"), sp.Function("g")
O, ONE, TWO = sp.S.Zero, sp.S.One, sp.Integer(2)  # noqa: E741


def term(expr):
    return terms.put(terms.translated(expr), {})


def I(body, lower, upper):  # noqa: E743
    return term(Integral(body, (v, lower, upper)))


def Z(body, lower, upper):
    return term(Sum(body, (k, lower, upper)))


def after(rule, subject, *arguments):
    """The signs of the subject once a rule that takes it first is applied."""

    def run(scope):
        rule(scope, subject, *arguments)
        return scope.known(subject)

    return run


def tending(target, side, rule, make, whole=False):
    """The limit that a rule gives to the first of the arguments that `make` builds from the moving point."""

    def run(scope):
        near = scope.near(target, side, whole)
        rule(near, *(arguments := make(near.point)))
        return near.reached(arguments[0] / arguments[1] if rule is limits.hopital else arguments[0])

    return run


def establishes(rule, statement, *arguments):
    def run(scope):
        rule(scope, Assertion(statement), *arguments)
        return Assertion(statement) in scope.claims

    return run


def call(rule, *arguments):
    return lambda scope: rule(scope, *arguments)


def converged(rule, total, *arguments):
    return lambda scope: rule(scope, total, *arguments) or scope.knows(total)


def polynomial(expr, low, high):
    def run(scope):
        bounds = [None if end is None else scope.normal(end) for end in (low, high)]
        algebra.interval(scope, scope.normal(expr), scope.atoms.number(v), *bounds)
        return scope.known(expr)

    return run


def instance(rule, *point):
    return lambda scope: logic.instance(scope, Assertion(rule), point) or scope.known(f(point[0]))


ALL = for_all(x, gt(f(x), 0), where=lt(x, 1))
STEP = for_all(k, implies(gt(f(k), 0), gt(f(k + 1), 0)))
TRIANGLE = term(Integral(exp(v * w), (w, 0, v), (v, 0, 1)))
JUMP = term(sp.Piecewise((v + 5, v < 1), (v - 9, True)))
TAIL = Integral(f(v), (v, 0, oo))
KNOWN = Limit(f(x), x, 0)
GENERAL = for_all(x, gt(x + a, a))

USES = {
    "structure": ([], after(algebra.structure, exp(v)), POSITIVE),
    "bounds": ([], lambda c: algebra.bounds(c, sin(v)) and c.known(1 - sin(v)), NONNEGATIVE),
    "combination": ([], after(algebra.combination, v**2 - 2 * v + 1, [[(v - 1, 2)]]), NONNEGATIVE),
    "logarithms": ([gt(x, a)], lambda c: c.known(algebra.logarithms(c, x, a)), POSITIVE),
    "replacement": ([eq(v, w)], call(algebra.replacement, f(v), {v: w}), f(w)),
    "definition": ([eq(v + 1, w + 1)], lambda c: algebra.definition(c, v, w) or c.normal(v - w), {}),
    "cases": ([], after(algebra.cases, abs(v) - v, v, [POSITIVE, NONPOSITIVE], NONNEGATIVE), NONNEGATIVE),
    "interval": ([gt(v, 0), lt(v, 1)], polynomial(v - v**2, O, ONE), POSITIVE),
    "interval, closed": ([ge(v, 0), lt(v, 1)], polynomial(v - v**2, O, ONE), NONNEGATIVE),
    "mean value": ([], after(calculus.mean_value, exp(x) - 1 - x, x, O, POSITIVE), POSITIVE),
    "mean value, closed": ([], after(calculus.mean_value, exp(s) - 1 - s, s, O, POSITIVE), NONNEGATIVE),
    "proper": ([], converged(calculus.proper, I(sp.floor(v), 0, a)), True),
    "decay": ([], converged(calculus.decay, I(exp(-(v**4)), 0, oo), [None, TWO]), True),
    "comparison": ([], converged(calculus.comparison, I(sin(v) / v**2, 1, oo), I(v**-2, 1, oo)), True),
    "termwise": ([], lambda c: c.known(calculus.termwise(c, [(ONE, I(exp(v**2), 0, a))], O, POSITIVE)), POSITIVE),
    "termwise, backward": (
        [],
        lambda c: c.known(calculus.termwise(c, [(ONE, I(exp(v), a, 0))], O, NEGATIVE)),
        NEGATIVE,
    ),
    "termwise, empty": (
        [eq(s, 0)],
        lambda c: c.known(calculus.termwise(c, [(ONE, I(f(v) ** 2 + 1, 0, s))], O, POSITIVE)),
        ZERO,
    ),
    "linearity": ([converges(TAIL)], call(calculus.linearity, I(a * f(v), 0, oo), [(a, term(TAIL))]), a * term(TAIL)),
    "antiderivative": ([], call(calculus.antiderivative, I(exp(-v), 0, oo), -exp(-v), v), 1),
    "telescoping": ([], call(calculus.antiderivative, Z(2 * k + 1, 0, n - 1), k**2, k), n**2),
    "split": ([converges(TAIL)], call(calculus.split, term(TAIL), a), I(f(v), 0, a) + I(f(v), a, oo)),
    "reversal": ([], call(calculus.reversal, I(f(v), a, 0)), -I(f(v), 0, a)),
    "substitution": ([], call(calculus.substitution, I(f(v), 0, 1), v**2, v, O, ONE), I(2 * v * f(v**2), 0, 1)),
    "exchange": (
        [],
        lambda c: bool(calculus.exchange(c, TRIANGLE, term(Integral(exp(v * w), (v, w, 1), (w, 0, 1))))),
        True,
    ),
    "exponential series": ([], lambda c: c.known(calculus.exponential_series(c, v) - exp(v)), ZERO),
    "binomial series": ([], lambda c: c.known(calculus.binomial_series(c, v, w, n) - (v + w) ** n), ZERO),
    "continuity": ([], tending(O, 1, limits.continuity, lambda z: [sqrt(z) + 1]), 1),
    "arithmetic": ([], tending(oo, -1, limits.arithmetic, lambda z: [a * z]), oo),
    "moving end": ([converges(TAIL)], tending(oo, -1, limits.moving_end, lambda z: [I(f(v), z, oo)]), 0),
    "squeeze": ([], tending(oo, -1, limits.squeeze, lambda z: [sin(z) / z, -1 / z, 1 / z]), 0),
    "l'Hopital": ([], tending(O, 1, limits.hopital, lambda z: [sin(z), z]), 1),
    "evaluation": ([], call(limits.evaluation, term(Limit(1 / v, v, 0, "-")), False), -oo),
    "relation": ([], establishes(logic.relation, gt(x + 1, 1)), True),
    "generalisation": ([], establishes(logic.generalisation, GENERAL), True),
    "instance": ([ALL], instance(ALL, sp.S.Half), POSITIVE),
    "example": ([], establishes(logic.example, exists(x, eq(x**2, 4)), [TWO]), True),
    "choice": (
        [exists(x, gt(f(x), 0))],
        lambda c: c.known(f(*logic.choice(c, Assertion(exists(x, gt(f(x), 0)))))),
        POSITIVE,
    ),
    "root": ([], lambda c: c.known(logic.intermediate_value(c, v**3 - 2, v, O, TWO) ** 3 - 2), ZERO),
    "by cases": ([], establishes(logic.by_cases, ge(abs(v), v), v, [POSITIVE, NONPOSITIVE]), True),
    "induction": ([gt(f(1), 0), STEP], establishes(logic.induction, gt(f(n), 0), n, ONE), True),
}


def along(inner):
    def run(scope):
        near = scope.near(oo, -1)
        limits.composition(near, term(KNOWN), inner(near.point))
        return near.reached(f(inner(near.point)))

    return run


def near_infinity(rule, make, *arguments):
    def run(scope):
        near = scope.near(oo, -1)
        value = rule(near, make(near.point), *arguments)
        return near.known(make(near.point)) if value is None else scope.known(value)

    return run


USES |= {
    "composition": ([eq(KNOWN, 2)], along(lambda z: 1 / z), 2),
    "eventually": ([], near_infinity(limits.eventually, lambda z: z - a), POSITIVE),
    "weak sign": (
        [eq(Limit(f(x), x, oo), v), for_all(x, gt(f(x), 0))],
        near_infinity(limits.weak_sign, f, POSITIVE),
        NONNEGATIVE,
    ),
}

REFUSALS = {
    "structure: a pole": ([], after(algebra.structure, v**-2)),
    "structure: gamma below zero": ([gt(w, sp.gamma(v))], after(algebra.structure, sp.gamma(v))),
    "bounds: undefined": ([], call(algebra.bounds, sin(1 / v))),
    "combination: no identity": ([], after(algebra.combination, v**2 - 2 * v, [[(v - 1, 2)]])),
    "combination: undefined factor": ([], after(algebra.combination, v, [[(sqrt(v), 2)]])),
    "combination: zero divisor": ([], after(algebra.combination, v, [[(v * s, 1)]], [(s, 1)])),
    "logarithms: not positive": ([], call(algebra.logarithms, s, a)),
    "replacement: not equal": ([], call(algebra.replacement, f(v), {v: w})),
    "replacement: undefined": ([], call(algebra.replacement, f(v), {v: sqrt(v) * sqrt(v**3) / v})),
    "definition: not equal": ([], call(algebra.definition, v, w)),
    "cases: a gap": ([], after(algebra.cases, abs(v), v, [POSITIVE, NEGATIVE], POSITIVE)),
    "cases: undefined test": ([], after(algebra.cases, abs(v), 1 / v, [POSITIVE, NONPOSITIVE], POSITIVE)),
    "interval: no such bound": ([gt(v, 0)], polynomial(v - v**2, O, ONE)),
    "mean value: a pole": ([gt(x, 1)], after(calculus.mean_value, -1 / (x - 1), x, O, POSITIVE)),
    "mean value: a jump": ([gt(v, 2)], after(calculus.mean_value, JUMP, v, O, POSITIVE)),
    "mean value: a jump at the point": ([gt(v, 0), le(v, 1)], after(calculus.mean_value, JUMP, v, O, POSITIVE)),
    "mean value: the start": ([], after(calculus.mean_value, x - 1, x, O, POSITIVE)),
    "proper: a pole at an end": ([], converged(calculus.proper, I(1 / v, 0, 1))),
    "proper: a pole in a branch": ([], converged(calculus.proper, I(sp.Piecewise((1 / v, v > 0), (0, True)), 0, 1))),
    "proper: no end": ([], converged(calculus.proper, term(TAIL))),
    "proper: a sum backward": ([], converged(calculus.proper, Z(f(k), 1, m))),
    "proper: a sum to a fraction": ([], converged(calculus.proper, Z(f(k), 1, x + 1))),
    "decay: too slow": ([], converged(calculus.decay, I(1 / v, 1, oo), [None, TWO])),
    "decay: the power": ([], converged(calculus.decay, I(1 / v, 1, oo), [None, ONE])),
    "decay: the power at a pole": ([], converged(calculus.decay, I(1 / v, 0, 1), [ONE, None])),
    "decay: an unbounded end": ([], converged(calculus.decay, I(v**-2, 0, oo), [None, TWO])),
    "decay: a pole inside": ([], converged(calculus.decay, I((v - 1) ** -2, 0, oo), [None, TWO])),
    "comparison: larger": ([], converged(calculus.comparison, I(1 / v, 1, oo), I(v**-2, 1, oo))),
    "comparison: negative": ([], converged(calculus.comparison, I(-1 / v, 1, oo), I(v**-2, 1, oo))),
    "comparison: divergent": ([], converged(calculus.comparison, I(1 / v, 1, oo), I(2 / v, 1, oo))),
    "comparison: another range": ([], converged(calculus.comparison, I(v**-2, 0, oo), I(v**-2, 1, oo))),
    "termwise: divergent": ([], call(calculus.termwise, [(ONE, I(1 / v, 0, 1))], O, POSITIVE)),
    "termwise: two ranges": ([], call(calculus.termwise, [(ONE, I(v, 0, 1)), (-ONE, I(v, 0, 2))], O, ZERO)),
    "termwise: a level without end": ([], call(calculus.termwise, [(ONE, I(exp(-v), 0, oo))], ONE, POSITIVE)),
    "termwise: a sum backward": ([eq(w, Sum(1, (k, 1, m)))], call(calculus.termwise, [(ONE, Z(1, 1, m))], O, POSITIVE)),
    "linearity: divergent parts": (
        [],
        call(calculus.linearity, I(0 * v, 1, oo), [(ONE, I(v, 1, oo)), (-ONE, I(v, 1, oo))]),
    ),
    "linearity: another body": ([], call(calculus.linearity, I(f(v), 0, 1), [(ONE, I(g(v), 0, 1))])),
    "antiderivative: wrong": ([], call(calculus.antiderivative, I(v, 0, 1), v**2, v)),
    "antiderivative: a pole inside": ([], call(calculus.antiderivative, I(v**-2, -1, 1), -1 / v, v)),
    "antiderivative: a jump": ([], call(calculus.antiderivative, I(1, 0, 2), JUMP, v)),
    "antiderivative: infinite": ([], call(calculus.antiderivative, I(1 / v, 0, 1), log(v), v)),
    "antiderivative: no limit": ([], call(calculus.antiderivative, I(sp.cos(v), 0, oo), sin(v), v)),
    "telescoping: no limit": ([], call(calculus.antiderivative, Z(f(k + 1) - f(k), 0, oo), f(k), k)),
    "split: outside": ([], lambda c: c.defined(I(v**-2, 1, 2)) and calculus.split(c, I(v**-2, 1, 2), -ONE)),
    "split: divergent": ([], call(calculus.split, term(TAIL), a)),
    "split: a sum at a fraction": ([], call(calculus.split, Z(f(k), 0, 3), sp.S.Half)),
    "reversal: a sum": ([], call(calculus.reversal, Z(k, 3, 1))),
    "reversal: divergent": ([], call(calculus.reversal, I(1 / v, 1, 0))),
    "substitution: not monotone": ([], call(calculus.substitution, I(f(v), 1, 4), v**2, v, -ONE, TWO)),
    "substitution: another range": ([], call(calculus.substitution, I(f(v), 0, 1), v + 1, v, O, ONE)),
    "substitution: a jump": ([], call(calculus.substitution, I(f(v), 5, -7), JUMP, v, O, TWO)),
    "substitution: divergent": ([], call(calculus.substitution, term(TAIL), 2 * v, v, O, oo)),
    "substitution: a sum stretched": ([], call(calculus.substitution, Z(f(k), 0, 4), 2 * k, k, O, TWO)),
    "exchange: another region": (
        [],
        call(calculus.exchange, TRIANGLE, term(Integral(exp(v * w), (v, 0, 1), (w, 0, 1)))),
    ),
    "exchange: another body": ([], call(calculus.exchange, TRIANGLE, term(Integral(exp(v), (v, w, 1), (w, 0, 1))))),
    "exchange: no sign": (
        [
            converges(Integral(f(v, w), (w, 0, oo), (v, 0, oo))),
            for_all(v, converges(Integral(f(v, w), (w, 0, oo)))),
            for_all(w, converges(Integral(f(v, w), (v, 0, oo)))),
        ],
        call(calculus.exchange, *(term(Integral(f(v, w), (p, 0, oo), (q, 0, oo))) for p, q in ((w, v), (v, w)))),
    ),
    "exponential series: undefined": ([], call(calculus.exponential_series, 1 / v)),
    "binomial series: a fraction": ([], call(calculus.binomial_series, v, w, x)),
    "binomial series: negative": ([], call(calculus.binomial_series, v, w, m)),
    "continuity: a jump": ([], tending(ONE, -1, limits.continuity, lambda z: [sp.floor(z)])),
    "continuity: zero to the zero": ([], tending(O, 1, limits.continuity, lambda z: [exp(-1 / z) ** z + z**z])),
    "arithmetic: a difference of infinities": ([], tending(oo, -1, limits.arithmetic, lambda z: [z - log(z)])),
    "arithmetic: zero times infinity": ([], tending(oo, -1, limits.arithmetic, lambda z: [s * z])),
    "arithmetic: one to the infinity": ([], tending(oo, -1, limits.arithmetic, lambda z: [(1 + 1 / z) ** z])),
    "moving end: divergent": ([], tending(oo, -1, limits.moving_end, lambda z: [I(f(v), 0, z)])),
    "moving end: two": ([], tending(oo, -1, limits.moving_end, lambda z: [I(1 / v, z, 2 * z)])),
    "moving end: the body moves": ([], tending(O, 1, limits.moving_end, lambda z: [I(1 / z, 0, z)])),
    "squeeze: two limits": ([], tending(oo, -1, limits.squeeze, lambda z: [sin(z), -ONE, ONE])),
    "squeeze: no bound": ([], tending(oo, -1, limits.squeeze, lambda z: [sin(z), -1 / z, 1 / z])),
    "squeeze: one finite bound": ([], tending(oo, -1, limits.squeeze, lambda z: [z, 1 / z, oo])),
    "l'Hopital: determinate": ([], tending(O, 1, limits.hopital, lambda z: [z + 1, z + 2])),
    "l'Hopital: a sequence": ([], tending(oo, -1, limits.hopital, lambda z: [z**2, z], whole=True)),
    "l'Hopital: not smooth": ([], tending(oo, -1, limits.hopital, lambda z: [sp.floor(z), z])),
    "l'Hopital: a flat denominator": ([], tending(oo, -1, limits.hopital, lambda z: [z, z + 2 + sin(z)])),
    "composition: the other side": ([eq(KNOWN, 2)], along(lambda z: -1 / z)),
    "composition: another target": ([eq(KNOWN, 2)], along(lambda z: z)),
    "composition: not known": ([], along(lambda z: 1 / z)),
    "eventually: zero": ([], near_infinity(limits.eventually, lambda z: sin(z) / z)),
    "weak sign: no limit": ([], near_infinity(limits.weak_sign, f, POSITIVE)),
    "evaluation: two sides": ([], call(limits.evaluation, term(Limit(1 / v, v, 0, "+-")), False)),
    "evaluation: along whole numbers": ([], call(limits.evaluation, term(Limit(sin(sp.pi * v), v, oo)), True)),
    "relation: a hidden pole": ([], establishes(logic.relation, eq(sp.tan(v) * sp.cos(v), sin(v)))),
    "relation: two divergent": ([], establishes(logic.relation, eq(TAIL - Integral(f(w), (w, 0, oo)), 0))),
    "generalisation: a fixed symbol": ([gt(f(x), 0)], establishes(logic.generalisation, for_all(x, gt(f(x), 0)))),
    "instance: not known": ([], instance(ALL, sp.S.Half)),
    "instance: the condition": ([ALL], instance(ALL, TWO)),
    "instance: the declared sign": ([ALL], instance(ALL, O)),
    "instance: the declared kind": ([STEP], instance(STEP, sp.S.Half)),
    "instance: a hidden pole": (
        [for_all([v, w], gt(f(v), 0), where=gt(v / w, 0))],
        instance(for_all([v, w], gt(f(v), 0), where=gt(v / w, 0)), s, s),
    ),
    "example: false": ([], establishes(logic.example, exists(x, eq(x**2, 4)), [ONE])),
    "example: not allowed": ([], establishes(logic.example, exists(x, eq(x**2, 4)), [-TWO])),
    "choice: not known": ([], call(logic.choice, Assertion(exists(x, gt(f(x), 0))))),
    "choice: near a target": (
        [exists(x, gt(x, a))],
        lambda c: logic.choice(c.near(oo, -1), Assertion(exists(x, gt(x, a)))),
    ),
    "root: one sign": ([], call(logic.intermediate_value, v**2 + 1, v, O, TWO)),
    "root: a jump": ([], call(logic.intermediate_value, JUMP, v, O, TWO)),
    "root: a pole": ([], call(logic.intermediate_value, 1 / v, v, -ONE, ONE)),
    "by cases: a gap": ([], establishes(logic.by_cases, gt(v**2, 0), v, [POSITIVE, NEGATIVE])),
    "induction: no base": ([STEP], establishes(logic.induction, gt(f(n), 0), n, ONE)),
    "induction: no step": ([gt(f(1), 0)], establishes(logic.induction, gt(f(n), 0), n, ONE, True)),
    "induction: a late start": ([gt(f(2), 0), STEP], establishes(logic.induction, gt(f(n), 0), n, TWO)),
    "induction: a real variable": ([gt(f(1), 0), STEP, gt(x, 1)], establishes(logic.induction, gt(f(x), 0), x, ONE)),
}


@pytest.mark.parametrize("name", USES)
def test_a_rule_applies(name):
    hypotheses, apply, expected = USES[name]
    scope = new_context(hypotheses, 4000).scope
    assert apply(scope) == expected
    assert not scope.absurd


@pytest.mark.parametrize("name", REFUSALS)
def test_a_rule_refuses(name):
    hypotheses, apply = REFUSALS[name]
    with pytest.raises(RefusalError):
        apply(new_context(hypotheses, 1500).scope)


def test_only_the_kernel_makes_a_theorem():
    with pytest.raises(TypeError, match="only the kernel"):
        logic.Theorem((), eq(0, 1), frozenset(), (), object())


def test_a_lemma_brings_its_hypotheses():
    lemma = logic.theorem(gt(v, 0), [gt(v, 1)], new_search())
    with pytest.raises(RefusalError):
        logic.theorem(gt(v, 0), [], new_search(), [lemma])


def test_a_search_that_claims_success_is_not_believed():
    class Boastful:
        def __getattr__(self, name):
            return lambda *_: self if name == "child" else True

    assert logic.theorem(eq(0, 1), [], Boastful()) is None
