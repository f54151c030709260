"""Chapter 4 and the Conclusion: total against partial control, when the inspection is paid by the item."""

from functools import cache
from typing import Any

import sympy as sp
from sympy import Expr

from symrep.numerics.evaluate import evaluate
from symrep.papers import textbook
from symrep.papers.arim import paper
from symrep.papers.arim.inequalities import lemma, settled
from symrep.papers.arim.notation import DECAY, EXAMPLE, reconstructed
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.policies.control.closed_forms import crossover_interval
from symrep.policies.control.model import C0, C1, C2, FleetModel, N, alpha, n, rate
from symrep.symbolic.proofs import Outcome, Proof, check, eq, ge, gt, implies, le, lt
from symrep.symbolic.symbols import T

_TOTAL, _PARTIAL = (FleetModel(sampled=sampled, per_item=True) for sampled in (False, True))
_EXTRA = _TOTAL.cycle_cost - _PARTIAL.cycle_cost
"""What total control costs more than partial control in one interval."""

_D = C2 / rate - C1
_GIVEN = (le(alpha, 1), lt(n, N), gt(C0, 0), gt(_D, 0))
_CROSSOVER = sp.Symbol("T_c", positive=True)
x, root, gamma, g = sp.symbols("x x_c gamma g", positive=True)

_FLEET = {C1: 0, C2: 1, alpha: 1, N: 50, n: 10}
_SLOW_FAILURES = _FLEET | {C0: 2, rate: sp.Rational(1, 10)}
_FAST_FAILURES = _FLEET | {C0: sp.Rational(1, 2), rate: 10}


def _gap(survival: Expr, share: Expr = n / N) -> Expr:
    """How many more total control replaces at a visit, as a share of the most that this can be."""
    return (1 - survival) ** 2 / ((1 - (1 - alpha) * survival) * (1 - (1 - alpha * share) * survival))


def _factor(proof: Proof) -> None:
    proof.step(eq(_EXTRA, (N - n) * (C0 - alpha * _D * _gap(DECAY))), "Total control's extra cost in one interval.")


def _always(condition: Any, total: Expr = _TOTAL.cost_rate, partial: Expr = _PARTIAL.cost_rate) -> Any:
    return implies(condition, lt(partial, total))


@cache
def _partial_always() -> Outcome:
    proof = Proof(_GIVEN)
    a, b, c, d, w = plain = sp.symbols("a b c d w", real=True)
    where = [gt(w, 0), lt(c, d), eq(a, b + w * (C0 - c))]
    decide = lemma(proof, plain, _always(ge(C0, d), a, b), where=where, reason="A lemma.")
    _factor(proof)
    proof.step(lt(_gap(DECAY), 1), "The last factor, the gap, is below 1.")
    return decide(_TOTAL.cost_rate, _PARTIAL.cost_rate, alpha * _D * _gap(DECAY), alpha * _D, (N - n) / T)


def _ends_negative(condition: Any) -> Any:
    return implies(condition, lt(_EXTRA.subs(DECAY, 0).expand(), 0))


@cache
def _crossing_exists() -> Outcome:
    proof = Proof(_GIVEN)
    _factor(proof)
    proof.cite(textbook.INTERMEDIATE_VALUE)
    start = proof.step(gt(_EXTRA.subs(DECAY, 1).expand(), 0), "Its limit at T = 0; the last line has that at infinity.")
    return proof.step(_ends_negative(lt(C0, alpha * _D))) if start.proved else start


def _sides() -> dict[str, Any]:
    """The order of the costs at a T that is later, or earlier, than the crossover."""
    return {"later": lt(_TOTAL.cost_rate, _PARTIAL.cost_rate), "earlier": lt(_PARTIAL.cost_rate, _TOTAL.cost_rate)}


@cache
def _on_one_side(side: str) -> Outcome:
    """T_c is any T at which the costs are equal."""
    at_crossover = DECAY.xreplace({T: _CROSSOVER})
    order, tie = gt if side == "later" else lt, eq(C0, alpha * _D * _gap(at_crossover))
    proof = Proof(*(part for part in _GIVEN if not part.has(C0)), order(T, _CROSSOVER), tie)
    a, b, c, w = plain = sp.symbols("a b c w", real=True)
    decide = lemma(
        proof,
        plain,
        lt(a, b) if side == "later" else lt(b, a),
        where=[order(c, 0), gt(w, 0), eq(a, b - w * c)],
        reason="A lemma.",
    )
    excess = _gap(DECAY) - _gap(at_crossover)
    proof.step(order(excess, 0), "The gap grows with T, and the costs differ by a multiple of this.")
    return decide(_TOTAL.cost_rate, _PARTIAL.cost_rate, excess, (N - n) * alpha * _D / T)


def _restated(dear: Any, cheap: Any) -> dict[str, Any]:
    return {"always": _always(dear), "crossover": cheap}


