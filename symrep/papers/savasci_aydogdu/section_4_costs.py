"""Section 4: the cost rates of age and block replacement."""

from typing import Any

import sympy as sp

from symrep.cycles.policy import c_f, c_p
from symrep.lifetimes.lifetime import Lifetime
from symrep.papers import textbook
from symrep.papers.barlow_proschan.notation import F, M, S, area, in_notation, r
from symrep.papers.findings import Finding, combined, derived
from symrep.papers.savasci_aydogdu import paper
from symrep.policies.age import AgeReplacement
from symrep.policies.block.policy import BlockReplacement
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T, x

_GIVEN = [prove.gt(c_f, c_p), prove.gt(area(T), 0)]
_EXAMPLE = {S: sp.Lambda(x, sp.exp(-x)), r: sp.Lambda(x, sp.S.One), c_p: 1, c_f: 5, T: 1}


def _age_policy() -> AgeReplacement:
    return AgeReplacement(Lifetime.generic(), preventive_cost=c_p, failure_cost=c_f)


def _condition() -> sp.Eq:
    return prove.eq(*map(in_notation, _age_policy().condition.args))


@paper.claim(
    "age-cost",
    "The long-run cost rate of age replacement, and the equation for the optimal age.",
    printed=lambda: {
        "cost rate": (c_p + (c_f - c_p) * F(T)) / area(T),
        "condition": prove.eq(r(T) * area(T) - F(T), c_p / (c_f - c_p)),
    },
)
def age_cost(printed: Any) -> Finding:
    ours = {"cost rate": in_notation(_age_policy().cost_expr), "condition": _condition()}
    return combined({name: derived(printed[name], ours[name], given=_GIVEN) for name in ours}).citing(
        textbook.RENEWAL_REWARD
    )


def _optimal_costs(first_numerator: sp.Expr) -> dict[str, sp.Expr]:
    return {
        "first form": first_numerator / area(T),
        "second form": (c_p + (c_f - c_p) * F(T)) / (c_p / (c_f - c_p) / r(T) + F(T) / r(T)),
        "result": (c_f - c_p) * r(T),
    }


@paper.claim(
    "age-optimal-cost",
    "At the optimal age T, the cost rate is the difference of the two costs times the hazard.",
    printed=lambda: _optimal_costs(c_p + (c_f - c_p * F(T))),
    corrected=lambda: _optimal_costs(c_p + (c_f - c_p) * F(T)),
)
def optimal_cost(printed: Any) -> Finding:
    cost, condition = in_notation(_age_policy().cost_expr), _condition()
    (at_optimum,) = sp.solve(condition.lhs - condition.rhs, area(T))
    first = derived(printed["first form"], cost, given=_GIVEN, example=_EXAMPLE).explaining(
        "A bracket closes after F(T*) where it should close before it; the scan may be the cause."
    )
    given = [_GIVEN[0], prove.gt(r(T), 0), prove.le(S(T), 1)]
    later = {
        name: derived(printed[name], cost.xreplace({area(T): at_optimum}), given=given)
        for name in ("second form", "result")
    }
    return combined({"first form": first, **later})


@paper.claim("block-cost", "The long-run cost rate of block replacement.", printed=lambda: (c_p + c_f * M(T)) / T)
def block_cost(printed: Any) -> Finding:
    policy = BlockReplacement(Lifetime.generic(), preventive_cost=c_p, failure_cost=c_f)
    return derived(printed, in_notation(policy.cost_expr)).citing(textbook.RENEWAL_REWARD)
