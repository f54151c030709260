"""Rules of logic, and the one function that makes a `Theorem`.

Nothing is substituted into a statement. It travels with the values of its variables, so no quantifier can capture.
"""

from collections.abc import Iterator, Sequence
from dataclasses import InitVar, dataclass
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.limits import end_value
from symrep.symbolic.proofs.kernel.regularity import CONTINUOUS, regular
from symrep.symbolic.proofs.kernel.scope import Assertion, Near, Scope, Shared, SignSource
from symrep.symbolic.proofs.kernel.signs import NEGATIVE, NONNEGATIVE, OF_RELATION, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.statements import All, Converges, Exists, ForAll, Iff
from symrep.symbolic.proofs.kernel.terms import (
    INFINITE,
    Bodies,
    Lim,
    RefusalError,
    Values,
    declared,
    put,
    require,
    translated,
)

_KINDS = ("is_integer", "is_rational", "is_algebraic", "is_even", "is_odd", "is_prime", "is_composite")
_SEAL = object()


@dataclass(frozen=True)
class Theorem:
    """The statement holds wherever the hypotheses do, for unspecified functions as regular as `conventions` says."""

    hypotheses: tuple[Any, ...]
    statement: Any
    conventions: frozenset[tuple[Any, int]]
    bodies: Bodies
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only the kernel makes a theorem")


def theorem(
    statement: Any,
    hypotheses: Sequence[Any],
    guide: SignSource,
    lemmas: Sequence[Theorem] = (),
    *,
    only: Sequence[Any] | None = None,
    bodies: Bodies = (),
    irregular: frozenset[Any] = frozenset(),
) -> Theorem | None:
    """The theorem, if the search can lead the kernel to it, perhaps from `only` some of the hypotheses and lemmas."""
    shared, facts = Shared(bodies, irregular), list(hypotheses)
    for lemma in lemmas:
        require(isinstance(lemma, Theorem) and lemma.bodies == bodies and set(lemma.hypotheses) <= set(hypotheses))
        shared.conventions |= lemma.conventions
        facts += _conjuncts(lemma.statement)
    if not holds(assuming([fact for fact in facts if only is None or fact in only], guide, shared), statement, {}):
        return None
    return Theorem(tuple(hypotheses), statement, frozenset(shared.conventions), bodies, _SEAL)


def _conjuncts(statement: Any) -> list[Any]:
    return [part for arg in statement.args for part in _conjuncts(arg)] if isinstance(statement, All) else [statement]


def denials(statement: Any) -> Iterator[Any]:
    """Statements of which each contradicts this one. To refute it is to prove one, with the hypotheses, somewhere."""
    if isinstance(statement, Relational):
        opposite = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
        yield sp.Rel(*statement.args, opposite[statement.rel_op], evaluate=False)
    elif isinstance(statement, All | Iff):
        yield from (denial for part in _parts(statement) for denial in denials(part))
    elif isinstance(statement, ForAll):
        yield from (Exists(*statement.args[:2], denial) for denial in denials(statement.args[2]))


def assuming(hypotheses: Sequence[Any], guide: SignSource, shared: Shared) -> Scope:
    """A scope that holds only the hypotheses."""
    scope = Scope(shared, guide)
    _assume(scope, All(*hypotheses), {})
    return scope


def claim_of(statement: Any, at: Values) -> Assertion:
    """The statement with the values that matter to it."""
    return Assertion(statement, frozenset((v, to) for v, to in at.items() if statement.has(v)))


def _parts(statement: All | Iff) -> Sequence[Any]:
    if isinstance(statement, All):
        return tuple(statement.args)
    return [ForAll(sp.Tuple(), *statement.args[::way]) for way in (1, -1)]


def sides(scope: Scope, statement: Any) -> list[sp.Expr]:
    """The terms of a relation or of a claim of convergence."""
    return [side if side in INFINITE else translated(side, scope.shared.bodies) for side in statement.args]


