"""Guesses at antiderivatives and at telescoping sums. The kernel checks each by differentiating it."""

from collections.abc import Iterator

import sympy as sp
from sympy.concrete.gosper import gosper_term
from sympy.core.function import AppliedUndef

from symrep.symbolic.pieces import attempt
from symrep.symbolic.proofs.kernel.signs import NEGATIVE, POSITIVE, ZERO
from symrep.symbolic.proofs.kernel.terms import KernelTerm, derivative, free, put, translated
from symrep.symbolic.proofs.tactics.context import Context, size

_SECONDS = 3.0


def powered(expr: sp.Expr) -> sp.Expr:
    """`expr` with the normal form's exp(k log x) written as x**k again."""

    def power(exponent: sp.Expr) -> sp.Expr:
        terms = []
        for term in sp.Add.make_args(exponent):
            logs = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.log)]
            terms.append(logs[0].args[0] ** (term / logs[0]) if len(logs) == 1 else sp.exp(term))
        return sp.Mul(*terms)

    return expr.replace(sp.exp, power) if expr.has(sp.log) else expr


def _as_power(term: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
    """(c, a, e, rest) for a term c u**a exp(e) rest."""
    constant, power, exponent, rest = sp.S.One, sp.S.Zero, sp.S.Zero, sp.S.One
    for factor in sp.Mul.make_args(term):
        base, index = factor.as_base_exp()
        if u not in free(factor):
            constant *= factor
        elif base == u and u not in free(index):
            power += index
        elif u not in free(base):
            exponent += index * sp.log(base)
        else:
            rest *= factor
    return constant, power, exponent, rest


def _of_power(inner: Context, term: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """For c u**a exp(-b u**k)."""
    c, a, exponent, rest = _as_power(term, u)
    shift, exponent = sp.expand_mul(exponent).as_independent(u, as_Add=True)
    c *= sp.exp(shift)
    if isinstance(rest, sp.sin | sp.cos) and a == 0 and u not in free(sp.Tuple(exponent / u, rest.args[0].diff(u))):
        growth, turn = exponent / u, rest.args[0].diff(u)
        return sp.Add(*(c * part * sp.exp(exponent) / (growth**2 + turn**2) for part in (growth * rest, -rest.diff(u))))
    if rest != 1:
        return None
    if exponent == 0:
        return c * sp.log(u) if inner.shows(a + 1, ZERO) else c * u ** (a + 1) / (a + 1)
    parts = [_as_power(part, u) for part in sp.Add.make_args(exponent)]
    if any(part[2:] != (0, 1) for part in parts):
        return None
    b, k = -sp.Add(*(part[0] for part in parts)), parts[0][1]
    if any(part[1] != k for part in parts):
        return None
    order = sp.cancel((a + 1) / k)
    if order.is_Integer and 0 < order < 12:
        terms = (sp.ff(order - 1, j) * u ** (k * (order - 1 - j)) / b ** (j + 1) for j in range(order))
        return -c * sp.Add(*terms) * sp.exp(-b * u**k) / k
    if k == 2 and a.is_Integer and 0 <= a < 12:  # This form also holds for negative u.
        if a == 0:
            return -c * sp.sqrt(sp.pi) / (2 * sp.sqrt(b)) * sp.erfc(sp.sqrt(b) * u)
        lower = _of_power(inner, u ** (a - 2) * sp.exp(-b * u**2), u)
        return c * ((a - 1) * lower - u ** (a - 1) * sp.exp(-b * u**2)) / (2 * b)
    return -c * sp.uppergamma(order, b * u**k) / (k * b**order)


def _shifted(inner: Context, body: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """With a linear base of a power, or the centre of a Gaussian, as the variable."""
    bases = [p.base for p in sp.ordered(body.atoms(sp.Pow)) if p.base != u and u in free(p.base)]
    for base in bases[:3]:
        if base.is_polynomial(u) and sp.degree(base, u) == 1:
            slope, start = sp.Poly(base, u).all_coeffs()
            v = sp.Dummy("v", **{"positive" if inner.shows(base, POSITIVE) else "real": True})
            moved = body.xreplace({base: v}).xreplace({u: (v - start) / slope}) / slope
            moved = moved.replace(lambda p: p.is_Pow and p.base.is_Add, lambda p: sp.expand_mul(p.base) ** p.exp)
            found = [
                _of_power(inner, term, v) for term in sp.Add.make_args(sp.expand(moved, power_base=True, log=False))
            ]
            if None not in found:
                return sp.Add(*found).xreplace({v: base})
    return None


def _by_chain_rule(inner: Context, body: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """A part of the body, or its power or logarithm, whose derivative is a constant multiple of the body."""
    parts = [
        node for node in dict.fromkeys(sp.preorder_traversal(body)) if isinstance(node, sp.Expr) and u in free(node)
    ]
    guesses = [sp.exp(_as_power(body, u)[2])]
    for part in parts:
        if part.is_Pow and u not in free(part.exp):
            guesses.append(sp.log(part.base) if part.exp == -1 else part.base ** (part.exp + 1))
        elif isinstance(part, AppliedUndef) and hasattr(part.func, "origin") and part.func.__name__.endswith("'"):
            guesses.append(part.func.origin(*part.args))
        elif isinstance(part, sp.Function | KernelTerm):
            guesses += [part, part**2]
    for guess in [guess for guess in dict.fromkeys(guesses) if u in free(guess) and free(guess) <= free(body)][:8]:
        slope = inner.attempt(derivative, guess, u)
        if slope is not None and (ratio := quotient(inner, body, slope)) is not None and u not in free(ratio):
            return ratio * guess
    return None


def quotient(inner: Context, above: sp.Expr, below: sp.Expr) -> sp.Expr | None:
    """One term over another, with what the facts and the normal form let cancel."""

    def divide() -> sp.Expr | None:
        inner.search.methods.match(inner, above + 2 * below)
        inner.search.work -= 20
        top, bottom = (sp.factor_terms(inner.tidy(side)) for side in (above, below))
        if bottom == 0:
            return None
        return sp.factor_terms(sp.together(top / bottom)) if size(top) + size(bottom) < 150 else top / bottom

    return inner.attempt(divide)


def primitives(inner: Context, body: sp.Expr, u: sp.Symbol, whole: bool) -> Iterator[sp.Expr]:
    """Guesses for a body at the point `u` of its range."""
    if u not in free(body):
        yield body * u
        return
    if whole:
        yield from _telescoping(body, u)
        return
    if not body.has(AppliedUndef, KernelTerm):
        terms = sp.Add.make_args(powered(inner.tidy(body)))
        if None not in (found := [_of_power(inner, term, u) for term in terms]):
            yield sp.Add(*found)
        if (guess := _shifted(inner, body, u)) is not None:
            yield guess
    if (guess := _by_chain_rule(inner, body, u)) is not None:
        yield guess
    if not body.has(AppliedUndef, KernelTerm) and size(body) < 30 and _is_tabulated(body, u):
        inner.search.work -= 200
        guess = attempt(lambda: sp.integrate(body, u, meijerg=False, heurisch=False, conds="none"), _SECONDS)
        if guess is not None and not guess.has(sp.Integral):
            guess = guess.replace(sp.log, lambda arg: sp.log(-arg if inner.shows(arg, NEGATIVE) else arg))
            if (term := inner.attempt(lambda: put(translated(guess), {}))) is not None:
                yield term


def _is_tabulated(body: sp.Expr, u: sp.Symbol) -> bool:
    """Whether SymPy integrates the body quickly: it is rational, or a polynomial in simple functions of a line."""
    if any(power.exp.is_Integer and abs(power.exp) > 6 for power in body.atoms(sp.Pow)):
        return False
    calls = [call for call in body.atoms(sp.Function) if u in free(call)]
    simple = all(
        isinstance(c, sp.exp | sp.log | sp.sin | sp.cos | sp.atan | sp.erfc) and u not in free(c.args[0].diff(u))
        for c in calls
    )
    shape = body.xreplace({call: sp.Dummy() for call in calls})
    return simple and bool(shape.is_polynomial(u) if calls else shape.is_rational_function(u))


def _telescoping(body: sp.Expr, k: sp.Symbol) -> Iterator[sp.Expr]:
    if isinstance(body, sp.log):
        body = sp.expand_log(sp.log(sp.factor(body.args[0])), force=True)
    terms = sp.Add.make_args(body)
    later = [put(-term, {k: k + 1}) for term in terms]
    part = -sp.Add(*(term for term, following in zip(terms, later, strict=True) if following in terms))
    if part != 0:
        yield part
    if (
        not body.has(AppliedUndef, KernelTerm, sp.log)
        and size(body) < 40
        and (ratio := attempt(lambda: gosper_term(body, k), _SECONDS)) is not None
    ):
        yield sp.factor(ratio * body) if body.is_rational_function(k) else sp.factor(ratio) * body
