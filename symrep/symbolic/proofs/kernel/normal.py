"""A normal form: a defined expression as a polynomial in atoms, using only rewrites that the known signs allow."""

import math
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import polynomials as pl
from symrep.symbolic.proofs.kernel.polynomials import ONE, Poly
from symrep.symbolic.proofs.kernel.regularity import SMOOTH, regular
from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.terms import INFINITE, Choice, Slope, Total, require, signs_in, unfolded


def domain(power: Fraction | int) -> Signs:
    """The signs of a number whose power is defined."""
    return (NONZERO if power < 0 else ANY) & (ANY if power.denominator == 1 else NONNEGATIVE)


def _primes(number: Fraction) -> list[tuple[sp.Expr, int]]:
    """Whole numbers and their powers, whose product is the size of `number`."""
    sides = ((abs(number.numerator), 1), (number.denominator, -1))
    return [
        (sp.Integer(prime), int(power) * way)
        for side, way in sides
        for prime, power in (sp.factorint(side) if side < 10**12 else {side: 1}).items()
    ]


class Atoms:
    """Numbers the atoms of one proof. An atom that stands for a sum, under a root or a bar, keeps that sum."""

    def __init__(self) -> None:
        self.exprs: list[sp.Expr] = []
        self.sums: dict[int, Poly] = {}
        self._numbers: dict[sp.Expr, int] = {}
        self._written: dict[frozenset[Any], sp.Expr] = {}

    def number(self, expr: sp.Expr) -> int:
        """The number of an atom."""
        if expr not in self._numbers:
            self._numbers[expr] = len(self.exprs)
            self.exprs.append(expr)
        return self._numbers[expr]

    def poly(self, expr: sp.Expr, power: Fraction | int = 1) -> Poly:
        """One atom to a power."""
        return {((self.number(expr), pl.whole_if_possible(power)),): ONE}

    def expr(self, poly: Poly) -> sp.Expr:
        """A polynomial as an expression."""
        if (key := frozenset(poly.items())) not in self._written:
            terms = (sp.Mul(sp.Rational(c), *(self.exprs[a] ** sp.Rational(k) for a, k in m)) for m, c in poly.items())
            self._written[key] = sp.Add(*terms)
        return self._written[key]

    def cleared(self, poly: Poly) -> tuple[Poly, pl.Monomial]:
        """A numerator free of sums under the bar, and the monomial that it must be multiplied by."""
        scale: pl.Monomial = ()
        for atom in sorted(self.sums, reverse=True):  # A sum holds only atoms older than itself.
            parts = pl.by_power(poly, atom)
            if all(0 <= power < 1 for power in parts):
                continue
            low = min(0, math.floor(min(parts)))
            scale = pl.merged(scale, ((atom, low),))
            poly = pl.add(
                pl.multiply(pl.scaled(part, 1, ((atom, k % 1),)), pl.raised(self.sums[atom], math.floor(k) - low))
                for k, part in parts.items()
            )
        return poly, scale


