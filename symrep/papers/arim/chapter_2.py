"""Chapter 2: the means in discrete time."""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from symrep.numerics.quantity import Quantity
from symrep.papers import textbook
from symrep.papers.arim import notation, paper
from symrep.papers.arim.inequalities import fewer_failed, settled
from symrep.papers.arim.notation import STEPS, M, beta, j, k, m0, p, reconstructed
from symrep.papers.findings import Estimate, Finding, checked, combined, proved, reproduced
from symrep.papers.textbook import BINOMIAL_MEAN, CESARO_MEANS, HYPERGEOMETRIC_MEAN
from symrep.policies.control import TotalControl
from symrep.policies.control.distribution import law_by_chain
from symrep.policies.control.model import ELAPSED, N, alpha, n, r
from symrep.simulation.control import simulate_control
from symrep.symbolic.proofs import eq, lt
from symrep.symbolic.symbols import T

TOTAL, PARTIAL, CYCLIC = (setting.in_steps() for setting in (notation.TOTAL, notation.PARTIAL, notation.CYCLIC))
_NO_COSTS: dict[str, Any] = {"inspection_cost": 0, "replacement_cost": 0, "downtime_cost": 0}

_BEFORE = N * (1 - p**T) / (1 - (1 - alpha) * p**T)
_AFTER = N * (1 - p**T) * (1 - alpha) / (1 - (1 - alpha) * p**T)
_WITHIN = _AFTER + (N - _AFTER) * (1 - p**j)
_PERIOD_MEAN = (sp.Sum(_WITHIN, (j, 0, T - 1)) / T).xreplace({T: STEPS})
_AVERAGE = N * (1 - alpha / (1 - (1 - alpha) * p**T) * (1 - p**T) / (1 - p) / T)


@paper.claim(
    "eq-2.1.3",
    "With no replacement, the mean number failed after k steps, from none failed or from m0.",
    printed=lambda: {"(2.1.3)": N * (1 - p**k), "(2.1.4)": N * (1 - p**k) + p**k * m0},
)
def without_replacement(printed: Any) -> Finding:
    """The recurrence of one step, solved."""
    solved = TOTAL.model.solution(m0, k).xreplace({alpha: 0, T: 1})
    return TOTAL.all_agree(printed, {"(2.1.3)": solved.xreplace({m0: 0}), "(2.1.4)": solved}).citing(BINOMIAL_MEAN)


_RUNS, _HORIZON, _SHOWN_STEPS = 200, 400, (1, 5, 10, 20, 40, 80)


@cache
def _failure_paths() -> tuple[TotalControl, Any]:
    """The example's fleet, and its simulated count at each step of each run."""
    fleet = TotalControl(units=1000, failure_probability=0.05, success_probability=0, **_NO_COSTS)
    paths = simulate_control(fleet, interval=_HORIZON, controls=1, runs=_RUNS, times=range(_HORIZON + 1), seed=21)
    return fleet, paths.failed_at


def _draw_failures(ax: Any) -> None:
    fleet, counts = _failure_paths()
    steps = np.arange(141)
    ax.step(steps, counts[0, steps], where="post", label="one simulated fleet")
    ax.plot(steps, fleet.mean_failed(steps, interval=1), "--", label="expected")
    ax.set(xlabel="step k", ylabel="units failed", title="N = 1000, q = 0.05")
    ax.legend()


