import math
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symrep as sr
from tests.ageing.textbook import of_scipy

ALL = "LR FR ST MR E VR V r(0) Laplace"
p, q, k = sp.symbols("p q k")

# a, b, the same in SciPy, and the orders in which a is at most b.
PAIRS = {
    "exponentials": (sr.Exponential(rate=2), sr.Exponential(rate=1), stats.expon(0, 0.5), stats.expon(), ALL),
    "the other way": (sr.Exponential(rate=1), sr.Exponential(rate=2), stats.expon(), stats.expon(0, 0.5), ""),
    "uniforms": (sr.Uniform(upper=1), sr.Uniform(upper=2), stats.uniform(), stats.uniform(0, 2), ALL),
    "the longer uniform": (sr.Uniform(upper=2), sr.Uniform(upper=1), stats.uniform(0, 2), stats.uniform(), ""),
    "FR, not LR": (
        *(sr.Uniform(upper=1), sr.Exponential(rate=1), stats.uniform(), stats.expon()),
        "FR ST MR E VR V r(0) Laplace",
    ),
    "equal means, more spread first": (
        *(sr.Exponential(rate=1), sr.Gamma(shape=2, scale=0.5), stats.expon(), stats.gamma(2, 0, 0.5)),
        "E r(0) Laplace",
    ),
    "equal means, less spread first": (
        *(sr.Gamma(shape=2, scale=0.5), sr.Exponential(rate=1), stats.gamma(2, 0, 0.5), stats.expon()),
        "MR E VR V",
    ),
}


def sides(name, a, b, at):
    x, t, s = map(at.get, "xts")
    return {
        "LR": lambda: tuple(math.log(b.pdf(age) / a.pdf(age)) for age in (x, t)),
        "FR": lambda: (b.h(x), a.h(x)),
        "ST": lambda: (b.H(x), a.H(x)),
        "MR": lambda: (a.e(x), b.e(x)),
        "E": lambda: (a.e(0), b.e(0)),
        "VR": lambda: (a.v(x), b.v(x)),
        "V": lambda: (a.v(0), b.v(0)),
        "r(0)": lambda: (b.h(0), a.h(0)),
        "Laplace": lambda: (a.L(0, s), b.L(0, s)),
    }[name]()


@pytest.mark.parametrize("pair", PAIRS)
def test_textbook_pairs_and_their_witnesses(pair):
    a, b, first, second, holding = PAIRS[pair]
    for name, answer in sr.compare_lifetimes(a, b).items():
        assert answer.holds is (name in holding.split()), answer
        if not answer.holds:
            witness = answer.witness
            left, right = sides(witness.name, of_scipy(first), of_scipy(second), witness.at)
            assert left > right
            assert [float(witness.left), float(witness.right)] == pytest.approx([left, right], rel=1e-6, abs=1e-12)


def test_stochastic_order_without_the_hazard_order():
    a, b = sr.Lifetime.from_hazard("1 + (1 - x)*exp(-x)"), sr.Exponential(rate=1)  # H_a - H_b = x exp(-x)
    answers = sr.compare_lifetimes(a, b)
    assert [answers[name].holds for name in ("FR", "ST", "Laplace", "MR")] == [False, True, True, False]


def test_a_law_is_at_most_itself():
    life = sr.Mixture([(0.3, sr.Lognormal(mu=0, sigma=1)), (0.7, sr.Gamma(shape=2.5, scale=1))])
    assert all(answer.holds for answer in sr.compare_lifetimes(life, life).values())


def test_conditions():
    rates = sr.compare_lifetimes(sr.Exponential(rate=p), sr.Exponential(rate=q))
    assert {answer.condition.canonical for answer in rates.values()} == {(p >= q).canonical}
    for a, b in [
        (sr.Weibull(shape=k, scale=p), sr.Weibull(shape=k, scale=q)),
        (sr.Gamma(shape=p, scale=k), sr.Gamma(shape=q, scale=k)),
        (sr.Lognormal(mu=p, sigma=1), sr.Lognormal(mu=q, sigma=1)),
    ]:
        answers = sr.compare_lifetimes(a, b)
        assert {answers[name].condition.canonical for name in ("LR", "FR", "ST", "MR", "E", "V")} == {p <= q}


def test_random_pairs_have_no_proof_against_a_witness():
    generator, counts = np.random.default_rng(11), {True: 0, False: 0, None: 0}

    def drawn():
        family = [sr.Weibull, sr.Gamma, sr.LogLogistic][generator.integers(3)]
        return family(shape=generator.choice([0.5, 1, 2, 3]), scale=generator.choice([1, 2, 5]))

    for _ in range(8):
        answers = sr.compare_lifetimes(drawn(), drawn())
        for name in ("LR", "FR", "ST", "MR", "E", "V"):
            counts[answers[name].holds] += 1
            assert answers.search(name).witness is None or answers.proof(name).when is sp.false, (answers.a, answers.b)
    assert min(counts[True], counts[False]) > 2 * counts[None]


def test_infinite_means():
    answers = sr.compare_lifetimes(sr.Exponential(rate=1), sr.LogLogistic(shape=1, scale=1))
    assert [answers[name].holds for name in ("E", "MR", "V", "VR")] == [True] * 4
    assert [answers.reversed[name].holds for name in ("E", "MR", "V", "VR")] == [False] * 4


def test_pickles_and_names_bad_input():
    answers = sr.compare_lifetimes(*PAIRS["uniforms"][:2])
    assert pickle.loads(pickle.dumps(answers)) == answers
    assert answers["laplace"].name == "Laplace"
    with pytest.raises(sr.InputError, match="b is 3"):
        sr.compare_lifetimes(answers.a, 3)
    with pytest.raises(sr.InputError, match="not an order"):
        answers["IFR"]
