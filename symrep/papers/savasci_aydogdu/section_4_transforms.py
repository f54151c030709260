"""Section 4: when a plan lowers the failures in the Laplace order."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.evaluate import evaluate
from symrep.papers.barlow_proschan.instances import EVERY, Grid, checked_on, holds
from symrep.papers.barlow_proschan.laws import SEPARATING, SMOOTH, law
from symrep.papers.barlow_proschan.notation import at_most, n, s
from symrep.papers.barlow_proschan.quantities import quantity
from symrep.papers.findings import Finding, combined, proved, refuted
from symrep.papers.savasci_aydogdu import discounting, paper, plans
from symrep.papers.savasci_aydogdu.verdicts import proved_and_checked
from symrep.papers.savasci_aydogdu.waits import t_0
from symrep.policies.counts.counts import ReplacementCounts
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T, x

_CLASSES = {"NBUL": 1, "NWUL": -1}
_LAWS = (*SMOOTH, "NBUL, not NBU", "NBUE, not NBUL", "NWUL, not NWU", "NWUE, not NWUL")
_RATES, _COUNTS = (1, 8), (1, 2, 3)
_GRID: Grid = {s: _RATES, n: _COUNTS}
_ANY_TIME = "the list may be endless, and t_0 may come before some of its times"
_EARLIER, _OTHER = 0.25, "gamma of shape 2"
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_EDGES = np.r_[0:4:0.5, 4:25]


@cache
def _transforms(life: Lifetime, plan: str, value: Any) -> Any:
    """The integrals of exp(-s t) P(N(t) >= n), by n and s. Panels end at the planned times, which are kinks."""
    edges = np.union1d(_EDGES, value if plan == "planned" else np.arange(0, _EDGES[-1], min(value, _EDGES[-1])))
    halves = np.diff(edges)[:, None] / 2
    times, weights = (edges[:-1, None] + halves * (_NODES + 1)).ravel(), (halves * _WEIGHTS).ravel()
    tails = ReplacementCounts(life, **{plan: value}).failures.at_least(np.array(_COUNTS)[:, None], times)
    return tails * weights @ np.exp(-np.outer(times, _RATES))


def _transform(name: str, meaning: str, plan: str, value: Callable[..., Any], other: str | None = None) -> Any:
    def compute(life: Lifetime, *arguments: Any) -> Any:
        def single(count: float, rate: float, *rest: float) -> Any:
            table = _transforms(life if other is None else law(other), plan, value(*rest))
            return table[_COUNTS.index(int(count)), _RATES.index(int(rate))]

        return np.vectorize(single)(*arguments)

    return quantity(name, f"the transform in t of the chance of n or more failures {meaning}", compute)


def _of_survival(life: Lifetime, rate: Any) -> Any:
    return evaluate(sp.Integral(sp.exp(-s * x) * life.law.sf, (x, 0, sp.oo)), {s: rate, **life.values})


Lambda = _transform("Lambda", "with no plan", "age", lambda: np.inf)
Lambda_other = _transform("Lambda_other", "for the other law", "age", lambda: np.inf, _OTHER)
Lambda_A = _transform("Lambda_A", "under age replacement", "age", float)
Lambda_B = _transform("Lambda_B", "under block replacement", "block", float)
Lambda_1 = _transform("Lambda_1", "under a list of times", "planned", lambda: (_EARLIER,))
Lambda_2 = _transform("Lambda_2", "with t_0 added", "planned", lambda added: (_EARLIER, added))
L = quantity("L", "the transform of the survival", _of_survival)
L_other = quantity("L_other", "that of the other law", lambda _, rate: _of_survival(law(_OTHER), rate))
_INTERVALS: Grid = {**_GRID, T: (0.125, 3)}


@paper.claim(
    "theorem-4.7",
    "One renewal process is below another in the Laplace order exactly if its lifetimes are above the other's. So age "
    "replacement lowers (raises) the failures in that order exactly if the law is NBUL (NWUL).",
    printed=lambda: {
        "theorem": [
            prove.iff(at_most(sign, Lambda_other(n, s), Lambda(n, s)), at_most(sign, L(s), L_other(s)))
            for sign in (1, -1)
        ],
        "consequence": {name: at_most(sign, Lambda_A(n, s, T), Lambda(n, s)) for name, sign in _CLASSES.items()},
    },
)
def renewal_processes(printed: Any) -> Finding:
    own, other = (
        discounting.DiscountedRenewals(Lambda(n, s), L(s)),
        discounting.DiscountedRenewals(Lambda_other(n, s), L_other(s)),
    )
    proofs = {
        f"theorem, {way}": discounting.two_processes(sign, other, own, statement)
        for (way, sign), statement in zip((("below", 1), ("above", -1)), printed["theorem"], strict=True)
    }
    for name, sign in _CLASSES.items():
        proofs[name] = discounting.age_plan(sign, Lambda_A(n, s, T), Lambda(n, s), printed["consequence"][name])
    reading = f"{discounting.READING} The equivalences hold at each s and T, and so for all."
    return proved_and_checked(proofs, reading, lambda: _renewal_instances(printed))


def _renewal_instances(printed: Any) -> Finding:
    crossing = "gamma of shape 4 and mean 0.8"
    unordered = not any(holds(statement.args[1], crossing, _GRID) for statement in printed["theorem"])
    more = {f"neither order holds for the {crossing}": unordered}
    theorem = checked_on({EVERY: printed["theorem"]}, _GRID, (*SMOOTH, crossing), more=more)
    consequence = checked_on(printed["consequence"], _INTERVALS, _LAWS, only_if=True)
    return combined({"theorem": theorem.noting(f"The other law is the {_OTHER}."), "consequence": consequence})


@cache
def counter_example() -> tuple[prove.Outcome, prove.Outcome]:
    """A law that is proved NBUL, and the lemma's inequality for it at n = 1, which fails.

    Policy 1 replaces at time 6 and every 1/200 from then on; policy 2 also at time 3. A unit that is new at 3 has the
    better prospects at first, but is less likely to reach 6, after which hardly any unit fails.
    """
    survival, age = SEPARATING["NBUL, not NBU"], sp.Symbol("t", positive=True)

    def integral(integrand: sp.Expr, upper: sp.Expr) -> sp.Expr:
        terms = sp.Add.make_args(sp.expand(sp.exp(-s * x) * integrand))
        return sp.Add(*((term.subs(x, upper) - term.subs(x, 0)) / sp.cancel(term.diff(x) / term) for term in terms))

    def through(gap: sp.Expr, afterwards: sp.Expr) -> sp.Expr:
        """The transform of the chance of no failure, if a planned replacement comes after `gap`."""
        return integral(survival, gap) + sp.exp(-s * gap) * survival.subs(x, gap) * afterwards

    w = sp.Symbol("w", positive=True)
    used, new = integral(survival.subs(x, age + x), sp.oo), survival.subs(x, age) * integral(survival, sp.oo)
    margin = sp.factor(sp.expand(new - used).subs(age, -sp.log(w)))
    is_nbul = prove.check(prove.ge(margin, 0), given=prove.le(w, 1))

    step, unknown = sp.Rational(1, 200), sp.Dummy()
    steady = through(step, sp.S.Zero) / (1 - through(step, unknown).diff(unknown))
    fewer, more = through(sp.Integer(6), steady), through(sp.Integer(3), through(sp.Integer(3), steady))
    return is_nbul, prove.check(prove.substitute(prove.ge(1 / s - fewer, 1 / s - more), {s: step}))


def _one_more(*, any_time: bool) -> dict[str, Any]:
    orders = {name: at_most(sign, Lambda_2(n, s, t_0), Lambda_1(n, s)) for name, sign in _CLASSES.items()}
    return {_ANY_TIME: any_time, "orders": orders}


def _added_last(orders: Any) -> Finding:
    proofs, transforms = {}, (Lambda_1(n, s), Lambda_2(n, s, t_0), Lambda(n, s))
    for name, sign in _CLASSES.items():
        for way, argument in (("if", plans.last_time), ("only if", plans.last_time_needs)):
            proofs[f"{name}, {way}"] = argument(sign, *transforms, orders[name])
    grid, remark = {**_GRID, t_0: (0.5, 3)}, f"The other planned time is {_EARLIER}."
    reading = f"{plans.READING} The list has m times; the converse uses only the empty list."
    return proved_and_checked(proofs, reading, lambda: checked_on(orders, grid, _LAWS, only_if=True).noting(remark))


@paper.claim(
    "lemma-4.2",
    "One more planned replacement, at any time t_0, lowers (raises) the failures in the Laplace order exactly if the "
    "law is NBUL (NWUL).",
    printed=lambda: _one_more(any_time=True),
    corrected=lambda: _one_more(any_time=False),
)
def one_more(printed: Any) -> Finding:
    last = _added_last(printed["orders"])
    if not printed[_ANY_TIME]:
        return last
    is_nbul, inequality = counter_example()
    support = combined(
        {"The law of the counter-example is NBUL, with w = exp(-t)": proved(is_nbul, label="Lemma"), "t_0 last": last}
    )
    correction = "the other planned times must be finitely many, and t_0 must come after them all."
    finding = refuted(inequality, correction=correction, support=support)
    if finding.verdict != "refuted":
        return finding
    evidence = f"False as printed, in interval arithmetic: with policy 1 on the left, {inequality.witness}."
    at_the_point = replace(finding.formulas[0], label="The printed inequality, at the counter-example")
    finding = replace(finding, evidence=evidence, formulas=(at_the_point, *finding.formulas[1:]))
    return finding.explaining(
        "Take the NBUL survival (2 e^-x + 5 e^-2x - 4 e^-3x)/3, planned times 6, 6.005, 6.01, ... and t_0 = 3. At "
        "n = 1 and s = 1/200 the added replacement raises the transform. The correction, which is proved, is that "
        "the other planned times are finitely many and t_0 comes after them all. An endless list, as printed, has no "
        "last time. Theorem 4.8 uses only finite lists."
    ).noting(last.evidence)


@paper.claim(
    "theorem-4.8",
    "Block replacement lowers (raises) the failures in the Laplace order exactly if the law is NBUL (NWUL).",
    printed=lambda: {name: at_most(sign, Lambda_B(n, s, T), Lambda(n, s)) for name, sign in _CLASSES.items()},
)
def block(printed: Any) -> Finding:
    proofs = {}
    for name, sign in _CLASSES.items():
        for way, argument in (("if", plans.block_plan), ("only if", plans.block_plan_needs)):
            proofs[f"{name}, {way}"] = argument(sign, Lambda_B(n, s, T), Lambda(n, s), printed[name])
    reading = f"{plans.READING} It does not use Lemma 4.2."
    return proved_and_checked(proofs, reading, lambda: checked_on(printed, _INTERVALS, _LAWS, only_if=True))
