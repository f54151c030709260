"""Chapter 3: the means in continuous time."""

from functools import cache
from typing import Any

import sympy as sp
from sympy import Expr

from symrep.papers import textbook
from symrep.papers.arim import paper
from symrep.papers.arim.inequalities import fewer_failed, settled
from symrep.papers.arim.notation import (
    CYCLIC,
    CYCLIC_PARTIAL,
    DECAY,
    PARTIAL,
    TOTAL,
    M,
    beta,
    m,
    m0,
    reconstructed,
    t,
    with_ties,
)
from symrep.papers.findings import Finding, combined, proved
from symrep.papers.textbook import BINOMIAL_MEAN, CESARO_MEANS, HYPERGEOMETRIC_MEAN
from symrep.policies.control import CyclicControl
from symrep.policies.control.model import FleetModel, N, alpha, n, q, r, rate
from symrep.symbolic.limits import limit_at
from symrep.symbolic.proofs import lt
from symrep.symbolic.symbols import T

_BEFORE = N * (1 - DECAY) / (1 - (1 - alpha) * DECAY)
_AFTER = (1 - alpha) * _BEFORE
_AVERAGE = N * (1 - alpha / (1 - (1 - alpha) * DECAY) * (1 - DECAY) / rate / T)


@cache
def _solved_mean() -> Expr:
    """The mean when each working unit fails at the rate lambda."""
    mean = sp.Function("m")
    return sp.dsolve(mean(t).diff(t) - rate * (N - mean(t)), mean(t), "1st_linear", ics={mean(0): m0}).rhs


@paper.claim(
    "eq-3.1.2",
    "With no replacement, the mean number failed at time t, from none failed or from m0.",
    printed=lambda: {"(3.1.2)": N * (1 - sp.exp(-rate * t)), "from m0": N - (N - m0) * sp.exp(-rate * t)},
)
def without_replacement(printed: Any) -> Finding:
    """The differential equation (3.1.1), solved; the library's mean must be that solution too."""
    ours = {"(3.1.2)": _solved_mean().xreplace({m0: 0}), "from m0": _solved_mean()}
    parts = {name: TOTAL.agrees(printed[name], ours[name]) for name in printed}
    return combined(parts | {"the library's mean": TOTAL.agrees(printed["from m0"], TOTAL.model.aged(m0, t))})


@paper.claim(
    "corollary-3.1",
    "Total control: the recurrence of the mean (3.2.2).",
    printed=lambda: (1 - alpha) * DECAY * M + N * (1 - DECAY),
)
def recurrence(printed: Any) -> Finding:
    """A control, then ageing for T."""
    return TOTAL.agrees(printed, TOTAL.model.recurrence(M)).citing(BINOMIAL_MEAN)


@paper.claim(
    "corollary-3.2",
    "Total control: the long-run mean before a control (3.2.3) and after it.",
    printed=lambda: {"before": _BEFORE, "after": _AFTER},
)
def limits(printed: Any) -> Finding:
    """The recurrence's limit."""
    return TOTAL.limits_agree(printed)


@paper.claim(
    "theorem-3.1",
    "The long-run average of the mean is its average over one period in the limit.",
    printed=lambda: sp.Integral(_AFTER + (N - _AFTER) * (1 - sp.exp(-rate * t)), (t, 0, T)) / T,
)
def average_as_an_integral(printed: Any) -> Finding:
    """The printed integral against the limit of one period's average."""
    return TOTAL.in_the_limit(TOTAL.agrees(printed, TOTAL.model.average)).citing(CESARO_MEANS)


@paper.claim("corollary-3.3", "Total control: the long-run average in closed form (3.2.4).", printed=lambda: _AVERAGE)
def average(printed: Any) -> Finding:
    """The closed form."""
    finding = TOTAL.in_the_limit(TOTAL.agrees(printed, TOTAL.model.average)).citing(CESARO_MEANS)
    return reconstructed(finding, "the last factor of (3.2.4)", "the proof")


@paper.claim(
    "corollary-3.4",
    "Partial control: the mean that a control leaves, and the recurrence (3.3.2).",
    printed=lambda: {"control": M - n / N * beta * M, "recurrence": M * (1 - beta * n / N) * DECAY + N * (1 - DECAY)},
)
def partial_recurrence(printed: Any) -> Finding:
    """A control of a sample, then ageing for T."""
    ours = {"control": PARTIAL.model.controlled(M), "recurrence": PARTIAL.model.recurrence(M)}
    return reconstructed(
        PARTIAL.all_agree(printed, ours).citing(HYPERGEOMETRIC_MEAN, BINOMIAL_MEAN), "(3.3.2)", "(2.3.4)"
    )


def _partial() -> dict[str, Any]:
    share = beta * n / N
    before = N * (1 - DECAY) / (1 - (1 - share) * DECAY)
    average = N * (1 - share / (1 - (1 - share) * DECAY) * (1 - DECAY) / rate / T)
    return {"before": before, "after": (1 - share) * before, "average": average}


@paper.claim("corollary-3.5", "Partial control: the limits and the long-run average (3.3.4).", printed=_partial)
def partial(printed: Any) -> Finding:
    """The same recurrence, with the effective probability."""
    finding = PARTIAL.limits_agree(printed).citing(HYPERGEOMETRIC_MEAN, CESARO_MEANS)
    return reconstructed(finding, "the limit after control and (3.3.4)", "the proof and Section 3.5")


