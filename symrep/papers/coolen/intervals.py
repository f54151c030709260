"""The library's NPI formulas for complete data, in the notation of Section 3."""

from functools import cache
from typing import Any

import sympy as sp

from symrep.npi import pieces
from symrep.npi.pieces import IntervalFormulas, alpha, first_failure, running
from symrep.npi.predictive import j, left, n, right
from symrep.papers.findings import Finding, derived
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T

observed = sp.Function("x", positive=True)
"""The ordered failure times; the last, at n + 1, is the upper bound."""

i = sp.Symbol("i", integer=True, positive=True)

ORDERED = prove.for_all(i, prove.lt(observed(i), observed(i + 1)))
INTERVAL = [prove.lt(left, right), prove.le(j, n)]
"""A generic interval after the first failure."""


@cache
def first() -> IntervalFormulas:
    """The formulas before the first failure."""
    piece = pieces.for_complete_data(pieces.one_cycle_criterion()).first
    return IntervalFormulas(**{name: formula.xreplace({right: first_failure}) for name, formula in vars(piece).items()})


def later() -> IntervalFormulas:
    """The formulas between x_j and x_(j+1)."""
    return pieces.for_complete_data(pieces.one_cycle_criterion()).later


def on_interval(formula: sp.Expr, number: Any) -> sp.Expr:
    """A formula of `later` on the interval of this number, with the running sum written out."""
    ends = {j: i, left: observed(i), right: observed(i + 1)}
    constant, term = later().gain.subs(T, right).xreplace(ends).as_independent(i, as_Add=False)
    total = first().gain.subs(T, observed(1)) + constant * sp.Sum(term, (i, 1, number - 1))
    return formula.xreplace({j: number, left: observed(number), right: observed(number + 1), running: total})


def calibrated(time: sp.Expr = first_failure) -> Any:
    """Equation (17) for a first failure at `time`, solved for the exponential, which the prover then replaces."""
    equation, decay = pieces.alpha_equation().xreplace({first_failure: time}), sp.exp(-alpha * time)
    return prove.eq(decay, decay * equation.rhs / equation.lhs)


def derived_with_17(printed: sp.Expr, ours: sp.Expr) -> Finding:
    """Compare a form that mentions the first failure time with one from which (17) has removed it."""
    # The prover finds no point that satisfies (17). But each alpha and n have an x_1, so a form without it needs none.
    reduced = sp.cancel(printed.subs(*calibrated().args))
    if not reduced.has(first_failure) and (finding := derived(reduced, ours)).verdict == "misprint":
        return finding.noting("The printed form is shown after the use of (17).")
    return derived(printed, ours, given=calibrated())
