import pytest
import sympy as sp

from symrep.papers import textbook
from symrep.papers.claims import Paper, load, paper_ids
from symrep.papers.findings import proved
from symrep.symbolic import proofs as prove

a, b = sp.symbols("a b", positive=True)


@pytest.mark.parametrize(
    ("cited", "textbook_only", "verdict"),
    [(textbook.RENEWAL_REWARD, True, "proved"), ("It is clear.", True, "undecided"), ("It is clear.", False, "proved")],
)
def test_a_proof_may_cite_only_the_list(cited, textbook_only, verdict):
    paper = Paper("toy", "Nobody", "A test", textbook_only=textbook_only)

    @paper.claim("eq-1", "An order.", printed=lambda: prove.lt(a, 2 * b))
    def order(printed):
        proof = prove.Proof()
        proof.cite(cited, prove.lt(a, b))
        return proved(proof.step(printed))

    claim = paper.claims["toy/eq-1"]
    finding = claim.judged(claim.printed())
    assert finding.verdict == verdict
    assert cited in finding.cited
    assert (cited in finding.evidence) == (verdict == "undecided")


@pytest.mark.parametrize("paper_id", paper_ids())
def test_every_paper_is_held_to_the_list(paper_id):
    assert all(claim.textbook_only for claim in load(paper_id).claims.values())
