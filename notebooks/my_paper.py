"""A manuscript on age replacement, listed for `symrep reproduce`. Its equation 3 holds a planted misprint."""

from sympy import Rational, exp, sqrt, symbols

import symrep as sr
from symrep import T, prove, x

paper = sr.Paper("draft", author="The symrep manual", title="Replacing a unit that wears at a steady pace")

c_p, c_r, eta = symbols("c_p c_r eta", positive=True)
life = sr.Weibull(shape=2, scale=eta)
policy = sr.MinimalRepair(life, preventive_cost=c_p, repair_cost=c_r)

paper.formula("eq-1", "The survival function.", printed=lambda: exp(-((x / eta) ** 2)), derived=life.sf(x))
paper.formula(
    "eq-2",
    "The cost per unit of time, with minimal repairs between replacements.",
    printed=lambda: (c_p + c_r * (T / eta) ** 2) / T,
    derived=policy.cost_rate(T),
)
paper.formula(
    "eq-3",
    "The least cost per unit of time.",
    printed=lambda: sqrt(2 * c_p * c_r) / eta,
    derived=policy.cost_rate(eta * sqrt(c_p / c_r)),
)
paper.theorem(
    "theorem-1",
    "No period is cheaper than the scale times the root of the ratio of the costs.",
    printed=prove.ge(policy.cost_rate(T), policy.cost_rate(eta * sqrt(c_p / c_r))),
)


def best_period(repair_cost):
    unit = sr.Weibull(shape=2, scale=100)
    return sr.MinimalRepair(unit, preventive_cost=1, repair_cost=repair_cost).optimum().time


paper.table(
    "table-1",
    "The best period at a scale of 100, for three costs of a repair.",
    printed=["141.42", "70.71", "44.72"],
    recomputed=lambda: [best_period(cost) for cost in (Rational(1, 2), 2, 5)],
)
