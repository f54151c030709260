"""A small proof kit: a statement is proved, refuted with a witness, or left undecided."""

from symrep.symbolic.proofs.laws import law
from symrep.symbolic.proofs.outcome import Outcome
from symrep.symbolic.proofs.proof import Proof, check, identity, sign_on
from symrep.symbolic.proofs.statements import (
    converges,
    decreasing,
    eq,
    exists,
    for_all,
    ge,
    gt,
    iff,
    implies,
    increasing,
    le,
    lt,
    substitute,
)

__all__ = [
    "Outcome",
    "Proof",
    "check",
    "converges",
    "decreasing",
    "eq",
    "exists",
    "for_all",
    "ge",
    "gt",
    "identity",
    "iff",
    "implies",
    "increasing",
    "law",
    "le",
    "lt",
    "sign_on",
    "substitute",
]
