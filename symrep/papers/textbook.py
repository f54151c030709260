"""The one list of the textbook results that a proof in the ledger may rest on.

Each has its hypotheses and its source, which the report prints. None may be the substance of a claim that cites it.
"""

from dataclasses import replace

from symrep.errors import shown
from symrep.papers.findings import Finding

RESULTS: list[str] = []


def _result(name: str, hypotheses: str, conclusion: str, source: str) -> str:
    """Add a result to the list. Returns its text, for `Proof.cite` and `Finding.citing`."""
    RESULTS.append(text := f"{name}. If {hypotheses}, then {conclusion}. ({source}.)")
    return text


def vetted(finding: Finding) -> Finding:
    """The finding, or `undecided` if it is `proved` and rests on anything that is not in the list."""
    unlisted = [result for result in finding.cited if result not in RESULTS and not _is_convention(result)]
    if finding.verdict != "proved" or not unlisted:
        return finding
    names = "; ".join(shown(result, 200) for result in unlisted)
    return replace(
        finding, verdict="undecided", evidence=f"The proof cites what is no listed textbook result: {names}."
    )


def _is_convention(result: str) -> bool:
    """The proof kit reports how regular it took the unspecified functions to be. That is a hypothesis."""
    return "unspecified function" in result.lower()


# Analysis.

MIDPOINT_CONCAVITY = _result(
    "Concavity at midpoints",
    "a function on an interval is monotone, and concave (convex) at midpoints",
    "it is concave (convex)",
    "Hardy, Littlewood and Polya, Inequalities, 3.18",
)
LAPLACE_CONVOLUTION = _result(
    "The convolution theorem",
    "the Laplace transforms of two functions converge absolutely",
    "that of their convolution is their product; and a transform determines its function almost everywhere",
    "Feller, An Introduction to Probability Theory and Its Applications, volume 2, XIII.1 and XIII.2",
)

# Probability and renewal theory.

RENEWAL_REWARD = _result(
    "The renewal-reward theorem",
    "cycles are independent and alike, with a finite mean reward and a finite, positive mean length",
    "the reward per unit of time, and its mean, tend to the mean reward over the mean length",
    "Ross, Stochastic Processes, second edition, Theorem 3.6.1",
)
