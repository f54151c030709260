"""A lifetime typed on the command line, such as weibull(shape=2.5, scale=1000)."""

import argparse
import re
from typing import TYPE_CHECKING, Any

from symrep.errors import InputError, shown

if TYPE_CHECKING:
    from symrep.lifetimes.lifetime import Lifetime
    from symrep.symbolic.reader import Call

_FORMULAS = ("survival", "hazard", "density")
_HELP = """the lifetime law, in quotes: weibull, gamma, loglogistic, gompertz or birnbaum_saunders(shape=, scale=);
weibull3(shape=, scale=, location=); lognormal or truncated_normal(mu=, sigma=); inverse_gaussian(mean=, shape=);
exponential(rate=); uniform(upper=); mixture((WEIGHT, LAW), ...); competing_risks(LAW, ...); or survival, hazard or
density(FORMULA in x)"""


def add_lifetime_argument(parser: argparse.ArgumentParser, **options: Any) -> None:
    """Add the positional argument `lifetime`."""
    parser.add_argument("lifetime", metavar="LIFETIME", help=_HELP, **options)


def read_lifetime(text: str, *, numeric: bool = False) -> "Lifetime":
    """The lifetime that `text` spells. A bare family name has symbols for its parameters, which `numeric` refuses."""
    from symrep.lifetimes.families import FAMILIES
    from symrep.symbolic.reader import read_call

    names = [*(family.__name__ for family in FAMILIES), "Mixture", "CompetingRisks", "generic", *_FORMULAS]
    with_underscores = [re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name) for name in names]
    life = _built(read_call(text, list(dict.fromkeys(name.lower() for name in (*names, *with_underscores)))))
    if numeric and life.is_symbolic:
        free = [name for name, value in zip(life.names, life.values.values(), strict=True) if value.doubles is None]
        lack = f"a number for {', '.join(map(shown, free))}" if free else "to be a specified law"
        raise InputError(f"lifetime {shown(text)} needs {lack}")
    return life


def _built(call: Any) -> "Lifetime":
    from symrep.lifetimes.combinations import CompetingRisks, Mixture
    from symrep.lifetimes.lifetime import Lifetime
    from symrep.symbolic.reader import Call

    if not isinstance(call, Call):
        raise InputError(f"{shown(call)} stands where a lifetime should, such as weibull(shape=2, scale=10)")
    name = call.name.lower().replace("_", "")
    if name in _FORMULAS:
        if len(call.args) != 1 or isinstance(call.args[0], tuple) or set(call.keywords) - {"upper"}:
            raise InputError(f"{name} takes one formula in x, and perhaps upper=")
        return getattr(Lifetime, f"from_{name}")(call.args[0], **call.keywords)  # type: ignore[no-any-return]
    if name not in ("mixture", "competingrisks", "generic"):
        return _family_member(name, call)
    if call.keywords or (name == "generic" and call.args):
        raise InputError(f"{call.name} takes no {'arguments' if name == 'generic' else 'named arguments'}")
    if name == "generic":
        return Lifetime.generic()
    parts = call.args
    if len(parts) == 1 and isinstance(parts[0], tuple) and all(isinstance(p, tuple | Call) for p in parts[0]):
        parts = parts[0]  # A list, as in Python.
    if name == "competingrisks":
        return CompetingRisks([_built(part) for part in parts])
    if not all(isinstance(part, tuple) and len(part) == 2 for part in parts):
        raise InputError("each part of a mixture must be a pair, such as (0.2, weibull(shape=2, scale=10))")
    return Mixture([(weight, _built(part)) for weight, part in parts])


def _family_member(name: str, call: "Call") -> "Lifetime":
    from symrep.lifetimes.families import FAMILIES

    family = next(family for family in FAMILIES if family.__name__.lower() == name)
    if not call.args and not call.keywords:
        return family(**dict(zip(family.domains, family.template().symbols, strict=True)))
    if call.args or set(call.keywords) != set(family.domains):
        form = ", ".join(f"{parameter}=..." for parameter in family.domains)
        raise InputError(f"{name} takes exactly these parameters, by name: {name}({form})")
    return family(**call.keywords)
