"""The one finder of exact limits. `numerics.solve.limits` has the numerical one, for limits that have no formula.

A limit is built from those of the formula's parts, and an indeterminate form is expanded. SymPy's own `limit` is not
used: it is slow, and wrong where it guesses the sign of an exponent or meets an incomplete gamma function.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import sympy
from sympy import AccumBounds, Add, Basic, Dummy, Expr, Integral, Mul, Piecewise, S, Symbol, nan, oo, zoo

from symrep.errors import SymrepError
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.switches import as_cases
from symrep.numerics.evaluate import evaluate
from symrep.numerics.solve.limits import oscillates
from symrep.symbolic.expansions import limit_by_expansion
from symrep.symbolic.pieces import attempt

_ELEMENTARY = (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.atan, sympy.sinh, sympy.cosh, sympy.tanh)
_CONTINUOUS = (*_ELEMENTARY, sympy.erf, sympy.erfc, sympy.gamma, sympy.lowergamma, sympy.uppergamma, sympy.expint)
_INFINITE = (oo, -oo)
_MOST_OPERATIONS = 250
_MOST_FOLDED = 3  # Folding more `Piecewise` terms into one would make too many branches.
_SURE_DIGITS = 45
_SECONDS = 0.6  # For expanding one indeterminate form.


def limit_at(
    formula: Expr,
    variable: Symbol,
    point: Expr | int = oo,
    side: str | None = None,
    known: Mapping[type, Expr | None] | None = None,
) -> Expr | None:
    """The exact limit as the positive `variable` tends to `point`; None if there is none, or if it is not found.

    `side` is "+" or "-"; by default zero is neared from above and any other point from below. `known` gives, for
    functions that have no formula, their limits at `point`. The result may hold an integral over an infinite range,
    or cases in the parameters.

    >>> t = Symbol("t", positive=True)
    >>> limit_at(sympy.Min(t, 3) + sympy.sin(t) / t, t), limit_at(t * sympy.log(t), t, 0), limit_at(sympy.sin(t), t)
    (3, 0, None)
    """
    approach = _Approach(variable, S(point), side or ("+" if point == 0 else "-"), tuple((known or {}).items()))
    limit = _limit(formula, approach)
    return None if limit is None or limit.has(AccumBounds) else limit


def last_piece(formula: Expr, variable: Symbol) -> Expr | None:
    """The formula that holds for all large values; None if no one branch is shown to."""
    return _branch(as_cases(formula, variable), _Approach(variable, oo, "-", ()))


def long_run_mean(formula: Expr, variable: Symbol) -> Expr | None:
    """The limit of the mean of `formula` from zero to `variable`. Unlike the limit itself, a wave has one."""
    if (limit := limit_at(formula, variable)) is not None or not oscillates(formula, variable):
        return limit
    if formula.is_Add:
        return _sum([long_run_mean(term, variable) for term in formula.args])
    waves = [factor for factor in Mul.make_args(formula) if oscillates(factor, variable)]
    wave, height = Mul(*waves), limit_at(formula / Mul(*waves), variable)
    if height is None or (period := period_of(wave, variable)) is None:
        return None
    whole = Integral(wave, (variable, 0, period))
    if _may_be_infinite(height):
        return oo if height is oo and wave.is_nonnegative and _is_numeric(whole) and evaluate(whole, {}) > 0 else None
    return height * worked_out(whole) / period


@lru_cache(maxsize=256)
def period_of(formula: Expr, variable: Symbol) -> Expr | None:
    """A shift of `variable` that leaves the formula as it is; None if none is found."""
    waves = [wave for wave in formula.atoms(sympy.sin, sympy.cos) if wave.has(variable)]
    speeds = [abs(wave.args[0].diff(variable)) for wave in waves]
    if not waves or formula.xreplace({wave: Dummy() for wave in waves}).has(variable) or speeds[0].has(variable):
        return None
    shares = [speed / speeds[0] for speed in speeds]
    if not all(share.is_Rational for share in shares):
        return None
    return 2 * sympy.pi * math.lcm(*(share.q for share in shares)) / speeds[0]


def worked_out(integral: Expr) -> Expr:
    """An integral in numbers as a fraction, if that is quick: quadrature cannot show an equality."""
    value = None if integral.free_symbols else attempt(lambda: integral.doit(meijerg=False), 1)
    return value if value is not None and (value.is_Rational or (value / sympy.pi).is_Rational) else integral


@dataclass(frozen=True)
class _Approach:
    variable: Symbol
    point: Expr
    side: str
    known: tuple[tuple[type, Expr | None], ...]

    def moves(self, formula: Basic) -> bool:
        return self.variable in formula.free_symbols

    def sign(self, formula: Expr) -> int | None:
        """The sign that `formula` has close to the point."""
        step = Dummy(positive=True)
        near = self.variable if self.point is oo else self.point + (step if self.side == "+" else -step)
        for value in (formula.xreplace({self.variable: near}), _limit(formula, self)):
            if value is not None and (value.is_extended_positive or value.is_extended_negative):
                return 1 if value.is_extended_positive else -1
        return {oo: 1, -oo: -1}.get(_indeterminate(1 / formula, self)) if value == 0 else None


@lru_cache(maxsize=2048)
def _limit(formula: Expr, approach: _Approach) -> Expr | None:
    """As `limit_at`, but a bounded wave gives its bounds."""
    if not approach.moves(formula):
        return formula
    if formula == approach.variable:
        return approach.point
    smooth = _branch(cases := as_cases(formula, approach.variable), approach)
    if smooth != formula:
        return _over_all_branches(cases, approach) if smooth is None else _limit(smooth, approach)
    value = attempt(lambda: _from_parts(formula, approach))
    return _indeterminate(formula, approach) if value is None or value.has(zoo, sympy.I) or value is nan else value


def _over_all_branches(formula: Expr, approach: _Approach) -> Expr | None:
    """Where no one branch is taken in the end, as in abs(sin(x)), the values lie among those of all."""
    if not formula.is_Piecewise:
        value = attempt(lambda: _from_parts(formula, approach))
        if value is None and formula.is_Mul and (terms := sympy.expand_mul(formula, deep=False)).is_Add:
            return _limit(terms, approach)
        return None if value is None or value.has(zoo, sympy.I, nan) else value
    limits = {_limit(value, approach) for value, _ in formula.args}
    ends: list[Expr] = [end for each in limits for end in (each.args if isinstance(each, AccumBounds) else [each])]
    if formula.args[-1].cond is not sympy.true or not all(end is not None and end.is_comparable for end in ends):
        return None
    if len(limits) == 1:
        return limits.pop()
    return None if {*ends} & {*_INFINITE} else AccumBounds(min(ends), max(ends))


def _branch(node: Basic, approach: _Approach) -> Basic | None:
    """`node` with each comparison settled as it is close to the point. SymPy's own limit may take the wrong branch."""
    if not node.has(Piecewise) and not (node.is_Boolean or node.is_Relational):
        return node
    if isinstance(node, Integral) or not approach.moves(node):
        return node
    if node.is_Relational:
        sign = approach.sign(node.lhs - node.rhs)
        return None if sign is None else node.func(sign, 0)
    if node.is_Piecewise:
        cases = []
        for value, condition in node.args:
            if (when := _branch(condition, approach)) is not sympy.false:
                cases.append((_branch(value, approach), when))
            if when is sympy.true:
                break
        return Piecewise(*cases) if cases and all(None not in case for case in cases) else None
    arguments = [_branch(argument, approach) for argument in node.args]
    return None if None in arguments else node.func(*arguments)


