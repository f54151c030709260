"""The best replacement age from failure data alone, by nonparametric predictive inference (NPI).

No lifetime law is assumed. FILE holds the ages at failure and, with a status column, the ages of survivors.

examples:
  symrep npi notebooks/data/ball_bearings.csv --preventive-cost 1 --failure-cost 10
  symrep npi log.xlsx --preventive-cost 1 --failure-cost 10 --add-survivor 27.18 --plot costs.png
"""

import argparse
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from symrep.cli.data_flags import add_data_arguments, answer_record, data_summary, say_what_was_read
from symrep.cli.output import number_json, number_text, print_table, say
from symrep.cli.policy_output import (
    add_cost_arguments,
    add_plot,
    add_result_arguments,
    certificate_for,
    optimum_json,
    say_certificate,
    write_plot,
)
from symrep.errors import InputError
from symrep.tables import Table

if TYPE_CHECKING:
    from symrep.cycles.policy import Certificate, Optimum
    from symrep.data.observations import LifetimeData
    from symrep.npi.policy import NPIPolicy

_FEW_FAILURES = 5


class _Result(NamedTuple):
    policy: "NPIPolicy"
    best: "Optimum"
    never: Any
    certificate: "Certificate | None"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_cost_arguments(parser)
    parser.add_argument(
        "--upper-bound", metavar="AGE", help="an age that no unit can outlast (default: search only as far as the data)"
    )
    for kind, outcome in (("failure", "a failure"), ("survivor", "a planned replacement")):
        parser.add_argument(
            f"--add-{kind}", metavar="AGE", action="append", default=[], help=f"add {outcome} at AGE; may be repeated"
        )
    add_result_arguments(parser)
    add_plot(parser, "the next unit's lower and upper survival", "--plot-survival")
    add_data_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return answer_record(args, _answer)


def _answer(data: "LifetimeData", args: argparse.Namespace) -> dict[str, Any] | None:
    from symrep.npi.one_cycle import NPIOneCycle
    from symrep.npi.renewal import NPIRenewal

    data = _with_outcomes(data, args)
    given = {name: getattr(args, name) for name in ("preventive_cost", "failure_cost", "upper_bound")}
    policies: dict[str, NPIPolicy] = {"one_cycle": NPIOneCycle(data, **given)}
    policies |= {f"renewal_{bound}": NPIRenewal(data, **given, bound=bound) for bound in ("upper", "lower")}
    results = {name: _solve(policy, args) for name, policy in policies.items()}
    write_plot(args.plot, lambda ax: _draw(policies.values(), ax))
    write_plot(args.plot_survival, policies["one_cycle"].plot_survival)
    if args.format == "json":
        each = {name: _json(result, args.digits) for name, result in results.items()}
        warnings = [
            *data.warnings,
            *(text.removeprefix("Warning: ") for text in _warnings(data, list(results.values()))),
        ]
        return each["one_cycle"] | each | {"data": data_summary(data), "warnings": warnings}
    _report(data, list(results.values()), args)
    return None


def _with_outcomes(data: "LifetimeData", args: argparse.Namespace) -> "LifetimeData":
    for kind in ("failure", "survivor"):
        for age in getattr(args, f"add_{kind}"):
            try:
                data = data.with_observation(age, failed=kind == "failure")
            except InputError as error:
                raise InputError(f"--add-{kind}: {error}") from None
    return data


def _solve(policy: "NPIPolicy", args: argparse.Namespace) -> _Result:
    best, never = policy.optimum(digits=args.digits), policy.cost_rate(math.inf, digits=args.digits)
    return _Result(policy, best, never, certificate_for(policy, args))


def _draw(policies: Iterable["NPIPolicy"], ax: Any) -> None:
    for policy in policies:
        policy.plot(ax)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=3, fontsize="x-small", frameon=False)


