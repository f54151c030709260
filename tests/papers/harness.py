"""The test that every claim of every paper must pass."""

from symrep.papers.claims import PACKAGE, load
from symrep.papers.findings import CONFIRMED, ERRATA
from symrep.papers.perturbations import perturbations


def finding_of(paper_id, name):
    """What a claim's check makes of its printed form."""
    claim = load(paper_id).claims[f"{paper_id}/{name}"]
    return claim.judged(claim.printed())


def assert_complete(paper_id, expected, package=PACKAGE):
    """The paper declares exactly the claims named in `expected`."""
    assert sorted(load(paper_id, package).claims) == sorted(f"{paper_id}/{name}" for name in expected)


def assert_claim(paper_id, name, verdict, package=PACKAGE):
    """The claim has this verdict, an error's correction passes, and a change to any one part fails."""
    claim = load(paper_id, package).claims[f"{paper_id}/{name}"]
    form = claim.printed()
    finding = claim.judged(form)
    assert finding.verdict == verdict, f"{finding.verdict}: {finding.evidence}"
    if verdict in ERRATA:
        assert claim.corrected is not None, "a misprint or a refutation needs its corrected form"
        form = claim.corrected()
        finding = claim.judged(form)
    assert finding.verdict in CONFIRMED, f"the true form is {finding.verdict}: {finding.evidence}"

    # A move in the last digit is within a simulation's error, so there the numbers move further.
    coarse = "sampling error" in finding.evidence
    variants = list(claim.perturbed(form).items() if claim.perturbed else perturbations(form, coarse=coarse))
    assert variants, "the printed form has no part to perturb"
    unnoticed = [part for part, variant in variants if claim.judged(variant).verdict in CONFIRMED]
    assert not unnoticed, f"the check does not notice a change to: {unnoticed}"
