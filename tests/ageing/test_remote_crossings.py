"""Laws with long decimals, and laws that cross too far out for doubles."""

import pytest

import symrep as sr


def weibull(shape, scale):
    return sr.Weibull(shape=shape, scale=scale)


@pytest.mark.parametrize(
    ("a", "b", "failing"),
    [
        (weibull(2, 1e-9), weibull("2.0000000001", 2e-9), "LR FR ST MR"),
        (weibull(2.4872, 1000), weibull(2.4871, 1200), "LR FR ST Laplace"),
        (sr.Lognormal(mu=0, sigma=1), sr.Lognormal(mu=5, sigma=1.01), "LR FR ST Laplace"),
        (sr.LogLogistic(shape=3, scale=1), sr.LogLogistic(shape=3.0000001, scale=2), "ST MR"),
        (sr.LogLogistic(shape=0.5, scale=2), sr.LogLogistic(shape=0.5, scale=1), "LR ST"),
    ],
)
def test_a_crossing_refutes_however_remote(a, b, failing):
    answers = sr.compare_lifetimes(a, b)
    assert {answers[name].status for name in failing.split()} == {"refuted"}


@pytest.mark.parametrize("shape", [1.2347, 2.0001, 0.77773])
def test_rounded_coefficients_do_not_tell_a_law_from_itself(shape):
    life = weibull(shape, 7)
    for same in (sr.Mixture([(0.3, life), (0.7, life)]), sr.Lifetime.from_survival(f"exp(-(x/7)**{shape})")):
        answers = sr.compare_lifetimes(life, same)
        assert all(side[name].status != "refuted" for side in (answers, answers.reversed) for name in ("ST", "Laplace"))


def test_a_narrow_dip_does_not_stall_the_provers():
    assert sr.classify(sr.Lifetime.from_hazard("x - exp(-1e6*(x - 2)**2)/2"))["NBUFR"].status in ("proved", "supported")
