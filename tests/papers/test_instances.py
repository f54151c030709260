"""The theorems of the two renewal papers, which the ledger proves, hold for what the library computes."""

from itertools import pairwise

import numpy as np
import pytest

from symrep.papers.barlow_proschan import quantities as q
from symrep.papers.barlow_proschan.hazards import alpha, beta
from symrep.papers.barlow_proschan.notation import M, d, k, mu, n, run, s, t
from symrep.papers.claims import load
from symrep.papers.savasci_aydogdu.section_2_chain import SEPARATING
from symrep.papers.savasci_aydogdu.section_3_counts import y
from symrep.papers.savasci_aydogdu.waits import t_0
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T
from tests.papers.instances import NUMBERS, RATES, RUNS, belongs, holds, law

CHAINS = (("IFR", "NBU", "NBUL", "NBUE"), ("DFR", "NWU", "NWUL", "NWUE"))
DUALS = dict(zip(*CHAINS, strict=True)) | dict(zip(*CHAINS[::-1], strict=True))

MONOTONE = ("Weibull of shape 2.5", "gamma of shape 4", "exponential", "gamma of shape 0.5", "hyperexponential")
SMOOTH = ("gamma of shape 4", "exponential", "hyperexponential")
PEAKED = "gamma of shape 32"
ANY_LAW = (*MONOTONE, "NBUL, not NBU")
AROUND_NBU = (*SMOOTH, "NBU, not IFR", "NBUL, not NBU")
AROUND_NBUL = (*SMOOTH, "NBUL, not NBU", "NBUE, not NBUL", "NWUL, not NWU", "NWUE, not NWUL")
AROUND_NBUE = (*MONOTONE[1:4], "NBUE, not NBUL", "NWUE, not NWUL")

TIMES = {t: (0.25, 0.5, 1.2, 2, 3, 6)}
PLANS = {**TIMES, T: (0.5, 2, 3)}
COUNTS = {**PLANS, n: range(5)}
PARTS = {**TIMES, k: (1, 2, 3, 7)}
ORDERS = {**TIMES, n: range(4)}
TRANSFORMS = {s: RATES, n: NUMBERS}


def printed(name):
    """The true form of the claim that `name` starts with, or the part of it that the rest names."""
    claim_id, *parts = name.split()
    claim = load(claim_id.partition("/")[0]).claims[claim_id]
    form = (claim.corrected or claim.printed)()
    for part in parts:
        form = form[part]
    return form


def wrong_places(statements, grid, laws, *, only_if=False):
    """A statement must hold inside its class and fail in the dual; with `only_if`, it must fail everywhere outside."""
    classes = [ageing_class for ageing_class in statements if ageing_class in DUALS]
    cases = [(c, name) for c in classes for name in laws if only_if or belongs(name, c) or belongs(name, DUALS[c])]
    assert cases
    return [(c, name) for c, name in cases if holds(statements[c], name, grid) != belongs(name, c)]


FOR_EVERY_LAW = {
    "barlow-proschan/theorem-2.2 laws": (COUNTS, ANY_LAW),
    "barlow-proschan/theorem-2.2 paths": ({n: range(1, 11), run: range(RUNS), T: (0.5, 2)}, ANY_LAW),
    "barlow-proschan/corollary-2.2-i": (PLANS, ANY_LAW),
    "barlow-proschan/corollary-2.2-ii": (PARTS, (*ANY_LAW, PEAKED)),
    "barlow-proschan/corollary-2.2-iii": (TIMES, (*ANY_LAW, PEAKED)),
    "savasci-aydogdu/count-law": (
        {t: (0.25, 1, 2.5, 5), n: range(5)},
        ("gamma of shape 0.5", "gamma of shape 2", "gamma of shape 4"),
    ),
    "savasci-aydogdu/current-life": (
        {t: (1.2, 3), y: (0.1, 0.5, 1)},
        ("Weibull of shape 2.5", "exponential", "hyperexponential"),
    ),
    "savasci-aydogdu/theorem-4.7 theorem": (TRANSFORMS, (*SMOOTH, "gamma of shape 4 and mean 0.8")),
}
IN_A_CLASS = {
    "barlow-proschan/theorem-2.1": (COUNTS, MONOTONE),
    "barlow-proschan/corollary-2.1-i": (PLANS, MONOTONE),
    "barlow-proschan/corollary-2.1-ii": (PARTS, MONOTONE),
    "barlow-proschan/corollary-2.1-iii": (TIMES, MONOTONE),
    "barlow-proschan/corollary-2.1-iv": ({**TIMES, d: (0, 0.1, 0.7, 2)}, MONOTONE),
    "barlow-proschan/theorem-4.1-i": (ORDERS, AROUND_NBUE),
    "barlow-proschan/theorem-4.1-ii": (ORDERS, AROUND_NBUE),
    "barlow-proschan/theorem-4.1-iii": (ORDERS, AROUND_NBUE),
    "barlow-proschan/theorem-4.2": (TIMES, MONOTONE),
}
ONLY_IN_A_CLASS = {
    "savasci-aydogdu/theorem-4.4": (COUNTS, AROUND_NBU),
    "savasci-aydogdu/age-interval-monotone": ({**COUNTS, d: (1,)}, AROUND_NBU),
    "savasci-aydogdu/lemma-4.1": ({t: (0.4, 2, 5, 6.5, 9), t_0: (0.25, 3.5, 8), n: range(5)}, AROUND_NBU),
    "savasci-aydogdu/theorem-4.5": (COUNTS, AROUND_NBU),
    "savasci-aydogdu/theorem-4.7 consequence": ({**TRANSFORMS, T: (0.125, 3)}, AROUND_NBUL),
    "savasci-aydogdu/lemma-4.2 orders": ({**TRANSFORMS, t_0: (0.5, 3)}, AROUND_NBUL),
    "savasci-aydogdu/theorem-4.8": ({**TRANSFORMS, T: (0.125, 3)}, AROUND_NBUL),
}


