"""Makes a formula that is handed out give our own value under plain `subs`, `evalf`, `diff` and `lambdify`.

SymPy writes some functions as wrong code (`lowergamma` in a denominator), others as none (`hyper`, `Integral`), and
every formula as code that may cancel or underflow. So a formula leaves with two kinds of node swapped for a twin: a
subclass of the same name, which prints and compares as the textbook's does, and whose code calls our evaluator.

- The root is a `_Twin`, so that the formula is computed as a whole.
- Each special function and integral is a `_Lasting` twin, which stays through whatever the user builds from it.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from numbers import Real
from typing import Any

import mpmath
import numpy as np
import sympy
from sympy import Basic, Expr, Integral, Sum, Symbol
from sympy.functions.elementary.piecewise import ExprCondPair

from symrep.errors import InputError, SymrepError
from symrep.numerics.arithmetic.doubles import TRACKED
from symrep.numerics.arithmetic.tracked import Tracked
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.program import Program
from symrep.numerics.partials import partial, with_level_stairs

_WITH_AN_ORDER = (sympy.lowergamma, sympy.uppergamma, sympy.hyper)
_SPECIAL = (*_WITH_AN_ORDER, sympy.expint, sympy.Ei, sympy.erfcinv, sympy.LambertW, sympy.polygamma, Integral, Sum)
_SCALAR_ONLY = (sympy.erf, sympy.erfc, sympy.gamma, sympy.loggamma, sympy.factorial)
"""For these the "numpy" module borrows from `math`, which takes no arrays."""
_ROOTS = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Piecewise, sympy.exp, sympy.log)
_BITS_OF_A_GLANCE = 30  # SymPy asks for a few bits to find a sign, and doubles serve for that.
_ROUGH = 1e-7  # Where more digits are refused, a double whose estimated error is below this is better than NaN.

_COMPILED: list[Program] = []
"""The formulas that have been written as code. That code can name them only by their place here."""


def _meeting(operation: str) -> Callable[[Any, Any], Any]:
    """An operator that gives its other operand twins too, so that equal terms cancel."""

    def operate(self: Any, other: Any) -> Any:
        result = getattr(Expr, operation)(self, _with_lasting_twins(other))
        return result if isinstance(self, _Lasting) or not _holds_a_twin(result) else with_twins(result)

    return operate


def _holds_a_twin(node: Any) -> bool:
    return isinstance(node, Basic) and bool(node.atoms(_Lasting))


class _Twin:
    """It hashes as the textbook's node does, and whatever SymPy rebuilds from it is the textbook's again."""

    __slots__ = ()
    textbook: Any
    args: tuple[Any, ...]
    free_symbols: set[Symbol]
    _op_priority = Expr._op_priority + 1e-4  # Above a plain formula, and below a polynomial or a matrix.
    __add__, __sub__, __mul__, __truediv__ = map(_meeting, ("__add__", "__sub__", "__mul__", "__truediv__"))
    __radd__, __rsub__, __rmul__, __rtruediv__ = map(_meeting, ("__radd__", "__rsub__", "__rmul__", "__rtruediv__"))

    @property
    def func(self) -> Any:
        return self.textbook

    @property
    def _bare(self) -> Any:
        return _copy(self, self.textbook)

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        return cls.textbook(*arguments, **options)

    @classmethod
    def _from_args(cls, *arguments: Any, **options: Any) -> Any:
        return cls.textbook._from_args(*arguments, **options)

    def __eq__(self, other: object) -> bool:
        return bool(self._bare == (other._bare if isinstance(other, _Twin) else other))

    def __hash__(self) -> int:
        return int(Basic.__hash__(self))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _restored, (self.textbook, self.args)

    def has(self, *patterns: Any) -> bool:
        return bool(textbook(self).has(*map(textbook, patterns)))

    def xreplace(self, rule: Any) -> Any:
        return with_twins(self._bare.xreplace(rule))

    def diff(self, *symbols: Any, **options: Any) -> Any:
        slope = sympy.Derivative(self.func(*self.args), *symbols, **{"evaluate": True, **options})
        return with_twins(with_level_stairs(slope))

    def subs(self, *arguments: Any, **options: Any) -> Any:
        """SymPy computes with floats at once and to their precision, so floats for every symbol go to our evaluator."""
        if len(arguments) == 1 and not isinstance(arguments[0], Mapping | sympy.Dict | set | Basic | str):
            arguments = (list(arguments[0]),)
        with suppress(SymrepError, KeyError, TypeError, ValueError):
            given = dict([arguments] if len(arguments) == 2 else arguments[0])
            values = {symbol: sympy.sympify(given[symbol], strict=True) for symbol in self.free_symbols}
            bits = [value._prec for value in values.values() if value.is_Float]
            if bits and all(value.is_Number for value in values.values()) and all(key.is_Symbol for key in given):
                return _number(self, values, max(bits))
        return with_twins(self._bare.subs(*arguments, **options))

    def _code(self, printer: Any, function: str) -> str:
        """A call of our evaluator, which is also given the code that SymPy would write."""
        symbols = tuple(sympy.ordered(self.free_symbols))
        try:
            inner = self._bare if isinstance(self, _Lasting) else _with_lasting_twins(textbook(self))
            usual = f"({printer._print(inner)})"
        except NotImplementedError:
            usual = "NotImplemented"
        try:
            place = _place(textbook(self), symbols)
        except InputError:  # It holds a function that we cannot compute, such as the user's own.
            return f"({printer._print(self._bare)})"
        listed = "".join(f", {printer._print(symbol)}" for symbol in symbols)
        return f"{printer._module_format(f'{__name__}.{function}')}({place}, lambda: {usual}{listed})"

    def _numpycode(self, printer: Any) -> str:
        return self._code(printer, "formula_in_doubles")

    def _mpmathcode(self, printer: Any) -> str:
        return self._code(printer, "formula_in_digits")


class _Lasting(_Twin):
    """Its hash is its own. Else SymPy's cache would answer with a like formula that holds the textbook's function."""

    __slots__ = ()

    @property
    def func(self) -> Any:
        return type(self)

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        exact = [sympy.sympify(argument, strict=True) for argument in arguments if not isinstance(argument, list)]
        held = {"evaluate": False} if expands_without_end(cls.textbook, exact) else {}
        return _with_lasting_twins(cls.textbook(*arguments, **options | held))

    def __hash__(self) -> int:
        return ~int(Basic.__hash__(self))

    def doit(self, **hints: Any) -> Any:
        """`simplify` ends with this, and a formula less the textbook's should then come to zero."""
        done = textbook(self).doit(**hints)
        kind: Any = self.textbook
        is_same_kind = type(done) is kind
        return _copy(done, _twin_class(_Twin, kind)) if is_same_kind else done

    def _eval_subs(self, old: Basic, new: Basic) -> Any:
        if old is self.textbook or self == old:
            return new(*self.args) if old is self.textbook else new
        changed = self._bare._eval_subs(old, new) if isinstance(self, Integral | Sum) else None
        return None if changed is None else _with_lasting_twins(changed)

    def _eval_derivative(self, symbol: Symbol) -> Any:
        node = self._bare
        slope = partial(node, symbol) if isinstance(node, _WITH_AN_ORDER) else node._eval_derivative(symbol)
        return None if slope is None else _with_lasting_twins(slope)

    def _eval_evalf(self, bits: int) -> Any:
        if self.free_symbols:
            return None if isinstance(self, Integral | Sum) else _with_lasting_twins(self._bare._eval_evalf(bits))
        try:
            return _number(self, {}, bits)
        except SymrepError as refusal:
            # SymPy's quadrature gives digits even where there are none; its special functions also take complex values.
            is_trusted = isinstance(refusal, InputError) or not isinstance(self, Integral)
            value = textbook(self).evalf(mpmath.libmp.prec_to_dps(bits) + 1) if is_trusted else None
            return None if value is None or value.has(self.textbook) else value


