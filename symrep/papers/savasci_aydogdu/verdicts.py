"""The verdict on a theorem that has both proofs and numerical instances."""

from collections.abc import Callable, Mapping

from symrep.papers.barlow_proschan.chance import with_instances
from symrep.papers.findings import Finding, combined, proved
from symrep.symbolic.proofs import Proof


def proved_and_checked(proofs: Mapping[str, Proof], reading: str, instances: Callable[[], Finding]) -> Finding:
    """`proved` if each proof succeeds, and the library's own numbers agree with the statement."""
    parts = {name: proved(proof.outcome, label="Statement") for name, proof in proofs.items()}
    if (alone := combined(parts)).verdict != "proved":
        return alone
    return with_instances(parts, instances()).noting(reading)
