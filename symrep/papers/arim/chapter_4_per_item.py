"""Chapter 4 and the Conclusion: total against partial control, when the inspection is paid by the item."""

from functools import cache
from typing import Any

import sympy as sp
from sympy import Expr

from symrep.papers.arim.notation import DECAY
from symrep.policies.control.model import C0, C1, C2, Model, N, alpha, n, rate
from symrep.symbolic.proofs import Outcome, Proof, eq, gt, implies, le, lt
from symrep.symbolic.symbols import T

_TOTAL, _PARTIAL = (Model(sampled=sampled, per_item=True).cost_rate for sampled in (False, True))
_D = C2 / rate - C1
_GIVEN = (le(alpha, 1), lt(n, N), gt(C0, 0), gt(_D, 0))
_CROSSOVER = sp.Symbol("T_c", positive=True)
x, root, gamma, g = sp.symbols("x x_c gamma g", positive=True)
_INTERMEDIATE = "The intermediate value theorem."


def _gap(survival: Expr, share: Expr) -> Expr:
    """How many more total control replaces at a visit, as a share of the most that this can be."""
    return (1 - survival) ** 2 / ((1 - (1 - alpha) * survival) * (1 - (1 - alpha * share) * survival))


def _always(condition: Any) -> Any:
    return implies(condition, lt(_PARTIAL, _TOTAL))


@cache
def _partial_always(statement: Any) -> Outcome:
    proof, gap = Proof(_GIVEN), _gap(DECAY, n / N)
    proof.step(eq(_TOTAL - _PARTIAL, (N - n) * (C0 - alpha * _D * gap) / T), "The difference of the costs, factored.")
    proof.step(lt(gap, 1), "Each factor of the denominator exceeds 1 - exp(-lambda T).")
    proof.step(lt(alpha * _D * gap, alpha * _D))
    example = {C0: 2, C1: 0, C2: 1, rate: sp.Rational(1, 10), alpha: 1, N: 50, n: 10, T: 20}
    return proof.step(statement, example=example)


def _crossing(condition: Any) -> dict[str, Any]:
    return {
        "condition": condition,
        "later": implies(gt(T, _CROSSOVER), lt(_TOTAL, _PARTIAL)),
        "earlier": implies(lt(T, _CROSSOVER), lt(_PARTIAL, _TOTAL)),
    }


@cache
def _crossing_exists(condition: Any) -> Outcome:
    """T times the difference of the costs is positive at 0 and negative in the limit."""
    proof, extra = Proof(_GIVEN), ((_TOTAL - _PARTIAL) * T).expand(deep=False)
    extra = _TOTAL * T - _PARTIAL * T
    proof.cite(_INTERMEDIATE)
    proof.step(gt(extra.subs(DECAY, 1).expand(), 0), "T times the extra cost of total control, as T tends to 0.")
    example = {C0: sp.Rational(1, 2), C1: 0, C2: 1, rate: 10, alpha: 1, N: 50, n: 10}
    return proof.step(implies(condition, lt(extra.subs(DECAY, 0).expand(), 0)), "And to infinity.", example=example)


@cache
def _sides(statement: Any) -> Outcome:
    gap, at_crossover = _gap(DECAY, n / N), _gap(DECAY, n / N).subs(T, _CROSSOVER)
    proof = Proof(_GIVEN)
    proof.step(eq(_TOTAL - _PARTIAL, (N - n) * (C0 - alpha * _D * gap) / T), "The difference of the costs, factored.")
    proof.cite("T_c is a T at which the costs are equal.", eq(C0, alpha * _D * at_crossover))
    proof.step(implies(gt(T, _CROSSOVER), gt(gap, at_crossover)), "The subtracted part rises with T.")
    proof.step(implies(lt(T, _CROSSOVER), lt(gap, at_crossover)))
    return proof.step(statement)
