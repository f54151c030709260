"""The search for a limit: by continuity and arithmetic, then by dominant terms, logarithms and l'Hopital's rule."""

from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import limits as rules
from symrep.symbolic.proofs.kernel.scope import Near
from symrep.symbolic.proofs.kernel.signs import NEGATIVE, NONZERO, POSITIVE, ZERO
from symrep.symbolic.proofs.kernel.terms import INFINITE, Choice, KernelTerm, Lim, Slope, Total, bind, free, fresh, put
from symrep.symbolic.proofs.tactics.context import Context, size
from symrep.symbolic.proofs.tactics.primitives import powered
from symrep.symbolic.proofs.tactics.totals import evaluated

_DEEPEST = 7
_SLOW = (sp.log, sp.erfc, sp.uppergamma, sp.lowergamma, sp.atan, Total, AppliedUndef)
"""These become simpler when differentiated."""


def _limit(context: Context, term: sp.Expr) -> sp.Expr | None:
    assert isinstance(context.scope, Near)
    return context.attempt(context.scope.limit, term)


def _is_zero(context: Context, value: sp.Expr | None) -> bool:
    return value is not None and value not in INFINITE and context.shows(value, ZERO)


def _is_regular(context: Context, value: sp.Expr | None) -> bool:
    return value is not None and value not in INFINITE and not _is_zero(context, value)


def _through(context: Context, term: sp.Expr, other: sp.Expr) -> bool:
    """Give `term` the limit of another that equals it."""
    return other != term and bool(context.rule(rules.squeeze, term, other, other))


def seek_limit(context: Context, term: sp.Expr) -> None:
    """Apply the rules that may give the term a limit."""
    near, search = context.scope, context.search
    assert isinstance(near, Near)
    search.work -= 5
    for known in near.limits:
        inners = [near.point, *(arg for call in sp.ordered(term.atoms(AppliedUndef)) for arg in call.args)]
        for inner in inners:
            if known.at(inner) == term and context.rule(rules.composition, known, inner):
                return
    if near.target not in INFINITE and context.rule(rules.continuity, term):
        return
    if context.rule(rules.moving_end if isinstance(term, Total) else rules.arithmetic, term):
        return
    if near.whole and not term.has(Total, AppliedUndef):  # L'Hopital's rule needs a real variable.
        real = fresh()
        along = bind(Lim, put(term, {near.point: real}), real, sp.oo, -sp.S.One)
        if context.rule(rules.evaluation, along, False) is not None and context.rule(
            rules.composition, along, near.point
        ):
            return
    if search.limit_nesting < _DEEPEST and size(term) < 300:
        with search.using(limit_nesting=search.limit_nesting + 1):
            for other in _equal_forms(context, term, near.point):
                if _through(context, term, other):
                    return
            if not (term.is_Mul and _by_hopital(context, term)):
                _by_squeezing(context, term)
    else:
        context.tried.pop(("limit", term, False), None)


def _equal_forms(context: Context, term: sp.Expr, point: sp.Symbol) -> Iterator[sp.Expr]:
    if term.has(Choice, sp.Abs, Slope, AppliedUndef):
        context.search.methods.match(context, term)
        yield powered(context.tidy(term))
    yield powered(term)
    if term.has(Total):
        yield evaluated(context, term)
    if term.is_Pow and point in free(term.exp):
        yield sp.exp(term.exp * sp.log(term.base), evaluate=False)
    if not (term.is_Add or term.is_Mul):
        return
    values = {arg: _limit(context, arg) for arg in term.args}
    if term.is_Add:
        yield _with_one_logarithm(term, point)
        has_root = any(
            factor.is_Pow and factor.exp is sp.S.Half for arg in term.args for factor in sp.Mul.make_args(arg)
        )
        if len(term.args) == 2 and has_root and set(values.values()) == set(INFINITE):  # Multiply by the conjugate.
            first, second = term.args
            yield sp.expand(first**2 - second**2) / (first - second)
        if None not in values.values() and (form := _dominated(context, term)) is not None:
            yield form
        yield _combined(term)
        yield powered(context.tidy(term))
        return
    if None in values.values():
        yield _combined(term)
    settled = [arg for arg, value in values.items() if _is_regular(context, value)]
    if settled and len(settled) < len(values):
        yield sp.Mul(sp.Mul(*settled), sp.Mul(*(arg for arg in values if arg not in settled)), evaluate=False)
        return
    if None not in values.values():
        yield sp.Mul(*(_dominated_factor(context, factor) for factor in term.args))
    bases = [factor.as_base_exp()[0] for factor in term.args]
    grows = not all(factor.as_base_exp()[1].is_Number for factor in term.args)
    if (
        grows
        and all(base == point or point not in free(base) or isinstance(base, sp.log) for base in bases)
        and all(context.shows(base, POSITIVE) for base in bases)
    ):
        yield sp.exp(sp.Add(*(f.as_base_exp()[1] * sp.log(f.as_base_exp()[0]) for f in term.args)), evaluate=False)
    if size(combined := _combined(term)) < size(term):
        yield combined


