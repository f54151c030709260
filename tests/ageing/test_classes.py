import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy as sp

import symrep as sr
from symrep.ageing.classes import DUAL
from tests.ageing.textbook import DUALS, TABLE, WEAR, steps

k = sp.Symbol("k")


@cache
def classified(law):
    return sr.classify(TABLE[law].life())


@pytest.mark.parametrize("law", TABLE)
def test_the_textbook_table(law):
    expected = dict.fromkeys(f"{WEAR} {DUALS}".split(), "refuted")
    expected |= dict.fromkeys(TABLE[law].proved.split(), "proved")
    expected |= dict.fromkeys(TABLE[law].unproved.split(), "supported")
    assert {name: answer.status for name, answer in classified(law).items()} == expected


@pytest.mark.parametrize("law", TABLE)
def test_scipy_confirms_every_witness(law):
    for answer in classified(law).values():
        if answer.status == "refuted":
            witness = answer.witness
            wear = next(wear for wear, dual in DUAL.items() if witness.name in (wear, dual))
            left, right = TABLE[law].reference.sides(wear, witness.at)[:: 1 if wear == witness.name else -1]
            assert left > right, answer
            assert [float(witness.left), float(witness.right)] == pytest.approx(
                [left if left < 1e30 else np.inf, right], rel=1e-5, abs=1e-7
            )


@pytest.mark.parametrize("law", [law for law, entry in TABLE.items() if entry.proved not in (WEAR, DUALS)])
def test_no_search_contradicts_a_proof_and_no_proof_a_witness(law):
    answers = classified(law)
    for name in answers:
        assert answers.search(name).witness is None or answers.proof(name).when is sp.false, name


@pytest.mark.parametrize("family", [sr.Weibull, sr.Gamma])
def test_the_shape_decides_every_class(family):
    answers = sr.classify(family(shape=k, scale=sp.Symbol("theta")))
    assert {answers[name].condition for name in WEAR.split()} == {k >= 1}
    assert {answers[name].condition for name in DUALS.split()} == {k <= 1}
    assert (answers["IFR"].status, answers["IFR"].holds) == ("undecided", None)


@pytest.mark.parametrize(
    ("build", "values"),
    [
        (lambda p: sr.LogLogistic(shape=p, scale=2), ["0.7", "1", "1.5", "2.5", "3"]),
        (lambda p: sr.Lognormal(mu=1, sigma=p), ["0.83", "0.84"]),
        (lambda p: sr.Lifetime.from_hazard("x + 1/(a + x)").with_parameters(a=p), ["0.5", "2"]),
    ],
)
def test_a_symbolic_answer_agrees_with_each_instance(build, values):
    general, decided = sr.classify(build(k)), 0
    for value in values:
        for name, answer in sr.classify(build(value)).items():
            condition = general[name].condition
            expected = general[name].holds if condition is None else bool(condition.subs(k, sp.Rational(value)))
            assert expected in (None, answer.holds), (value, general[name], answer)
            decided += expected is not None
    assert decided >= 10 * len(values)


def test_a_parameter_may_be_an_expression():
    a = sp.Symbol("a", positive=True)
    assert sr.classify(sr.Weibull(shape=1 + a, scale=3))["IFR"].holds is True
    assert sr.classify(sr.Weibull(shape=2 * a, scale=3))["IFR"].condition == (a >= sp.Rational(1, 2))


@pytest.mark.parametrize(("shape", "scale"), [(0.02, 1), (400, 1e-9), (2.3456789, 1e12), ("1." + "0" * 24 + "1", 5)])
def test_extreme_parameters_are_decided_with_witnesses(shape, scale):
    answers = sr.classify(sr.Weibull(shape=shape, scale=scale))
    inside, outside = (DUALS, WEAR) if shape == 0.02 else (WEAR, DUALS)
    assert all(answers[name].holds for name in inside.split())
    assert all(answers[name].witness is not None for name in outside.split())


def test_a_narrow_dip_and_a_far_turn_are_found():
    assert 4.9 < sr.classify(sr.Lifetime.from_hazard("x - 1/(1 + 10**8*(x - 5)**2)*x/2"))["IFR"].witness.at["t"] < 5.1
    assert sr.classify(sr.Lognormal(mu=0, sigma=0.01))["IFR"].status == "refuted"


def test_step_hazards_are_nbu_exactly_when_a_lattice_says_so():
    generator, seen = np.random.default_rng(5), set()
    for _ in range(8):
        levels = [1, *map(int, generator.integers(1, 5, 3))]
        total = np.r_[0, np.cumsum(levels + levels[-1:] * 8)]
        expected = all(total[i + j] >= total[i] + total[j] for i, j in product(range(6), repeat=2))
        assert sr.classify(steps(*levels))["NBU"].holds is expected, levels
        seen.add(expected)
    assert seen == {True, False}


def test_an_infinite_moment_counts_for_the_dual_only():
    answers = sr.classify(sr.Lifetime.from_survival("1/(1 + x**2)"))
    assert [answers[name].holds for name in ("IVRL", "NDVRL", "IMRL")] == [True, False, False]
    assert "infinite" in answers["IVRL"].reason


def test_the_life_left_after_a_repair_can_be_classified():
    assert sr.classify(sr.Weibull(shape=2, scale=1).residual(3))["IFR"].holds is True
    assert sr.classify(sr.LogLogistic(shape=2, scale=1).residual(3))["DFR"].holds is True
    assert sr.classify(sr.LogLogistic(shape=2, scale=1).residual(0.5))["DFR"].holds is False


def test_nothing_is_claimed_of_the_generic_law():
    assert {answer.status for answer in sr.classify(sr.Lifetime.generic()).values()} == {"undecided"}


def test_the_mapping():
    answers = classified("uniform")
    assert answers["ifr"] is answers["IFR"] and answers.get("XYZ") is None and 3 not in answers
    assert pickle.loads(pickle.dumps(answers)) == answers
    assert pickle.loads(pickle.dumps(answers["DFR"])) == answers["DFR"]
    assert "| NBUE | proved |" in answers._repr_markdown_()
    with pytest.raises(TypeError, match="holds"):
        bool(answers["IFR"])


def test_bad_input_is_named():
    with pytest.raises(sr.InputError, match="'IRF' is not an ageing class"):
        classified("uniform")["IRF"]
    with pytest.raises(sr.InputError, match="must be a lifetime"):
        sr.classify("weibull")
    with pytest.raises(sr.InputError, match="'shape' of life is an array"):
        sr.classify(sr.Weibull(shape=[1, 2], scale=1))


def test_threads_and_the_global_precision_change_nothing():
    def text(_):
        return repr(sr.classify(sr.Uniform(upper=7)))

    with mpmath.workdps(3), ThreadPoolExecutor(3) as pool:
        texts = set(pool.map(text, range(3)))
    assert texts == {text(0)}
