"""Integrals in age that have a closed form: by a few rules, or by SymPy where quadrature confirms its answer."""

import math
from typing import NamedTuple

import numpy as np
import sympy
from sympy import Add, Expr, Integral, Mul, Piecewise, Rational, S, erfc, exp, log, oo, pi, sqrt
from sympy import lowergamma as lower
from sympy import uppergamma as upper

from symrep.errors import SymrepError
from symrep.numerics.compile.radicals import raised
from symrep.numerics.evaluate import evaluate, plain_function
from symrep.symbolic.limits import limit_at
from symrep.symbolic.pieces import Piece, attempt, pieces
from symrep.symbolic.symbols import x

_SECONDS = 0.25
_MOST_PARTS = 6
_MOST_OPERATIONS = 60
_HIGHEST_DEGREE = 200


class _Term(NamedTuple):
    """coefficient * x**power * exp(rate * x**order)."""

    coefficient: Expr
    power: Expr
    rate: Expr
    order: Expr


def _monomial(expression: Expr) -> tuple[Expr, Expr] | None:
    """c and p of c * x**p."""
    if not expression.has(x):
        return expression, S.Zero
    coefficient, rest = sympy.expand_power_base(expression).as_independent(x, as_Add=False)
    powers = [factor.as_base_exp() for factor in Mul.make_args(rest) if factor != 1]
    if any(base != x or power.has(x) for base, power in powers):
        return None
    return coefficient, Add(*(power for _, power in powers))


def _term(term: Expr) -> _Term | None:
    exponents = [factor.args[0] for factor in Mul.make_args(term) if isinstance(factor, exp)]
    rest = Mul(*(factor for factor in Mul.make_args(term) if not isinstance(factor, exp)))
    constant, exponent = Add(*exponents).expand(deep=False).as_independent(x, as_Add=True)
    outside, inside = _monomial(rest), _monomial(sympy.factor_terms(exponent))
    return None if outside is None or inside is None else _Term(outside[0] * exp(constant), outside[1], *inside)


def _by_rule(term: Expr, from_zero: bool) -> Expr | None:
    """The integral of one term from zero to x, or from x to infinity."""
    if from_zero and (endless := _of_wave(term) or _of_arches(term) or _of_stairs(term)) is not None:
        return endless
    if (parts := _term(term)) is None:
        found = _of_shifted_power(term, from_zero) or _of_bell(term, from_zero)
        return found or (_by_substitution(term) if from_zero else None)
    coefficient, power, rate, order = parts
    if from_zero and (power + 1).is_nonpositive:
        return None
    if rate == 0:
        if (power + 1).is_positive if from_zero else (power + 1).is_negative:
            return (1 if from_zero else -1) * term * x / (power + 1)
        return None
    if order.is_positive and sympy.expand(power + 1 - order) == 0 and (from_zero or rate.is_negative):
        return coefficient * (exp(rate * x**order) - int(from_zero)) / (rate * order) * (1 if from_zero else -1)
    if order.is_positive and rate.is_negative:
        a = sympy.cancel((power + 1) / order)
        incomplete = (lower if from_zero else upper)(a, -rate * x**order, evaluate=not from_zero and a in (1, 2, 3))
        return coefficient * incomplete / (order * raised(-rate, a))
    return None


