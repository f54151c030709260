"""Whatever a user gives as a lifetime, as one of ours: also a frozen SciPy distribution or a sympy.stats variable."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Piecewise, oo

from symrep.errors import InputError, shown
from symrep.lifetimes import families as ours
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.domains import NONNEGATIVE, POSITIVE
from symrep.numerics.evaluate import with_values
from symrep.numerics.quantity import Quantity, random_variables
from symrep.symbolic.symbols import x


def _log(value: Any) -> Any:
    return sympy.expand_log(sympy.log(value), force=True) if isinstance(value, Expr) else np.log(value)


# Each takes the scale, then the shapes in the order of the library that names the law.
_SCIPY: dict[str, Callable[..., Lifetime]] = {
    "expon": lambda scale: ours.Exponential(rate=1 / scale),
    "weibull_min": lambda scale, c: ours.Weibull(shape=c, scale=scale),
    "rayleigh": lambda scale: ours.Weibull(
        shape=2, scale=scale * (sympy.sqrt(2) if isinstance(scale, Expr) else 2**0.5)
    ),
    "gamma": lambda scale, a: ours.Gamma(shape=a, scale=scale),
    "erlang": lambda scale, a: ours.Gamma(shape=a, scale=scale),
    "chi2": lambda scale, df: ours.Gamma(shape=df / 2, scale=2 * scale),
    "lognorm": lambda scale, s: ours.Lognormal(mu=_log(scale), sigma=s),
    "fisk": lambda scale, c: ours.LogLogistic(shape=c, scale=scale),
    "gompertz": lambda scale, c: ours.Gompertz(shape=c, scale=scale),
    "uniform": lambda scale: ours.Uniform(upper=scale),
    "halfnorm": lambda scale: ours.TruncatedNormal(mu=0, sigma=scale),
    "truncnorm": lambda scale, a: ours.TruncatedNormal(mu=-a * scale, sigma=scale),
    "invgauss": lambda scale, mu: ours.InverseGaussian(mean=mu * scale, shape=scale),
    "wald": lambda scale: ours.InverseGaussian(mean=scale, shape=scale),
    "fatiguelife": lambda scale, c: ours.BirnbaumSaunders(shape=c, scale=scale),
}
# Each gives SciPy's name, location, scale and shapes.
_SYMPY: dict[str, Callable[..., tuple[Any, ...]]] = {
    "Exponential": lambda rate: ("expon", 0, 1 / rate),
    "Weibull": lambda scale, shape: ("weibull_min", 0, scale, shape),
    "Rayleigh": lambda sigma: ("rayleigh", 0, sigma),
    "Gamma": lambda shape, scale: ("gamma", 0, scale, shape),
    "ChiSquared": lambda df: ("chi2", 0, 1, df),
    "LogNormal": lambda mu, sigma: ("lognorm", 0, sympy.exp(mu), sigma),
    "LogLogistic": lambda scale, shape: ("fisk", 0, scale, shape),
    "Gompertz": lambda rate, shape: ("gompertz", 0, 1 / rate, shape),
    "Uniform": lambda left, right: ("uniform", left, right - left),
    "GaussianInverse": lambda mean, shape: ("invgauss", 0, shape, mean / shape),
}
_ROUNDING = 1e-12


def as_lifetime(life: object, name: str = "life") -> Lifetime:
    """`life` as a lifetime of ours, or an error that says why it is none.

    >>> from scipy import stats
    >>> as_lifetime(stats.weibull_min(2.5, loc=100, scale=1000))
    Weibull3(shape=2.5, scale=1000, location=100)
    """
    if isinstance(life, Lifetime):
        return life
    if any(kind.__module__.startswith("scipy.stats") for kind in type(life).__mro__):
        return _from_scipy(life, name)
    if isinstance(life, Expr) and random_variables(life):
        return _from_sympy(life, name)
    raise InputError(f"{name} is {shown(life)}; it must be a lifetime, such as Weibull(shape=2, scale=100)")


def _no_formula(name: str, label: str, known: Any) -> InputError:
    return InputError(
        f"{name} is {label}, for which there is no formula here; the known ones are {', '.join(sorted(known))}. "
        "Lifetime.from_survival takes any other law, and TruncatedNormal is the normal law cut at zero"
    )


def _from_scipy(life: Any, name: str) -> Lifetime:
    from scipy import stats  # The user has loaded it.

    if isinstance(life, stats.rv_continuous):
        raise InputError(f"{name} is SciPy's {shown(life.name)} without parameters; call it with them first")
    kind = getattr(getattr(life, "dist", None), "name", type(life).__name__)
    # A user's own distribution may bear any name.
    if kind not in _SCIPY or type(getattr(life, "dist", None)) is not type(getattr(stats, kind)):
        raise _no_formula(name, f"SciPy's {shown(kind)}", _SCIPY)
    names = [*(life.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(names, life.args, strict=False)) | life.kwds
    quantities = [Quantity.of(given[each], f"{each} of {name}") for each in names]
    is_array = any(quantity.shape for quantity in quantities)
    *shapes, location, scale = (q.doubles if is_array else q.expression() for q in quantities)
    if kind == "truncnorm":
        cut, top = shapes.pop(0), shapes.pop()
        if not np.all(top == (np.inf if is_array else oo)) or np.any(abs(cut) == (np.inf if is_array else oo)):
            raise InputError(f"{name} is SciPy's 'truncnorm'; it must be cut below only, with b = inf")
        start, rounding = location + cut * scale, _ROUNDING * abs(location)
        # A cut at zero is typed as a = -loc/scale, which is rounded.
        shapes, location = ([-location / scale], 0) if np.all(abs(start) <= rounding) else ([cut], start)
    return _built(name, kind, location, scale, *shapes)


def _from_sympy(life: Expr, name: str) -> Lifetime:
    variable, *others = random_variables(life)
    shift, rest = life.as_independent(variable, as_Add=True)
    factor, rest = rest.as_independent(variable, as_Add=False)
    if others or rest != variable:
        raise InputError(f"{name} is {shown(life)}; it must be one random variable, perhaps scaled and shifted")
    distribution = getattr(variable.pspace, "distribution", variable.pspace)
    kind = type(distribution).__name__.removesuffix("Distribution")
    if kind not in _SYMPY:
        raise _no_formula(name, f"the sympy.stats law {shown(kind)}", _SYMPY)
    shift, factor, *parameters = (Quantity.of(part, name).expression() for part in (shift, factor, *distribution.args))
    kind, location, scale, *shapes = _SYMPY[kind](*parameters)
    return _built(name, kind, shift + factor * location, factor * scale, *shapes)


def _built(name: str, kind: str, location: Any, scale: Any, *shapes: Any) -> Lifetime:
    """The law that SciPy calls `kind`."""
    POSITIVE.read(scale, f"the scale of {name}")
    start = NONNEGATIVE.read(location, f"the least age of {name}")
    life = _SCIPY[kind](scale, *shapes)
    if start.doubles is not None and not start.doubles.any():
        return life
    if kind == "expon":
        return ours.Weibull3(shape=1, scale=scale, location=location)
    if isinstance(life, ours.Weibull):
        return ours.Weibull3(**life.parameters, location=location)
    if start.shape or any(quantity.shape for quantity in life.values.values()):
        raise InputError(f"{name} has a location and arrays as parameters; only a Weibull law may have both")
    sf, end = (with_values(formula, life.values) for formula in (life.law.sf, life.law.end))
    survival = Piecewise((1, x <= location), (sf.xreplace({x: x - location}), True))
    return Lifetime.from_survival(survival, upper=location + end)
