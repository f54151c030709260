"""The renewal function of given laws, and its kin, as functions that compile to doubles, digits and balls."""

import itertools
import math
import threading
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, ClassVar, Self
from weakref import WeakValueDictionary

import numpy as np
from sympy import Basic, Dummy, Expr, Function, FunctionClass, S, oo

from symrep.errors import PrecisionError
from symrep.lifetimes.generic import Placeholder
from symrep.lifetimes.law import Law
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.arithmetic.digits import Digits, digit_arithmetic
from symrep.numerics.compile.nodes import Node
from symrep.numerics.evaluate import compiled, substitute, with_values
from symrep.numerics.quantity import common_shape
from symrep.renewal.closed_forms import closed_form
from symrep.renewal.counting import Counting
from symrep.renewal.curves import formula_of, kink_sums
from symrep.renewal.early import NOISE, early_renewals, is_unbroken
from symrep.renewal.entries import by_law, entries_at, processes, standardised
from symrep.renewal.marching import TOLERANCE
from symrep.renewal.precise import in_digits
from symrep.renewal.symbols import RenewalDensity, RenewalFunction, s, t
from symrep.renewal.targets import DENSITY, FUNCTION, Target, at_edge
from symrep.symbolic.symbols import x

_NOISE = 4e-12  # The usual relative error of the solver, which refuses to exceed `TOLERANCE`.
_STEP, _VERY_MANY_LIVES = 1e-5, 1e13
_MASKS = {symbol: Dummy(positive=True) for symbol in (s, t, x)}  # A user's parameters may have these names.
_classes: WeakValueDictionary[Any, type["NodeOfLaws"]] = WeakValueDictionary()
_serial, _lock = itertools.count(1), threading.RLock()


class NodeOfLaws(Node):
    """A node whose last arguments are the parameters of `laws`. It has a subclass for each choice of laws."""

    lives: ClassVar[tuple[Lifetime, ...]]
    """A lifetime of each law, by which a pickle finds it again. Their parameters' values play no part."""
    laws: ClassVar[tuple[Law, ...]]
    facts: ClassVar[dict[str, Any]]

    @classmethod
    def of(cls, *lives: Lifetime, **facts: Any) -> type[Self]:
        """The subclass for the laws of `lives`, with `facts` as class attributes."""
        laws = tuple(life.law for life in lives)
        key = (cls, laws, *sorted(facts.items()))
        with _lock:
            if (found := _classes.get(key)) is None:
                members = {"lives": tuple(map(_first_entry, lives)), "laws": laws, "facts": facts, **facts}
                found = _classes[key] = FunctionClass(f"{cls.__name__}_{next(_serial)}", (cls,), members)
        return found

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _unpickled, (type(self).__base__, self.lives, self.facts, self.args)


def _unpickled(kind: type[NodeOfLaws], lives: tuple[Lifetime, ...], facts: dict[str, Any], arguments: Any) -> Expr:
    return kind.of(*lives, **facts)(*arguments, evaluate=False)


def _first_entry(life: Lifetime) -> Lifetime:
    """One unit of a fleet, so that a formula neither holds nor stores the whole of it."""
    shape = common_shape(list(life.values.values()), life.names)
    if math.prod(shape) < 2:
        return life
    firsts = (quantity.flattened(shape)[0].plain() for quantity in life.values.values())
    single = life.with_parameters(**dict(zip(life.names, firsts, strict=True)))
    return single if single.law is life.law else life