@pytest.mark.parametrize("name", FOR_EVERY_LAW)
def test_it_holds_for_every_law(name):
    grid, laws = FOR_EVERY_LAW[name]
    assert [each for each in laws if not holds(printed(name), each, grid)] == []


@pytest.mark.parametrize("name", IN_A_CLASS)
def test_it_holds_in_its_class_and_fails_in_the_dual(name):
    assert wrong_places(printed(name), *IN_A_CLASS[name]) == []


@pytest.mark.parametrize("name", ONLY_IN_A_CLASS)
def test_it_holds_just_in_its_class(name):
    assert wrong_places(printed(name), *ONLY_IN_A_CLASS[name], only_if=True) == []


def test_a_fraction_of_parts_fails_for_a_peaked_ifr_law():
    assert belongs(PEAKED, "IFR")
    assert holds(printed("barlow-proschan/corollary-2.1-ii fraction"), PEAKED, {})


def test_two_laws_may_be_in_neither_laplace_order():
    for statement in printed("savasci-aydogdu/theorem-4.7 theorem"):
        assert not holds(statement.args[1], "gamma of shape 4 and mean 0.8", TRANSFORMS)


@pytest.mark.parametrize(
    "names",
    [
        ("uniform", "gamma of shape 2", "gamma of shape 4"),
        ("gamma of shape 4", PEAKED, "gamma of shape 2"),
        ("hyperexponential", "gamma of shape 0.5"),
        ("gamma of shape 0.5", "gamma of shape 0.5", "hyperexponential"),
    ],
)
def test_unlike_units_with_one_mean(names):
    assert [law(name).mean() for name in names] == pytest.approx([1] * len(names), rel=1e-9)
    for ageing_class, statement in printed("barlow-proschan/theorem-5.1").items():
        assert holds(statement, names, TIMES) == all(belongs(name, ageing_class) for name in names)


@pytest.mark.parametrize(
    ("part", "bound", "extreme", "laws"),
    [
        ("i", alpha, np.min, ("hyperexponential", "gamma of shape 0.5", "NBUE, not NBUL", "NWUL, not NWU")),
        ("ii", beta, np.max, ("gamma of shape 4", "hyperexponential", "NBUL, not NBU", "NWUE, not NWUL")),
    ],
)
def test_the_bounds_from_the_extremes_of_the_hazard(part, bound, extreme, laws):
    statement, ages = printed(f"barlow-proschan/theorem-5.2-{part}"), np.r_[0, np.geomspace(1e-3, 50, 4000), np.inf]
    for name in (*laws, "exponential"):
        assert holds(statement, name, {**TIMES, bound: (float(extreme(law(name).hazard(ages))),)}), name
    assert holds(prove.eq(*statement.args), "exponential", {**TIMES, bound: (1,)})
    # 1/mu is no bound on the hazard of the first law.
    assert not holds(statement, laws[0], {**TIMES, bound: (1 / law(laws[0]).mean(),)})


@pytest.mark.parametrize(("smaller", "larger"), [link for chain in CHAINS for link in pairwise(chain)])
def test_classify_puts_each_class_strictly_inside_the_next(smaller, larger):
    places = {name: (belongs(name, smaller), belongs(name, larger)) for name in (*SMOOTH, *SEPARATING)}
    assert (True, False) not in places.values()
    assert places[f"{larger}, not {smaller}"] == (False, True)


def test_a_grid_notices_a_small_error_at_one_point():
    grid = {t: (1, 2)}
    assert holds(prove.eq(M(t), t / mu), "exponential", grid)
    assert not holds(prove.le(M(t), t / mu - (t - 1) / 10**6), "exponential", grid)
    assert not holds(prove.lt(M(t), t / mu), "exponential", grid)


def test_a_statement_that_needs_no_hypothesis_does_not_pass_as_one_that_does():
    assert wrong_places({"IFR": prove.le(q.P(n, t), q.P_A(n, t, T))}, {t: (1,), T: (0.5,), n: (2,)}, MONOTONE)
