"""Chapter 4: the cost rates, and their order when the inspection is paid by the visit."""

from functools import cache
from typing import Any

import sympy as sp
from sympy import Expr

from symrep.numerics.evaluate import evaluate
from symrep.papers.arim import paper
from symrep.papers.arim.inequalities import cyclic_beats_partial, lemma, settled, total_beats_cyclic
from symrep.papers.arim.notation import (
    CYCLIC,
    DECAY,
    EXAMPLE,
    PARTIAL,
    TOTAL,
    beta,
    reconstructed,
    t,
    with_ties,
)
from symrep.papers.findings import Finding, combined, proved, reproduced
from symrep.papers.textbook import CESARO_MEANS, HYPERGEOMETRIC_MEAN
from symrep.policies.control.model import C0, C1, C2, N, alpha, n, r, rate
from symrep.symbolic.proofs import Outcome, Proof, eq, gt, implies, lt
from symrep.symbolic.symbols import T
from symrep.tables import Table

K = C1 - C2 / rate
_OVERHEAD = sp.Symbol("C_o", nonnegative=True)
_BEFORE = N * (1 - DECAY) / (1 - (1 - alpha) * DECAY)


def _cost_by_parts() -> Expr:
    after = (1 - alpha) * _BEFORE
    downtime = sp.Integral(after + (N - after) * (1 - sp.exp(-rate * t)), (t, 0, T))
    return (C0 + C1 * alpha * _BEFORE + C2 * downtime) / T


@paper.claim(
    "theorem-4.1",
    "The long-run cost rate is one period's inspection, replacements and downtime in the limit, over T.",
    printed=_cost_by_parts,
)
def long_run_cost(printed: Any) -> Finding:
    """The printed form against the limit of one period's cost."""
    return TOTAL.in_the_limit(TOTAL.agrees(printed, TOTAL.model.cost_rate)).citing(CESARO_MEANS)


@paper.claim(
    "proposition-4.1",
    "The cost rate of total control (4.1.1).",
    printed=lambda: C2 * N + (C0 + alpha * N * (1 - DECAY) / (1 - (1 - alpha) * DECAY) * K) / T,
)
def total_cost(printed: Any) -> Finding:
    """The closed form."""
    return reconstructed(TOTAL.agrees(printed, TOTAL.model.cost_rate), "(4.1.1)", "the proof and Theorem 4.3")


@paper.claim(
    "proposition-4.2",
    "The cost rate of partial control.",
    printed=lambda: C2 * N + (C0 + beta * n * (1 - DECAY) / (1 - (1 - beta * n / N) * DECAY) * K) / T,
)
def partial_cost(printed: Any) -> Finding:
    """The closed form."""
    finding = PARTIAL.agrees(printed, PARTIAL.model.cost_rate).citing(HYPERGEOMETRIC_MEAN)
    return reconstructed(finding, "the formula", "the proofs of Theorems 4.2 and 4.3")


@paper.claim(
    "proposition-4.3",
    "The cost rate of cyclic control, with groups of N/r units.",
    printed=lambda: C2 * N + (C0 + alpha * N / r * (1 - DECAY**r) / (1 - (1 - alpha) * DECAY**r) * K) / T,
)
def cyclic_cost(printed: Any) -> Finding:
    """The closed form."""
    return reconstructed(CYCLIC.agrees(printed, CYCLIC.model.cost_rate), "the formula", "(4.1.2)")


def _by_sign_of_k(first: Expr, second: Expr, k: Expr = K) -> list[Any]:
    return [implies(lt(k, 0), lt(first, second)), implies(gt(k, 0), lt(second, first))]


def _replaces_more(first: Expr, second: Expr, theorem: str) -> Proof:
    if theorem == "4.3":
        proof = Proof(TOTAL.given, lt(n, N))
        proof.step(gt(first, second), "Total control replaces more at each visit.")
        return proof
    compare = cyclic_beats_partial if theorem == "4.2" else total_beats_cyclic
    return compare(gt(first, second), survival=DECAY, given=CYCLIC.given)


def _pair(theorem: str, formula: str) -> list[Expr]:
    """A formula of the two controls that a theorem compares."""
    pair = {"4.2": (CYCLIC, PARTIAL), "4.3": (TOTAL, PARTIAL), "4.4": (TOTAL, CYCLIC)}[theorem]
    same_size = {n: N / r} if theorem == "4.2" else {}
    return [getattr(setting.model, formula).xreplace(same_size) for setting in pair]


@cache
def _order(theorem: str) -> Outcome:
    """The first control replaces more at a visit, so K's sign orders the costs."""
    (first, second), (more, fewer) = _pair(theorem, "cost_rate"), _pair(theorem, "replaced")
    proof, excess = _replaces_more(more, fewer, theorem), (more - fewer) / T
    a, b, k, d = plain = sp.symbols("a b k d", real=True)
    decide = lemma(proof, plain, _by_sign_of_k(a, b, k), where=[gt(d, 0), eq(a, b + k * d)], reason="A lemma.")
    proof.step(eq(first, second + K * excess), "The costs differ by K times the difference in replacements, over T.")
    return decide(first, second, K, excess)


