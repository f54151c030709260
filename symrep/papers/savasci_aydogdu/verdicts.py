"""The verdict on a theorem that takes several proofs."""

from collections.abc import Mapping

from symrep.papers.barlow_proschan.notation import with_legend
from symrep.papers.findings import Finding, all_proved
from symrep.symbolic.proofs import Proof


def theorem(proofs: Mapping[str, Proof], reading: str) -> Finding:
    """`proved` if each proof succeeds. The `reading` says how the paper's words became hypotheses."""
    outcomes = {name: proof.outcome for name, proof in proofs.items()}
    return with_legend(all_proved(outcomes), *outcomes.values()).noting(reading)
