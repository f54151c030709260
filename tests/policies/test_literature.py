"""Typed laws from the literature: 30 digits against mpmath alone, and a certificate that is global."""

import mpmath
import pytest

import symrep as sr

mp = mpmath.MPContext()
mp.dps = 45
D = mp.mpf


def rectified(x):
    arches = mp.floor(x / mp.pi)
    return mp.exp(-x / 10 - (arches * (arches + 1) * mp.pi + (-1) ** arches * (mp.sin(x) - x * mp.cos(x))) / 5)


LAWS = {  # The way of typing, the text, the last age and the survival.
    "arcsine": ("density", "1/(pi*sqrt(x*(1-x)))", 1, lambda x: 2 / mp.pi * mp.acos(mp.sqrt(x))),
    "Birnbaum-Saunders": (
        "density",
        "(sqrt(x/9)+sqrt(9/x))/(0.6*x*sqrt(2*pi))*exp(-(x/9+9/x-2)/0.18)",
        None,
        lambda x: mp.ncdf((mp.sqrt(9 / x) - mp.sqrt(x / 9)) / D("0.3")),
    ),
    "Dagum": ("survival", "1-(1+(x/3)**(-4.5))**(-0.8)", None, lambda x: 1 - (1 + (x / 3) ** -4.5) ** D("-0.8")),
    "exponentiated Weibull": (
        "survival",
        "1-(1-exp(-(x/5)**1.7))**2.6",
        None,
        lambda x: 1 - (1 - mp.exp(-((x / 5) ** D("1.7")))) ** D("2.6"),
    ),
    "Kumaraswamy": (
        "density",
        "0.105*(x/10)**(-0.3)*(1-(x/10)**0.7)**0.5",
        10,
        lambda x: (1 - (x / 10) ** D("0.7")) ** 1.5,
    ),
    "log-Laplace": ("density", "2.5/x*exp(-5*abs(log(x/20)))", None, lambda x: 1 - (x / 20) ** 5 / 2),
    "modified Weibull": (
        "hazard",
        "0.01*(0.6+0.05*x)*x**(-0.4)*exp(0.05*x)",
        None,
        lambda x: mp.exp(-(x ** D("0.6")) * mp.exp(x / 20) / 100),
    ),
    "rectified wave": ("hazard", "0.1+x*abs(sin(x))/5", None, rectified),
    "two out of three": (
        "survival",
        "3*exp(-2*x**1.8)-2*exp(-3*x**1.8)",
        None,
        lambda x: mp.betainc(2, 2, 0, mp.exp(-(x ** D("1.8"))), regularized=True),
    ),
}


def typed(name):
    kind, text, end, survival = LAWS[name]
    return getattr(sr.Lifetime, f"from_{kind}")(text, upper=end), survival


def check(policy, cost, marginal):
    """The cost rate is least where the marginal cost of waiting rises through it."""
    best, certificate = policy.optimum(digits=30), policy.certify(digits=15)
    time = D(best.time)
    least = cost(time)
    assert abs(least / best.cost_rate - 1) < 1e-30
    assert marginal(time * (1 - D("1e-30"))) < least < marginal(time * (1 + D("1e-30")))
    assert certificate.is_global
    assert best.time in certificate.time
    assert least in certificate.cost_rate


@pytest.mark.parametrize("name", ["arcsine", "Dagum", "Kumaraswamy", "log-Laplace", "modified Weibull"])
def test_discounted_age_replacement(name):
    (life, survival), rate = typed(name), D(1) / 50

    def cost(time):
        length = mp.quad(lambda x: mp.exp(-rate * x) * survival(x), [0, time / 4, time])
        return (6 - 5 * mp.exp(-rate * time) * survival(time)) / length - 6 * rate

    policy = sr.AgeReplacement(life, preventive_cost=1, failure_cost=6, discount_rate=0.02)
    check(policy, cost, lambda time: -5 * mp.diff(survival, time) / survival(time) - rate)


@pytest.mark.parametrize(
    "name", ["arcsine", "Birnbaum-Saunders", "exponentiated Weibull", "rectified wave", "two out of three"]
)
def test_minimal_repair(name):
    life, survival = typed(name)
    policy = sr.MinimalRepair(life, preventive_cost=2, repair_cost=1)
    check(policy, lambda time: (2 - mp.log(survival(time))) / time, lambda t: -mp.diff(survival, t) / survival(t))


def test_a_cost_that_nears_its_limit_from_above_is_proved_never_to_pass_it():
    life = sr.Lifetime.from_survival("1-(1-exp(-(x/10)**2.5))*(1-exp(-x/8))")
    certificate = sr.MinimalRepair(life, preventive_cost=2, repair_cost=1).certify(digits=15)
    assert (certificate.is_global, float(certificate.time), "1/8" in certificate.cost_rate) == (True, mp.inf, True)
