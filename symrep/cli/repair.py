"""Find the age at which to replace a unit whose failures are minimally repaired.

A minimal repair leaves the unit as old as it was. Its cost may be a formula in the age x and the repair's number n.

examples:
  symrep repair "weibull(shape=2.5, scale=1000)" --preventive-cost 5 --repair-cost 1
  symrep repair "weibull(shape=2, scale=10)" --preventive-cost 4 --repair-cost "0.5*n + x/20" --simulate 100000
  symrep repair "gamma(shape=3, scale=2)" --preventive-cost 2 --repair-cost 1 \\
      --failure-cost 12 --replace-probability 0.3
"""

import argparse
import math
from typing import TYPE_CHECKING, Any

from symrep.cli.lifetime_text import add_lifetime_argument, read_lifetime
from symrep.cli.output import number_text
from symrep.cli.policy_output import add_result_arguments, report
from symrep.errors import InputError, shown

if TYPE_CHECKING:
    from symrep.policies.repair.policy import MinimalRepair


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_lifetime_argument(parser)
    parser.add_argument("--preventive-cost", metavar="COST", required=True, help="of a planned replacement")
    parser.add_argument("--repair-cost", metavar="COST", required=True, help="a number, or a formula in x and n")
    parser.add_argument("--replace-probability", metavar="P", help="that a failure cannot be repaired (default: 0)")
    parser.add_argument("--failure-cost", metavar="COST", help="of the replacement after such a failure")
    parser.add_argument("--simulate", type=int, metavar="CYCLES", help="check the best cost rate by simulation")
    parser.add_argument("--seed", type=int, default=0, help="of the simulation (default: 0)")
    add_result_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from symrep.policies.repair.cost import read_cost
    from symrep.policies.repair.policy import MinimalRepair

    if args.failure_cost is not None and args.replace_probability is None:
        raise InputError(
            "--failure-cost counts only where some failures cannot be repaired; give --replace-probability"
        )
    cost = read_cost(args.repair_cost)
    if free := sorted({symbol.name for symbol in cost.free_symbols} - {"x", "n"}):
        raise InputError(f"repair_cost {shown(args.repair_cost)} needs a number for {', '.join(map(shown, free))}")
    policy = MinimalRepair(
        read_lifetime(args.lifetime, numeric=True),
        preventive_cost=args.preventive_cost,
        repair_cost=cost,
        failure_cost=args.failure_cost,
        replace_probability="0" if args.replace_probability is None else args.replace_probability,
    )
    heading = f"Minimal repair for {shown(args.lifetime, 200)}."
    sooner = ", or at a failure that cannot be repaired" if "replace_probability" in policy.parameters else ""
    action = f"Repair the unit when it fails. Replace it at age {{}}{sooner}."
    return report(policy, args, heading=heading, action=action, extra=_simulated(policy, args))


def _simulated(policy: "MinimalRepair", args: argparse.Namespace) -> dict[str, Any]:
    from symrep.simulation.repair import simulate_repair_cost

    if args.simulate is None:
        return {}
    time = policy.optimum().time
    if time == math.inf and "replace_probability" not in policy.parameters:
        raise InputError("--simulate needs cycles that end, but here it is best never to replace; leave the flag out")
    seen = simulate_repair_cost(policy, time, cycles=args.simulate, seed=args.seed)
    numbers = {"simulated_cost_rate": seen.cost_rate, "standard_error": seen.standard_error}
    return numbers if args.format == "json" else {name: number_text(value) for name, value in numbers.items()}
