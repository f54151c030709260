"""Replacement and maintenance policies, derived in SymPy and solved from the same source."""

from importlib import import_module
from typing import TYPE_CHECKING

from symrep.moved import keep_old_paths

__version__ = "0.1.0"

keep_old_paths()

# Names load on first use, so that `symrep --help` does not wait for SymPy.
_HOMES = {
    "advice.advise": ["advise"],
    "ageing.classes": ["classify"],
    "ageing.orders": ["compare_lifetimes"],
    "cycles.models.cycle": ["Cycle"],
    "cycles.models.draws": ["draw"],
    "data.observations": ["LifetimeData"],
    "data.reading": ["read_lifetimes"],
    "errors": ["InputError", "PrecisionError", "RecordWarning", "SymrepError"],
    "fitting.fit": ["fit"],
    "lifetimes.combinations": ["CompetingRisks", "Mixture"],
    "lifetimes.families": [
        "Exponential",
        "Gamma",
        "Gompertz",
        "LogLogistic",
        "Lognormal",
        "Uniform",
        "Weibull",
        "Weibull3",
        "TruncatedNormal",
        "InverseGaussian",
        "BirnbaumSaunders",
    ],
    "lifetimes.lifetime": ["Lifetime"],
    "lifetimes.parallel": ["Parallel"],
    "npi.one_cycle": ["NPIOneCycle"],
    "npi.renewal": ["NPIRenewal"],
    "papers.claims": ["Paper"],
    "papers.running": ["reproduce"],
    "policies.age": ["AgeReplacement"],
    "policies.block.policy": ["BlockReplacement"],
    "policies.comparison": ["compare_policies"],
    "policies.control": ["CyclicControl", "CyclicPartialControl", "PartialControl", "TotalControl"],
    "policies.control.ranking": ["compare_controls"],
    "policies.counts.counts": ["ReplacementCounts"],
    "policies.repair.policy": ["MinimalRepair"],
    "policies.one_cycle": ["OneCycleAgeReplacement"],
    "policies.ratio": ["CostRatio"],
    "renewal.repair_process": ["MinimalRepairProcess"],
    "renewal.process": ["RenewalProcess"],
    "simulation.control": ["simulate_control"],
    "simulation.repair": ["simulate_failures", "simulate_repair_cost"],
    "simulation.paths": ["simulate_paths"],
    "simulation.study": ["simulate_npi"],
    "symbolic.printing.showing": ["latex", "show"],
    "symbolic.symbols": ["N", "T", "x"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted([*_HOME_OF, "prove"])

if TYPE_CHECKING:
    from symrep.advice.advise import advise as advise
    from symrep.ageing.classes import classify as classify
    from symrep.ageing.orders import compare_lifetimes as compare_lifetimes
    from symrep.cycles.models.cycle import Cycle as Cycle
    from symrep.cycles.models.draws import draw as draw
    from symrep.data.observations import LifetimeData as LifetimeData
    from symrep.data.reading import read_lifetimes as read_lifetimes
    from symrep.errors import InputError as InputError
    from symrep.errors import PrecisionError as PrecisionError
    from symrep.errors import RecordWarning as RecordWarning
    from symrep.errors import SymrepError as SymrepError
    from symrep.fitting.fit import fit as fit
    from symrep.lifetimes.combinations import CompetingRisks as CompetingRisks
    from symrep.lifetimes.combinations import Mixture as Mixture
    from symrep.lifetimes.families import BirnbaumSaunders as BirnbaumSaunders
    from symrep.lifetimes.families import Exponential as Exponential
    from symrep.lifetimes.families import Gamma as Gamma
    from symrep.lifetimes.families import Gompertz as Gompertz
    from symrep.lifetimes.families import InverseGaussian as InverseGaussian
    from symrep.lifetimes.families import LogLogistic as LogLogistic
    from symrep.lifetimes.families import Lognormal as Lognormal
    from symrep.lifetimes.families import TruncatedNormal as TruncatedNormal
    from symrep.lifetimes.families import Uniform as Uniform
    from symrep.lifetimes.families import Weibull as Weibull
    from symrep.lifetimes.families import Weibull3 as Weibull3
    from symrep.lifetimes.lifetime import Lifetime as Lifetime
    from symrep.lifetimes.parallel import Parallel as Parallel
    from symrep.npi.one_cycle import NPIOneCycle as NPIOneCycle
    from symrep.npi.renewal import NPIRenewal as NPIRenewal
    from symrep.papers.claims import Paper as Paper
    from symrep.papers.running import reproduce as reproduce
    from symrep.policies.age import AgeReplacement as AgeReplacement
    from symrep.policies.block.policy import BlockReplacement as BlockReplacement
    from symrep.policies.comparison import compare_policies as compare_policies
    from symrep.policies.control import CyclicControl as CyclicControl
    from symrep.policies.control import CyclicPartialControl as CyclicPartialControl
    from symrep.policies.control import PartialControl as PartialControl
    from symrep.policies.control import TotalControl as TotalControl
    from symrep.policies.control.ranking import compare_controls as compare_controls
    from symrep.policies.counts.counts import ReplacementCounts as ReplacementCounts
    from symrep.policies.one_cycle import OneCycleAgeReplacement as OneCycleAgeReplacement
    from symrep.policies.ratio import CostRatio as CostRatio
    from symrep.policies.repair.policy import MinimalRepair as MinimalRepair
    from symrep.renewal.process import RenewalProcess as RenewalProcess
    from symrep.renewal.repair_process import MinimalRepairProcess as MinimalRepairProcess
    from symrep.simulation.control import simulate_control as simulate_control
    from symrep.simulation.paths import simulate_paths as simulate_paths
    from symrep.simulation.repair import simulate_failures as simulate_failures
    from symrep.simulation.repair import simulate_repair_cost as simulate_repair_cost
    from symrep.simulation.study import simulate_npi as simulate_npi
    from symrep.symbolic import proofs as prove  # noqa: F401
    from symrep.symbolic.printing.showing import latex as latex
    from symrep.symbolic.printing.showing import show as show
    from symrep.symbolic.symbols import N as N
    from symrep.symbolic.symbols import T as T
    from symrep.symbolic.symbols import x as x
else:

    def __getattr__(name: str) -> object:
        if name == "prove":
            return import_module("symrep.symbolic.proofs")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'symrep' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"symrep.{_HOME_OF[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
