"""Proves how a hazard rises and falls: from its own slope, or from that of -f'/f, as in Glaser's lemma."""

from functools import lru_cache
from itertools import dropwhile, pairwise

from sympy import Expr, Piecewise, oo

from symrep.ageing.patterns import ZERO, Cases, always, flipped, integrated, joined
from symrep.ageing.signs import TAILS, jump, slope_pattern_of
from symrep.symbolic.limits import log_slope
from symrep.symbolic.pieces import pieces
from symrep.symbolic.symbols import x


@lru_cache(maxsize=256)
def log_concavity_of(pdf: Expr, end: Expr) -> Cases:
    """The patterns of the slope of -f'/f, for a density with no jump or gap. A delayed start counts as a rise."""
    whole = pieces(pdf, end)
    parts = list(dropwhile(lambda piece: piece.formula == 0, whole))
    if not parts or any(part.formula == 0 for part in parts) or any(jump(*p) != always(()) for p in pairwise(parts)):
        return ()
    decay = [(-log_slope(part.formula, x), part is parts[-1] or x < part.high) for part in parts]
    return joined(always((1,) if len(parts) < len(whole) else ()), slope_pattern_of(Piecewise(*decay), end))


@lru_cache(maxsize=256)
def hazard_slope_of(hazard: Expr, pdf: Expr, end: Expr) -> Cases:
    """The patterns of the hazard's slope."""
    if not hazard.has(*TAILS) and (cases := slope_pattern_of(hazard, end)):
        return cases
    return integrated(flipped(log_concavity_of(pdf, end)), end=ZERO) if end is oo else ()
