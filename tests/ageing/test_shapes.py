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


def when_proved(cases, shape):
    """A stretch may be empty, so a pattern proves every shape that contains it."""
    return sp.Or(*(when for when, pattern in cases if pattern == shape.value or set(pattern) < set(shape.value)))


@pytest.mark.parametrize("family", FAMILIES)
def test_each_declared_shape_is_proved(family):
    law = family.template()
    declared, cases = hazard_shapes(law), hazard_slope_of(law.hazard, law.pdf, law.end)
    assert shortest(when_shaped(declared, *Shape)) is sp.true
    for shape in Shape:
        assert shortest(~when_shaped(declared, shape) | when_proved(cases, shape)) is sp.true, shape
    # The same check rejects a declaration that is turned upside down.
    wrong = Shape(tuple(-sign for sign in declared[0][1].value))
    assert wrong is Shape.CONSTANT or shortest(~declared[0][0] | when_proved(cases, wrong)) is not sp.true


@pytest.mark.parametrize("family", FAMILIES)
def test_age_times_hazard_is_proved_to_rise(family):
    """It is the hazard of log X, which rises if that density is log-concave: if -x f'/f rises."""
    law = family.template()
    assert age_times_hazard_shapes(law) == ((sp.true, Shape.RISING),)
    rising = x * law.hazard if family is sr.Gompertz else sp.expand_mul(-x * log_slope(law.pdf))
    assert shortest(when_signed(slope_pattern_of(rising, law.end), 1)) is sp.true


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
