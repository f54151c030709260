"""Mathematics for a terminal: Unicode on one line, which also survives a pipe."""

import re
import textwrap
from typing import Any

import sympy
from sympy import Basic, Expr, S
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.pretty.pretty_symbology import greek_unicode

from symrep.errors import printable
from symrep.symbolic.printing.layout import arranged
from symrep.symbolic.rendering import PlainPrinter, in_reading_order

_RAISED = dict(zip("0123456789-+nijkxtTN", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿⁱʲᵏˣᵗᵀᴺ", strict=True))
_LOWERED = dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True))
_RELATIONS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}
_NAMES = {"gamma": "Γ", "uppergamma": "Γ", "lowergamma": "\N{GREEK SMALL LETTER GAMMA}", "log": "ln"}
_NAMES |= {"Min": "min", "Max": "max", "LambertW": "W"}
_BRACKETS = {"Abs": "||", "floor": "⌊⌋", "ceiling": "⌈⌉"}


def _script(text: str, table: dict[str, str], mark: str) -> str:
    if all(letter in table for letter in text):
        return "".join(map(table.__getitem__, text))
    return f"{mark}{text}" if re.fullmatch(r"\w+|∞", text) else f"{mark}({text})"


def _name(name: str) -> str:
    stem, _, index = name.partition("_")
    stem = greek_unicode.get("lamda" if stem == "lambda" else stem, stem)
    return str(stem) + (_script(index, _LOWERED, "_") if index else "")


class _Unicode(PlainPrinter):
    def _print(self, expr: Any, **options: Any) -> str:
        kind = type(expr).__name__
        if isinstance(expr, Basic) and kind in _BRACKETS:
            return _BRACKETS[kind][0] + self._print(expr.args[0]) + _BRACKETS[kind][1]
        if isinstance(expr, Basic) and kind in _NAMES:
            return f"{_NAMES[kind]}({self.stringify(expr.args, ', ')})"
        text = str(super()._print(expr, **options))
        if isinstance(expr, sympy.Function) and (call := re.match(r"\w+(?=\()", text)):
            return _name(call[0]) + text[call.end() :]
        return text

    def _print_Symbol(self, expr: Expr) -> str:
        return _name(expr.name)

    _print_Dummy = _print_Symbol

    def _print_Infinity(self, expr: Expr) -> str:
        return "∞"

    def _print_NegativeInfinity(self, expr: Expr) -> str:
        return "-∞"

    def _print_Pi(self, expr: Expr) -> str:
        return "π"

    def _print_Relational(self, expr: Basic) -> str:
        return f"{self._print(expr.lhs)} {_RELATIONS.get(expr.rel_op, expr.rel_op)} {self._print(expr.rhs)}"

    def _print_And(self, expr: Basic) -> str:
        return " and ".join(self.parenthesize(part, PRECEDENCE["And"]) for part in expr.args)

    def _print_Or(self, expr: Basic) -> str:
        return " or ".join(map(self._print, expr.args))

    def _print_Pow(self, expr: Expr, rational: bool = False) -> str:
        if expr.exp.is_Number and expr.exp.is_negative:
            return self._print_Mul(expr)
        if expr.exp == S.Half:
            return "√" + self._factor(expr.base)
        base = self._factor(expr.base)
        return (f"({base})" if expr.base.is_Pow else base) + _script(self._print(expr.exp), _RAISED, "^")

    def _factor(self, expr: Expr) -> str:
        text = self._print(expr)
        is_loose = expr.is_Add or expr.is_Mul or isinstance(expr, sympy.Sum | sympy.Integral | sympy.Limit)
        return f"({text})" if is_loose or text.startswith("-") or (expr.is_Rational and "/" in text) else text

    def _print_Mul(self, expr: Expr) -> str:
        above: list[Expr] = []
        below: list[Expr] = []
        sign = ""
        for factor in in_reading_order(list(sympy.Mul.make_args(expr))):
            if factor.is_Number and factor.is_negative:
                factor, sign = -factor, "" if sign else "-"
            if factor.is_Rational and "/" in self._print(factor):
                above, below = [*above, S(factor.p)], [*below, S(factor.q)]
            elif factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative:
                below.append(factor.base if factor.exp == -1 else sympy.Pow(factor.base, -factor.exp, evaluate=False))
            else:
                above.append(factor)
        above = [factor for factor in above if factor != 1] or [S.One]
        words = [self._factor(factor) for factor in above]
        if isinstance(above[-1], sympy.Integral) and not below:  # Its dx closes it.
            words[-1] = self._print(above[-1])
        top, bottom = " ".join(words), " ".join(map(self._factor, below))
        return sign + (top if not below else f"{top} / {bottom}" if len(below) == 1 else f"{top} / ({bottom})")

    def _print_Integral(self, expr: Expr) -> str:
        text = self.parenthesize(expr.function, PRECEDENCE["Add"])
        for variable, *ends in expr.limits:
            marks = zip(map(self._print, ends), (_LOWERED, _RAISED), "_^", strict=False)
            text = f"∫{''.join(_script(*mark) for mark in marks)} {text} d{self._print(variable)}"
        return str(text)

    def _print_Sum(self, expr: Expr) -> str:
        text = self.parenthesize(expr.function, PRECEDENCE["Add"])
        for index, low, high in expr.limits:
            text = f"Σ({self._print(index)}={self._print(low)}..{self._print(high)}) {text}"
        return str(text)

    def _print_Derivative(self, expr: Expr) -> str:
        return "".join(f"d/d{self._print(variable)} " for variable in expr.variables) + self._factor(expr.expr)

    def _print_Limit(self, expr: Expr) -> str:
        body, variable, point, _ = expr.args
        return f"lim({self._print(variable)}→{self._print(point)}) {self.parenthesize(body, PRECEDENCE['Add'])}"

    def _print_Piecewise(self, expr: Expr) -> str:
        cases = (
            f"{self._print(v)} {'otherwise' if when is S.true else f'if {self._print(when)}'}" for v, when in expr.args
        )
        return "{" + "; ".join(cases) + "}"


def unicode_line(formula: Basic) -> str:
    """One line, as it stands."""
    return printable(str(_Unicode().doprint(formula)))


def unicode_text(formula: Basic, columns: int = 100) -> str:
    """The formula with its named parts, broken only at spaces.

    >>> t, c = sympy.symbols("T c_p")
    >>> print(unicode_text(sympy.Eq(sympy.Integral(sympy.exp(-c**2), (c, 0, t)) / t, sympy.sqrt(t))))
    (∫₀ᵀ exp(-c_p²) dc_p) / T = √T
    """
    main, names = arranged(formula)
    lines = [unicode_line(main)]
    lines += [
        f"{'and' if i else 'where'} {unicode_line(name)} = {unicode_line(part)}" for i, (name, part) in enumerate(names)
    ]
    options = {"subsequent_indent": "    ", "break_long_words": False, "break_on_hyphens": False}
    return "\n".join(textwrap.fill(line, columns, **options) for line in lines)  # type: ignore[arg-type]
