"""The facts of an unspecified lifetime, and its ageing class, as hypotheses."""

from typing import Any

import sympy as sp

from symrep.errors import InputError, shown
from symrep.symbolic.proofs import statements as st
from symrep.symbolic.proofs.statements import Statement

_DUALS = {"DFR": "IFR", "DFRA": "IFRA", "NWU": "NBU", "NWUE": "NBUE", "IMRL": "DMRL"}


def law(survival: Any, hazard: Any = None, *, ageing: str | None = None, finite_mean: bool = False) -> list[Statement]:
    """What holds of every lifetime with a hazard and no last age: S(0) = 1, 0 < S <= 1, S' = -h S, h >= 0 and S -> 0.

    Parameters
    ----------
    survival
        A SymPy function such as `Function("S")`, or `Lifetime.generic()`. Then the facts speak of its own `sf` and
        `hazard`, and tie its `cdf`, `pdf` and `cumulative_hazard` to them.
    hazard
        The function for the hazard, if `survival` is a function.
    ageing
        A class that the law is in: IFR, IFRA, NBU, NBUE, DMRL, or DFR, DFRA, NWU, NWUE, IMRL. Its statement comes last.
    finite_mean
        Whether the survival's integral converges. The classes that speak of the mean imply it.

    Returns
    -------
    list
        Statements for `given` or `Proof`.

    Raises
    ------
    InputError
        If the functions or the class are not as above.

    Examples
    --------
    >>> from symrep.symbolic.proofs import check, le
    >>> S, h = sp.Function("S"), sp.Function("h")
    >>> s, t = sp.symbols("s t", positive=True)
    >>> check(le(S(s + t), S(s) * S(t)), given=law(S, h, ageing="IFR")).status
    'proved'
    """
    x, y = sp.symbols("x y", nonnegative=True)
    age, ties = sp.Symbol("x", positive=True), []
    if getattr(getattr(survival, "law", None), "is_generic", False) and hazard is None:
        hazard = survival.hazard(age).func
        named = {kind.formula: kind for kind in hazard.__base__.__subclasses__() if hasattr(kind, "formula")}
        survival = named["sf"]
        others = {
            "cdf": 1 - survival(age),
            "pdf": hazard(age) * survival(age),
            "cumulative_hazard": -sp.log(survival(age)),
        }
        ties = [st.for_all(x, st.eq(named[name](x), value.xreplace({age: x}))) for name, value in others.items()]
    if not all(isinstance(function, sp.FunctionClass) for function in (survival, hazard)):
        raise InputError(
            f"law needs two SymPy functions or Lifetime.generic(), not {shown(survival)} and {shown(hazard)}"
        )
    if ageing is not None and ageing not in (*_DUALS.values(), *_DUALS):
        raise InputError(f"ageing must be one of {', '.join((*_DUALS.values(), *_DUALS))}, not {shown(ageing)}")
    S, h = survival, hazard

    def left(start: sp.Expr) -> sp.Expr:
        return sp.Integral(S(age), (age, start, sp.oo))

    wears = ageing not in _DUALS
    rises, falls, below = (st.increasing, st.decreasing, st.le) if wears else (st.decreasing, st.increasing, st.ge)
    classes = {
        "IFR": rises(h(age), age),
        "IFRA": rises(-sp.log(S(age)) / age, age),
        "NBU": st.for_all([x, y], below(S(x + y), S(x) * S(y))),
        "NBUE": st.for_all(y, below(left(y), S(y) * left(sp.S.Zero))),
        "DMRL": falls(left(y) / S(y), y),
    }
    name = _DUALS.get(ageing or "", ageing)
    return [
        st.eq(S(0, evaluate=False), 1),
        st.for_all(x, [st.gt(S(x), 0), st.le(S(x), 1), st.ge(h(x), 0)]),
        st.for_all(age, st.eq(sp.Derivative(S(age), age), -h(age) * S(age))),
        st.eq(sp.Limit(S(age), age, sp.oo), 0),
        *ties,
        *([st.converges(left(sp.S.Zero))] if finite_mean or name in ("NBUE", "DMRL") else []),
        *([] if name is None else [classes[name]]),
    ]
