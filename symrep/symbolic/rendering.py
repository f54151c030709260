"""A formula on one line, as LaTeX or as plain text, in the order that a paper would write it."""

import re
from functools import lru_cache
from typing import Any

import sympy
from sympy import Basic, Expr
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from symrep.errors import printable
from symrep.tables import latex_text

# SymPy hands a name to TeX as it stands, so only names of this form are let through.
_SAFE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*(\^[0-9*])?'*|[A-Za-z]+_\{[A-Za-z0-9(),+\- ]+\}")
_COMMANDS = "infty|ell|bar|hat|tilde|overline|underline|alpha|beta|gamma|delta|lambda|mu|phi|psi|sigma|tau"
_MARK = rf"\\(?:{_COMMANDS})(?![A-Za-z])"
_PIECE = rf"(?:[A-Za-z0-9(),/+*'\-]|{_MARK})"
_GROUP = rf"(?:{_PIECE}|\{{{_PIECE}+\}})"
_SAFE_FORMULA = re.compile(rf"(?=[A-Za-z\\]){_GROUP}+(?:_{_GROUP})?(?:\^{_GROUP})?(?:'|\({_PIECE}*(?:_{_GROUP})?\))*")
_LOW = r"(?:(?!\\(?:left|right|frac|int|sum|prod|begin|binom|lim|boxed)(?![a-z])).)*?"
_LOW_BRACKETS = re.compile(rf"\{{\\left\((?P<arguments>{_LOW}) \\right\)\}}|\\left\((?P<inside>{_LOW})\\right\)")


class WrittenSum(Expr):  # type: ignore[misc]
    """A sum that is printed in the order of its arguments."""

    is_commutative, precedence = True, PRECEDENCE["Add"]


class WrittenProduct(Expr):  # type: ignore[misc]
    """A product that is printed in the order of its arguments."""

    is_commutative, precedence = True, PRECEDENCE["Mul"]


class Boxed(Expr):  # type: ignore[misc]
    """A part that LaTeX puts a box around."""

    is_commutative, precedence = True, PRECEDENCE["Atom"]


def _positive_first(terms: list[Expr]) -> list[Expr]:
    """Among terms of one sign, a fixed cost leads, as in c_p + c_r H(T)."""
    return sorted(terms, key=lambda term: (bool(term.as_coeff_Mul()[0].is_negative), not _is_cost(term)))


def _is_cost(term: Expr) -> bool:
    return bool(term.is_Symbol and term.name.startswith(("c_", "C_")))


