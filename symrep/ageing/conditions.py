"""Conditions on parameters, in their shortest form."""

from collections import defaultdict
from functools import lru_cache
from itertools import product

import sympy
from sympy import Basic, Expr, Symbol
from sympy.core.relational import Relational

from symrep.symbolic.pieces import attempt

_MOST_UNKNOWNS = 5
_RELATIONS = {(1,): sympy.Gt, (0,): sympy.Eq, (-1,): sympy.Lt, (0, 1): sympy.Ge, (-1, 0): sympy.Le, (-1, 1): sympy.Ne}


@lru_cache(maxsize=1024)
def shortest(condition: Basic) -> Basic:
    """An equivalent of `condition`, for the values that its symbols may take.

    >>> k = Symbol("k", positive=True)
    >>> shortest((k > 1) | sympy.Eq(k - 1, 0)), shortest((k > 2) | (k < 3))
    (k >= 1, True)
    """
    if not condition.free_symbols:
        return condition
    condition = _by_truth_table(condition)
    if (solved := _in_one_symbol(condition)) is not None:
        return solved
    if isinstance(condition, sympy.Or | sympy.And):
        groups: dict[Basic | None, list[Basic]] = defaultdict(list)
        for part in condition.args:
            groups[None if _in_one_symbol(part) is None else min(part.free_symbols)].append(part)
        rest = groups.pop(None, [])
        return condition.func(*rest, *(_in_one_symbol(condition.func(*parts)) for parts in groups.values()))
    return condition


def _in_one_symbol(condition: Basic) -> Basic | None:
    symbols = condition.free_symbols
    return attempt(lambda: _solved(condition, *symbols)) if len(symbols) == 1 else None if symbols else condition


def _unknown(relation: Relational) -> tuple[Expr, int]:
    """What the relation compares with zero, the same whichever way it was written, and the sign that this takes."""
    difference = sympy.expand_mul(relation.lhs - relation.rhs).as_content_primitive()[1]
    return (-difference, -1) if difference.could_extract_minus_sign() else (difference, 1)


def _by_truth_table(condition: Basic) -> Basic:
    relations = {relation: _unknown(relation) for relation in condition.atoms(Relational)}
    unknowns = list(sympy.ordered({unknown for unknown, _ in relations.values()}))
    if len(unknowns) > _MOST_UNKNOWNS:
        return condition

    def holds(signs: tuple[int, ...]) -> bool:
        chosen = dict(zip(unknowns, signs, strict=True))
        return bool(condition.xreplace({r: r.func(sign * chosen[u], 0) for r, (u, sign) in relations.items()}))

    rows = set(filter(holds, product((-1, 0, 1), repeat=len(unknowns))))
    terms, covered = [], set[tuple[int, ...]]()
    for row in sorted(rows):
        if row not in covered:
            box = _widened(row, rows)
            covered.update(product(*box))
            terms.append(sympy.And(*(_relation(u, s) for u, s in zip(unknowns, box, strict=True) if len(s) < 3)))
    return sympy.Or(*terms)


def _widened(row: tuple[int, ...], rows: set[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """A largest box of true rows around `row`."""
    box: list[tuple[int, ...]] = [(sign,) for sign in row]
    for i in range(len(row)):
        box[i] = tuple(sign for sign in (-1, 0, 1) if rows.issuperset(product(*box[:i], (sign,), *box[i + 1 :])))
    return box


def _relation(unknown: Expr, signs: tuple[int, ...]) -> Basic:
    negative = sympy.Add(*(term for term in sympy.Add.make_args(unknown) if term.could_extract_minus_sign()))
    return _RELATIONS[signs](unknown - negative, -negative)


def _solved(condition: Basic, symbol: Symbol) -> Basic | None:
    """A condition that compares one symbol with constants, as a union of intervals."""
    relations = condition.atoms(Relational)
    polynomials = [(relation.lhs - relation.rhs).as_poly(symbol) for relation in relations]
    if any(polynomial is None or polynomial.degree() != 1 for polynomial in polynomials):
        return None
    cuts = sorted({-p.TC() / p.LC() for p in polynomials if not symbol.is_positive or -p.TC() / p.LC() > 0})
    if not cuts:
        return sympy.S(bool(condition.xreplace({symbol: sympy.S.One})))
    first = cuts[0] / 2 if symbol.is_positive else cuts[0] - 1
    cells = [(first, sympy.true, symbol < cuts[0])]
    for cut, after in zip(cuts, [*cuts[1:], None], strict=True):
        beyond = (
            (cut + 1, symbol > cut, sympy.true) if after is None else ((cut + after) / 2, symbol > cut, symbol < after)
        )
        cells += [(cut, symbol >= cut, symbol <= cut), beyond]
    runs: list[list[tuple[Expr, Basic, Basic]]] = [[]]
    for cell in cells:
        if condition.xreplace({symbol: cell[0]}):
            runs[-1].append(cell)
        else:
            runs.append([])
    return sympy.Or(
        *(
            sympy.Eq(symbol, run[0][0]) if len(run) == 1 and run[0][0] in cuts else run[0][1] & run[-1][2]
            for run in runs
            if run
        )
    )
