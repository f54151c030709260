"""Section 5: bounds for unlike laws, and from the extremes of the hazard."""

from typing import Any

from symrep.papers.barlow_proschan import paper, unlike_units
from symrep.papers.barlow_proschan.chance import concluded, in_each_class
from symrep.papers.barlow_proschan.hazards import alpha, beta, renewal_bound, strictly_between
from symrep.papers.barlow_proschan.notation import SIGNS, M, at_most, mu, t
from symrep.papers.findings import Finding, combined
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.scripts import times


@paper.claim(
    "theorem-5.1",
    "If successive units have unlike IFR (DFR) laws with one mean mu, none of them exponential, the mean number of "
    "renewals is strictly below (above) t/mu.",
    printed=lambda: {name: at_most(sign, unlike_units.M(1, t), t / mu, strictly=True) for name, sign in SIGNS.items()},
)
def unlike_laws(printed: Any) -> Finding:
    return in_each_class(printed, unlike_units.strict_bound, 1, t)


@paper.claim(
    "theorem-5.2-i",
    "If the hazard is never below alpha, M(t) is at most t/mu + 1/(alpha mu) - 1.",
    printed=lambda: prove.le(M(t), t / mu + 1 / (alpha * mu) - 1),
)
def least_hazard(printed: Any) -> Finding:
    return concluded(printed, renewal_bound(1), t)


@paper.claim(
    "theorem-5.2-ii",
    "If the hazard is never above beta, M(t) is at least t/mu + 1/(beta mu) - 1.",
    printed=lambda: prove.ge(M(t), t / mu + 1 / (beta * mu) - 1),
)
def greatest_hazard(printed: Any) -> Finding:
    return concluded(printed, renewal_bound(-1), t)


@paper.claim(
    "eq-5.3",
    "Unless the law is exponential, 1/mu lies strictly between the infimum alpha and the supremum beta of the hazard.",
    printed=lambda: [prove.lt(alpha, 1 / mu), prove.lt(1 / mu, beta)],
)
def hazard_extremes(printed: Any) -> Finding:
    parts = {
        extreme.name: concluded(goal, strictly_between(sign), then=[times(1 / mu)])
        for goal, extreme, sign in zip(printed, (alpha, beta), SIGNS.values(), strict=True)
    }
    return combined(parts).noting("An infinite supremum needs no proof.")
