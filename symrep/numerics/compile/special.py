"""Functions that SymPy lacks, or has only in a form that overflows or cancels.

They appear only in expressions that `stabilise` has rewritten; each arithmetic implements them by name.
"""

from sympy import Expr, Function


class _Kernel(Function):  # type: ignore[misc]
    is_commutative = True

    def _eval_evalf(self, prec: int) -> None:
        """SymPy would look the name up in mpmath, and set the global precision to call it."""


class expm1(_Kernel):
    """exp(z) - 1."""


class log1p(_Kernel):
    """log(1 + z)."""


class log(_Kernel):
    """log(z), left as it stands. SymPy's own is rewritten for a z near one, which widens an interval far from it."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / self.args[0]


class loggamma(_Kernel):
    """log(gamma(z)). SymPy's own turns into that where z is a whole number, and then overflows."""


class gamma_p(_Kernel):
    """lowergamma(a, z) / gamma(a)."""


class gamma_q(_Kernel):
    """uppergamma(a, z) / gamma(a)."""


class log_gamma_q(_Kernel):
    """log(uppergamma(a, z) / gamma(a))."""


class gamma_scaled(_Kernel):
    """uppergamma(a, z) exp(z) / z**a."""


class erfcx(_Kernel):
    """erfc(z) exp(z**2)."""


class log_half_erfc(_Kernel):
    """log(erfc(z) / 2)."""


class power_mean(_Kernel):
    """2F1(a, b; b + 1; -z): the mean of (1 + z t)**-a under the density b t**(b - 1) on (0, 1)."""


class hyp2f1(_Kernel):
    """2F1(a, b; c; z)."""
