import math
from fractions import Fraction

import mpmath
import pytest
import sympy

from symrep.numerics.rigorous.enclosure import Enclosure


def test_membership_is_decided_exactly():
    enclosure = Enclosure(mpmath.mpf(0.1), mpmath.mpf(0.5))  # The double 0.1 is just above one tenth.
    inside = [Fraction(0.1), mpmath.mpf(0.1), "0.5", Fraction(1, 3), sympy.Rational(1, 2), sympy.Float(0.2)]
    outside = [0.1, "0.5" + "0" * 80 + "1", -1, math.inf, mpmath.nan]
    assert all(value in enclosure for value in inside)
    assert not any(value in enclosure for value in outside)
    assert math.inf in Enclosure(mpmath.inf, mpmath.inf)


@pytest.mark.parametrize("power", [30, -30, 50_000, -(10**15), 10**15])
def test_the_ends_are_printed_rounded_outward_at_any_size(power):
    with mpmath.workdps(50):
        number = mpmath.mpf(10) ** power * 10 / 3
        positive, negative = Enclosure(number, number, 2), Enclosure(-number, -number, 2)
    assert positive.decimals() == (f"3.3333e{power:+}", f"3.3334e{power:+}")
    assert negative.decimals() == (f"-3.3334e{power:+}", f"-3.3333e{power:+}")
    assert 1 not in positive