class Normal:
    """Turns expressions into polynomials, given the signs and the definitions known at one place in a proof."""

    def __init__(self, scope: Any, definitions: dict[sp.Expr, sp.Expr]) -> None:
        self.scope, self.shows, self.definitions = scope, scope.shows, definitions
        self.atoms: Atoms = scope.atoms
        self.cache: dict[sp.Expr, Poly] = {}
        self._unfolding: set[sp.Expr] = set()

    def __call__(self, expr: sp.Expr) -> Poly:
        if (poly := self.cache.get(expr)) is None:
            self.scope._admit(expr)
            poly = self.cache[expr] = self._poly(expr)
            if not (expr.is_Add or expr.is_Mul):  # The polynomial is defined, since the expression is.
                for atom, power in {item for monomial in poly for item in monomial}:
                    self.scope._admit(self.atoms.exprs[atom])
                    self.scope._learn(self.atoms.exprs[atom], domain(power))
        return poly

    def tidy(self, expr: sp.Expr) -> sp.Expr:
        """`expr` multiplied out."""
        return expr if expr in INFINITE else self.atoms.expr(self(expr))

    def _poly(self, expr: sp.Expr) -> Poly:
        if expr.is_Rational:
            return pl.constant(Fraction(expr.p, expr.q))
        if expr.is_Add:
            return pl.add(map(self, expr.args))
        if expr.is_Mul:
            return pl.multiply(*map(self, expr.args))
        if expr.is_Pow:
            return self._power(expr.base, expr.exp)
        if isinstance(expr, sp.exp) or expr is sp.E:
            return self._exp(self(expr.args[0]) if expr.args else pl.constant(1))
        if isinstance(expr, sp.log) and len(expr.args) == 1:
            return self._log(expr.args[0])
        if isinstance(expr, sp.gamma):
            return self._gamma(self.tidy(expr.args[0]))
        if (value := self._special(expr)) is not None:
            return self(value)
        key = self.key(expr)
        return self._atom(key) if key.func == expr.func else self(key)

    def _special(self, expr: sp.Expr) -> sp.Expr | None:
        """A simpler term with the same value, if the known signs give one."""
        args = expr.args
        if isinstance(expr, sp.binomial) and all(self.shows(a + 1, POSITIVE) for a in (*args, args[0] - args[1])):
            return sp.gamma(args[0] + 1) / sp.gamma(args[1] + 1) / sp.gamma(args[0] - args[1] + 1)
        if isinstance(expr, sp.lowergamma | sp.uppergamma) and self.shows(args[1], NONNEGATIVE):
            order, end = self.tidy(args[0]), args[1]
            if isinstance(expr, sp.lowergamma) and self.shows(order, POSITIVE):
                return sp.gamma(order) - sp.uppergamma(order, end)
            if self.shows(end, ZERO) and self.shows(order, POSITIVE):
                return sp.gamma(order)
            if 1 <= order.as_coeff_Add()[0] <= 20 and self.shows(order - 1, POSITIVE):
                return (order - 1) * sp.uppergamma(order - 1, end) + end ** (order - 1) * sp.exp(-end)
        if isinstance(expr, sp.Abs):
            ways = ((NONNEGATIVE, args[0]), (NONPOSITIVE, -args[0]))
            return next((value for signs, value in ways if self.shows(args[0], signs)), None)
        if isinstance(expr, Choice):
            ways = ((signs_in(expr), args[2]), (ANY - signs_in(expr), args[3]))
            return next((value for signs, value in ways if self.shows(args[0], signs)), None)
        if isinstance(expr, Slope) and regular(self.scope, args[0], {args[1]: args[2]}, {args[1]: SMOOTH}):
            return unfolded(expr)
        if isinstance(expr, Total) and not set(args[2:]) & set(INFINITE):
            lower, length = self.tidy(args[2]), self.tidy(args[3] - args[2] + int(expr.whole))
            if length == 0 or (expr.whole and lower.is_integer and length.is_Integer and 0 < length <= 200):
                return sp.Add(*(expr.at(lower + k) for k in range(int(length))))
        return None

    def key(self, expr: sp.Expr) -> sp.Expr:
        """An atom with its arguments in normal form."""
        if isinstance(
            expr, AppliedUndef | sp.LambertW | sp.uppergamma | sp.erfc | sp.sin | sp.cos | sp.atan | sp.floor
        ):
            return expr.func(*map(self.tidy, expr.args))
        return expr.func(*expr.args[:2], *map(self.tidy, expr.args[2:])) if isinstance(expr, Total) else expr

    def _atom(self, expr: sp.Expr) -> Poly:
        if expr not in self.definitions or expr in self._unfolding:
            return self.atoms.poly(expr)
        self._unfolding.add(expr)
        try:
            return self._poly(self.definitions[expr])
        finally:
            self._unfolding.discard(expr)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Poly:
        if exponent.is_Rational:
            return self._rational_power(self(base), Fraction(exponent.p, exponent.q))
        if self.shows(base, POSITIVE):
            return self._exp(pl.multiply(self(exponent), self._log(base)))
        if not self(base) and self.shows(exponent, POSITIVE):
            return {}
        whole, rest = self.tidy(exponent).as_coeff_Add()
        if whole.is_Integer and (self.shows(base, NONZERO) or (whole > 0 and self.shows(rest, NONNEGATIVE))):
            return pl.multiply(self.atoms.poly(self.tidy(base) ** rest) if rest else {(): ONE}, self(base**whole))
        return self.atoms.poly(self.tidy(base) ** (whole + rest))

    def _rational_power(self, base: Poly, power: Fraction) -> Poly:
        whole = power.denominator == 1
        require(abs(power) <= 10_000 and (base or power > 0))
        if not base:
            return {}
        if len(base) == 1:
            ((monomial, coefficient),) = base.items()
            if whole:
                return {pl.merged((), monomial, power): coefficient ** int(power)}
            if coefficient > 0 and all(self.shows(self.atoms.exprs[a], NONNEGATIVE) for a, _ in monomial):
                roots = [self._root(prime, k * power) for prime, k in _primes(coefficient)]
                return pl.multiply({pl.merged((), monomial, power): ONE}, *roots)
        if whole and power >= 0:
            return pl.raised(base, int(power))
        expr = self.atoms.expr(base)
        number = self.atoms.number(expr)
        if all(atom < number for atom in pl.atoms_of(base)):
            self.atoms.sums[number] = base
        return self.atoms.poly(expr, power)

    def _root(self, prime: sp.Expr, power: Fraction) -> Poly:
        self.atoms.sums[self.atoms.number(prime)] = pl.constant(int(prime))
        return self.atoms.poly(prime, power) if power % 1 else pl.constant(Fraction(int(prime)) ** int(power))

    def _exp(self, exponent: Poly) -> Poly:
        parts = []
        for monomial, coefficient in exponent.items():
            term = self.atoms.expr({monomial: ONE})
            if isinstance(term, sp.log):
                parts.append(self._rational_power(self(term.args[0]), coefficient))
            elif isinstance(term, sp.LambertW) and self.shows(term.args[0], NONZERO):
                parts.append(self._rational_power(self(term.args[0] / term), coefficient))
            else:
                parts.append(self.atoms.poly(sp.exp(term), coefficient))
        return pl.multiply(*parts)

    def _log(self, arg: sp.Expr) -> Poly:
        numerator, scale = self.atoms.cleared(self(arg))
        require(numerator)
        (lead, _), *others = pl.factors(numerator)
        ((monomial, coefficient),) = lead.items()
        pieces: list[tuple[sp.Expr, Fraction | int]] = [(self.atoms.exprs[a], k) for a, k in pl.merged(monomial, scale)]
        pieces += [(self.atoms.expr(factor), k) for factor, k in others]
        pieces += _primes(coefficient)
        logs = []
        for piece, power in pieces:  # The argument is positive, so it is the product of its factors' sizes.
            if isinstance(piece, sp.exp) or piece is sp.E:
                logs.append(pl.scaled(self(piece.args[0] if piece.args else sp.S.One), power))
            elif (positive := self.shows(piece, POSITIVE)) or self.shows(piece, NEGATIVE):
                logs.append(pl.scaled(self.atoms.poly(sp.log(piece if positive else -piece, evaluate=False)), power))
            else:
                return self.atoms.poly(sp.log(self.tidy(arg)))
        return pl.add(logs)

    def _gamma(self, arg: sp.Expr) -> Poly:
        if 1 <= arg.as_coeff_Add()[0] <= 50 and self.shows(arg - 1, POSITIVE):
            return pl.multiply(self(arg - 1), self._gamma(arg - 1))
        value = sp.gamma(arg)
        return self.atoms.poly(value) if isinstance(value, sp.gamma) else self(value)
