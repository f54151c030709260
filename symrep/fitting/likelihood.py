"""The log-likelihood of one observation, with its score and information, derived from a law's own formulas.

A failure at age x contributes log f(x), a survivor log S(x), a late entry -log S(x), and a failure between the ages a
and b log(S(a) - S(b)).
"""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement

import sympy
from sympy import Add, Dummy, Expr, Mul, Piecewise, S, Symbol, exp, gamma, log, loggamma, oo, piecewise_fold

from symrep.lifetimes.law import Law
from symrep.numerics.compile.program import Program
from symrep.numerics.compile.special import log_gamma_q
from symrep.numerics.compile.switches import Feature, Switch, as_cases, at_levels, switches, zero_of
from symrep.numerics.partials import partial
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import x

_MOST_FOLDED = 6  # Each further case could double the length of a formula.


def _logarithm(product: Expr) -> Expr:
    """The logarithm as a sum, whose terms stay in range long after the product has left it."""
    if product == 0:
        return -oo
    if isinstance(product, Piecewise):
        return Piecewise(*((_logarithm(piece), condition) for piece, condition in product.args))
    terms, rest = [], S.One
    for factor in Mul.make_args(product):
        base, power = factor.as_base_exp()
        if isinstance(factor, exp):
            terms.append(power)
        elif isinstance(base, gamma) and base.is_positive:
            terms.append(power * loggamma(*base.args))
        elif base.is_positive or (base.has(x) and not power.is_Number):  # Else the power would not be real.
            terms.append(power * log(base))
        else:
            rest *= factor
    return Add(*terms) + log(rest)


def _threshold(density: Expr, unknowns: tuple[Symbol, ...]) -> Symbol | None:
    """The unknown that is the age before which the density is zero, if there is one."""
    steps = [switch for switch in switches(density, x) if switch.feature is Feature.JUMP and not switch.repeats]
    for unknown in unknowns:
        there = [switch for switch in steps if zero_of(switch.expression, x) == unknown]
        before: dict[Switch, Expr] = {switch: -sympy.sign(switch.expression.diff(x)) for switch in there}
        if there and all(level.is_Number for level in before.values()) and at_levels(density, before) == 0:
            return unknown
    return None


def _within_range(expression: Expr) -> Expr:
    """Each product with a gamma tail, or several exponentials, as one exponential: its factors would overflow."""

    def joined(product: Expr) -> Expr:
        exponent, rest = S.Zero, S.One
        for factor in product.args:
            base, power = factor.as_base_exp()
            if isinstance(base, sympy.uppergamma):
                exponent += power * (loggamma(base.args[0]) + log_gamma_q(*base.args))
            elif base.is_positive and (isinstance(base, gamma) or not power.is_Number):
                exponent += _logarithm(factor)
            else:
                rest *= factor
        return rest * exp(exponent, evaluate=False)

    def divides_by_a_tail(node: Expr) -> bool:
        return node.is_Mul and any(f.is_Pow and isinstance(f.base, sympy.uppergamma) for f in node.args)

    def has_exponentials(node: Expr) -> bool:
        return node.is_Mul and sum(isinstance(factor, exp) for factor in node.args) > 1

    def one_exponential(product: Expr) -> Expr:
        exponentials, rest = sympy.sift(product.args, lambda factor: isinstance(factor, exp), binary=True)
        return Mul(*rest) * exp(Add(*(factor.args[0] for factor in exponentials)))

    merged = expression.replace(has_exponentials, one_exponential)
    return merged.replace(divides_by_a_tail, joined)


