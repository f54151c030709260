"""The optimum as a formula, where the parameters are symbols and the first-order condition can be solved."""

from collections.abc import Mapping
from functools import lru_cache

import sympy
from sympy import And, Basic, Dummy, Expr, Integral, Rational, S, Symbol, false, oo, true

from symrep.cycles.policy import Optimum
from symrep.cycles.reasons import reasons
from symrep.errors import InputError, SymrepError
from symrep.lifetimes.generic import Placeholder
from symrep.numerics.evaluate import evaluate, substitute
from symrep.numerics.quantity import Quantity
from symrep.numerics.solve.problem import Course, Ending, Problem
from symrep.symbolic.bounded import Refusal, time_limit
from symrep.symbolic.rendering import plain_text

NO_CLOSED_FORM = "this optimum has no closed form, so every parameter must be a number; `condition` is its equation"

_LEVEL, _SCALED = Dummy("level", positive=True), Dummy("scaled", positive=True)
_UNSOLVABLE = (Integral, Placeholder, sympy.Piecewise, sympy.lowergamma, sympy.uppergamma, sympy.erfc, sympy.hyper)


@lru_cache(maxsize=128)
def _solution(problem: Problem) -> tuple[Expr, Expr] | None:
    """The root of the first-order condition and the cost there; None if SymPy does not find it soon."""
    equation = problem.equation
    if equation.gain.has(*_UNSOLVABLE):
        return None
    scale = equation.start if equation.start.is_Symbol else S.One  # It then stands in front, as in a paper.
    try:
        with time_limit(3):
            scaled = equation.gain.xreplace({equation.variable: scale * _SCALED})
            roots = [scale * root for root in sympy.solve(scaled - _LEVEL, _SCALED, check=False)]
    except (Refusal, NotImplementedError):
        return None
    # Tell the root from those that the algebra brought in, at one point.
    trial = {_LEVEL: Rational(1, 3)} | {s: Rational(13 + 2 * i, 7) for i, s in enumerate(problem.symbols)}
    valid = [root for root in roots if _is_root(problem, root, trial)]
    if len(valid) != 1:
        return None
    root, cost = valid[0], problem.cost.xreplace({equation.variable: valid[0]})
    return root.xreplace({_LEVEL: equation.threshold}), cost.xreplace({_LEVEL: equation.threshold})


def root_formula(problem: Problem) -> Expr | None:
    """The root of the first-order condition, in the problem's symbols, if it has a closed form."""
    return (_solution(problem) or (None,))[0]


def _is_root(problem: Problem, root: Expr, trial: dict[Symbol, Expr]) -> bool:
    equation = problem.equation
    try:
        if not 0 < (point := evaluate(root, trial)) < evaluate(equation.end, trial):
            return False
        return bool(abs(evaluate(equation.gain / _LEVEL, trial | {equation.variable: point}) - 1) < 1e-9)
    except SymrepError:
        return False


def _exceeds(limit: Expr, threshold: Expr) -> Basic:
    """SymPy misjudges a comparison with a `Piecewise` that has infinite branches, so that one is left as it stands."""
    return sympy.Gt(limit, threshold, evaluate=not limit.has(sympy.Piecewise))


def symbolic_optimum(problem: Problem, values: Mapping[Symbol, Quantity], never_words: str) -> Optimum:
    """The optimum in the parameters' symbols; its reason names the conditions under which it holds."""
    never = None if problem.never is None else substitute(problem.never, values)
    sentences, assumed = reasons(problem, never_words), []
    for i, case in enumerate(problem.cases):
        when = substitute(case.when, values)
        never_is_best = case.course in (Course.BELOW, Course.NO_SAVING)
        if never_is_best and when is true and never is not None:
            return Optimum(oo, never, S.Zero, sentences[i, Ending.FALLS])
        if when is false or never_is_best:
            assumed.append(~when)
            continue
        solution = _solution(problem) if case.course is Course.ONCE and problem.number is None else None
        if solution is None:
            break
        limit = oo if problem.limit is None else substitute(problem.limit.xreplace({case.when: true}), values)
        if limit is not oo:
            assumed.append(_exceeds(limit, substitute(problem.equation.threshold, values)))
        if (condition := And(when, *assumed)) is false and never is not None:
            return Optimum(oo, never, S.Zero, sentences[i, Ending.FALLS])
        time, cost = (substitute(formula, values) for formula in solution)
        proviso = "" if condition is true else f" This holds where {plain_text(condition)}."
        saving = None if never is None else S.One if never is oo else 1 - cost / never
        return Optimum(time, cost, saving, sentences[i, Ending.FOUND] + proviso)
    raise InputError(NO_CLOSED_FORM)
