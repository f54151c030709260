import math

import pytest
import sympy as sp

from symrep.errors import InputError
from symrep.papers import report
from symrep.papers.findings import Estimate, checked, combined, derived, proved, refuted, reproduced
from symrep.papers.ledger import Entry, Ledger
from symrep.symbolic.proofs import Proof, check, eq

x = sp.Symbol("x", positive=True)


@pytest.mark.parametrize(
    ("printed", "value", "verdict"),
    [
        ("0.250", 0.2504, "reproduced"),
        ("0.250", 0.2506, "misprint"),
        ("1.2e3", 1249, "reproduced"),
        ("inf", math.inf, "reproduced"),
        ("7", math.inf, "misprint"),
        ("7", math.nan, "undecided"),
        ("1.0", Estimate(1.2, 0.9, math.inf), "reproduced"),
        ("0.8", Estimate(1.2, 0.9, 1.5), "misprint"),
        ([], [], "undecided"),
    ],
)
def test_numbers(printed, value, verdict):
    assert reproduced(printed, value).verdict == verdict


def test_a_printed_float_has_no_last_digit():
    with pytest.raises(InputError, match="as text"):
        reproduced(0.25, 0.25)


def test_equations():
    assert derived(eq(x**2, 2), eq(2, x**2)).verdict == "derived"
    assert derived(eq(2 * x**2, 4), eq(x**2, 2)).verdict == "undecided"


def test_a_refutation_needs_a_witness_and_a_correction():
    false, support = check(x**2 >= x), checked({"two": 2**2 >= 2})
    assert proved(false).verdict == "undecided"
    assert refuted(false, correction="From 1 on.", support=support).verdict == "refuted"
    assert refuted(false, correction="From 1 on.", support=checked({})).verdict == "undecided"
    assert refuted(check(sp.exp(x) > x), correction="From 1 on.", support=support).verdict == "undecided"


def test_the_weakest_part_decides():
    assert combined([derived(x, x), checked({"one": True})]).verdict == "checked"
    assert combined([derived(x, 2 * x), checked({"one": False})]).verdict == "undecided"


def test_a_report_keeps_each_part_of_a_claim_together():
    a, b = sp.symbols("a b", positive=True)
    proof = Proof(a < b, b < 1)
    proof.step(a < 1, "By way of c_p.")
    parts = {"First": proved(proof.step(a**2 < 1), label="Lemma"), "Second": derived(a + a, 2 * a)}
    ledger = Ledger((Entry("toy/one", "A claim.", "A paper", combined(parts)),))
    page = report.markdown(ledger)
    places = [page.index(text) for text in ("**First.**", "$a < b$, $b < 1$", "(1) By", "Lemma", "**Second.**")]
    assert places == sorted(places)
    assert "By way of $c_p$." in report.latex(ledger)
