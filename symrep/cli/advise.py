"""From a maintenance record to a replacement age: the best-fitting laws beside NPI, with a warning for each doubt.

examples:
  symrep advise pumps.csv --preventive-cost 1 --failure-cost 10
  symrep advise pumps.xlsx --preventive-cost 800 --failure-cost 6500 --plot advice.png
  symrep advise removals.csv --preventive-cost 1 --failure-cost 10 --as-of 2024-06-30 --by Part
"""

import argparse
import math
import textwrap
from functools import partial
from typing import Any

from symrep.advice.advise import advise
from symrep.advice.opinions import LawOpinion
from symrep.advice.result import Advice
from symrep.cli.data_flags import add_data_arguments, answer_record, data_summary, say_what_was_read
from symrep.cli.fit_output import add_law_arguments, fit_json, read_laws, read_start
from symrep.cli.output import add_format, number_json, print_table, say
from symrep.cli.policy_output import add_cost_arguments, add_plot, optimum_json, write_plot
from symrep.data.observations import LifetimeData
from symrep.fitting.ranking import Candidate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_cost_arguments(parser)
    parser.add_argument("--discount-rate", metavar="RATE", default="0", help="continuous, per unit of the file's time")
    add_law_arguments(parser)
    parser.add_argument(
        "--within", metavar="SHARE", default="0.05", help="the extra cost that counts as near-optimal (default: 0.05)"
    )
    add_plot(parser, "the fits and the cost curves")
    add_plot(parser, "the best fit on probability paper, with its band", "--plot-probability")
    add_format(parser)
    add_data_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return answer_record(args, partial(_answer, read_laws(args), read_start(args)))


def _answer(
    laws: list[Candidate] | None, start: dict[str, str], data: LifetimeData, args: argparse.Namespace
) -> dict[str, Any] | None:
    say_what_was_read(data, args)
    settings = ("preventive_cost", "failure_cost", "discount_rate", "level", "within")
    advice = advise(data, laws=laws, start=start, **{name: getattr(args, name) for name in settings})
    write_plot(args.plot, lambda ax: _draw_both(advice, ax))
    write_plot(args.plot_probability, lambda ax: advice.laws[0].fit.plot_probability(ax, level=args.level))
    if args.format == "json":
        return _as_json(advice)
    say(*advice.summary(), "")
    print_table(advice.table())
    remarks = advice.remarks()[len(data.warnings) :]  # Those about the record stand above the advice.
    say("", "AIC gap: how much worse a law fits than the best; under 2 is about as well.", *remarks)
    return None


def _draw_both(advice: Advice, ax: Any) -> None:
    ax.figure.set_size_inches(7.5, 8)
    top, bottom = ax.figure.add_gridspec(2, 1, height_ratios=(4, 3))
    ax.set_subplotspec(top)
    headline = " ".join(advice.summary()[: 2 if advice.compromise else 1]).replace(" %", "%")
    advice.plot(ax).set_title(textwrap.fill(headline, 85), fontsize="medium")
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


def _compromise_json(advice: Advice) -> dict[str, Any]:
    """Where the laws disagree, the advice at the top is the compromise, priced under the first law."""
    if (middle := advice.compromise) is None:
        return {"compromise": None}
    ranges = {name: list(map(number_json, getattr(middle, name))) for name in ("ages", "savings", "savings_at_time")}
    return {
        "time": number_json(middle.time),
        "cost_rate": number_json(advice.laws[0].policy.cost_rate(middle.time)),
        "saving": number_json(advice.saving),
        "reason": "Laws that fit about as well disagree; this age has the least worst regret among them.",
        "compromise": {"laws": list(middle.laws), "regret": number_json(middle.regret), **ranges},
    }


def _as_json(advice: Advice) -> dict[str, Any]:
    laws = [_law_json(law) for law in advice.laws]
    return {
        "data": data_summary(advice.data),
        **{key: laws[0][key] for key in ("law", "time", "time_interval", "cost_rate", "saving", "reason")},
        **_compromise_json(advice),
        "policy": "minimal repair" if advice.data.is_minimally_repaired else "age replacement",
        "summary": advice.summary(),
        "level": advice.laws[0].interval.level,
        "within": advice.within,
        "near_optimal": list(map(number_json, advice.near_optimal)),
        "laws": laws,
        "npi": {npi.bound: optimum_json(npi.optimum, None) | {"saving": npi.saving} for npi in advice.npi},
        "warnings": list(advice.warnings),
        "notes": list(advice.notes),
    }
