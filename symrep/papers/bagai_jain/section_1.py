"""The nomenclature and the definitions."""

from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp

from symrep.ageing.classes import classify
from symrep.lifetimes.families import Gamma
from symrep.papers import textbook
from symrep.papers.bagai_jain import paper
from symrep.papers.bagai_jain.equivalence import as_correction, equivalent, for_gamma_law, points_for_class
from symrep.papers.bagai_jain.waits import (
    BY_INTENSITY,
    FIRST,
    TRENDS,
    Lambda,
    Wait,
    classes,
    from_survival,
    intensity,
    next_survival,
    s,
    trend,
    u,
    x,
    y,
)
from symrep.papers.findings import Finding, checked, combined, derived, proved, refuted
from symrep.renewal.repair_process import poisson_pmf
from symrep.renewal.repair_trend import CLASSES
from symrep.symbolic.proofs.statements import Statement, converges

_SWAPPED = (("DLR", "ILR"), ("NDVRL", "NIVRL"), ("NWU", "NBU"))


def _nomenclature() -> dict[str, Statement]:
    """As printed, three pairs of names have each other's inequality."""
    usual = classes()
    return usual | {name: usual[other] for pair in _SWAPPED for name, other in (pair, pair[::-1])}


@cache
def _as_used(name: str, definition: Statement) -> Finding:
    """Whether the definition is what Theorem 2 says that the class is equivalent to."""
    sense, pair = next((sense, pair) for sense, pair in CLASSES["first"].items() if name in pair)
    use, usual = trend(FIRST, "first", sense, TRENDS[pair.index(name)]), classes()[name]
    if definition == usual or for_gamma_law(definition).status == for_gamma_law(usual).status:
        return equivalent(use, definition, points_for_class("first", sense))
    met, failed = sorted((for_gamma_law(definition), for_gamma_law(usual)), key=lambda outcome: outcome.refuted)
    support = combined({"Usual form": _as_used(name, usual), "The example meets the other form": proved(met)})
    finding = refuted(failed, correction="the opposite inequality.", support=as_correction(support))
    if finding.verdict != "refuted":
        return finding
    # A definition asserts nothing, so it cannot be false. The witness shows that it is not the one in use.
    differs = f"The printed definition is not the one that Theorem 2 uses: the two differ {failed.witness}."
    return replace(finding, verdict="misprint", evidence=f"{differs} The opposite inequality is: {support.evidence}")


@cache
def _classified() -> Finding:
    answers = classify(Gamma(shape=2, scale=1))
    return checked(
        {
            f"classify puts the gamma law of shape 2 in {wear} and not in {dual}": (
                answers[wear].holds is True and answers[dual].holds is False
            )
            for dual, wear in CLASSES["first"].values()
        }
    )


@paper.claim(
    "definitions",
    "Each ageing class, as the nomenclature defines it, is the one that Theorem 2 uses.",
    printed=_nomenclature,
    corrected=classes,
)
def definitions(printed: dict[str, Statement]) -> Finding:
    parts = {name: _as_used(name, form) for name, form in printed.items()} | {"The library": _classified()}
    return combined(parts).explaining(
        "The directions of DLR and ILR, of NDVRL and NIVRL, and of NWU and NBU are exchanged. The gamma law of shape 2"
        " meets one side of each of these equivalences and fails the other. With the names exchanged back, Theorems"
        " 2a, 2c and 2g hold."
    )


def _next_failure_law() -> dict[str, sp.Expr]:
    spent = Lambda(x + s) - Lambda(s)
    shifted = dict(zip(Wait._fields, (curve(x) for curve in BY_INTENSITY.after(s)), strict=True))
    return shifted | {
        "survival by intensity": sp.exp(-spent),
        "density by intensity": intensity(x + s) * sp.exp(-spent),
    }


def _from_zero(formula: sp.Expr) -> sp.Expr:
    """The same formula, with the variable of each tail integral shifted to start at zero."""
    tails = {part: part.function.subs(u, u + part.limits[0][1]) for part in formula.atoms(sp.Integral)}
    return formula.xreplace({part: sp.Integral(body, (u, 0, sp.oo)) for part, body in tails.items()})


@cache
def _derived(printed: sp.Expr, ours: sp.Expr) -> Finding:
    printed, ours = _from_zero(printed), _from_zero(ours)
    finite = [converges(moment) for moment in sp.ordered(printed.atoms(sp.Integral))]
    return derived(printed, ours, given=finite)


@paper.claim(
    "next-failure-law",
    "After a minimal repair at age s, the survival and the density are those of the first failure at x + s over its"
    " survival at s; the hazard and the residual mean and variance are those of the first failure at x + s.",
    printed=_next_failure_law,
)
def next_failure_law(printed: dict[str, Any]) -> Finding:
    wait = from_survival(next_survival(s))
    parts = {name: _derived(form, getattr(wait, name.split()[0])(x)) for name, form in printed.items()}
    parts["no failure in between"] = _derived(wait.survival(y), poisson_pmf(sp.S.Zero, Lambda(y + s) - Lambda(s)))
    return combined(parts).citing(textbook.POISSON_INCREMENTS)
