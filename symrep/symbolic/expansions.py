"""The first terms of a formula as a variable z grows, in powers, logarithms and exponentials of z.

They settle most indeterminate limits exactly, in a hundredth of the time of SymPy's general algorithm, and they know
the tails of `erfc` and the incomplete gamma function. Every step carries the order of what it leaves out, and whatever
cannot be decided raises `Undecided`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cmp_to_key, lru_cache, reduce
from typing import Any, NamedTuple

import sympy
from sympy import Dummy, Expr, S, Symbol, exp, factorial, oo

from symrep.symbolic import bounded

Scale = frozenset[tuple[Any, Expr]]
"""exp(c1 s1 + c2 s2 + ...) as its pairs (s, c). Each s is a scale that grows, or None for log log z."""

_ONE: Scale = frozenset()
_LOG_Z: Scale = frozenset({(None, S.One)})
_Z: Scale = frozenset({(_LOG_Z, S.One)})
_LENGTHS = (2, 4, 7)  # More terms are kept only if the first ones cancel.
_ANALYTIC = (sympy.sin, sympy.cos, sympy.tan, sympy.atan, sympy.erfc, sympy.uppergamma, sympy.gamma)


class Undecided(ArithmeticError):
    """The expansion does not exist in these scales, or a sign that it needs is not known."""


class _Cancelled(Undecided):
    """A step needs a term beyond those that were kept."""


class Expansion(NamedTuple):
    """The sum of `terms`, each a scale and its coefficient, largest first; and at most a multiple of `rest`."""

    terms: tuple[tuple[Scale, Expr], ...]
    rest: Scale | None = None

    @property
    def size(self) -> Scale | None:
        """None for zero itself."""
        return self.terms[0][0] if self.terms else self.rest


def limit_by_expansion(formula: Expr, variable: Symbol, point: Expr, side: str) -> Expr | None:
    """The limit at `point`, from the `side` "+" or "-"; None if the first terms do not show it.

    >>> t = Symbol("t", positive=True)
    >>> limit_by_expansion(exp(-t**2) / sympy.erfc(t) / t, t, oo, "-")
    sqrt(pi)
    """
    if formula.has(sympy.Float, oo, -oo):
        return None
    step = (_power(_Z, S.NegativeOne), S.One if side == "+" else S.NegativeOne)
    near = Expansion(((_Z, S.One),) if point is oo else ((_ONE, point), step) if point != 0 else (step,))
    for length in _LENGTHS:
        try:
            return _limit(_Expander(variable, near, length).of(formula))
        except _Cancelled:
            continue
        except Undecided:
            break
    return None


def _limit(expansion: Expansion) -> Expr:
    if expansion.size is None or _growth(expansion.size) < 0:
        return S.Zero
    if not expansion.terms:
        raise _Cancelled
    scale, coefficient = expansion.terms[0]
    return sympy.powsimp(coefficient) if scale == _ONE else _sign(coefficient) * oo


@lru_cache(maxsize=1024)
def _sign(constant: Expr) -> int:
    """1 or -1. A constant that may be zero has none."""
    if constant.is_number and not constant.is_Rational:
        try:
            constant = constant.evalf(20, strict=True)
        except sympy.PrecisionExhausted:
            raise Undecided from None
    if constant.is_positive or constant.is_negative:
        return 1 if constant.is_positive else -1
    raise Undecided


def _collected(pairs: Iterable[tuple[Any, Expr]]) -> list[tuple[Any, Expr]]:
    """The coefficients of each scale, added; multiplied out, so that what cancels is seen to."""
    groups = defaultdict(list)
    for scale, coefficient in pairs:
        groups[scale].append(coefficient)
    totals = ((scale, sympy.Add(*group)) for scale, group in groups.items())
    tidy = ((scale, sympy.expand_mul(total) if total.is_Add else total) for scale, total in totals)
    return [(scale, total) for scale, total in tidy if total != 0]


def _power(scale: Scale, exponent: Expr) -> Scale:
    return frozenset(_collected((part, weight * exponent) for part, weight in scale))


@lru_cache(maxsize=4096)
def _times(first: Scale, second: Scale) -> Scale:
    return frozenset(_collected((*first, *second)))


@lru_cache(maxsize=4096)
def _compare(first: Scale | None, second: Scale | None) -> int:
    """The sign of the growth of first / second."""
    if first is None or second is None:
        return (first is not None) - (second is not None)
    return _growth(_times(first, _power(second, S.NegativeOne)))


_BY_SIZE = cmp_to_key(_compare)


def _growth(scale: Scale) -> int:
    """1 if the scale grows, -1 if it dies out, and 0 if it is one."""
    return _sign(max(scale, key=lambda pair: _BY_SIZE(pair[0]))[1]) if scale else 0


def _constant(value: Expr) -> Expansion:
    return Expansion(((_ONE, value),) if value != 0 else ())


class _Expander:
    """Arithmetic on expansions of at most `length` terms. `near` is that of the variable."""

    def __init__(self, variable: Symbol, near: Expansion, length: int) -> None:
        self._variable, self._length = variable, length
        self._known: dict[Expr, Expansion] = {variable: near}

    def of(self, formula: Expr) -> Expansion:
        if formula not in self._known:
            self._known[formula] = self._new(formula)
        return self._known[formula]

    def _new(self, formula: Expr) -> Expansion:
        if self._variable not in formula.free_symbols:
            return _constant(formula)
        if formula.is_Add:
            return self._sum(*map(self.of, formula.args))
        if formula.is_Mul:
            return reduce(self._product, map(self.of, formula.args))
        if formula.is_Pow and formula.exp.has(self._variable):
            return self._exp(self._product(self.of(formula.exp), self._log(self.of(formula.base))))
        if formula.is_Pow:
            return self._raised(self.of(formula.base), formula.exp)
        if not formula.is_Function or formula.is_Piecewise or any(a.has(self._variable) for a in formula.args[:-1]):
            raise Undecided
        *orders, argument = formula.args
        if isinstance(formula, exp | sympy.log):
            return (self._exp if isinstance(formula, exp) else self._log)(self.of(argument))
        if isinstance(formula, sympy.sinh | sympy.cosh | sympy.tanh):
            return self.of(formula.rewrite(exp, deep=False))
        if isinstance(formula, sympy.erf):
            return self._less(S.One, self._function(sympy.erfc, [], self.of(argument)))
        if isinstance(formula, sympy.lowergamma) and orders[0].is_positive:
            return self._less(sympy.gamma(*orders), self._function(sympy.uppergamma, orders, self.of(argument)))
        if not isinstance(formula, _ANALYTIC):
            raise Undecided
        return self._function(formula.func, orders, self.of(argument))

    def _cut(self, terms: Iterable[tuple[Scale, Expr]], rests: Iterable[Scale | None]) -> Expansion:
        rest = max(rests, key=_BY_SIZE, default=None)
        kept = [term for term in _collected(terms) if _compare(term[0], rest) > 0]
        kept.sort(key=lambda term: _BY_SIZE(term[0]), reverse=True)
        return Expansion(tuple(kept[: self._length]), kept[self._length][0] if len(kept) > self._length else rest)

    def _sum(self, *parts: Expansion) -> Expansion:
        return self._cut((term for part in parts for term in part.terms), (part.rest for part in parts))

    def _product(self, first: Expansion, second: Expansion) -> Expansion:
        terms = ((_times(s, t), c * d) for s, c in first.terms for t, d in second.terms)
        pairs = ((first.size, second.rest), (first.rest, second.size))
        return self._cut(terms, (_times(s, t) for s, t in pairs if s is not None and t is not None))

    def _scaled(self, factor: Expr, expansion: Expansion, scale: Scale = _ONE) -> Expansion:
        return self._product(Expansion(((scale, factor),) if factor != 0 else ()), expansion)

    def _less(self, whole: Expr, part: Expansion) -> Expansion:
        return self._sum(_constant(whole), self._scaled(S.NegativeOne, part))

    def _series(self, coefficient: Callable[[int], Expr], small: Expansion) -> Expansion:
        """A power series, convergent or asymptotic, at an argument that dies out."""
        power, parts = _constant(S.One), []
        for k in range(self._length + 1):
            parts.append(self._scaled(coefficient(k), power))
            power = self._product(power, small)
            if power.size is None:
                break
        return self._sum(*parts, Expansion((), power.size))

    def _factored(self, expansion: Expansion) -> tuple[Scale, Expr, Expansion]:
        """The scale and the coefficient of the first term, and u, where the whole is that term times 1 + u."""
        if not expansion.terms:
            raise _Cancelled
        (scale, coefficient), *others = expansion.terms
        _sign(coefficient)
        small = self._scaled(1 / coefficient, Expansion(tuple(others), expansion.rest), _power(scale, S.NegativeOne))
        return scale, coefficient, small

    def _raised(self, base: Expansion, exponent: Expr) -> Expansion:
        if exponent.is_Integer and 0 < exponent < 5:
            return reduce(self._product, [base] * int(exponent))
        scale, coefficient, small = self._factored(base)
        if _sign(coefficient) < 0 and not exponent.is_integer:
            raise Undecided
        series = self._series(lambda k: sympy.Mul(*((exponent - i) / (i + 1) for i in range(k))), small)
        return self._scaled(bounded.power(coefficient, exponent), series, _power(scale, exponent))

    def _log(self, argument: Expansion) -> Expansion:
        scale, coefficient, small = self._factored(argument)
        if _sign(coefficient) < 0 or any(part is None for part, _ in scale):
            raise Undecided
        series = self._series(lambda k: S(-1) ** (k + 1) / k if k else sympy.log(coefficient), small)
        return self._sum(Expansion(tuple(scale)), series)

    def _split(self, argument: Expansion) -> tuple[Scale, Expr, Expansion]:
        """The terms that grow, the constant, and what dies out."""
        if argument.rest is not None and _growth(argument.rest) >= 0:
            raise _Cancelled
        large = frozenset(term for term in argument.terms if _growth(term[0]) > 0)
        small = Expansion(tuple(term for term in argument.terms if _growth(term[0]) < 0), argument.rest)
        return large, dict(argument.terms).get(_ONE, S.Zero), small

    def _exp(self, argument: Expansion) -> Expansion:
        large, level, small = self._split(argument)
        return self._scaled(exp(level), self._series(lambda k: 1 / factorial(k), small), large)

    def _function(self, function: Any, orders: list[Expr], argument: Expansion) -> Expansion:
        if argument.terms and _growth(argument.terms[0][0]) > 0:
            return self._far_out(function, orders, argument)
        _, level, small = self._split(argument)
        if function is sympy.uppergamma and level == 0 and orders[0].is_positive:
            (a,) = orders
            series = self._series(lambda k: S(-1) ** k / (factorial(k) * (a + k)), small)
            return self._less(sympy.gamma(a), self._product(self._raised(small, a), series))
        if function in (sympy.uppergamma, sympy.gamma) and not level.is_positive:
            raise Undecided
        if function is sympy.tan:
            _sign(sympy.cos(level))
        at = Dummy(real=True)
        return self._series(lambda k: function(*orders, at).diff(at, k).xreplace({at: level}) / factorial(k), small)

    def _far_out(self, function: Any, orders: list[Expr], argument: Expansion) -> Expansion:
        """At an argument that grows."""
        if function in (sympy.sin, sympy.cos):
            return Expansion((), _ONE)
        sign = _sign(argument.terms[0][1])
        if function is sympy.atan:
            return self._less(sign * sympy.pi / 2, self._function(function, [], self._raised(argument, S.NegativeOne)))
        if function is sympy.erfc:
            square = self._product(argument, argument)
            tail = self._scaled(1 / sympy.sqrt(sympy.pi), self._far_out(sympy.uppergamma, [S.Half], square))
            return tail if sign > 0 else self._less(S(2), tail)
        if function is not sympy.uppergamma or sign < 0:
            raise Undecided
        (a,), inverse = orders, self._raised(argument, S.NegativeOne)
        series = self._series(lambda k: sympy.Mul(*(a - 1 - i for i in range(k))), inverse)
        return reduce(self._product, (series, self._raised(argument, a - 1), self._exp(self._less(S.Zero, argument))))
