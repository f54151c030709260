import pytest
import sympy as sp

from symrep.papers.bagai_jain.section_2 import density
from symrep.papers.bagai_jain.waits import Lambda, intensity
from tests.papers.harness import assert_claim, assert_complete

PARTS = {"theorem-1": "abc", "theorem-2": "abcdefgh", "theorem-3": "bcdef", "theorem-4": "bcdef"}
EXPECTED = {
    **{f"{theorem}{part}": "proved" for theorem, parts in PARTS.items() for part in parts},
    **{f"lemma-1-{part}": "proved" for part in ("i", "ii", "iii", "iv")},
    "definitions": "misprint",
    "next-failure-law": "derived",
    "theorem-3a": "refuted",
    "theorem-4a": "refuted",
    "proposition-1": "proved",
    "zeta-survival": "misprint",
    "cost-rate": "misprint",
    "section-3.1-condition": "derived",
    "section-3.1-weibull": "derived",
    "section-3.1-remark": "proved",
    "section-3.2-repair-cost": "derived",
    "section-3.2-d": "misprint",
    "section-3.2-condition": "derived",
    "section-3.2-cases": "proved",
}


def test_complete():
    assert len(EXPECTED) == 39
    assert_complete("bagai-jain", EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_claim(name):
    assert_claim("bagai-jain", name, EXPECTED[name])


def test_the_density_of_theorem_3a_rises_for_a_short_wait_and_falls_for_a_long_one():
    t = sp.Symbol("t", positive=True)
    slopes = [
        density(wait, t).replace(intensity, lambda z: 2 * z).replace(Lambda, lambda z: z**2).diff(t).subs(t, 1)
        for wait in (sp.Rational(1, 10), 2)
    ]
    assert slopes[0] > 0 > slopes[1]
