"""A lifetime as hypotheses, and what follows from IFR or DFR for its survival. No density is needed."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symrep.papers import textbook
from symrep.papers.barlow_proschan import notation
from symrep.papers.barlow_proschan.chance import begin, cited, onward, w, y, z
from symrep.papers.barlow_proschan.notation import a, at_most, b, d, mu, named
from symrep.symbolic.proofs import eq, for_all, ge, le
from symrep.symbolic.proofs.scripts import Move, ScriptedProof, at, shift, split, termwise, times
from symrep.symbolic.proofs.statements import Statement
from symrep.symbolic.symbols import x

X = named("X", "the life of a new unit")


@dataclass(frozen=True)
class Unit:
    """The law of a unit. With an `index`, each unit has its own, and each statement is made for all of them."""

    index: tuple[sp.Symbol, ...] = ()

    def S(self, age: sp.Expr) -> sp.Expr:
        """The survival."""
        return notation.S(*self.index, age)

    def area(self, start: sp.Expr, end: sp.Expr) -> sp.Expr:
        """The integral of the survival."""
        return sp.Integral(self.S(x), (x, start, end))

    def always(self, variables: list[sp.Symbol], statement: Statement, where: Statement = ()) -> Statement:
        """`for_all`, for every unit."""
        return for_all([*self.index, *variables], statement, where=where)

    def at(self, rule: Statement, *point: object) -> Move:
        """Apply a statement of `always` to the unit in hand."""
        return at(rule, *self.index, *point)

    @property
    def life(self) -> sp.Expr:
        """The lifetime at the sample point."""
        return X(*self.index, w)

    @property
    def law(self) -> Statement:
        """The lifetime has the survival."""
        return self.always([y], eq(onward(y, self.life), 1 - self.S(y)))

    @property
    def mean(self) -> Statement:
        """The mean is mu."""
        return self.always([], eq(self.area(sp.S.Zero, sp.oo), mu))

    def rate(self, sign: int) -> Statement:
        """IFR or DFR, as in (1.1), multiplied out so that the survival may reach zero."""
        return self.always([a, b, d], at_most(sign, self.S(b + d) * self.S(a), self.S(a + d) * self.S(b)), le(a, b))

    def start(self, sign: int) -> Statement:
        """Only a DFR law can have an atom at zero."""
        return self.always([], (eq if sign > 0 else le)(self.S(sp.S.Zero), 1))

    def residual_mean(self, sign: int) -> Statement:
        """The paper's (4.1), multiplied out."""
        return self.always([y], at_most(sign, self.area(y, sp.oo), mu * self.S(y)))

    def time_left(self, proof: ScriptedProof) -> Statement:
        """The rule for the mean time from a failure to y."""
        left = onward(y, self.life, lambda rest: rest)
        return cited(proof, textbook.MEAN_BY_PARTS, self.always([y], eq(left, y - self.area(sp.S.Zero, y))))


UNIT = Unit()


@cache
def used_against_new(sign: int, unit: Unit = UNIT) -> ScriptedProof:
    """NBU or NWU."""
    proof, S = begin(unit.rate(sign), unit.start(sign)), unit.S
    proof.show(
        unit.always([y, z], at_most(sign, S(y + z), S(y) * S(z))),
        "Compare the age y with the age 0.",
        unit.at(unit.rate(sign), 0, y, z),
        unit.at(unit.start(sign)),
        times(S(y + z)),
    )
    return proof


@cache
def residual_mean(sign: int, unit: Unit = UNIT) -> ScriptedProof:
    """IFR or DFR gives (4.1)."""
    proof, whole = begin(unit.mean), unit.area(sp.S.Zero, sp.oo)
    used, later = proof.include(used_against_new(sign, unit)), sp.Integral(unit.S(y + x), (x, 0, sp.oo))
    proof.show(
        unit.residual_mean(sign),
        "Integrate that over z.",
        unit.at(unit.mean),
        split(whole, y),
        shift(unit.area(y, sp.oo)),
        termwise((x, 0, sp.oo), at_most(sign, later, unit.S(y) * whole), unit.at(used, y, x)),
        times(unit.S(y)),
    )
    return proof


@cache
def failed_against_lived(sign: int, unit: Unit = UNIT, *, monotone: bool = True) -> ScriptedProof:
    """(4.1) in terms of the ages up to y. It is derived from a `monotone` failure rate, or else assumed."""
    proof = begin(unit.mean)
    if monotone:
        proof.include(residual_mean(sign, unit))
    else:
        proof.assume(unit.residual_mean(sign))
    proof.show(
        unit.always([y], at_most(sign, mu * (1 - unit.S(y)), unit.area(sp.S.Zero, y))),
        "Take (4.1) from the mean.",
        unit.at(unit.mean),
        unit.at(unit.residual_mean(sign), y),
        split(unit.area(sp.S.Zero, sp.oo), y),
    )
    return proof


@cache
def area_rises() -> ScriptedProof:
    """The integral of the survival never falls."""
    proof = begin()
    proof.show(
        for_all([y, z], le(notation.area(y), notation.area(z)), where=le(y, z)),
        "The survival is not negative.",
        split(notation.area(z), y),
        termwise((x, y, z), ge(UNIT.area(y, z), 0)),
    )
    return proof


@cache
def area_within_mean() -> ScriptedProof:
    """The integral of the survival is at most the mean."""
    proof = begin(notation.MEAN)
    proof.show(
        for_all(y, le(notation.area(y), mu)),
        "Split the mean at y.",
        split(notation.MEAN.lhs, y),
        termwise((x, y, sp.oo), ge(UNIT.area(y, sp.oo), 0)),
    )
    return proof


@cache
def ratio_is_monotone(sign: int) -> ScriptedProof:
    """F over the integral of the survival rises under IFR, and falls under DFR."""
    proof, S, F, area = begin(), notation.S, notation.F, notation.area
    used, gap = proof.include(used_against_new(sign)), z - y
    after_y, after_gap = sp.Integral(S(y + x), (x, 0, gap)), sp.Integral(S(gap + x), (x, 0, y))
    proof.show(
        for_all([y, z], at_most(sign, F(y) * area(z), F(z) * area(y)), where=le(y, z)),
        "Split the integral up to z at y, and again at z - y. The failure rate orders the parts, two by two.",
        split(area(z), y),
        shift(UNIT.area(y, z)),
        split(area(z), gap),
        shift(UNIT.area(gap, z)),
        termwise((x, 0, gap), at_most(sign, after_y, S(y) * area(gap)), at(used, y, x)),
        termwise((x, 0, y), at_most(sign, S(z) * area(y), S(y) * after_gap), at(UNIT.rate(sign), x, y, gap)),
        times(S(y)),
    )
    return proof
