"""Age replacement with minimal repair. Each derived form is the library's, put in the paper's notation."""

from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp

from symrep.lifetimes.families import Weibull
from symrep.lifetimes.generic import CumulativeHazard, Hazard
from symrep.lifetimes.lifetime import Lifetime
from symrep.papers import textbook
from symrep.papers.bagai_jain import paper
from symrep.papers.bagai_jain.waits import Lambda, t
from symrep.papers.findings import Finding, combined, derived, proved, rendered
from symrep.policies.ratio import CostRatio
from symrep.policies.repair.cost import earlier, mean_cost, n
from symrep.policies.repair.integrals import unreplaced
from symrep.policies.repair.policy import MinimalRepair
from symrep.renewal.repair_process import poisson_pmf
from symrep.symbolic.limits import limit_at
from symrep.symbolic.proofs import Outcome, check, decreasing, eq, for_all, ge, gt, increasing, le, lt
from symrep.symbolic.proofs.scripts import ScriptedProof
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import T, x

c_0, c_1, c_2, p, k, rate, z = sp.symbols("c_0 c_1 c_2 p k lambda z", positive=True)
q = 1 - p
r, h, cost = (sp.Function(name, positive=True) for name in ("r", "h", "c_0"))
count = sp.Symbol("j", integer=True, nonnegative=True)
Forms = dict[str, Any]

_LEMMA = "The best age then follows by Lemma 1, which the claims lemma-1-i to lemma-1-iv prove."
_SQUARE = {Lambda: sp.Lambda(z, z**2), r: sp.Lambda(z, 2 * z)}


def survival(age: sp.Expr) -> sp.Expr:
    """The paper's F-bar with subscript p."""
    return sp.exp(-p * Lambda(age))


LENGTH = sp.Integral(survival(x), (x, 0, T))
_MEAN_LENGTH = sp.Symbol("E(eta)", positive=True)


def notation(formula: sp.Expr) -> sp.Expr:
    """A formula of the library, with the paper's letters for the hazard and its integral."""
    return formula.replace(Hazard, r).replace(CumulativeHazard, Lambda)


def _slope(formula: sp.Expr) -> sp.Expr:
    return notation(formula.replace(Lambda, CumulativeHazard).replace(r, Hazard).diff(T))


@cache
def policy(repair_cost: sp.Expr, probability: sp.Expr, life: Lifetime | None = None) -> MinimalRepair:
    """The library's policy with the paper's symbols, for an unspecified lifetime unless one is given."""
    costs = {"preventive_cost": c_2, "failure_cost": c_1, "repair_cost": repair_cost}
    return MinimalRepair(life or Lifetime.generic(), **costs, replace_probability=probability)


@cache
def lemma(repair_cost: sp.Expr, probability: sp.Expr) -> CostRatio:
    """That policy as R, psi and phi."""
    length = LENGTH.replace(Lambda, CumulativeHazard) if probability else T
    return CostRatio(c_2, psi=policy(repair_cost, probability).cost_expr * length - c_2, phi=length)


@cache
def _same(printed: sp.Expr, ours: sp.Expr, *given: Statement) -> Finding:
    # A finite positive number in place of the cycle's length spares the prover its quadratures.
    theirs, ours = (side.xreplace({LENGTH: _MEAN_LENGTH}) for side in (printed, notation(ours)))
    return derived(theirs, ours, given=given, example=_SQUARE)


def _poisson_mean(weight: sp.Expr, mean: sp.Expr) -> sp.Expr:
    """The mean of weight**N, summed by SymPy and so apart from the library's formula."""
    term = (z**count * poisson_pmf(count, earlier)).rewrite(sp.factorial)
    return sp.summation(term, (count, 0, sp.oo)).xreplace({z: weight, earlier: mean})


@cache
def _never_replaced() -> sp.Expr:
    return _poisson_mean(q, Lambda(T))


