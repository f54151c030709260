"""Proves the shapes that the families declare, from their formulas and for all parameters."""

import pytest
import sympy as sp

import symrep as sr
from symrep.ageing.conditions import shortest
from symrep.ageing.patterns import when_signed
from symrep.ageing.shapes import Shape, age_times_hazard_shapes, hazard_shapes, when_shaped
from symrep.ageing.signs import log_slope, slope_pattern_of
from symrep.ageing.slopes import hazard_slope_of
from symrep.lifetimes.families import FAMILIES

x = sr.x


def always(condition):
    """Whether a condition holds for all parameters. One in a single positive symbol is solved outright."""
    short = shortest(condition)
    if len(short.free_symbols) == 1 and (symbol := next(iter(short.free_symbols))).is_positive:
        return sp.Interval.open(0, sp.oo).is_subset(short.xreplace({symbol: sp.Symbol("s", real=True)}).as_set())
    return short is sp.true


def when_proved(cases, shape):
    """A stretch may be empty, so a pattern proves every shape that contains it."""
    return sp.Or(*(when for when, pattern in cases if pattern == shape.value or set(pattern) < set(shape.value)))


@pytest.mark.parametrize("family", [family for family in FAMILIES if family is not sr.Weibull3])
def test_each_declared_shape_is_proved(family):
    law = family.template()
    declared, cases = hazard_shapes(law), hazard_slope_of(law.hazard, law.pdf, law.end)
    assert always(when_shaped(declared, *Shape))
    for shape in Shape:
        assert always(~when_shaped(declared, shape) | when_proved(cases, shape)), shape
    # The same check rejects a declaration that is turned upside down.
    wrong = Shape(tuple(-sign for sign in declared[0][1].value))
    assert wrong is Shape.CONSTANT or not always(~declared[0][0] | when_proved(cases, wrong))


def test_the_delayed_weibull_hazard_is_zero_and_then_one_that_never_falls():
    law, rest = sr.Weibull3.template(), sr.Weibull.template()
    delay = law.symbols[2]
    assert law.hazard == sp.Piecewise((0, x <= delay), (rest.hazard.subs(x, x - delay), True))
    assert rest.hazard.is_positive
    ((when, shape),) = hazard_shapes(law)
    assert shape is Shape.RISING
    assert always(~when | when_shaped(hazard_shapes(rest), Shape.RISING, Shape.CONSTANT))


@pytest.mark.parametrize("family", FAMILIES)
def test_age_times_hazard_is_proved_to_rise(family):
    """It rises where the hazard does. It is also the hazard of log X, which rises if -x f'/f does."""
    law = family.template()
    ((when, shape),) = age_times_hazard_shapes(law)
    assert shape is Shape.RISING
    if always(~when | when_shaped(hazard_shapes(law), Shape.RISING)):
        return
    decay = sp.expand_mul(-x * log_slope(law.pdf, x))
    if family is sr.BirnbaumSaunders:  # Its slope is a sum of terms that are not negative while k <= 2.
        k, theta = law.symbols
        square = (x - theta) ** 2 * (x**2 + 4 * x * theta + theta**2) / (8 * theta * x**2 * (x + theta) ** 2)
        assert when == (k <= 2)
        assert sp.cancel(decay.diff(x) - square - (1 / k**2 - sp.S(1) / 4) * (1 / theta + theta / x**2) / 2) == 0
    else:
        assert always(when_signed(slope_pattern_of(decay, law.end), 1))


@pytest.mark.parametrize("kind", [family.Formulas for family in FAMILIES if family.Formulas.convex_in_log_age])
def test_the_hazards_that_sum_to_a_bathtub_are_proved_convex_in_log_age(kind):
    law = kind()
    assert shortest(when_signed(slope_pattern_of(x * law.hazard.diff(x), law.end), 1)) is sp.true


def test_the_solver_and_classify_read_the_same_shape():
    for life, shape, words in [
        (sr.Lifetime.from_density("sqrt(2/pi)*exp(-x**2/2)"), "IFR", "hazard keeps rising"),
        (sr.Mixture([(0.5, sr.Exponential(rate=1)), (0.5, sr.Exponential(rate=3))]), "DFR", "hazard never rises"),
    ]:
        assert sr.classify(life)[shape].holds is True
        assert words in sr.AgeReplacement(life, preventive_cost=1, failure_cost=9).optimum().reason


def test_a_mixture_of_rising_hazards_has_no_declared_shape():
    life = sr.Mixture([(0.5, sr.Gompertz(shape=1, scale=1)), (0.5, sr.Gompertz(shape=1, scale=9))])
    assert when_shaped(hazard_shapes(life.law), *Shape) is sp.false
