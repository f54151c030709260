import mpmath
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy import special

from symrep import PrecisionError, T
from symrep.numerics.compile.nodes import Node
from symrep.numerics.evaluate import evaluate


class Bessel(Node):
    @classmethod
    def in_doubles(cls, z, order):
        return (value := special.iv(order, z)), 1e-14 * abs(value)

    @classmethod
    def in_digits(cls, arithmetic, z, order):
        if z > 1000:
            raise PrecisionError("too far")
        return arithmetic.mp.besseli(order, z)


OURS, THEIRS = 1 + Bessel(T, 2) / T, 1 + sympy.besseli(2, T) / T


def test_evalf():
    assert abs((OURS - THEIRS.subs(T, sympy.pi).evalf(50)).subs(T, sympy.pi).evalf(5)) < 1e-45
    assert abs(OURS.subs(T, 3).evalf(30) / THEIRS.subs(T, 3).evalf(40) - 1) < 1e-29
    assert OURS.evalf().has(Bessel(T, 2))


@pytest.mark.parametrize("modules", [None, "numpy", "scipy"])
def test_lambdify_on_arrays(modules):
    times = np.array([0.5, 3])
    assert_allclose(sympy.lambdify(T, OURS, modules)(times), 1 + special.iv(2, times) / times, rtol=1e-14)
    assert_allclose(evaluate(OURS, {T: times}), 1 + special.iv(2, times) / times, rtol=1e-14)


def test_lambdify_at_the_precision_of_mpmath():
    with mpmath.workdps(40):
        assert abs(sympy.lambdify(T, OURS, "mpmath")(3) - (1 + mpmath.besseli(2, 3) / 3)) < 1e-39


def test_lambdify_with_sympy():
    assert sympy.lambdify(T, OURS, "sympy")(sympy.S(3)) == OURS.subs(T, 3)


def test_digits_out_of_reach_are_refused_but_the_formula_prints():
    with pytest.raises(PrecisionError, match="too far"):
        OURS.subs(T, 2000).evalf(30)
    assert "Bessel(2000, 2)" in str(OURS.subs(T, 2000))
