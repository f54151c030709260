"""Section 2: the counts under the three policies."""

from itertools import pairwise
from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan import counts, paper, renewals
from symrep.papers.barlow_proschan import quantities as q
from symrep.papers.barlow_proschan.chance import concluded, in_each_class
from symrep.papers.barlow_proschan.notation import SIGNS, M, at_most, d, k, mu, n, run, t
from symrep.papers.findings import Finding, combined
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.scripts import at
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T

_FRACTION, _LATE = sp.Rational(3, 2), sp.Rational(17, 10)


def chain(compare: Any, *terms: sp.Expr) -> list[Statement]:
    """`compare` of each term and the next."""
    return [compare(first, second) for first, second in pairwise(terms)]


def ordered_removals() -> dict[str, Any]:
    """Theorem 2.2, and the order of the removal times by which it is proved."""
    return {
        "laws": chain(prove.le, q.P(n, t), q.P_A(n, t, T), q.P_B(n, t, T)),
        "paths": chain(prove.ge, q.R(n, run, T), q.R_A(n, run, T), q.R_B(n, run, T)),
    }


def mean_removals() -> Statement:
    """Corollary 2.2 (i)."""
    return chain(prove.le, M(t), q.E_A(t, T), q.E_B(t, T))


@paper.claim(
    "theorem-2.1",
    "Under IFR the failures are stochastically most with no plan, fewer under age replacement and fewest under block "
    "replacement. DFR reverses this, and the exponential law gives equality.",
    printed=lambda: {
        name: chain(compare, q.P(n, t), q.P_A_failures(n, t, T), q.P_B_failures(n, t, T))
        for name, compare in (("IFR", prove.ge), ("DFR", prove.le))
    },
)
def failures(printed: Any) -> Finding:
    return in_each_class(printed, counts.failure_laws, n, t)


@paper.claim(
    "corollary-2.1-i",
    "The mean numbers of failures are in the same order.",
    printed=lambda: {
        name: chain(compare, M(t), q.E_A_failures(t, T), q.E_B_failures(t, T))
        for name, compare in (("IFR", prove.ge), ("DFR", prove.le))
    },
)
def mean_failures(printed: Any) -> Finding:
    return in_each_class(printed, counts.mean_failures)


@paper.claim(
    "corollary-2.1-ii",
    "Under IFR (DFR), M(t) is at least (at most) k M(t/k) for whole k, but not for every fraction k.",
    printed=lambda: {
        **{name: at_most(sign, k * M(t / k), M(t)) for name, sign in SIGNS.items()},
        "fraction": prove.gt(_FRACTION * M(_LATE / _FRACTION), M(_LATE)),
    },
)
def equal_parts(printed: Any) -> Finding:
    proofs = {name: concluded(printed[name], renewals.equal_parts(sign), k - 1, t / k) for name, sign in SIGNS.items()}
    certain = renewals.certain_life()
    also = at(certain.outcome.statement, _LATE / _FRACTION)
    proofs["A counter-example with k = 3/2"] = concluded(printed["fraction"], certain, _LATE, then=[also])
    return combined(proofs)


@paper.claim(
    "corollary-2.1-iii",
    "Under IFR (DFR), M(t) is at most (at least) t/mu.",
    printed=lambda: {name: at_most(sign, M(t), t / mu) for name, sign in SIGNS.items()},
)
def below_the_line(printed: Any) -> Finding:
    return in_each_class(printed, renewals.mean_rate_bound, t)


@paper.claim(
    "corollary-2.1-iv",
    "Under IFR (DFR), M is superadditive (subadditive).",
    printed=lambda: {name: at_most(sign, M(d), M(t + d) - M(t)) for name, sign in SIGNS.items()},
)
def superadditive(printed: Any) -> Finding:
    return in_each_class(printed, renewals.superadditive, t, d)


@paper.claim(
    "theorem-2.2",
    "For every law, the removals are stochastically fewest with no plan, more under age replacement and most under "
    "block replacement. On common lifetimes, the n-th removal comes in the opposite order in every run.",
    printed=ordered_removals,
)
def removals(printed: Any) -> Finding:
    proofs = {
        "Paths": concluded(printed["paths"], counts.removal_times(), n, run),
        "Laws": concluded(printed["laws"], counts.removal_laws(), n, t),
    }
    return combined(proofs)


@paper.claim("corollary-2.2-i", "The mean numbers of removals are in the same order.", printed=mean_removals)
def removals_on_average(printed: Any) -> Finding:
    return concluded(printed, counts.mean_removals())


@paper.claim(
    "corollary-2.2-ii",
    "For every law, M(t) is at most k M(t/k) + k.",
    printed=lambda: prove.le(M(t), k * M(t / k) + k),
)
def equal_parts_and_removals(printed: Any) -> Finding:
    return concluded(printed, renewals.equal_parts(0), k - 1, t / k)


@paper.claim(
    "corollary-2.2-iii", "For every law, M(t) is at least t/mu - 1.", printed=lambda: prove.ge(M(t), t / mu - 1)
)
def above_the_line(printed: Any) -> Finding:
    return concluded(printed, renewals.mean_rate_floor(), t)
