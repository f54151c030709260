"""Section 4: the times between removals and between failures."""

from typing import Any

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan.notation import F, S, area, f, in_notation, n, t, with_remark
from symrep.papers.barlow_proschan.section_2_rates import failure_wait
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.papers.savasci_aydogdu import paper
from symrep.policies.counts import model
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T, x

y = sp.Symbol("y", positive=True)


@paper.claim(
    "theorem-4.1",
    "The law and the mean of the time between removals under age replacement.",
    printed=lambda: {"before T": F(y), "from T on": sp.S.One, "mean": area(T)},
)
def removal_interval(printed: Any) -> Finding:
    survival = in_notation(model.removal_survival(y))
    (early, _), (late, _) = survival.args
    mean = sp.Integral(early, (y, 0, T)) + sp.integrate(late, (y, T, sp.oo))
    return combined(
        {
            "before T": derived(printed["before T"], 1 - survival, given=prove.lt(y, T)),
            "from T on": derived(printed["from T on"], 1 - survival, given=prove.ge(y, T)),
            "mean": derived(printed["mean"], mean),
        }
    ).citing(textbook.MEAN_OF_A_LIFETIME)


@paper.claim(
    "theorem-4.2",
    "The law and the mean of the time between failures under age replacement.",
    printed=lambda: {"law": 1 - S(T) ** n * S(t - n * T), "mean": area(T) / F(T)},
)
def failure_interval(printed: Any) -> Finding:
    return failure_wait({"survival": 1 - printed["law"], "mean": printed["mean"]})


@paper.claim(
    "block-second-interval",
    "The law, below T, of the second time between removals under block replacement. It is not that of the first.",
    printed=lambda: F(y) + S(y) * (F(T) - F(T - y)),
)
def second_interval(printed: Any) -> Finding:
    ours = 1 - in_notation(model.second_block_survival(y)).xreplace({sp.Integral(f(x), (x, 0, T - y)): F(T - y)})
    first = 1 - in_notation(model.removal_survival(y)).args[0].expr
    unlike = prove.check(prove.gt(ours, first), given=[prove.lt(y, T), prove.gt(S(y), 0), prove.lt(S(T), S(T - y))])
    remark = proved(unlike).noting("So the removals are no renewal process, if a unit can fail between T - y and T.")
    return with_remark(derived(printed, ours, given=prove.lt(y, T)), "Unlike the first", remark)
