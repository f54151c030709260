"""What waiting a little longer adds to a cycle's mean cost and length, with the factors that they share taken out."""

from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

import sympy
from sympy import Add, And, Basic, Dummy, Expr, Integral, Max, Min, Mul, Piecewise, S, Sum, Symbol, ceiling, floor, true

from symrep.cycles.models import chances as ch
from symrep.numerics.compile.switches import as_cases
from symrep.symbolic.symbols import N, T

_MOST_CASES, _MOST_TO_FACTOR = 16, 250
_STEPS = (floor, ceiling)


class Margins(NamedTuple):
    """The mean cost grows by `shared` times `cost`, and the mean length by `shared` times `length`.

    `shared` is never negative.
    """

    shared: Expr
    cost: Expr
    length: Expr

    @property
    def marginal(self) -> Expr | None:
        """D, the cost of waiting per unit of length that it adds; None unless the length is known to grow."""
        cases = _zipped(self.cost, self.length)
        if not all(is_nonnegative(length) and length != 0 for (_, length), _ in cases):
            return None
        return Piecewise(*((_over(cost, length), when) for (cost, length), when in cases))


def is_nonnegative(formula: Expr) -> bool:
    """SymPy does not know this of an integral or a sum of chances. Their limits are in order here."""
    if isinstance(formula, Integral | Sum):
        return is_nonnegative(formula.function)
    if formula.is_Pow and formula.exp.is_real and is_nonnegative(formula.base):
        return True
    is_compound = formula.is_Add or formula.is_Mul
    return bool(formula.is_nonnegative or (is_compound and all(map(is_nonnegative, formula.args))))


def _zipped(*formulas: Expr) -> list[tuple[tuple[Expr, ...], Basic]]:
    """The cases of formulas that have the same ones, or none."""
    conditions = next(([pair.cond for pair in f.args] for f in formulas if isinstance(f, Piecewise)), [true])

    def value(formula: Expr, when: Basic) -> Expr:
        return formula.args[conditions.index(when)].expr if isinstance(formula, Piecewise) else formula

    return [(tuple(value(formula, when) for formula in formulas), when) for when in conditions]


def _over(cost: Expr, length: Expr) -> Expr:
    return Add(*(term / length for term in Add.make_args(cost))) if not length.is_Add else cost / length


def _outermost(formula: Basic, kinds: tuple[type, ...]) -> Iterator[Expr]:
    if isinstance(formula, kinds):
        yield formula
    else:
        for argument in formula.args:
            yield from _outermost(argument, kinds)


def rate_of_change(formula: Expr) -> Expr:
    """The derivative in T away from any step, by Leibniz's rule for integrals."""
    masks = {part: Dummy(real=True) for part in _outermost(formula, (Integral, Sum, *_STEPS)) if part.has(T)}
    plain = formula.xreplace(masks)
    total = plain.diff(T).replace(sympy.DiracDelta, lambda *_: S.Zero)
    for part, mask in masks.items():
        if not isinstance(part, _STEPS) and (rate := _of_range(part)) != 0:
            total += plain.diff(mask) * rate
    return total.xreplace({mask: part for part, mask in masks.items()})


def _of_range(part: Expr) -> Expr:
    *inner, (variable, low, high) = part.limits
    body = part.func(part.function, *inner) if inner else part.function
    total = S.Zero
    for term in Add.make_args(rate_of_change(body)) if body.has(T) else ():
        factor, varying = term.as_independent(variable, as_Add=False)
        total += factor * part.func(varying, (variable, low, high)) if term != 0 else 0
    for end, sign in ((high, 1), (low, -1)) if isinstance(part, Integral) else ():
        if end.has(T):
            total += sign * _without_empty(body.xreplace({variable: end})) * rate_of_change(end)
    return total


def _without_empty(formula: Expr) -> Expr:
    return formula.replace(
        lambda part: isinstance(part, Integral) and len({*part.limits[-1][1:]}) == 1, lambda _: S.Zero
    )


