"""The library's models in the thesis's letters, and the comparisons that its chapters share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from symrep.papers import textbook
from symrep.papers.findings import Finding, combined, derived, proved
from symrep.policies.control.model import C0, C1, C2, FleetModel, N, alpha, n, q, r, rate
from symrep.symbolic.proofs import Outcome, Proof, eq, ge, identity, le, lt
from symrep.symbolic.symbols import T

p, beta, t = sp.symbols("p beta t", positive=True)
m = Symbol("m", integer=True, positive=True)
j, k = sp.symbols("j k", integer=True, nonnegative=True)
M, m0 = sp.symbols("M m_0", nonnegative=True)
STEPS = Symbol("T", integer=True, positive=True)
"""The interval T, where a sum needs it to be whole."""

DECAY = sp.exp(-rate * T)
EXAMPLE = {N: 20, n: 5, r: 4, alpha: sp.S.Half, rate: 1, T: 1, C0: 1, C1: 1, C2: 2}
"""A fleet at which to look for a counter-example first."""


@dataclass(frozen=True)
class Setting:
    """One control. `letters` renames the library's symbols, and `given` is the domain in the new ones."""

    model: FleetModel
    letters: tuple[tuple[Symbol, Expr], ...]
    given: tuple[Any, ...]

    def written(self, expression: Expr) -> Expr:
        """An expression of the library in the thesis's letters."""
        return expression.xreplace(dict(self.letters))

    def in_steps(self) -> "Setting":
        """The same control in discrete time."""
        return Setting(replace(self.model, discrete=True), (*self.letters, (q, 1 - p)), (*self.given, lt(p, 1)))

    def agrees(self, printed: Expr, ours: Expr) -> Finding:
        """Compare a printed formula with the library's."""
        return derived(printed, self.written(ours), given=self.given)

    def all_agree(self, printed: Mapping[str, Expr], ours: Mapping[str, Expr]) -> Finding:
        """Compare each named formula."""
        return combined({name: self.agrees(printed[name], ours[name]) for name in printed})

    def limits_agree(self, printed: Mapping[str, Expr]) -> Finding:
        """Compare the long-run means named before, after and average, and prove that they are limits."""
        return self.in_the_limit(self.all_agree(printed, {name: getattr(self.model, name) for name in printed}))

    def in_the_limit(self, finding: Finding) -> Finding:
        """A finding about the recurrence's fixed point, with the proof that every start leads there."""
        return resting_on(finding, _convergence(self))


TOTAL = Setting(FleetModel(), (), (le(alpha, 1),))
PARTIAL = Setting(FleetModel(sampled=True), ((alpha, beta),), (le(beta, 1), le(n, N)))
CYCLIC = Setting(FleetModel(grouped=True), (), (le(alpha, 1),))
CYCLIC_PARTIAL = Setting(
    FleetModel(grouped=True, sampled=True), ((alpha, beta), (n, m), (N, n * r)), (le(beta, 1), le(m, n))
)


@cache
def _convergence(setting: Setting) -> Outcome:
    model, proof = setting.model, Proof(setting.given)
    limit, following = setting.written(model.before), setting.written(model.recurrence(M))
    slope = following.diff(M)
    proof.cite(textbook.VANISHING_POWERS)
    shrinks = [eq(following - limit, slope * (M - limit)), ge(slope, 0), lt(slope, 1)]
    return proof.step(shrinks, "Each period multiplies the distance from the limit by one factor below 1.")


def resting_on(finding: Finding, outcome: Outcome) -> Finding:
    """`finding`, with a proof that it needs shown among its steps; undecided if that proof fails."""
    support = proved(outcome)
    if support.verdict != "proved":
        return support
    last = replace(support.formulas[0], label="Proved on the way")
    return replace(finding, steps=(*finding.steps, *support.steps, last)).citing(*support.cited)


def reconstructed(finding: Finding, what: str, source: str) -> Finding:
    """`finding`, saying which printed form the scan garbles."""
    return finding.noting(f"The scan garbles {what}; the printed form is reconstructed from {source}.")


def with_ties(finding: Finding, inequality: Any, given: Any, edges: Mapping[str, Mapping[Symbol, Any]]) -> Finding:
    """A proved strict inequality, with the proof that its sides are equal on the edges of the thesis's domain."""
    if finding.verdict != "proved":
        return finding
    ties = {
        f"A tie at {name}": proved(identity(*(side.subs(edge) for side in inequality.args), given=given), label="Tie")
        for name, edge in edges.items()
    }
    return combined({"The strict inequality": finding, **ties}).noting(
        f"The thesis does not exclude {' or '.join(edges)}; there its inequality holds only as a weak one."
    )
