"""SymPy arithmetic that refuses, before it starts, what would be slow, huge, infinite or complex.

SymPy evaluates as it builds: `9**9**9`, `exp(1e9*log(2))` and even `12**0.987654321` ask for integers of hundreds of
megabytes. The formula reader therefore builds through these functions only.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import Any

import sympy
from sympy import Add, Expr, Mul, Rational, S

from symrep.errors import SymrepError
from symrep.numerics.compile.radicals import prime_exponents, raised, split, times
from symrep.numerics.evaluate import evaluate
from symrep.symbolic.budget import OverBudget, budget

MAX_DIGITS = 3000
MAX_MAGNITUDE = 1000  # Constants lie between 1e-1000 and 1e1000.
MAX_EXPONENT = 1000
MAX_ROOT_DIGITS = 120
MAX_CHOICES = 12
MAX_DEGREE = 200
MAX_SECONDS = 5.0

FUNCTIONS = {
    name: getattr(sympy, "Abs" if name == "abs" else name)
    for name in (
        "exp",
        "log",
        "sqrt",
        "sin",
        "cos",
        "tan",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "erf",
        "erfc",
        "gamma",
        "abs",
        "floor",
        "ceiling",
    )
}
# The largest constant argument of the functions that grow or shrink fast, or whose cost grows with it.
_MAX_ARGUMENT = {"exp": 2400, "sinh": 2400, "cosh": 2400, "tanh": 2400, "erf": 50, "erfc": 50, "gamma": 450}
# For these, SymPy's `evalf` sets the precision of the user's `mpmath.mp` for a moment.
_BY_THE_GLOBAL_CONTEXT = (sympy.erf, sympy.erfc, sympy.gamma, sympy.sinh, sympy.cosh, sympy.tanh, sympy.tan)
_LARGEST = sympy.Float(10) ** MAX_MAGNITUDE
_OUT_OF_RANGE = f"a constant in it lies outside the range 1e-{MAX_MAGNITUDE} to 1e{MAX_MAGNITUDE}"
_TOO_LONG = f"an exact number in it would have more than {MAX_DIGITS:,} digits"


class Refusal(Exception):
    """Why a formula is refused; the reader adds its name and text."""


@contextmanager
def time_limit(seconds: float | None = None) -> Iterator[None]:
    """Refuse once SymPy has done the work of `seconds`, or of `MAX_SECONDS`.

    The limits on size keep each step short, but to find a sign SymPy may take very many steps.
    """
    seconds = MAX_SECONDS if seconds is None else seconds
    try:
        with budget(seconds):
            yield
    except OverBudget:
        raise Refusal(f"SymPy needs more than {seconds:g} seconds to form it; write it more simply") from None


def number(text: str) -> Expr:
    """The exact value of a decimal literal."""
    mantissa, _, exponent = text.lower().partition("e")
    if len(exponent.lstrip("+-0")) > 4:
        raise Refusal(_OUT_OF_RANGE)
    if len(mantissa) > MAX_DIGITS:
        raise Refusal(_TOO_LONG)
    value = Decimal(text)
    if value and abs(value.adjusted()) > MAX_MAGNITUDE:
        raise Refusal(_OUT_OF_RANGE)
    return Rational(*value.as_integer_ratio())


def checked(value: Expr) -> Expr:
    """`value`, if what one more operation made of checked parts is still real, finite and small."""
    if value.has(S.ComplexInfinity, S.Infinity, S.NegativeInfinity, S.NaN):
        raise Refusal("it is infinite or undefined: look for a division by zero, log(0) or a pole")
    if value.has(S.ImaginaryUnit):
        raise Refusal("it is not real: look for a root or logarithm of a negative number")
    if any(_digits(part) > MAX_DIGITS for part in value.atoms(Rational)):
        raise Refusal(_TOO_LONG)
    for part in value.atoms(sympy.Pow):
        _check_exponent(part.exp)
    _check_degree([part for part in Mul.make_args(value) if part.as_base_exp()[0].is_Add])
    for part in {value, *Add.make_args(value), *Mul.make_args(value)}:
        if part.is_number and part != 0 and not 1 / _LARGEST / 2 <= abs(_approximate(part)) <= _LARGEST * 2:
            raise Refusal(_OUT_OF_RANGE)
    return value


def power(base: Expr, exponent: Expr) -> Expr:
    """`base ** exponent`."""
    if base is S.Exp1:
        return _exp(exponent)
    if base == 0 and not exponent.is_nonnegative:
        raise Refusal("it divides by zero")
    if not exponent.is_integer and base.is_negative:
        raise Refusal("it is not real: a negative number is raised to a power that is not an integer")
    _check_power(base, exponent)
    return raised(base, exponent)


def product(left: Expr, right: Expr) -> Expr:
    """`left * right`."""
    first, second = split(left)[0], split(right)[0]
    if first and second and sum(_digits(base) for base, _ in first + second) > MAX_ROOT_DIGITS:
        raise Refusal(f"it takes a root of a number of more than {MAX_ROOT_DIGITS} digits")
    return times(left, right)


def apply(name: str, argument: Expr) -> Expr:
    """One of `FUNCTIONS` at `argument`."""
    if name == "sqrt":
        return power(argument, S.Half)
    if name == "exp":
        return _exp(argument)
    _check_argument(name, argument)
    if name == "log" and argument.is_negative:
        raise Refusal("it is not real: it takes the logarithm of a negative number")
    return FUNCTIONS[name](argument)


def extreme(name: str, arguments: Sequence[Expr]) -> Expr:
    """The `min` or `max` of `arguments`."""
    if not 2 <= len(arguments) <= MAX_CHOICES:
        raise Refusal(f"{name} takes 2 to {MAX_CHOICES} arguments, not {len(arguments)}")
    _check_degree(arguments)
    return (sympy.Min if name == "min" else sympy.Max)(*arguments)


def compare(relation: Any, left: Expr, right: Expr) -> Any:
    """The condition `relation(left, right)`."""
    if left.has(sympy.Piecewise) or right.has(sympy.Piecewise):
        raise Refusal("a condition cannot hold another condition; join them with 'and' or 'or'")
    _check_degree([left, right])
    return relation(left, right)


def piecewise(pieces: Sequence[tuple[Expr, Any]]) -> Expr:
    """The value of the first piece whose condition holds."""
    if not 1 <= len(pieces) <= MAX_CHOICES:
        raise Refusal(f"a formula in pieces has 1 to {MAX_CHOICES} of them, not {len(pieces)}")
    if all(condition is not S.true for _, condition in pieces):
        raise Refusal("the last piece must cover every other age: end with (value, True)")
    return sympy.Piecewise(*pieces)


def _digits(value: Expr) -> float:
    return math.log10(max(abs(value.p), value.q))


def _check_degree(parts: Sequence[Expr]) -> None:
    if any(_degree(part) > MAX_DEGREE for part in parts):
        raise Refusal(f"a sum, a power of a sum or a comparison in it has a degree above {MAX_DEGREE}")


def _degree(value: Expr) -> int:
    """The degree of `value` as a polynomial, whose roots SymPy may seek to learn its sign."""
    if value.is_Add or value.is_Mul:
        degrees = [_degree(part) for part in value.args]
        return max(degrees) if value.is_Add else sum(degrees)
    if value.is_Pow and value.exp.is_Rational:
        return _degree(value.base) * math.ceil(abs(float(value.exp)))
    return 0 if value.is_Rational else 1


def _approximate(constant: Expr) -> Expr:
    if constant.has(*_BY_THE_GLOBAL_CONTEXT):
        with suppress(SymrepError):
            if size := evaluate(constant, {}, 15):
                return Expr._from_mpmath(size, 53)
    try:
        value = constant.evalf(15, strict=True)
    except sympy.PrecisionExhausted:
        raise Refusal("a constant in it cancels to zero, or too nearly to tell; write its value") from None
    if not value.is_Number:
        raise Refusal("it is not real: look for a root or logarithm of a negative number")
    return value


def _constant_term(value: Expr) -> Expr:
    return Add(*(term for term in Add.make_args(value) if term.is_number))


def _check_argument(name: str, argument: Expr) -> None:
    limit = _MAX_ARGUMENT.get(name)
    if limit and argument.is_number and abs(_approximate(argument)) > limit:
        raise Refusal(f"{name} of a constant beyond {limit} is out of range")


def _check_exponent(exponent: Expr) -> None:
    if abs(_approximate(_constant_term(exponent))) > MAX_EXPONENT:
        raise Refusal(f"a power in it is too large; exponents lie between -{MAX_EXPONENT} and {MAX_EXPONENT}")


def _check_power(base: Expr, exponent: Expr) -> None:
    """Check each power into which SymPy may distribute this one."""
    _check_exponent(exponent)
    for factor in Mul.make_args(base):
        inner_base, inner = factor.as_base_exp()
        if factor.is_Rational:
            constant = _constant_term(exponent)
            if _digits(factor) * abs(_approximate(constant)) > MAX_DIGITS:
                raise Refusal(_TOO_LONG)
            if not exponent.is_Integer and _digits(factor) > MAX_ROOT_DIGITS:
                raise Refusal(f"it takes a root of a number of more than {MAX_ROOT_DIGITS} digits")
        elif inner_base is S.Exp1:
            _check_exp(inner * exponent)
        elif inner != 1:
            _check_power(inner_base, inner * exponent)


def _long_logarithms(argument: Expr) -> Iterator[Expr]:
    """SymPy's `exp` tries each `c*log(u)`, however deep in its argument, as `log(u**c)`; these would be too costly."""
    for term in argument.atoms(Mul):
        coefficient = term.as_coeff_Mul()[0]
        for logarithm in (factor for factor in term.args if isinstance(factor, sympy.log)):
            inner = logarithm.args[0]
            size = sum(_digits(base) for base, _ in split(inner, rationals=True)[0])
            radicand = 0 if inner.is_Integer and size < 20 and inner.is_prime else coefficient.q
            if size * max(abs(coefficient), radicand) > 10 * MAX_DIGITS:
                yield logarithm


def _log_by_primes(logarithm: Expr) -> Expr:
    radicals, rest = split(logarithm.args[0], rationals=True)
    return Add(
        *(exponent * sympy.log(prime) for prime, exponent in prime_exponents(radicals).items()), sympy.log(rest)
    )


def _check_exp(argument: Expr) -> None:
    _check_argument("exp", argument)
    if any(True for _ in _long_logarithms(argument)):
        raise Refusal("a large multiple of a logarithm stands inside exp")


def _exp(argument: Expr) -> Expr:
    powers, rest = S.One, []
    for term in Add.make_args(argument):
        coefficient, factor = term.as_coeff_Mul()
        if isinstance(factor, sympy.log):
            powers = checked(product(powers, power(factor.args[0], coefficient)))
        else:
            rest.append(term)
    exponent = Add(*rest)
    exponent = exponent.xreplace({logarithm: _log_by_primes(logarithm) for logarithm in _long_logarithms(exponent)})
    _check_exp(exponent)
    return product(powers, sympy.exp(exponent))