def step_of(formula: Expr) -> Expr:
    """The change from N to N + 1. A sum up to N gains a term, and so does the chance of a count below N."""
    longer = {}
    for part in _outermost(formula, (Sum, Integral, ch.Fewer)):
        if isinstance(part, ch.Fewer):
            change = ch.Exactly(*part.args) if part.args[0].diff(N) == 1 and not part.args[1].has(N) else None
        elif not sympy.Tuple(*part.limits).has(N):
            change = part.func(step_of(part.function), *part.limits) if part.has(N) else S.Zero
        else:
            *inner, (index, low, high) = part.limits
            gains_a_term = (
                isinstance(part, Sum) and high.diff(N) == 1 and not (inner or part.function.has(N) or low.has(N))
            )
            change = part.function.xreplace({index: high + 1}) if gains_a_term else None
        longer[part] = part.xreplace({N: N + 1}) if change is None else part + change
    return sympy.expand_mul(formula.xreplace(longer | {N: N + 1}) - formula, deep=False)


def _cases(formulas: sympy.Tuple, room: int) -> list[tuple[sympy.Tuple, Basic]]:
    """The formulas on each stretch of T between their corners and jumps."""
    free = formulas.free_symbols
    cornered = (part for part in sympy.preorder_traversal(formulas) if isinstance(part, Min | Max | Piecewise))
    for part in cornered:
        tests = as_cases(part, T).atoms(sympy.core.relational.Relational) if isinstance(part, Piecewise) else ()
        if isinstance(part, Min | Max) and part.has(T) and part.free_symbols <= free:
            first, rest = part.args[0], part.func(*part.args[1:])
            test = first < rest if isinstance(part, Min) else first > rest
            sides = formulas.xreplace({part: first}), formulas.xreplace({part: rest})
        elif (test := next((t for t in sympy.ordered(tests) if t.has(T) and t.free_symbols <= free), None)) is not None:
            sides = tuple(formulas.xreplace({test: truth}) for truth in (true, sympy.false))
        else:
            continue
        if room > 1:
            taken, left = (_cases(side, room // 2) for side in sides)
            return [(each, And(test, when)) for each, when in taken] + left
    return [(formulas, true)]


def _by_hazard(formula: Expr) -> Expr:
    """Outside integrals, every density and distribution function by survival and hazard, so that they cancel."""
    parts = set(_outermost(formula, (Integral, Sum, ch.Fails, ch.Density)))
    changes = {part: 1 - ch.Lasts(*part.args) for part in parts if isinstance(part, ch.Fails)}
    changes |= {p: ch.FailureRate(*p.args) * ch.Lasts(*p.args) for p in parts if isinstance(p, ch.Density)}
    kept = {part: part for part in parts if isinstance(part, Integral | Sum)}
    return formula.xreplace(kept | changes)


def _factors(formulas: list[Expr]) -> list[dict[Expr, Expr]]:
    """Each formula as powers of its factors. Whatever is not a sum or a product counts as one letter."""
    masks: dict[Expr, Symbol] = {}

    def masked(part: Expr) -> Expr:
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and not part.base.is_Add):
            return part.func(*map(masked, part.args))
        return part if part.is_Atom else masks.setdefault(part, Dummy())

    plain = [masked(formula) for formula in formulas]
    back = {mask: part for part, mask in masks.items()}
    results = []
    for formula in plain:
        factored = sympy.factor(formula) if formula.count_ops() < _MOST_TO_FACTOR else sympy.factor_terms(formula)
        powers: dict[Expr, Expr] = {}
        for factor in Mul.make_args(factored):
            base, power = factor.as_base_exp() if not factor.is_Number else (factor, S.One)
            base = base.xreplace(back)
            if isinstance(base + 1, ch.Lasts) or (base.is_Add and is_nonnegative(-base)):
                base, powers[S.NegativeOne] = -base, powers.get(S.NegativeOne, 0) + power
            base = ch.Fails(*(1 - base).args) if isinstance(1 - base, ch.Lasts) else base
            powers[base] = powers.get(base, 0) + power
        results.append(powers)
    return results


def _collected(formula: Expr, decision: Symbol) -> Expr:
    """A sum with one coefficient for each function of the decision, as in (c_f - c_p) h(T)."""
    coefficients: dict[Expr, Expr] = {}
    for term in Add.make_args(formula):
        constant, varying = term.as_independent(decision, as_Add=False)
        coefficients[varying] = coefficients.get(varying, 0) + constant
    return Add(*(Mul(constant, varying) for varying, constant in coefficients.items()))


def _without_shared(cost: Expr, length: Expr, decision: Symbol) -> tuple[Expr, Expr, Expr]:
    cost, length = (with_letters(_by_hazard(formula), hidden=True) for formula in (cost, length))
    if not (cost.has(ch.Chance) or length.has(ch.Chance)):  # Factoring a typed formula would cost it its digits.
        return S.One, cost, length
    of_cost, of_length = _factors([cost, length])
    shared = {}
    for base, power in (of_cost if length == 0 else of_length).items():
        if base.has(decision) and is_nonnegative(base) and (length == 0 or cost == 0 or base in of_cost):
            shared[base] = power if 0 in (cost, length) else min(power, of_cost[base])

    def rest(powers: dict[Expr, Expr]) -> Expr:
        left = (_collected(base, decision) ** (power - shared.get(base, 0)) for base, power in powers.items())
        return Mul(*left)

    return Mul(*(base**power for base, power in shared.items())), rest(of_cost), rest(of_length)


def margins(cost: Expr, length: Expr, decision: Symbol) -> Margins:
    """The margins of a cycle's means in `T`, or from `N` to the next number."""
    if decision == N:
        return Margins(*_without_shared(step_of(cost), step_of(length), N))
    rows = [
        (_without_shared(rate_of_change(means[0]), rate_of_change(means[1]), T), when)
        for means, when in _cases(sympy.Tuple(cost, length), _MOST_CASES)
    ]
    if len(rows) == 1 or len({row for row, _ in rows}) == 1:
        return Margins(*rows[0][0])
    return Margins(*(Piecewise(*((row[i], when) for row, when in rows), evaluate=False) for i in range(3)))


def _renamed(formula: Basic, old: Symbol, new: Symbol) -> Basic:
    """Where `old` is free. SymPy's `subs` would also evaluate what it passes."""
    if old not in formula.free_symbols:
        return formula
    if isinstance(formula, Integral | Sum):
        *inner, (variable, *ends) = formula.limits
        body = formula.func(formula.function, *inner) if inner else formula.function
        body = body if variable == old else _renamed(body, old, new)
        return formula.func(body, (variable, *(_renamed(end, old, new) for end in ends)))
    if not formula.has(Integral, Sum):
        return formula.xreplace({old: new})
    return formula.func(*(_renamed(argument, old, new) for argument in formula.args))


@cache
def _hidden(letter: Symbol) -> Symbol:
    return Dummy(letter.name, **letter.assumptions0)


def with_letters(formula: Basic, *, hidden: bool = False) -> Basic:
    """`formula` with its integrals over x, y, z and its sums over j, i, k, from the outside in.

    Equal parts then look equal. `hidden` letters cannot be mistaken for the age in a law's formulas.
    """
    taken = set() if hidden else {symbol.name for symbol in formula.free_symbols}

    def named(part: Basic, used: frozenset[str]) -> Basic:
        if not part.has(Integral, Sum):
            return part
        if not isinstance(part, Integral | Sum):
            arguments = [named(argument, used) for argument in part.args]
            return part.func(*arguments, **({"evaluate": False} if part.is_Relational else {}))
        *inner, (variable, low, high) = part.limits
        letters = "xyzuv" if isinstance(part, Integral) else "jik"
        names = (letters[i] if i < len(letters) else f"{letters[0]}_{i}" for i in count())
        name = next(name for name in names if name not in used)
        letter = Symbol(name, **({"positive": True} if isinstance(part, Integral) else variable.assumptions0))
        letter, apart = _hidden(letter) if hidden else letter, Dummy(**letter.assumptions0)
        # The inner parts are named first, while this variable has a name that none of them can take.
        body = _renamed(part.func(part.function, *inner) if inner else part.function, variable, apart)
        body = named(body, used | {name}).xreplace({apart: letter})
        return part.func(body, (letter, named(low, used), named(high, used)))

    return named(formula, frozenset(taken))
