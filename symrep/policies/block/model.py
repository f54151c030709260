"""The cycle of block replacement, and the facts about it that the solver and the certifier are handed."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Expr, Le, S, sign, true

from symrep.ageing.shapes import Shape, hazard_shapes, when_shaped
from symrep.cycles.lemma import Ratio
from symrep.cycles.lifetime_policy import FAILURE_IS_CHEAP
from symrep.cycles.policy import c_f, c_p
from symrep.lifetimes.law import Law
from symrep.numerics.evaluate import plain_function
from symrep.numerics.solve.problem import LEVEL, Case, Course, Problem
from symrep.renewal.cells import NODES, spread
from symrep.renewal.curves import LawCurves, formula_of
from symrep.renewal.early import SHARE, early_renewals, spans_of
from symrep.renewal.entries import processes, scale_symbol, standardised
from symrep.renewal.moments import MOMENTS, binomial_asymptote, for_law
from symrep.renewal.nodes import NodeOfLaws, with_renewals
from symrep.renewal.rates import cycle
from symrep.renewal.symbols import RenewalDensity, RenewalFunction, t
from symrep.symbolic.symbols import T, x

_CYCLE = cycle("block")
RATIO = Ratio(cycle_cost=c_p * _CYCLE.planned + c_f * _CYCLE.failures, cycle_length=_CYCLE.length)

_LINE = binomial_asymptote(1).xreplace({t: T})
_ON_THE_LINE = {RenewalFunction(T): _LINE, RenewalDensity(T): _LINE.diff(T)}
NEVER = RATIO.marginal.expression.xreplace(_ON_THE_LINE)
LAST_GAIN = RATIO.gain.xreplace(_ON_THE_LINE).expand()
"""The gain's limit, for a lifetime of finite variance."""

# By Lorden's inequality M(T) <= T / mu + mu_2 / mu**2 - 1, so the cost rate is then at most halfway up to the level.
_UNDER_FROM = 2 * (c_p + c_f * (MOMENTS[1] / MOMENTS[0] ** 2 - 1)) / (LEVEL - NEVER)
_LAST_SURVIVAL = 1e-16
_MANY_LIVES = 20
_TRIAL_INTERVALS = np.exp2(-np.r_[0.25:3:0.25, 3:12])[:, None]
_MARGIN = 0.999  # Leaves room for the differences that give a slope.


class Horizon(NodeOfLaws):
    """A time H after which no interval saves more than a shorter one does, or than the share 1e-16.

    Suppose that no interval up to H costs less than a share q of never replacing, and that F(H) >= q. Put
    c_p + c_f M(T) - q c_f T / mu into the renewal equation: it cannot turn negative after H. Nor can it if, from H on,
    a survivor's mean residual life is at least mu; that comes much sooner in a heavy tail.

    The first argument is the threshold, c_p / c_f. Where M <= F / (1 - F) shows that some interval saves a good share,
    H comes within the first life.
    """

    @classmethod
    def in_doubles(cls, *arguments: Any) -> tuple[Any, Any]:
        shape, (law,) = np.broadcast_shapes(*map(np.shape, arguments)), cls.laws
        threshold, *parameters = (np.broadcast_to(each, shape).ravel() if np.ndim(each) else each for each in arguments)
        columns, units = standardised(cls.laws, parameters)
        horizons = np.array(np.broadcast_to(_MARGIN * spans_of(law, columns) * units, math.prod(shape)))
        ages = np.vstack([_TRIAL_INTERVALS * horizons, horizons])
        failed, mean = plain_function([law.cdf, law.moment(1)], (x, *law.symbols))(ages, *parameters)
        share = np.fmin.reduce((threshold + failed / (1 - failed)) * mean / ages)
        if (late := np.flatnonzero(~(share < _MARGIN * np.minimum(failed[-1], SHARE)))).size:
            some = [each[late] if np.ndim(each) else each for each in parameters]
            for counting, places, units in processes(cls.laws, some, late.size):
                horizons[late[places]] = 1.01 * _horizon(counting().laws[0]) * units
        return horizons.reshape(shape)[()], np.zeros(shape)[()]