def _from_parts(formula: Expr, approach: _Approach) -> Expr | None:
    if isinstance(formula, Integral):
        return _of_integral(formula, approach)
    if formula.is_Piecewise:
        cases = [(_limit(value, approach), when) for value, when in formula.args]
        return None if any(value is None for value, _ in cases) else Piecewise(*cases)
    if not (formula.is_Add or formula.is_Mul or formula.is_Pow or formula.is_Function):
        return None
    if not all(isinstance(argument, Expr) for argument in formula.args):
        return None
    limits = [_limit(argument, approach) for argument in formula.args]
    if formula.is_Add:
        return _sum(limits)
    if formula.is_Mul:
        return _product(limits)
    if None in limits:
        return None
    if formula.is_Pow:
        return _power(formula, limits[0], limits[1], approach)
    if formula.func in dict(approach.known):
        return dict(approach.known)[formula.func] if limits == [approach.point] else None
    if isinstance(formula, sympy.log) and limits[0] == 0:
        return -oo
    if isinstance(formula, sympy.floor | sympy.ceiling) and limits[0] in _INFINITE:
        return limits[0]
    if isinstance(formula, sympy.lowergamma) and limits[1] is oo:
        return _plain(sympy.gamma(limits[0]), limits)
    is_continuous = isinstance(formula, _CONTINUOUS) or (isinstance(formula, Node) and approach.point == 0)
    return _plain(formula.func(*limits), limits) if is_continuous else None


