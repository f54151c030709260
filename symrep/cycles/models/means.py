"""The mean of a random expression: each term's draws are integrated out one at a time, in the simplest order."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import sympy
from sympy import Add, Dummy, Expr, Integral, Max, Min, Mul, Piecewise, S, Sum, ceiling, floor, oo

from symrep.cycles.models.chances import Lasts
from symrep.cycles.models.closing import over_prior, poisson_sum, recentred
from symrep.cycles.models.draws import Arrival, Draw, NextAfter, OnPath
from symrep.cycles.models.events import CORNERED, AllOf, BeyondRules, Gap, Index, Instant, events, gap, is_continuous
from symrep.cycles.models.laws import Laws
from symrep.cycles.models.margins import with_letters
from symrep.cycles.models.terms import MeanTerm, Splitter
from symrep.numerics.compile.switches import zero_of
from symrep.symbolic.symbols import N, T

INDEPENDENCE = "The draws are independent, so their chances multiply."
CONDITIONING = "Where one draw bounds another, its value is fixed, and the result is averaged over its density."
PRIOR = "A law's random parameter is averaged over its prior."
_VARIABLES = (Draw, Arrival, NextAfter, Instant, Index)


class Mean(NamedTuple):
    """A mean in the functions of `chances`, and the sentences of the rules that gave it."""

    formula: Expr
    rules: tuple[str, ...]


class _Bound(NamedTuple):
    value: Expr
    is_low: bool


class _Range(NamedTuple):
    """Between which values a variable lies, where the other `gaps` hold."""

    low: Expr
    high: Expr
    gaps: frozenset[Gap]


def mean_of(expression: Expr, laws: Laws) -> Mean:
    """The mean of an expression in draws, `T` and `N`."""
    splitter = Splitter(laws)
    averager = _Averager(laws, splitter.rules)
    total = S.Zero
    for term in splitter.terms(expression):
        if (mean := averager.mean(term)) is None:
            raise BeyondRules(term.weight * _indicator(term.gaps), averager.obstacle)
        total += mean
    return Mean(with_letters(_joined_cases(total), hidden=True), tuple(splitter.rules))


def _joined_cases(total: Expr) -> Expr:
    """Terms that differ only in their factor and in the stretch of T on which they count, as one."""
    factors: dict[Expr, Expr] = {}
    plain = S.Zero
    for term in Add.make_args(total):
        if any(isinstance(factor, Piecewise) for factor in Mul.make_args(term)):
            shape = Mul(*(factor for factor in Mul.make_args(term) if factor.has(T, N) and not factor.is_Piecewise))
            factors[shape] = factors.get(shape, 0) + term / shape
        else:
            plain += term
    return plain + Add(*(shape * _folded(factor) for shape, factor in factors.items()))


def _folded(cases: Expr) -> Expr:
    """The last case needs no condition if the others leave nothing else."""
    folded = sympy.piecewise_fold(cases) if len(cases.atoms(Piecewise)) < 4 else cases
    if folded.is_Piecewise and len(folded.args) > 2 and folded.args[-1].expr == 0:
        *others, last, _ = folded.args
        if not events(AllOf(*(sympy.Not(pair.cond, evaluate=False) for pair in (*others, last)))):
            return Piecewise(*others, (last.expr, True))
    return folded


def _complexity(formula: Expr) -> tuple[int, int, int]:
    """The depth of its integrals and sums, their number, and its size."""

    def depth(part: Expr) -> int:
        # Most laws have the integral of their survival in closed form.
        own = len(part.limits) if isinstance(part, Integral | Sum) and not isinstance(part.function, Lasts) else 0
        return own + max(map(depth, part.args), default=0)

    return depth(formula), len(formula.atoms(Integral, Sum)), sum(1 for _ in sympy.preorder_traversal(formula))


class _Averager:
    def __init__(self, laws: Laws, rules: dict[str, None]) -> None:
        self.laws, self.rules = laws, rules
        self.obstacle = "no draw in it can be solved for, since its conditions are not monotone in any of them"
        self.mean = cache(self._mean)

    def _variables(self, term: MeanTerm) -> list[Expr]:
        whole = sympy.Tuple(term.weight, *(each.value for each in term.gaps))
        found = {part for part in whole.atoms(*_VARIABLES) if part.free_symbols <= whole.free_symbols}
        found |= {prior for part in found for prior in self.laws.priors(part)}
        return list(sympy.ordered(found))

    def _mean(self, term: MeanTerm) -> Expr | None:
        """None if no order of integration works."""
        truths = [each.truth for each in term.gaps]
        if False in truths or any(each.opposite in term.gaps for each in term.gaps) or term.weight == 0:
            return S.Zero
        term = term._replace(gaps=frozenset(each for each in term.gaps if not each.truth))
        if not (variables := self._variables(term)):
            return term.weight * _indicator(term.gaps)
        paths = [variable.path for variable in variables if isinstance(variable, OnPath)]
        if len(set(paths)) < len(paths):
            self.obstacle = "it reads two events of one path, which depend on each other"
            return None
        if sum(isinstance(variable, Draw | OnPath) for variable in variables) > 1:
            self.rules[INDEPENDENCE] = None
        ready = [v for v in variables if not any(self._rests_on(other, v) for other in variables if other != v)]
        # A draw that only has to exceed, or stay below, one value gives its chance at once. No order can beat that.
        for variable in sorted(ready, key=lambda variable: isinstance(variable, Draw)):
            is_simple = sum(each.value.has(variable) for each in term.gaps) == 1 and not term.weight.has(variable)
            goes_first = isinstance(variable, OnPath) or (isinstance(variable, Draw) and len(term.gaps) > 1)
            if is_simple and goes_first and (mean := self._without(variable, term)) is not None:
                return mean
        means = (self._without(variable, term) for variable in reversed(ready))
        return min((mean for mean in means if mean is not None), key=_complexity, default=None)

    def _rests_on(self, variable: Expr, other: Expr) -> bool:
        return other in self.laws.priors(variable) or (isinstance(variable, OnPath) and variable.args[1].has(other))

    def _without(self, variable: Expr, term: MeanTerm) -> Expr | None:
        """The mean of the term, with `variable` integrated out first."""
        own = [each for each in sorted(term.gaps, key=_by_value) if each.value.has(variable)]
        bounds = {each: _bound(each.value, variable) for each in own}
        unsolved = [each for each, bound in bounds.items() if bound is None]
        # A condition that gives no bound can stay in the weight, unless the slope in T would miss its moving edge.
        if any(is_continuous(each.value) and self._may_move(each, variable) for each in unsolved):
            return None
        weight, others = term.weight * _indicator(unsolved), term.gaps - {*own}
        solved = {each: bound for each, bound in bounds.items() if bound is not None}
        if not isinstance(variable, Index):
            ranges = self._ranges(variable, list(solved.values()), others)
        elif any(is_continuous(bound.value) for bound in solved.values()):
            return None
        else:
            ranges = [_whole_range(variable, solved, others)]
        total = S.Zero
        for low, high, gaps in ranges:
            if (mean := self.mean(MeanTerm(self._over(variable, weight, low, high), gaps))) is None:
                return None
            total += mean
        return total

    def _may_move(self, condition: Gap, variable: Expr) -> bool:
        return condition.value.has(T) or self._variables(MeanTerm(condition.value, frozenset())) != [variable]

    def _ranges(self, variable: Expr, bounds: list[_Bound], others: frozenset[Gap]) -> list[_Range]:
        """One range for each pair of bounds that can be the tightest."""
        lows, highs = ([bound.value for bound in bounds if bound.is_low == is_low] for is_low in (True, False))
        ranges = []
        candidates = _extremes([self.laws.least(variable), *lows], 1), _extremes(highs or [oo], -1)
        for (low, low_wins), (high, high_wins) in product(*candidates):
            ordered = frozenset() if high is oo else {gap(high - low)}
            if (
                high is not oo
                and not self._variables(MeanTerm(high - low, frozenset()))
                and gap(high - low).truth is None
            ):
                high, ordered = Max(low, high), frozenset()
            ranges.append(_Range(low, high, others | low_wins | high_wins | ordered))
        return ranges

    def _over(self, variable: Expr, weight: Expr, low: Expr, high: Expr) -> Expr:
        """The weight, integrated or summed over one variable with its chances."""
        factor, varying = weight.as_independent(variable, as_Add=False)
        if isinstance(variable, Index):
            return factor * _summed(varying, variable, low, high)
        point = Dummy("t", positive=True)
        body = varying.xreplace({variable: point})
        if isinstance(variable, Instant):
            return factor * (high - low if body == 1 else recentred(body, point, low, high))
        law, is_whole = self.laws.distribution(variable), high is oo and low == self.laws.least(variable)
        if body == 1:
            if low == self.laws.least(variable):
                return factor * (1 if high is oo else law.fails(high))
            return factor * (law.lasts(low) - (0 if high is oo else law.lasts(high)))
        if is_whole and body == point:
            return factor * law.mean()
        if is_whole and self.laws.is_prior(variable):
            self.rules[PRIOR] = None
            if (closed := over_prior(body, self.laws.concrete(law.density(point)), point)) is not None:
                return factor * closed
        else:
            self.rules[CONDITIONING] = None
        return factor * Integral(body * law.density(point), (point, low, high))


def _by_value(each: Gap) -> Any:
    return sympy.default_sort_key(each.value)


def _indicator(gaps: Iterable[Gap]) -> Expr:
    return Piecewise((1, sympy.And(*(each.relation for each in gaps))), (0, True))


def _whole_range(index: Index, bounds: Mapping[Gap, _Bound], others: frozenset[Gap]) -> _Range:
    """The first and the last whole number within the bounds."""
    lows = [S.One] if index.is_positive else [S.Zero] if index.is_nonnegative else [-oo]
    highs = [oo]
    for each, (value, is_low) in bounds.items():
        if is_low:
            lows.append(ceiling(value) if each.closed else floor(value) + 1)
        else:
            highs.append(floor(value) if each.closed else ceiling(value) - 1)
    low, high = Max(*lows), Min(*highs)
    is_endless = low is -oo or high is oo
    return _Range(low, high, others if is_endless else others | {gap(high - low + 1, closed=True)})


def _summed(body: Expr, index: Index, low: Expr, high: Expr) -> Expr:
    if not body.has(index):
        return body * (high - low + 1)
    plain = Dummy("j", **index.assumptions0)
    body = body.xreplace({index: plain})
    closed = poisson_sum(body, plain, low, high)
    return Sum(body, (plain, low, high)) if closed is None else closed


def _bound(value: Expr, variable: Expr) -> _Bound | None:
    """Where a gap that is monotone in `variable` closes, and whether that bounds it from below."""
    stand_in = Dummy(**({"real": True} if isinstance(variable, Index) else {"positive": True}))
    line = sympy.collect(value.xreplace({variable: stand_in}), stand_in)
    if any(part.has(stand_in) for part in line.atoms(*CORNERED, floor, ceiling)):
        return None
    rate = line.diff(stand_in)
    if not (rate.is_positive or rate.is_negative):
        return None
    if not rate.has(stand_in):
        return _Bound(sympy.expand_mul(-line.xreplace({stand_in: 0}) / rate), bool(rate.is_positive))
    # Only a gap that surely closes somewhere has its zero for a bound.
    zero = zero_of(line, stand_in)
    return None if zero is None or not zero.is_real else _Bound(zero, bool(rate.is_positive))


def _extremes(bounds: list[Expr], direction: int) -> Iterator[tuple[Expr, frozenset[Gap]]]:
    """Each bound that can be the tightest, with the gaps that make it so. Those that are not random join in one."""
    kept: list[Expr] = []
    for bound in reversed(bounds):
        if not any(bound == other or gap(direction * (other - bound), closed=True).truth for other in kept):
            kept = [other for other in kept if not gap(direction * (bound - other), closed=True).truth] + [bound]
    if fixed := [bound for bound in kept if not is_continuous(bound)]:
        kept = [bound for bound in kept if bound not in fixed] + [(Max if direction > 0 else Min)(*fixed)]
    for bound in kept:
        yield bound, frozenset(gap(direction * (bound - other)) for other in kept if other != bound)
