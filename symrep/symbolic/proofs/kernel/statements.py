"""The forms of statement. A relation holds where its sides are defined and compare so; the rest are built on that."""

from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symrep.symbolic.proofs.kernel.signs import ANY, OF_RELATION
from symrep.symbolic.proofs.kernel.terms import declared


def declaration(symbol: sp.Expr) -> list[Any]:
    """The sign with which a symbol was declared, as a relation."""
    names = [name for name, signs in OF_RELATION.items() if signs == declared(symbol) != ANY]
    return [sp.Rel(symbol, 0, name, evaluate=False) for name in names]


class Compound(Boolean):  # type: ignore[misc]
    substitute: Any
    """Set by the module that builds statements, so that `subs` captures nothing."""

    def _joined(self, show: Callable[[Any], str], word: Callable[[str], str]) -> str:
        raise NotImplementedError

    def _sympystr(self, printer: Any) -> str:
        return self._joined(printer._print, str)

    def _latex(self, printer: Any) -> str:
        return self._joined(printer._print, lambda text: rf"\text{{{text}}}\allowbreak ")

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> Any:
        return self.substitute(self, {old: new})


class All(Compound):
    """Every one of its arguments holds."""

    def _joined(self, show: Callable[[Any], str], word: Callable[[str], str]) -> str:
        return word(" and ").join(f"({show(p)})" if isinstance(p, Compound) else show(p) for p in self.args)


class Iff(Compound):
    """Each of its two arguments implies the other."""

    def _joined(self, show: Callable[[Any], str], word: Callable[[str], str]) -> str:
        return word(" if and only if ").join(f"({show(part)})" for part in self.args)


class Quantified(Compound):
    """Arguments: the variables (perhaps none), the condition and the conclusion."""

    words = ""

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        variables, condition, conclusion = self.args
        return set(condition.free_symbols | conclusion.free_symbols) - set(variables)

    def _joined(self, show: Callable[[Any], str], word: Callable[[str], str]) -> str:
        variables, condition, conclusion = self.args
        if not variables:
            return f"{word('if ')}{show(condition)}{word(' then ')}{show(conclusion)}"
        parts = condition.args if isinstance(condition, All) else [condition]
        conditions = All(*(bound for variable in variables for bound in declaration(variable)), *parts)
        where = word(" with ") + show(conditions) if conditions.args else ""
        return f"{show(conclusion)}{word(self.words)}{', '.join(map(show, variables))}{where}"

    def _latex(self, printer: Any) -> str:
        """As a paper has it: each variable stands with its sign, and commas join the plain conditions."""
        variables, condition, conclusion = self.args
        parts = [p for p in (condition.args if isinstance(condition, All) else [condition]) if p is not sp.true]
        if not variables:
            return super()._latex(printer)
        show, plain = printer._print, [part for part in parts if part.is_Relational]
        ranges = (show(All(*declaration(variable))) or show(variable) for variable in variables)
        conditions = [r",\ ".join(map(show, plain)), *(f"({show(part)})" for part in parts if part not in plain)]
        where = r"\text{ and }".join(filter(None, conditions))
        listed = r",\ ".join(ranges) + (rf"\text{{ with }}{where}" if where else "")
        return rf"{show(conclusion)}\text{{{self.words}}}{listed}"


class ForAll(Quantified):
    """The conclusion holds at all values that meet the declarations and the condition."""

    words = " for all "


class Exists(Quantified):
    """The conclusion holds at some values that meet the declarations and the condition."""

    words = " for some "


class Converges(Compound):
    """Its argument, an improper integral or an infinite sum, has a finite value."""

    def _joined(self, show: Callable[[Any], str], word: Callable[[str], str]) -> str:
        return show(self.args[0]) + word(" converges")
