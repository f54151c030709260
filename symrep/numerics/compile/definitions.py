"""Functions and ranges that no arithmetic needs to know, since others define them."""

from functools import lru_cache, partial
from typing import Any

import sympy
from sympy import Add, Basic, Dummy, Eq, Expr, Integral, Piecewise, S, Sum, Symbol, exp, floor, gamma, loggamma, oo

from symrep.numerics.compile.special import expm1, power_mean
from symrep.numerics.compile.switches import Feature, switches


@lru_cache(maxsize=1024)
def in_basic_terms(expression: Basic) -> Basic:
    """`expression` with each of these functions replaced by its definition.

    >>> in_basic_terms(sympy.frac(sympy.Symbol("z")))
    z - floor(z)
    """
    if not expression.has(*_DEFINITIONS):
        return expression
    return _without_nesting(expression).replace(
        lambda node: type(node) in _DEFINITIONS, lambda node: _DEFINITIONS[type(node)](*node.args)
    )


def _without_nesting(expression: Basic) -> Basic:
    is_nested = any(integral.function.has(Integral) for integral in expression.atoms(Integral))
    return expression.replace(Integral, _unnested) if is_nested else expression


def measured_from_the_end(expression: Basic, end: Expr) -> Basic:
    """`expression`, with each integrand that is singular at `end` measured from there once it is past halfway.

    Its integral can then be bounded for a whole range of limits that reaches the end.
    """
    return _without_nesting(expression).replace(Integral, partial(_split_halfway, end))


@lru_cache(maxsize=256)
def _split_halfway(end: Expr, integrand: Expr, *limits: Expr) -> Expr:
    (variable, *ends), half = limits[0], end / 2
    vanishing = [base for base in _singular_bases(integrand, variable) if base.subs(variable, end) == 0]
    if len(limits) != 1 or len(ends) != 2 or not vanishing:
        return Integral(integrand, *limits)
    distance = _distance(variable)
    body = _moved(integrand, vanishing, variable, end - distance)
    near, far = ([extreme(limit, half) for limit in ends] for extreme in (sympy.Min, sympy.Max))
    return Integral(integrand, (variable, *near)) + Integral(body, (distance, end - far[1], end - far[0]))


@lru_cache(maxsize=64)
def _distance(variable: Symbol) -> Symbol:
    return Dummy("y", real=True)


def _singular_bases(integrand: Expr, variable: Symbol) -> list[Expr]:
    return [s.expression for s in switches(integrand, variable) if s.feature in (Feature.EDGE, Feature.POLE)]


def _moved(integrand: Expr, vanishing: list[Expr], variable: Symbol, place: Expr) -> Expr:
    """The integrand at `place`, with the constants cancelled in the bases that vanish."""
    return integrand.xreplace({base: base.subs(variable, place).expand() for base in vanishing}).subs(variable, place)


def _beta(a: Expr, b: Expr) -> Expr:
    by_logarithms = exp(loggamma(a) + loggamma(b) - loggamma(a + b))
    return Piecewise((by_logarithms, (a > 0) & (b > 0)), (gamma(a) * gamma(b) / gamma(a + b), True))


def _binomial(n: Expr, k: Expr) -> Expr:
    def usual(n: Expr, k: Expr) -> Expr:
        logarithms = (loggamma(z + 1, evaluate=False) for z in (n, k, n - k))
        return exp(next(logarithms) - sum(logarithms))

    whole = Eq(k, floor(k))
    pieces = [(usual(n, k), (k > -1) & (n - k > -1) & (n > -1))] if (n > -1) is not sympy.false else []
    pieces.append((S.Zero, whole & ((k < 0) | (Eq(n, floor(n)) & (n > -1)))))
    if (n < 0) is not sympy.false:
        pieces.append(((-1) ** k * usual(k - n - 1, k), whole & (n < 0)))
    above, *below = (gamma(z + 1, evaluate=False) for z in (n, k, n - k))
    return Piecewise(*pieces, (above / below[0] / below[1], True))


def _incomplete_beta(a: Expr, b: Expr, start: Expr, end: Expr) -> Expr:
    def up_to(z: Expr) -> Expr:
        if z in (0, 1):
            return z * _beta(a, b)
        odds = z / (1 - z)
        return Piecewise((odds**a / a * power_mean(a + b, a, odds), z < 1), (_beta(a, b), Eq(z, 1)))

    if end == 1 and start != 0:  # An upper tail is a lower one in the mirror, where nothing cancels.
        return _incomplete_beta(b, a, S.Zero, 1 - start)
    return up_to(end) - up_to(start)


def _erfi(z: Expr) -> Expr:
    t = Dummy("t", real=True)
    return 2 * z / sympy.sqrt(sympy.pi) * Integral(exp((z * t) ** 2), (t, 0, 1))