def _with_one_logarithm(total: sp.Expr, point: sp.Symbol) -> sp.Expr:
    """A sum with those logarithms joined whose multiples cancel."""
    logs = {t: t.as_independent(point, as_Add=False) for t in total.args}
    logs = {t: (weight, log) for t, (weight, log) in logs.items() if isinstance(log, sp.log)}
    unit = next(iter(logs.values()))[0] if logs else sp.S.One
    if len(logs) < 2 or not all((weight / unit).is_Rational for weight, _ in logs.values()):
        return total
    joined = sp.log(sp.Mul(*(log.args[0] ** (weight / unit) for weight, log in logs.values())))
    return total - sp.Add(*logs) + unit * joined


def _combined(term: sp.Expr) -> sp.Expr:
    return sp.powsimp(sp.factor_terms(sp.together(term)), combine="exp")


def _dominated(context: Context, total: sp.Expr) -> sp.Expr | None:
    """A sum as its largest term times the sum of the ratios to it."""
    values = {term: _limit(context, term) for term in total.args}
    large = [term for term, value in values.items() if value in INFINITE]
    if not large and not all(_is_zero(context, value) for value in values.values()):
        return None
    lead, *others = large or list(values)
    for term in others:
        if (ratio := _limit(context, term / lead)) is None:
            return None
        lead = term if ratio in INFINITE else lead
    return lead * sp.Add(*(term / lead for term in total.args)) if context.shows(lead, NONZERO) else None


def _dominated_factor(context: Context, factor: sp.Expr) -> sp.Expr:
    base, exponent = factor.as_base_exp()
    if not base.is_Add or context.scope.point in free(exponent) or (form := _dominated(context, base)) is None:  # type: ignore[attr-defined]
        return factor
    rest = next((arg for arg in form.args if arg.is_Add and _is_regular(context, _limit(context, arg))), None)
    if rest is None:
        return factor
    way = -1 if context.shows(rest, NEGATIVE) else 1
    return (way * form / rest) ** exponent * (way * rest) ** exponent


def _by_hopital(context: Context, term: sp.Expr) -> bool:
    values = {factor: _limit(context, factor) for factor in term.args}
    elementary = sp.Mul(*(factor for factor in term.args if not factor.has(*_SLOW)))
    if None in values.values() and elementary != term:  # Such as a power of unknown sign beside an exponential.
        values = {factor: _limit(context, factor) for factor in (elementary, *(f for f in term.args if f.has(*_SLOW)))}
    small = sp.Mul(*(factor for factor, value in values.items() if _is_zero(context, value)))
    large = sp.Mul(*(factor for factor, value in values.items() if value in INFINITE))
    if small * large != term or 1 in (small, large):
        return False
    alone = [f for f in term.args if f.has(*_SLOW) and not f.as_base_exp()[1].is_negative]
    plain = sorted(
        (small, large), key=lambda part: bool(part.as_numer_denom()[0] == 1 or (part.is_Mul and part.args[0] == -1))
    )
    for above in dict.fromkeys([*alone[:1], *plain]):
        below = sp.Mul(*(1 / factor for factor in term.args if factor not in sp.Mul.make_args(above)))
        if context.rule(rules.hopital, above, below):
            return above / below == term or _through(context, term, above / below)
    return False


def _by_squeezing(context: Context, term: sp.Expr) -> None:
    """Put bounds in place of a part that has no limit of its own."""
    if term.is_Pow and not context.shows(term.base, POSITIVE) and not isinstance(term.base, sp.Abs):
        bound = abs(term.base) ** term.exp
        context.rule(rules.squeeze, term, -bound, bound)
    for node in sp.ordered(term.atoms(sp.sin, sp.cos, sp.floor, AppliedUndef, sp.Pow)):
        if (
            free(node) <= free(term)
            and (not node.is_Pow or node.base == -1)
            and _limit(context, node) in (None, *INFINITE)
        ):
            for ends in _bounds(context, node):
                low, high = (term.xreplace({node: end}) for end in ends)
                for pair in ((low, high), (high, low), (low, sp.oo), (-sp.oo, high)):
                    if not any(side.has(sp.nan, sp.zoo) for side in pair) and context.rule(rules.squeeze, term, *pair):
                        return


def _bounds(context: Context, node: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    if isinstance(node, sp.floor):
        yield node.args[0] - 1, node.args[0]
    elif not isinstance(node, AppliedUndef | KernelTerm):
        yield -sp.S.One, sp.S.One
    else:
        slopes = {fact: fact.coeff(node) for fact in context.facts}
        ends = [node - fact / slope for fact, slope in slopes.items() if slope.is_Rational and slope]
        ends = [sp.S.Zero, *(end for end in ends if not end.has(node.func))][:4]
        yield from ((low, high) for position, high in enumerate(ends) for low in ends[:position])
