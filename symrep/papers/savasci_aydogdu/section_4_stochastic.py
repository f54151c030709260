"""Section 4: when a plan lowers the failures stochastically, on instances."""

from typing import Any

import numpy as np
import sympy as sp

from symrep.lifetimes.lifetime import Lifetime
from symrep.papers.barlow_proschan import quantities as q
from symrep.papers.barlow_proschan import section_2_counts as earlier
from symrep.papers.barlow_proschan.instances import checked_on
from symrep.papers.barlow_proschan.laws import SMOOTH
from symrep.papers.barlow_proschan.notation import d, n, t
from symrep.papers.findings import Finding, combined
from symrep.papers.savasci_aydogdu import paper
from symrep.policies.counts.counts import ReplacementCounts
from symrep.symbolic import proofs as prove
from symrep.symbolic.symbols import T

t_0 = sp.Symbol("t_0", positive=True)
_LAWS = (*SMOOTH, "NBU, not IFR", "NBUL, not NBU")
_LIST = (0.5, 7)


def _with_one_more(life: Lifetime, n: Any, times: Any, added: Any) -> Any:
    counts = {time: ReplacementCounts(life, planned=[*_LIST, time]) for time in np.unique(added)}
    return sum((added == time) * each.failures.at_least(n, times) for time, each in counts.items())


P_1 = q.quantity(
    "P_1",
    "the chance of n or more failures under a list of times",
    lambda life, n, t: ReplacementCounts(life, planned=_LIST).failures.at_least(n, t),
)
P_2 = q.quantity("P_2", "that with t_0 added", _with_one_more)


@paper.claim(
    "theorem-4.3",
    "For every law, the removals are stochastically fewest with no plan, more under age replacement and most under "
    "block replacement; so are their means, and on common lifetimes this holds in every run.",
    printed=lambda: {"theorem": earlier.ordered_removals(), "corollary": earlier.mean_removals()},
)
def removals(printed: Any) -> Finding:
    theorem, corollary = earlier.removals(printed["theorem"]), earlier.removals_on_average(printed["corollary"])
    return combined({"theorem": theorem, "corollary": corollary})


@paper.claim(
    "theorem-4.4",
    "Age replacement lowers the failures stochastically, for all t and T, exactly if the law is NBU.",
    printed=lambda: {"NBU": prove.ge(q.P(n, t), q.P_A_failures(n, t, T))},
)
def age_helps(printed: Any) -> Finding:
    return checked_on(printed, earlier.COUNTS, _LAWS, only_if=True)


@paper.claim(
    "age-interval-monotone",
    "The failures under age replacement grow stochastically with T exactly if the law is IFR.",
    printed=lambda: {"IFR": prove.le(q.P_A_failures(n, t, T), q.P_A_failures(n, t, T + d))},
)
def later_is_worse(printed: Any) -> Finding:
    return checked_on(printed, {**earlier.COUNTS, d: (1,)}, _LAWS, only_if=True)


@paper.claim(
    "lemma-4.1",
    "One more planned replacement, at any time t_0, lowers the failures stochastically exactly if the law is NBU.",
    printed=lambda: {"NBU": prove.ge(P_1(n, t), P_2(n, t, t_0))},
)
def one_more_helps(printed: Any) -> Finding:
    grid = {t: (0.4, 2, 5, 6.5, 9), t_0: (0.25, 3.5, 8), n: range(5)}
    return checked_on(printed, grid, _LAWS, only_if=True).noting(f"The other planned times are {_LIST}.")


@paper.claim(
    "theorem-4.5",
    "Block replacement lowers the failures stochastically, for all t and T, exactly if the law is NBU.",
    printed=lambda: {"NBU": prove.ge(q.P(n, t), q.P_B_failures(n, t, T))},
)
def block_helps(printed: Any) -> Finding:
    return checked_on(printed, earlier.COUNTS, _LAWS, only_if=True)
