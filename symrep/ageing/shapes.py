"""The shape of a hazard, once per law. `classify` starts from it, and it tells a solver how many minima to expect."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from sympy import And, Basic, Expr, Integral, Or, true

from symrep.lifetimes.combinations import CombinedLaw, CompetingLaw
from symrep.lifetimes.law import Law
from symrep.lifetimes.law import Shape as Shape
from symrep.lifetimes.law import Shapes as Shapes
from symrep.lifetimes.parallel import ParallelLaw
from symrep.lifetimes.residual import ResidualLaw
from symrep.numerics.evaluate import plain_function
from symrep.symbolic.pieces import attempt
from symrep.symbolic.symbols import x

_SECONDS, _SECONDS_FOR_A_FAMILY, _SECONDS_WITH_PATIENCE = 0.5, 1.5, 4
_AGES = np.exp2(np.arange(-4, 5, 1 / 32))  # As multiples of a typical age.
_is_patient = ContextVar("is_patient", default=False)


@contextmanager
def patience() -> Iterator[None]:
    """Shapes are sought afresh in this block, and for longer: a certificate may need one that a search can spare."""
    for found in (shapes_of, hazard_shapes, age_times_hazard_shapes):
        found.cache_clear()
    token = _is_patient.set(True)
    try:
        yield
    finally:
        _is_patient.reset(token)


@lru_cache(maxsize=256)
def shapes_of(formula: Expr, end: Expr) -> Shapes:
    """The proved shapes of any formula in `x`, between zero and `end`."""
    from symrep.ageing.signs import slope_pattern_of

    return _if_quick(slope_pattern_of, formula, end)


def _if_quick(prove: Callable[..., Any], *formulas: Expr) -> Shapes:
    """A proof is worth no more than the search that it saves; one for a whole family may save many."""
    is_family = any(formula.free_symbols - {x} for formula in formulas)
    seconds = _SECONDS_WITH_PATIENCE if _is_patient.get() else _SECONDS_FOR_A_FAMILY if is_family else _SECONDS
    cases = attempt(lambda: prove(*formulas), seconds) or ()
    known = {shape.signs: shape for shape in Shape}
    return tuple((when, known[pattern]) for when, pattern in cases if pattern in known)


@lru_cache(maxsize=256)
def hazard_shapes(law: Law) -> Shapes:
    """The proved shapes of the hazard."""
    if law.hazard_shapes is not None or law.is_generic:
        return law.hazard_shapes or ()
    if isinstance(law, ParallelLaw):  # Its hazard is a unit's times a factor that rises, or in series is constant.
        unit = hazard_shapes(law.unit)
        return unit if law.is_series else ((when_shaped(unit, Shape.RISING, Shape.CONSTANT), Shape.RISING),)
    if isinstance(law, ResidualLaw):  # A shape outlasts the loss of its start, but a turn may be lost with it.
        whole = hazard_shapes(law.parent)
        return whole if all(len(shape.signs) < 2 for _, shape in whole) else (*_by_slope(law), *whole)
    if not isinstance(law, CombinedLaw):
        return _by_slope(law)
    if not isinstance(law, CompetingLaw) and any(1 in _seen_slopes(part) for part in law.parts):
        return ()
    parts = [hazard_shapes(part) for part in law.parts]
    # Sums keep either direction; mixing keeps only a falling hazard.
    kept = (Shape.FALLING, Shape.RISING) if isinstance(law, CompetingLaw) else (Shape.FALLING,)
    shapes = tuple((_in_every_part(law, parts, shape), shape) for shape in kept)
    if isinstance(law, CompetingLaw) and all(part.convex_in_log_age for part in law.parts):
        return (*shapes, (true, Shape.BATHTUB))
    return shapes


def _seen_slopes(law: Law) -> list[int]:
    """Some of the rises and falls of a hazard in numbers. They spare a proof that could only fail."""
    if law.symbols or law.hazard.has(Integral):
        return []
    ages = float(law.typical) * _AGES
    hazards, survivals = plain_function([law.hazard, law.sf], [x])(ages[ages < float(law.end)])
    sound = hazards[(survivals > 1e-6) & (survivals < 1 - 1e-6) & np.isfinite(hazards)]
    steps = np.diff(sound)
    return [int(sign) for sign, _ in groupby(np.sign(steps[abs(steps) > 1e-6 * sound[1:]]))]


def _by_slope(law: Law) -> Shapes:
    if len(_seen_slopes(law)) > 2:
        return ()
    from symrep.ageing.slopes import hazard_slope_of

    return _if_quick(hazard_slope_of, law.hazard, law.pdf, law.end)


@lru_cache(maxsize=256)
def age_times_hazard_shapes(law: Law) -> Shapes:
    """The proved shapes of x h(x). It rises where log X has a rising hazard."""
    if law.age_times_hazard_rises is not None:
        return ((law.age_times_hazard_rises, Shape.RISING),)
    if isinstance(law, ParallelLaw | ResidualLaw):  # Each is the inner law's x h(x) times a factor that never falls.
        inner = law.unit if isinstance(law, ParallelLaw) else law.parent
        return ((when_shaped(age_times_hazard_shapes(inner), Shape.RISING, Shape.CONSTANT), Shape.RISING),)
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
