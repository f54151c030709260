"""The flags and the printout that the policy commands share."""

import argparse
import math
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from symrep.cli.output import add_format, number_json, number_text, print_json, print_table, say
from symrep.errors import InputError, shown
from symrep.extras import require
from symrep.plots import canvas
from symrep.tables import Table

if TYPE_CHECKING:
    from symrep.cycles.policy import Certificate, Optimum, Policy


def add_cost_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    """Add the two costs. They stay text, so that every digit typed counts."""
    parser.add_argument("--preventive-cost", metavar="COST", required=required, help="of a planned replacement")
    parser.add_argument("--failure-cost", metavar="COST", required=required, help="of a replacement at failure")


def add_result_arguments(parser: argparse.ArgumentParser) -> None:
    """Add `--digits`, `--certify`, `--plot` and `--format`."""
    parser.add_argument("--digits", type=int, metavar="N", help="give N confirmed digits (up to 10000)")
    parser.add_argument("--certify", action="store_true", help="prove enclosures of the optimum by ball arithmetic")
    add_plot(parser, "the cost curve")
    add_format(parser)


def add_plot(parser: argparse.ArgumentParser, subject: str, flag: str = "--plot") -> None:
    """Add a flag that names a picture. What would stop it is refused at once, before the work."""
    parser.add_argument(flag, metavar="FILE", action=_PlotFile, help=f"draw {subject} to a .png, .pdf or .svg file")


class _PlotFile(argparse.Action):
    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None) -> None:
        canvas.picture_format(values)
        if not os.path.isdir(os.path.dirname(values) or os.curdir):
            raise InputError(f"cannot write {shown(values, 200)}: its folder does not exist")
        require("matplotlib", "plot")
        setattr(namespace, self.dest, values)


def write_plot(path: str | None, draw: Callable[[Any], Any]) -> None:
    """If `--plot` was given, call `draw` with new axes and save them."""
    if path is not None:
        ax = canvas.offscreen_axes()
        draw(ax)
        canvas.save(ax, path)


def certificate_for(policy: "Policy", args: argparse.Namespace) -> "Certificate | None":
    """The certificate, if `--certify` was given."""
    return policy.certify(digits=args.digits) if args.certify else None


def optimum_json(best: "Optimum", digits: int | None, certificate: "Certificate | None" = None) -> dict[str, Any]:
    """An optimum for `--format json`; "never" is a null time."""
    payload: dict[str, Any] = {
        "time": number_json(best.time, digits),
        "cost_rate": number_json(best.cost_rate, digits),
        "saving": number_json(best.saving, digits),
        "reason": best.reason,
    }
    if certificate is not None:
        payload["certificate"] = {
            "time": None if certificate.time.lower == math.inf else certificate.time.decimals(),
            "cost_rate": certificate.cost_rate.decimals(),
            "is_global": certificate.is_global,
            "reason": certificate.reason,
        }
    return payload


def say_certificate(certificate: "Certificate") -> None:
    """Print the enclosures, and what is proved about them."""
    scope = "the global optimum" if certificate.is_global else "an optimum that is not proved global"
    say("", f"Certified by ball arithmetic, as {scope}. {certificate.reason}")
    print(f"  time       {'never' if certificate.time.lower == math.inf else certificate.time}")
    print(f"  cost rate  {certificate.cost_rate}")


def report(
    policy: "Policy", args: argparse.Namespace, *, heading: str, action: str, extra: dict[str, Any] | None = None
) -> int:
    """Solve `policy` and print the answer. `action` is the advice, with {} where the time goes."""
    digits = args.digits
    best, never = policy.optimum(digits=digits), policy.cost_rate(math.inf, digits=digits)
    certificate = certificate_for(policy, args)
    write_plot(args.plot, policy.plot)
    if args.format == "json":
        never_json = {"never_replace_cost_rate": number_json(never, digits)}
        print_json(optimum_json(best, digits, certificate) | never_json | (extra or {}))
        return 0
    time, cost, level = (number_text(value, digits) for value in (best.time, best.cost_rate, never))
    finite = best.time != math.inf
    say(heading, "", action.format(time) if finite else "Plan no replacement.", "")
    rows = [("time", time if finite else "never"), ("cost rate", cost), ("cost rate with no plan", level)]
    rows.append(("saving", f"{100 * float(best.saving):.3g} %"))
    rows += [(name.replace("_", " "), str(value)) for name, value in (extra or {}).items()]
    if digits is None:
        print_table(Table(("quantity", "value"), rows))
    else:  # Unfolded, so that a long number can be copied.
        print("\n".join(f"{name:<24}{value}" for name, value in rows))
    say("", best.reason)
    if certificate is not None:
        say_certificate(certificate)
    return 0
