"""Chapter 4: the best interval."""

from functools import cache
from typing import Any

import sympy as sp
from sympy import Expr

from symrep.papers import textbook
from symrep.papers.arim import paper
from symrep.papers.arim.inequalities import lemma, settled
from symrep.papers.arim.notation import CYCLIC, CYCLIC_PARTIAL, DECAY, EXAMPLE, PARTIAL, TOTAL, resting_on
from symrep.papers.findings import Finding, combined, derived, proved, reproduced
from symrep.policies.control import TotalControl
from symrep.policies.control.closed_forms import lambert_interval
from symrep.policies.control.model import C0, C1, C2, FleetModel, N, alpha, n, r, rate
from symrep.symbolic.limits import limit_at
from symrep.symbolic.proofs import Outcome, Proof, check, eq, for_all, gt, iff, implies, le, lt
from symrep.symbolic.symbols import T

_D = C2 / rate - C1
_MODELS = {"total": TOTAL.model, "partial": PARTIAL.model, "cyclic": CYCLIC.model}


def _scaled_slope(model: FleetModel) -> Expr:
    """T**2 C'(T), which has the sign of the cost rate's slope."""
    return model.net_saving * (model.replaced - T * model.replaced.diff(T)) - model.visit_cost


def _outcomes(limit: Expr, rise: Expr, cost: Expr, level: Expr) -> list[Any]:
    return [implies(gt(limit, 0), gt(rise, 0)), implies(le(limit, 0), gt(cost, level))]


def _far(model: FleetModel) -> Expr:
    return limit_at(_scaled_slope(model), T)


@cache
def _course() -> Outcome:
    """If T**2 C'(T) ends above zero it changes sign once, from below; if not, no interval beats never inspecting.

    It is proved for cyclic partial control, of which the other three are cases.
    """
    model = CYCLIC_PARTIAL.model
    slope, proof = _scaled_slope(model), Proof(le(model.effective_probability, 1), gt(C0, 0))
    proof.cite(textbook.INTERMEDIATE_VALUE)
    proof.cite(textbook.SIGN_OF_SLOPE)
    proof.cite(textbook.CONTINUOUS_FORMULAS)
    limit, rise, cost, level, u, bend = plain = sp.symbols("L s c c_0 u w", real=True)
    forms = [eq(rise, -(limit + C0) * T * bend), eq(cost, level + (C0 * (1 - u) - limit * u) / T)]
    why = "A lemma for the limit L and the slope s of T^2 C'(T), the cost rate c, a share u and its curvature w."
    decide = lemma(proof, plain, _outcomes(*plain[:4]), where=[gt(u, 0), lt(u, 1), lt(bend, 0), *forms], reason=why)
    chance, spared = sp.Symbol("a", positive=True), model.survival(model.period)
    share = (1 - spared) / (1 - (1 - chance) * spared)
    shape = [gt(share, 0), lt(share, 1), lt(share.diff(T, 2), 0)]
    why = "The share u of its limit that a visit replaces is concave in T, whatever the effective probability a."
    lemma(proof, [chance], shape, where=le(chance, 1), reason=why)(model.effective_probability)
    used = share - T * share.diff(T)
    ends = for_all(chance, [eq(sp.Limit(part, T, sp.oo), 1) for part in (share, used)], where=le(chance, 1))
    in_shares = eq(slope, (_far(model) + C0) * used.xreplace({chance: model.effective_probability}) - C0)
    why = "u and u - T u' tend to 1, so T^2 C'(T) tends to L, and the cost rate to c_0."
    if not (limits := proof.step([ends, in_shares], why, using=le(model.effective_probability, 1))).proved:
        return limits
    formulas = (_far(model), slope.diff(T), model.cost_rate, limit_at(model.cost_rate, T))
    decide(*formulas, *(part.xreplace({chance: model.effective_probability}) for part in (share, share.diff(T, 2))))
    return proof.step(
        [eq(slope, T**2 * model.cost_rate.diff(T)), lt(slope.subs(T, 0), 0), *_outcomes(*formulas)],
        "T^2 C'(T) starts below zero and rises through it once; or else C(T) stays above its limit.",
    )


def _as_a_case(name: str, condition: Any) -> list[Any]:
    """The control is a case of cyclic partial control, and `condition` says that its slope ends above zero."""
    model, general = _MODELS[name], CYCLIC_PARTIAL.model
    case = {r: model.groups, n: model.inspected}
    return [eq(model.cost_rate, general.cost_rate.xreplace(case)), iff(condition, gt(_far(general).xreplace(case), 0))]


