import math

import sympy as sp

from symrep.papers.findings import Estimate, checked, combined, derived, proved, reproduced
from symrep.symbolic.proofs import Proof, check, decreasing, ge, gt, lt, substitute
from symrep.symbolic.symbols import T, x
from symrep.tables import Table
from tests.papers.toys.toy_paper import paper

S = sp.Function("S", positive=True)
survival = sp.exp(-(x**2))


@paper.claim("eq-1", "Density and hazard.", printed=lambda: {"density": 2 * x * survival, "hazard": 2 * x})
def density_and_hazard(printed):
    density = -survival.diff(x)
    return combined(
        {"density": derived(printed["density"], density), "hazard": derived(printed["hazard"], density / survival)}
    )


@paper.claim("eq-2", "A long formula.", printed=lambda: sp.expand((1 + x + T) ** 9))
def long_formula(printed):
    return derived(printed, (1 + x + T) ** 9)


@paper.claim("eq-3", "The slope of the survival.", printed=lambda: -x * survival, corrected=lambda: -2 * x * survival)
def slope(printed):
    return derived(printed, survival.diff(x)).explaining("A factor 2 is lost.")


@paper.claim("theorem-1.1", "A cycle outlasts T S(T).", printed=lambda: gt(sp.Integral(S(x), (x, 0, T)), T * S(T)))
def cycle(printed):
    proof = Proof(decreasing(S(x), x, strictly=True))
    proof.cite("Monotonicity of integrals")
    proof.step(lt(S(2 * T), S(T)), "Survival falls.")
    return proved(proof.step(printed))


@paper.claim("theorem-2", "Squares are larger.", printed=lambda: ge(x**2, x), corrected=lambda: ge(x**2 + 1, x))
def squares(printed):
    return proved(check(printed), corrected=check(ge(x**2 + 1, x)))


@paper.claim("theorem-3", "Survival is below one.", printed=lambda: lt(survival, 1))
def below_one(printed):
    return checked({f"age {age}": substitute(printed, {x: age}) for age in (1, 2)}, printed=printed)


@paper.claim("table-1", "Survival.", printed=lambda: Table(("age", "survival"), [(1, "0.368"), (2, "0.018")]))
def table(printed):
    finding = reproduced(printed, [(age, math.exp(-(age**2))) for age in (1, 2)])
    return finding.with_figure(lambda ax: ax.plot([1, 2], [math.exp(-1), math.exp(-4)]))


@paper.claim("table-2", "A simulated mean.", printed=lambda: "0.89")
def simulated(printed):
    return reproduced(printed, Estimate(0.886, 0.85, 0.92))