class Renewals(NodeOfLaws):
    """`target` at a time, for units that follow `laws` in turn; differentiated in the arguments numbered `varied`.

    It prints as M(t), m(t) and m'(t), and the second binomial moment as M_2(t).
    """

    target: ClassVar[Target]
    varied: ClassVar[tuple[int, ...]]
    tolerance = TOLERANCE
    is_real = True

    @classmethod
    def eval(cls, time: Expr, *parameters: Expr) -> Expr | None:
        if cls.varied or time not in (0, oo):
            return None
        if not cls.target.derivative:
            return S(at_edge(cls.target, time))
        if cls.target == DENSITY and time is oo:
            law, values = by_law(cls.laws, parameters)[-1]
            return 1 / law.moment(1).xreplace(dict(zip(law.symbols, values, strict=True)))
        return None

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return True if self.target in (FUNCTION, DENSITY) and not self.varied else None

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex == 1:
            slope = self.target._replace(derivative=self.target.derivative + 1)
            return renewals(self.lives, slope, self.varied)(*self.args)
        return renewals(self.lives, self.target, (*self.varied, argindex - 1))(*self.args)

    def closed(self) -> Expr:
        """The closed form, where the Laplace transform is rational; otherwise the function as it is."""
        time, *parameters = (argument.xreplace(_MASKS) for argument in self.args)
        survivals = tuple(
            with_values(formula_of(law, "sf"), dict(zip(law.symbols, values, strict=True)))
            for law, values in by_law(self.laws, parameters)
        )
        if self.varied or (formula := closed_form(self.target, survivals)) is None:
            return self
        return substitute(formula, {t: time}).xreplace({mask: symbol for symbol, mask in _MASKS.items()})

    @classmethod
    def may_have_kinks(cls) -> bool:
        return not all(map(is_unbroken, cls.laws))

    @classmethod
    def kinks(cls, *others: float) -> tuple[float, ...]:
        ((counting, _, (unit,)),) = processes(cls.laws, others, 1)
        first_kinks = (curves.kinks for curves in counting().laws[:-1])
        return tuple((reduce(kink_sums, first_kinks, counting().solver.kinks) * unit).tolist())

    @classmethod
    def in_doubles(cls, *arguments: Any) -> tuple[Any, Any]:
        shape = np.broadcast_shapes(*map(np.shape, arguments))
        times = np.broadcast_to(arguments[0], shape).ravel()
        columns = [np.broadcast_to(each, shape).ravel() if np.ndim(each) else each for each in arguments[1:]]
        results = np.full((2, times.size), np.nan)
        inside = (times > 0) & (times < math.inf) & np.isfinite(sum(columns)) & (not cls.varied)
        for solver in (cls.in_first_life, cls._marched):
            if (left := np.flatnonzero(inside & np.isnan(results[0]))).size:
                results[:, left] = solver(times[left], entries_at(columns, left))
        return results[0].reshape(shape)[()], results[1].reshape(shape)[()]

    @classmethod
    def in_first_life(cls, times: Any, parameters: list[Any]) -> Any:
        """Values and errors within the first life of one smooth law, for all entries at once; elsewhere NaN."""
        if len(cls.laws) > 1 or cls.target[:2] != FUNCTION[:2]:
            return np.full((2, times.size), np.nan)
        columns, units = standardised(cls.laws, parameters)

        def solved(target: Target, times: Any) -> tuple[Any, Any]:
            repeated = [np.resize(column, times.size) if np.ndim(column) else column for column in columns]
            values = early_renewals(cls.laws[0], target.derivative, times, repeated)
            return values, NOISE * values

        return np.array(_with_slopes(solved, cls.target, times / units)) / units**cls.target.derivative

    @classmethod
    def _marched(cls, times: Any, parameters: list[Any]) -> Any:
        results = np.empty((2, times.size))
        for counting, places, units in processes(cls.laws, parameters, times.size):
            results[:, places] = _with_slopes(partial(_with_error, counting()), cls.target, times[places] / units)
            for _ in range(cls.target.derivative):
                results[:, places] /= units
        return results

    @classmethod
    def in_digits(cls, arithmetic: Digits, *arguments: Any) -> Any:
        mp, (time, *parameters) = arithmetic.mp, arguments
        if any(map(mp.isnan, arguments)):
            return mp.nan
        if cls.varied:
            return cls._central_difference(arithmetic, arguments)
        units = by_law(cls.laws, parameters)
        if 0 < time < mp.inf:
            return in_digits(cls.target, units, time, arithmetic)
        if not cls.target.derivative:
            return mp.mpf(at_edge(cls.target, max(time, 0)))
        if time < 0 or cls.target != DENSITY:
            return mp.zero if time < 0 else mp.nan
        law, values = units[-1 if time else 0]
        if time:
            return 1 / arithmetic.bind(compiled((law.moment(1),), law.symbols))(*values)[0]
        first = cls.lives[0].with_parameters(**dict(zip(cls.lives[0].names, values, strict=True)))
        return mp.mpf(first.pdf(0, digits=mp.dps))

    @classmethod
    def _central_difference(cls, arithmetic: Digits, arguments: tuple[Any, ...]) -> Any:
        """The step shrinks as the precision grows, so two precisions that agree also test the step."""
        place, halving = cls.varied[0], arithmetic.bits // 2 + arithmetic.spare // 8 + 4
        wide = digit_arithmetic(arithmetic.bits + halving, arithmetic.spare)
        inner, point = renewals(cls.lives, cls.target, cls.varied[1:]), list(map(wide.mp.mpf, arguments))
        step = wide.mp.ldexp(abs(point[place]) or 1, -halving)
        low, high = (
            inner.in_digits(wide, *point[:place], point[place] + shift, *point[place + 1 :]) for shift in (-step, step)
        )
        return arithmetic.mp.mpf((high - low) / (2 * step))

    @classmethod
    def in_balls(cls, balls: Any, *arguments: Any) -> Any:
        from symrep.renewal.enclosures import enclosure  # It needs the `certify` extra.

        if len(cls.laws) > 1 or cls.varied or cls.target[:2] != FUNCTION[:2] or cls.target.derivative > 2:
            raise PrecisionError("only the renewal function of one law, and two of its derivatives, can be enclosed")
        return enclosure(cls.laws[0], cls.target.derivative, arguments[0], arguments[1:], balls)

    @property
    def letter(self) -> str:
        _, order, derivative = self.target
        places = "".join(f"_d{place}" for place in self.varied)
        return ("m" if derivative else "M") + (f"_{order}" if order > 1 else "") + places + "'" * (derivative - 1)

    _sympystr = Placeholder._sympystr

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return str(printer._print_Function(Function(self.letter)(self.args[0]), exp))

    def _pretty(self, printer: Any) -> Any:
        return printer._print(Function(self.letter)(self.args[0]))


