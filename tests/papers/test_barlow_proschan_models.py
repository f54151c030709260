"""The kernel trusts a proof's hypotheses and citations. Here a real law gives each function a body, and all must hold.

So the hypotheses are consistent, the definitions mean what the library computes, and no citation is reversed.
"""

from functools import cache
from itertools import product

import numpy as np
import pytest
import sympy as sp
from scipy import special
from sympy.core.function import AppliedUndef
from sympy.functions.combinatorial.numbers import stirling

import symrep as sr
from symrep.papers.barlow_proschan import counts, hazards, poisson, renewals, unlike_units
from symrep.symbolic.proofs.statements import All, Converges, ForAll

NODES = (np.arange(4000) + 0.5) / 4000
TOLERANCE = 2e-3
T, HORIZON, LAST = 0.9, 2.0, 40
AGES = np.linspace(0, 40, 8001)


@cache
def gamma_law(shape):
    """Bodies for the gamma law of mean 1, which is IFR above shape 1 and DFR below."""
    life = sr.Gamma(shape=shape, scale=1 / shape)

    def tail(n, t):
        return np.where(n == 0, 1.0, special.gammainc(n * shape, shape * np.maximum(t, 0)))

    def survival(*at):
        return 1 - tail(1, at[-1])

    renewals_at = sum(tail(n, AGES**2 / 400) for n in range(1, LAST))

    def renewals_by(*at):
        return np.interp(at[-1], AGES**2 / 400, renewals_at)

    def binomial(m, t):
        return 1.0 if m == 0 else sum(special.comb(n - 1, m - 1) * tail(n, t) for n in range(1, LAST))

    def moment(m, t):
        return sum(n**m * (tail(n, t) - tail(n + 1, t)) for n in range(LAST))

    def outlasting(lead, y):
        whole, rest = np.divmod(np.maximum(y - lead, 0), T)
        return np.where(y < lead, survival(y), survival(lead) * survival(T) ** whole * survival(rest))

    lived = AGES * survival(AGES) + special.gammainc(shape + 1, shape * AGES)
    fine, finer = AGES**2 / 400, np.linspace(0, 2.1, 50001)
    return {
        "theta": lambda v: 1.0 * (v >= 0),
        "X": lambda *at: special.gammaincinv(shape, at[-1]) / shape,
        "Xhat": lambda w: np.interp(w, lived, AGES),
        "W": lambda lead, w: np.interp(w, 1 - outlasting(lead, finer), finer),
        "H": outlasting,
        "Fbar": survival,
        "r": lambda x: life.hazard(x),
        "M": renewals_by,
        "M_i": renewals_by,
        "Minv": lambda v: np.interp(v, renewals_by(fine), fine),
        "V": lambda n, i, t: sum(tail(k, t) for k in range(int(n))),
        "P": tail,
        "Phat": lambda n, t: sr.RenewalProcess(life).stationary().at_least(int(n), t),
        "P_A^*": lambda n, t, T: sr.ReplacementCounts(life, age=T).failures.at_least(int(n), np.maximum(t, 0)),
        "B": binomial,
        "moment": moment,
        "Var": lambda t: moment(2, t) - moment(1, t) ** 2,
        "Stirling": lambda n, j: int(stirling(int(n), int(j))),
        "x_0": lambda i: 1.0,
        "x_1": lambda i: 1.0,
    }


def value(term, bodies, at):
    if term.is_Symbol:
        return at[term]
    if term.is_number and not term.has(AppliedUndef):
        return float(term)
    if isinstance(term, sp.Limit):
        return value(term.args[0], bodies, at | {term.args[1]: LAST})
    if isinstance(term, sp.Sum | sp.Integral):
        ((variable, *ends),) = term.limits
        low, high = (min(value(end, bodies, at), LAST) for end in ends)
        if isinstance(term, sp.Sum):
            return sum(value(term.function, bodies, at | {variable: k}) for k in range(int(low), int(high) + 1))
        # Nodes crowd at the lower end, where a DFR density has its pole.
        body = value(term.function, bodies, at | {variable: low + (high - low) * NODES**2}) if high > low else 0
        return (high - low) * np.mean(2 * NODES * body)
    known = {sp.Add: lambda *a: sum(a), sp.Pow: np.power, sp.exp: np.exp, sp.floor: np.floor, sp.gamma: special.gamma}
    known[sp.Mul] = lambda first, *rest: first * (known[sp.Mul](*rest) if rest else 1)
    function = known.get(term.func) or bodies[term.func.__name__]
    return function(*(value(arg, bodies, at) for arg in term.args))


def points(symbol):
    if symbol.is_integer:
        return (1,) if symbol.is_positive else (0, 2)
    if symbol.name == "omega":
        return (0.17, 0.7)  # The first is a life between mu/3 and the time 0.4.
    return (0.4, 0.8, 1.7) if symbol.is_positive else (0, 0.4, 1.7) if symbol.is_nonnegative else (-0.5, 1.2)


def true(statement, bodies, at):
    if isinstance(statement, All):
        return all(true(part, bodies, at) for part in statement.args)
    if isinstance(statement, ForAll):
        variables, condition, conclusion = statement.args
        places = (at | dict(zip(variables, point, strict=True)) for point in product(*map(points, variables)))
        return all(true(conclusion, bodies, place) for place in places if true(condition, bodies, place))
    if isinstance(statement, Converges):
        return np.isfinite(value(statement.args[0], bodies, at))
    gap = value(statement.lhs, bodies, at) - value(statement.rhs, bodies, at)
    slack = TOLERANCE if statement.has(AppliedUndef) else 0
    return {
        "==": abs(gap) <= slack,
        "!=": abs(gap) > slack,
        "<=": gap <= slack,
        ">=": gap >= -slack,
        "<": gap < 0,
        ">": gap > 0,
    }[statement.rel_op]


@cache
def holds_for(statement, sign):
    # A hazard of shape 2 stays below 2, and one of shape 1/2 above 1/2.
    values = {"mu_1": 1.0, "t": HORIZON, "T": T, "n": 3, "alpha": 0.5, "beta": 2.0, "x_0": 1.0}
    at = {symbol: values[symbol.name] for symbol in statement.free_symbols}
    return true(statement, gamma_law(2 if sign > 0 else 0.5), at)


LEMMAS = {
    "Theorem 2.1, age against no plan": counts._aged_against_free,
    "Theorem 2.1, the waits": counts._early_against_planned,
    "Corollary 2.1 (ii)": renewals.equal_parts,
    "Corollary 2.2 (ii)": lambda sign: renewals.equal_parts(0),
    "Theorem 2.4": renewals.monotone_bound,
    "Theorem 4.1 (i)": poisson.stationary_laws,
    "Theorem 4.1 (iii)": poisson.moments,
    "Theorem 4.2": poisson.dispersion,
    "Theorem 5.1": unlike_units.strict_bound,
    "Theorem 5.2": lambda sign: hazards.renewal_bound(-sign),
    "(5.3)": lambda sign: hazards.strictly_between(-sign),
}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", LEMMAS)
def test_a_gamma_law_meets_each_hypothesis_and_citation(name, sign):
    outcome = LEMMAS[name](sign).outcome
    trusted = [*outcome.hypotheses, *(step.statement for step in outcome.steps if step.status == "cited")]
    assert outcome.proved
    assert [str(statement) for statement in trusted if not holds_for(statement, sign)] == []


def test_the_dual_law_does_not():
    assert not holds_for(renewals.UNIT.rate(1), -1)
    assert not holds_for(renewals.superadditive(1).outcome.statement, -1)
