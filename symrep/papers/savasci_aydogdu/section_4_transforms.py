"""Section 4: when a plan lowers the failures in the Laplace order."""

from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan.notation import at_most, n, s
from symrep.papers.barlow_proschan.quantities import quantity
from symrep.papers.findings import Finding, combined, proved, refuted
from symrep.papers.savasci_aydogdu import discounting, paper, plans
from symrep.papers.savasci_aydogdu.section_2_chain import SEPARATING
from symrep.papers.savasci_aydogdu.verdicts import theorem
from symrep.papers.savasci_aydogdu.waits import t_0
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T, x

_CLASSES = {"NBUL": 1, "NWUL": -1}
_ANY_TIME = "the list may be endless, and t_0 may come before some of its times"

Lambda = quantity("Lambda", "the transform in t of the chance of n or more failures with no plan")
Lambda_other = quantity("Lambda_other", "that for the other law")
Lambda_A = quantity("Lambda_A", "that under age replacement")
Lambda_B = quantity("Lambda_B", "that under block replacement")
Lambda_1 = quantity("Lambda_1", "that under a list of times")
Lambda_2 = quantity("Lambda_2", "that with t_0 added")
L = quantity("L", "the transform of the survival")
L_other = quantity("L_other", "that of the other law")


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
    return theorem(proofs, reading)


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
    return theorem(proofs, f"{plans.READING} The list has m times; the converse uses only the empty list.")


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
    return theorem(proofs, f"{plans.READING} It does not use Lemma 4.2.")
