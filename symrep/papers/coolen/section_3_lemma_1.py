"""Section 3, Lemma 1: the one-cycle cost under NPI, which is continuous."""

from typing import Any

import sympy as sp
from sympy import exp, log

from symrep.cycles.policy import c_f, c_p
from symrep.npi.pieces import alpha, first_failure
from symrep.npi.predictive import left, n, right
from symrep.papers import textbook
from symrep.papers.coolen import paper
from symrep.papers.coolen.intervals import ORDERED, calibrated, derived_with_17, first, i, later, observed, on_interval
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T

j = sp.Symbol("j", integer=True, positive=True)

_GIVEN = [ORDERED, prove.le(j, n)]


def _earlier(number: sp.Expr) -> sp.Expr:
    term = (log(observed(i + 1)) - log(observed(i))) / (observed(i + 1) - observed(i))
    return sp.Sum(term, (i, 1, number - 1))


def _before_first() -> sp.Expr:
    return c_f * alpha * (1 - exp(-alpha * observed(1)))


def _at_observation() -> sp.Expr:
    return _before_first() + (c_f * _earlier(j) + c_p * (n + 1 - j) / observed(j)) / (n + 1)


def _inside() -> sp.Expr:
    width = observed(j + 1) - observed(j)
    failures = c_f * (_earlier(j) + (log(T) - log(observed(j))) / width)
    return _before_first() + (failures + c_p / T * ((observed(j + 1) - T) / width + n - j)) / (n + 1)


def _early() -> sp.Expr:
    tails = exp(-alpha * T) * (T + 1 / alpha) - exp(-alpha * first_failure) * (first_failure + 1 / alpha)
    return c_f * alpha * (1 - exp(-alpha * T)) + c_p / T * alpha * tails + c_p / T * n / (n + 1)


def _cost_at(end: sp.Symbol, number: sp.Expr) -> sp.Expr:
    return on_interval(later().cost.subs(T, end), number)


def _misprint(printed: sp.Expr, ours: sp.Expr) -> Finding | None:
    """A difference on one set of data, which shows at once what a failed search for a proof shows slowly."""
    finding = derived(*(form.subs({j: 2, n: 3}).replace(observed, lambda k: k).doit() for form in (printed, ours)))
    return finding.noting("There x(i) = i, j = 2 and n = 3.") if finding.verdict == "misprint" else None


@paper.claim("lemma-1a", "The one-cycle cost at the j-th failure time, for any j and n.", printed=_at_observation)
def at_observation(printed: Any) -> Finding:
    return _misprint(printed, _cost_at(left, j)) or combined(
        {
            "j up to n": derived(printed, _cost_at(left, j), given=_GIVEN),
            "j = n + 1": derived(printed.subs(j, n + 1), _cost_at(right, n), given=ORDERED),
        }
    )


@paper.claim("lemma-1b", "The one-cycle cost between two failure times, for any j and n.", printed=_inside)
def inside(printed: Any) -> Finding:
    ours = on_interval(later().cost, j)
    return _misprint(printed, ours) or derived(printed, ours, given=_GIVEN)


@paper.claim("lemma-1c", "The one-cycle cost before the first failure time.", printed=_early)
def early(printed: Any) -> Finding:
    return derived_with_17(printed, first().cost)


@paper.claim(
    "continuity",
    "The one-cycle cost is continuous: at each failure time, both neighbouring pieces tend to the value (22).",
    printed=_at_observation,
)
def continuous(printed: Any) -> Finding:
    if found := _misprint(printed, _cost_at(left, j)):
        return found
    start = observed(1)
    joins = {
        "Up to the first failure": (first().cost.subs(T, start), printed.subs(j, 1), calibrated(start)),
        "Down to x(j)": (_cost_at(left, j), printed, _GIVEN),
        "Up to x(j + 1)": (_cost_at(right, j), printed.subs(j, j + 1), _GIVEN),
    }
    parts = {
        name: proved(prove.identity(piece, value, given=given), label="Statement")
        for name, (piece, value, given) in joins.items()
    }
    finite = [prove.lt(cost - 1, cost) for cost in (first().cost, later().cost)]
    defined = prove.check(finite, given=prove.lt(left, right))
    parts["Each piece is real and finite for all T > 0"] = proved(defined, label="So that")
    return combined(parts).citing(textbook.CONTINUOUS_FORMULAS)