def _decimal(number: Expr) -> str | None:
    """A rational such as 17.88 as the decimal that it is; None for one that reads better as a fraction."""
    places = next((n for n in range(1, 30) if 10**n % number.q == 0), None)
    if places is None or number.q <= 8 or abs(number) < 1e-9:
        return None
    digits = str(abs(number.p) * 10**places // number.q).rjust(places + 1, "0")
    return f"{'-' if number.p < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def _factor_rank(factor: Expr) -> int:
    """Constants, then times, then functions, then integrals: an integral's `dx` closes the product."""
    if factor.has(sympy.Integral, sympy.Sum):
        return 4
    if factor.is_Number:
        return 0
    if factor.has(sympy.Function):
        return 3
    return 2 if any(symbol.name in ("T", "t", "x") for symbol in factor.free_symbols) else 1


def in_reading_order(factors: list[Expr]) -> list[Expr]:
    """The factors of a product."""
    return sorted(sorted(factors, key=sympy.default_sort_key), key=_factor_rank)


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _positive_first(super()._as_ordered_terms(expr, order="lex"))

    def _deal_with_super_sub(self, string: str, style: str = "plain") -> str:
        if _SAFE_NAME.fullmatch(string):
            return str(super()._deal_with_super_sub(string, style))
        if _SAFE_FORMULA.fullmatch(string) and not re.search(r"(?<![\\a-z])[A-Za-z]{4}", string):  # Such as E(1/X).
            return string
        return rf"\textrm{{{latex_text(string)}}}"

    def _hprint_Function(self, func: str) -> str:
        return str(super()._hprint_Function(func)) if _SAFE_NAME.fullmatch(func) else self._deal_with_super_sub(func)

    def _print_Mul(self, expr: Expr) -> str:
        if expr.is_Mul and not any(factor.is_Number for factor in expr.args[1:]):
            coefficient, factors = expr.as_coeff_mul()
            ordered = in_reading_order(list(factors))
            expr = sympy.Mul(*([] if coefficient == 1 else [coefficient]), *ordered, evaluate=False)
        return str(super()._print_Mul(expr))

    def _print_Boxed(self, expr: Expr) -> str:
        (part,) = expr.args
        return rf"\boxed{{{self._bracketed(part, isinstance(part, sympy.Add | WrittenSum))}}}"

    def _bracketed(self, expr: Expr, needed: bool) -> str:
        return rf"\left({self._print(expr)}\right)" if needed else str(self._print(expr))

    def _print_WrittenSum(self, expr: Expr) -> str:
        first, *others = map(self._print, expr.args)
        return " ".join(
            [first, *(f"- {term[1:].lstrip()}" if term.startswith("-") else f"+ {term}" for term in others)]
        )

    def _print_WrittenProduct(self, expr: Expr) -> str:
        above: list[Expr] = []
        below: list[Expr] = []
        is_negative = False
        for factor in expr.args:
            if factor.is_Number and factor.is_negative:
                factor, is_negative = -factor, not is_negative
            if factor.is_Pow and factor.exp == -1:
                below += factor.base.args if isinstance(factor.base, WrittenProduct) else [factor.base]
            elif factor != 1:
                above.append(factor)
        sign = "- " if is_negative else ""
        if not below:
            return sign + self._in_a_row(above, is_alone=False)
        return rf"{sign}\frac{{{self._in_a_row(above, is_alone=True)}}}{{{self._in_a_row(below, is_alone=True)}}}"

    def _in_a_row(self, factors: list[Expr], *, is_alone: bool) -> str:
        """Factors side by side. One that stands alone, as under a fraction bar, needs no brackets."""
        words: list[str] = []
        for i, factor in enumerate(factors):
            is_loose = self._needs_mul_brackets(factor, not i, i == len(factors) - 1)
            word = self._bracketed(factor, is_loose and not (is_alone and len(factors) == 1))
            words += [r"\cdot", word] if i and (word[0].isdigit() or factor.is_Number) else [word]
        return " ".join(words) or "1"

    def _needs_brackets(self, expr: Expr) -> bool:
        return not isinstance(expr, Boxed) and bool(super()._needs_brackets(expr))

    def _needs_mul_brackets(self, expr: Expr, first: bool = False, last: bool = False) -> bool:
        if isinstance(expr, WrittenSum | WrittenProduct):
            return isinstance(expr, WrittenSum) or self._print(expr).startswith("-")
        return not (last and isinstance(expr, sympy.Integral)) and super()._needs_mul_brackets(expr, first, last)

    def _print_Rational(self, expr: Expr) -> str:
        return _decimal(expr) or str(super()._print_Rational(expr))

    def _print_Dummy(self, expr: Expr) -> str:
        return self._deal_with_super_sub(expr.name)

    def _print_Integral(self, expr: Expr) -> str:
        return str(super()._print_Integral(expr)).replace(r"\int\limits", r"\int")


class PlainPrinter(StrPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _positive_first(super()._as_ordered_terms(expr, order))

    def _print_Relational(self, expr: Basic) -> str:
        return f"{self._print(expr.lhs)} {'=' if expr.rel_op == '==' else expr.rel_op} {self._print(expr.rhs)}"

    def _print_Rational(self, expr: Expr) -> str:
        return _decimal(expr) or str(super()._print_Rational(expr))

    def _print_Dummy(self, expr: Expr) -> str:
        return str(expr.name)


@lru_cache(maxsize=8192, typed=True)
def latex(formula: Basic) -> str:
    """LaTeX that needs only amsmath. A symbol's name never reaches TeX as a command.

    >>> a, b = sympy.symbols("c_p c_f")
    >>> print(latex(a / (b - a)))
    \\frac{c_{p}}{c_{f} - c_{p}}
    """
    source = str(_Latex({"order": "none", "ln_notation": True}).doprint(formula)).replace(r"\allowbreak ", " ")
    while (shorter := _LOW_BRACKETS.sub(_plain_brackets, source)) != source:
        source = shorter
    return source


def _plain_brackets(found: re.Match[str]) -> str:
    """Brackets that need not grow. Only those of a function's arguments end in a space, and they come in braces."""
    inside = found["arguments"] or found["inside"]
    return f"({inside})"


def plain_text(formula: Basic) -> str:
    """One line for the terminal."""
    return printable(str(PlainPrinter().doprint(formula)))