def _of_wave(term: Expr) -> Expr | None:
    """c x**n exp(r x) sin(a x + b) or its cosine, which quadrature cannot follow for long; by parts, n times."""
    waves = [factor for factor in Mul.make_args(term) if isinstance(factor, sympy.sin | sympy.cos) and factor.has(x)]
    if len(waves) != 1 or (pace := waves[0].args[0].diff(x)).has(x) or not pace.is_nonzero:
        return None
    (wave,), parts = waves, _term(term / waves[0])
    if parts is None or parts.power not in range(_MOST_PARTS) or (parts.rate != 0 and parts.order != 1):
        return None
    coefficient, power, rate, _ = parts
    amplitude, own, turned, terms = coefficient * x**power, S.One, S.Zero, []
    while amplitude != 0:  # Each integral of the wave, less its exponential, is own * wave + turned * wave' / pace.
        own, turned = ((rate * a + pace * b) / (rate**2 + pace**2) for a, b in ((own, turned), (turned, -own)))
        terms += [amplitude * own * wave, amplitude * turned * wave.diff(x) / pace]
        amplitude = -amplitude.diff(x)
    primitive = Add(*terms) * exp(rate * x)
    return primitive - primitive.xreplace({x: S.Zero})


def _of_arches(term: Expr) -> Expr | None:
    """(c or c x) |sin(a x)| or its cosine: the mean height of the arches, and a ripple that has no steps."""
    amplitude, arches = term.as_independent(sympy.Abs, as_Add=False)
    if not isinstance(arches, sympy.Abs) or not isinstance(wave := arches.args[0], sympy.sin | sympy.cos):
        return None
    if (pace := wave.args[0] / x).has(x) or not pace.is_positive or (rise := amplitude.diff(x)).has(x):
        return None
    angle, turned = wave.args[0], wave.diff(x) / pace
    zigzag = 2 * sympy.atan(turned / (1 + arches))  # The arcsine of `turned`, in a form that keeps its digits.
    once = 2 * angle / pi + sympy.sign(wave) * (2 * zigzag / pi - turned)
    twice = (angle**2 - zigzag**2) / pi - arches
    primitive = amplitude * once / pace - rise * twice / pace**2
    return primitive + rise * (-pi / 4 if isinstance(wave, sympy.sin) else -1) / pace**2


def _of_stairs(term: Expr) -> Expr | None:
    """c floor(a x) or its ceiling, which quadrature takes one step at a time."""
    coefficient, stairs = term.as_independent(x, as_Add=False)
    if not isinstance(stairs, sympy.floor | sympy.ceiling) or (pace := stairs.args[0] / x).has(x):
        return None
    turns = stairs + (1 if isinstance(stairs, sympy.floor) else -1)
    return coefficient * stairs * (x - turns / (2 * pace)) if pace.is_positive else None


def _by_substitution(term: Expr) -> Expr | None:
    """c g' g**p, for a sum g that does not start below zero, and does not pass through a pole."""
    for factor in Mul.make_args(term):
        base, power = factor.as_base_exp()
        if not (base.is_Add and base.has(x)) or power.has(x) or base.has(Piecewise):
            continue
        is_positive = all(part.is_positive for part in base.args)
        if not (is_positive or power.is_positive) or (rise := base.diff(x)) == 0:
            continue
        coefficient, start = term / factor / rise, base.xreplace({x: S.Zero})
        if coefficient.has(x) or not (start.is_positive or (start == 0 and power.is_positive)):
            continue
        if power == -1:
            return coefficient * log(1 + (base - start) / start)
        if (power + 1).is_nonzero:
            return coefficient * (base ** (power + 1) - start ** (power + 1)) / (power + 1)
    return None


def _by_parts(formula: Expr) -> Expr | None:
    """A sum of powers times one exponential that grows, if lowering the highest power in turn leaves nothing."""
    primitive = S.Zero
    for _ in range(_MOST_PARTS):
        terms = [parts for term in Add.make_args(formula) if (parts := _term(term)) and parts.power.is_Rational]
        if len(terms) < len(Add.make_args(formula)) or len({term[2:] for term in terms}) != 1:
            return None
        coefficient, power, rate, order = max(terms, key=lambda term: term.power)
        if not (rate.is_positive and order.is_positive and (power + 1 - order).is_nonnegative):
            return None
        step = coefficient * x ** (power + 1 - order) * exp(rate * x**order) / (rate * order)
        primitive, formula = primitive + step, sympy.expand_mul(formula - step.diff(x), deep=False)
        if formula == 0:
            return primitive - primitive.xreplace({x: S.Zero})
    return None