@paper.claim(
    "zeta-survival",
    "The time to an unplanned replacement has survival exp(p times the integral of the hazard).",
    printed=lambda: sp.exp(p * Lambda(T)),
    corrected=lambda: survival(T),
)
def zeta_survival(printed: sp.Expr) -> Finding:
    parts = {
        "Each of a Poisson number of failures is repaired": _same(printed, _never_replaced(), le(p, 1)),
        "The library": _same(_never_replaced(), unreplaced(p, T)),
    }
    return combined(parts).explaining("The exponent needs a minus sign, which the scan may have lost.")


def _repairs(model: MinimalRepair) -> sp.Expr:
    """The integrand of the repairs' cost."""
    (integral,) = model.cycle_cost().atoms(sp.Integral)
    values = {symbol: own for symbol in integral.free_symbols for own in (p, z) if symbol.name == own.name}
    return notation(integral.function.xreplace(values))


def _general_cost(mean_of_m: sp.Expr) -> Forms:
    repairs = sp.Integral(q * h(x) * r(x) * survival(x), (x, 0, T))
    return {"J": (c_1 * (1 - survival(T)) + c_2 * survival(T) + repairs) / LENGTH, "mean of M": mean_of_m}


@paper.claim(
    "cost-rate",
    "J(T) is the mean cost of a cycle over its mean length. A repair at age y costs h(y) on average: the mean cost of"
    " repair number M(y) + 1, where M is a Poisson process whose mean is the cumulative hazard.",
    printed=lambda: _general_cost(Lambda(x)),
    corrected=lambda: _general_cost(q * Lambda(x)),
)
def cost_rate(printed: Forms) -> Finding:
    # A cost z**n stands for all costs: its mean is the generating function of the repair's number.
    ours = z * _poisson_mean(q * z, Lambda(x)) / _poisson_mean(q, Lambda(x))
    by_number, by_age = (_repairs(policy(price, p)) for price in (h(x) * z**n, h(x)))
    parts = {
        "J": _same(printed["J"], policy(h(x), p).cost_expr),
        "The number of a repair": _same(z * _poisson_mean(z, printed["mean of M"]), ours, lt(p, 1)),
        "The library's use of that number": _same(by_age * ours, by_number),
    }
    return (
        combined(parts)
        .citing(textbook.RENEWAL_REWARD)
        .explaining(
            "J is right, but M must count the repairs of a unit that has not been replaced, so its mean needs the"
            " factor q. This matters only if 0 < p < 1 and the cost depends on the repair's number."
        )
    )


c_a = q * c_0 / p + c_1
c_b = c_a - c_2


def _constant_cost() -> Forms:
    return {
        "A": c_a * (1 - survival(T)) + c_2 * survival(T),
        "psi": c_b * (1 - survival(T)),
        "D": r(T) * (c_0 + p * (c_1 - c_0 - c_2)),
        "Gamma at the end": c_b * (p * r(T) * LENGTH - 1),
        "condition": eq(p * r(T) * LENGTH + survival(T), c_a / c_b),
    }


def _residual(equation: sp.Basic) -> sp.Expr:
    return equation.lhs - equation.rhs


@paper.claim(
    "section-3.1-condition",
    "With a constant repair cost: A, psi, D, the limit of Gamma, and the equation for the best age.",
    printed=_constant_cost,
)
def constant_cost(printed: Forms) -> Finding:
    ours = lemma(c_0, p)
    ended = ours.Gamma.replace(Hazard, r).xreplace({CumulativeHazard(T): z}).subs(z, sp.oo)
    parts = {
        "A": _same(printed["A"], c_2 + ours.psi),
        "psi": _same(printed["psi"], ours.psi),
        "D": _same(printed["D"], ours.D),
        "Gamma at the end": _same(printed["Gamma at the end"], ended),
        "condition": _same(_residual(printed["condition"]) * c_b, _residual(ours.condition), gt(c_b, 0)),
        "The library's condition": _same(
            _residual(printed["condition"]) / p, _residual(policy(c_0, p).condition), gt(c_b, 0)
        ),
    }
    return combined(parts)