def renewals(lives: tuple[Lifetime, ...], target: Target, varied: tuple[int, ...] = ()) -> type[Renewals]:
    """The function of the time, and then of each lifetime's parameters, that gives `target`."""
    return Renewals.of(*lives, target=target, varied=tuple(sorted(varied)))


def with_renewals(formula: Basic, life: Lifetime) -> Any:
    """A general `formula` with the renewal function and density of this lifetime's law, in the law's symbols."""
    if life.law.is_generic:
        return formula
    for placeholder, target in ((RenewalFunction, FUNCTION), (RenewalDensity, DENSITY)):
        node = renewals((life,), target)
        formula = formula.replace(placeholder, lambda time, node=node: node(time, *life.law.symbols))
    return formula


def with_closed_forms(formula: Any) -> Any:
    """An expression with each renewal function in closed form, if it has one. A number stays as it is."""
    if not isinstance(formula, Basic):
        return formula
    return formula.xreplace({part: part.closed() for part in formula.atoms(Renewals)})


def _with_error(counting: Counting, target: Target, times: Any) -> tuple[Any, Any]:
    if target in (FUNCTION, DENSITY) and len(counting.laws) == 1:
        return _at_any_scale(counting, target, times)
    values = counting.density(times) if target.derivative else counting.binomial_moment(target.n, times)
    return values, _NOISE * values


def _with_slopes(solved: Callable[[Target, Any], tuple[Any, Any]], target: Target, times: Any) -> tuple[Any, Any]:
    """Doubles and their errors. Slopes beyond the density's are differences: enough to guide a search."""
    if not target.derivative or target == DENSITY:
        return solved(target, times)
    step, lower = _STEP * times, target._replace(derivative=target.derivative - 1)
    values, errors = _with_slopes(solved, lower, np.r_[times - step, times, times + step])
    before, middle, after = values.reshape(3, -1)
    return (after - before) / (2 * step), (errors.reshape(3, -1)[1] + abs(after - 2 * middle + before)) / step


def _at_any_scale(counting: Counting, target: Target, times: Any) -> tuple[Any, Any]:
    """M or m of one law. A search asks at every scale, and the farthest need no solver.

    With lives cut off at any age c, Wald's identity puts M(t) between t / mu - 1 and (t + c) over their mean.
    """
    curves, (values, errors) = counting.laws[0], np.full((2, times.size), np.nan)
    if target == FUNCTION and (far := times > _VERY_MANY_LIVES * curves.typical).any():
        cut, values[far] = times[far] / _VERY_MANY_LIVES, times[far] / curves.mean
        errors[far] = 1 + abs((times[far] + cut) / curves.sf.integral(cut, before=True) - values[far])
    if (rest := ~(errors <= _NOISE * values) & (times <= counting.solver.reach)).any():
        values[rest], errors[rest] = (counting.density if target.derivative else counting.function)(times[rest]), 0
    return values, errors + _NOISE * values