@cache
def _twin_class(kind: Any, original: Any) -> Any:
    return type(original)(original.__name__, (kind, original), {"textbook": original, "__slots__": ()})


def _copy(node: Any, kind: Any, arguments: Sequence[Basic] | None = None) -> Any:
    """`node` as another class, or with equal arguments, past SymPy's cache and its automatic rewriting."""
    copy = Basic.__new__(kind, *(node.args if arguments is None else arguments))
    if isinstance(node, sympy.Function):
        copy.nargs = node.nargs
    elif isinstance(node, sympy.Add | sympy.Mul | sympy.Pow | Integral | Sum):
        copy.is_commutative = node.is_commutative
    return copy


def _restored(kind: type, arguments: tuple[Basic, ...]) -> Any:
    return with_twins(kind(*arguments, **({"evaluate": False} if issubclass(kind, sympy.Function) else {})))


def _swapped(expression: Any, swap: Callable[[Any], Any]) -> Any:
    """`expression` with `swap` applied to each node, from the leaves up. It must give a node that is equal."""
    done: dict[int, Any] = {}

    def rebuilt(node: Any) -> Any:
        if id(node) not in done:
            arguments, changed = [rebuilt(argument) for argument in node.args], node
            if any(new is not old for new, old in zip(arguments, node.args, strict=True)):
                is_plain = isinstance(node, (*_ROOTS, *_SPECIAL, sympy.Function, sympy.Rel, sympy.Tuple))
                changed = _copy(node, type(node), arguments) if is_plain else node.func(*arguments)
            done[id(node)] = node, swap(changed)  # The node is kept, so that no other takes its id.
        return done[id(node)][1]

    return rebuilt(expression) if isinstance(expression, Basic) else expression


