"""From a maintenance record to a replacement age: the best-fitting laws beside NPI, with a warning for each doubt.

examples:
  symrep advise pumps.csv --preventive-cost 1 --failure-cost 10
  symrep advise pumps.xlsx --preventive-cost 800 --failure-cost 6500 --plot advice.png
"""

import argparse
import math
from typing import Any

from symrep.advice.advise import advise
from symrep.advice.opinions import LawOpinion
from symrep.advice.result import Advice
from symrep.cli.data_flags import add_data_arguments, data_summary, read_data
from symrep.cli.fit_output import add_law_arguments, fit_json, read_laws, read_start
from symrep.cli.output import add_format, number_json, print_json, print_table, say
from symrep.cli.policy_output import add_cost_arguments, add_plot, optimum_json, write_plot


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_cost_arguments(parser)
    parser.add_argument("--discount-rate", metavar="RATE", default="0", help="continuous, per unit of the file's time")
    add_law_arguments(parser)
    parser.add_argument(
        "--within", metavar="SHARE", default="0.05", help="the extra cost that counts as near-optimal (default: 0.05)"
    )
    add_plot(parser, "the fits and the cost curves")
    add_format(parser)
    add_data_arguments(parser)


def run(args: argparse.Namespace) -> int:
    laws, start, data = read_laws(args), read_start(args), read_data(args)
    if args.format == "text":  # Before any refusal, which a misread status column may explain.
        say(data.describe(), "")
    settings = ("preventive_cost", "failure_cost", "discount_rate", "level", "within")
    advice = advise(data, laws=laws, start=start, **{name: getattr(args, name) for name in settings})
    write_plot(args.plot, lambda ax: _draw_both(advice, ax))
    if args.format == "json":
        print_json(_as_json(advice))
        return 0
    say(*advice.summary(), "")
    print_table(advice.table())
    say("", "AIC gap: how much worse a law fits than the best; under 2 is about as well.", *advice.remarks())
    return 0


def _draw_both(advice: Advice, ax: Any) -> None:
    ax.figure.set_size_inches(7.5, 8)
    top, bottom = ax.figure.add_gridspec(2, 1, height_ratios=(4, 3))
    ax.set_subplotspec(top)
    advice.plot(ax).set_title(advice.summary()[0])
    advice.plot_fits(ax.figure.add_subplot(bottom))


def _law_json(law: LawOpinion) -> dict[str, Any]:
    interval = law.interval
    return (
        fit_json(law.name, law.fit, interval.level)
        | optimum_json(law.optimum, None)
        | {
            "time_interval": [number_json(interval.lower), number_json(interval.upper)],
            "time_standard_error": number_json(interval.standard_error),
            "never_replace_cost_rate": number_json(law.policy.cost_rate(math.inf)),
        }
    )


def _as_json(advice: Advice) -> dict[str, Any]:
    laws = [_law_json(law) for law in advice.laws]
    return {
        "data": data_summary(advice.data),
        **{key: laws[0][key] for key in ("law", "time", "time_interval", "cost_rate", "saving", "reason")},
        "level": advice.laws[0].interval.level,
        "within": advice.within,
        "near_optimal": list(map(number_json, advice.near_optimal)),
        "laws": laws,
        "npi": {npi.bound: optimum_json(npi.optimum, None) | {"saving": npi.saving} for npi in advice.npi},
        "warnings": list(advice.warnings),
        "notes": list(advice.notes),
    }