def _weibull_condition() -> Statement:
    integral = sp.Integral(sp.exp(-p * (rate * x) ** k), (x, 0, T))
    return eq(p * k * rate**k * T ** (k - 1) * integral + sp.exp(-p * (rate * T) ** k), c_a / c_b)


def _named(formula: sp.Expr) -> sp.Expr:
    """`formula` with the incomplete gamma function as a symbol, named by its arguments."""
    return formula.replace(
        sp.lowergamma, lambda *arguments: sp.Symbol(f"gamma{tuple(map(sp.expand, arguments))}", positive=True)
    )


@cache
def _weibull() -> tuple[sp.Expr, sp.Expr, Finding]:
    """The library's condition, its closed form of the integral, and the proof of that form."""
    ours = policy(c_0, p, Weibull(shape=k, scale=1 / rate))
    closed = (policy(c_0, p).cost_expr * LENGTH.replace(Lambda, CumulativeHazard)).xreplace(
        {CumulativeHazard(T): (rate * T) ** k}
    )
    closed = sp.factor(closed / ours.cost_expr)
    parts = [derived(sp.exp(-p * (rate * T) ** k), closed.diff(T)), derived(0, closed.subs(T, 0))]
    return _residual(ours.condition), closed, combined(dict(zip(("slope", "start"), parts, strict=True)))


@paper.claim(
    "section-3.1-weibull",
    "The equation for a Weibull lifetime, whose integral is an incomplete gamma function.",
    printed=_weibull_condition,
)
def weibull(printed: Statement) -> Finding:
    ours, closed, integral = _weibull()
    theirs = _residual(printed).xreplace({sp.Integral(sp.exp(-p * (rate * x) ** k), (x, 0, T)): closed})
    same = _same(_named(theirs) / p, _named(ours), gt(c_b, 0))
    forms = (rendered("Printed", printed), rendered("Derived, as a residual", ours), *same.formulas[2:])
    return combined({"The integral": integral, "The equation": replace(same, formulas=forms)})


def _never_pays(claim: Statement) -> Outcome:
    """Gamma is c_b times a number between -1 and 0, and c_b exceeds -c_2."""
    dfr, share = decreasing(r(t), t), le(p, 1)
    cumulative = [eq(Lambda(0), 0), for_all(x, eq(Lambda(x).diff(x), r(x)))]
    proof, gain = ScriptedProof(dfr, share, ge(Lambda(T), 0), cumulative), p * r(T) * LENGTH - 1 + survival(T)
    failures = sp.Integral(r(x) * survival(x), (x, 0, T))
    facts = [
        proof.step(eq(failures, (1 - survival(T)) / p), "The cumulative hazard has the slope r.", using=cumulative),
        proof.step(le(r(T) * LENGTH, failures), "The hazard is least at T.", using=dfr),
        proof.step(gt(LENGTH, 0), using=[]),
    ]
    bounds = proof.step([le(gain, 0), gt(gain, -1)], using=facts)
    g = sp.Symbol("g", real=True)
    rule = proof.step(for_all(g, lt(c_b * g, c_2), where=[le(g, 0), gt(g, -1)]), "c_b exceeds -c_2.", using=share)
    below = proof.use(rule, gain, using=bounds)
    is_gamma = eq(notation(lemma(c_0, p).Gamma), c_b * gain)
    return proof.deduce([is_gamma, claim], "Factor Gamma.", using=below)


@paper.claim(
    "section-3.1-remark",
    "If the lifetime is DFR and c_0 > c_1 + c_2, Gamma stays below c_2, so it is best never to replace.",
    printed=lambda: lt(c_b * (p * r(T) * LENGTH - 1 + survival(T)), c_2),
)
def remark(printed: Statement) -> Finding:
    return (
        proved(_never_pays(printed))
        .noting(_LEMMA)
        .noting(
            "The proof does not use the condition on the costs: under DFR, never replacing is best for all costs. The"
            " printed condition is probably a slip for c_1 > c_0 + c_2, which the section uses just before."
        )
    )


