"""The rules for the arguments of a control."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from symrep.cycles.policy import TIME
from symrep.errors import InputError, shown
from symrep.numerics.domains import NONNEGATIVE, POSITIVE, PROBABILITY, Domain, whole_numbers
from symrep.numerics.quantity import Quantity, Value, common_shape

_COUNTS = ("units", "groups", "sample_size")
_DOMAINS = dict.fromkeys(_COUNTS, whole_numbers(1, 1e15)) | {
    "failure_rate": POSITIVE,
    "failure_probability": Domain("above 0 and at most 1", low=0, high=1, includes_high=True),
    "success_probability": PROBABILITY,
    "inspection_cost": NONNEGATIVE,
    "replacement_cost": NONNEGATIVE,
    "downtime_cost": NONNEGATIVE,
}
_WHOLE_STEPS = "a whole number of steps, since failure_probability means discrete time"


def read_arguments(arguments: Mapping[str, Value]) -> dict[str, Quantity]:
    """The numeric arguments by name, without the one of `failure_rate` and `failure_probability` that is None."""
    absent = [name for name in ("failure_rate", "failure_probability") if arguments[name] is None]
    if len(absent) != 1:
        raise InputError(
            "give either failure_rate (continuous time) or failure_probability (discrete time); "
            + ("neither was given" if absent else "both were given")
        )
    read = {name: _DOMAINS[name].read(value, name) for name, value in arguments.items() if name not in absent}
    common_shape(list(read.values()), read)
    _check_sizes(read)
    return read


def _check_sizes(read: Mapping[str, Quantity]) -> None:
    counts = {name: read[name] for name in _COUNTS if name in read}
    if "groups" in counts:
        require(counts, ("groups", "units"), lambda groups, units: units % groups == 0, "it must divide the fleet")
    if "sample_size" in counts:
        require(counts, ("sample_size", "units"), np.less_equal, "a sample cannot be larger than the fleet")
    if len(counts) == 3:
        rule = "a sample cannot be larger than one group"
        require(counts, ("sample_size", "groups", "units"), lambda size, groups, units: size <= units / groups, rule)


def require(read: Mapping[str, Quantity], names: tuple[str, ...], holds: Callable[..., Any], rule: str) -> None:
    """Refuse the first entry at which the named numbers break a joint rule. Symbols pass."""
    quantities = [read[name] for name in names]
    if any(quantity.doubles is None for quantity in quantities):
        return
    shape = common_shape(quantities, names)
    doubles = [np.broadcast_to(quantity.doubles, shape) for quantity in quantities]
    if not np.all(kept := holds(*doubles)):
        index = tuple(np.argwhere(~kept)[0])
        first, *others = (f"{name} is {values[index]:.15g}" for name, values in zip(names, doubles, strict=True))
        place = f" (entry {', '.join(map(str, index))})" if index else ""
        raise InputError(f"{first}, where {' and '.join(others)}{place}; {rule}")


def read_time(value: Value, name: str, *, discrete: bool, domain: Domain = TIME) -> Quantity:
    """A time, which in discrete time is a whole number."""
    quantity = domain.read(value, name)
    return replace(domain, rule=_WHOLE_STEPS, whole=True).read(quantity.plain(), name) if discrete else quantity


def read_per_item(per: object) -> bool:
    """Whether the inspection cost is paid for each item."""
    if not isinstance(per, str) or per not in ("visit", "item"):
        raise InputError(f"inspection_cost_per is {shown(per)}; it must be 'visit' or 'item'")
    return per == "item"


def require_single(read: Mapping[str, Quantity], job: str) -> None:
    """Refuse arrays and symbols, for a `job` that handles one fleet at a time."""
    for name, quantity in read.items():
        if quantity.doubles is None or quantity.shape:
            raise InputError(
                f"{job} needs single numbers, but {name} is {'an array' if quantity.shape else 'a symbol'}"
            )
