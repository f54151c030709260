"""A formula in the order in which its author wrote it, and the part in which two such formulas differ."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Add, Basic, Expr, Mul, Pow, S

from symrep.symbolic.budget import budget
from symrep.symbolic.printing.notation import rebuilt
from symrep.symbolic.rendering import Boxed, WrittenProduct, WrittenSum

_SECONDS = 2


def unevaluated(build: Callable[[], Any]) -> Any:
    """What `build` gives if SymPy leaves each operation as it is typed; None if it cannot do without them."""
    try:
        with sympy.evaluate(False), budget(_SECONDS):
            return build()
    except Exception:  # Code that expects evaluation may fail in any way, or never end.
        return None


def means_the_same(written: Basic, formula: Basic) -> bool:
    """Whether SymPy's own evaluation turns the one into the other."""

    def evaluated(part: Basic) -> Basic:
        arguments = [evaluated(argument) for argument in part.args]
        if not arguments:
            return part
        return part.func(*arguments, evaluate=False) if part.is_Relational else part.func(*arguments)

    try:
        return bool(evaluated(written) == evaluated(formula))
    except (TypeError, ValueError):
        return False


def in_written_order(written: Basic) -> Basic:
    """The same sums and products, as ones that the printer does not reorder."""

    def fixed(part: Basic) -> Basic:
        if part.is_Add:
            terms = [
                t for argument in part.args for t in (argument.args if isinstance(argument, WrittenSum) else [argument])
            ]
            terms = [term for term in terms if term != 0] or [S.Zero]
            return WrittenSum(*terms) if len(terms) > 1 else terms[0]
        return _product(list(part.args)) if part.is_Mul else part

    def visit(part: Basic) -> Basic:
        if (part.is_Add or part.is_Mul) and not _has_typed_part(part):
            return part  # SymPy's own order says nothing of the author's.
        arguments = [visit(argument) for argument in part.args]
        if part.is_Add or part.is_Mul:
            return fixed((Add if part.is_Add else Mul)._from_args(arguments, is_commutative=True))
        return rebuilt(part, arguments)

    return visit(written)


def _has_typed_part(formula: Basic) -> bool:
    lists = (part for part in sympy.preorder_traversal(formula) if part.is_Add or part.is_Mul)
    return any(part.func(*part.args) != part for part in lists)


def _product(arguments: list[Expr]) -> Expr:
    factors = [
        f for argument in arguments for f in (argument.args if isinstance(argument, WrittenProduct) else [argument])
    ]
    factors = [factor for factor in factors if factor != 1] or [S.One]
    return WrittenProduct(*factors) if len(factors) > 1 else factors[0]


def marked(formula: Basic, other: Basic) -> Basic:
    """`formula` with a box around each smallest part in which it differs from `other`."""
    if formula == other:
        return formula
    is_list = isinstance(formula, Add | Mul | WrittenSum | WrittenProduct)
    if formula.args and formula.func == other.func:
        ours, theirs = (
            [part for part in a.args if part not in b.args] for a, b in ((formula, other), (other, formula))
        )
        if not is_list and len(formula.args) == len(other.args):
            return rebuilt(formula, [marked(a, b) for a, b in zip(formula.args, other.args, strict=True)])
        if is_list and len(ours) == len(theirs) < len(formula.args):
            partners = dict(zip(ours, theirs, strict=True))
            return rebuilt(formula, [marked(part, partners.get(part, part)) for part in formula.args])
        if is_list and 0 < len(ours) < len(formula.args):
            return rebuilt(formula, [_boxed(part) if part in ours else part for part in formula.args])
    return _boxed(formula) if isinstance(formula, Expr) else formula


def _boxed(part: Expr) -> Expr:
    """A sign or a fraction bar stays outside the box, where the printer looks for it."""
    if part.is_Pow and part.exp == -1:
        return Pow(Boxed(part.base), -1, evaluate=False)
    if isinstance(part, Mul | WrittenProduct) and part.args[0] == -1:
        return WrittenProduct(S.NegativeOne, Boxed(_product(list(part.args[1:]))))
    return Boxed(part)
