"""Laws with long decimals, and laws that cross too far out for doubles."""

import pytest

import symrep as sr

WEAR = ("ILR", "IFR", "IFRA", "NBU", "DMRL", "DVRL")


def weibull(shape, scale):
    return sr.Weibull(shape=shape, scale=scale)


@pytest.mark.parametrize(
    ("a", "b", "failing"),
    [
        (weibull(2, 1e-9), weibull("2.0000000001", 2e-9), "LR FR ST MR"),
        (weibull(2, 1), weibull(2.001, 2), "VR"),
        (sr.Lognormal(mu=0, sigma=0.101), sr.Lognormal(mu=5, sigma=0.1), "ST MR VR"),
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


def inverse_gaussian(mean, shape):
    return sr.Lifetime.from_density(f"sqrt({shape}/(2*pi*x**3))*exp(-{shape}*(x - {mean})**2/(2*{mean}**2*x))")


def inverse_gaussian_by_survival(mean, shape):
    early, late = (f"erfc(sqrt({shape}/(2*x))*(x/{mean} {sign} 1))/2" for sign in "-+")
    return sr.Lifetime.from_survival(f"{early} - exp(2*{shape}/{mean})*{late}")


def birnbaum_saunders(shape, scale):
    return sr.Lifetime.from_survival(f"erfc((sqrt(x/{scale}) - sqrt({scale}/x))/({shape}*sqrt(2)))/2")


@pytest.mark.parametrize(
    ("law", "parameters"),
    [
        (inverse_gaussian, (2.5, 700.3)),
        (inverse_gaussian_by_survival, (1, 30)),
        (birnbaum_saunders, (0.2, 100)),
        (birnbaum_saunders, (0.05, 1234.5)),
    ],
)
def test_a_hazard_that_ends_by_falling_to_its_limit_does_not_wear(law, parameters):
    """H(x) is L x + c log x + O(1) with c > 0, so H(2 x) < 2 H(x) in the end, and h falls to L."""
    answers = sr.classify(law(*parameters))
    assert {name: answers[name].status for name in WEAR} == dict.fromkeys(WEAR, "refuted")
    assert answers["NBUE"].seems_to_hold


def test_a_late_fall_leaves_ifra_alone_if_the_average_never_catches_up():
    """The hazard ends by falling to 4, but H(x) - 4 x stays below 0, and x h - H above it."""
    answers = sr.classify(sr.Lifetime.from_hazard("4 + (x - 3)/(1 + x)**3"))
    assert answers["DVRL"].refuted and answers["IFRA"].seems_to_hold and answers["NBU"].seems_to_hold


@pytest.mark.parametrize(
    ("hazard", "failing"),
    [("1 + 1e-60*x/(1 + x)", "DFR DFRA IMRL IVRL NWU NWUE"), ("2 - 1/(1 + x)**2 + 1e-90/(1 + x)", "IFR DVRL NBU")],
)
def test_a_failure_beyond_forty_digits_is_found(hazard, failing):
    answers = sr.classify(sr.Lifetime.from_hazard(hazard))
    assert {answers[name].status for name in failing.split()} == {"refuted"}