@paper.claim(
    "figure-2.1",
    "Of 1000 units with q = 0.05, a simulated count follows the expected curve, and all had failed by step 136.",
    printed=lambda: {"curve": 1000 * (1 - sp.Rational(95, 100) ** k), "last failure": "136"},
)
def simulated_failures(printed: Any) -> Finding:
    """The printed curve against simulated means, and the printed last step against the spread of the runs."""
    _, counts = _failure_paths()
    means, errors = counts.mean(axis=0), 4 * counts.std(axis=0, ddof=1) / np.sqrt(_RUNS)
    last = np.count_nonzero(counts < 1000, axis=1)
    theirs = {f"step {step}": f"{float(printed['curve'].subs(k, step)):.2f}" for step in _SHOWN_STEPS}
    ours = {f"step {s}": Estimate(means[s], means[s] - errors[s], means[s] + errors[s]) for s in _SHOWN_STEPS}
    spread = Estimate(*np.quantile(last, [0.5, 0.025, 0.975]))
    finding = reproduced(theirs | {"last failure": printed["last failure"]}, ours | {"last failure": spread})
    return finding.noting(
        f"The error is four standard errors of {_RUNS} runs for the curve. The thesis's last failure is one draw; "
        f"95% of ours lie from step {spread.low:.0f} to {spread.high:.0f}."
    ).with_figure(_draw_failures)


@paper.claim(
    "eq-2.2.5",
    "Total control: the mean before one control gives the mean before the next.",
    printed=lambda: M * (1 - alpha) * p**T + N * (1 - p**T),
)
def recurrence(printed: Any) -> Finding:
    """A control, then T single steps."""
    model = TOTAL.model
    stepped = model.solution(m0, k).xreplace({alpha: 0, T: 1}).xreplace({m0: model.controlled(M), k: T})
    both = {"step by step": TOTAL.agrees(printed, stepped), "at once": TOTAL.agrees(printed, model.recurrence(M))}
    return combined(both).citing(BINOMIAL_MEAN)


@paper.claim(
    "eq-2.2.7",
    "Total control: the long-run mean before a control (2.2.7) and after it (2.2.8).",
    printed=lambda: {"before": _BEFORE, "after": _AFTER},
)
def limits(printed: Any) -> Finding:
    """The recurrence's limit."""
    return reconstructed(TOTAL.limits_agree(printed), "(2.2.7)", "(2.2.6) and the a and b above it")


@paper.claim("lemma-2.1", "The long-run mean j steps after a control.", printed=lambda: _WITHIN)
def within_a_period(printed: Any) -> Finding:
    """The mean j steps after a control is a continuous function of the mean just after it."""
    return TOTAL.in_the_limit(TOTAL.agrees(printed, TOTAL.model.fleet(j)))


@paper.claim(
    "theorem-2.1",
    "The long-run average of the mean is the average of Lemma 2.1's limits over one period.",
    printed=lambda: _PERIOD_MEAN,
)
def average_as_a_sum(printed: Any) -> Finding:
    """The printed sum against the limit of one period's average."""
    return TOTAL.in_the_limit(TOTAL.agrees(printed, TOTAL.model.average.xreplace({T: STEPS}))).citing(CESARO_MEANS)


_CHAINS = [(12, 4, "1/10", "3/5"), (40, 1, "1/4", "1/5"), (25, 7, "1/20", "1"), (6, 3, "1/2", "0")]


@cache
def _path_averages(units: int, interval: int, failure: str, success: str) -> tuple[float, float, float]:
    """The average by the chain's stationary law; the average of long paths, and its standard error."""
    fleet = TotalControl(units=units, failure_probability=failure, success_probability=success, **_NO_COSTS)
    moments = (fleet.values | {T: Quantity.of(interval), ELAPSED: Quantity.of(step)} for step in range(interval))
    exact = np.mean([law_by_chain(fleet.model, values) @ np.arange(units + 1) for values in moments])
    paths = simulate_control(fleet, interval=interval, controls=1100, runs=30, seed=22)
    averages = paths.downtime[:, 100:].mean(axis=1) / interval
    return float(exact), averages.mean(), averages.std(ddof=1) / np.sqrt(len(averages))


