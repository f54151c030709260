"""Theorems 1 to 4 and Proposition 1: when a minimally repaired unit improves or deteriorates.

The printed form of a theorem is its pair of conditions. Each is proved equivalent to the definition of the trend.
"""

from collections.abc import Callable
from functools import cache

import sympy as sp

from symrep.papers import textbook
from symrep.papers.bagai_jain import paper
from symrep.papers.bagai_jain.equivalence import (
    MEANS,
    SAME,
    TWO_REPAIRS,
    Points,
    as_correction,
    equivalent,
    for_process,
    points_for_class,
)
from symrep.papers.bagai_jain.waits import (
    BY_INTENSITY,
    FIRST,
    NO_FAILURE_AT_ZERO,
    ORDERS,
    TRENDS,
    Lambda,
    above,
    classes,
    intensity,
    rising,
    t,
    trend,
    u,
    x,
    y,
)
from symrep.papers.findings import Finding, combined, proved, refuted
from symrep.symbolic.proofs import Outcome, Proof, converges, eq, for_all, ge, le
from symrep.symbolic.proofs.scripts import ScriptedProof
from symrep.symbolic.proofs.statements import Statement

Conditions = dict[str, Statement]
Pair = Callable[[], tuple[Statement, Statement]]

_SHIFT = "The law of the wait after a minimal repair is that which the claim next-failure-law derives."
_WEAK = (
    "The orders are read without the clause on strictness, so a constant intensity has both trends. The survival and"
    " the density are taken to be positive."
)
_USUAL = "The classes have their usual meaning; the nomenclature exchanges these two (see the claim definitions)."
_DENSITIES = (
    "The condition asks one density to lie above another everywhere, which makes them equal. The appendix loses a"
    " constant of integration: it is a ratio of two such densities that must be monotone. The process with mean"
    " function 2 log(1 + t) improves, and that with t^2 deteriorates, yet each fails its printed condition."
)
_RATIOS = {
    "3a": "for every x, lambda(x + y) exp(Lambda(y) - Lambda(x + y)) / lambda(y)",
    "4a": "for every t, lambda(t + y) exp(Lambda(y) - Lambda(t + y)) / lambda(y)",
}
t_1, t_2 = sp.symbols("t_1 t_2", nonnegative=True)


def _by_trend(pair: Pair) -> Callable[[], Conditions]:
    return cache(lambda: dict(zip(TRENDS, pair(), strict=True)))


def _theorem(
    name: str,
    sense: str,
    words: str,
    pair: Pair,
    *,
    points: Points = SAME,
    corrected: Pair | None = None,
    note: str = "",
) -> None:
    """Declare a part of a theorem. The odd theorems compare with all earlier waits, the even ones with the first."""
    number = int(name[0])
    first, against = FIRST if number <= 2 else BY_INTENSITY, "previous" if number % 2 else "first"
    true_form = None if corrected is None else _by_trend(corrected)
    compared = "" if number % 2 else ", against the first failure,"

    def decided(direction: str, condition: Statement) -> Finding:
        definition = trend(first, against, sense, direction)
        if true_form is None or condition == true_form()[direction]:
            return equivalent(definition, condition, points, () if first is FIRST else NO_FAILURE_AT_ZERO)
        correct = true_form()[direction]
        mean = MEANS[direction]
        support = {
            "Equivalence": decided(direction, correct),
            f"The mean function {mean} meets it": proved(for_process(correct, mean)),
        }
        correction = f"{_RATIOS[name]} must never {'fall' if direction == 'improves' else 'rise'} with y."
        return refuted(for_process(condition, mean), correction=correction, support=as_correction(combined(support)))

    @paper.claim(
        f"theorem-{name}",
        f"The unit improves (deteriorates){compared} in the {sense} sense if and only if {words}.",
        printed=_by_trend(pair),
        corrected=true_form,
    )
    def theorem(printed: Conditions) -> Finding:
        finding = combined({direction: decided(direction, form) for direction, form in printed.items()}).noting(_SHIFT)
        if name == "4b":
            finding = finding.citing(textbook.CONVEX_SLOPE)
        return finding.explaining(note) if corrected else finding.noting(f"{_WEAK} {note}".strip())


def _by_class(name: str, sense: str, improving: str, deteriorating: str, note: str = "") -> None:
    points = points_for_class("previous" if name[0] == "1" else "first", sense)
    words = f"the first lifetime is {improving} ({deteriorating})"
    _theorem(name, sense, words, lambda: (classes()[improving], classes()[deteriorating]), points=points, note=note)


_by_class("1a", "VR", "IVRL", "DVRL")
_by_class("1b", "V", "IVRL", "DVRL")
_by_class("1c", "r(0)", "DFR", "IFR")

_by_class("2a", "LR", "DLR", "ILR", _USUAL)
_by_class("2b", "FR", "DFR", "IFR")
_by_class("2c", "ST", "NWU", "NBU", _USUAL)
_by_class("2d", "MR", "IMRL", "DMRL")
_by_class("2e", "E", "NWUE", "NBUE")
_by_class("2f", "VR", "IVRL", "DVRL")
_by_class("2g", "V", "NIVRL", "NDVRL", _USUAL)
_by_class("2h", "r(0)", "NWUFR", "NBUFR")


def _increment(length: sp.Expr, start: sp.Expr) -> sp.Expr:
    return Lambda(start + length) - Lambda(start)


def density(wait: sp.Expr, age: sp.Expr) -> sp.Expr:
    """The function of Theorems 3a and 4a."""
    return intensity(wait + age) * sp.exp(-_increment(wait, age))