def _ordered(printed: Any, theorem: str) -> Finding:
    finding = proved(settled(printed, _order(theorem), EXAMPLE, EXAMPLE | {C1: 3}))
    ties = {"K = 0": {C2: C1 * rate}, "alpha = 0": {alpha: 0}}
    finding = with_ties(finding, printed[0].args[-1], _order(theorem).hypotheses, ties)
    return finding.noting('"Otherwise" is read as the proof reads it, as K > 0.')


@paper.claim(
    "theorem-4.2",
    "Cyclic control costs less than partial control if K = C1 - C2/lambda is negative, and more if it is positive; "
    "at K = 0 or alpha = 0 they tie.",
    printed=lambda: _by_sign_of_k(*_pair("4.2", "cost_rate")),
)
def cyclic_against_partial(printed: Any) -> Finding:
    """For every r >= 2."""
    return _ordered(printed, "4.2")


@paper.claim(
    "theorem-4.3",
    "Total control costs less than partial control if K is negative, and more if it is positive; "
    "at K = 0 or alpha = 0 they tie.",
    printed=lambda: _by_sign_of_k(*_pair("4.3", "cost_rate")),
)
def total_against_partial(printed: Any) -> Finding:
    """For every sample smaller than the fleet."""
    return _ordered(printed, "4.3")


@paper.claim(
    "theorem-4.4",
    "Total control costs less than cyclic control if K is negative, and more if it is positive; "
    "at K = 0 or alpha = 0 they tie.",
    printed=lambda: _by_sign_of_k(*_pair("4.4", "cost_rate")),
)
def total_against_cyclic(printed: Any) -> Finding:
    """For every r >= 2."""
    return _ordered(printed, "4.4")


@paper.claim(
    "eq-4.1.11",
    "Assaf and Shanthikumar's cost rate, without its overhead cost, is that of total control at alpha = 1.",
    printed=lambda: (C0 + _OVERHEAD * (1 - sp.exp(-N * rate * T)) + N * K * (1 - DECAY)) / T + N * C2,
)
def assaf_and_shanthikumar(printed: Any) -> Finding:
    """Also with the overhead, which is paid at each visit that finds a failed unit."""
    ours, some_failed = TOTAL.model.cost_rate.xreplace({alpha: 1}), 1 - TOTAL.model.survival(T) ** N
    parts = {
        "Without overhead": TOTAL.agrees(printed.xreplace({_OVERHEAD: 0}), ours),
        "With it": TOTAL.agrees(printed, ours + _OVERHEAD * some_failed / T),
    }
    return reconstructed(combined(parts), "the overhead term", "the description in Section 1.1")


_COLUMNS = ("row", "lambda", "alpha", "T", "C1", "C2", "K", "TC", "PC", "CC")
_TABLE = [
    (1, 1, 0.6, 2, 3, 2, "1", "114.2123", "103.4470", "103.4999"),
    (2, 1, 0.8, 2, 3, 2, "1", "118.2744", "104.4023", "104.4999"),
    (3, 1, 0.7, 3, 4, 1, "3", "84.0951", "57.2824", "57.3333"),
    (4, 1, 0.6, 2, 2, 3, "-1", "136.7877", "147.5553", "147.5001"),
    (5, 1, 0.8, 2, 2, 3, "-1", "132.7256", "146.5977", "146.5001"),
    (6, 1, 0.7, 3, 1, 4, "-3", "165.716", "193.3843", "193.3333"),
    (7, 1, 0.9, 3, 5, 3, "2", "178.9824", "156.2773", "156.3333"),
    (8, 2, 0.8, 3, 4, 1, "3.5", "96.9074", "56.6630", "59.6667"),
    (9, 2, 0.8, 3, 1, 4, "-3.5", "187.0265", "197.6677", "197.6667"),
    (10, 3, 0.8, 3, 2, 3, "1", "163.6654", "152.9999", "153.0000"),
    (11, 3, 0.8, 3, 3, 2, "2.33", "131.4414", "106.5554", "106.5556"),
]
_CORRECTIONS = {(1, "PC"): "103.4447", (6, "TC"): "166.5716", (8, "PC"): "59.6630", (9, "K"): "-1"}


def _table(corrections: dict[tuple[int, str], str]) -> Table:
    rows = [[corrections.get((row[0], name), cell) for name, cell in zip(_COLUMNS, row, strict=True)] for row in _TABLE]
    return Table(_COLUMNS, rows, "Table 4.1: N = 50, n = 10, C0 = 1")


@cache
def _recomputed(*labels: float) -> tuple[float, ...]:
    values = dict(zip((rate, alpha, T, C1, C2), labels[1:], strict=True)) | {N: 50, n: 10, r: 5, C0: 1}
    formulas = (-TOTAL.model.net_saving, *(setting.model.cost_rate for setting in (TOTAL, PARTIAL, CYCLIC)))
    return (*labels, *(evaluate(formula, values) for formula in formulas))


@paper.claim(
    "table-4.1",
    "K and the cost rates of total, partial and cyclic control, for eleven sets of parameters.",
    printed=lambda: _table({}),
    corrected=lambda: _table(_CORRECTIONS),
)
def costs_table(printed: Any) -> Finding:
    """Every cell, to its last digit."""
    finding = reproduced(printed, [_recomputed(*row[:6]) for row in printed])
    return finding.explaining("The other cells of those rows agree, so these are slips of copying, perhaps the scan's.")
