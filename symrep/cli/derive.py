"""Show how a policy's cost rate and first-order condition follow from its model.

Whatever is left out stays a symbol, and a cost may be a symbol of your own.

examples:
  symrep derive age
  symrep derive one-cycle weibull --format latex
  symrep derive age "gamma(shape=2, scale=10)" --preventive-cost 1 --failure-cost 5 --digits 30
  symrep derive npi-one-cycle --format markdown
"""

import argparse
import math
import sys
from typing import TYPE_CHECKING, Any

from symrep.cli.lifetime_text import add_lifetime_argument, read_lifetime
from symrep.cli.output import number_text, print_json, print_text
from symrep.cli.policy_output import add_cost_arguments, add_plot, optimum_json, write_plot
from symrep.errors import InputError

if TYPE_CHECKING:
    from symrep.cycles.policy import Policy

_COSTS = {"preventive_cost": "c_p", "failure_cost": "c_f"}
_FLEET = {
    "units": "N",
    "failure_rate": "lambda",
    "success_probability": "alpha",
    "inspection_cost": "C_0",
    "replacement_cost": "C_1",
    "downtime_cost": "C_2",
}
# The class, what it takes first, and its other arguments with the symbol that each defaults to.
_POLICIES: dict[str, tuple[str, str | None, dict[str, str | None]]] = {
    "age": ("AgeReplacement", "life", {**_COSTS, "discount_rate": None}),
    "one-cycle": ("OneCycleAgeReplacement", "life", {**_COSTS}),
    "block": ("BlockReplacement", "life", {**_COSTS}),
    "repair": (
        "MinimalRepair",
        "life",
        {"preventive_cost": "c_p", "repair_cost": "c_r", "failure_cost": None, "replace_probability": None},
    ),
    "npi-one-cycle": ("NPIOneCycle", "data", {**_COSTS}),
    "npi-renewal": ("NPIRenewal", "data", {**_COSTS, "bound": None}),
    "total-control": ("TotalControl", None, {**_FLEET}),
    "partial-control": ("PartialControl", None, {**_FLEET, "sample_size": "n"}),
    "cyclic-control": ("CyclicControl", None, {**_FLEET, "groups": "r"}),
    "cyclic-partial-control": ("CyclicPartialControl", None, {**_FLEET, "sample_size": "n", "groups": "r"}),
}
_FLEET_FLAGS = (*_FLEET, "sample_size", "groups")
_FLAGS = (*_COSTS, "discount_rate", "repair_cost", "replace_probability", "bound", *_FLEET_FLAGS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("policy", choices=_POLICIES, metavar="POLICY", help=", ".join(_POLICIES))
    add_lifetime_argument(parser, nargs="?")
    add_cost_arguments(parser, required=False)
    parser.add_argument("--discount-rate", metavar="RATE", help="for age")
    parser.add_argument("--repair-cost", metavar="COST", help="for repair")
    parser.add_argument("--replace-probability", metavar="P", help="for repair, with --failure-cost")
    parser.add_argument("--bound", choices=("upper", "lower"), help="for npi-renewal (default: upper)")
    fleet = parser.add_argument_group("for the controls", "As in 'symrep control --help'.")
    for name in _FLEET_FLAGS:
        fleet.add_argument(f"--{name.replace('_', '-')}", metavar="VALUE")
    parser.add_argument("--digits", type=int, metavar="N", help="add the optimum to N digits; needs numbers throughout")
    add_plot(parser, "the cost curve, given numbers throughout,")
    parser.add_argument("--format", choices=("text", "json", "latex", "markdown"), default="text", help="how to print")


def _policy(args: argparse.Namespace) -> "Policy":
    import sympy

    import symrep
    from symrep.symbolic.reader import read_formula

    name, first, defaults = _POLICIES[args.policy]
    given = {flag: text for flag in _FLAGS if (text := getattr(args, flag)) is not None}
    if unused := [flag for flag in given if flag not in defaults]:
        raise InputError(f"--{unused[0].replace('_', '-')} does not apply to {args.policy}")
    if first != "life" and args.lifetime is not None:
        raise InputError(f"{args.policy} takes no lifetime")
    texts = {flag: text for flag, text in defaults.items() if text} | given
    if "replace_probability" in texts:
        texts.setdefault("failure_cost", "c_f")
    arguments: dict[str, Any] = {k: text if k == "bound" else read_formula(text, k) for k, text in texts.items()}
    if first == "life":
        arguments["life"] = read_lifetime(args.lifetime or "generic")
    elif first == "data":
        arguments["data"] = sympy.symbols("x_1:4", positive=True)
    return getattr(symrep, name)(**arguments)  # type: ignore[no-any-return]


def _has_symbols(policy: "Policy") -> bool:
    from symrep.symbolic.symbols import T

    life = getattr(policy, "life", None)
    return (life is not None and life.is_symbolic) or bool(policy.cost_expr.free_symbols - {T})


def run(args: argparse.Namespace) -> int:
    from symrep.symbolic.printing.showing import latex
    from symrep.symbolic.rendering import plain_text

    policy = _policy(args)
    asked = [flag for flag in ("digits", "plot") if getattr(args, flag) is not None]
    if asked and (args.policy.startswith("npi") or _has_symbols(policy)):
        needed = "data: use 'symrep npi'" if args.policy.startswith("npi") else "a number for every parameter and cost"
        raise InputError(f"--{asked[0]} needs {needed}")
    derivation = policy.derivation()
    best = None if args.digits is None else policy.optimum(digits=args.digits)
    write_plot(args.plot, policy.plot)
    if args.format == "json":
        steps = [
            {"text": step.text, "formulas": [{"text": plain_text(f), "latex": latex(f)} for f in step.formulas]}
            for step in derivation
        ]
        optimum = {} if best is None else {"optimum": optimum_json(best, args.digits)}
        print_json({"title": derivation.title, "steps": steps, **optimum})
        return 0
    if args.format == "text":
        print_text(derivation.as_text(ascii_only=not (sys.stdout.encoding or "utf").lower().startswith("utf")))
    else:
        print_text(derivation.latex() if args.format == "latex" else derivation.markdown())
    if best is not None:
        time = "never" if best.time == math.inf else number_text(best.time, args.digits)
        print(f"\nThe optimal time is {time}.\nIts cost rate is {number_text(best.cost_rate, args.digits)}.")
    return 0
