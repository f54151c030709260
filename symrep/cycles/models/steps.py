"""The derivation of a user's model, as steps that a reader can follow."""

from collections.abc import Iterator

import sympy
from sympy import Basic, Function, Symbol, oo

from symrep.cycles.models import chances as ch
from symrep.cycles.models.draws import UNNAMED, Draw, Path
from symrep.cycles.models.margins import with_letters
from symrep.cycles.models.model import CycleModel
from symrep.renewal.process import RenewalProcess
from symrep.symbolic.derivation import Step, equation
from symrep.symbolic.symbols import N, T, x

_LETTERS = {Draw: "XYZUVW", Path: "PRJK"}


def letters_of(model: CycleModel) -> dict[Draw | Path, Symbol]:
    """A distinct letter for each draw and path: its own name, if it was given one."""
    taken = {symbol.name for symbol in model.own} | {r.name for r in model.randoms if r.name != UNNAMED[type(r)]}
    letters = {}
    for random in model.randoms:
        name, row = random.name, _LETTERS[type(random)]
        if name == UNNAMED[type(random)]:
            choices = (*row, *(f"{row[0]}_{i}" for i in range(1, len(taken) + 2)))
            taken.add(name := next(choice for choice in choices if choice not in taken))
        letters[random] = type(random)(name, random.source, random.dummy_index)
    return letters


def general_steps(model: CycleModel) -> list[Step]:
    """From the random cycle to the first-order condition, before any law puts its formulas in."""
    names: dict[Basic, Basic] = {own: symbol for symbol, own in model.own.items()}
    letters = letters_of(model)

    def shown(formula: Basic) -> Basic:
        if formula.is_Relational:
            return formula.func(*map(shown, formula.args), evaluate=False)
        own = {s: Symbol(s.name, **s.assumptions0) for s in formula.free_symbols if s.is_Dummy and s not in letters}
        return with_letters(formula.xreplace(own | names | letters))

    rate, cost, length = (Function(name)(*model.decisions) for name in "CAL")
    stated = (equation(Symbol(name), shown(part)) for name, part in (("cost", model.cost), ("length", model.length)))
    steps = [Step((*_cast(model, letters), "One cycle has this cost and this length."), *stated)]
    told: set[str] = set()
    for word, letter, mean in zip(("cost", "length"), (cost, length), model.means, strict=True):
        rules = "".join(f"{rule} " for rule in mean.rules if rule not in told)
        told.update(mean.rules)
        steps.append(Step(f"{rules}The mean {word} is", equation(letter, shown(mean.formula))))
    formulas = (shown(model.cost_rate), shown(model.condition))
    if legend := list(_legend(sympy.Tuple(*formulas[:1], *formulas[1].args))):
        steps.append(Step(("Here ", *legend[:-1], ".")))
    steps.append(Step("The criterion is the ratio of the two means.", equation(rate, formulas[0])))
    steps.append(Step(_condition_words(model, rate), formulas[1]))
    if model.never is not None:
        at_end = rate.xreplace({model.decisions[0]: oo})
        steps.append(Step("With no planned action, the same rules give", equation(at_end, shown(model.never))))
    return steps


def _cast(model: CycleModel, letters: dict[Draw | Path, Symbol]) -> Iterator[str | Basic]:
    for random, letter in letters.items():
        kind = "is a lifetime"
        if isinstance(random, Path):
            kind = "counts renewals" if isinstance(random.source, RenewalProcess) else "counts minimal repairs"
        source = model.laws.source_of(random)
        yield from (letter, f" {kind} with the survival function ", ch.Lasts(source.number, x), ". ")


def _legend(formulas: Basic) -> Iterator[str | Basic]:
    """What each letter means. A subscript names a later law."""
    for kind, meaning in ch.MEANINGS.items():
        if formulas.has(kind):
            yield from (Symbol(kind.letter), f" is {meaning}", "; ")


def _condition_words(model: CycleModel, rate: Basic) -> tuple[str | Basic, ...]:
    has_marginal = model.margins.marginal is not None
    if T not in model.decisions:
        left = "its added cost per unit of added length is at least the criterion" if has_marginal else "this holds"
        return ("Going on from ", N, " to ", N + 1, f" does not pay where {left}:")
    opening = ("For each ", N, ", differentiate") if N in model.decisions else ("Differentiate",)
    outcome = "the marginal cost of waiting equals the criterion" if has_marginal else "these two are equal"
    return (*opening, " in ", T, ", and cancel the common factors. ", rate, f" is stationary where {outcome}:")