class Term:
    """One kind of observation. Its programs take the age, then the unknowns, then the given parameters."""

    def __init__(self, expression: Expr, unknowns: Mapping[Symbol, bool], given: tuple[Symbol, ...]) -> None:
        """`unknowns` says of each whether its working coordinate is its logarithm."""
        self.expression, self._unknowns, self._arguments = expression, tuple(unknowns), (x, *unknowns, *given)
        self._logged = unknowns

    def _working_slope(self, expression: Expr, unknown: Symbol) -> Expr:
        slope = partial(expression, unknown)
        return _times(unknown, slope) if self._logged[unknown] else slope

    @cached_property
    def value(self) -> Program:
        return Program([self.expression], self._arguments)

    @cached_property
    def _score(self) -> list[Expr]:
        return [self._working_slope(self.expression, unknown) for unknown in self._unknowns]

    @cached_property
    def score(self) -> Program:
        """The first derivatives alone."""
        return Program([_within_range(slope) for slope in self._score], self._arguments)

    @cached_property
    def derivatives(self) -> Program:
        """The value, the score, then the upper triangle of the second derivatives.

        They are taken in the logarithm of a positive unknown, so that they do not depend on its unit.
        """
        score = self._score
        pairs = combinations_with_replacement(range(len(score)), 2)
        second = [self._working_slope(score[j], self._unknowns[i]) for i, j in pairs]
        return Program([self.expression, *map(_within_range, score + second)], self._arguments)


def _times(factor: Symbol, expression: Expr) -> Expr:
    """The product, taken into each term so that it cancels there: a power of a scale alone could overflow."""
    if isinstance(expression, Piecewise):
        return Piecewise(*((_times(factor, piece), condition) for piece, condition in expression.args))
    return Add(*(factor * term for term in Add.make_args(expression)))


class Likelihood:
    """The terms for one law and one choice of unknowns; the numbers enter only the compiled programs."""

    def __init__(self, law: Law, slots: tuple[Expr | None, ...], unknowns: tuple[Symbol, ...]) -> None:
        pairs = list(zip(law.symbols, slots, strict=True))
        given = {symbol: Dummy(symbol.name, **symbol.assumptions0) for symbol, slot in pairs if slot is None}
        filled = {symbol: given.get(symbol, slot) for symbol, slot in pairs}
        self.unknowns, self.given = unknowns, tuple(given.values())
        density, hazard = (as_cases(formula.xreplace(filled), x) for formula in (law.pdf, law.cumulative_hazard))
        if len(density.atoms(Piecewise)) <= _MOST_FOLDED:
            density, hazard = piecewise_fold(density), piecewise_fold(hazard)
        self.threshold = _threshold(density, unknowns)
        # A threshold may be zero, so it stands for itself.
        self.logged = {unknown: bool(unknown.is_positive) and unknown != self.threshold for unknown in unknowns}
        self.failure = Term(_logarithm(density), self.logged, self.given)
        self.survival = Term(
            piecewise_fold(-hazard) if isinstance(hazard, Piecewise) else -hazard, self.logged, self.given
        )
        self.end = law.end.xreplace(filled)
        self.end_program = Program([self.end], (*unknowns, *self.given))

    @cached_property
    def switching(self) -> set[Symbol]:
        """The unknowns that set an age at which the formula changes form."""
        breaks = [
            s.expression for s in switches(self.failure.expression, x) if s.feature in (Feature.KINK, Feature.JUMP)
        ]
        return {unknown for unknown in self.unknowns if any(switch.has(unknown) for switch in breaks)}

    def derivation(self, name: str) -> Derivation:
        """The terms and their derivatives, for reading."""
        f, s = sympy.Function("f")(x), sympy.Function("S")(x)
        terms = ((log(f), self.failure.expression), (log(s), self.survival.expression))
        score = [
            equation(sympy.Derivative(left, unknown), partial(right, unknown))
            for left, right in terms
            for unknown in self.unknowns
        ]
        a, b = sympy.symbols("t_1 t_2", positive=True)
        fall = exp(self.survival.expression.xreplace({x: a})) - exp(self.survival.expression.xreplace({x: b}))
        between = equation(log(s.subs(x, a) - s.subs(x, b)), log(fall, evaluate=False))
        steps = (
            Step(("A failure at age ", x, " adds the logarithm of the density."), equation(*terms[0])),
            Step("A survivor adds the logarithm of the survival; a late entry subtracts it.", equation(*terms[1])),
            Step("A failure between two ages adds the logarithm of the fall in survival between them.", between),
            Step("The score is the same sum of these derivatives. It vanishes at the estimate.", *score),
            Step("The information is minus the derivative of the score. Its inverse is the covariance."),
        )
        return Derivation(f"The likelihood of the {name} law", steps)


likelihood_of = lru_cache(maxsize=128)(Likelihood)
