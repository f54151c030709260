"""The functions of a program on NumPy doubles."""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np


@cache
def _scipy() -> Any:
    import scipy.special  # Loaded on first use: many formulas never need it.

    return scipy.special


def _from_scipy(name: str) -> Callable[..., Any]:
    return lambda *arguments: getattr(_scipy(), name)(*arguments)


digamma = _from_scipy("psi")


def _less(a: Any, b: Any) -> Any:
    if isinstance(a, float) and isinstance(b, float):
        return 1.0 if a < b else 0.0 if a >= b else np.nan
    return np.where(a < b, 1.0, np.where(a >= b, 0.0, np.nan))


def _gamma_scaled(a: Any, z: Any) -> Any:
    sp = _scipy()
    direct = sp.gammaincc(a, z) * np.exp(z - a * np.log(z) + sp.gammaln(a))
    far = z > 2 * a + 30
    if not np.any(far):
        return direct
    fraction = 0.0
    for k in range(24, 0, -1):  # Legendre's continued fraction, which has long converged this far out.
        fraction = k * (k - a) / (z + (2 * k + 1) - a - fraction)
    return np.where(far, 1 / (z + 1 - a - fraction), direct)[()]


def _log_gamma_q(a: Any, z: Any) -> Any:
    sp = _scipy()
    lower = sp.gammainc(a, z)
    result = np.array(np.log1p(-lower))
    if np.any(late := ~(lower < 0.5)):
        result[late] = np.log(sp.gammaincc(*(np.broadcast_to(each, late.shape)[late] for each in (a, z))))
    if np.any(underflow := result < -600):
        result = np.where(underflow, np.log(_gamma_scaled(a, z)) + a * np.log(z) - z - sp.gammaln(a), result)
    return result[()]


def _power_mean(a: Any, b: Any, z: Any) -> Any:
    # SciPy's hyp2f1 loses digits for large z; the incomplete beta function does not.
    sp = _scipy()
    c = a - b
    share = sp.betainc(b, c, z / (1 + z))
    if np.any(large := z > 100):
        share = np.where(large, sp.betaincc(c, b, 1 / (1 + z)), share)
    result = b * sp.beta(b, c) * share / z**b
    if np.any(other := ~np.isfinite(result) | (share < 1e-290)):
        return np.where(other, sp.hyp2f1(a, b, b + 1, -z), result)[()]
    return result


def _expint(order: Any, z: Any) -> Any:
    whole = order == np.floor(order)
    return np.where(whole, _scipy().expn(np.floor(order), z), np.nan)[()]


def _lambert_w(z: Any, branch: int) -> Any:
    w = _scipy().lambertw(z, branch, tol=1e-15)
    return np.where(w.imag == 0, w.real, np.nan)[()]


DOUBLE_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "divide": operator.truediv,
    "power": operator.pow,
    "integer_power": operator.pow,
    "less": _less,
    "Min": np.minimum,
    "Max": np.maximum,
    "Abs": abs,
    "atan": np.arctan,
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "expm1", "log1p", "sign", "floor")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: _from_scipy(name) for name in ("erf", "erfc", "erfcx", "erfcinv", "gamma", "hyp2f1")},
    "loggamma": _from_scipy("gammaln"),
    "Ei": _from_scipy("expi"),
    "gamma_p": _from_scipy("gammainc"),
    "gamma_q": _from_scipy("gammaincc"),
    "polygamma": lambda order, z: _scipy().polygamma(np.asarray(order, int), z)[()],
    "log_half_erfc": lambda z: _scipy().log_ndtr(-np.sqrt(2.0) * z),
    "gamma_scaled": _gamma_scaled,
    "log_gamma_q": _log_gamma_q,
    "power_mean": _power_mean,
    "expint": _expint,
    "LambertW": _lambert_w,
}
