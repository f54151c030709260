"""The printer's two public functions."""

from dataclasses import dataclass
from typing import Any

from sympy import Basic, Eq, Function

from symrep.errors import InputError, printable, shown
from symrep.numerics.quantity import Quantity
from symrep.symbolic.printing.layout import display
from symrep.symbolic.printing.unicode import unicode_text
from symrep.symbolic.symbols import N, T, x
from symrep.tables import latex_text, markdown_text

_KINDS = "a formula, a policy, a lifetime, a derivation, a proof, a table, a claim of a ledger, or text"


def _formula(thing: Any) -> Basic | None:
    """What a thing says as one formula, if it is no document."""
    if isinstance(thing, Basic):
        return thing
    if hasattr(type(thing), "cost_expr"):
        cost = thing.cost_expr
        return Eq(Function("C")(*([s for s in (T, N) if cost.has(s)] or [T])), cost, evaluate=False)
    if hasattr(thing, "law") and hasattr(thing, "sf"):
        return Eq(Function("S")(x), thing.sf(x), evaluate=False)
    if isinstance(thing, str) or callable(getattr(thing, "latex", None)):
        return None
    try:
        return Quantity.of(thing).expression()
    except InputError:
        raise InputError(f"thing is {shown(thing)}; it must be {_KINDS}") from None


def latex(thing: Any) -> str:
    r"""LaTeX source for a formula or a document, as a paper in the field would write it.

    A positive term comes first, costs come before functions, and 1 - F is a survival function. A long formula names
    its repeated parts and is broken at its operators. The source needs only amsmath, and a user's text stays text.

    Parameters
    ----------
    thing : expression, statement, policy, lifetime, Derivation, Outcome, Table, ledger entry or str
        A policy stands for its cost rate, and a lifetime for its survival function.

    Returns
    -------
    str
        For a formula, source to put in math mode. For the others, a fragment of a document.

    Raises
    ------
    InputError
        If `thing` is none of these.

    Examples
    --------
    >>> import symrep as sr
    >>> policy = sr.AgeReplacement(sr.Lifetime.generic(), preventive_cost=1, failure_cost=5)
    >>> print(sr.latex(policy.condition))
    h(T) \int_{0}^{T} S(x)\, dx - F(T) = \frac{1}{4}
    """
    if (formula := _formula(thing)) is not None:
        return display(formula)
    return latex_text(thing) if isinstance(thing, str) else str(thing.latex())


@dataclass(frozen=True, repr=False)
class Shown:
    """A thing that is typeset in Jupyter, and is Unicode text in a terminal."""

    thing: Any
    formula: Basic | None

    def __repr__(self) -> str:
        if self.formula is not None:
            return unicode_text(self.formula)
        return printable(self.thing) if isinstance(self.thing, str) else str(self.thing)

    def latex(self) -> str:
        """Its LaTeX source."""
        return latex(self.thing)

    def _repr_latex_(self) -> str | None:
        return None if self.formula is None else f"$\\displaystyle {display(self.formula)}$"

    def _repr_markdown_(self) -> str | None:
        if isinstance(self.thing, str):
            return markdown_text(self.thing)
        return None if self.formula is not None else str(self.thing.markdown())


def show(thing: Any) -> Shown:
    """An object that shows `thing` as mathematics: typeset in Jupyter, and in Unicode when printed.

    Parameters
    ----------
    thing : expression, statement, policy, lifetime, Derivation, Outcome, Table, ledger entry or str
        As for `latex`.

    Returns
    -------
    Shown
        Leave it as a cell's last value, or print it.

    Raises
    ------
    InputError
        If `thing` is none of these.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.show(sr.AgeReplacement(sr.Lifetime.generic(), preventive_cost=1, failure_cost=5).condition)
    h(T) ∫₀ᵀ S(x) dx - F(T) = 1/4
    """
    return thing if isinstance(thing, Shown) else Shown(thing, _formula(thing))
