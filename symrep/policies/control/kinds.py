"""The four controls. They differ only in which units a visit inspects."""

from typing import Literal

from symrep.numerics.quantity import Value
from symrep.policies.control.policy import Control

Basis = Literal["visit", "item"]


class TotalControl(Control):
    """Every T, inspect all the units, and replace each failed one with `success_probability`.

    Units fail independently, at `failure_rate` or, in discrete time, with `failure_probability` in each step.
    `inspection_cost` is paid for each visit or, with `inspection_cost_per="item"`, for each unit inspected.
    `replacement_cost` is paid for each unit replaced, and `downtime_cost` for each failed unit per unit of time.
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
        super().__init__(
            inspection_cost_per,
            units=units,
            failure_rate=failure_rate,
            failure_probability=failure_probability,
            success_probability=success_probability,
            inspection_cost=inspection_cost,
            replacement_cost=replacement_cost,
            downtime_cost=downtime_cost,
        )


class PartialControl(Control):
    """Every T, inspect a random sample of `sample_size` units. The other arguments are those of `TotalControl`."""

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
        super().__init__(
            inspection_cost_per,
            units=units,
            sample_size=sample_size,
            failure_rate=failure_rate,
            failure_probability=failure_probability,
            success_probability=success_probability,
            inspection_cost=inspection_cost,
            replacement_cost=replacement_cost,
            downtime_cost=downtime_cost,
        )


class CyclicControl(Control):
    """Every T, inspect the next of `groups` equal groups. The other arguments are those of `TotalControl`."""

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
        super().__init__(
            inspection_cost_per,
            units=units,
            groups=groups,
            failure_rate=failure_rate,
            failure_probability=failure_probability,
            success_probability=success_probability,
            inspection_cost=inspection_cost,
            replacement_cost=replacement_cost,
            downtime_cost=downtime_cost,
        )


class CyclicPartialControl(Control):
    """Every T, inspect a random sample of `sample_size` units from the next of `groups` equal groups."""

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
        super().__init__(
            inspection_cost_per,
            units=units,
            groups=groups,
            sample_size=sample_size,
            failure_rate=failure_rate,
            failure_probability=failure_probability,
            success_probability=success_probability,
            inspection_cost=inspection_cost,
            replacement_cost=replacement_cost,
            downtime_cost=downtime_cost,
        )
