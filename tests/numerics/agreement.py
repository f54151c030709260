import mpmath
import sympy


def agrees(value, exact, digits):
    """Whether `value` has the first `digits` digits of a SymPy constant, which SymPy itself evaluates."""
    with mpmath.workdps(digits + 20):
        expected = mpmath.mpf(sympy.N(exact, digits + 15, maxn=3000))
        return value == expected or abs(mpmath.mpf(value) - expected) <= abs(expected) / mpmath.mpf(10) ** digits