class Resolved(NodeOfLaws):
    """A time up to which one polynomial gives the renewal density, which so has no waves to hide; or else NaN."""

    @classmethod
    def in_doubles(cls, *parameters: Any) -> tuple[Any, Any]:
        shape = np.broadcast_shapes(*map(np.shape, parameters))
        columns, units = standardised(cls.laws, [np.broadcast_to(each, shape).ravel() for each in parameters])
        spans = early_renewals(cls.laws[0]).spans(columns, math.prod(shape)) * units
        return spans.reshape(shape)[()], np.zeros(shape)[()]


@lru_cache(maxsize=64)
def _horizon(curves: LawCurves) -> float:
    edges = curves.pdf.edges
    last = min(np.append(edges[curves.plain("sf", edges) < _LAST_SURVIVAL], edges[-1])[0], curves.last / 1e11)
    if last < _MANY_LIVES * curves.mean:
        return float(last)
    edges = np.append(curves.sf.edges[curves.sf.edges < last], last)
    ages = spread(edges[:-1], edges[1:], NODES)
    is_worn = np.any(curves.sf.integral(ages, before=False) < 1.01 * curves.mean * curves.sf.rows(ages), axis=1)
    return float(edges[1:][is_worn].max(initial=curves.mean))


def _cases(law: Law, never: Expr) -> tuple[Case, ...]:
    """Planning cannot pay in three cases, since M(t) > t/mu - 1 always, and M(t) >= t/mu for a falling hazard."""
    never_rises = when_shaped(hazard_shapes(law), Shape.FALLING, Shape.CONSTANT)
    return (
        FAILURE_IS_CHEAP._replace(course=Course.NO_SAVING),
        Case(never_rises, Course.NO_SAVING, "The hazard never rises"),
        Case(Le(never, 0, evaluate=False), Course.NO_SAVING, "The mean life is infinite"),
        Case(true, Course.UNKNOWN, "The renewal density may oscillate"),
    )


def _floor(law: Law, never: Expr, failures: Expr) -> Expr:
    """If no interval up to T costs less than `LEVEL`, then by the argument of `Horizon` none costs less than this.

    More holds for a level above `never`. Up to T, c_p + c_f M - never * time is then at least the margin. After T it
    falls below its least earlier value by at most c_f times the chance that the unit in use is older than T. That
    chance is at most 1 + M(T) times the sum of the survival at T, 2T, 3T, ...
    """
    older, failed = law.extended(law.sf + law.tail_mean / x, S.Zero), formula_of(law, "cdf")
    margin, slack = c_p * (1 - never / LEVEL), c_f * (1 + failures) * older.xreplace({x: T})
    # A step of twice the level serves for infinity. SymPy mangles a condition that holds cases or an integral.
    return never * failed.xreplace({x: T}) + LEVEL * (1 + sign(margin - slack, evaluate=False))


@lru_cache(maxsize=1)
def _for_any_law() -> Problem:
    return RATIO.problem((c_p, c_f), ())


@lru_cache(maxsize=256)
def problem_for(horizon: type[Horizon]) -> Problem:
    """The problem for the law of this subclass of `Horizon`. It has no last time, even if the law has."""
    (life,), (law,), general = horizon.lives, horizon.laws, _for_any_law()
    gain, cost = with_renewals(RATIO.gain, life), with_renewals(RATIO.cost, life)
    never, symbols = NEVER if law.is_generic else for_law(NEVER, law), (c_p, c_f, *law.symbols)
    sides = replace(general.equation, symbols=symbols, gain=gain, gain_slope=gain.diff(T), start=law.typical)
    return replace(
        general,
        equation=replace(sides, also=(cost,), far=dict),
        never=never,
        limit=None,
        cases=_cases(law, never),
        horizon=horizon(RATIO.threshold, *law.symbols),
        marginal=with_renewals(RenewalDensity(T), life),
        marginal_until=Resolved.of(life)(*law.symbols),
        scale=scale_symbol(law),
        under_from=for_law(_UNDER_FROM, law),
        floor=None if law.is_generic else _floor(law, never, with_renewals(RenewalFunction(T), life)),
    )
