"""False variants of a printed form, one for each of its parts, to show that a check can fail."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symrep.errors import InputError, shown
from symrep.papers.findings import NUMBER, last_digit
from symrep.symbolic.proofs import statements as st
from symrep.tables import Table

_REVERSED = {"<": sp.Gt, "<=": sp.Gt, ">": sp.Lt, ">=": sp.Lt, "!=": sp.Eq}


def _number(text: str, coarse: bool) -> str:
    if text == "inf":
        return "1"
    if not NUMBER.fullmatch(text):
        return f"not {text}"
    return str(Decimal(text) * 3 + 1000 * last_digit(text) if coarse else Decimal(text) + 2 * last_digit(text))


def _formula(expr: sp.Expr) -> sp.Expr:
    # Both a factor and a shift, so that neither a zero nor a comparison up to a constant hides the change.
    return sp.S.One if expr.is_infinite else expr * sp.Rational(8, 7) + sp.Rational(1, 11)


def perturbations(form: Any, *, coarse: bool = False) -> Iterator[tuple[str, Any]]:
    """Pairs of a part's name and `form` with that part changed. `coarse` moves numbers beyond sampling error."""

    def within(name: object, part: Any) -> Iterator[tuple[str, Any]]:
        return ((f"{name} {inner}".strip(), new) for inner, new in perturbations(part, coarse=coarse))

    if isinstance(form, Mapping):
        for key, part in form.items():
            yield from ((name, {**form, key: new}) for name, new in within(key, part))
    elif isinstance(form, Table):
        for i, row in enumerate(form.rows):
            for j, cell in enumerate(row):
                if isinstance(cell, str):
                    rows = [*form.rows[:i], (*row[:j], _number(cell, coarse), *row[j + 1 :]), *form.rows[i + 1 :]]
                    yield f"row {i + 1}, {form.columns[j]}", replace(form, rows=rows)
    elif isinstance(form, list | tuple | st.All | st.Iff | sp.And | sp.Equivalent):
        parts = list(form if isinstance(form, list | tuple) else form.args)
        for k, part in enumerate(parts):
            for name, new in within(f"part {k + 1}", part):
                changed = [*parts[:k], new, *parts[k + 1 :]]
                if isinstance(form, sp.Basic):
                    yield name, form.func(*changed)
                else:
                    yield name, getattr(form, "_make", type(form))(changed)
    elif isinstance(form, st.ForAll | sp.Implies):
        yield from ((name, form.func(*form.args[:-1], new)) for name, new in within("", form.args[-1]))
    elif isinstance(form, sp.Eq):
        yield "right side", st.eq(form.lhs, _formula(form.rhs))
    elif isinstance(form, Relational):
        yield "reversed", _REVERSED[form.rel_op](*form.args, evaluate=False)
    elif isinstance(form, sp.Lambda):
        yield from ((name, sp.Lambda(form.signature, new)) for name, new in within("", form.expr))
    elif isinstance(form, sp.Piecewise):
        for k, (value, condition) in enumerate(form.args):
            yield f"branch {k + 1}", sp.Piecewise(*form.args[:k], (_formula(value), condition), *form.args[k + 1 :])
    elif isinstance(form, sp.Expr):
        yield "formula", _formula(form)
    elif isinstance(form, str):
        yield "value", _number(form, coarse)
    elif isinstance(form, bool):
        yield "negated", not form
    elif isinstance(form, int):
        yield "integer", form + 1
    elif form is not None:
        raise InputError(f"cannot perturb {shown(form)}: use lt, le, gt, ge or eq, or give the claim `perturbed`")
