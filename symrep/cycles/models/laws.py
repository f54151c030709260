"""The laws of one model: how each draw is distributed, and how the laws' own formulas enter a mean."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import sympy
from sympy import Basic, Dummy, Expr, Integral, S, Symbol, exp, oo

from symrep.cycles.models import chances as ch
from symrep.cycles.models.closing import closed
from symrep.cycles.models.draws import Arrival, Draw, NextAfter, OnPath, Path, lives_of, priors_of
from symrep.cycles.models.events import BeyondRules
from symrep.cycles.renewal_reward import AtEveryAge
from symrep.lifetimes import generic
from symrep.lifetimes.families.gamma import Gamma
from symrep.lifetimes.families.weibull import Exponential
from symrep.lifetimes.law import GENERIC
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.quantity import Quantity
from symrep.renewal.nodes import with_closed_forms, with_renewals
from symrep.renewal.process import RenewalProcess
from symrep.renewal.symbols import RenewalDensity, RenewalFunction
from symrep.symbolic.symbols import N, T

_STANDARD = {
    ch.Lasts: generic.Sf,
    ch.Fails: generic.Cdf,
    ch.Density: generic.Pdf,
    ch.FailureRate: generic.Hazard,
    ch.Exposure: generic.CumulativeHazard,
    ch.MeanRenewals: RenewalFunction,
    ch.RenewalRate: RenewalDensity,
}


@cache
def stand_in(symbol: Symbol, owner: int) -> Symbol:
    """A copy that cannot be mistaken for another owner's symbol. It is the same in every model, so programs are too."""
    return Dummy(symbol.name if owner < 0 else f"{symbol.name}_{owner + 1}", **symbol.assumptions0)


class Distribution(NamedTuple):
    """The functions of one random time."""

    lasts: Callable[[Expr], Expr]
    fails: Callable[[Expr], Expr]
    density: Callable[[Expr], Expr]
    mean: Callable[[], Expr]


class DrawSource:
    """One lifetime of the model. `own` maps the user's symbols to their stand-ins."""

    def __init__(self, life: Lifetime, number: int, own: Mapping[Symbol, Symbol], *, renews: bool) -> None:
        self.life, self.number = life, S(number)
        self.law = life.law if life.law.end is oo else AtEveryAge(life.law)
        formulas = [quantity.exact for quantity in life.values.values() if quantity.doubles is None]
        self.is_dependent = any(formula.has(Draw, Path, T, N) for formula in formulas)
        """Whether a parameter is random or is chosen. The law's formulas then enter at once."""
        self.symbols: dict[Symbol, Expr] = {}
        self.values: dict[Symbol, Quantity] = {}
        self.names: list[str] = []
        for name, (symbol, quantity) in zip(life.names, life.values.items(), strict=True):
            # A whole shape gives a gamma process closed forms, and a prior has them only for exact exponents.
            is_erlang = renews and isinstance(life, Gamma) and name == "shape" and isinstance(quantity.plain(), int)
            if quantity.doubles is None or (not quantity.shape and (priors_of(life) or is_erlang)):
                self.symbols[symbol] = quantity.expression().xreplace(own)
            else:
                self.symbols[symbol] = stand_in(symbol, number) if number else symbol
                self.values[self.symbols[symbol]] = quantity
                self.names.append(name)

    @property
    def is_plain(self) -> bool:
        """Whether the law can be used as it is, in its own symbols."""
        return self.law is self.life.law and all(old == new for old, new in self.symbols.items())

    def standard(self, formula: Basic) -> Basic:
        """`formula` with this law's functions as the placeholders of a single lifetime."""
        for ours, theirs in _STANDARD.items():
            formula = formula.replace(
                lambda p, k=ours: isinstance(p, k) and p.args[0] == self.number, lambda p, k=theirs: k(p.args[1])
            )
        return formula

    def specialised(self, formula: Basic) -> Basic:
        """`formula`, which has the functions of no other law, with this one's formulas."""
        general = with_renewals(self.standard(formula), self.life)
        if self.life.law.is_generic:  # If its formulas entered at once, the functions left are those of its unit.
            law = GENERIC if self.is_dependent else self.life.law
            general = law.specialised(general).xreplace(self.symbols)
            return self._in_own_letters(general) if self.number else general
        return with_closed_forms(self.law.specialised(general).xreplace(self.symbols))

    def _at_once(self, formula: Basic) -> Basic:
        if not self.life.law.is_generic:
            return self.specialised(formula)
        return self._in_own_letters(self.life.law.specialised(self.standard(formula)).xreplace(self.symbols))

    def _in_own_letters(self, formula: Basic) -> Basic:
        for ours, theirs in _STANDARD.items():
            formula = formula.replace(theirs, lambda age, kind=ours: kind(self.number, age))
        return formula

    def of(self, kind: type[ch.OfLaw], *times: Expr) -> Expr:
        formula = kind(self.number, *times)
        return self._at_once(_unfolded(formula)) if self.is_dependent else formula

    def mean(self) -> Expr:
        age = Dummy("t", positive=True)
        formula = Integral(ch.Lasts(self.number, age), (age, 0, oo))
        return self._at_once(formula) if self.is_dependent else formula


