"""Used units and systems of like units, against SciPy's laws and mpmath's quadrature."""

import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy
from scipy import integrate, optimize, stats
from sympy import Min, Piecewise

import symrep as sr
from symrep import N, T, x
from symrep.ageing.shapes import Shape, hazard_shapes, when_shaped
from symrep.numerics.evaluate import evaluate

WEIBULL, COSTS = sr.Weibull(shape=2.5, scale=10), {"preventive_cost": 1, "failure_cost": 5}
PAIRS = [
    (WEIBULL, stats.weibull_min(2.5, scale=10)),
    (sr.Exponential(rate=0.2), stats.expon(scale=5)),
    (sr.Lognormal(mu=2, sigma=0.5), stats.lognorm(0.5, scale=math.exp(2))),
    (sr.Gamma(shape=2.5, scale=3), stats.gamma(2.5, scale=3)),
    (sr.Uniform(upper=30), stats.uniform(0, 30)),
]
AGES = np.array([0.5, 4, 11, 22])


def area(survival, end=np.inf):
    return integrate.quad(survival, 0, end, epsabs=0, epsrel=1e-12, limit=200)[0]


@pytest.mark.parametrize(
    ("pair", "units", "needed"), [(0, 3, 1), (0, 5, 3), (1, 40, 15), (2, 4, 4), (3, 40, 1), (4, 5, 3)]
)
def test_a_system_works_while_a_binomial_count_is_large_enough(pair, units, needed):
    life, peer = PAIRS[pair]

    def survival(age):
        return stats.binom.sf(needed - 1, units, peer.sf(age))

    density = stats.beta.pdf(peer.cdf(AGES), units - needed + 1, needed) * peer.pdf(AGES)
    for counts in ((units, needed), ([units], needed), ([units], [needed])):
        system = pickle.loads(pickle.dumps(sr.Parallel(life, units=counts[0], needed=counts[1])))
        assert system.sf(AGES) == pytest.approx(survival(AGES), rel=1e-10)
        assert system.cdf(AGES) == pytest.approx(stats.binom.sf(units - needed, units, peer.cdf(AGES)), 1e-10, 0)
        assert system.hazard(AGES) == pytest.approx(density / survival(AGES), rel=1e-10, abs=0)
        assert system.mean() == pytest.approx(area(survival, peer.support()[1]), rel=1e-10)
        assert survival(system.quantile(0.3)) == pytest.approx(0.7, rel=1e-10)


@pytest.mark.parametrize(("life", "peer"), PAIRS)
def test_a_used_unit_has_the_conditional_law(life, peer):
    ages = np.array([[0], [3], [7.5]])
    used = pickle.loads(pickle.dumps(life.residual(ages)))
    assert used.sf(AGES) == pytest.approx(peer.sf(ages + AGES) / peer.sf(ages), rel=1e-11)
    assert peer.sf(ages + used.quantile(0.3)) / peer.sf(ages) == pytest.approx(0.7, rel=1e-11)
    lengths = np.array([[area(lambda t, a=a: peer.sf(a + t) / peer.sf(a), 4)] for a in ages.flat])
    rates = (1 + 4 * (1 - peer.sf(ages + 4) / peer.sf(ages))) / lengths
    assert sr.AgeReplacement(used, **COSTS).cost_rate(4) == pytest.approx(rates, rel=1e-10)
    assert life.residual(0) is life


def test_heads_and_tails_keep_their_digits():
    unit = sr.Weibull(shape=2, scale=1)
    pair, vote = sr.Parallel(unit, units=[2]), sr.Parallel(unit, units=3, needed=2)
    assert pair.cdf(1e-10) == pytest.approx(1e-40, rel=1e-11, abs=0)
    assert pair.sf(20) == pytest.approx(2 * math.exp(-400), rel=1e-11, abs=0)
    assert (pair.hazard(100), vote.hazard(100)) == (pytest.approx(200, rel=1e-11), pytest.approx(400, rel=1e-11))
    assert vote.cumulative_hazard([1e-10, 100]) == pytest.approx([3e-40, 2e4 - math.log(3)], rel=1e-11, abs=0)
    assert unit.residual(1e4).cdf(1e-20) == pytest.approx(2e-16, rel=1e-11, abs=0)
    assert unit.residual(1e4).quantile(0.5) == pytest.approx(math.log(2) / 2e4, rel=1e-8)
    assert unit.residual(1e4).mean() == pytest.approx(1 / 2e4, rel=1e-8)


@pytest.mark.parametrize("life", [WEIBULL.residual(3), sr.Parallel(WEIBULL, units=5, needed=2)])
def test_a_rising_hazard_is_kept_and_gives_a_certificate(life):
    assert evaluate(when_shaped(hazard_shapes(life.law), Shape.RISING), life.values) == 1
    policy = sr.AgeReplacement(life, **COSTS)
    found = optimize.minimize_scalar(lambda t: (1 + 4 * life.cdf(t)) / area(life.sf, t), (3, 5.5, 9))
    assert policy.optimum().time == pytest.approx(found.x, rel=1e-6)
    assert "monotone" in policy.certify(digits=10).reason


