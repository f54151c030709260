"""Stochastic orders between two lifetimes, a and b. A positive sign is always the sign of a <= b.

Each pattern gives the next, as in `curves`. With r = f_b/f_a, q = S_b/S_a and G the integral of the tail:

    (S_b - r S_a)' = -r' S_a    and S_b - r S_a has the sign of h_a - h_b
    (G_b - q G_a)' = -q' G_a    and G_b - q G_a has the sign of e_b - e_a
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import sympy
from sympy import Basic, Dummy, Expr, S, oo

from symrep.ageing.classes import Classification
from symrep.ageing.curves import changing, only, step, zero
from symrep.ageing.ends import decay_near, density_near, formula_near, limit_near, log_ratio_near, sign_near
from symrep.ageing.exact import Exact, assumptions, single_lifetime, squared, when_finite, when_infinite
from symrep.ageing.grids import AgeGrid
from symrep.ageing.inference import Answers, Evidence, Sampling
from symrep.ageing.patterns import UNKNOWN, Cases, SignCases, flipped, sign_cases, sign_of, when_sign_is, when_signed
from symrep.ageing.quantities import discounted_life, residual_variance
from symrep.ageing.search import Labelled, Requirement, exceeding, search
from symrep.ageing.signs import pattern_of, ratio_pattern_of
from symrep.lifetimes.lifetime import Lifetime
from symrep.moved import forwarding
from symrep.symbolic.limits import limit_at
from symrep.symbolic.pieces import attempt
from symrep.symbolic.symbols import x

_CHAINS = (("LR", "FR", "ST", "Laplace", "E"), ("FR", "MR", "E"), ("Laplace", "r(0)"), ("VR", "V"))
_BY_ONE_NUMBER = {"E": ("mean", "E({})"), "V": ("variance", "Var({})"), "r(0)": ("initial_hazard", "h_{}(0)")}
_MOMENTS = {"MR": "mean", "E": "mean", "VR": "variance", "V": "variance"}


class Orders(Answers):
    """For each order, the answer to whether a is at most b: whether a is the shorter life, or the less variable."""

    kind = "an order"
    headings = ("order", "a <= b", "evidence")
    names = ("LR", "FR", "ST", "MR", "E", "VR", "V", "r(0)", "Laplace")
    implications = tuple(pair for chain in _CHAINS for pair in pairwise(chain))
    quickest = ("LR", "FR", "E", "V", "r(0)")

    def __init__(self, a: Lifetime, b: Lifetime) -> None:
        self.a, self.b = a, b = single_lifetime(a, "a"), single_lifetime(b, "b")
        super().__init__(assumptions(a, b), specified=not (a.law.is_generic or b.law.is_generic))
        self._a, self._b = Exact(a, self.assumed), Exact(b, self.assumed)
        self._is_symbolic = a.is_symbolic or b.is_symbolic

    def __reduce__(self) -> tuple[Any, ...]:
        return Orders, (self.a, self.b)

    @cached_property
    def reversed(self) -> "Orders":
        """The answers to whether b is at most a."""
        return Orders(self.b, self.a)

    def proofs(self, name: str) -> Iterator[Evidence]:
        a, b = self._a, self._b
        if a.end == b.end and a.cumulative_hazard == b.cumulative_hazard:
            yield Evidence(sympy.true, "the two laws are the same")
        if name in ("ST", "V"):
            yield Evidence(self._stretched, "b is a stretched in time")
        if name in _BY_ONE_NUMBER:
            (left, low), (right, high) = self._numbers(name)
            yield Evidence(when_infinite(high), f"{right} is infinite")
            yield Evidence(when_sign_is(sign_cases(low, high), -1, 0), f"{left} <= {right}")
        elif name == "LR":
            yield Evidence(when_signed(self._ratio_slope, 1), "f_b/f_a never falls")
        elif name == "FR":
            yield Evidence(when_signed(self._hazard_gap, 1), "h_a is never below h_b")
        elif name == "ST":
            yield Evidence(when_signed(self._survival_gap, 1), "S_a is never above S_b")
        elif name == "Laplace":
            area = step(changing(self._survival_gap), zero, lambda: sign_cases(b.mean, a.mean))
            yield Evidence(when_signed(area, 1), "the area under S_a is never ahead of that under S_b")
        elif name == "MR":
            yield Evidence(when_infinite(b.mean), "e_b is always infinite")
            yield Evidence(when_signed(self._residual_gap, 1), "e_a is never above e_b, from where the hazards cross")
            yield self._either_side_of("E", "NBUE", "NWUE")
        else:
            yield from self._residual_variance_proofs()

    def _residual_variance_proofs(self) -> Iterator[Evidence]:
        yield Evidence(when_infinite(self._b.variance), "v_b is always infinite")
        yield self._either_side_of("V", "NDVRL", "NIVRL")
        if self._stretched is not sympy.false:
            yield Evidence(self._stretched & self._is(0, "DVRL"), "b is a stretched in time, and a is DVRL")
        # The residual variance at x is the mean of e(X)**2 over the lives X that pass x.
        if (ordered := self.proof("FR").when) is not sympy.false:
            yield Evidence(ordered & (self._is(0, "IMRL") | self._is(1, "IMRL")), "FR holds, and one of them is IMRL")
        if (ordered := self.proof("MR").when) is not sympy.false:
            yield Evidence(ordered & self._is(0, "DMRL") & self._is(1, "IMRL"), "MR holds, a is DMRL and b is IMRL")

    def _either_side_of(self, order: str, first: str, second: str) -> Evidence:
        """A curve that is largest when new lies below one that is least when new, if it starts below it."""
        when = self.proof(order, quick=True).when
        for place, name in enumerate((first, second)):
            when = when if when is sympy.false else when & self._is(place, name)
        return Evidence(when, f"{order} holds, a is {first} and b is {second}")

    def _is(self, place: int, name: str) -> Basic:
        return self._classes[place].proof(name).when

    @cached_property
    def _classes(self) -> list[Classification]:
        return [Classification(life, self.assumed) for life in (self.a, self.b)]

    def disproofs(self, name: str) -> Iterator[Evidence]:
        a, b = self._a, self._b
        # An infinite moment of b's is above anything of a's.
        comparable = when_finite(getattr(b, _MOMENTS[name])) if name in _MOMENTS else sympy.true
        if name in _BY_ONE_NUMBER:
            yield exceeding(name, *self._numbers(name))
        if name in ("ST", "E", "V"):
            yield Evidence(when_sign_is(self._stretch, -1) & comparable, "b is a shrunk in time")
        if name in ("ST", "MR", "VR"):
            yield exceeding(name, ("the end of a", a.end), ("the end of b", b.end))
        if name == "ST" and a.end is b.end is oo:
            yield exceeding(name, ("the limit of h_b", b.limiting_hazard), ("the limit of h_a", a.limiting_hazard))
        if name in ("ST", "MR", "VR") and a.end is b.end is oo:
            indices = ("the limit of x h_b", b.tail_index), ("the limit of x h_a", a.tail_index)
            yield exceeding(name, *indices).given(comparable)
        if name in ("MR", "VR"):
            letter, first, second = "e", a.limiting_residual_life, b.limiting_residual_life
            if name == "VR":
                letter, first, second = "v", squared(first), squared(second)
            limits = (f"the limit of {letter}_a", first), (f"the limit of {letter}_b", second)
            yield exceeding(name, *limits).given(comparable)

    def remote_disproofs(self, name: str) -> Iterator[str]:
        if self._is_symbolic or (name in _MOMENTS and when_finite(getattr(self._b, _MOMENTS[name])) is not sympy.true):
            return
        if name == "LR" and self._ratio_trend(S.Zero) == -1:
            yield "f_b/f_a falls at first"
        if name == "Laplace" and sign_of(self._log_ratio_limit(S.Zero)) == 1:
            yield "f_b/f_a starts above 1"
        if name == "ST" and sign_of(self._log_ratio_limit(oo)) == -1:
            yield "f_b/f_a ends below 1"
        # What is left of b at a late age is then the shorter life, by its likelihood ratio.
        if name == "MR" and (self._log_ratio_limit(oo) is -oo or self._ratio_trend(oo) == -1):
            yield "f_b/f_a falls at all late ages"
        if name == "VR" and self._residual_variance_ends_lower():
            yield "v_b ends below v_a"

    def _log_ratio_limit(self, point: Expr) -> Expr | None:
        """The limit of log(f_b/f_a) at 0 or at infinity."""
        of_a, of_b = (density_near(exact.pdf, exact.end, point) for exact in (self._a, self._b))
        return log_ratio_near(of_b, of_a, point)

    def _ratio_trend(self, point: Expr) -> int | None:
        """1 if f_b/f_a is proved to rise strictly next to 0 or to infinity, and -1 if to fall."""
        of_a, of_b = (decay_near(exact.pdf, exact.end, point) for exact in (self._a, self._b))
        return None if of_a is None or of_b is None else sign_near(of_a - of_b, point)

    def _residual_variance_ends_lower(self) -> bool:
        """Where x h grows without bound, a late residual life is nearly exponential: v, 1/h**2 and (f/f')**2 agree."""
        a, b = self._a, self._b
        if not (a.tail_index is b.tail_index is oo and a.late_trend and b.late_trend):
            return False
        of_a, of_b = (formula_near(exact.hazard, exact.end, oo) for exact in (a, b))
        if (gap := log_ratio_near(of_b, of_a, oo)) is not None or a.late_decay is None or b.late_decay is None:
            return sign_of(gap) == 1
        return sign_of(limit_near(b.late_decay / a.late_decay - 1, oo)) == 1

    def _numbers(self, name: str) -> tuple[Labelled, Labelled]:
        """The number that must be the smaller, then the other."""
        attribute, label = _BY_ONE_NUMBER[name]
        of_a = label.format("a"), getattr(self._a, attribute)
        of_b = label.format("b"), getattr(self._b, attribute)
        return (of_b, of_a) if name == "r(0)" else (of_a, of_b)

    @cached_property
    def _ends_first(self) -> Basic:
        """That a ends no later than b; every pattern is on the ages that a reaches."""
        return sympy.true if self._b.end is oo else when_sign_is(sign_cases(self._a.end, self._b.end), -1, 0)

    @cached_property
    def _stretch(self) -> SignCases:
        """If b has the law of c times a, the sign of c - 1."""
        a, b = self._a, self._b
        if a.law is not b.law:
            return UNKNOWN
        other = {symbol: _copy(symbol) for symbol in a.law.symbols if a.values[symbol] != b.values[symbol]}
        factor = a.law.typical.xreplace(other) / a.law.typical
        moved = a.law.cumulative_hazard.xreplace(other).xreplace({x: factor * x})
        if len(other) != 1 or attempt(lambda: sympy.expand(moved - a.law.cumulative_hazard)) != 0:
            return UNKNOWN
        return sign_cases(b.of(b.law.typical), a.of(a.law.typical))

    @property
    def _stretched(self) -> Basic:
        return when_sign_is(self._stretch, 0, 1)

    @cached_property
    def _ratio_slope(self) -> Cases:
        """Of the slope of f_b/f_a."""
        if self._ends_first is sympy.false:
            return ()
        return only(self._ends_first, ratio_pattern_of(self._b.pdf, self._a.pdf, self._a.end))

    @cached_property
    def _hazard_gap(self) -> Cases:
        """Of h_a - h_b."""
        a, b = self._a, self._b
        if self._ends_first is sympy.false:
            return ()
        direct = only(self._ends_first, pattern_of(a.hazard - b.hazard, a.end))
        if direct or a.end != b.end:
            return direct
        return step(flipped(self._ratio_slope), self._first_density_gap, zero)

    def _first_density_gap(self) -> SignCases:
        """The sign of 1 - f_b/f_a at age 0. Two densities that both start at 0 do not give it."""
        a, b = self._a, self._b
        if a.initial_hazard == b.initial_hazard and a.initial_hazard in (0, oo):
            return sign_cases(sympy.S.One, limit_at(b.pdf / a.pdf, x, 0))
        ties_count = sign_of(a.initial_hazard) == 1
        cases = sign_cases(a.initial_hazard, b.initial_hazard)
        return tuple((when, sign if sign or ties_count else None) for when, sign in cases)

    @cached_property
    def _survival_gap(self) -> Cases:
        """Of S_b - S_a, which has the sign of H_a - H_b."""
        a, b = self._a, self._b
        gap = a.cumulative_hazard - b.cumulative_hazard

        def end() -> SignCases:
            if a.end is b.end is oo and not self._is_symbolic:
                by_hazard = sign_cases(a.limiting_hazard, b.limiting_hazard)
                return by_hazard if by_hazard[0][1] else sign_cases(limit_at(gap, x))
            return sign_cases(None)

        if cases := step(self._hazard_gap, zero, end):
            return cases
        return () if self._ends_first is sympy.false else only(self._ends_first, pattern_of(gap, a.end))

    @cached_property
    def _residual_gap(self) -> Cases:
        """Of e_b - e_a."""
        a, b = self._a, self._b
        slope = only(when_finite(a.mean) & when_finite(b.mean), flipped(changing(self._hazard_gap)))
        return step(slope, lambda: sign_cases(b.mean, a.mean), zero) if a.end == b.end else ()

    @cached_property
    def _grid(self) -> AgeGrid:
        return AgeGrid(self.a, self.b)

    def _search(self, name: str) -> Sampling:
        if self._is_symbolic:
            return Sampling()
        first, second = self.a.law, self.b.law
        copies = {symbol: _copy(symbol) for symbol in second.symbols}
        values = self.a.values | {copies[symbol]: value for symbol, value in self.b.values.items()}

        def below(label: str, of_a: Expr, of_b: Expr) -> Requirement:
            return Requirement(name, (label.format("a"), label.format("b")), of_a, of_b.xreplace(copies))

        if name in _MOMENTS and any(getattr(exact, _MOMENTS[name]) is oo for exact in (self._a, self._b)):
            return Sampling()
        match name:
            case "LR":
                ratio = sympy.log(second.pdf.xreplace(copies) / first.pdf)
                requirement = Requirement(name, ("log(f_b/f_a)(x)", "log(f_b/f_a)(t)"), ratio)
            case "FR":
                requirement = below("h_{}(x)", first.hazard, second.hazard).reversed()
            case "ST":
                requirement = below("H_{}(x)", first.cumulative_hazard, second.cumulative_hazard).reversed()
            case "MR":
                requirement = below("e_{}(x)", first.mean_residual_life, second.mean_residual_life)
            case "VR":
                requirement = below("v_{}(x)", residual_variance(first), residual_variance(second))
            case "Laplace":
                requirement = below("L_{}(0, s)", discounted_life(first), discounted_life(second))
            case "E":
                requirement = below("E({})", first.moment(1), second.moment(1))
            case "V":
                requirement = below("Var({})", first.variance, second.variance)
            case _:
                return Sampling()
        return search(requirement, lambda: self._grid, values)


@lru_cache(maxsize=256)
def _copy(symbol: sympy.Symbol) -> Dummy:
    """A symbol of b's, apart from a's; always the same one, so that compiled formulas serve again."""
    return Dummy(symbol.name, **symbol.assumptions0)


def compare_lifetimes(a: Lifetime, b: Lifetime) -> Orders:
    """Whether one lifetime is at most another, in each stochastic order.

    Parameters
    ----------
    a, b : Lifetime
        Their parameters are single numbers or symbols.

    Returns
    -------
    Orders
        A mapping from "LR", "FR", "ST", "MR", "E", "VR", "V", "r(0)" and "Laplace" to the `Answer` on whether `a` is
        at most `b`. Its `reversed` has the answers with `a` and `b` exchanged.

    Raises
    ------
    InputError
        If either is no lifetime, or a parameter is an array.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.compare_lifetimes(sr.Exponential(rate=1), sr.Gamma(shape=2, scale=1))["ST"]
    ST: proved (follows from LR: f_b/f_a never falls)

    References
    ----------
    Bagai and Jain, *Improvement, Deterioration, and Optimal Replacement Under Age-Replacement With Minimal Repair*.
    """
    return Orders(a, b)


__getattr__ = forwarding(__name__)