def _unfolded(formula: Basic) -> Basic:
    """The wait for a renewal, by conditioning on the last one before it began."""

    def by_last_renewal(kind: type[ch.OfLaw]) -> Callable[..., Expr]:
        def unfold(law: Expr, start: Expr, stop: Expr) -> Expr:
            last = Dummy("s", positive=True)
            return kind(law, stop) + Integral(ch.RenewalRate(law, last) * kind(law, stop - last), (last, 0, start))

        return unfold

    return formula.replace(ch.Waits, by_last_renewal(ch.Lasts)).replace(ch.WaitEnds, by_last_renewal(ch.Density))


def _without_age_zero(formula: Basic) -> Basic:
    """A law's formulas hold for positive ages, so a sum's first term stands apart if it is read at zero."""

    def peeled(total: Expr) -> Expr:
        *inner, (index, low, high) = total.limits
        ages = (part.args[-1] for part in total.function.atoms(ch.OfLaw))
        if inner or not any(age.xreplace({index: low}) == 0 for age in ages):
            return total
        later = Dummy(index.name, integer=True, positive=True) if low == 0 else index
        is_filled = high is oo or bool((high - low).is_nonnegative)
        first = sympy.Piecewise((total.function.xreplace({index: low}), is_filled or high >= low), (0, True))
        limits = (later, low + 1, high if is_filled else sympy.Max(low, high))
        return first + sympy.Sum(total.function.xreplace({index: later}), limits)

    return formula.replace(lambda part: isinstance(part, sympy.Sum), peeled)


