"""Replacement and maintenance policies, derived in SymPy and solved from the same source."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Names load on first use, so that `symrep --help` does not wait for SymPy.
_HOMES = {
    "errors": ["InputError", "PrecisionError", "SymrepError"],
    "symbolic.symbols": ["T", "x"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'symrep' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"symrep.{_HOME_OF[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOME_OF})