def _of_shifted_power(term: Expr, from_zero: bool) -> Expr | None:
    """c (a + b x)**p."""
    coefficient, rest = term.as_independent(x, as_Add=False)
    base, power = rest.as_base_exp()
    if not base.is_polynomial(x):
        return None
    slope, start = base.diff(x), base.xreplace({x: S.Zero})
    if power.has(x) or slope.has(x) or slope == 0 or not start.is_positive:
        return None
    if not from_zero:
        falls = slope.is_positive and (power + 1).is_negative
        return -coefficient * base ** (power + 1) / (slope * (power + 1)) if falls else None
    if power == -1:
        return coefficient * log(1 + slope * x / start) / slope
    return (
        coefficient * (base ** (power + 1) - start ** (power + 1)) / (slope * (power + 1))
        if (power + 1).is_nonzero
        else None
    )


def _of_bell(term: Expr, from_zero: bool) -> Expr | None:
    """c exp(-a (x - m)**2), however the exponent is written."""
    coefficient, rest = term.as_independent(x, as_Add=False)
    if not isinstance(rest, exp) or not (exponent := rest.args[0]).is_polynomial(x):
        return None
    a = -exponent.diff(x, 2) / 2
    if a.has(x) or not a.is_positive:
        return None
    peak = exponent.diff(x).xreplace({x: S.Zero}) / (2 * a)
    half = coefficient * exp(exponent.xreplace({x: peak})) * sqrt(pi / a) / 2
    if not from_zero:
        return half * erfc(sqrt(a) * (x - peak), evaluate=False)
    if peak.is_negative:  # Each difference is taken in the tail that it lies in.
        return half * (erfc(-sqrt(a) * peak, evaluate=False) - erfc(sqrt(a) * (x - peak), evaluate=False))
    return half * (erfc(sqrt(a) * (peak - x), evaluate=False) - erfc(sqrt(a) * peak, evaluate=False))


def by_rules(formula: Expr, *, from_zero: bool = True) -> Expr | None:
    """The integral of a smooth formula from zero to x, or else from x to infinity, if every term has a rule."""
    forms = [formula]
    if sympy.count_ops(formula) < _MOST_OPERATIONS:
        forms.append(sympy.expand_mul(formula, deep=False))
    for form in forms:
        terms = [_by_rule(term, from_zero) for term in Add.make_args(form)]
        if all(term is not None for term in terms):
            return Add(*terms)
    return _by_parts(forms[-1]) if from_zero else None


def antiderivative(formula: Expr, end: Expr) -> Expr | None:
    """The integral from zero to x, for x below `end`; None if no closed form is found in a moment."""
    total, branches = S.Zero, []
    for piece in pieces(formula, end):
        if (part := _from_start(piece)) is None:
            return None
        branches.append((total + part, True if piece.high == end else x < piece.high))
        if piece.high != end:
            if (whole := limit_at(part, x, piece.high, "-")) is None or whole.is_infinite:
                return None
            total += whole
    return Piecewise(*branches) if branches else _over_symbolic_breaks(formula) or _with_stairs(formula)


def _with_stairs(formula: Expr) -> Expr | None:
    return by_rules(formula) if formula.has(sympy.floor, sympy.ceiling, sympy.Abs) else None


def _over_symbolic_breaks(formula: Expr) -> Expr | None:
    """For cases x < a, x < b, ..., in whatever order the parameters put these ages."""
    if not formula.is_Piecewise or formula.args[-1].cond is not sympy.true:
        return None
    total, low, branches = S.Zero, S.Zero, []
    for value, when in formula.args:
        is_break = isinstance(when, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge) and when.lts == x
        if when is not sympy.true and not (is_break and when.gts.is_positive and not when.gts.has(x)):
            return None
        if (running := by_rules(value)) is None:
            return None
        total -= running.xreplace({x: low})
        branches.append((total + running, when))
        if is_break:
            low = sympy.Max(low, when.gts)
            total += running.xreplace({x: low})
    return Piecewise(*branches)


