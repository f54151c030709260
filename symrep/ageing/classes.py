"""The ageing classes of a lifetime."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import sympy
from sympy import Basic, Expr, S, Symbol, oo

from symrep.ageing.curves import Curves
from symrep.ageing.ends import decay_near, trend_near
from symrep.ageing.exact import Exact, assumptions, single_lifetime, squared, when_finite, when_infinite
from symrep.ageing.grids import AgeGrid, extra
from symrep.ageing.inference import Answers, Evidence, Sampling
from symrep.ageing.patterns import sign_cases, sign_of, when_sign_is, when_signed
from symrep.ageing.quantities import discounted_life, discounted_residual_life, inside, residual_variance
from symrep.ageing.search import Labelled, Requirement, exceeding, search
from symrep.ageing.superadditive import corners
from symrep.lifetimes.law import slope
from symrep.lifetimes.lifetime import Lifetime
from symrep.symbolic.pieces import pieces
from symrep.symbolic.symbols import x

# A class of wear: its dual, and what each of the two says. Below, `sign` is 1 for wear and -1 for its dual.
_PAIRS = {
    "ILR": ("DLR", "the density is log-concave", "the density is log-convex"),
    "IFR": ("DFR", "the hazard never falls", "the hazard never rises"),
    "IFRA": ("DFRA", "the average hazard never falls", "the average hazard never rises"),
    "DMRL": ("IMRL", "the mean residual life never rises", "the mean residual life never falls"),
    "DVRL": ("IVRL", "the residual variance never rises", "the residual variance never falls"),
    "NDVRL": ("NIVRL", "the residual variance is largest when new", "the residual variance is least when new"),
    "NBU": ("NWU", "the cumulative hazard is superadditive", "the cumulative hazard is subadditive"),
    "NBUL": ("NWUL", "discounted residual life is largest when new", "discounted residual life is least when new"),
    "NBUE": ("NWUE", "the mean residual life is largest when new", "the mean residual life is least when new"),
    "NBUFR": ("NWUFR", "the hazard is least when new", "the hazard is largest when new"),
}
DUAL = {wear: dual for wear, (dual, *_) in _PAIRS.items()}
_SIDES = {name: (wear, sign) for wear, dual in DUAL.items() for name, sign in ((wear, 1), (dual, -1))}
_CHAINS = (
    ("ILR", "IFR", "IFRA", "NBU", "NBUL", "NBUE"),
    ("IFR", "DMRL", "DVRL", "NDVRL"),
    ("DMRL", "NBUE"),
    ("NBUL", "NBUFR"),
)
_STEPS = [step for chain in _CHAINS for step in pairwise(chain)]
_LEAST_OR_MOST = {1: S.Zero, -1: oo}
"""The initial hazard that wear (1), or its dual (-1), cannot go beyond."""
_MOMENTS = {"DMRL": "mean", "NBUE": "mean", "DVRL": "variance", "NDVRL": "variance"}


class Classification(Answers):
    """The answer for each ageing class, by its name."""

    kind = "an ageing class"
    headings = ("class", "answer", "evidence")
    names = (*DUAL, *DUAL.values())
    implications = (*_STEPS, *((DUAL[strong], DUAL[weak]) for strong, weak in _STEPS))
    quickest = ("IFR", "DFR", "ILR", "DLR")

    def __init__(self, life: Lifetime, assumed: dict[Symbol, Symbol] | None = None) -> None:
        self.life = life = single_lifetime(life, "life")
        super().__init__(assumptions(life) if assumed is None else assumed, specified=not life.law.is_generic)
        self.exact = Exact(life, self.assumed)
        self.curves = Curves(self.exact)

    def __reduce__(self) -> tuple[Any, ...]:
        return Classification, (self.life,)

    def proofs(self, name: str) -> Iterator[Evidence]:
        (wear, sign), exact = _SIDES[name], self.exact
        if sign < 0 and exact.end is not oo and wear != "NBUFR":
            return
        if sign < 0 and wear in _MOMENTS:
            yield self._has_no_moment(wear)
        if wear == "NBUFR":
            yield self._hazard_starts_at(_LEAST_OR_MOST[sign])
        meaning = _PAIRS[wear][1 if sign > 0 else 2]
        if wear == "NBU" and self._corners is not None and all(sign * found >= 0 for found, *_ in self._corners):
            yield Evidence(sympy.true, f"{meaning}, at every corner of its linear pieces")
        for cases, how in self.curves.routes(wear):
            yield Evidence(when_signed(cases, sign), f"{meaning}, {how}" if how else meaning)

    def disproofs(self, name: str) -> Iterator[Evidence]:
        """The values at the two ends of life; they serve where parameters are symbols or doubles cannot reach."""
        (wear, sign), exact = _SIDES[name], self.exact
        residual = exact.limiting_residual_life
        wrong_start = self._hazard_starts_at(_LEAST_OR_MOST[-sign])
        against = "rises" if sign > 0 else "falls"
        if sign > 0 and wear in _MOMENTS:
            yield self._has_no_moment(wear)
        if name in ("NWUE", "NIVRL"):
            yield Evidence(when_sign_is(sign_cases(residual), 0), "the residual life shrinks to nothing")
        if name == "DLR" and exact.end is not oo:
            yield Evidence(sympy.true, "the density ends")
        if wear == "NBUFR":
            yield self._out_of_order(name, ("h(0)", exact.initial_hazard), ("the limit of h", exact.limiting_hazard))
            yield wrong_start
        elif wear == "NBUE":
            has_mean = when_finite(exact.mean)
            yield self._out_of_order(name, ("the limit of e", residual), ("e(0)", exact.mean)).given(has_mean)
            yield Evidence(wrong_start.when & has_mean, f"e {against} at first")
        elif wear == "NDVRL":
            has_variance = when_finite(exact.variance)
            last, first = ("the limit of v", squared(residual)), ("v(0)", exact.variance)
            yield self._out_of_order(name, last, first).given(has_variance)
            if self._fails_from_the_start():
                start = when_sign_is(sign_cases(exact.variance, squared(exact.mean)), sign)
                yield Evidence(start & has_variance, f"v {against} at first")

    def remote_disproofs(self, name: str) -> Iterator[str]:
        (wear, sign), exact = _SIDES[name], self.exact
        if self.life.is_symbolic:
            return
        hazard_moves, residual_moves = ("falls", "rises") if sign > 0 else ("rises", "falls")
        if wear == "ILR" and trend_near(decay_near(exact.pdf, exact.end, S.Zero), S.Zero) == -sign:
            yield f"-f'/f {hazard_moves} at first"
        if wear == "NBUFR" and exact.early_trend == -sign:
            yield f"the hazard {hazard_moves} at first"
        # The slope of e starts at e(0) h(0) - 1.
        if wear == "NBUE" and self._first_slope_of_residual_life() == sign:
            yield f"e {residual_moves} at first"
        if wear == "DVRL" and exact.late_trend == -sign:
            yield f"the hazard {hazard_moves} at all late ages, where v therefore {residual_moves}"
        # As x grows, H(x + y) - H(x) tends to L y, which NBU keeps above H(y).
        if wear == "NBU" and sign_of(exact.late_lead) == sign:
            yield f"H(x) ends {'above' if sign > 0 else 'below'} x times the limit of h"
        # Only a constant hazard is in both a class and its dual.
        dual = DUAL[wear] if sign > 0 else wear
        if self.proof(dual).when is sympy.true and (exact.late_trend or exact.early_trend):
            yield f"{dual} holds, and the hazard is not constant"

    def _first_slope_of_residual_life(self) -> int | None:
        mean, first = self.exact.mean, self.exact.initial_hazard
        return None if mean is None or first is None or oo in (mean, first) else sign_of(mean * first - 1)

    def _has_no_moment(self, wear: str) -> Evidence:
        moment = _MOMENTS[wear]
        return Evidence(when_infinite(getattr(self.exact, moment)), f"the {moment} is infinite")

    def _hazard_starts_at(self, level: Expr) -> Evidence:
        first = self.exact.initial_hazard
        if level is oo:
            return Evidence(when_infinite(first), "the hazard starts at infinity")
        return Evidence(when_sign_is(sign_cases(first), 0), "the hazard starts at 0")

    def _out_of_order(self, name: str, low: Labelled, high: Labelled) -> Evidence:
        """Refutes a class of wear where `low` exceeds `high`, and its dual where `high` exceeds `low`."""
        is_wear = name in DUAL
        return exceeding(name, low, high) if is_wear else exceeding(name, high, low)

    def _fails_from_the_start(self) -> bool:
        """Whether the hazard is positive at all early ages but a few, as one formula without cases is."""
        return len(pieces(self.exact.hazard, self.exact.end)) == 1

    @cached_property
    def _corners(self) -> list[tuple[int, Expr, Expr]] | None:
        return corners(self.exact)

    @cached_property
    def _grid(self) -> AgeGrid:
        return AgeGrid(self.life)

    def _search(self, name: str) -> Sampling:
        if self.life.is_symbolic or (requirement := self._requirement(name)) is None:
            return Sampling()
        wear, sign = _SIDES[name]
        wrong = [corner for corner in (self._corners if wear == "NBU" else None) or () if corner[0] == -sign]
        hints = [{x: float(a), extra: float(b)} for _, a, b in wrong[:1]]
        return search(requirement, lambda: self._grid, self.life.values, hints)

    def _requirement(self, name: str) -> Requirement | None:
        """The class's own inequality; None where one of its sides is infinite or unknown."""
        (wear, sign), law, exact = _SIDES[name], self.life.law, self.exact

        def monotone(label: str, formula: Expr, direction: int) -> Requirement:
            early, late = label.format("x"), label.format("t")
            return Requirement(name, (early, late) if direction > 0 else (late, early), formula, sign=direction)

        def bounded(labels: tuple[str, str], low: Expr, high: Expr) -> Requirement:
            under_wear = Requirement(name, labels, low, high)
            return under_wear if sign > 0 else under_wear.reversed()

        if wear in _MOMENTS and getattr(exact, _MOMENTS[wear]) is oo:
            return None
        total = law.cumulative_hazard
        match wear:
            case "ILR":
                return monotone("-f'({0})/f({0})", -slope(law.pdf) / law.pdf, sign)
            case "IFR":
                return monotone("h({0})", law.hazard, sign)
            case "IFRA":
                return monotone("H({0})/{0}", total / x, sign)
            case "DMRL":
                return monotone("e({0})", law.mean_residual_life, -sign)
            case "DVRL":
                return monotone("v({0})", residual_variance(law), -sign)
            case "NDVRL":
                return bounded(("v(x)", "v(0)"), residual_variance(law), law.variance)
            case "NBU":
                apart = total + total.xreplace({x: extra})
                return bounded(("H(x) + H(y)", "H(x + y)"), apart, inside(law, total, x + extra))
            case "NBUL":
                return bounded(("L(x, s)", "L(0, s)"), discounted_residual_life(law), discounted_life(law))
            case "NBUE":
                return bounded(("e(x)", "e(0)"), law.mean_residual_life, law.moment(1))
        first: Basic | None = exact.initial_hazard
        return None if first is None else bounded(("h(0)", "h(x)"), first, law.hazard)


def classify(life: Lifetime) -> Classification:
    """The ageing classes of a lifetime, such as IFR, NBU and DMRL, and their duals.

    Parameters
    ----------
    life : Lifetime
        Its parameters are single numbers or symbols.

    Returns
    -------
    Classification
        A mapping from each class's name to its `Answer`, which is proved, refuted, supported by samples or undecided,
        and is computed when it is first asked for. With symbolic parameters it may carry a `condition` that is
        necessary and sufficient.

    Raises
    ------
    InputError
        If `life` is no lifetime, or a parameter is an array.

    Examples
    --------
    >>> import symrep as sr
    >>> from sympy import Symbol
    >>> sr.classify(sr.Weibull(shape=2, scale=10))["NBU"]
    NBU: proved (follows from IFR: the hazard never falls)
    >>> sr.classify(sr.Weibull(shape=Symbol("k"), scale=10))["IFR"].condition
    k >= 1

    References
    ----------
    Barlow and Proschan, *Mathematical Theory of Reliability*.

    Bagai and Jain, *Improvement, Deterioration, and Optimal Replacement Under Age-Replacement With Minimal Repair*.
    """
    return Classification(life)
