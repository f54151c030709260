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

_FELLER = "Feller, An Introduction to Probability Theory and Its Applications, volume 2"
_RUDIN = "Rudin, Principles of Mathematical Analysis, third edition"

MEAN_OF_A_LIFETIME = _result(
    "The mean of a lifetime",
    "a random variable is never negative",
    "its mean is the integral of its survival",
    f"{_FELLER}, V.6",
)
TAIL_SUM = _result(
    "The mean of a count",
    "a random variable takes the values 0, 1, 2, ...",
    "its mean is the sum over k from 1 of the chance of k or more",
    f"{_FELLER}, V.6",
)
LAW_OF_SUM = _result(
    "The law of a sum",
    "random variables are independent",
    "the distribution function of their sum is the convolution of theirs",
    f"{_FELLER}, V.4",
)
QUANTILE_DRAWS = _result(
    "Draws by quantiles",
    "u is uniform on (0, 1) and independent of the past, and F is a distribution function that the past fixes",
    "the least x with F(x) >= u has the law F given the past, and is at most y just if u <= F(y)",
    "Billingsley, Probability and Measure, third edition, Section 14",
)
TRANSFORM_BY_PARTS = _result(
    "A transform by parts",
    "a lifetime X has the survival S, and s > 0",
    "the mean of exp(-s X) on X <= a, for a finite or not, is 1 - exp(-s a) S(a) less s times the integral of "
    "exp(-s x) S(x) from 0 to a",
    f"{_FELLER}, XIII.2",
)
TRANSFORM_OF_SUM = _result(
    "The transform of a sum",
    "X and Y are independent and never negative, and s > 0",
    "the Laplace transform of the distribution function of X + Y is that of Y times the mean of exp(-s X)",
    f"{_FELLER}, XIII.2",
)
MONOTONE_TRANSFORMS = _result(
    "Monotone convergence",
    "a measurable function is never negative, and its Laplace transform is at most v for every s > 0",
    "its integral converges and is at most v",
    "Rudin, Real and Complex Analysis, third edition, Theorem 1.26",
)
POISSON_INCREMENTS = _result(
    "Independent increments",
    "events form a Poisson process",
    "the counts in disjoint intervals are independent, and Poisson with the growth of the mean function for their mean",
    "Ross, Stochastic Processes, second edition, 2.4",
)
BINOMIAL_MEAN = _result(
    "A binomial mean",
    "each of a random number of trials succeeds with one chance",
    "the mean number of successes is that chance times the mean number of trials",
    "Ross, Stochastic Processes, second edition, 1.5",
)
HYPERGEOMETRIC_MEAN = _result(
    "A hypergeometric mean",
    "n of N units are drawn at random without replacement",
    "the sample holds on average the share n/N of the marked units",
    "Feller, An Introduction to Probability Theory and Its Applications, volume 1, IX.5",
)
MARKOV_AVERAGES = _result(
    "The law of large numbers for a Markov chain",
    "a finite chain has one recurrent class",
    "the time average of a function along almost every path is its mean under the stationary law",
    "Norris, Markov Chains, Theorem 1.10.2",
)

# Elementary calculus.

INTERMEDIATE_VALUE = _result(
    "The intermediate value theorem",
    "a function is continuous on an interval",
    "it takes each level between two of its values, or between its limits at the ends",
    f"{_RUDIN}, Theorem 4.23",
)
MONOTONE_LIMIT = _result(
    "The limit of a monotone function",
    "a function never falls",
    "it stays at or below its limit, finite or not, and passes every lower level",
    f"{_RUDIN}, Theorem 4.29",
)
SIGN_OF_SLOPE = _result(
    "The sign of a slope",
    "a function is differentiable on an interval",
    "it falls where its slope is negative and rises where that is positive, and its slope is zero at an inner minimum",
    f"{_RUDIN}, Theorems 5.8 and 5.11",
)
CONVEX_SLOPE = _result(
    "Convexity by the slope",
    "a function is differentiable on an interval",
    "it is concave (convex) just if its slope never rises (falls)",
    f"{_RUDIN}, chapter 5, Exercise 14",
)
CONTINUOUS_FORMULAS = _result(
    "Continuous formulas",
    "a formula is built from exp, log and arithmetic",
    "it is continuous wherever it is defined, and so keeps limits",
    f"{_RUDIN}, Theorems 4.7 and 4.9",
)
SQUEEZE = _result(
    "The squeeze theorem",
    "a function lies between two that have one limit",
    "it has that limit",
    f"{_RUDIN}, Theorem 3.19",
)
VANISHING_POWERS = _result("Vanishing powers", "0 <= q < 1", "q^n tends to 0", f"{_RUDIN}, Theorem 3.20")
CESARO_MEANS = _result(
    "Cesaro means",
    "a sequence converges",
    "its running means have the same limit",
    f"{_RUDIN}, chapter 3, Exercise 14",
)
INTEGRABLE_TAIL = _result(
    "An integrable tail",
    "D is integrable up to infinity and T D(T) has a limit",
    "that limit is zero, since 1/T is not integrable",
    f"{_RUDIN}, chapter 6, Exercise 8",
)
LAMBERT_BRANCH = _result(
    "The lower branch of Lambert's function",
    "-1/e < z < 0",
    "the branch -1 of W is real and below -1 at z, and W exp(W) = z",
    "Corless, Gonnet, Hare, Jeffrey and Knuth, On the Lambert W function, Section 1",
)