def test_a_falling_hazard_is_not_kept_in_parallel():
    unit = sr.Weibull(shape=0.8, scale=1)
    assert sr.classify(sr.Parallel(unit, units=2))["DFR"].holds is False
    assert sr.classify(sr.Parallel(unit, units=2))["IFR"].holds is False
    assert sr.classify(sr.Parallel(unit, units=2, needed=2))["DFR"].holds is True


def age_cycle(life, price=1):
    failure = sr.draw(life)
    return sr.Cycle(cost=price + Piecewise((50, failure < T), (0, True)), length=Min(failure, T))


def test_the_number_of_units_may_be_chosen():
    best = age_cycle(sr.Parallel(WEIBULL, units=N), N).optimum()
    assert (best.number, best.time) == (2, pytest.approx(4.11500910065225824305, rel=1e-11))


def test_a_generic_unit_enters_once_beside_another_law():
    job = sr.draw(sr.Exponential(rate=1))
    system = sr.draw(sr.Parallel(sr.Lifetime.generic(), units=N))
    assert str(sr.Cycle(cost=N + job, length=Min(system, T)).mean_length) == "Integral(1 - F_2(x)**N, (x, 0, T))"
    later = sr.draw(sr.Exponential(rate=1))
    length = sr.Cycle(cost=N, length=Min(system, later, T)).mean_length
    unit = sr.Lifetime.generic()
    assert sympy.simplify(length.function - sympy.exp(-x) * (1 - unit.cdf(x) ** N)) == 0


def test_parameters_are_named_and_changed():
    system = sr.Parallel(WEIBULL.residual(2), units=sympy.Symbol("n"), needed=2)
    assert list(system.parameters) == ["shape", "scale", "after", "units"]
    assert repr(system.with_parameters(units=3, after=1)) == (
        "Parallel(Weibull(shape=2.5, scale=10).residual(1), units=3, needed=2)"
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sr.Parallel(WEIBULL, units=0), "units is 0"),
        (lambda: sr.Parallel(WEIBULL, units=2.5), "whole number"),
        (lambda: sr.Parallel(WEIBULL, units=[3, 1], needed=2), "at most units"),
        (lambda: sr.Parallel(WEIBULL, units=N, needed=3), r"units=N \+ 2"),
        (lambda: sr.Parallel(3, units=2), "must be a lifetime"),
        (lambda: WEIBULL.residual(-1), "age is -1"),
        (lambda: sr.Uniform(upper=2).residual(2), "age is 2.*no unit outlives"),
        (lambda: discounted(sr.Uniform(upper=2)).net_present_value(1, current_age=3), "current_age is 3"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(sr.InputError, match=words):
        call()


def discounted(life):
    return sr.AgeReplacement(life, **COSTS, discount_rate=0.04)


def test_present_value_from_a_current_age_to_thirty_digits():
    value = discounted(WEIBULL).net_present_value("5.07362953182325976421593010601", current_age=3, digits=30)
    with mpmath.workdps(40):
        assert abs(value / mpmath.mpf("8.83487498463481666911998724227") - 1) < 1e-28


@pytest.mark.parametrize(("life", "peer"), PAIRS)
def test_present_value_conditions_on_the_first_replacement(life, peer):
    policy, times, ages = discounted(life), np.array([[6], [40], [np.inf]]), np.array([0, 2, 6, 9])

    def expected(time, age):
        new, left = policy.net_present_value(time), max(min(time, peer.support()[1]) - age, 0)
        if not left:
            return 1 + new
        failed = area(lambda u: math.exp(-0.04 * u) * peer.pdf(age + u), left)
        return ((5 + new) * failed + (1 + new) * math.exp(-0.04 * left) * peer.sf(time)) / peer.sf(age)

    values = policy.net_present_value(times, current_age=ages)
    assert values == pytest.approx(np.vectorize(expected)(times, ages), rel=1e-10)


def test_present_value_is_a_formula_for_symbols():
    age = sympy.Symbol("a", positive=True)
    formula = discounted(WEIBULL).net_present_value(T, current_age=age)
    assert float(formula.subs({T: 5.07362953182326, age: 3.0})) == pytest.approx(8.83487498463481666, rel=1e-11)
    assert "H(a)" in str(discounted(sr.Lifetime.generic()).net_present_value(T, current_age=age))


def test_a_typed_density_with_a_symbolic_power_has_a_residual_life():
    typed = sr.Lifetime.from_density("x**(k - 1)*exp(-x)/gamma(k)").with_parameters(k=2.5)
    law = stats.gamma(2.5)
    assert typed.residual(1).sf(2) == pytest.approx(law.sf(3) / law.sf(1), rel=1e-10)
