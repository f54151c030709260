"""The shape of a hazard, once per law. `classify` starts from it, and it tells a solver how many minima to expect.

The families declare their shapes, so that a solver need not load the provers; a test proves each declaration.
"""

from enum import Enum
from functools import lru_cache

from sympy import And, Basic, Expr, Or, true

from symrep.lifetimes import family_laws as laws
from symrep.lifetimes.combinations import CombinedLaw, CompetingLaw
from symrep.lifetimes.law import Law
from symrep.symbolic.symbols import x


class Shape(Enum):
    """The signs of a function's slope, from left to right. Each stretch may be level."""

    CONSTANT = ()
    RISING = (1,)
    FALLING = (-1,)
    HUMP = (1, -1)
    BATHTUB = (-1, 1)


Shapes = tuple[tuple[Basic, Shape], ...]
"""The first shape whose condition on the law's symbols holds is proved. If none holds, nothing is."""

_BY_SHAPE: Shapes = ((laws.k > 1, Shape.RISING), (laws.k < 1, Shape.FALLING), (true, Shape.CONSTANT))
_RISING: Shapes = ((true, Shape.RISING),)
_DECLARED: dict[type[Law], Shapes] = {
    laws.ExponentialLaw: ((true, Shape.CONSTANT),),
    laws.WeibullLaw: _BY_SHAPE,
    laws.GammaLaw: _BY_SHAPE,
    laws.LognormalLaw: ((true, Shape.HUMP),),
    laws.LogLogisticLaw: ((laws.k > 1, Shape.HUMP), (true, Shape.FALLING)),
    laws.GompertzLaw: _RISING,
    laws.UniformLaw: _RISING,
}
CONVEX_IN_LOG_AGE = (laws.ExponentialLaw, laws.WeibullLaw, laws.GompertzLaw, laws.UniformLaw)
"""Here x h'(x) never falls. Nor does it for a sum of such hazards, which can therefore only turn upward."""


@lru_cache(maxsize=256)
def shapes_of(formula: Expr, end: Expr) -> Shapes:
    """The proved shapes of any formula in `x`, between zero and `end`."""
    from symrep.ageing.signs import slope_pattern_of

    return _named(slope_pattern_of(formula, end))


def _named(cases: tuple[tuple[Basic, tuple[int, ...]], ...]) -> Shapes:
    known = {shape.value: shape for shape in Shape}
    return tuple((when, known[pattern]) for when, pattern in cases if pattern in known)


@lru_cache(maxsize=256)
def hazard_shapes(law: Law) -> Shapes:
    """The proved shapes of the hazard."""
    if type(law) in _DECLARED or law.is_generic:
        return _DECLARED.get(type(law), ())
    if not isinstance(law, CombinedLaw):
        from symrep.ageing.slopes import hazard_slope_of

        return _named(hazard_slope_of(law.hazard, law.pdf, law.end))
    parts = [hazard_shapes(part) for part in law.parts]
    # Sums keep either direction; mixing keeps only a falling hazard.
    kept = (Shape.FALLING, Shape.RISING) if isinstance(law, CompetingLaw) else (Shape.FALLING,)
    shapes = tuple((_in_every_part(law, parts, shape), shape) for shape in kept)
    if isinstance(law, CompetingLaw) and all(type(part) in CONVEX_IN_LOG_AGE for part in law.parts):
        return (*shapes, (true, Shape.BATHTUB))
    return shapes


@lru_cache(maxsize=256)
def age_times_hazard_shapes(law: Law) -> Shapes:
    """The proved shapes of x h(x). It rises in every named family, since there log X has a rising hazard."""
    if type(law) in _DECLARED:
        return _RISING
    if isinstance(law, CompetingLaw):
        parts = [age_times_hazard_shapes(part) for part in law.parts]
        return ((_in_every_part(law, parts, Shape.RISING), Shape.RISING),)
    return () if law.is_generic or isinstance(law, CombinedLaw) else shapes_of(x * law.hazard, law.end)


def _in_every_part(law: CombinedLaw, parts: list[Shapes], shape: Shape) -> Basic:
    pairs = zip(parts, law.renamings, strict=True)
    return And(*(when_shaped(shapes, shape, Shape.CONSTANT).xreplace(renaming) for shapes, renaming in pairs))


def when_shaped(shapes: Shapes, *wanted: Shape) -> Basic:
    """The condition under which one of the `wanted` shapes is proved."""
    others = [[~before for before, other in shapes[:i] if other not in wanted] for i in range(len(shapes))]
    return Or(*(And(when, *unless) for (when, shape), unless in zip(shapes, others, strict=True) if shape in wanted))