def _mean_repair(price: sp.Expr, age: sp.Expr) -> sp.Expr:
    return price * sp.exp(-Lambda(age) * (1 - price))


@paper.claim(
    "section-3.2-repair-cost",
    "If repair i at age y costs c_0(y) to the power i, and no failure is replaced: the mean cost h(y), and J(T).",
    printed=lambda: {
        "h": _mean_repair(cost(x), x),
        "J": (c_2 + sp.Integral(_mean_repair(cost(x), x) * r(x), (x, 0, T))) / T,
    },
)
def mean_repair_cost(printed: Forms) -> Finding:
    parts = {
        "h, by the series": _same(printed["h"], cost(x) * _poisson_mean(cost(x), Lambda(x))),
        "h, by the library": _same(printed["h"], mean_cost(cost(x) ** n).xreplace({earlier: Lambda(x)})),
        "J": _same(printed["J"], policy(cost(x) ** n, sp.S.Zero).cost_expr),
    }
    return combined(parts).noting("The superscript of c_0 is read as a power, and c_0 with a bar as 1 - c_0.")


def _marginals(primed: bool) -> Forms:
    """The paper prints D, then two more forms under the same name."""
    price, rise, decay = cost(T), cost(T).diff(T), sp.exp(-Lambda(T) * (1 - cost(T)))
    general = decay * (rise * r(T) + price * r(T).diff(T) + price * r(T) * (Lambda(T) * rise - r(T) * (1 - price)))
    constant = c_0 * (r(T).diff(T) + (c_0 - 1) * r(T) ** 2) * sp.exp(-Lambda(T) * (1 - c_0))
    name = "D'" if primed else "D"
    return {"D": price * decay * r(T), f"{name}, expanded": general, f"{name}, constant c_0": constant}


@paper.claim(
    "section-3.2-d",
    "D(T), in a short and an expanded form, and for a constant c_0.",
    printed=lambda: _marginals(primed=False),
    corrected=lambda: _marginals(primed=True),
)
def marginal(printed: Forms) -> Finding:
    parts = {}
    for name, form in printed.items():
        ours = notation(lemma((c_0 if "constant" in name else cost(x)) ** n, sp.S.Zero).D)
        parts[name] = _same(form, _slope(ours) if "'" in name else ours)
    return combined(parts).explaining(
        "The short form is D; the other two are its derivative D'. The scan may have lost the primes and a line break."
    )


def _gamma() -> sp.Expr:
    return sp.exp(-Lambda(T) * (1 - c_0)) * (c_0 * T * r(T) + c_0 / (1 - c_0)) - c_0 / (1 - c_0)


@paper.claim(
    "section-3.2-condition",
    "For a constant c_0: Gamma(T), and the equation for the best age.",
    printed=lambda: {
        "Gamma": _gamma(),
        "condition": eq(_gamma() + c_0 / (1 - c_0), (c_2 - c_0 * (c_2 - 1)) / (1 - c_0)),
    },
)
def power_cost(printed: Forms) -> Finding:
    ours, distinct = lemma(c_0**n, sp.S.Zero), sp.Ne(c_0, 1)
    parts = {
        "Gamma": _same(printed["Gamma"], ours.Gamma, distinct),
        "condition": _same(_residual(printed["condition"]), _residual(policy(c_0**n, sp.S.Zero).condition), distinct),
    }
    return combined(parts)


a = sp.Symbol("a", positive=True)


