"""The flags and the JSON that `fit` and `advise` share."""

import argparse
import re
from typing import Any

from sympy import Symbol

from symrep.cli.lifetime_text import read_lifetime
from symrep.cli.output import number_json
from symrep.errors import InputError, shown
from symrep.fitting.ranking import Candidate
from symrep.fitting.result import Fit
from symrep.lifetimes.families import FAMILIES
from symrep.lifetimes.lifetime import Lifetime
from symrep.symbolic.reader import read_call

_FAMILIES = {family.__name__.lower(): family for family in FAMILIES}


def add_law_arguments(parser: argparse.ArgumentParser) -> None:
    """Add `--law`, `--start` and `--level`."""
    parser.add_argument(
        "--law",
        action="append",
        help="a law to fit: weibull, 'weibull(shape=2)' with a parameter fixed, or a formula with unknowns such as "
        "'hazard(a + b*x**2)'; may be repeated (default: the usual families)",
    )
    parser.add_argument("--start", metavar="NAME=VALUE", action="append", help="a starting value; may be repeated")
    parser.add_argument("--level", default="0.95", help="the confidence level of the intervals (default: 0.95)")


def read_laws(args: argparse.Namespace) -> list[Candidate] | None:
    """The laws that `--law` names, if any."""
    return [_read_law(text) for text in dict.fromkeys(args.law)] if args.law else None


def read_start(args: argparse.Namespace) -> dict[str, str]:
    """The starting values that `--start` gives."""
    values = {}
    for text in args.start or ():
        name, sign, value = text.partition("=")
        if not sign:
            raise InputError(f"--start is {shown(text)}; it must be NAME=VALUE, such as scale=100")
        values[name.strip()] = value
    return values


def _read_law(text: str) -> Candidate:
    """A family's parameters that are left out are the unknowns."""
    family = _FAMILIES.get(text.partition("(")[0].strip().lower().replace("_", "").replace("-", ""))
    if family is None:
        return _with_own_unknowns(read_lifetime(text), text)
    if "(" not in text:
        return family
    call = read_call(text, [family.__name__, re.sub(r"(?<=[a-z])(?=[A-Z])", "_", family.__name__).lower()])
    if call.args or not call.keywords.keys() <= family.domains.keys():
        raise InputError(f"--law is {shown(text)}; fix a parameter by its name: {', '.join(family.domains)}")
    own = zip(family.domains, family.template().symbols, strict=True)
    return family(**{name: Symbol(name, **symbol.assumptions0) for name, symbol in own} | call.keywords)


def _with_own_unknowns(life: Lifetime, text: str) -> Lifetime:
    """In `competing_risks(weibull, weibull)` each part has unknowns of its own; a name that was typed may be shared."""
    typed = set(re.findall(r"\w+", text.replace("\u03bb", "lambda")))
    implied = {
        name: Symbol(name, **value.assumptions0)
        for name, value in life.parameters.items()
        if isinstance(value, Symbol) and value.name not in typed
    }
    return life.with_parameters(**implied) if implied else life


def fit_json(name: str, fitted: Fit, level: float) -> dict[str, Any]:
    """A fit for `--format json`."""
    return {
        "law": name,
        "parameters": dict(fitted.estimates),
        "standard_errors": {key: number_json(error) for key, error in fitted.standard_errors.items()},
        "intervals": {key: list(map(number_json, ends)) for key, ends in fitted.intervals(level=level).items()},
        "log_likelihood": fitted.log_likelihood,
        "aic": fitted.aic,
        "notes": list(fitted.notes),
    }