def _cyclic() -> dict[str, Any]:
    before = N * (1 - DECAY**r) / (1 - (1 - alpha) * DECAY**r)
    average = N * (1 - (1 - DECAY**r) / rate * (alpha / r) / (1 - DECAY**r * (1 - alpha)) / T)
    return {"before": before, "after": (1 - alpha) * before, "average": average}


@paper.claim(
    "corollary-3.6",
    "Cyclic control: r times one group's limits at its own control, and the long-run average (3.4.1).",
    printed=_cyclic,
)
def cyclic(printed: Any) -> Finding:
    """The same recurrence, with the period rT. The average is also taken of the whole fleet's mean."""
    by_fleet = CYCLIC.agrees(printed["average"], sp.Integral(CYCLIC.model.fleet(t), (t, 0, T)) / T)
    finding = combined({"Group by group": CYCLIC.limits_agree(printed), "Over the fleet": by_fleet}).citing(
        CESARO_MEANS
    )
    costs: dict[str, Any] = {"inspection_cost": 0, "replacement_cost": 0, "downtime_cost": 0}
    fleet = CyclicControl(units=50, groups=5, failure_rate=0.2, success_probability=0.8, **costs)
    return reconstructed(finding, "the limit before control", "the proof").noting(
        "The groups reach that limit at different times, so it is not the fleet's count just before a control: with "
        f"N = 50, r = 5, alpha = 0.8 and lambda T = 0.2 it is {fleet.failed_before_own_control(1):.1f}, "
        f"and the fleet's count is {fleet.failed_before_control(1):.1f}."
    )


def _averages() -> tuple[Expr, Expr]:
    return CYCLIC.model.average, PARTIAL.model.average.xreplace({n: N / r})


@paper.claim(
    "section-3.5",
    "In continuous time too, cyclic control leaves fewer failed than partial control, for every r >= 2 and alpha > 0; "
    "at alpha = 0 they tie.",
    printed=lambda: lt(*_averages()),
)
def cyclic_against_partial(printed: Any) -> Finding:
    """Strict for alpha > 0."""
    outcome = settled(printed, fewer_failed(*_averages(), DECAY, CYCLIC.given))
    return with_ties(proved(outcome), printed, CYCLIC.given, {"alpha = 0": {alpha: 0}})


@cache
def _as_steps_shrink(mean: Expr) -> Expr:
    """The limit of a discrete mean in steps of length h, when T holds T/h - theta of them."""
    step, rounding, excess = sp.Dummy("h", positive=True), sp.Dummy("theta", real=True), sp.Dummy("epsilon", real=True)
    shrinking = {q: rate * step * (1 + excess), T: T / step - rounding}

    def limit(part: Expr) -> Expr:
        return sp.sympify(limit_at(part.xreplace(shrinking), step, 0)).subs(excess, 0)

    survival, exposure, placeholder = FleetModel(discrete=True).survival(T), q * T, sp.Dummy()
    in_parts = mean.subs(survival, placeholder).subs(exposure, limit(exposure))
    return in_parts.xreplace({placeholder: sp.exp(limit(T * sp.log(1 - q)))})


@paper.claim(
    "eq-3.6.2",
    "With q = lambda h + o(h) and [T/h] steps, the discrete means tend to the continuous ones as h tends to 0.",
    printed=lambda: {"before": _BEFORE, "after": _AFTER, "average": _AVERAGE},
)
def correspondence(printed: Any) -> Finding:
    """The limit of each discrete mean."""
    ours = {name: _as_steps_shrink(getattr(FleetModel(discrete=True), name)) for name in printed}
    finding = TOTAL.all_agree(printed, ours).citing(textbook.SQUEEZE, textbook.CONTINUOUS_FORMULAS)
    return finding.noting(
        "p**[T/h] and q [T/h] are monotone in the rounding and in the o(h) term, which the limits hold as free symbols."
    )


def _cyclic_partial() -> dict[str, Any]:
    share, units = beta * m / n, n * r
    before = units * (1 - DECAY**r) / (1 - (1 - share) * DECAY**r)
    average = units * (1 - share / (1 - (1 - share) * DECAY**r) * (1 - DECAY**r) / rate / (r * T))
    return {"before": before, "after": (1 - share) * before, "average": average}


@paper.claim(
    "corollary-3.7",
    "Cyclic partial control of N = n r units: r times one group's limits, and the long-run average.",
    printed=_cyclic_partial,
)
def cyclic_partial(printed: Any) -> Finding:
    """The same recurrence, with the effective probability and the period rT."""
    finding = CYCLIC_PARTIAL.limits_agree(printed).citing(HYPERGEOMETRIC_MEAN, CESARO_MEANS)
    return reconstructed(finding, "the exponents", "the proof's substitution")


def _sampled_averages() -> tuple[Expr, Expr]:
    return CYCLIC_PARTIAL.written(CYCLIC_PARTIAL.model.average), CYCLIC_PARTIAL.written(PARTIAL.model.average)


@paper.claim(
    "theorem-3.2",
    "With the same sample size, cyclic partial control leaves fewer failed than partial control, for every r >= 2 "
    "and beta > 0; at beta = 0 they tie.",
    printed=lambda: lt(*_sampled_averages()),
)
def cyclic_partial_against_partial(printed: Any) -> Finding:
    """Strict for beta > 0."""
    outcome = settled(printed, fewer_failed(*_sampled_averages(), DECAY, CYCLIC_PARTIAL.given))
    return with_ties(proved(outcome), printed, CYCLIC_PARTIAL.given, {"beta = 0": {beta: 0}})
