"""What the thesis's theorems say about two controls of one fleet, at the same interval."""

from typing import NamedTuple

from sympy import Expr, S, oo

from symrep.numerics.evaluate import substitute
from symrep.policies.control.closed_forms import crossover_interval
from symrep.policies.control.model import C0, alpha, q
from symrep.policies.control.policy import Control


class Preference(NamedTuple):
    """`better` is None if the two cost the same."""

    better: Control | None
    why: str


def exactly(control: Control, expression: Expr) -> Expr:
    """The exact value of an expression of the model, so that a tie is a tie."""
    return substitute(expression, control.values)


def _is_sampled(control: Control) -> bool:
    return bool(exactly(control, control.model.effective_probability / alpha) < 1)


def _is_grouped(control: Control) -> bool:
    return bool(exactly(control, control.model.groups) > 1)


def _inspected(control: Control) -> Expr:
    return exactly(control, control.model.inspected)


def _replaces_more(first: Control, second: Control) -> str | None:
    """The theorem by which `first` replaces more at a visit than `second`, whatever the interval."""
    kinds = (_is_grouped(first), _is_sampled(first)), (_is_grouped(second), _is_sampled(second))
    total, partial, cyclic, both = (False, False), (False, True), (True, False), (True, True)
    if kinds == (cyclic, partial) and _inspected(first) > _inspected(second):
        return "Theorem 4.2, and a smaller sample replaces fewer still"
    return {
        (total, partial): "Theorem 4.3",
        (total, cyclic): "Theorem 4.4",
        (total, both): "Theorem 4.4, and Theorem 4.3 in each group",
        (cyclic, both): "Theorem 4.3 in each group",
        (cyclic, partial): "Theorem 4.2" if _inspected(first) == _inspected(second) else None,
        (both, partial): "Theorem 3.2",
    }.get(kinds)


def crossover(partial: Control) -> Expr:
    """Theorem 4.6's T, above which total control costs less than `partial` when both pay by the item."""
    model = partial.model
    if exactly(partial, C0) >= exactly(partial, alpha * model.net_saving):
        return oo
    if exactly(partial, C0) == 0 or (model.discrete and exactly(partial, q) == 1):
        return S.Zero
    return crossover_interval(model.discrete)


def at_every_interval(first: Control, second: Control) -> Preference | None:
    """The verdict that holds whatever the interval, if a theorem gives one."""
    theorem = _replaces_more(first, second)
    if theorem is None:
        first, second, theorem = second, first, _replaces_more(second, first)
    if theorem is None or (first.model.discrete and exactly(first, q) == 1):
        return None
    saving = exactly(first, alpha * first.model.net_saving)
    if exactly(first, first.model.visit_cost) == exactly(second, second.model.visit_cost):
        if saving == 0:
            return Preference(None, "their visits cost the same, and a replacement neither gains nor loses")
        effect = "saves more than it costs" if saving > 0 else "costs more than it saves"
        better, count = (first, "more") if saving > 0 else (second, "fewer")
        return Preference(better, f"a replacement {effect}, and it replaces {count} ({theorem})")
    if saving <= 0:
        return Preference(second, f"no replacement pays, and it inspects fewer and replaces no more ({theorem})")
    differ_in_sampling = _is_grouped(first) == _is_grouped(second)
    if differ_in_sampling and exactly(first, C0) >= saving:
        return Preference(second, "inspecting an item costs at least what finding it failed saves (Theorem 4.6)")
    return None
