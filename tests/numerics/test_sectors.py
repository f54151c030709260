import flint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, erfc, exp, log, sqrt

from symrep.numerics.compile.program import Program, Quadrature
from symrep.numerics.rigorous.balls import ball_arithmetic
from tests.numerics.formulas import FORMULAS, A, a, z

STEEP = [
    exp(-200 / z) / z ** Rational(15, 2),
    1 - (1 + (3 / z) ** Rational(9, 2)) ** Rational(-4, 5),
    exp(-(log(z) ** 2)) / erfc(log(z)),
    log(erfc(z) / 2) * sqrt(z),
    (1 - exp(-(z**a))) ** a - log(1 + z**-a),
]


def on(formula, balls):
    return balls.integrand(Quadrature(Program([formula], [z, a])), [balls.number(A)]).analytic


@pytest.mark.parametrize("formula", [*FORMULAS, *STEEP], ids=str)
def test_a_wide_ball_holds_the_value_at_each_of_its_points(formula):
    @settings(max_examples=10)
    @given(st.floats(0.05, 40), st.floats(0.001, 0.3), st.floats(-1, 1), st.floats(-1, 1))
    def check(middle, share, across, up):
        with ball_arithmetic(80) as balls:
            function, radius = on(formula, balls), middle * share
            wide = function(flint.acb(flint.arb(middle, radius), flint.arb(0, radius)))
            for point in (flint.acb(middle + across * radius, up * radius), flint.acb(middle + across * radius)):
                assert wide.overlaps(function(point))

    check()


@pytest.mark.parametrize("formula", STEEP[:3], ids=str)
def test_a_steep_function_is_bounded_on_a_wide_ball(formula):
    with ball_arithmetic(80) as balls:
        assert on(formula, balls)(flint.acb(flint.arb(20, 2), flint.arb(0, 2))).is_finite()


@pytest.mark.parametrize(
    "formula", [1 / (z**a - 1), sqrt(z - 1), log(z**a - 1), exp(-1 / (z - 1) ** 2), erfc(1 / log(z))], ids=str
)
def test_a_singularity_is_not_hidden(formula):
    with ball_arithmetic(80) as balls:
        assert not on(formula, balls)(flint.acb(flint.arb(1.02, 0.05), flint.arb(0, 0.05))).is_finite()
