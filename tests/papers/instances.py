"""Evaluates a printed statement with the library's numbers, for a named lifetime, at every point of a grid."""

from functools import cache

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

import symrep as sr
from symrep.numerics.evaluate import evaluate, plain_function
from symrep.papers.barlow_proschan.notation import mu, s
from symrep.papers.savasci_aydogdu.section_2_chain import SEPARATING
from symrep.symbolic.proofs.statements import Iff, conjuncts

TOLERANCE = 1e-8
"""Differences below this, relative to one plus the sizes, are within the error of the computation."""
TERMS, RUNS = 80, 500
RATES, NUMBERS = (1, 8), (1, 2, 3)
OTHER_LAW = "gamma of shape 2"

FAMILIES = {
    "exponential": lambda: sr.Exponential(rate=1),
    "Weibull of shape 2.5": lambda: sr.Weibull(shape=2.5, scale=1),
    "gamma of shape 0.5": lambda: sr.Gamma(shape=0.5, scale=2),
    "gamma of shape 2": lambda: sr.Gamma(shape=2, scale=0.5),
    "gamma of shape 4": lambda: sr.Gamma(shape=4, scale=0.25),
    "gamma of shape 4 and mean 0.8": lambda: sr.Gamma(shape=4, scale=0.2),
    "gamma of shape 32": lambda: sr.Gamma(shape=32, scale=1 / 32),
    "uniform": lambda: sr.Uniform(upper=2),
    "hyperexponential": lambda: sr.Mixture([(0.5, sr.Exponential(rate=2)), (0.5, sr.Exponential(rate="2/3"))]),
}


@cache
def law(name):
    return sr.Lifetime.from_survival(SEPARATING[name]) if name in SEPARATING else FAMILIES[name]()


@cache
def belongs(name, ageing_class):
    """Whether `classify` proves or supports that the law is in the class."""
    answer = sr.classify(law(name))[ageing_class].seems_to_hold
    assert answer is not None, f"{name} could not be placed in or outside {ageing_class}"
    return answer


@cache
def paths(life, interval):
    return sr.simulate_paths(life, horizon=12, age=interval, block=interval, runs=RUNS, seed=1964)


def removal_time(plan):
    def compute(life, n, run, interval):
        tables = {T: paths(life, T)[plan].removal_times for T in np.unique(interval)}
        return sum((interval == T) * table[run.astype(int), n.astype(int) - 1] for T, table in tables.items())

    return compute


def with_one_more(life, n, times, added):
    counts = {time: sr.ReplacementCounts(life, planned=[0.5, 7, time]) for time in np.unique(added)}
    return sum((added == time) * each.failures.at_least(n, times) for time, each in counts.items())


def convolution_power(life, n, times):
    """For a gamma law, whose shapes add. It owes nothing to the renewal solver."""
    return np.where(n > 0, life.with_parameters(shape=np.maximum(n, 1) * life.parameters["shape"]).cdf(times), 1)


