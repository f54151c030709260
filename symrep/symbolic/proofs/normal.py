"""A normal form: a defined expression as a polynomial in atoms, using only rewrites that the known signs allow."""

import math
from collections.abc import Callable
from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs import polynomials as pl
from symrep.symbolic.proofs.polynomials import ONE, Poly, TooLargeError
from symrep.symbolic.proofs.signs import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, Signs
from symrep.symbolic.proofs.terms import closed, definite, opened, put


class Atoms:
    """Numbers the atoms of one proof. An atom that stands for a sum, under a root or a bar, keeps that sum."""

    def __init__(self) -> None:
        self.exprs: list[sp.Expr] = []
        self.sums: dict[int, Poly] = {}
        self._numbers: dict[sp.Expr, int] = {}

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
        return sp.Add(
            *(sp.Mul(sp.Rational(c), *(self.exprs[a] ** sp.Rational(k) for a, k in m)) for m, c in poly.items())
        )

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

    def __init__(self, atoms: Atoms, shows: Callable[[sp.Expr, Signs], bool], defined: dict[sp.Expr, sp.Expr]) -> None:
        self.atoms, self.shows, self.definitions = atoms, shows, defined
        self.cache: dict[sp.Expr, Poly] = {}
        self._unfolding: set[sp.Expr] = set()

    def __call__(self, expr: sp.Expr) -> Poly:
        if expr not in self.cache:
            self.cache[expr] = self._poly(expr)
        return self.cache[expr]

    def tidy(self, expr: sp.Expr) -> sp.Expr:
        """`expr` multiplied out."""
        return expr if expr.is_infinite else self.atoms.expr(self(expr))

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
        if isinstance(expr, sp.log):
            return self._log(expr.args[0])
        if isinstance(expr, sp.factorial | sp.gamma):
            return self._gamma(self.tidy(expr.args[0] + int(isinstance(expr, sp.factorial))))
        if isinstance(expr, sp.binomial):
            n, k = expr.args
            if all(self.shows(arg + 1, POSITIVE) for arg in (n, k, n - k)):
                return self(sp.gamma(n + 1) / sp.gamma(k + 1) / sp.gamma(n - k + 1))
        if isinstance(expr, sp.sinh | sp.cosh | sp.tanh):
            return self(expr.rewrite(sp.exp, deep=False))
        if isinstance(expr, sp.Sum) and definite(expr):
            body, variable, lower, upper = opened(expr)
            if (upper - lower).is_Integer and -1 <= upper - lower < 200:
                return pl.add(self(put(body, {variable: lower + k})) for k in range(int(upper - lower) + 1))
        if isinstance(expr, sp.Integral) and definite(expr) and opened(expr)[2] == opened(expr)[3]:
            return {}
        return self._atom(self.key(expr))

    def key(self, expr: sp.Expr) -> sp.Expr:
        """An atom with its arguments in normal form."""
        if isinstance(expr, AppliedUndef | sp.LambertW):
            return expr.func(*map(self.tidy, expr.args))
        if definite(expr):
            body, variable, lower, upper = opened(expr)
            return closed(expr.func, body, variable, self.tidy(lower), self.tidy(upper))
        return expr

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
        whole, rest = self.tidy(exponent).as_coeff_Add()
        if whole.is_Integer and (self.shows(base, NONZERO) or (whole > 0 and self.shows(rest, NONNEGATIVE))):
            return pl.multiply(self.atoms.poly(self.tidy(base) ** rest), self(base**whole))
        return self.atoms.poly(self.tidy(base) ** (whole + rest))

    def _rational_power(self, base: Poly, power: Fraction) -> Poly:
        whole = power.denominator == 1
        if abs(power) > 10_000 or (not base and power <= 0):
            raise TooLargeError
        if not base:
            return {}
        if len(base) == 1:
            ((monomial, coefficient),) = base.items()
            if whole:
                return {pl.merged((), monomial, power): coefficient ** int(power)}
            if coefficient == 1 and all(self.shows(self.atoms.exprs[a], NONNEGATIVE) for a, _ in monomial):
                return {pl.merged((), monomial, power): ONE}
        if whole and power >= 0:
            return pl.raised(base, int(power))
        expr = self.atoms.expr(base)
        number = self.atoms.number(expr)
        if all(atom < number for atom in pl.atoms_of(base)):
            self.atoms.sums[number] = base
        return self.atoms.poly(expr, power)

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
        if not numerator:
            raise TooLargeError
        (lead, _), *others = pl.factors(numerator)
        ((monomial, coefficient),) = lead.items()
        pieces: list[tuple[sp.Expr, Fraction | int]] = [(self.atoms.exprs[a], k) for a, k in pl.merged(monomial, scale)]
        pieces += [(self.atoms.expr(factor), k) for factor, k in others]
        for number, direction in ((abs(coefficient.numerator), 1), (coefficient.denominator, -1)):
            primes = sp.factorint(number) if number < 10**12 else {number: 1}
            pieces += [(sp.Integer(prime), int(k) * direction) for prime, k in primes.items()]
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
