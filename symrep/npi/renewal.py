"""NPI age replacement under the long-run (renewal-reward) criterion."""

from collections.abc import Mapping
from typing import Any

from symrep.errors import InputError, shown
from symrep.npi.pieces import Criterion, renewal_criterion
from symrep.npi.policy import NPIPolicy
from symrep.npi.steps import renewal_derivation
from symrep.numerics.quantity import Value
from symrep.symbolic.derivation import Derivation


class NPIRenewal(NPIPolicy):
    r"""Minimise the upper or the lower bound of the long-run cost rate, from the data alone.

    With :math:`S` the lower or the upper survival that nonparametric predictive inference (NPI) gives the next unit,

    .. math:: C(T) = \frac{c_f - (c_f - c_p) S(T)}{\int_0^T S(x) \, dx}

    Parameters
    ----------
    data, preventive_cost, failure_cost, upper_bound
        As for `NPIOneCycle`.
    bound : {"upper", "lower"}, default "upper"
        It names the cost function, so "upper", the cautious one, uses the lower survival. The lower cost rate has an
        infimum just before an observation, and that observation is the optimal `time`.

    Raises
    ------
    InputError
        As `NPIOneCycle` does, and if `bound` is neither word.

    Examples
    --------
    >>> import symrep as sr
    >>> best = sr.NPIRenewal([4, 6, 10, 11, 15], preventive_cost=1, failure_cost=10, bound="lower").optimum()
    >>> best.time, best.cost_rate
    (4.0, 0.25)

    References
    ----------
    Coolen-Schrijner and Coolen, *Nonparametric adaptive age replacement with a one-cycle criterion*.
    """

    def __init__(
        self,
        data: Any,
        *,
        preventive_cost: Value,
        failure_cost: Value,
        upper_bound: Value | None = None,
        bound: str = "upper",
    ) -> None:
        if not isinstance(bound, str) or bound not in ("upper", "lower"):
            raise InputError(f"bound is {shown(bound)}; it must be 'upper' or 'lower'")
        super().__init__(data, preventive_cost=preventive_cost, failure_cost=failure_cost, upper_bound=upper_bound)
        self._bound = bound

    @property
    def _criterion(self) -> Criterion:
        return renewal_criterion(self._bound)

    @property
    def label(self) -> str:
        return f"long run, {self._bound} bound"

    @property
    def parameters(self) -> Mapping[str, Any]:
        return {**super().parameters, "bound": self._bound}

    def derivation(self) -> Derivation:
        return renewal_derivation(self._bound, censored=self._is_censored)