@cache
def transforms(life, plan, value):
    """The integrals of exp(-s t) P(N(t) >= n), by n and s. Panels end at the planned times, which are kinks."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    edges = np.union1d(np.r_[0:4:0.5, 4:25], value if plan == "planned" else np.arange(0, 24, min(value, 24)))
    halves = np.diff(edges)[:, None] / 2
    times, weights = (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()
    tails = sr.ReplacementCounts(life, **{plan: value}).failures.at_least(np.array(NUMBERS)[:, None], times)
    return tails * weights @ np.exp(-np.outer(times, RATES))


def transform(plan, value):
    def single(life, number, rate, *rest):
        return transforms(life, plan, value(*rest))[NUMBERS.index(int(number)), RATES.index(int(rate))]

    return np.vectorize(single, excluded={0})


def of_survival(life, rate):
    return evaluate(sp.Integral(sp.exp(-s * sr.x) * life.law.sf, (sr.x, 0, sp.oo)), {s: rate, **life.values})


# By the name of each function in the papers. Each takes a lifetime, and arrays that broadcast.
COMPUTED = {
    "Fbar": lambda life, t: life.sf(t),
    "M": lambda life, t: sr.RenewalProcess(life).function(t),
    "P": lambda life, n, t: sr.RenewalProcess(life).at_least(n, t),
    "p": lambda life, n, t: sr.RenewalProcess(life).pmf(n, t),
    "Phat": lambda life, n, t: sr.RenewalProcess(life).stationary().at_least(n, t),
    "B": lambda life, m, t: sr.RenewalProcess(life).binomial_moment(m, t),
    "moment": lambda life, n, t: sr.RenewalProcess(life).moment(n, t),
    "Var": lambda life, t: sr.RenewalProcess(life).variance(t),
    "F^*": convolution_power,
    "P_C": lambda life, y, t: sr.RenewalProcess(life).age_cdf(y, t),
    "P_E": lambda life, y, t: 1 - sr.RenewalProcess(life).excess_sf(y, t),
    "atom_C": lambda life, t: 1 - sr.RenewalProcess(life).age_cdf(t * (1 - 1e-12), t),
    "P_A": lambda life, n, t, T: sr.ReplacementCounts(life, age=T).removals.at_least(n, t),
    "P_B": lambda life, n, t, T: sr.ReplacementCounts(life, block=T).removals.at_least(n, t),
    "P_A^*": lambda life, n, t, T: sr.ReplacementCounts(life, age=T).failures.at_least(n, t),
    "P_B^*": lambda life, n, t, T: sr.ReplacementCounts(life, block=T).failures.at_least(n, t),
    "E_A": lambda life, t, T: sr.ReplacementCounts(life, age=T).removals.mean(t),
    "E_B": lambda life, t, T: sr.ReplacementCounts(life, block=T).removals.mean(t),
    "E_A^*": lambda life, t, T: sr.ReplacementCounts(life, age=T).failures.mean(t),
    "E_B^*": lambda life, t, T: sr.ReplacementCounts(life, block=T).failures.mean(t),
    "P_1": lambda life, n, t: sr.ReplacementCounts(life, planned=(0.5, 7)).failures.at_least(n, t),
    "P_2": with_one_more,
    "R": removal_time("run to failure"),
    "R_A": removal_time("age"),
    "R_B": removal_time("block"),
    "Lambda": transform("age", lambda: np.inf),
    "Lambda_other": lambda _, n, rate: COMPUTED["Lambda"](law(OTHER_LAW), n, rate),
    "Lambda_A": transform("age", float),
    "Lambda_B": transform("block", float),
    "Lambda_1": transform("planned", lambda: (0.25,)),
    "Lambda_2": transform("planned", lambda added: (0.25, added)),
    "L": of_survival,
    "L_other": lambda _, rate: of_survival(law(OTHER_LAW), rate),
    "M_i": lambda lives, _, t: sr.RenewalProcess(lives).function(t),
}


def values(expression, name, axes):
    """An array with a dimension for each of `axes`, the first of them last. A tuple of names is a sequence of laws."""
    known = {symbol: np.reshape(points, (-1,) + (1,) * i) for i, (symbol, points) in enumerate(axes)}
    for kind in (sp.Sum, AppliedUndef):
        stand_ins = {call: sp.Symbol(str(call), real=True) for call in expression.atoms(kind)}
        known |= {symbol: computed(call, name, axes) for call, symbol in stand_ins.items()}
        expression = expression.xreplace(stand_ins)
    if expression.has(mu):
        known[mu] = law(name[0] if isinstance(name, tuple) else name).mean()
    symbols = list(sp.ordered(expression.free_symbols))
    return np.asarray(plain_function([expression], symbols)(*(known[symbol] for symbol in symbols))[0], float)


@cache
def computed(call, name, axes):
    if isinstance(call, sp.Sum):
        index, first, _ = call.limits[0]
        terms = values(call.function, name, (*axes, (index, tuple(range(first, first + TERMS)))))
        return np.where(abs(terms[-1]) < TOLERANCE**2, terms.sum(axis=0), np.nan)
    life = [*map(law, name)] if isinstance(name, tuple) else law(name)
    return COMPUTED[call.func.__name__](life, *(values(argument, name, axes) for argument in call.args))


def holds(statement, name, grid):
    """Whether the statement is true of the named law all over the grid. Each side of an "iff" spans the whole grid."""
    axes, results = tuple((symbol, tuple(points)) for symbol, points in grid.items()), []
    for part in conjuncts(statement):
        if isinstance(part, Iff):
            results.append(holds(part.args[0], name, grid) == holds(part.args[1], name, grid))
            continue
        left, right = (values(side, name, axes) for side in part.args)
        margin = (left - right) / (1 + abs(left) + abs(right)) * (-1 if "<" in part.rel_op else 1)
        assert np.isfinite(margin).all(), f"{part} has no value at some point of the grid, for the {name}"
        if part.rel_op == "==":
            results.append(abs(margin).max() <= TOLERANCE)
        else:
            results.append(margin.min() > (-TOLERANCE if "=" in part.rel_op else TOLERANCE))
    assert results
    return all(results)
