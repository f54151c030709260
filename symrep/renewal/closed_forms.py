"""Closed forms, where the survival is a sum of terms c x**j exp(-r x), so that each Laplace transform is rational."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sympy
from sympy import Add, Dummy, Expr, Lambda, Mul, Poly, RootSum, S, cos, exp, factorial, pi, sin, sqrt

from symrep.renewal.symbols import s, t
from symrep.renewal.targets import Target, slope_transform
from symrep.symbolic.bounded import Refusal, time_limit
from symrep.symbolic.symbols import x

_HIGHEST_SHAPE = 40
_SECONDS = 20
_GAMMAS = (sympy.gamma, sympy.lowergamma, sympy.uppergamma)


class Residues(RootSum):  # type: ignore[misc]
    """A real sum over the simple roots of a polynomial. Unlike SymPy's own, it can be lambdified."""

    def _code(self, printer: Any, roots: str, real_part: str) -> str:
        root, coefficients = Dummy("root"), ", ".join(map(printer._print, self.poly.all_coeffs()))
        terms = f"{printer._print(self.fun(root))} for {printer._print(root)} in {roots.format(coefficients)}"
        return f"{printer._module_format(real_part)}(builtins.sum({terms}))"

    def _numpycode(self, printer: Any) -> str:
        return self._code(printer, printer._module_format("numpy.roots") + "([{}])", "numpy.real")

    def _mpmathcode(self, printer: Any) -> str:
        roots = printer._module_format("mpmath.polyroots") + "([{}], maxsteps=2000, extraprec=200)"
        return self._code(printer, roots, "mpmath.re")


def _elementary(part: Expr) -> Expr:
    """A gamma function of whole order, complete or not, written out."""
    order = part.args[0]
    return part.func(*part.args) if order.is_Integer and 0 < order <= _HIGHEST_SHAPE else part


@lru_cache(maxsize=128)
def density_transform(survival: Expr) -> Expr | None:
    """The Laplace transform of the density, in `s`, if it is rational."""
    survival = survival.replace(lambda part: isinstance(part, _GAMMAS), _elementary)
    if any(not isinstance(part, exp) and part.has(x) for part in survival.atoms(sympy.Function, sympy.Integral)):
        return None
    terms = []
    for term in Add.make_args(survival.expand(power_exp=False, power_base=False)):
        growths = [factor for factor in Mul.make_args(term) if isinstance(factor, exp) and factor.has(x)]
        rate = (-Add(*(growth.args[0] for growth in growths)) / x).cancel()
        constant, power = (term / Mul(*growths)).as_coeff_exponent(x)
        if rate.has(x) or rate == 0 or constant.has(x) or not (power.is_Integer and 0 <= power <= _HIGHEST_SHAPE):
            return None
        terms.append(constant * factorial(power) / (s + rate) ** (power + 1))
    return (1 - s * Add(*terms)).factor()


@lru_cache(maxsize=256)
def closed_form(target: Target, survivals: Sequence[Expr]) -> Expr | None:
    """The target as an expression in `t`, for units with these survivals; None if there is none, or not soon."""
    try:
        with time_limit(_SECONDS):
            densities = [density_transform(survival) for survival in survivals]
            if any(density is None for density in densities):
                return None
            return inverse_transform(slope_transform(target, densities) / s).diff(t, target.derivative)
    except (Refusal, sympy.polys.polyerrors.BasePolynomialError):
        return None


def inverse_transform(transform: Expr) -> Expr:
    """The function of `t` whose Laplace transform is this proper rational function of `s`: the sum of its residues."""
    # A constant such as sqrt(2) or pi is hidden behind a symbol, in which polynomials factor.
    parts = transform.atoms(sympy.Pow, sympy.Function, sympy.NumberSymbol)
    hidden = {part: Dummy(positive=part.is_positive) for part in parts if not (part.is_Pow and part.exp.is_Integer)}
    numerator, denominator = (Poly(part, s) for part in transform.xreplace(hidden).cancel().as_numer_denom())
    numerator, denominator = (part.to_field() for part in numerator.unify(denominator))
    terms = []
    for factor, multiplicity in denominator.factor_list()[1]:
        for power, weight in enumerate(_residue(numerator, denominator, factor, multiplicity)):
            terms.append(t**power / factorial(power) * _over_roots(weight, factor.monic()))
    return Add(*terms).xreplace({symbol: part for part, symbol in hidden.items()})


def _residue(numerator: Poly, denominator: Poly, factor: Poly, multiplicity: int) -> list[Poly]:
    """The coefficients of 1/(s - p), 1/(s - p)**2, ..., as polynomials in a root p of the irreducible `factor`."""

    def taylor(polynomial: Poly, j: int) -> Poly:
        return polynomial.diff((s, j)).rem(factor).quo_ground(factorial(j))

    below = [taylor(denominator, multiplicity + j) for j in range(multiplicity)]
    inverse, series = below[0].invert(factor), list[Poly]()
    for j in range(multiplicity):
        rest = taylor(numerator, j) - sum(term * below[j - i] for i, term in enumerate(series))
        series.append((rest * inverse).rem(factor))
    return series[::-1]


def _over_roots(weight: Poly, factor: Poly) -> Expr:
    """The sum of weight(p) exp(p t) over the roots p of the monic `factor`, in real terms where they are known."""
    if weight.is_zero:
        return S.Zero
    if factor.degree() == 1:
        return weight.as_expr().factor() * exp(-factor.nth(0).factor() * t)
    if factor.degree() == 2:
        centre = (-factor.nth(1) / 2).factor()
        square = (centre**2 - factor.nth(0)).factor()
        level, slope = weight.eval(centre).factor(), weight.nth(1).factor()
        if square.is_negative:
            turn = sqrt(-square)
            return 2 * exp(centre * t) * (level * cos(turn * t) - slope * turn * sin(turn * t))
        return Add(*((level + slope * gap) * exp((centre + gap) * t) for gap in (sqrt(square), -sqrt(square))))
    return _over_circle(weight, factor) or Residues(factor, Lambda(s, weight.as_expr() * exp(s * t)), auto=False)


def _over_circle(weight: Poly, factor: Poly) -> Expr | None:
    """The same sum if the roots are r (w - 1) for the primitive roots of unity w of some order, as an Erlang's are."""
    degree = factor.degree()
    for order in (order for order in range(degree + 1, _HIGHEST_SHAPE + 1) if sympy.totient(order) == degree):
        rate = (factor.nth(degree - 1) / (degree - sympy.mobius(order))).factor()
        in_w = Poly(factor.as_expr().subs(s, rate * (s - 1)), s)
        if rate == 0 or (in_w.monic().as_expr() - sympy.cyclotomic_poly(order, s)).expand() != 0:
            continue
        weights = Poly(weight.as_expr().subs(s, rate * (s - 1)), s).terms()
        angles = [2 * pi * j / order for j in range(1, (order + 1) // 2) if sympy.gcd(j, order) == 1]
        return Add(
            *(
                2
                * exp(rate * t * (cos(angle) - 1))
                * Add(*(c.factor() * cos(power * angle + rate * t * sin(angle)) for (power,), c in weights))
                for angle in angles
            )
        )
    return None