def _json(result: _Result, digits: int | None) -> dict[str, Any]:
    never = {"never_replace_cost_rate": number_json(result.never, digits)}
    return optimum_json(result.best, digits, result.certificate) | never


def _report(data: "LifetimeData", results: list[_Result], args: argparse.Namespace) -> None:
    say_what_was_read(data, args)
    say(*_advice(results, data.times.max(), args.digits), *_warnings(data, results), "")
    _print_results(results, args.digits, is_bounded=args.upper_bound is not None)
    say(
        "",
        "Cost rates are per unit of time, and assume no lifetime law. 'One cycle' is the expected cost rate of the "
        "next unit alone: use it if you will decide again as data come in. 'Long run' is for an age kept over many "
        "units; the data only bound that cost, and the upper bound is the cautious choice.",
    )
    for note in _notes(data, results[0].policy, args):
        say("", note)
    for result in results:
        if result.certificate is not None:
            say("", f"{result.policy.label.capitalize()}:")
            say_certificate(result.certificate)


def _advice(results: list[_Result], largest: float, digits: int | None) -> list[str]:
    (policy, best, _, _), (_, cautious, _, _), _ = results
    if best.time == math.inf:
        return [f"Plan no replacement. {best.reason}"]
    low, high = policy.survival_bounds(float(best.time) * (1 - 1e-14))

    def when(time: Any) -> str:
        return f"{'at' if float(time) < largest else 'no earlier than'} age {number_text(time, digits)}"

    return [
        f"Replace the next unit {when(best.time)}, or at failure if that comes first.",
        f"The chance that it fails first is between {_percent(1 - high)} and {_percent(1 - low)}.",
        f"To keep one age for many units, replace {when(cautious.time)}.",
    ]


def _print_results(results: list[_Result], digits: int | None, *, is_bounded: bool) -> None:
    columns = ("criterion", "replace at", "cost rate", "run to failure", "saving" if is_bounded else "saves up to")
    rows = []
    for (policy, best, never, _), lead in zip(results, ("", "", "just before "), strict=True):
        time = "never" if best.time == math.inf else lead + number_text(best.time, digits)
        costs = (number_text(cost, digits) for cost in (best.cost_rate, never))
        rows.append((policy.label.removesuffix(" bound"), time, *costs, _percent(best.saving)))
    if digits is None:
        print_table(Table(columns, rows))
        return
    for label, *cells in rows:  # Unfolded, so that a long number can be copied.
        print(label, *(f"  {name:<16}{cell}" for name, cell in zip(columns[1:], cells, strict=True)), sep="\n")


def _warnings(data: "LifetimeData", results: list[_Result]) -> list[str]:
    warnings = []
    late = [f"'{result.policy.label}'" for result in results if data.times.max() <= float(result.best.time) < math.inf]
    if late:
        which = "every criterion" if len(late) == len(results) else " and ".join(late)
        warnings.append(
            f"Warning: for {which} the optimum is at or beyond the largest observation. The data favour "
            "no earlier replacement, and cannot tell whether a later one, or none, is better."
        )
    if data.failures < _FEW_FAILURES:
        warnings.append(f"Warning: with fewer than {_FEW_FAILURES} failures, one more can move these ages a long way.")
    return warnings


def _notes(data: "LifetimeData", policy: "NPIPolicy", args: argparse.Namespace) -> list[str]:
    notes = []
    if args.upper_bound is None:
        largest = float(data.times.max())
        chance = policy.survival_bounds(largest * (1 + 1e-14)).upper
        notes.append(
            f"Running to failure is priced as if no unit outlasted the largest observation, {number_text(largest)}. "
            f"Up to {_percent(chance)} may, which would make the saving smaller; --upper-bound sets a later limit."
        )
    if data.survivors:
        notes.append("For one cycle, symrep assumes that the probability due to a survivor lies at the next failure.")
    return notes


def _percent(share: Any) -> str:
    return f"{100 * float(share):.3g} %"