def _from_start(piece: Piece) -> Expr | None:
    formula, low, _ = piece
    if (known := by_rules(formula)) is not None:
        at_start = attempt(lambda: known.xreplace({x: low})) if low else S.Zero
        if at_start is not None and at_start.is_real is not False and not at_start.has(sympy.zoo, sympy.nan):
            return known - at_start
    if sympy.count_ops(formula) > _MOST_OPERATIONS or not _has_low_degree(formula) or _is_hopeless(formula):
        return None
    found = attempt(lambda: sympy.integrate(formula, x, meijerg=False, heurisch=None), _SECONDS)
    if found is None or found.has(Integral, Piecewise, sympy.I, sympy.exp_polar, sympy.RootSum):
        return None
    at_start = limit_at(found, x, low, "+")
    if at_start is None or at_start.is_infinite:
        return None
    return found - at_start if _agrees_with_quadrature(found - at_start, piece) else None


def _is_hopeless(formula: Expr) -> bool:
    """SymPy searches long, and in vain, where a root meets another root, an exponential or a wave."""
    for term in Add.make_args(formula):
        roots = {power.base for power in term.atoms(sympy.Pow) if power.base.has(x) and not power.exp.is_Integer}
        exponents = [node.args[0] for node in term.atoms(exp, sympy.sin, sympy.cos) if node.has(x)]
        if len(roots) > 1 or (roots and exponents and not all(base.has(exp) for base in roots)):
            return True
    return False


def _has_low_degree(formula: Expr) -> bool:
    """SymPy writes x**1.0000001 beside x, or exp(x/1e9) beside exp(x), as a polynomial that fills the memory."""
    powers = [S.One, *(power.exp for power in formula.atoms(sympy.Pow) if power.base.has(x))]
    exponents = [term for node in formula.atoms(exp) for term in Add.make_args(sympy.expand_mul(node.args[0]))]
    alike = sympy.sift(exponents, lambda term: term.as_coeff_Mul()[1])
    for group in (powers, *alike.values()):
        numbers = [term.as_coeff_Mul()[0] for term in group]
        if not all(number.is_Rational for number in numbers):
            return False
        unit = Rational(math.gcd(*(number.p for number in numbers)), math.lcm(*(number.q for number in numbers)))
        if max(map(abs, numbers)) > _HIGHEST_DEGREE * unit:
            return False
    return True


def _agrees_with_quadrature(closed: Expr, piece: Piece) -> bool:
    """SymPy's antiderivatives may jump, or leave the real line; with parameters, this is tried at two sets of them."""
    formula, low, high = piece
    symbols = list(sympy.ordered((formula.free_symbols | high.free_symbols) - {x}))
    t = sympy.Dummy(positive=True)
    by_quadrature = Integral(formula.xreplace({x: low + t}), (t, 0, x - low))
    for base in (Rational(7, 5), Rational(5, 7))[: 2 if symbols else 1]:
        trial = {symbol: float(base ** (i + 1)) for i, symbol in enumerate(symbols)}
        try:
            width = np.exp2(np.arange(-40.0, 41, 2.5)) if high is oo else evaluate(high - low, trial) * np.r_[1:16] / 16
            values = plain_function([closed, by_quadrature], [x, *symbols])(float(low) + width, *trial.values())
        except SymrepError:
            return False
        mine, theirs = (value[np.isfinite(values[1])] for value in values)
        # The closed form may cancel near the start, so errors are measured against its size in the middle.
        if mine.size < 5 or not np.all(abs(mine - theirs) <= 1e-8 * (abs(theirs) + np.median(abs(theirs)))):
            return False
    return True
