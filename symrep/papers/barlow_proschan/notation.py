"""The symbols of the paper, as functions of which the proof kit knows only what it is told."""

from dataclasses import replace
from typing import Any

import sympy as sp

from symrep.lifetimes.generic import Cdf, Hazard, Pdf, Sf
from symrep.papers.findings import CONFIRMED, Finding, combined
from symrep.renewal.symbols import RenewalFunction
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T, x

S = sp.Function("Fbar", nonnegative=True)
M, m, f, r = (sp.Function(name, nonnegative=True) for name in "Mmfr")
t, s, mu, mu_2, sigma = sp.symbols("t s mu_1 mu_2 sigma", positive=True)
a, b, d = sp.symbols("a b Delta", nonnegative=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
k = sp.Symbol("k", integer=True, positive=True)
run = sp.Symbol("run", nonnegative=True)

STARTS_NEW = prove.eq(S(0), 1)
MEAN = prove.eq(sp.Integral(S(x), (x, 0, sp.oo)), mu)
FALLS = prove.decreasing(S(a), a)
SIGNS = {"IFR": 1, "DFR": -1}

phi = sp.Symbol("phi", positive=True)
"""The Laplace transform of the density."""

_MEANINGS: dict[Any, str] = {}


def named(name: str, meaning: str, kind: str = "nonnegative") -> Any:
    """A function whose meaning the evidence gives."""
    _MEANINGS[function := sp.Function(name, **{kind: True})] = meaning
    return function


def with_legend(finding: Finding, *outcomes: prove.Outcome) -> Finding:
    """With the meaning of each named function in the proofs' statements and hypotheses."""
    used = sp.Tuple(*(part for outcome in outcomes for part in (outcome.statement, *outcome.hypotheses)))
    meanings = sorted(f"{function} is {meaning}" for function, meaning in _MEANINGS.items() if used.has(function))
    return finding.noting(f"Here {'; '.join(meanings)}.") if meanings else finding


def F(age: sp.Expr) -> sp.Expr:
    """The distribution function."""
    return 1 - S(age)


def area(age: sp.Expr) -> sp.Expr:
    """The integral of the survival up to `age`."""
    return sp.Integral(S(x), (x, 0, age))


LASTS = prove.gt(area(T), 0)
"""Not every unit fails at once."""


def at_most(sign: int, left: sp.Expr, right: sp.Expr, *, strictly: bool = False) -> Statement:
    """`left <= right`, or the reverse for a negative `sign`: the paper's way of stating a theorem with its dual."""
    below, above = (prove.lt, prove.gt) if strictly else (prove.le, prove.ge)
    return (below if sign > 0 else above)(left, right)


def in_notation(expression: sp.Expr) -> sp.Expr:
    """A formula of the library, for an unspecified lifetime, in the paper's symbols."""
    for theirs, ours in ((Pdf, f), (Cdf, F), (Sf, S), (Hazard, r), (RenewalFunction, M)):
        expression = expression.replace(theirs, ours)
    return expression


def with_remark(main: Finding, name: str, remark: Finding) -> Finding:
    """A formula with a remark that the paper makes on it. A confirmed remark is reported with its own verdict."""
    both = combined({"The formula": main, f"{name} ({remark.verdict})": remark})
    if remark.verdict not in CONFIRMED:
        return both
    return replace(both, verdict=main.verdict, evidence=f"{main.evidence} {name} ({remark.verdict}): {remark.evidence}")
