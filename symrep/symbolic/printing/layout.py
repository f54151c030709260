"""A long formula in lines that fit the page: its repeated and its widest parts named, and the rest broken."""

from collections import Counter
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import sympy
from sympy import Basic, Expr, Function, Symbol

from symrep.symbolic.printing.notation import in_field_notation, rebuilt
from symrep.symbolic.printing.widths import broken, stretches, width
from symrep.symbolic.rendering import WrittenProduct, WrittenSum, latex

PAGE = 430.0
"""The width of a line in points, less the indent of its later parts."""

_LONG = 300  # Characters of source, from which a repeated part is worth a name even if the formula fits.
_LONGEST_DISPLAY = 400
_INDENT = r"&\quad {}"
_LEAST_WORTH_A_NAME, _MOST_NAMES = 18, 40


class Arranged(NamedTuple):
    """`formula` equals the original once each name in it stands for its part. A part may use later names."""

    formula: Basic
    names: tuple[tuple[Expr, Expr], ...]


def _letters(formula: Basic) -> Iterator[str]:
    used = latex(formula)
    yield from (letter for letter in "ABEGJKUVWYZ" if letter not in used)
    yield from (f"A_{i}" for i in count(1) if f"A_{{{i}}}" not in used)


def _bound(formula: Basic) -> set[Symbol]:
    """The symbols that something in the formula runs over. A name shows them as its arguments."""
    found: set[Symbol] = set()
    for part in sympy.preorder_traversal(formula):
        if isinstance(part, sympy.Integral | sympy.Sum | sympy.Product | sympy.Derivative | sympy.Subs):
            found.update(variable for variable in part.variables if variable.is_Symbol)
        elif isinstance(part, sympy.Limit):
            found.add(part.args[1])
    return found | set(formula.atoms(Symbol) - formula.free_symbols)


def _parts(formula: Basic, inside: bool = False) -> Iterator[Expr]:
    """The expressions within `formula`, itself left out."""
    if inside and isinstance(formula, Expr) and formula.args:
        yield formula
    for argument in formula.args:
        yield from _parts(argument, True)


def _swapped(formula: Basic, part: Expr, name: Expr, inside: bool = False) -> Basic:
    if inside and formula == part:
        return name
    return rebuilt(formula, [_swapped(argument, part, name, True) for argument in formula.args])


def _too_wide(formula: Basic) -> bool:
    return any(width(text) > PAGE for _, text in stretches(latex(formula)))


def _next_to_name(formulas: list[Basic]) -> Expr | None:
    """The repeated part that saves most; failing that, the part that keeps a line from being broken."""
    sources = [latex(formula) for formula in formulas]
    long = [f for f, source in zip(formulas, sources, strict=True) if len(source) > _LONG or width(source) > 1.1 * PAGE]
    if not long:
        return None
    counts = Counter(part for formula in formulas for part in _parts(formula))
    inner = dict.fromkeys(part for formula in long for part in _parts(formula))
    sizes = {part: len(latex(part)) for part in inner if counts[part] > 1 and not _is_plain_call(part)}
    if savings := {part: (counts[part] - 1) * size for part, size in sizes.items() if size >= _LEAST_WORTH_A_NAME}:
        return max(savings, key=savings.__getitem__)
    return next((part for formula in formulas if _too_wide(formula) and (part := _obstacle(formula)) is not None), None)


def _is_plain_call(part: Expr) -> bool:
    return bool(part.is_Function and all(argument.is_Atom for argument in part.args))


def _obstacle(formula: Basic) -> Expr | None:
    """Inside the widest stretch that cannot be broken, its widest part."""
    if isinstance(formula, Expr) and not isinstance(formula, sympy.Add | WrittenSum):
        inner = [
            part.base if part.is_Pow and isinstance(formula, sympy.Mul | WrittenProduct) else part
            for part in _parts(formula)
        ]
        inner = [part for part in inner if part.args and part != formula and not _is_plain_call(part)]
        return max(inner, key=lambda part: width(latex(part)), default=None)
    wide = (argument for argument in formula.args if not isinstance(argument, sympy.Tuple) and _too_wide(argument))
    return next((part for argument in wide if (part := _obstacle(argument)) is not None), None)


def arranged(formula: Basic) -> Arranged:
    """`formula` in the field's notation, with names for as many parts as it needs to be read."""
    formulas = [in_field_notation(formula)]
    names: list[Expr] = []
    letters, bound = _letters(formulas[0]), _bound(formula)
    while len(names) < _MOST_NAMES and (part := _next_to_name(formulas)) is not None:
        arguments = list(sympy.ordered(part.free_symbols & bound))
        name = Function(next(letters))(*arguments) if arguments else Symbol(next(letters))
        formulas = [*(_swapped(each, part, name) for each in formulas), part]
        names.append(name)
    return Arranged(formulas[0], tuple(zip(names, formulas[1:], strict=True)))


def _rows(source: str) -> list[str]:
    first, *later = broken(source, PAGE) if width(source) > PAGE + 20 else [source]
    return [f"&{first}", *(_INDENT + line for line in later)]


def _aligned(rows: list[str]) -> str:
    return (
        rows[0].removeprefix("&")
        if len(rows) == 1
        else "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"
    )


def _sources(formula: Basic) -> list[str]:
    """The formula, then its names: as many on a line as fit."""
    main, names = arranged(formula)
    lines: list[str] = []
    for name, part in names:
        source = f"{latex(name)} = {latex(part)}"
        if lines and width(joined := rf"{lines[-1]}, \quad {source}") < PAGE and len(joined) < _LONG:
            lines[-1] = joined
        else:
            lines.append(rf"\text{{{'and' if lines else 'where'} }} {source}")
    return [latex(main), *lines]


def displays(formula: Basic) -> list[str]:
    """LaTeX for the formula and then for each of its named parts, to be set one under another."""
    return [_aligned(rows) for source in _sources(formula) for rows in _clauses(_rows(source))]


def _clauses(rows: list[str]) -> list[list[str]]:
    """A long statement in several displays, each from a word such as "and" or "for all". A page may end between."""
    if len(_aligned(rows)) <= _LONGEST_DISPLAY:
        return [rows]
    groups = [rows[:1]]
    for row in rows[1:]:
        if (text := row.removeprefix(_INDENT)).startswith(r"\text{"):
            groups.append([f"&{text}"])
        else:
            groups[-1].append(row)
    return groups


def display(formula: Basic) -> str:
    """The same as one formula."""
    return _aligned([row for source in _sources(formula) for row in _rows(source)])


def inline(formula: Basic) -> str:
    """LaTeX on one line, in the field's notation."""
    return latex(in_field_notation(formula))
