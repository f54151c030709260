"""Public docstrings keep up with their signatures. Their examples run as doctests."""

import inspect
import re
from operator import attrgetter

import pytest

import symrep as sr

_POLICY = ("cost_rate", "optimum", "certify", "plot", "derivation", "sensitivities", "near_optimal")
_LIFETIME = ("from_survival", "from_hazard", "from_density", "generic", "with_parameters", "quantile", "sample")
NAMES = [
    *(name for name in sr.__all__ if name not in ("x", "T", "N", "prove")),
    *(f"prove.{name}" for name in sr.prove.__all__),
    *(f"AgeReplacement.{name}" for name in _POLICY),
    *(f"Lifetime.{name}" for name in _LIFETIME),
    "Cycle.cost_rate",
    "Cycle.simulate",
]


def sections(thing):
    """The text under each heading. A class needs a docstring of its own; a method may inherit one."""
    text = inspect.cleandoc(thing.__doc__ or "") if inspect.isclass(thing) else inspect.getdoc(thing) or ""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(parameters):
    """The names that head the entries of a Parameters section."""
    heads = (line.split(" : ")[0] for line in parameters.splitlines() if line[:1].strip())
    return {name.strip(" *") for head in heads for name in head.split(",")}


@pytest.mark.parametrize("name", NAMES)
def test_a_public_callable_describes_its_parameters_and_has_an_example(name):
    thing = attrgetter(name)(sr)
    if inspect.isclass(thing) and issubclass(thing, Exception):
        assert thing.__doc__
        return
    found = sections(thing)
    assert described(found.get("Parameters", "")) == set(inspect.signature(thing).parameters) - {"self"}
    assert ">>>" in found.get("Examples", "")
    assert inspect.isclass(thing) or "Returns" in found
