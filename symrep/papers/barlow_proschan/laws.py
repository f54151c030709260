"""The lifetimes on which the theorems are checked. Their means are near one."""

from collections.abc import Callable
from functools import cache

import sympy as sp

from symrep.ageing.classes import classify
from symrep.lifetimes.combinations import Mixture
from symrep.lifetimes.families import Exponential, Gamma, Uniform, Weibull
from symrep.lifetimes.lifetime import Lifetime
from symrep.symbolic.symbols import x

_w = sp.exp(-x)
SEPARATING = {
    "NBU, not IFR": _w + _w**2 - _w**3,
    "NBUL, not NBU": (2 * _w + 5 * _w**2 - 4 * _w**3) / 3,
    "NBUE, not NBUL": (7 * _w - 9 * _w**2 + 4 * _w**3) / 2,
    "NWU, not DFR": _w - _w**2 + _w**3,
    "NWUL, not NWU": (4 * _w - 5 * _w**2 + 4 * _w**3) / 3,
    "NWUE, not NWUL": _w - 4 * _w**2 + 7 * _w**3 - 3 * _w**4,
}
"""Survival functions that lie in one class and outside the next smaller. The names are checked, not trusted."""

_FAMILIES: dict[str, Callable[[], Lifetime]] = {
    "exponential": lambda: Exponential(rate=1),
    "Weibull of shape 2.5": lambda: Weibull(shape=2.5, scale=1),
    "gamma of shape 0.5": lambda: Gamma(shape=0.5, scale=2),
    "gamma of shape 2": lambda: Gamma(shape=2, scale=0.5),
    "gamma of shape 4": lambda: Gamma(shape=4, scale=0.25),
    "gamma of shape 4 and mean 0.8": lambda: Gamma(shape=4, scale=0.2),
    "gamma of shape 32": lambda: Gamma(shape=32, scale=1 / 32),
    "uniform": lambda: Uniform(upper=2),
    "hyperexponential": lambda: Mixture([(0.5, Exponential(rate=2)), (0.5, Exponential(rate="2/3"))]),
}

MONOTONE = ("Weibull of shape 2.5", "gamma of shape 4", "exponential", "gamma of shape 0.5", "hyperexponential")
SMOOTH = ("gamma of shape 4", "exponential", "hyperexponential")
"""An IFR, the exponential and a DFR law, with densities that are smooth at zero."""

DUALS = {"IFR": "DFR", "NBU": "NWU", "NBUL": "NWUL", "NBUE": "NWUE"}
DUALS |= {dual: name for name, dual in DUALS.items()}


@cache
def law(name: str) -> Lifetime:
    """The lifetime of this name."""
    return Lifetime.from_survival(SEPARATING[name]) if name in SEPARATING else _FAMILIES[name]()


@cache
def belongs(name: str, ageing_class: str) -> bool | None:
    """Whether `classify` proves or supports that the law is in the class; None if it cannot tell."""
    return classify(law(name))[ageing_class].seems_to_hold
