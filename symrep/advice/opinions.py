"""What each method makes of the record."""

from dataclasses import dataclass

from symrep.cycles.policy import Optimum
from symrep.fitting.optimum_interval import OptimumInterval
from symrep.fitting.result import Fit
from symrep.npi.renewal import NPIRenewal
from symrep.policies.age import AgeReplacement
from symrep.policies.repair.policy import MinimalRepair

CLOSE_AIC = 2.0
"""A law whose AIC is at most this far above the best fits about as well."""


@dataclass(frozen=True, eq=False)
class LawOpinion:
    """The policy under one fitted law. `excess_aic` is how far its AIC is above the best."""

    name: str
    fit: Fit
    excess_aic: float
    policy: AgeReplacement | MinimalRepair
    optimum: Optimum
    interval: OptimumInterval

    @property
    def fits_well(self) -> bool:
        """Whether the data hardly tell this law from the best."""
        return self.excess_aic <= CLOSE_AIC


@dataclass(frozen=True, eq=False)
class NPIOpinion:
    """One bound of NPI's long-run cost rate. `saving` is None where too many units outlast the record to price it."""

    bound: str
    policy: NPIRenewal
    optimum: Optimum
    saving: float | None
