import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

import symrep as sr
from symrep.cycles.certification import certify
from symrep.numerics.rigorous import optimum
from symrep.numerics.solve.minimum import Minimum
from symrep.numerics.solve.problem import Case, Course, Ending
from tests.policies.reference_optima import OPTIMA


def weibull(shape, scale=1):
    return sr.Weibull(shape=shape, scale=scale)


def halves(first, second):
    return sr.Mixture([(0.5, first), (0.5, second)])


def age(life, failure_cost, **more):
    return sr.AgeReplacement(life, preventive_cost=1, failure_cost=failure_cost, **more)


def without_theorems(policy):
    problem = replace(policy._problem, cases=(Case(sp.true, Course.UNKNOWN, "Nothing is known"),))
    return certify(problem, list(policy._values.values()), 30)


def exactly(end):
    return Fraction(*map(int, mpmath.libmp.to_rational(end._mpf_)))


def relative_width(enclosure):
    return exactly(enclosure.upper) / exactly(enclosure.lower) - 1


TWO_MINIMA = sr.Mixture([(0.2, weibull(6, 10)), (0.8, weibull(6, 50))])


@pytest.mark.parametrize(("build", "time", "cost"), OPTIMA)
def test_the_reference_optima_are_enclosed_and_proved_global(build, time, cost):
    policy = build()
    usual, narrow = policy.certify(), policy.certify(digits=40)
    assert usual.is_global
    assert narrow.is_global
    assert time in usual.time
    assert cost in usual.cost_rate
    for text, wide, tight in ((time, usual.time, narrow.time), (cost, usual.cost_rate, narrow.cost_rate)):
        if text != "inf":
            half_a_unit = Fraction(10) ** (math.floor(math.log10(float(text))) - 31) / 2
            assert all(abs(exactly(end) - Fraction(text)) <= half_a_unit for end in (tight.lower, tight.upper))
            assert relative_width(wide) <= Fraction(1, 10**30)


@pytest.mark.parametrize("index", [1, 4, 6, 7, 9, 11, 12, 14, 15, 20, 22, 24, 28])
def test_subdivision_alone_proves_what_the_theorems_do(index):
    build, time, cost = OPTIMA[index]
    certificate = without_theorems(build())
    assert "Proved global by interval subdivision" in certificate.reason
    assert time in certificate.time
    assert cost in certificate.cost_rate


@pytest.mark.parametrize("digits", [1, 5, 1000])
def test_a_closed_form_is_enclosed_to_any_number_of_digits(digits):
    certificate = age(sr.Uniform(upper=0.1), 3).certify(digits=digits)
    time = (sp.sqrt(5) - 1) / 20
    for enclosure, exact in ((certificate.time, time), (certificate.cost_rate, 2 / (sp.Rational(1, 10) - time))):
        assert str(exact.evalf(digits + 20)) in enclosure
        assert relative_width(enclosure) <= Fraction(1, 10**digits)


@pytest.mark.parametrize(
    ("build", "cost", "proof"),
    [
        (lambda: age(sr.Exponential(rate=0.1), 4), "0.4", "hazard is constant"),
        (lambda: age(sr.Gamma(shape=2, scale=10), 2), "0.1", "monotone"),  # The gain tends to the threshold itself.
        (lambda: age(sr.Uniform(upper=4), 1), "0.5", "monotone"),
        (lambda: age(sr.Uniform(upper=4), 0.5), "0.25", "monotone"),
        (lambda: age(sr.Lognormal(mu=-0.5, sigma=1), 12), "12", "subdivision"),  # A local minimum that loses.
        (lambda: age(halves(sr.Gamma(shape=2, scale=1), sr.Gamma(shape=3, scale=4)), 1.5), "3/14", "subdivision"),
        (lambda: age(halves(sr.Uniform(upper=0.1), sr.Exponential(rate=1)), 50), "2000/21", "subdivision"),
        (lambda: age(halves(sr.LogLogistic(shape=0.8, scale=1), weibull(4)), 9), "0", "subdivision"),
        (lambda: sr.MinimalRepair(sr.Lognormal(mu=0, sigma=0.3), preventive_cost=1, repair_cost=1), "0", "subdivision"),
    ],
)
def test_never_replacing_is_proved(build, cost, proof):
    certificate = build().certify()
    assert certificate.is_global
    assert proof in certificate.reason
    assert certificate.time.lower == math.inf
    assert cost in certificate.cost_rate


def test_a_limit_with_no_formula_is_enclosed_from_the_tail():
    policy = age(sr.Gamma(shape=2, scale=10), 1.9)
    certificate = certify(replace(policy._problem, never=None), list(policy._values.values()), 30)
    assert "0.095" in certificate.cost_rate
    assert relative_width(certificate.cost_rate) <= Fraction(1, 10**30)


def test_a_minimum_at_a_jump_of_the_hazard():
    policy = age(sr.Lifetime.from_hazard("Piecewise((0.01, x < 2.3), (3, True))"), 4)
    failed = 1 - sp.exp(-sp.Rational(23, 1000))
    for certificate in (policy.certify(), without_theorems(policy)):
        assert certificate.is_global
        assert "2.3" in certificate.time
        assert str(((1 + 3 * failed) / (100 * failed)).evalf(50)) in certificate.cost_rate


