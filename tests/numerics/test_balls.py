import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Integral, Piecewise, Rational, exp, oo, sqrt

from symrep.errors import InputError, PrecisionError
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import FUNCTIONS, Program
from symrep.numerics.evaluate import evaluate
from symrep.numerics.rigorous.analytic import Analytic
from symrep.numerics.rigorous.balls import ball_arithmetic
from symrep.numerics.rigorous.intervals import Interval
from tests.numerics.formulas import FORMULAS, INTEGRALS, A, a, t, z

POINTS = st.fractions(Fraction(1, 100), 50, max_denominator=997)


def enclosed(expression, bits=128, **values):
    with ball_arithmetic(bits) as balls:
        program = Program([expression], [sp.Symbol(name, positive=True) for name in values])
        return balls.bind(program)(*map(balls.number, values.values()))[0]


def holds(interval, value):
    """Whether a value that is good to 60 digits can lie in the interval."""
    ends = interval.enclosure()
    with mpmath.workdps(80):
        value = mpmath.mpf(value)
        return ends.lower - abs(value) * 1e-58 <= value <= ends.upper + abs(value) * 1e-58


def by_sympy(formula, point):
    return formula.subs({a: A, z: Rational(point)}).evalf(65, maxn=400)


def test_the_formulas_reach_every_function():
    sources = "".join(Program([formula], [z, a]).source for formula in FORMULAS)
    assert not {name for name in FUNCTIONS if f" {name}(" not in sources}
    with ball_arithmetic(64) as balls:
        assert set(Analytic(balls).functions) == set(balls.functions) >= FUNCTIONS


@pytest.mark.parametrize("formula", FORMULAS, ids=str)
def test_a_point_is_enclosed_tightly(formula):
    for point in (Fraction(3, 70), Fraction(17, 7), Fraction(301, 3)):
        value = enclosed(formula, z=point, a=A)
        expected = evaluate(formula, {z: point, a: A}, 65) if formula.has(sp.erfcinv) else by_sympy(formula, point)
        assert holds(value, expected)
        assert value.is_within(100)


WITH_RATES = [
    sp.log(3 * exp(-2 * z**a) - 2 * exp(-3 * z**a)) / z,
    sp.log(z**3 * exp(-z) + exp(-z / 2) / z) + sp.log(z),
    sp.log(1 - (1 - exp(-z / 9)) ** a),
    (exp(z / 9) + z) ** -a * exp(1 / z),
    sp.log(exp(-1 / z) + exp(-a / z**2)),
    exp(-(sp.log(2 + z) ** a)) + abs(sp.log(z)),
    sp.atan(exp(-z)) * sp.sin(3 / z) * sp.tanh(z) + sp.sinh(z / 9) * sp.erf(1 / z),
    sp.log(Integral(t**a * exp(-t), (t, z, oo))),
]


@pytest.mark.parametrize("formula", [*FORMULAS, *WITH_RATES], ids=str)
def test_intervals_and_tails_hold_the_value_at_each_of_their_points(formula):
    program = Program([formula], [z, a])

    @settings(max_examples=12)
    @given(st.lists(POINTS, min_size=3, max_size=3, unique=True).map(sorted))
    def check(points):
        with ball_arithmetic(80) as balls:
            low, middle, high = map(balls.number, points)
            order, run = balls.number(A), balls.bind(program)
            (inner,) = run(middle, order)
            outer = [
                run(low | high, order)[0],
                run(middle, balls.number(1.1) | balls.number(2.5))[0],
                run(low | balls.number("inf"), order)[0],
                run(high | balls.number(0), order)[0],
            ]
            outer.append(balls.on_tail(program, low.lower, [order], far=True)[0].within(high / low))
            for start, far in ((low.lower, True), (high.upper, False)):
                (tail,) = balls.on_tail(program, start, [order], far=far)
                u = middle / Interval.of(start) if far else Interval.of(start) / middle
                logarithm = balls.functions["log"](u)
                growth = balls.functions["exp"](tail.power * logarithm + tail.rate * (u - Interval.of(1)))
                outer += [tail.range(), tail.size * growth + tail.logs * logarithm]
        assert all(wide.lower <= inner.upper and inner.lower <= wide.upper for wide in outer)

    check()


