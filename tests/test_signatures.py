"""Each call that the manual's prose shows, such as `pmf(n, time)`, fits a function of that name and uses its words."""

import ast
import inspect
import pkgutil
import re
import sys
from collections import defaultdict
from functools import cache, partial
from importlib import import_module

import pytest
import sympy

import symrep as sr
from tests.test_docs import PAGES

# Where a page's calls live. A name that is not found there may be that of any public function or method.
PACKAGES = {
    "renewal.md": "symrep.renewal",
    "repair.md": ("symrep.policies.repair", "symrep.simulation.repair"),
    "control.md": "symrep.policies.control",
    "counts.md": ("symrep.policies.counts", "symrep.simulation.paths"),
    "npi.md": "symrep.npi",
    "lifetimes.md": "symrep.lifetimes",
    "proofs.md": "symrep.symbolic.proofs",
    "ledger.md": ("symrep.papers", "symrep.symbolic.proofs"),
}
FORMULA_PAGES = ("formulas.md", "errata.md")
CONSTANTS = ("inf",)


@cache
def public_callables():
    """Each name, with the module and the parameters of everything that is so called."""
    found = defaultdict(list)
    for info in pkgutil.walk_packages(sr.__path__, "symrep."):
        if info.name == "symrep.__main__":
            continue
        for name, thing in vars(import_module(info.name)).items():
            if getattr(thing, "__module__", None) != info.name or not callable(thing):
                continue
            if not (inspect.isclass(thing) and issubclass(thing, sympy.Basic | BaseException | str | int | partial)):
                found[name].append((info.name, list(inspect.signature(thing).parameters.values())))
            for member, raw in vars(thing).items() if inspect.isclass(thing) else ():
                if inspect.isfunction(raw) or isinstance(raw, classmethod | staticmethod):
                    parameters = inspect.signature(getattr(thing, member)).parameters.values()
                    found[member].append((info.name, [p for p in parameters if p.name != "self"]))
    return found


def shown_calls(text):
    prose = re.sub(r"```.*?```", "", text, flags=re.DOTALL)
    for span in re.findall(r"`([^`]*)`", prose):
        source = re.sub(r"=(?=[,)])", "=None", " ".join(span.split())).removeprefix(".")
        source = re.sub(r"(?<!=)(, )?\.\.\.\)$", ", **more)", source).replace("(, ", "(")
        try:
            call = ast.parse(source, mode="eval").body
        except SyntaxError:
            continue
        call = call.value if isinstance(call, ast.Subscript) else call
        if isinstance(call, ast.Call) and (call.args or call.keywords):
            yield span, call


def fits(call, parameters):
    """A bare word stands for the parameter of that name, so that a reader may use it as a keyword."""
    keywords = {keyword.arg: None for keyword in call.keywords if keyword.arg}
    try:
        bound = inspect.Signature(parameters).bind_partial(*call.args, **keywords)
    except TypeError:
        return False
    words = {name: value.id for name, value in bound.arguments.items() if isinstance(value, ast.Name)}
    return all(word in (name, *CONSTANTS) for name, word in words.items())


def misfits(page_name, text):
    for span, call in shown_calls(text):
        name = call.func.attr if isinstance(call.func, ast.Attribute) else getattr(call.func, "id", "")
        if ast.unparse(call.func).rpartition(".")[0] in sys.stdlib_module_names:
            continue
        everywhere = public_callables()[name]
        nearby = [entry for entry in everywhere if entry[0].startswith(PACKAGES.get(page_name, ()))]
        if hasattr(sympy, name) and not nearby:  # Mathematics.
            continue
        if not any(fits(call, parameters) for _, parameters in nearby or everywhere):
            yield span, [[parameter.name for parameter in parameters] for _, parameters in nearby or everywhere]


@pytest.mark.parametrize("page", [page for page in PAGES if page.name not in FORMULA_PAGES], ids=lambda page: page.name)
def test_each_call_in_the_prose_can_be_made(page):
    assert dict(misfits(page.name, page.read_text(encoding="utf-8"))) == {}


@pytest.mark.parametrize("wrong", ["pmf(n, t)", "CostRatio(R, psi=, phi=)", "optimum(places=)", "no_such_thing(1)"])
def test_a_wrong_signature_is_noticed(wrong):
    assert list(misfits("renewal.md", f"`{wrong}`"))
