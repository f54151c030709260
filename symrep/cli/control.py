"""Rank the ways to inspect a fleet of units that fail unnoticed: all of them at each visit (total control), a random
sample (partial), one group after another (cyclic), or a sample of each group in turn (cyclic partial).

examples:
  symrep control --units 50 --groups 5 --failure-rate 0.2 --success-probability 0.8 \\
      --inspection-cost 30 --replacement-cost 1 --downtime-cost 2
  symrep control --units 50 --sample-size 10 --failure-rate 0.1 --success-probability 1 --interval 4 \\
      --inspection-cost 2 --inspection-cost-per item --replacement-cost 0 --downtime-cost 1
"""

import argparse
import math
from typing import TYPE_CHECKING, Any

from symrep.cli.output import number_json, number_text, print_json, print_table, say
from symrep.cli.policy_output import add_result_arguments, certificate_for, optimum_json, say_certificate, write_plot
from symrep.errors import InputError

if TYPE_CHECKING:
    from symrep.policies.control.ranking import ControlRanking, Standing

_REQUIRED = {
    "units": ("N", "the number of units in the fleet"),
    "success_probability": ("P", "the chance that an inspected failed unit is replaced"),
    "inspection_cost": ("COST", "of one visit, or of one item"),
    "replacement_cost": ("COST", "of replacing one unit"),
    "downtime_cost": ("COST", "of one failed unit, per unit of time"),
}
_OPTIONAL = {
    "failure_rate": ("RATE", "of a working unit, in continuous time"),
    "failure_probability": ("P", "of a working unit in one step, in discrete time"),
    "groups": ("R", "the number of equal groups (default: units / sample size, if whole)"),
    "sample_size": ("N", "the number of units in a sample (default: one group's size)"),
    "interval": ("T", "compare at this time between visits (default: each at its optimum)"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the fleet and its costs. The numbers stay text, so that every digit typed counts."""
    for name, (metavar, meaning) in (_REQUIRED | _OPTIONAL).items():
        parser.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, required=name in _REQUIRED, help=meaning)
    parser.add_argument("--inspection-cost-per", choices=("visit", "item"), default="visit", help="(default: visit)")
    add_result_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Print the ranking."""
    from symrep.policies.control import compare_controls

    if args.certify and args.interval is not None:
        raise InputError("--certify encloses an optimum, so it cannot be used with --interval")
    given = {name: getattr(args, name) for name in (*_REQUIRED, *_OPTIONAL, "inspection_cost_per", "digits")}
    ranking = compare_controls(**given)
    write_plot(args.plot, ranking.plot)
    (_print_json if args.format == "json" else _print_text)(ranking, args)
    return 0


def _standing_json(standing: "Standing", args: argparse.Namespace) -> dict[str, Any]:
    control, digits = standing.control, args.digits
    numbers = {name: number_json(getattr(standing, name), digits) for name in ("time", "cost_rate", "average_failed")}
    if args.interval is None:
        numbers |= optimum_json(control.optimum(digits=digits), digits, certificate_for(control, args))
    return {"rank": standing.rank} | numbers


def _print_json(ranking: "ControlRanking", args: argparse.Namespace) -> None:
    rows = [{"control": name} | _standing_json(standing, args) for name, standing in ranking.items()]
    never = ranking["total"].control.cost_rate(math.inf, digits=args.digits)
    print_json(
        {"best": ranking.best}
        | {key: value for key, value in rows[0].items() if key not in ("control", "rank")}
        | {
            "never_inspect_cost_rate": number_json(never, args.digits),
            "crossover": number_json(ranking.crossover, args.digits),
            "controls": rows,
            "reasons": list(ranking.reasons),
        }
    )


def _print_text(ranking: "ControlRanking", args: argparse.Namespace) -> None:
    first, digits = next(iter(ranking.values())), args.digits
    certificate, never = certificate_for(first.control, args), first.control.cost_rate(math.inf, digits=digits)
    time = number_text(first.time, digits)
    if first.control.model.discrete and ranking.best:
        time = "step" if first.time == 1 else f"{int(first.time)} steps"
    if ranking.best is None:
        say("Do not inspect.", "")
    elif args.interval is None:
        say(f"Use {ranking.best} control, with a visit every {time}.", "")
    else:
        say(f"With a visit every {time}, {ranking.best} control costs least.", "")
    print_table(ranking.table())
    for name, standing in ranking.items() if digits else ():  # Unfolded, so that a long number can be copied.
        print(f"\n{name} control")
        print(f"  interval   {'never' if standing.time == math.inf else number_text(standing.time, digits)}")
        print(f"  cost rate  {number_text(standing.cost_rate, digits)}")
    cheaper = ", which is less than any of these" if never < first.cost_rate else ""
    say("", f"With no inspection every unit ends up failed, at a cost rate of {number_text(never, digits)}{cheaper}.")
    say(*([first.reason] if first.reason else []), *(["", *ranking.reasons] if ranking.reasons else []))
    if ranking.crossover is not None and ranking.crossover < math.inf:
        crossover = number_text(ranking.crossover, digits)
        say("", f"At a common interval, total control costs less than partial above T = {crossover} (Theorem 4.6).")
    if certificate is not None:
        say_certificate(certificate)