def test_an_optimum_beyond_the_range_of_doubles():
    policy = sr.MinimalRepair(weibull("1.000001"), preventive_cost="1e305", repair_cost=1)
    with mpmath.workdps(60):
        assert mpmath.mpf(10) ** (311 / mpmath.mpf("1.000001")) in policy.certify().time


@pytest.mark.parametrize(
    "build",
    [
        lambda: age(halves(weibull(2.3), weibull(2.3, 3)), 1.05),  # It saves less than 1e-50.
        lambda: age(halves(weibull(1.1), weibull(8)), 1.5),  # There one survival is below exp(-1e36).
        lambda: age(halves(sr.Uniform(upper=0.1), sr.Uniform(upper=0.3)), 5),
        lambda: age(sr.CompetingRisks([weibull(0.5, 10), weibull(3, 5)]), 5),
        lambda: age(sr.Gamma(shape=400, scale=1), 3),
        lambda: sr.MinimalRepair(halves(weibull(2), weibull(3, 5)), preventive_cost=3, repair_cost=1),
    ],
)
def test_hard_lifetimes_are_proved_global_where_the_solver_stopped(build):
    policy = build()
    certificate, best = policy.certify(digits=10), policy.optimum()
    assert certificate.is_global
    assert best.time in certificate.time
    assert best.cost_rate in certificate.cost_rate


@pytest.mark.parametrize("seed", range(5))
def test_no_sampled_time_costs_less_than_a_global_certificate(seed):
    first, second, ratio, failure_cost, exponent = np.random.default_rng(seed).uniform(
        [0.5, 1.5, 1, 1.5, -9], [4, 8, 10, 20, 12]
    )
    unit = 10**exponent
    policy = age(halves(weibull(first, unit), weibull(second, ratio * unit)), failure_cost)
    certificate = policy.certify(digits=15)
    assert certificate.is_global
    costs = policy.cost_rate(unit * np.geomspace(1e-3, 1e3, 400))
    assert costs.min() >= float(certificate.cost_rate) * (1 - 1e-11)


def misled(monkeypatch, policy, point):
    monkeypatch.setattr(optimum, "minimise_one", lambda *_: Minimum(point, 0.0, 0.0, 0, Ending.FOUND))
    return policy.certify()


def local_minimum(policy, near):
    return float(sp.nsolve(policy.condition.lhs - policy.condition.rhs, sr.T, near, prec=20))


@pytest.mark.parametrize(
    ("life", "failure_cost", "near"), [(TWO_MINIMA, 30, 30), (sr.Lognormal(mu=0, sigma=1), 12, 0.3)]
)
def test_a_local_minimum_that_is_beaten_is_not_called_global(monkeypatch, life, failure_cost, near):
    policy = age(life, failure_cost)
    point = local_minimum(policy, near)
    certificate = misled(monkeypatch, policy, point)
    assert not certificate.is_global
    assert certificate.reason.startswith("Only a local minimum is proved: the cost is lower at")
    assert float(certificate.time) == pytest.approx(point)


@pytest.mark.parametrize(
    ("life", "failure_cost"),
    [(weibull(2), 5), (weibull(1.1, 100), 3), (sr.Gamma(shape=2, scale=1), 2.1), (TWO_MINIMA, 3)],
)
def test_never_is_not_called_global_if_a_time_does_better(monkeypatch, life, failure_cost):
    assert not misled(monkeypatch, age(life, failure_cost), math.inf).is_global


def test_a_point_that_is_no_minimum_is_refused(monkeypatch):
    policy = age(sr.Lognormal(mu=0, sigma=1), 20)
    maximum = local_minimum(policy, 2)
    assert policy.cost_rate(maximum) > policy.cost_rate([0.9 * maximum, 1.1 * maximum]).max()
    for point in (0.5, maximum):
        with pytest.raises(sr.PrecisionError, match="could not be enclosed"):
            misled(monkeypatch, policy, point)


def test_certificates_pickle_and_threads_do_not_disturb_each_other():
    policy, wanted = age(TWO_MINIMA, 3), [10, 80, 30, 50]
    with ThreadPoolExecutor(4) as pool:
        certificates = list(pool.map(lambda digits: policy.certify(digits=digits), wanted))
    for certificate, digits in zip(certificates, wanted, strict=True):
        assert certificates[1].time.lower in certificate.time
        assert relative_width(certificate.time) <= Fraction(1, 10**digits)
        assert pickle.loads(pickle.dumps(certificate)) == certificate


@pytest.mark.parametrize(
    ("shape", "digits", "cause"),
    [([2, 3], 30, "single numbers"), (sp.Symbol("s"), 30, "symbols"), (2, 0, "digits is 0")],
)
def test_refusals(shape, digits, cause):
    with pytest.raises(sr.InputError, match=cause):
        age(weibull(shape), 5).certify(digits=digits)


def test_without_flint_the_error_says_what_to_install():
    code = "import sys; sys.modules['flint'] = None; import symrep.cycles.certification"
    error = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "MissingExtraError" in error
    assert "[certify]" in error
