"""Say which ageing classes a lifetime law is in, or how it compares with another, and how each answer is known.

An answer is proved, refuted (with a counter-example), supported (by samples only) or undecided.
In the evidence f is the density, h the hazard and H its integral; e and v are the mean and the
variance of the life left at an age, and L is its mean when discounted at the rate s.

examples:
  symrep classify "weibull(shape=2.5, scale=1000)"
  symrep classify "lognormal(mu=0, sigma=1)" --only IFR --only NBUE --format json
  symrep classify "exponential(rate=1)" --against "gamma(shape=2, scale=1)"
"""

import argparse
from typing import TYPE_CHECKING

from symrep.cli.lifetime_text import add_lifetime_argument, read_lifetime
from symrep.cli.output import add_format, number_json, print_json, print_table, say

if TYPE_CHECKING:
    from symrep.ageing.answers import Answer
    from symrep.symbolic.verdicts import Witness


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_lifetime_argument(parser)
    parser.add_argument("--against", metavar="OTHER", help="ask in which stochastic orders the law is at most OTHER")
    parser.add_argument("--only", action="append", metavar="NAME", help="only this class or order; may be repeated")
    add_format(parser)


def run(args: argparse.Namespace) -> int:
    """Print the answers. A refuted class is an answer like any other, so the exit status is 0."""
    from symrep.ageing.classes import classify
    from symrep.ageing.orders import compare_lifetimes

    life = read_lifetime(args.lifetime)
    other = None if args.against is None else read_lifetime(args.against)
    answers = classify(life) if other is None else compare_lifetimes(life, other)
    chosen = {answer.name: answer for answer in map(answers.__getitem__, args.only or answers)}
    if args.format == "json":
        entries = {name: _entry(answer) for name, answer in chosen.items()}
        rest = {"classes": entries} if other is None else {"against": repr(other), "orders": entries}
        print_json({"lifetime": repr(life), **rest})
    else:
        say(*([repr(life)] if other is None else [f"a = {life!r}", f"b = {other!r}"]), "")
        print_table(answers.table(*chosen))
    return 0


def _entry(answer: "Answer") -> dict[str, object]:
    return {
        "status": answer.status,
        "holds": answer.holds,
        "reason": answer.reason,
        "condition": answer.condition_text,
        "witness": None if answer.witness is None else _witness(answer.witness),
    }


def _witness(witness: "Witness") -> dict[str, object]:
    """The sides are strings: they may be infinite, or differ only beyond double precision."""
    sides = [{"of": side, "value": value} for side, value in zip(witness.sides, witness.decimals(10), strict=True)]
    point = {name: number_json(value) for name, value in witness.at.items()}
    return {"refutes": witness.name, "at": point, "larger": sides[0], "smaller": sides[1]}
