"""Replacement and maintenance policies, derived in SymPy and solved from the same source."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Names load on first use, so that `symrep --help` does not wait for SymPy.
_HOMES = {
    "advice.advise": ["advise"],
    "ageing.classes": ["classify"],
    "ageing.orders": ["compare_lifetimes"],
    "data.observations": ["LifetimeData"],
    "data.reading": ["read_lifetimes"],
    "errors": ["InputError", "PrecisionError", "SymrepError"],
    "fitting.fit": ["fit"],
    "lifetimes.combinations": ["CompetingRisks", "Mixture"],
    "lifetimes.families": ["Exponential", "Gamma", "Gompertz", "LogLogistic", "Lognormal", "Uniform", "Weibull"],
    "lifetimes.lifetime": ["Lifetime"],
    "npi.one_cycle": ["NPIOneCycle"],
    "npi.renewal": ["NPIRenewal"],
    "policies.age": ["AgeReplacement"],
    "policies.block": ["BlockReplacement"],
    "policies.comparison": ["compare_policies"],
    "policies.control": ["CyclicControl", "CyclicPartialControl", "PartialControl", "TotalControl"],
    "policies.control.ranking": ["compare_controls"],
    "policies.counts.counts": ["ReplacementCounts"],
    "policies.minimal_repair": ["MinimalRepair"],
    "policies.one_cycle": ["OneCycleAgeReplacement"],
    "policies.ratio": ["CostRatio"],
    "policies.repair_process": ["MinimalRepairProcess"],
    "renewal.process": ["RenewalProcess"],
    "simulation.control": ["simulate_control"],
    "simulation.repair": ["simulate_failures", "simulate_repair_cost"],
    "simulation.paths": ["simulate_paths"],
    "simulation.study": ["simulate_npi"],
    "symbolic.symbols": ["T", "x"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted([*_HOME_OF, "prove"])

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "prove":
            return import_module("symrep.symbolic.proofs")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'symrep' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"symrep.{_HOME_OF[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