def _assume(scope: Scope, statement: Any, at: Values) -> None:
    if isinstance(statement, All | Iff):
        for part in _parts(statement):
            _assume(scope, part, at)
        return None
    scope._claims[claim_of(statement, at)] = None
    scope._absurd |= statement is sp.false
    if not isinstance(statement, Relational | Converges):
        return None
    try:
        terms = sides(scope, statement)
        values = [put(term, at) for term in terms]
        # Its author may mean an infinite value, and to call that a number would prove anything.
        require(not any(value is sp.nan or value.has(sp.zoo) for value in values))
        require(not any(piece.expr in INFINITE for cases in statement.atoms(sp.Piecewise) for piece in cases.args))
    except RefusalError:
        return None  # A hypothesis that the kernel cannot read is not used.
    if any(isinstance(value, Lim) or value in INFINITE for value in values):
        return _assume_extended(scope, statement, values)
    for term in (*values, *(() if at else terms)):
        scope._admit(term)
    if isinstance(statement, Relational):
        scope._assume(values[0] - values[1], OF_RELATION[statement.rel_op])
        if statement.rel_op == "==":
            scope.guide.note_equation(*values)
    return None


def _assume_extended(scope: Scope, statement: Any, values: list[sp.Expr]) -> None:
    """A limit alone on one side of a relation may be infinite, unless it equals a number."""
    for side, other in (values, values[::-1]) if isinstance(statement, Relational) else ():
        if isinstance(side, Lim) and statement.rel_op == "==" and not isinstance(other, Lim):
            scope._limits[side] = other
            if other not in INFINITE:
                scope._admit(side)
                scope._admit(other)
                scope._assume(side - other, ZERO)
                scope.guide.note_equation(side, other)


def holds(scope: Scope, statement: Any, at: Values) -> bool:
    """Whether a statement is established. Its form says how, or else the search is invited to apply a rule."""
    if isinstance(statement, All | Iff):
        return all(holds(scope, part, at) for part in _parts(statement))
    claim = claim_of(statement, at)
    if not (scope.absurd or statement is sp.true or claim in scope._claims):
        scope.guide.seek_proof(claim)
    return scope.absurd or statement is sp.true or claim in scope._claims


def _extended(scope: Scope, term: sp.Expr, at: Values) -> sp.Expr:
    """The value of one side of a relation: a number, or an infinity, perhaps as a limit."""
    if term in INFINITE or scope.defined(term, at):
        scope._admit(put(term, at))
        return put(term, at)
    require(isinstance(term, Lim) and scope._limits.get(limit := put(term, at)) in INFINITE)
    require(term.args[2] in INFINITE or scope.defined(term.args[2], at))
    for side in [int(limit.args[3])] if limit.args[3] else [1, -1]:
        near = scope.near(limit.args[2], side, limit.whole)
        require(near.defined(term.args[0], {**at, term.args[1]: near.point}))
    return scope._limits[limit]


def relation(scope: Scope, claim: Assertion) -> None:
    """A relation holds if its sides are defined and their difference has the sign; convergence is being defined."""
    statement, at = claim.statement, dict(claim.values)
    require(isinstance(statement, Relational | Converges))
    values = [_extended(scope, term, at) for term in sides(scope, statement)]
    if isinstance(statement, Converges):
        require(values[0] not in INFINITE)
    elif set(values) & set(INFINITE):
        require(scope.order(*values[::-1]) <= OF_RELATION[statement.rel_op])
    else:
        require(scope.shows(values[0] - values[1], OF_RELATION[statement.rel_op], main=True))
    scope._claims[claim] = None


def _fresh(variables: Sequence[sp.Symbol], at: Values) -> dict[sp.Symbol, sp.Expr]:
    return {**at, **{variable: sp.Dummy(variable.name, **variable.assumptions0) for variable in variables}}


def is_kind(value: sp.Expr, symbol: sp.Symbol) -> bool:
    """Whether `value` meets the parts of a symbol's declaration that are not about its sign."""
    by_sign = ("is_prime", "is_composite") if symbol.is_positive is False else ()  # A negative number is neither.
    kinds = [kind for kind in _KINDS if getattr(symbol, kind) is not None and kind not in by_sign]
    return symbol.is_real is not False and all(getattr(value, kind) is getattr(symbol, kind) for kind in kinds)