def textbook(expression: Any) -> Any:
    """`expression` without twins, as compilers and provers want it."""
    return _swapped(expression, lambda node: node._bare if isinstance(node, _Twin) else node)


def _has_a_value(node: Basic) -> bool:
    """Not so with an unspecified function in it, such as the generic lifetime's F."""
    return all(type(call).is_number is not False for call in node.atoms(sympy.Function))


def _with_lasting_twins(expression: Any) -> Any:
    def swap(node: Any) -> Any:
        is_wanted = node.func in _SPECIAL or (node.func in _SCALAR_ONLY and node.free_symbols)
        return _copy(node, _twin_class(_Lasting, node.func)) if is_wanted and _has_a_value(node) else node

    return _swapped(expression, swap)


def with_twins(expression: Any) -> Any:
    """`expression` as it is handed out.

    >>> z = Symbol("z", positive=True)
    >>> formula = with_twins((1 - sympy.exp(-z)) / sympy.lowergamma(sympy.Rational(1, 3), z))
    >>> formula
    (1 - exp(-z))/lowergamma(1/3, z)
    >>> print(f"{sympy.lambdify(z, formula)(1e-30):.6g}")
    3.33333e-21
    """
    node = _with_lasting_twins(expression)
    if isinstance(node, sympy.Rel):
        return _copy(node, type(node), [with_twins(side) for side in node.args])
    if type(node) is sympy.Piecewise and _holds_a_twin(node):  # A branch is often taken out and worked with.
        pairs = ((with_twins(value) if _holds_a_twin(value) else value, when) for value, when in node.args)
        node = _copy(node, type(node), [Basic.__new__(ExprCondPair, *pair) for pair in pairs])
    may_lose_digits = type(node) in _ROOTS and node.free_symbols and node.has(sympy.Add, *_SPECIAL, *_SCALAR_ONLY)
    kind: Any = type(node)
    return _copy(node, _twin_class(_Twin, kind)) if may_lose_digits and _has_a_value(node) else node