@cache
def _case_holds(name: str) -> Outcome:
    model = _MODELS[name]
    return check(_as_a_case(name, lt(C0, model.break_even)), given=[le(alpha, 1), gt(C0, 0), le(n, N)])


def _exists_when(name: str, condition: Any) -> Outcome:
    edge = _MODELS[name].break_even.xreplace(EXAMPLE)
    either_side = (EXAMPLE | {C0: edge * sp.Rational(share, 16)} for share in (15, 17))
    return settled(_as_a_case(name, condition), _case_holds(name), *either_side)


def _conditions(factor: Any = 1) -> dict[str, Any]:
    sizes = {"total": N, "partial": n, "cyclic": N / r}
    return {name: lt(C0, size * alpha * _D * factor) for name, size in sizes.items()}


@paper.claim(
    "theorem-4.5",
    "If C0 is below alpha (C2/lambda - C1) times the number inspected, one T minimises the cost; else none does.",
    printed=_conditions,
    perturbed=lambda form: {
        f"{name}, times {factor}": form | {name: _conditions(factor)[name]}
        for name in form
        for factor in (1 / alpha, sp.Rational(7, 8))
    },
)
def existence(printed: Any) -> Finding:
    """For each of the three controls."""
    finding = combined(
        {"Any control": proved(_course())} | {name: proved(_exists_when(name, printed[name])) for name in printed}
    )
    return finding.noting("The thesis's proof restates the condition without alpha; the theorem itself has it.")


_SHARE = C0 * rate / (N * (C2 - C1 * rate))
_W = sp.Symbol("W", real=True)


@cache
def _lambert_solves(residual: Expr) -> Outcome:
    """The library's closed form is a positive root. W stands for the Lambert function's value."""
    closed = lambert_interval(TOTAL.model)
    (lambert,) = closed.atoms(sp.LambertW)
    proof, interval = Proof(gt(C0, 0), lt(C0, N * _D)), closed.xreplace({lambert: _W})
    argument = lambert.args[0]
    in_range = proof.step([gt(argument * sp.E, -1), lt(argument, 0)], "By (4.1.9), the argument lies in (-1/e, 0).")
    if not in_range.proved or lambert.args[1:] != (-1,):
        return proof.step(eq(lambert, _W)) if in_range.proved else in_range
    proof.cite(textbook.LAMBERT_BRANCH, [lt(_W, -1), eq(_W * sp.exp(_W), argument)])
    return proof.step([gt(interval, 0), eq(residual.subs(T, interval), 0)])


@paper.claim(
    "eq-4.1.8",
    "At alpha = 1 the first-order condition is (4.1.8); Lambert's W solves it.",
    printed=lambda: eq(_SHARE, 1 - DECAY * (rate * T + 1)),
)
def perfect_replacement(printed: Any) -> Finding:
    """The slope of the cost rate, scaled as the thesis scales it."""
    residual = (-_scaled_slope(TOTAL.model) / TOTAL.model.break_even).xreplace({alpha: 1})
    finding = derived(printed, eq(residual, 0), given=gt(_D, 0))
    if finding.verdict != "derived":
        return finding
    closed = f"Its positive root is T = {lambert_interval(TOTAL.model)}."
    return resting_on(finding.noting(closed), _lambert_solves(printed.lhs - printed.rhs))


def example(downtime_cost: str) -> TotalControl:
    """The fleet of the thesis's example."""
    costs: dict[str, Any] = {"inspection_cost": 1, "replacement_cost": 0, "downtime_cost": downtime_cost}
    return TotalControl(units=100, failure_rate=1, success_probability=1, **costs)


@paper.claim("figure-4.1", "The example's cost rate is least at T = 3.", printed=lambda: {"T*": "3"})
def cost_curve(printed: Any) -> Finding:
    """The optimum, by the solver."""
    control = example("0.0125")
    best = control.optimum()
    finding = reproduced(printed, {"T*": best.time}).with_figure(control.plot)
    return finding.noting(
        f"The optimum is {best.time:.6f}, at a cost rate of {best.cost_rate:.6f}. "
        f"With Table 4.2's C2 = 0.0124867 it is {example('0.0124867').optimum().time:.5f}."
    )