def _remaining(age: sp.Expr) -> sp.Expr:
    return sp.exp(Lambda(age)) * sp.Integral(sp.exp(-Lambda(u)), (u, age, sp.oo))


_theorem(
    "3a",
    "LR",
    "the density of the next wait rises (falls) with the age at the repair",
    lambda: rising(density(y, t), t, y),
    corrected=lambda: rising(density(x, y) / intensity(y), y, x),
    points=Points(lambda age, *waits: (0, age, *waits), lambda i, j, *waits: (j - i, *(i + wait for wait in waits))),
    note=_DENSITIES,
)
_theorem("3b", "FR", "the intensity falls (rises)", lambda: rising(intensity(t), t)[::-1], points=TWO_REPAIRS)
_theorem("3c", "r(0)", "the intensity falls (rises)", lambda: rising(intensity(t), t)[::-1])
_theorem(
    "3d",
    "ST",
    "the mean count in a window falls (rises) as the window moves later",
    lambda: above(_increment(t_2 - t_1, t_1), _increment(t_2 - t_1, t_1 + x), t_1, t_2, x, where=le(t_1, t_2)),
    points=Points(lambda start, end, lag: (start, start + lag, end - start), lambda i, j, age: (i, i + age, j - i)),
)
_theorem(
    "3e",
    "MR",
    "the mean residual life at x + t rises (falls) with t",
    lambda: rising(_remaining(x + t), t, x),
    points=Points(lambda age, i, j: (i, j, age), lambda i, j, age: (age, i, j)),
)
_theorem("3f", "E", "the mean residual life rises (falls)", lambda: rising(_remaining(t), t))

_theorem(
    "4a",
    "LR",
    "the density of the next wait lies above (below) that of the first",
    lambda: above(density(y, t), density(y, sp.S.Zero), y, t),
    corrected=lambda: rising(density(y, t) / density(y, sp.S.Zero), y, t),
    note=_DENSITIES,
)
_theorem(
    "4b",
    "FR",
    "the intensity falls (rises), that is, the mean function is concave (convex)",
    lambda: above(intensity(x), intensity(x + t), t, x),
)
_theorem(
    "4c", "r(0)", "the intensity never passes (falls below) its start", lambda: above(intensity(0), intensity(t), t)
)
_theorem(
    "4d",
    "ST",
    "the mean function is subadditive (superadditive)",
    lambda: above(Lambda(t) + Lambda(x), Lambda(t + x), t, x),
)
_theorem(
    "4e",
    "MR",
    "the mean residual life at x + t is above (below) that at x",
    lambda: above(_remaining(x + t), _remaining(x), t, x),
)
_theorem(
    "4f",
    "E",
    "the mean residual life is above (below) the mean",
    lambda: above(_remaining(t), _remaining(sp.S.Zero), t),
)


@cache
def _bounded_by_chord(direction: str, shape: Statement, early: bool) -> Outcome:
    """The mean function lies on one side of the chord to age y before y, and on the other side after it."""
    larger, way = ge if direction == "improves" else le, 1 if early else -1
    proof = ScriptedProof(shape, le(*(u, y)[::way]))
    ratios = proof.use(shape, *(u, y)[::way], reason="Compare the two ages.")
    return proof.deduce(larger(*(Lambda(u), u * Lambda(y) / y)[::way]), using=ratios)


@cache
def _ordered_by_chord(direction: str) -> Outcome:
    """Compare the survival with the exponential that crosses it at the repair. The chord has slope a."""
    a, larger = sp.Symbol("a", positive=True), ge if direction == "improves" else le
    before, after = (
        for_all(u, larger(Lambda(u), a * u), where=le(u, y)),
        for_all(u, larger(a * u, Lambda(u)), where=ge(u, y)),
    )
    ends = [eq(Lambda(0), 0), eq(Lambda(y), a * y)]
    head, tail, whole = (sp.Integral(sp.exp(-Lambda(u)), (u, *limits)) for limits in ((0, y), (y, sp.oo), (0, sp.oo)))
    early, late = (sp.Integral(sp.exp(-a * u), (u, *limits)) for limits in ((0, y), (y, sp.oo)))
    finite, level = converges(whole), sp.exp(-a * y)
    proof = Proof(before, after, ends, finite)
    exact = proof.step([eq(early, early.doit()), eq(late, late.doit())], "The integrals of an exponential.", using=[])
    first = proof.step(larger(early, head), "Compare the integrands before the repair.", using=before)
    second = proof.step(larger(tail, late), "Compare them after it.", using=[after, finite])
    split = proof.step(eq(whole, head + tail), "Split the mean at the repair.", using=finite)
    weighed = proof.step(
        larger(tail * (1 - level), head * level), "The exponential has no memory.", using=[first, second, exact]
    )
    waits = (BY_INTENSITY.after(y), BY_INTENSITY)
    return proof.step(ORDERS["E"](*waits[:: 1 if direction == "improves" else -1]), using=[weighed, split, ends])


@paper.claim(
    "proposition-1",
    "If the mean function is anti-star-shaped (star-shaped), each later mean wait is above (below) the first.",
    printed=_by_trend(lambda: rising(Lambda(u) / u, u)[::-1]),
)
def proposition_1(printed: Conditions) -> Finding:
    parts = {}
    for direction, shape in printed.items():
        parts[f"{direction}, before"] = proved(_bounded_by_chord(direction, shape, True))
        parts[f"{direction}, after"] = proved(_bounded_by_chord(direction, shape, False))
        parts[f"{direction}, the means"] = proved(_ordered_by_chord(direction))
    return combined(parts).noting(_SHIFT).noting("A repair can happen only where the mean function is positive.")