def _theorem() -> dict[str, Any]:
    return _restated(ge(C0, alpha * _D), lt(C0, alpha * _D))


def _two_cases(printed: Any) -> dict[str, Finding]:
    always = settled(printed["always"], _partial_always(), _SLOW_FAILURES | {T: 20}, EXAMPLE)
    crossing = settled(_ends_negative(printed["crossover"]), _crossing_exists(), _FAST_FAILURES, EXAMPLE)
    return {
        "Partial control is always better": proved(always, corrected=_partial_always()),
        "There is a crossover": proved(crossing, corrected=_crossing_exists()),
    }


@paper.claim(
    "theorem-4.6",
    "With C0 paid for each item and D = C2/lambda - C1 > 0: if C0 >= alpha D, inspecting a sample costs less than "
    "inspecting all; if not, it costs less below some T and more above it.",
    printed=lambda: _theorem() | _sides(),
)
def per_item(printed: Any) -> Finding:
    """For C0 > 0."""
    sides = {
        f"{side.capitalize()} than it": proved(
            settled(printed[side], _on_one_side(side), _FLEET | {rate: 1, _CROSSOVER: 2, T: time})
        )
        for side, time in (("later", 3), ("earlier", 1))
    }
    finding = reconstructed(combined(_two_cases(printed) | sides), "both conditions", "the proof's g and gamma")
    return finding.noting("At C0 = 0, left out of the domain, the extra cost starts at zero and nothing crosses.")


@paper.claim(
    "conclusion-inspection-cost",
    "The Conclusion gives Theorem 4.6 with C0 compared to C2 - C1 lambda.",
    printed=lambda: _restated(gt(C0, C2 - C1 * rate), lt(C0, C2 - C1 * rate)),
    corrected=_theorem,
)
def conclusion(printed: Any) -> Finding:
    """Each of its two cases."""
    crossover = evaluate(crossover_interval(False), _SLOW_FAILURES)
    return combined(_two_cases(printed)).explaining(
        "The threshold must be alpha (C2/lambda - C1), a cost; the printed one is a cost per unit of time. With "
        "C0 = 2, C1 = 0, C2 = 1, lambda = 0.1, alpha = 1, N = 50 and n = 10, total control is better for every T above "
        f"{crossover:.4g}."
    )


_F = g - (1 - x) / (1 - (1 - alpha) * x) + gamma * (1 - x) / (1 - (1 - alpha * gamma) * x)
_PHI_SLOPE = (-2 + alpha * gamma + alpha) * g + 2 * (1 - gamma)
_SHARES = (le(alpha, 1), lt(gamma, 1))


def _cells() -> dict[str, Any]:
    start, falling, rising = _F.subs(x, 0), lt(_PHI_SLOPE, 0), gt(_PHI_SLOPE, 0)
    crossing = [lt(root, 1), eq(g, g - _F.subs(x, root))]
    return {
        "f(0) > 0, phi'(0) < 0": implies([gt(start, 0), falling], gt(_F, 0)),
        "f(0) > 0, phi'(0) > 0": implies([gt(start, 0), rising], gt(_F, 0)),
        "f(0) < 0 excludes phi'(0) < 0": implies(lt(start, 0), ge(_PHI_SLOPE, 0)),
        "f(0) < 0 gives a root": implies(lt(start, 0), lt(start * _F.subs(x, 1), 0)),
        "below a root": implies([*crossing, lt(x, root)], lt(_F, 0)),
        "above a root": implies([*crossing, gt(x, root)], gt(_F, 0)),
    }


@cache
def _cell(statement: Any) -> Outcome:
    _, conditions, conclusion = statement.args
    return check(conclusion, given=[*_SHARES, lt(x, 1), conditions])


@paper.claim(
    "table-4.3",
    "The sign of f, the scaled extra cost of total control, by the signs of f(0) and of its numerator's slope at 0.",
    printed=lambda: {"f": _F, "phi'(0)": _PHI_SLOPE} | _cells(),
)
def signs(printed: Any) -> Finding:
    """Each cell, and that f and phi are the model's."""
    letters = {C0: g * alpha * _D / (1 - gamma), n: gamma * N}
    ours = (_EXTRA / (alpha * N * _D)).subs(DECAY, x).xreplace(letters)
    numerator = _F * (1 - (1 - alpha) * x) * (1 - (1 - alpha * gamma) * x)
    given = (*_SHARES, lt(x, 1), gt(_D, 0))
    forms = {"f": ours, "phi'(0)": numerator.diff(x).subs(x, 0)}
    parts = {name: derived(printed[name], form, given=given) for name, form in forms.items()}
    return combined(parts | {name: proved(_cell(printed[name])) for name in _cells()}).citing(
        textbook.INTERMEDIATE_VALUE
    )
