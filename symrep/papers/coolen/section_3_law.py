"""Sections 1 and 3: the predictive law of the next failure time."""

from typing import Any

import sympy as sp
from sympy import Integral, exp

from symrep.npi import pieces
from symrep.npi.pieces import alpha, first_failure
from symrep.npi.predictive import UNCENSORED, j, left, mass, n, right
from symrep.papers import textbook
from symrep.papers.coolen import paper
from symrep.papers.coolen.intervals import INTERVAL, calibrated, first, i, later
from symrep.papers.findings import Finding, combined, derived
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T, x

t = sp.Symbol("t", positive=True)


def _at_observation() -> sp.Expr:
    return (n + 1 - j) / (n + 1)


@paper.claim("eq-2", "The predictive survival at the j-th failure time.", printed=_at_observation)
def survival_at_observations(printed: Any) -> Finding:
    beyond = sp.summation(UNCENSORED[mass].subs(j, i), (i, j, n))
    return combined(
        {
            "The masses of A(n) from x_j on": derived(printed, beyond),
            "The policy's survival": derived(printed, later().survival.subs(T, left), given=INTERVAL),
        }
    )


@paper.claim(
    "eq-17",
    "The equation for alpha. It also has a closed form, by Lambert's W.",
    printed=lambda: prove.eq(n / (n + 1), exp(-alpha * first_failure) * (1 + alpha * first_failure)),
)
def gamma_rate(printed: Any) -> Finding:
    ours, solution = pieces.alpha_equation(), pieces.alpha_solution()
    (lambert,), w = solution.atoms(sp.LambertW), sp.Symbol("w", negative=True)
    at_solution = sp.expand(printed.rhs.subs(alpha, solution.xreplace({lambert: w})))
    closed = derived(printed.lhs, at_solution.subs(exp(w), lambert.args[0] / w))
    return (
        combined(
            {
                "The equation": derived(printed.lhs - printed.rhs, ours.rhs - ours.lhs),
                "Its two sides at the closed form": closed,
            }
        )
        .noting(f"The root is alpha = {solution}; the paper finds it numerically.")
        .showing("The closed form", prove.eq(alpha, solution))
        .citing(textbook.LAMBERT_BRANCH)
    )


def _survival() -> dict[str, sp.Expr]:
    at_left, at_right, width = _at_observation(), _at_observation().subs(j, j + 1), right - left
    return {
        "(18)": 1 - alpha**2 * Integral(t * exp(-alpha * t), (t, 0, x)),
        "(19), first line": (right - x) / width * at_left + (x - left) / width * at_right,
        "(19), second line": at_right + (right - x) / width / (n + 1),
    }


@paper.claim("eq-19", "The predictive survival before the first failure, and between failures.", printed=_survival)
def survival_inside(printed: Any) -> Finding:
    return combined(
        {
            name: derived(form, (first() if name == "(18)" else later()).survival.subs(T, x), given=INTERVAL)
            for name, form in printed.items()
        }
    )


@paper.claim(
    "eq-20",
    "The predictive density. It integrates to one.",
    printed=lambda: {"first": alpha**2 * x * exp(-alpha * x), "later": 1 / ((n + 1) * (right - left))},
)
def density(printed: Any) -> Finding:
    ours = {name: -piece.survival.diff(T).subs(T, x) for name, piece in (("first", first()), ("later", later()))}
    parts = {f"The {name} density": derived(printed[name], ours[name], given=INTERVAL) for name in ours}
    each = sp.cancel(sp.integrate(ours["later"], (x, left, right)))
    total = sp.integrate(ours["first"], (x, 0, first_failure)) + sp.summation(each, (j, 1, n))
    return combined(parts | {"The whole mass": derived(1, total, given=calibrated())})
