"""NPI age replacement under the one-cycle criterion."""

from operator import attrgetter
from typing import Any

from sympy import S

from symrep.cycles.policy import TIME
from symrep.npi.pieces import Criterion, one_cycle_criterion
from symrep.npi.policy import NPIPolicy
from symrep.npi.steps import one_cycle_derivation
from symrep.numerics.quantity import Value
from symrep.symbolic.derivation import Derivation
from symrep.symbolic.symbols import T


class NPIOneCycle(NPIPolicy):
    r"""Minimise the next unit's expected cost per unit of time over its own cycle, from the data alone.

    With :math:`f` and :math:`S` the density and the survival that nonparametric predictive inference (NPI) gives that
    unit,

    .. math:: C(T) = c_f \int_0^T \frac{f(x)}{x} \, dx + c_p \frac{S(T)}{T}

    The extension to survivors is symrep's own, and `derivation()` states it.

    Parameters
    ----------
    data : LifetimeData or sequence
        Observations, which may be right-censored; failure times in any order; or symbols in increasing order.
    preventive_cost, failure_cost : number, array or SymPy expression
        The costs :math:`c_p` of a planned replacement and :math:`c_f` of one at failure. Both are positive.
    upper_bound : number, array or SymPy expression, optional
        An age that no unit can outlast. Without it, the search ends at the largest observation.

    Raises
    ------
    InputError
        If a cost is not positive, `upper_bound` is not above every observation, or the data are left-truncated,
        interval-censored or of minimally repaired units.

    Examples
    --------
    >>> import symrep as sr
    >>> best = sr.NPIOneCycle([4, 6, 10, 11, 15], preventive_cost=1, failure_cost=10).optimum()
    >>> round(best.time, 3), round(best.cost_rate, 4)
    (2.153, 1.0312)

    References
    ----------
    Coolen-Schrijner and Coolen, *Nonparametric adaptive age replacement with a one-cycle criterion*.
    """

    label = "one cycle"

    @property
    def _criterion(self) -> Criterion:
        return one_cycle_criterion()

    def derivation(self) -> Derivation:
        return one_cycle_derivation(censored=self._is_censored)

    def sf(self, age: Value, *, digits: int | None = None) -> Any:
        """The probability that the next unit reaches `age`, under the density that this criterion assumes.

        Where ties or survivors put probability on one age, the value there is the limit from below.
        """
        ages = TIME.read(age, "age")
        self._check_known(ages, "age")
        return self._curve(self._criterion, attrgetter("survival"), S.Zero, {T: ages}, digits)