@paper.claim(
    "theorem-2.2",
    "The time average along one path tends to the same sum (Theorem 2.2), so it equals R (Corollary 2.1).",
    printed=lambda: {"Q": _PERIOD_MEAN, "R": _AVERAGE.xreplace({T: STEPS})},
)
def path_average(printed: Any) -> Finding:
    """Both printed forms against the exact chain and against long paths."""
    instances = {}
    for units, interval, failure, success in _CHAINS:
        exact, simulated, error = _path_averages(units, interval, failure, success)
        point = {N: units, STEPS: interval, p: 1 - sp.Rational(failure), alpha: sp.Rational(success)}
        values = np.array([float(formula.subs(point).doit()) for formula in printed.values()])
        name = f"N = {units}, T = {interval}, q = {failure}, alpha = {success}"
        instances[f"{name}: the stationary law gives {exact:.6f}"] = np.allclose(values, exact, rtol=1e-11, atol=0)
        instances[f"{name}: paths give {simulated:.3f}"] = bool(np.all(abs(values - simulated) <= 4 * error))
    finding = checked(instances, printed=eq(*printed.values()))
    return finding.citing(textbook.MARKOV_AVERAGES)


@paper.claim("corollary-2.2", "Total control: the long-run average in closed form (2.2.11).", printed=lambda: _AVERAGE)
def average(printed: Any) -> Finding:
    """The closed form."""
    return TOTAL.in_the_limit(TOTAL.agrees(printed, TOTAL.model.average)).citing(CESARO_MEANS)


def _partial() -> dict[str, Any]:
    share = beta * n / N
    return {
        "before": N * (1 - p**T) / (1 - (1 - share) * p**T),
        "after": N * (1 - p**T) * (1 - share) / (1 - (1 - share) * p**T),
        "average": N * (1 - share / (1 - (1 - share) * p**T) * (1 - p**T) / (1 - p) / T),
    }


@paper.claim("corollary-2.3", "Partial control: the limits and the long-run average (2.3.5).", printed=_partial)
def partial(printed: Any) -> Finding:
    """The same recurrence, with the effective probability."""
    finding = PARTIAL.limits_agree(printed).citing(HYPERGEOMETRIC_MEAN, CESARO_MEANS)
    return reconstructed(finding, "(2.3.5)", "its restatement in Section 2.5")


def _cyclic() -> dict[str, Any]:
    before = N * (1 - p ** (r * T)) / (1 - (1 - alpha) * p ** (r * T))
    average = N * (1 - alpha / (1 - p ** (r * T) * (1 - alpha)) * (1 - p ** (r * T)) / (1 - p) / (r * T))
    return {"before": before, "after": (1 - alpha) * before, "average": average}


@paper.claim(
    "corollary-2.4",
    "Cyclic control: r times one group's limits at its own control, and the long-run average (2.4.1).",
    printed=_cyclic,
)
def cyclic(printed: Any) -> Finding:
    """The same recurrence, with the period rT."""
    finding = reconstructed(CYCLIC.limits_agree(printed).citing(CESARO_MEANS), "the limit before control", "the proof")
    return finding.noting("The two limits are not counts of the whole fleet at one time; see Corollary 3.6.")


def _averages() -> tuple[Any, Any]:
    partial = PARTIAL.written(PARTIAL.model.average).xreplace({beta: alpha, n: N / r})
    return CYCLIC.written(CYCLIC.model.average), partial


@paper.claim(
    "theorem-2.3",
    "With groups as large as the sample, cyclic control leaves fewer failed than partial control, for every r >= 2, "
    "0 < p < 1 and alpha > 0; at alpha = 0 or p = 0 they tie.",
    printed=lambda: lt(*_averages()),
)
def cyclic_against_partial(printed: Any) -> Finding:
    """Strict for 0 < p < 1 and alpha > 0."""
    outcome = settled(printed, fewer_failed(*_averages(), p**T, CYCLIC.given))
    ties = {"alpha = 0": {alpha: 0}, "p = 0": {p: 0}}
    finding = notation.with_ties(proved(outcome), printed, CYCLIC.given, ties)
    return finding.noting("At p = 1 no unit fails, and neither printed average has a value.")
