"""Find the interval at which to replace every unit, whatever its age, for a known lifetime law.

examples:
  symrep block "weibull(shape=3.5, scale=2000)" --preventive-cost 1 --failure-cost 4
  symrep block "gamma(shape=2, scale=1)" --preventive-cost 1 --failure-cost 10 --digits 50 --certify
  symrep block "lognormal(mu=0, sigma=0.2)" --preventive-cost 1 --failure-cost 3 --plot cost.png
"""

import argparse

from symrep.cli.lifetime_text import add_lifetime_argument, read_lifetime
from symrep.cli.policy_output import add_cost_arguments, add_result_arguments, report
from symrep.errors import shown


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_lifetime_argument(parser)
    add_cost_arguments(parser)
    add_result_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from symrep.policies.block.policy import BlockReplacement

    life = read_lifetime(args.lifetime, numeric=True)
    policy = BlockReplacement(life, preventive_cost=args.preventive_cost, failure_cost=args.failure_cost)
    heading = f"Block replacement for {shown(args.lifetime, 200)}."
    return report(policy, args, heading=heading, action="Replace a unit when it fails, and at every multiple of {}.")
