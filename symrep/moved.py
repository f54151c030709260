"""Keeps released import paths working, for old programs and for pickles, which name a class by its module.

A module that has gone needs a row in `MODULES`. A name that has left a module which is still there needs that module
to end with `__getattr__ = forwarding(__name__)`, and a row in `NAMES`.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MODULES = {
    "lifetimes.custom": "lifetimes.lifetime",
    "numerics.enclosure": "numerics.rigorous.enclosure",
    "policies.base": "cycles.policy",
    "policies.block": "policies.block.policy",
    "policies.formula_policy": "cycles.formula_policy",
    "policies.lemma": "cycles.lemma",
    "policies.lifetime_policy": "cycles.lifetime_policy",
    "policies.minimal_repair": "policies.repair.policy",
    "policies.near_optimal": "cycles.near_optimal",
    "policies.renewal_reward": "cycles.renewal_reward",
    "policies.repair_process": "renewal.repair_process",
    "policies.repair_residual": "lifetimes.residual",
    "policies.repair_trend": "renewal.repair_trend",
    "policies.sensitivity": "cycles.sensitivity",
    "simulation.chunks": "chunks",
    "symbolic.proofs.witness": "symbolic.verdicts",
}
"""Each released module that has gone, with the one that holds its names."""

NAMES: dict[str, str] = {
    "ageing.orders.Comparison": "ageing.orders.Orders",
    "lifetimes.residual.ResidualLife": "lifetimes.lifetime.ResidualLife",
    "papers.ledger.reproduce": "papers.running.reproduce",
    "policies.control.ranking.Ranking": "policies.control.ranking.ControlRanking",
    "renewal.bounds.Bounds": "renewal.bounds.RenewalBounds",
    "symbolic.proofs.outcome.Step": "symbolic.proofs.outcome.ProofStep",
}
"""Each released name that has another name, or another home than `MODULES` gives."""


def forwarding(module: str) -> Callable[[str], object]:
    """A `__getattr__` that finds the names which `module` once had."""
    old = module.removeprefix("symrep.")

    def find(name: str) -> object:
        if f"{old}.{name}" in NAMES:
            home, _, new_name = NAMES[f"{old}.{name}"].rpartition(".")
            return getattr(import_module(f"symrep.{home}"), new_name)
        if old in MODULES and not name.startswith("__"):
            return getattr(import_module(f"symrep.{MODULES[old]}"), name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class _OldPaths:
    """Python asks this last, so it answers only for modules that have no file."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        is_ours = name.startswith("symrep.") and name.removeprefix("symrep.") in MODULES
        return ModuleSpec(name, self) if is_ours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)


def keep_old_paths() -> None:
    """Let `import` and `pickle` find the modules in `MODULES`."""
    sys.meta_path.append(_OldPaths())