@pytest.mark.parametrize(
    "formula", [f for f in FORMULAS if not f.has(sp.erfcinv, sp.LambertW(-1 / (3 + z), -1))], ids=str
)
def test_the_complex_functions_agree_with_the_real_ones(formula):
    program = Program([formula], [z, a])
    with ball_arithmetic(100) as balls:
        for point in (balls.number(0.3), balls.number(2.6)):
            (real,) = balls.bind(program)(point, balls.number(A))
            (value,) = Analytic(balls).bind(program)(flint.acb(point.ball()), flint.acb(balls.number(A).ball()))
            assert value.rel_accuracy_bits() > 60
            assert value.overlaps(flint.acb(real.ball()))


@pytest.mark.parametrize(
    ("integral", "exact"),
    INTEGRALS,
    ids=str,
)
def test_integrals(integral, exact):
    value = enclosed(integral, bits=100, a=A)
    assert holds(value, sp.N(exact, 65))
    assert value.is_within(64)


@pytest.mark.parametrize("point", [20, 350, 401, 600])
def test_an_incomplete_gamma_function_of_large_order(point):
    value = enclosed(sp.lowergamma(a, z) / sp.gamma(a), a=400.5, z=point)
    with mpmath.workdps(70):
        assert holds(value, mpmath.gammainc(400.5, 0, point, regularized=True))
    assert value.is_within(100)


def test_an_integral_over_an_interval_of_limits():
    program = Program([Integral(sp.cos(t), (t, 0, z)), Integral(exp(-t), (t, z, oo))], [z])
    with ball_arithmetic(64) as balls:
        sine, rest = balls.bind(program)(balls.number(1) | balls.number(3))
    assert all(holds(sine, mpmath.sin(point)) for point in (1, mpmath.pi / 2, 3))
    assert (float(rest.lower), float(rest.upper)) == pytest.approx((float(exp(-3)), float(exp(-1))))


def test_what_diverges_gets_no_finite_bound():
    assert enclosed(Integral(1 / t, (t, 0, 1))).enclosure().lower == mpmath.inf
    assert enclosed(Integral(1 / (1 + t), (t, 0, oo))).enclosure().lower == mpmath.inf
    assert not enclosed(Integral(1 / (t - a) ** 2, (t, 1, 2)), bits=64, a=A).is_bounded()
    assert not enclosed(Integral(sp.sin(t), (t, 0, oo)), bits=32).is_bounded()


def test_an_undecided_condition_takes_both_branches():
    assert mpmath.isnan(enclosed(z < a, z=0.1, a=0.1))
    assert (enclosed(z < a, z=1, a=1), enclosed(z <= a, z=1, a=1)) == (0, 1)
    step = enclosed(Piecewise((1, z < a), (7, True)), z=0.1, a=0.1)
    assert (step.lower, step.upper) == (1, 7)


def test_refusals():
    with pytest.raises(PrecisionError, match="no real value"):
        enclosed(sqrt(1 - z), z=2)
    with pytest.raises(InputError, match="single numbers"):
        enclosed(z, z=[1, 2])


def test_a_float_is_the_decimal_that_was_typed():
    tenth = enclosed(z, z=0.1).enclosure()
    assert Fraction(1, 10) in tenth
    assert Fraction(0.1) not in tenth


def test_threads_keep_their_own_precision():
    before = flint.ctx.prec
    precisions = [64, 900, 200, 3000] * 5
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda bits: enclosed(sp.lowergamma(a, z), bits, z=2, a=A), precisions))
    assert flint.ctx.prec == before
    assert all(v.is_within(bits - 12) and not v.is_within(bits + 4) for v, bits in zip(values, precisions, strict=True))


def test_without_flint_the_error_says_what_to_install():
    code = (
        "import sys; sys.modules['flint'] = None\n"
        "from symrep.numerics.rigorous.balls import *\nwith ball_arithmetic(64): pass"
    )
    error = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "MissingExtraError" in error
    assert 'pip install ".[certify]"' in error


@pytest.mark.parametrize("error", [KeyboardInterrupt, InputError])
def test_what_is_raised_inside_an_integral_comes_through_as_itself(error):
    class Stops(Node):
        @classmethod
        def in_balls(cls, balls, point):
            raise error

    with ball_arithmetic(60) as balls, pytest.raises(error):
        balls.bind(Program([Integral(Stops(t), (t, 1, 2))], []))()
