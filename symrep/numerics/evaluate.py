"""One expression, evaluated as checked doubles, as confirmed digits, or as an expression again."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from sympy import Basic, Expr, Symbol

from symrep.errors import InputError
from symrep.numerics.arithmetic.digits import DOUBLE_DIGITS, Digits, confirmed
from symrep.numerics.arithmetic.doubles import DOUBLES, TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Program, exact_fraction
from symrep.numerics.compile.radicals import raised
from symrep.numerics.domains import check_digits
from symrep.numerics.quantity import Quantity, Value, common_shape, input_bits
from symrep.numerics.twins import expands_without_end, textbook, unexpanded, with_twins

_CHUNK = 8192  # Intermediate arrays of this length stay in the processor's cache.


@lru_cache(maxsize=1024)
def compiled(expressions: tuple[Basic, ...], arguments: tuple[Symbol, ...]) -> Program:
    """The program for `expressions`, compiled on first use."""
    return Program([textbook(expression) for expression in expressions], arguments)


def chunks(size: int) -> Iterator[slice]:
    """Slices that cover `size` entries, each short enough to compute on quickly."""
    return (slice(start, min(start + _CHUNK, size)) for start in range(0, size, _CHUNK))


def evaluate(expression: Basic, values: Mapping[Symbol, Value], digits: int | None = None, exact: bool = False) -> Any:
    """The value of `expression`, with arrays among the `values` broadcast.

    The result is a float or an array, good to 1e-11; with `digits`, an mpf or an object array of them; and an
    expression if `exact`, or if any value has free symbols. A condition evaluates to 1 or 0.

    >>> z = Symbol("z")
    >>> evaluate((1 + z) * sympy.exp(-z) - 1, {z: [1, 1e-20]})
    array([-2.64241118e-01, -5.00000000e-41])
    """
    quantities = {symbol: Quantity.of(value, symbol.name) for symbol, value in values.items()}
    digits = digits_wanted(digits, exact)
    if exact or any(quantity.doubles is None for quantity in quantities.values()):
        return substitute(expression, quantities)
    program = compiled((expression,), tuple(quantities))
    if digits is None:
        return checked_doubles(program, list(quantities.values()))
    return for_each_entry(lambda entry: confirmed_digits(program, entry, digits)[0], quantities)


def digits_wanted(digits: int | None, exact: bool) -> int | None:
    """`digits`, once checked."""
    if exact and digits is not None:
        raise InputError("digits and exact were given together; ask for one of them")
    return None if digits is None else check_digits(digits)


Node.evaluator = evaluate


def plain_function(expressions: Sequence[Basic], arguments: Sequence[Symbol]) -> Callable[..., tuple[Any, ...]]:
    """A function of doubles or arrays that gives one broadcast array per expression: fast, silent and unchecked."""
    run = DOUBLES.bind(compiled(tuple(expressions), tuple(arguments)))

    def function(*values: Any) -> tuple[Any, ...]:
        arrays = [np.asarray(value, float)[()] for value in values]
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
        with np.errstate(all="ignore"):
            results = run(*arrays)
        return tuple(r if np.shape(r) == shape else np.broadcast_to(r, shape).copy() for r in results)

    return function


def confirmed_digits(program: Program, entry: Sequence[Quantity], digits: int | None) -> tuple[Any, ...]:
    """The results of `program` at single numbers; with no `digits`, as far as doubles can hold them."""

    def compute(arithmetic: Digits) -> Sequence[Any]:
        results = arithmetic.bind(program)(*(quantity.in_digits(arithmetic) for quantity in entry))
        return [arithmetic.mp.mpf(result) for result in results]

    return confirmed(compute, digits or DOUBLE_DIGITS, input_bits=input_bits(entry), for_doubles=digits is None)


def for_each_entry(function: Callable[[list[Quantity]], Any], quantities: Mapping[Any, Quantity]) -> Any:
    """`function` of each broadcast entry, in an object array; for single numbers, just its result."""
    shape = common_shape(list(quantities.values()), quantities)
    flat = [quantity.flattened(shape) for quantity in quantities.values()]
    results = np.empty(int(np.prod(shape)), object)
    for i in range(results.size):
        results[i] = function([quantity[i] for quantity in flat])
    return results.reshape(shape)[()]


def checked_doubles(program: Program, quantities: Sequence[Quantity]) -> Any:
    """The first result of `program` as a float or an array, with each doubtful entry computed again in mpmath."""
    shape = common_shape(quantities, program.arguments)
    if not shape:
        value, sound = _tracked_result(program, quantities)
        return float(value if sound else confirmed_digits(program, quantities, None)[0])
    flat = [quantity.flattened(shape) for quantity in quantities]
    results = np.empty(int(np.prod(shape)))
    for part in chunks(results.size):
        results[part], sound = _tracked_result(program, [quantity[part] for quantity in flat])
        if not np.all(sound):
            known: dict[tuple[Any, ...], float] = {}
            for i in part.start + np.flatnonzero(~np.broadcast_to(sound, results[part].shape)):
                entry = [quantity[i] for quantity in flat]
                key = tuple((quantity.doubles, quantity.exact) for quantity in entry)
                if key not in known:
                    known[key] = float(confirmed_digits(program, entry, None)[0])
                results[i] = known[key]
    return results.reshape(shape)


def _tracked_result(program: Program, quantities: Sequence[Quantity]) -> tuple[Any, Any]:
    with np.errstate(all="ignore"):
        result = TRACKED.bind(program)(*(quantity.tracked() for quantity in quantities))[0]
        if isinstance(result, Tracked):
            return result.value, result.within(program.tolerance)
        return result, result == result


def substitute(expression: Basic, values: Mapping[Symbol, Value]) -> Any:
    """`with_values`, in the form that is handed out: plain `subs`, `evalf`, `diff` and `lambdify` give our value."""
    return with_twins(with_values(expression, values))


def with_values(expression: Basic, values: Mapping[Symbol, Value]) -> Any:
    """`expression` with exact values in place of its symbols, and its floats as the decimals that were typed.

    SymPy would expand some results without end, so two things are held back: an incomplete gamma function stays
    unexpanded, and a long decimal that is the exponent of a number becomes a float of 50 digits.
    """
    expression, wanted = textbook(expression), expression.free_symbols
    exact = {symbol: textbook(Quantity.of(values[symbol]).expression()) for symbol in wanted if symbol in values}
    done: dict[Basic, Basic] = {}

    def rebuilt(node: Basic) -> Basic:
        if node.is_Float:
            return sympy.Rational(exact_fraction(node))
        if not node.args:
            return exact.get(node, node)
        if isinstance(node, sympy.Integral | sympy.Sum) and (
            bound := [v for v in node.variables if _clashes(v, exact)]
        ):
            return rebuilt(_with_new_variables(node, bound))
        if isinstance(node, sympy.Piecewise):
            return _chosen_branches(node, rebuilt)
        if node not in done:
            done[node] = _held_back(node, [rebuilt(argument) for argument in node.args])
        return done[node]

    return textbook(rebuilt(expression))


def _clashes(variable: Symbol, exact: Mapping[Symbol, Expr]) -> bool:
    return variable in exact or any(value.has(variable) for value in exact.values())


def _with_new_variables(node: Expr, variables: Sequence[Symbol]) -> Expr:
    """The same integral or sum, where a substitution would otherwise reach its own variable."""
    body = node.function
    limits: list[Basic] = []
    for variable, *ends in node.limits:  # From the inside out: a variable is bound in all but its own and outer limits.
        # LaTeX shows this name with a prime, and `lambdify` can still write it as code.
        new = sympy.Symbol(f"{variable.name}prime", **variable.assumptions0) if variable in variables else variable
        body, limits = body.xreplace({variable: new}), [limit.xreplace({variable: new}) for limit in limits]
        limits.append(sympy.Tuple(new, *ends))
    return node.func(body, *limits)


def _chosen_branches(node: Expr, rebuilt: Callable[[Basic], Basic]) -> Expr:
    """Rebuild only the branches that can be taken: the others may have no value."""
    pieces = []
    for value, condition in node.args:
        if (when := rebuilt(condition)) is not sympy.false:
            pieces.append((rebuilt(value), when))
        if when is sympy.true:
            break
    return sympy.Piecewise(*pieces) if pieces else sympy.nan


def _held_back(node: Basic, arguments: list[Basic]) -> Basic:
    if expands_without_end(type(node), arguments):
        return unexpanded(node.func, arguments)
    if node.is_Pow and arguments[1].is_Rational:
        base, exponent = arguments
        if (exponent.q > 1000 or abs(exponent) > 10_000) and base.as_coeff_Mul()[0] != 1:
            return base ** sympy.Float(exponent, 50)
        if arguments != list(node.args) and not exponent.is_Integer and base.as_coeff_Mul()[0].is_positive:
            return raised(base, exponent)
    return node if arguments == list(node.args) else node.func(*arguments)