def _plain(value: Expr, arguments: list[Expr]) -> Expr | None:
    """A function's value at the limits of its arguments, unless SymPy has left an infinity or a range in it."""
    if value in _INFINITE or isinstance(value, AccumBounds):
        return value
    is_stuck = value.has(AccumBounds) or (value.has(*_INFINITE) and any(each in _INFINITE for each in arguments))
    return None if is_stuck else value


def _may_be_infinite(value: Expr) -> bool:
    """An integral in numbers alone was seen to converge when its limit was taken."""
    numeric = {part: S.One for part in value.atoms(Integral) if _is_numeric(part)}
    return bool(value.xreplace(numeric).has(*_INFINITE))


def _is_numeric(formula: Expr) -> bool:
    has_unknowns = any(type(part).is_number is False for part in formula.atoms(sympy.Function))
    return not (formula.free_symbols or has_unknowns)


def _sum(terms: list[Expr | None]) -> Expr | None:
    found = [term for term in terms if term is not None]
    finite = [term for term in found if term not in _INFINITE]
    if len(found) < len(terms) or (len(finite) < len(found) and any(map(_may_be_infinite, finite))):
        return None
    total = Add(*(finite if len(finite) == len(found) else set(found) - set(finite)))
    return None if total is nan else total


def _product(limits: list[Expr | None]) -> Expr | None:
    factors = [limit for limit in limits if limit is not None]
    if len(factors) < len(limits):
        return None
    unbounded = [factor for factor in factors if _may_be_infinite(factor)]
    if not unbounded:
        return Mul(*factors)
    if 0 in factors:
        return None
    if any(factor in _INFINITE for factor in factors):
        signs = [_sign(factor) for factor in factors]
        return None if None in signs else Mul(*signs) * oo
    rest = Mul(*(factor for factor in factors if factor not in unbounded))
    return scaled(unbounded[0], rest) if len(unbounded) == 1 and rest.is_positive else Mul(*factors)


def _sign(value: Expr) -> int | None:
    low, high = value.args if isinstance(value, AccumBounds) else (value, value)
    if value.has(Piecewise):  # SymPy overlooks a branch that is zero or infinite.
        return None
    return 1 if low.is_extended_positive else -1 if high.is_extended_negative else None


def scaled(limit: Expr, factor: Expr) -> Expr:
    """A limit times a positive factor. A bare infinity stays in doubles, where a product would be recomputed."""
    if limit.is_Add and len(limit.atoms(Piecewise)) <= _MOST_FOLDED:
        limit = sympy.piecewise_fold(limit)
    if isinstance(limit, Piecewise):
        return Piecewise(*((scaled(value, factor), when) for value, when in limit.args))
    return limit if limit in _INFINITE else factor * limit


def _power(power: Expr, base: Expr, exponent: Expr, approach: _Approach) -> Expr | None:
    if approach.moves(power.exp):
        logarithm = _limit(power.exp * sympy.log(power.base), approach)
        return None if logarithm is None else _plain(sympy.exp(logarithm), [logarithm])
    if base != 0 and base not in _INFINITE:
        return _plain(base**exponent, [base])
    if (direction := _sign(exponent)) is None:
        return None
    if (base == 0) == (direction > 0):
        return S.Zero
    sign = approach.sign(power.base) if base == 0 and exponent.is_integer else -1 if base is -oo else 1
    return None if sign is None else S(sign) ** exponent * oo


def _of_integral(integral: Expr, approach: _Approach) -> Expr | None:
    *inner, (index, *ends) = integral.limits
    if inner or not ends or (index != approach.variable and approach.moves(integral.function)):
        return None
    low, high = (_limit(end, approach) for end in ends)
    if low is None or high is None or low.has(AccumBounds) or high.has(AccumBounds):
        return None
    if low == high:  # The tail of an integral that converges. Two moving ends may keep a share of one that does not.
        return None if all(map(approach.moves, ends)) else S.Zero
    whole = Integral(integral.function, (index, low, high))
    if high is oo and approach.point is oo:
        last = _limit(index * integral.function, _Approach(index, oo, "-", approach.known))
        if last is not None and (sign := _sign(last)):  # It falls no faster than 1/x.
            return sign * oo
    if not _is_numeric(whole):
        return whole
    try:
        size = evaluate(whole, {})
    except SymrepError:
        return None
    return whole if math.isfinite(size) else size * oo


