import pytest

from symrep.papers import textbook
from symrep.papers.claims import load
from tests.papers.harness import assert_claim, assert_complete

BY_VERDICT = {
    "derived": "asymptote theorem-2.3 eq-2.4 lemma-4.1 variance-formula variance-limit",
    "proved": "eq-1.1 theorem-2.4-i theorem-2.4-ii smith-bound rate-gap eq-3.2 eq-5.3 "
    "theorem-2.1 corollary-2.1-i corollary-2.1-ii corollary-2.1-iii corollary-2.1-iv theorem-2.2 "
    "corollary-2.2-i corollary-2.2-ii corollary-2.2-iii theorem-4.1-i theorem-4.1-ii theorem-4.1-iii theorem-4.2 "
    "theorem-5.1 theorem-5.2-i theorem-5.2-ii",
    "misprint": "moment-formula",
}
EXPECTED = {name: verdict for verdict, names in BY_VERDICT.items() for name in names.split()}


def test_complete():
    assert_complete("barlow-proschan", EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_claim(name):
    assert_claim("barlow-proschan", name, EXPECTED[name])


@pytest.mark.parametrize("name", BY_VERDICT["proved"].split())
def test_the_proof_itself_is_whole(name):
    claim = load("barlow-proschan").claims[f"barlow-proschan/{name}"]
    finding = claim.check(claim.printed())
    assert all("(proved)" in step.label or "(cited)" in step.label for step in finding.steps)
    # Were the lifetime taken to be bounded or continuous, the proof would leave out laws that the paper allows.
    assert all(result in textbook.RESULTS or result.endswith("bounded sets: Fbar.") for result in finding.cited)