def _cases() -> Forms:
    marginal_at = sp.Lambda(z, _mean_repair(c_0, z) * r(z))
    return {
        "c_0 > 1: D rises": le(marginal_at(a), marginal_at(T)),
        "c_0 > 1: Gamma passes c_2": gt(_gamma(), c_2),
        "c_0 < 1: the limit of Gamma": -c_0 / (1 - c_0),
        "c_0 < 1: J is bounded by a multiple of 1/T": lt(_power_cost_rate(), (c_2 + c_0 / (1 - c_0)) / T),
    }


def _power_cost_rate() -> sp.Expr:
    return notation(policy(c_0**n, sp.S.Zero).cost_expr)


@cache
def _dearer_repairs(claim: Statement, late: bool) -> Outcome:
    """For an IFR lifetime and times a <= T; if `late`, T is past a bound that depends on a alone."""
    ifr, grows, order, dear = increasing(r(t), t), increasing(Lambda(t), t), le(a, T), gt(c_0, 1)
    bound = [gt(T * r(a), c_2 + 1 / (c_0 - 1))] if late else []
    proof = ScriptedProof(ifr, grows, order, dear, ge(Lambda(a), 0), bound)
    hazards, means = (proof.use(rule, a, T, using=order) for rule in (ifr, grows))
    if not late:
        dearer = proof.step(le(_mean_repair(c_0, a), _mean_repair(c_0, T)), using=[means, dear])
        return proof.deduce(claim, using=[hazards, dearer])
    growth = sp.exp(-Lambda(T) * (1 - c_0))
    large = proof.step(ge(growth, 1), using=[means, dear, ge(Lambda(a), 0)])
    g, early, later, m = plain = sp.symbols("g e l m", positive=True)
    where = [ge(g, 1), le(early, later), gt(early, c_2 + m)]
    rule = proof.step(for_all(plain, gt(c_0 * (g * (later - m) + m), c_2), where=where), using=dear)
    passed = proof.use(rule, growth, T * r(a), T * r(T), 1 / (c_0 - 1), using=[large, hazards, dear, bound])
    return proof.deduce(claim, "This is Gamma.", using=[passed, dear])


@cache
def _cheaper_repairs(claim: Statement) -> Outcome:
    """No finite time costs nothing, and J tends to zero, its infimum."""
    given = [lt(c_0, 1), ge(Lambda(T), 0)]
    return ScriptedProof(given).deduce([gt(_power_cost_rate(), 0), claim], using=given)


@cache
def _without_ifr() -> Finding:
    """The hazard 1 / (2 + 2 T), with c_0 = 2."""
    spent = sp.log(1 + T) / 2
    return proved(check(lt(_gamma().xreplace({Lambda(T): spent, r(T): spent.diff(T), c_0: 2}), c_2)))


@paper.claim(
    "section-3.2-cases",
    "If c_0 > 1 and the lifetime is IFR, the best age is finite. If c_0 < 1, it is best never to replace, whatever the"
    " lifetime.",
    printed=_cases,
)
def cases(printed: Forms) -> Finding:
    rises, passes, limit, vanishes = printed.values()
    # D is integrable, so T D(T) can tend only to zero. What is left of Gamma is -psi.
    left = (-lemma(c_0**n, sp.S.Zero).psi).xreplace({CumulativeHazard(T): z / (1 - c_0)})
    findings = (
        proved(_dearer_repairs(rises, False)),
        proved(_dearer_repairs(passes, True)),
        _same(limit, limit_at(left.replace(sp.exp, lambda power: sp.exp(sp.cancel(power))), z), lt(c_0, 1)),
        proved(_cheaper_repairs(vanishes)),
    )
    parts = dict(zip(printed, findings, strict=True)) | {"Without IFR, Gamma may stay below c_2": _without_ifr()}
    return (
        combined(parts)
        .citing(textbook.INTEGRABLE_TAIL)
        .noting(_LEMMA)
        .noting(
            "The limit for c_0 > 1 is read under IFR, without which it can fail. The limit for c_0 < 1 is read where it"
            ' exists; the conclusion does not need it. The closing "in all cases" can refer only to c_0 < 1.'
        )
    )