class Laws:
    """Draws from the same `Lifetime` object share a source. The first one made is number zero."""

    def __init__(self, randoms: Sequence[Draw | Path], own: Mapping[Symbol, Symbol]) -> None:
        self.randoms = randoms
        lives = {id(life): life for random in randoms for life in lives_of(random)}
        renewing = {id(life) for r in randoms if isinstance(r.source, RenewalProcess) for life in lives_of(r)}
        sources = {key: DrawSource(life, i, own, renews=key in renewing) for i, (key, life) in enumerate(lives.items())}
        self.sources = list(sources.values())
        # By draw, not by lifetime: SymPy's cache may put an equal draw, such as an unpickled one, in its place.
        self._sources = {random: sources[id(lives_of(random)[0])] for random in randoms}

    def source_of(self, random: Draw | Path) -> DrawSource:
        if len(lives_of(random)) > 1:
            raise BeyondRules(random, "the units of its process have unlike laws")
        return self._sources[random]

    def priors(self, variable: Expr) -> set[Draw | Path]:
        """The draws on which the law of a draw, or of a path's event, depends directly."""
        random = variable.path if isinstance(variable, OnPath) else variable
        found = (
            {prior for life in lives_of(random) for prior in priors_of(life)}
            if isinstance(random, Draw | Path)
            else set()
        )
        if any(isinstance(prior, Path) for prior in found):
            raise BeyondRules(variable, "its law's parameter is read off a path")
        return found

    def is_prior(self, variable: Expr) -> bool:
        return any(variable in priors_of(source.life) for source in self.sources)

    def shared(self, first: Basic, second: Basic) -> bool:
        """Whether two expressions read the same draw or path."""
        return bool(first.atoms(Draw, Path) & second.atoms(Draw, Path))

    def is_poisson(self, path: Path) -> bool:
        return not isinstance(path.source, RenewalProcess) or isinstance(self.source_of(path).life, Exponential)

    def mean_count(self, path: Path, time: Expr) -> Expr:
        return self.source_of(path).of(ch.Exposure if self.is_poisson(path) else ch.MeanRenewals, time)

    def chance_of_count(self, path: Path, number: Expr, time: Expr) -> Expr:
        if self.is_poisson(path):
            return ch.Exactly(number, self.mean_count(path, time))
        return self._of_arrival(path, number + 1).lasts(time) - self._of_arrival(path, number).lasts(time)

    def least(self, variable: Expr) -> Expr:
        """The value that a random time always exceeds."""
        return variable.args[1] if isinstance(variable, NextAfter) else S.Zero

    def distribution(self, variable: Expr) -> Distribution:
        if isinstance(variable, Arrival) and variable.args[1] != 1:
            return self._of_arrival(*variable.args)
        if isinstance(variable, NextAfter):
            return self._of_next(*variable.args)
        source = self.source_of(variable.path if isinstance(variable, OnPath) else variable)
        lasts, fails, density = (lambda age, k=kind: source.of(k, age) for kind in (ch.Lasts, ch.Fails, ch.Density))
        return Distribution(lasts, fails, density, source.mean)

    def _of_arrival(self, path: Path, number: Expr) -> Distribution:
        """The n-th event is still to come while the count is below n. A sum of gamma times is a gamma time."""
        source, is_renewal = self.source_of(path), isinstance(path.source, RenewalProcess)
        age = Dummy("t", positive=True)
        if self.is_poisson(path):
            order, clock = number, self.mean_count(path, age)
        elif isinstance(source.life, Gamma):
            shape, scale = source.symbols.values()
            order, clock = number * shape, age / scale
        else:
            order = clock = None

        def lasts(time: Expr) -> Expr:
            if clock is None:
                raise BeyondRules(Arrival(path, number), "a sum of that many such lifetimes has no formula")
            return ch.Fewer(order, clock.xreplace({age: time}))

        return _by_survival(lasts, S.Zero, (lambda: number * source.mean()) if is_renewal else None)

    def _of_next(self, path: Path, start: Expr) -> Distribution:
        source = self.source_of(path)

        def lasts(time: Expr) -> Expr:
            if self.is_poisson(path):
                return exp(self.mean_count(path, start) - self.mean_count(path, time))
            return source.of(ch.Waits, start, time)

        def by_wald() -> Expr:
            return source.mean() * (1 + self.mean_count(path, start))

        return _by_survival(lasts, start, by_wald if isinstance(path.source, RenewalProcess) else None)

    def concrete(self, formula: Basic, *, but_first: bool = False) -> Basic:
        """`formula` in the laws' own formulas. With `but_first`, the first law's functions become placeholders."""

        def put_in(part: Basic) -> Basic:
            owners = {each.args[0] for each in part.atoms(ch.OfLaw)}
            if not owners - ({S.Zero} if but_first else set()):
                return part
            is_whole_integral = isinstance(part, Integral) and len(owners) == 1 and _has_known_form(part)
            if isinstance(part, ch.OfLaw) or is_whole_integral:
                return self.sources[part.args[0] if isinstance(part, ch.OfLaw) else owners.pop()].specialised(part)
            return part.func(*map(put_in, part.args))

        formula = put_in(_without_age_zero(_unfolded(formula)))
        return self.sources[0].standard(formula) if but_first else closed(formula)


def _has_known_form(integral: Expr) -> bool:
    """A law's formula for a negative moment does not notice that it may be infinite, as quadrature does."""
    powers = integral.function.atoms(sympy.Pow)
    is_singular = any(power.base == integral.variables[0] and not power.exp.is_positive for power in powers)
    return len(integral.limits) == 1 and not is_singular and not integral.function.has(Integral, sympy.Sum)


def _by_survival(lasts: Callable[[Expr], Expr], least: Expr, mean: Callable[[], Expr] | None) -> Distribution:
    age = Dummy("t", positive=True)
    return Distribution(
        lasts,
        lambda time: 1 - lasts(time),
        lambda time: -lasts(age).diff(age).xreplace({age: time}),
        mean or (lambda: least + Integral(lasts(age), (age, least, oo))),
    )
