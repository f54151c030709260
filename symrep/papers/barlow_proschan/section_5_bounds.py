"""Section 5: bounds for unlike laws, and from the extremes of the hazard."""

import math
from typing import Any

import numpy as np
import sympy as sp

from symrep.papers.barlow_proschan import paper, unlike_units
from symrep.papers.barlow_proschan.chance import begin, concluded, with_instances
from symrep.papers.barlow_proschan.hazards import alpha, beta, renewal_bound, strictly_between
from symrep.papers.barlow_proschan.instances import described, holds, shown_with
from symrep.papers.barlow_proschan.laws import belongs, law
from symrep.papers.barlow_proschan.notation import SIGNS, M, at_most, mu, t
from symrep.papers.barlow_proschan.quantities import quantity
from symrep.papers.barlow_proschan.section_2_counts import TIMES
from symrep.papers.findings import Finding, checked, combined
from symrep.renewal.process import RenewalProcess
from symrep.symbolic import proofs as prove
from symrep.symbolic.proofs.scripts import at, times
from symrep.symbolic.proofs.statements import Statement

_SEQUENCES = (
    ("uniform", "gamma of shape 2", "gamma of shape 4"),
    ("gamma of shape 4", "gamma of shape 32", "gamma of shape 2"),
    ("hyperexponential", "gamma of shape 0.5"),
    ("gamma of shape 0.5", "gamma of shape 0.5", "hyperexponential"),
)
"""The last law of each repeats."""
_which = sp.Symbol("sequence", integer=True, nonnegative=True)
M_0 = quantity(
    "M_0",
    "the mean number of renewals in a sequence",
    lambda _, t, which: RenewalProcess([*map(law, _SEQUENCES[int(which.item())])]).function(t),
)


@paper.claim(
    "theorem-5.1",
    "If successive units have unlike IFR (DFR) laws with one mean mu, none of them exponential, the mean number of "
    "renewals is strictly below (above) t/mu.",
    printed=lambda: {name: at_most(sign, M_0(t, _which), t / mu, strictly=True) for name, sign in SIGNS.items()},
)
def unlike_laws(printed: Any) -> Finding:
    results = {}
    for which, names in enumerate(_SEQUENCES):
        listed = ", then ".join(names)
        results[f"one mean: {listed}"] = all(math.isclose(law(name).mean(), law(names[0]).mean()) for name in names)
        for ageing_class, statement in printed.items():
            inside = all(belongs(name, ageing_class) for name in names)
            label = f"{ageing_class}: holds" if inside else f"outside {ageing_class}: fails"
            results[f"{label} for {listed}"] = holds(statement, names[0], {**TIMES, _which: (which,)}) == inside
    proofs = {}
    for name, sign in SIGNS.items():
        from_first = begin(prove.eq(M_0(t, _which), unlike_units.M(1, t)))
        rule = from_first.include(unlike_units.strict_bound(sign))
        from_first.show(
            at_most(sign, unlike_units.M(1, t), t / mu, strictly=True), "From the first unit.", at(rule, 1, t)
        )
        proofs[name] = concluded(printed[name], from_first)
    return with_instances(proofs, shown_with(checked(results), printed).noting(described(TIMES)))


def _hazard_bound(printed: Statement, bound: sp.Symbol, extreme: Any, laws: tuple[str, ...], beyond: str) -> Finding:
    """The bound at the hazard's extreme. At 1/mu, which is no bound on the hazard of the law `beyond`, it fails."""
    ages, results = np.r_[0, np.geomspace(1e-3, 50, 4000), np.inf], {}
    for name in laws:
        level = float(extreme(law(name).hazard(ages)))
        results[f"holds for {name}, with {bound} = {level:.5g}"] = holds(printed, name, {**TIMES, bound: (level,)})
    results["equality for the exponential"] = holds(prove.eq(*printed.args), "exponential", {**TIMES, bound: (1,)})
    wrong = {**TIMES, bound: (1 / law(beyond).mean(),)}
    results[f"fails for {beyond}, with {bound} = 1/mu"] = not holds(printed, beyond, wrong)
    return checked(results, printed=printed).noting(described(TIMES))


@paper.claim(
    "theorem-5.2-i",
    "If the hazard is never below alpha, M(t) is at most t/mu + 1/(alpha mu) - 1.",
    printed=lambda: prove.le(M(t), t / mu + 1 / (alpha * mu) - 1),
)
def least_hazard(printed: Any) -> Finding:
    laws = ("gamma of shape 0.5", "hyperexponential", "exponential", "NBUE, not NBUL", "NWUL, not NWU")
    instances = _hazard_bound(printed, alpha, np.min, laws, "hyperexponential")
    return with_instances({"Proof": concluded(printed, renewal_bound(1), t)}, instances)


@paper.claim(
    "theorem-5.2-ii",
    "If the hazard is never above beta, M(t) is at least t/mu + 1/(beta mu) - 1.",
    printed=lambda: prove.ge(M(t), t / mu + 1 / (beta * mu) - 1),
)
def greatest_hazard(printed: Any) -> Finding:
    laws = ("gamma of shape 4", "hyperexponential", "exponential", "NBUL, not NBU", "NWUE, not NWUL")
    instances = _hazard_bound(printed, beta, np.max, laws, "gamma of shape 4")
    return with_instances({"Proof": concluded(printed, renewal_bound(-1), t)}, instances)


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