def expands_without_end(function: type, arguments: Sequence[Basic]) -> bool:
    """Whether SymPy would write this gamma function out as a long sum or a huge number."""
    if not issubclass(function, sympy.lowergamma | sympy.uppergamma | sympy.gamma) or not arguments[0].is_Number:
        return False
    return bool(arguments[0] > (4 if len(arguments) == 2 else 20))


def unexpanded(function: type, arguments: Sequence[Basic]) -> Any:
    """A function that stays as it is, also where SymPy rebuilds a formula around it."""
    return _twin_class(_Lasting, function)(*arguments)


def _number(node: Any, values: Mapping[Symbol, Expr], bits: int) -> Expr:
    digits = None if bits <= _BITS_OF_A_GLANCE else mpmath.libmp.prec_to_dps(bits) + 2
    value = Node.evaluator(textbook(node), values, digits)
    return sympy.sympify(value) if digits is None else Expr._from_mpmath(value, bits)


@cache
def _place(expression: Expr, symbols: tuple[Symbol, ...]) -> int:
    _COMPILED.append(Program([expression], symbols))
    return len(_COMPILED) - 1


def _value(program: Program, arguments: Sequence[Any], digits: int | None = None) -> Any:
    return Node.evaluator(program.expressions[0], dict(zip(program.arguments, arguments, strict=True)), digits)


def _as_sympy_would(usual: Callable[[], Any]) -> Any:
    if (value := usual()) is NotImplemented:
        raise InputError("this formula holds an integral, so its arguments must be real numbers or arrays of them")
    return value


def formula_in_doubles(place: int, usual: Callable[[], Any], *arguments: Any) -> Any:
    """What `lambdify` calls under NumPy and SciPy. Arguments that are not real go to the `usual` code."""
    program = _COMPILED[place]
    is_series = any(hasattr(argument, "to_numpy") for argument in arguments)
    arrays = [_real_if_it_is(np.asarray(argument)) for argument in arguments]
    if any(array.dtype.kind not in "fiu" for array in arrays) or any(map(np.ma.isMaskedArray, arguments)):
        return _as_sympy_would(usual)
    with suppress(SymrepError):
        if not is_series:
            return np.asarray(_value(program, [array.astype(float) for array in arrays]))[()]
    arrays = list(np.broadcast_arrays(*arrays))
    values = _where_it_has_one(program, [array.astype(float).ravel() for array in arrays])
    values = values.reshape(arrays[0].shape if arrays else ())[()]
    return values * sum(arguments) ** 0 if is_series else values  # The labels of a series carry over.


def _real_if_it_is(array: Any) -> Any:
    """`sympy.plot` passes its times as complex numbers."""
    return array.real if array.dtype.kind == "c" and np.all(array == abs(array.real)) else array


def _where_it_has_one(program: Program, columns: Sequence[Any]) -> Any:
    """As in NumPy, an entry without a value is infinite or NaN, and does not stop the others."""
    with suppress(SymrepError):
        return np.atleast_1d(_value(program, columns))
    if columns and (half := len(columns[0]) // 2):
        parts = (slice(half), slice(half, None))
        return np.concatenate([_where_it_has_one(program, [column[part] for column in columns]) for part in parts])
    with np.errstate(all="ignore"):
        (rough,) = TRACKED.bind(program)(*map(Tracked.rounded, columns))
        return np.atleast_1d(np.where(np.isinf(rough.value) | rough.within(_ROUGH), rough.value, np.nan))


def formula_in_digits(place: int, usual: Callable[[], Any], *arguments: Any) -> Any:
    """What `lambdify` calls under mpmath: the value at its present precision."""
    if all(isinstance(argument, Real) for argument in arguments):
        with suppress(SymrepError):
            return +mpmath.mpf(_value(_COMPILED[place], arguments, mpmath.mp.dps + 2))
    return _as_sympy_would(usual)