def _upward_sum(term: Expr, *limits: Expr) -> Expr:
    """The same sum, with no index that starts at minus infinity."""
    for index, lower, upper in limits:
        if lower == -oo:
            mirrored = Sum(term.subs(index, -index), (index, 1 if upper == oo else -upper, oo))
            term = mirrored + (Sum(term, (index, 0, oo)) if upper == oo else 0)
        else:
            term = Sum(term, (index, lower, upper))
    return term


def _by_parts(integrand: Expr, variable: Symbol, upper: Expr) -> Expr | None:
    """The integral from zero of c exp(r t) times a tail integral from t, as two positive terms with no nesting.

    That is a discounted mean of a law that is given by its density. Nested, it needs the square of the points.
    """
    constant, rest = integrand.as_independent(variable, as_Add=False)
    weight, tail = rest.as_independent(Integral, as_Add=False)
    rate = (weight.diff(variable) / weight).expand()
    if rate.has(variable) or not tail.has(Integral):
        return None
    if tail.is_Add:  # A mixture.
        terms = [constant * weight * term for term in tail.args]
        return Add(*(_by_parts(term, variable, upper) or Integral(term, (variable, 0, upper)) for term in terms))
    if not isinstance(tail, Integral) or len(tail.limits) != 1 or tail.limits[0][1:2] != (variable,):
        return None
    inner, _, end = tail.limits[0]
    if variable in (tail.function.free_symbols - {inner}) | end.free_symbols or weight.subs(variable, 0) != 1:
        return None

    def with_primitive(primitive: Expr) -> Expr:
        within = Integral(primitive * tail.function.subs(inner, variable), (variable, 0, upper))
        if upper == end:
            return within
        return within + primitive.subs(variable, upper) * Integral(tail.function, (inner, upper, end))

    if not (rate.is_nonpositive and (upper == end or not upper.has(oo))):
        return None
    if rate == 0:
        return constant * with_primitive(variable)
    discounted = with_primitive((1 - weight) / -rate)
    if rate.is_number:
        return constant * discounted
    # An array of rates may hold a zero, whatever its symbol says; SymPy cannot see through this test for one.
    return constant * Piecewise((discounted, expm1(rate) < 0), (with_primitive(variable), True))


@lru_cache(maxsize=256)
def _unnested(integrand: Expr, *limits: Expr) -> Expr:
    variable, *ends = limits[-1]
    is_nested = len(limits) == 1 and len(ends) == 2 and ends[0] == 0 and integrand.has(Integral)
    flat = _by_parts(integrand, variable, ends[1]) if is_nested else None
    return Integral(integrand, *limits) if flat is None else flat


@lru_cache(maxsize=256)
def _singular_ends_at_zero(integrand: Expr, *limits: Expr) -> Expr:
    """The same integral, measured from each end at which it has a power singularity, as a convolution may.

    Numbers lie densely enough to follow a singularity only around zero.
    """
    if len(limits[-1]) != 3:
        return Integral(integrand, *limits)
    *inner, (variable, lower, upper) = limits
    body = _singular_ends_at_zero(integrand, *inner) if inner else integrand
    bases = _singular_bases(body, variable)

    def is_singular(end: Expr) -> bool:
        return end != 0 and not end.is_infinite and any(base.subs(variable, end) == 0 for base in bases)

    def measured_from(end: Expr, other: Expr, direction: int) -> Expr:
        length = direction * (other - end)
        distance = Dummy("y", positive=True) if length.is_extended_positive else Dummy("y", real=True)
        vanishing = [base for base in bases if base.subs(variable, end) == 0]
        return Integral(_moved(body, vanishing, variable, end + direction * distance), (distance, 0, length))

    if is_singular(upper):
        middle = upper - 1 if lower.is_infinite else (lower + upper) / 2
        return _singular_ends_at_zero(body, (variable, lower, middle)) + measured_from(upper, middle, -1)
    return measured_from(lower, upper, 1) if is_singular(lower) else Integral(body, limits[-1])


_DEFINITIONS: dict[type, Any] = {
    sympy.cot: lambda z: sympy.cos(z) / sympy.sin(z),
    sympy.Heaviside: lambda *arguments: sympy.Heaviside(*arguments).rewrite(Piecewise),
    sympy.factorial: lambda n: gamma(n + 1),
    sympy.ceiling: lambda z: -floor(-z),
    sympy.frac: lambda z: z - floor(z),
    sympy.Mod: lambda z, period: z - period * floor(z / period),
    sympy.binomial: _binomial,
    sympy.beta: _beta,
    sympy.betainc: _incomplete_beta,
    sympy.betainc_regularized: lambda a, b, *ends: _incomplete_beta(a, b, *ends) / _beta(a, b),
    sympy.erfi: _erfi,
    Sum: _upward_sum,
    Integral: _singular_ends_at_zero,
}
