"""Closed forms, asymptotes and many digits."""

from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Rational, exp

import symrep as sr
from symrep import T, x
from symrep.numerics.arithmetic.digits import digit_arithmetic
from symrep.renewal.inversion import inverted
from symrep.renewal.symbols import RenewalFunction
from symrep.renewal.targets import FUNCTION
from tests.renewal.laws import irwin_hall

a, b, w = sympy.symbols("a b w", positive=True)


def agree(value, expected, digits):
    with mpmath.workdps(digits + 20):
        return abs(mpmath.mpf(value) / mpmath.mpf(expected) - 1) < mpmath.mpf(10) ** -digits


def test_the_poisson_process():
    process, mean = sr.RenewalProcess(sr.Exponential(rate=a)), a * T
    assert process.function(T) == process.variance(T) == mean
    assert process.density(T) == process.density(float("inf")) == a
    assert process.pmf(3, T) == mean**3 * exp(-mean) / 6
    assert process.moment(3, T) == mean**3 + 3 * mean**2 + mean
    assert process.transform(b) == a / b
    assert process.pmf(2, float("inf")) == 0


def test_parameters_may_share_the_names_of_the_transform_s_variables():
    for symbol in sympy.symbols("s t", positive=True):
        process = sr.RenewalProcess(sr.Exponential(rate=symbol))
        assert (process.function(T), process.transform(T)) == (symbol * T, symbol / T)


def test_the_hyperexponential_has_cox_s_form():
    process = sr.RenewalProcess(sr.Mixture([(w, sr.Exponential(rate=a)), (1 - w, sr.Exponential(rate=b))]))
    decay = (1 - w) * a + w * b
    expected = a * b * T / decay + w * (1 - w) * (a - b) ** 2 / decay**2 * (1 - exp(-decay * T))
    assert (process.function(T) - expected).simplify() == 0
    assert (process.asymptote(T) - expected.subs(exp(-decay * T), 0)).simplify() == 0


@pytest.mark.parametrize("stages", [2, 3, 5, 8])
def test_erlang_closed_forms_are_real_and_equal_the_sum_of_gamma_laws(stages):
    formula = sr.RenewalProcess(sr.Gamma(shape=stages, scale=a)).function(T)
    with mpmath.workdps(40):
        expected = mpmath.fsum(mpmath.gammainc(n * stages, 0, 7, regularized=True) for n in range(1, 60))
    assert not formula.has(sympy.I, sympy.RootSum)
    assert agree(formula.subs({T: 14, a: 2}).evalf(35), expected, 30)


def test_a_closed_form_with_roots_that_have_no_formula_solves_the_renewal_equation():
    life = sr.Mixture([(0.3, sr.Gamma(shape=3, scale=1)), (0.7, sr.Exponential(rate=2))])
    process = sr.RenewalProcess(life)
    assert process.function(T).has(sympy.RootSum)
    assert agree(process.function(T).subs(T, 2).evalf(25), process.function(2, digits=20), 20)


def test_variance_and_its_asymptote():
    process = sr.RenewalProcess(sr.Gamma(shape=2, scale=1))
    assert process.variance(T) == T / 4 + Rational(1, 16) - T * exp(-2 * T) / 2 - exp(-4 * T) / 16
    assert process.variance_asymptote(T) == T / 4 + Rational(1, 16)


def test_without_a_closed_form_the_renewal_function_stays_a_symbol():
    process = sr.RenewalProcess(sr.Weibull(shape=2, scale=1))
    assert str(process.function(T)) == "M(T)"
    assert sr.RenewalProcess(sr.Lifetime.generic()).function(T) == RenewalFunction(T)
    assert process.pmf(0, T) == exp(-(T**2))
    assert process.stationary().function(T) == 2 * T / sympy.sqrt(sympy.pi)
    with pytest.raises(sr.InputError, match="no closed form"):
        process.pmf(2, T)


@pytest.mark.parametrize(
    ("life", "time", "expected"),
    [
        (sr.Weibull(shape=0.5, scale=1), 6, "4.4698760375967211006542769271597"),
        (sr.Weibull(shape=4, scale=100), 250, "2.2975560543039805832238122861045"),
        (sr.Gamma(shape=0.5, scale=1), 10, "20.499999684837034928295383532059"),
        (sr.Lifetime.from_survival(exp(-(x ** Rational(3, 2)))), 5, "5.2691599521949798482203301164142"),
    ],
    ids=["series", "series with cancellation", "gamma sum", "inversion"],
)
def test_digits(life, time, expected):
    assert agree(sr.RenewalProcess(life).function(time, digits=30), expected, 30)
    assert mpmath.mp.dps == 15


def test_the_inversion_does_not_settle_before_the_waves_of_a_peaked_law():
    life, arithmetic = sr.Gamma(shape=200, scale=1), digit_arithmetic(65, 32)
    unit = life.law, (arithmetic.mp.mpf(200), arithmetic.mp.one)
    with np.errstate(all="ignore"):
        found = inverted(FUNCTION, (unit,), arithmetic.mp.mpf(6050), arithmetic)
    assert agree(found, sr.RenewalProcess(life).function(6050, digits=25), 17)


@pytest.mark.parametrize("life", [sr.Weibull(shape=2, scale=1), sr.Gamma(shape=2.5, scale=0.4)], ids=repr)
def test_every_quantity_agrees_in_digits_and_doubles(life):
    process = sr.RenewalProcess(life)
    for name, *first in [["density"], ["variance"], ["pmf", 0], ["pmf", 1], ["pmf", 9], ["at_least", 4], ["moment", 3]]:
        method = getattr(process, name)
        assert agree(method(*first, 3, digits=20), method(*first, 3), 10), name


def test_digits_far_on_meet_the_asymptote():
    process = sr.RenewalProcess(sr.Weibull(shape=2.5, scale=1))
    assert agree(process.function(30, digits=20), process.asymptote(30, digits=20), 20)


def test_the_uniform_law():
    process = sr.RenewalProcess(sr.Uniform(upper=2))
    with mpmath.workdps(60):
        assert agree(process.function(2, digits=50), mpmath.e - 1, 50)
        assert agree(process.density(3, digits=50), (mpmath.e**1.5 - 1.5 * mpmath.e**0.5) / 2, 50)
    assert agree(process.function(15, digits=20), sum(irwin_hall(n, 7.5) for n in range(1, 80)), 14)


@pytest.mark.parametrize(
    ("life", "time", "digits", "words"),
    [
        (sr.Lognormal(mu=0, sigma=1), 1, 100, "limited to 60 digits"),
        (sr.Weibull(shape=4, scale=1), 40, 100, "more than 2000 terms"),
        (sr.Lifetime.from_survival("1 - x**2", upper=1), 3, 20, "kink"),
    ],
)
def test_digits_out_of_reach_are_refused(life, time, digits, words):
    with pytest.raises(sr.PrecisionError, match=words):
        sr.RenewalProcess(life).function(time, digits=digits)


def test_threads_at_different_precisions():
    process = sr.RenewalProcess(sr.Weibull(shape=1.5, scale=1))
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda digits: process.function(5, digits=digits), [None, 30, 80, None, 45, 31]))
    for value, digits in zip(values, [11, 30, 31, 11, 31, 31], strict=True):
        assert agree(value, "5.2691599521949798482203301164142", digits)
