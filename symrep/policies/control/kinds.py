"""The four controls. They differ only in which units a visit inspects."""

from typing import Literal

from symrep.numerics.quantity import Value
from symrep.policies.control.policy import Control

Basis = Literal["visit", "item"]


class TotalControl(Control):
    r"""Every T, inspect all the units of a fleet, and replace each failed one with some probability.

    Units fail independently, and stay failed until they are replaced. In continuous time, with :math:`s` the chance
    :math:`e^{-\lambda T}` of surviving an interval, and inspections paid by the visit,

    .. math::

        C(T) = \frac{C_0}{T} + N C_2
        - \left(\frac{C_2}{\lambda} - C_1\right) \frac{N \alpha (1 - s)}{T (1 - (1 - \alpha) s)}

    Each number may also be an array or a SymPy expression.

    Parameters
    ----------
    units : int
        The size :math:`N` of the fleet.
    failure_rate, failure_probability : number
        Give one: the hazard :math:`\lambda` of a working unit or, for discrete time, its chance of failing in a step.
    success_probability : number
        The chance :math:`\alpha` that an inspected failed unit is replaced.
    inspection_cost : number
        The cost :math:`C_0 \ge 0` of an inspection.
    replacement_cost : number
        The cost :math:`C_1 \ge 0` of each unit replaced.
    downtime_cost : number
        The cost :math:`C_2 \ge 0` of each failed unit per unit of time.
    inspection_cost_per : {"visit", "item"}, default "visit"
        Whether `inspection_cost` is paid for each visit, or for each unit inspected.

    Raises
    ------
    InputError
        If a parameter lies outside its range, or unless just one of `failure_rate` and `failure_probability` is given.

    Examples
    --------
    >>> import symrep as sr
    >>> fleet = dict(units=50, success_probability=0.8, inspection_cost=30, replacement_cost=1, downtime_cost=2)
    >>> round(sr.TotalControl(failure_rate=0.2, **fleet).cost_rate(2), 4)
    46.4702

    References
    ----------
    Arim, *Modified Block Replacement Models in Discrete and Continuous Time*.
    """

    _label = "total control"

    def __init__(
        self,
        *,
        units: Value,
        failure_rate: Value = None,
        failure_probability: Value = None,
        success_probability: Value,
        inspection_cost: Value,
        replacement_cost: Value,
        downtime_cost: Value,
        inspection_cost_per: Basis = "visit",
    ) -> None:
        super().__init__(locals())


class PartialControl(Control):
    r"""Every T, inspect a random sample of the fleet.

    Paid by the visit, the cost rate is that of `TotalControl` with :math:`\alpha n / N` in place of :math:`\alpha`.

    Parameters
    ----------
    sample_size : int
        The number :math:`n` of units that a visit inspects.
    units, failure_rate, failure_probability, success_probability : number
        The fleet, as for `TotalControl`.
    inspection_cost, replacement_cost, downtime_cost : number
        The costs, as for `TotalControl`.
    inspection_cost_per : {"visit", "item"}, default "visit"
        What `inspection_cost` is paid for.

    Raises
    ------
    InputError
        As `TotalControl` does, and if the sample is larger than the fleet.

    Examples
    --------
    >>> import symrep as sr
    >>> fleet = dict(units=50, success_probability=0.8, inspection_cost=30, replacement_cost=1, downtime_cost=2)
    >>> round(sr.PartialControl(sample_size=10, failure_rate=0.2, **fleet).optimum().time, 4)
    1.4079

    References
    ----------
    Arim, *Modified Block Replacement Models in Discrete and Continuous Time*.
    """

    _label = "partial control"

    def __init__(
        self,
        *,
        units: Value,
        sample_size: Value,
        failure_rate: Value = None,
        failure_probability: Value = None,
        success_probability: Value,
        inspection_cost: Value,
        replacement_cost: Value,
        downtime_cost: Value,
        inspection_cost_per: Basis = "visit",
    ) -> None:
        super().__init__(locals())


class CyclicControl(Control):
    """Every T, inspect the next of several equal groups of the fleet.

    Each group is under `TotalControl` with the interval :math:`r T`.

    Parameters
    ----------
    groups : int
        The number :math:`r` of groups.
    units, failure_rate, failure_probability, success_probability : number
        The fleet, as for `TotalControl`.
    inspection_cost, replacement_cost, downtime_cost : number
        The costs, as for `TotalControl`.
    inspection_cost_per : {"visit", "item"}, default "visit"
        What `inspection_cost` is paid for.

    Raises
    ------
    InputError
        As `TotalControl` does, and if `groups` does not divide `units`.

    Examples
    --------
    >>> import symrep as sr
    >>> fleet = dict(units=50, success_probability=0.8, inspection_cost=30, replacement_cost=1, downtime_cost=2)
    >>> best = sr.CyclicControl(groups=5, failure_rate=0.2, **fleet).optimum()
    >>> round(best.time, 6), round(best.cost_rate, 6)
    (1.201274, 80.384024)

    References
    ----------
    Arim, *Modified Block Replacement Models in Discrete and Continuous Time*.
    """

    _label = "cyclic control"

    def __init__(
        self,
        *,
        units: Value,
        groups: Value,
        failure_rate: Value = None,
        failure_probability: Value = None,
        success_probability: Value,
        inspection_cost: Value,
        replacement_cost: Value,
        downtime_cost: Value,
        inspection_cost_per: Basis = "visit",
    ) -> None:
        super().__init__(locals())


class CyclicPartialControl(Control):
    """Every T, inspect a random sample from the next of several equal groups of the fleet.

    Each group is under `PartialControl` with the interval :math:`r T`.

    Parameters
    ----------
    groups : int
        The number :math:`r` of groups.
    sample_size : int
        The number of units that a visit inspects.
    units, failure_rate, failure_probability, success_probability : number
        The fleet, as for `TotalControl`.
    inspection_cost, replacement_cost, downtime_cost : number
        The costs, as for `TotalControl`.
    inspection_cost_per : {"visit", "item"}, default "visit"
        What `inspection_cost` is paid for.

    Raises
    ------
    InputError
        As `CyclicControl` does, and if the sample is larger than a group.

    Examples
    --------
    >>> import symrep as sr
    >>> fleet = dict(units=50, success_probability=0.8, inspection_cost=30, replacement_cost=1, downtime_cost=2)
    >>> round(sr.CyclicPartialControl(groups=5, sample_size=5, failure_rate=0.2, **fleet).cost_rate(2), 4)
    98.0605

    References
    ----------
    Arim, *Modified Block Replacement Models in Discrete and Continuous Time*.
    """

    _label = "cyclic partial control"

    def __init__(
        self,
        *,
        units: Value,
        groups: Value,
        sample_size: Value,
        failure_rate: Value = None,
        failure_probability: Value = None,
        success_probability: Value,
        inspection_cost: Value,
        replacement_cost: Value,
        downtime_cost: Value,
        inspection_cost_per: Basis = "visit",
    ) -> None:
        super().__init__(locals())