@lru_cache(maxsize=1024)
def _indeterminate(formula: Expr, approach: _Approach) -> Expr | None:
    """The limit of a formula without cases, where those of its parts do not give it."""
    variable, point = approach.variable, approach.point
    for function, limit in approach.known:  # One that grows without bound may serve as the variable.
        if limit is point is oo and not approach.moves(formula.xreplace({function(variable): Dummy()})):
            return _limit(formula.xreplace({function(variable): variable}), approach)
    if (value := attempt(lambda: limit_by_expansion(formula, variable, point, approach.side), _SECONDS)) is not None:
        return value
    if sympy.count_ops(formula) > _MOST_OPERATIONS:
        return None
    if point in (0, oo) and (value := _by_leading_term(formula, variable, point)) is not None:
        return value
    if formula.is_Mul and oscillates(formula, variable) and (terms := sympy.expand_mul(formula, deep=False)).is_Add:
        return _limit(terms, approach)
    return None if _is_elementary(formula, approach) else _by_lhopital(formula, approach)


def _by_leading_term(formula: Expr, variable: Symbol, point: Expr) -> Expr | None:
    """The limit at zero or infinity of a sum of terms c x**p log(x)**n, if it is infinite.

    An expansion is exact, so it refuses the floats that stand for long exponents.
    """
    by_growth: dict[tuple[Expr, Expr], list[Expr]] = defaultdict(list)
    direction = S(1 if point is oo else -1)
    for term in Add.make_args(formula):
        coefficient, rest = term.as_independent(variable, as_Add=False)
        powers = rest.as_powers_dict()
        p, n = (S(powers.get(base, 0)) for base in (variable, sympy.log(variable)))
        if set(powers) - {variable, sympy.log(variable), S.One} or not (p.is_Number and n.is_Integer):
            return None
        power = sympy.Rational(str(p.evalf(_SURE_DIGITS))) if p.is_Float else p
        by_growth[direction * power, n].append(coefficient * direction**n)
    leading = max(by_growth)
    if leading <= (0, 0) or not all(coefficient.is_comparable for coefficient in by_growth[leading]):
        return None
    values = [coefficient.evalf(_SURE_DIGITS + 5) for coefficient in by_growth[leading]]
    return sympy.sign(sum(values)) * oo if abs(sum(values)) * 10**_SURE_DIGITS > sum(map(abs, values)) else None


def _is_elementary(formula: Expr, approach: _Approach) -> bool:
    parts = formula.atoms(sympy.Function, Integral, sympy.Sum, sympy.Derivative)
    return all(isinstance(part, _ELEMENTARY) for part in parts if approach.moves(part))


def _by_lhopital(formula: Expr, approach: _Approach) -> Expr | None:
    """The limit of something elementary times or over a function with an elementary slope, as a hazard often is."""
    # Not by division: SymPy leaves exp(a + b) / exp(a + b) as it is.
    groups = sympy.sift(Mul.make_args(formula), lambda factor: _is_elementary(factor, approach), binary=True)
    plain, special = (Mul(*group) for group in groups)
    if not approach.moves(plain):
        return None
    if (value := _product([_limit(plain, approach), _limit(special, approach)])) is not None:
        return value
    for above, below in ((plain, 1 / special), (special, 1 / plain)):
        run = below.diff(approach.variable)
        # Factor by factor, so that what the two slopes share cancels at once.
        ratio = sympy.powsimp(above / run, combine="exp") * log_slope(above, approach.variable)
        if _is_elementary(ratio, approach) and not oscillates(run, approach.variable):
            ends = _limit(above, approach), _limit(below, approach)
            if ends == (0, 0) or ends[1] in _INFINITE:
                value = _limit(sympy.powsimp(sympy.expand_mul(ratio, deep=False)), approach)
                return None if value is None or value.has(AccumBounds) else value
    return None


def log_slope(formula: Expr, variable: Symbol) -> Expr:
    """The slope of the logarithm of a positive formula, factor by factor so that exponentials drop out."""
    if formula.is_Add and (factored := sympy.factor_terms(formula)).is_Mul:
        formula = factored
    powers = (factor.as_base_exp() for factor in Mul.make_args(formula) if factor.has(variable))
    return Add(*(p.diff(variable) * sympy.log(base) + p * base.diff(variable) / base for base, p in powers))
