"""The turns of the hazard and of -f'/f."""

from functools import lru_cache
from itertools import dropwhile, pairwise

import sympy
from sympy import Expr, oo

from symrep.ageing.exact import Exact
from symrep.ageing.patterns import ZERO, Cases, always, flipped, integrated, joined, when_signed
from symrep.ageing.pieces import pieces
from symrep.ageing.signs import jump, log_slope, slope_pattern_of
from symrep.lifetimes.combinations import CompetingRisks, Mixture
from symrep.lifetimes.families import Family
from symrep.symbolic.symbols import x


def _at(exact: Exact, cases: Cases) -> Cases:
    return tuple((when, p) for condition, p in cases if (when := exact.of(condition)) is not sympy.false)


@lru_cache(maxsize=256)
def _log_concavity(pdf: Expr, end: Expr) -> Cases:
    whole = pieces(pdf, end)
    parts = list(dropwhile(lambda piece: piece.formula == 0, whole))
    if not parts or any(p.formula == 0 for p in parts) or any(jump(*pair) != always(()) for pair in pairwise(parts)):
        return ()
    decay = [(-log_slope(part.formula), x < part.high if part is not parts[-1] else True) for part in parts]
    return joined(always((1,) if len(parts) < len(whole) else ()), slope_pattern_of(sympy.Piecewise(*decay), end))


def log_concavity_cases(exact: Exact) -> Cases:
    if isinstance(exact.life, Family) and (cases := _at(exact, _log_concavity(exact.law.pdf, exact.law.end))):
        return cases
    if isinstance(exact.life, Mixture) and exact.end is oo:
        convex = sympy.And(*(when_signed(log_concavity_cases(part), -1) for part in exact.parts))
        if convex is sympy.true:
            return always((-1,))
    return _log_concavity(exact.pdf, exact.end)


def hazard_cases(exact: Exact) -> Cases:
    if isinstance(exact.life, CompetingRisks):
        cases = tuple(c for c in joined(*map(hazard_cases, exact.parts)) if len(c[1]) < 2)
        if any(when is sympy.true for when, _ in cases):
            return cases
    if not exact.hazard.has(sympy.uppergamma, sympy.erfc) and (cases := slope_pattern_of(exact.hazard, exact.end)):
        return cases
    return integrated(flipped(log_concavity_cases(exact)), end=ZERO) if exact.end is oo else ()
