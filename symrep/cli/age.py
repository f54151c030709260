"""Find the age at which to replace a unit whose lifetime law is known.

examples:
  symrep age "weibull(shape=2.5, scale=1000)" --preventive-cost 1 --failure-cost 5
  symrep age "gamma(shape=3, scale=2)" --preventive-cost 1 --failure-cost 10 --criterion one-cycle --digits 50
  symrep age "hazard(0.05/sqrt(x) + 0.003*x**2)" --preventive-cost 1 --failure-cost 5 --plot cost.png
"""

import argparse

from symrep.cli.lifetime_text import add_lifetime_argument, read_lifetime
from symrep.cli.output import number_json, number_text
from symrep.cli.policy_output import add_cost_arguments, add_result_arguments, report
from symrep.errors import InputError, shown


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_lifetime_argument(parser)
    add_cost_arguments(parser)
    parser.add_argument(
        "--criterion",
        choices=("renewal", "one-cycle"),
        default="renewal",
        help="the cost rate over many cycles (the default), or the mean cost rate of a single one",
    )
    parser.add_argument("--discount-rate", metavar="RATE", default="0", help="continuous, per unit of time")
    add_result_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from symrep.numerics.domains import NONNEGATIVE

    life, extra = read_lifetime(args.lifetime, numeric=True), {}
    costs = {"preventive_cost": args.preventive_cost, "failure_cost": args.failure_cost}
    discounted = NONNEGATIVE.read(args.discount_rate, "discount_rate").doubles > 0
    heading = f"Age replacement for {shown(args.lifetime, 200)}, by the {args.criterion} criterion."
    action = "Replace a unit when it fails or reaches age {}, whichever comes first."
    if args.criterion == "one-cycle":
        from symrep.policies.one_cycle import OneCycleAgeReplacement

        if discounted:
            raise InputError("--discount-rate applies to the renewal criterion, not to one-cycle")
        return report(OneCycleAgeReplacement(life, **costs), args, heading=heading, action=action)

    from symrep.policies.age import AgeReplacement

    policy = AgeReplacement(life, **costs, discount_rate=args.discount_rate)
    if discounted:
        value = policy.net_present_value(policy.optimum(digits=args.digits).time, digits=args.digits)
        extra["net_present_value"] = (number_json if args.format == "json" else number_text)(value, args.digits)
    return report(policy, args, heading=heading, action=action, extra=extra)