def _allowed(scope: Scope, claim: Assertion, point: Sequence[sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """Values for the variables of a quantifier, which meet their declarations and its condition."""
    variables, condition, _ = claim.statement.args
    values = dict(zip(variables, point, strict=True))
    require(all(is_kind(to, v) and scope.shows(to, declared(v), main=True) for v, to in values.items()))
    require(holds(scope, condition, at := {**dict(claim.values), **values}))
    return at


def generalisation(scope: Scope, claim: Assertion) -> None:
    """What holds for new variables, given the condition, holds for all."""
    require(isinstance(claim.statement, ForAll))
    variables, condition, conclusion = claim.statement.args
    inner = scope.child()
    _assume(inner, condition, at := _fresh(variables, dict(claim.values)))
    require(holds(inner, conclusion, at))
    scope._claims[claim] = None


def instance(scope: Scope, rule: Assertion, point: Sequence[sp.Expr]) -> None:
    """What holds for all holds at an allowed point. With no variables this is modus ponens."""
    require(rule in scope._claims and isinstance(rule.statement, ForAll))
    _assume(scope, rule.statement.args[2], _allowed(scope, rule, point))


def example(scope: Scope, claim: Assertion, point: Sequence[sp.Expr], near: Near | None = None) -> None:
    """What holds at an allowed point holds for some. The point may be one that is near enough to a target."""
    require(isinstance(claim.statement, Exists))
    if near is not None:
        require(near.parent is scope and not sp.Tuple(claim.statement, *dict(claim.values).values()).has(near.point))
    require(holds(near or scope, claim.statement.args[2], _allowed(near or scope, claim, point)))
    scope._claims[claim] = None


def choice(scope: Scope, claim: Assertion) -> list[sp.Expr]:
    """Names for values that exist. Near a target they would depend on the moving point, so none is given there."""
    require(claim in scope._claims and isinstance(claim.statement, Exists) and not isinstance(scope, Near))
    variables, *parts = claim.statement.args
    _assume(scope, All(*parts), at := _fresh(variables, dict(claim.values)))
    return [at[variable] for variable in variables]


def intermediate_value(scope: Scope, body: sp.Expr, variable: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> sp.Symbol:
    """A name for a root of a continuous body whose values or limits at two ends have opposite signs."""
    require(scope.order(lower, upper) == POSITIVE and not isinstance(scope, Near))
    inner, point = scope.between(lower, upper)
    require(regular(inner, body, {variable: point}, {variable: CONTINUOUS}))
    ends = [end_value(scope, body, variable, end, side) for end, side in ((lower, 1), (upper, -1))]
    signs = [scope.order(sp.S.Zero, end) if end in INFINITE else scope.sign(end, main=True) for end in ends]
    require(sg.times(*signs) == NEGATIVE and len(signs[0]) == 1)
    root = sp.Dummy("root", **point.assumptions0)
    for end, way in ((lower, 1), (upper, -1)):
        if end not in INFINITE:
            scope._assume(way * (root - end), POSITIVE)
    scope._assume(put(body, {variable: root}), ZERO)
    return root


def by_cases(scope: Scope, claim: Assertion, test: sp.Expr, groups: Sequence[Signs]) -> None:
    """What holds in cases that cover the signs of a test, holds. A case may be absurd: that is contraposition."""
    require(scope.sign(test) <= frozenset().union(*groups))
    for group in groups:
        case = scope.child()
        case._assume(test, group)
        require(holds(case, claim.statement, dict(claim.values)))
    _assume(scope, claim.statement, dict(claim.values))


def induction(scope: Scope, claim: Assertion, variable: sp.Symbol, first: sp.Expr, strong: bool = False) -> None:
    """What holds at a whole number, and passes from each (or from all so far) to the next, holds at a later one."""
    statement, at = claim.statement, dict(claim.values)
    last = at.get(variable, variable)
    require(variable.is_integer and first.is_integer and last.is_integer and scope.order(first, last) <= NONNEGATIVE)
    require(scope.shows(first, declared(variable)) and declared(variable) in (sg.ANY, NONNEGATIVE, POSITIVE))
    require(is_kind(sp.Dummy(integer=True), variable) and holds(scope, statement, {**at, variable: first}))
    inner, k = scope.between(first, last - 1, whole=True)
    _assume(inner, statement, {**at, variable: k})
    if strong:
        low, high = sp.Dummy(integer=True), sp.Dummy(integer=True)
        earlier = All(sp.Ge(variable, low, evaluate=False), sp.Le(variable, high, evaluate=False))
        _assume(inner, ForAll(sp.Tuple(variable), earlier, statement), {**at, low: first, high: k})
    require(holds(inner, statement, {**at, variable: k + 1}))
    _assume(scope, statement, at)
