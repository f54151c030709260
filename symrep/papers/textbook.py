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
    return result.startswith("Taken to be ")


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
VANISHING_INTEGRAL = _result(
    "A vanishing integral",
    "a function that is continuous from the right and never negative has integral zero over a half line",
    "it is zero there",
    "Rudin, Real and Complex Analysis, third edition, Theorem 1.39",
)
STIRLING_NUMBERS = _result(
    "Powers in falling factorials",
    "n is a whole number",
    "N^n is the sum of S(n, j) j! C(N, j) over j up to n, with Stirling numbers S(n, j) that are not negative; "
    "so the n-th moment of a Poisson count with mean L is the sum of S(n, j) L^j",
    "Comtet, Advanced Combinatorics, 5.2; Riordan, An Introduction to Combinatorial Analysis, chapter 2",
)

# Probability and renewal theory.

BOUNDED_MEAN = _result(
    "A bounded variable",
    "a random variable is bounded",
    "it has a finite mean",
    "Billingsley, Probability and Measure, third edition, Section 21",
)
POSITIVE_MEAN = _result(
    "A positive mean",
    "a bounded random variable is never negative, and is positive on an event of positive probability",
    "its mean is positive",
    "Billingsley, Probability and Measure, third edition, Theorem 15.2",
)
MEAN_BY_PARTS = _result(
    "A mean by parts",
    "a lifetime X has the survival S, and g is continuously differentiable on [0, y] with g(0) = 0",
    "the mean of g(y - X) on X <= y is g(y) less the integral of g'(y - x) S(x) from 0 to y",
    "Feller, An Introduction to Probability Theory and Its Applications, volume 2, V.6",
)
SECOND_MOMENT = _result(
    "The second moment by tails",
    "a lifetime has a finite second moment",
    "half of that is the integral over y of the integral of the survival beyond y",
    "Feller, An Introduction to Probability Theory and Its Applications, volume 2, V.6",
)
STOCHASTIC_ORDER = _result(
    "The stochastic order",
    "one finite measure gives each [0, y] within [0, h] at least the mass that another does, and g is not negative "
    "and never falls on [0, h]",
    "the first integral of g(h - x) over [0, h] is at least the second",
    "Shaked and Shanthikumar, Stochastic Orders, 1.A.1",
)
LACK_OF_MEMORY = _result(
    "Lack of memory",
    "a survival with a positive, finite mean has S(a + x) = S(a) S(x) for all x >= 0 and all a in some [0, y], y > 0",
    "the law is exponential",
    "Feller, An Introduction to Probability Theory and Its Applications, volume 1, XVII.6",
)
RENEWAL_SOLUTION = _result(
    "The solution of a renewal equation",
    "F(0) < 1, and a measurable Z that is bounded on [0, h] has Z = z + F * Z there",
    "Z = z + M * z; so of two such solutions, that with the larger z is the larger",
    "Feller, An Introduction to Probability Theory and Its Applications, volume 2, VI.6 and XI.1",
)
RENEWAL_EXPANSION = _result(
    "The key renewal theorem",
    "a law is not on a lattice, and has enough finite moments",
    "the pole at zero of the transform of a moment of N(t) gives its expansion for large t",
    "Smith, Renewal theory and its ramifications; Cox, Renewal Theory, chapter 4",
)
RENEWAL_VARIANCE = _result(
    "The second moment of a renewal count",
    "F(0) < 1",
    "E N(t)^2 is M(t) plus twice the integral of M(t - x) dM(x) over [0, t], which is that of M(t - Q(v)) dv from 0 "
    "to M(t) for the inverse Q of M",
    "Ross, Stochastic Processes, second edition, chapter 3; Revuz and Yor, Continuous Martingales and Brownian "
    "Motion, Proposition 0.4.9",
)
CONTINUOUS_RENEWALS = _result(
    "No atoms under DFR",
    "the logarithm of a survival is convex",
    "the survival is continuous after 0, and so is the renewal function, which there takes each value between",
    "Rockafellar, Convex Analysis, Theorem 10.1; Feller, An Introduction to Probability Theory and Its "
    "Applications, volume 2, V.4",
)

RENEWAL_REWARD = _result(
    "The renewal-reward theorem",
    "cycles are independent and alike, with a finite mean reward and a finite, positive mean length",
    "the reward per unit of time, and its mean, tend to the mean reward over the mean length",
    "Ross, Stochastic Processes, second edition, Theorem 3.6.1",
)
