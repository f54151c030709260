"""Fit lifetime laws by maximum likelihood, allowing for survivors, inspections and units that entered the record late.

examples:
  symrep fit pumps.csv
  symrep fit pumps.xlsx --law weibull --plot-probability fit.png --quantile 0.01
  symrep fit removals.csv --as-of 2024-06-30 --by Part
  symrep fit pumps.csv --law "weibull(shape=2)" --law "hazard(a + b*x**2)" --start b=1e-6
"""

import argparse
from functools import partial
from typing import Any

from symrep.cli.data_flags import add_data_arguments, answer_record, data_summary, say_what_was_read
from symrep.cli.fit_output import add_law_arguments, fit_json, read_laws, read_start
from symrep.cli.output import add_format, number_json, print_table, say
from symrep.cli.policy_output import add_plot, write_plot
from symrep.data.observations import LifetimeData
from symrep.fitting.levels import read_level, read_probability
from symrep.fitting.misfit import misfit_warning
from symrep.fitting.pictures import draw_fits
from symrep.fitting.ranking import Candidate, Ranking, rank
from symrep.fitting.result import Fit
from symrep.tables import Table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_law_arguments(parser)
    parser.add_argument(
        "--quantile", metavar="SHARE", action="append", help="the age by which this share fails (default: 0.1 and 0.5)"
    )
    add_plot(parser, "the fits and the estimate that assumes no law")
    add_plot(parser, "the best fit on probability paper, with its band", "--plot-probability")
    add_format(parser)
    add_data_arguments(parser)


def run(args: argparse.Namespace) -> int:
    shares = [read_probability(share) for share in args.quantile or (0.1, 0.5)]
    return answer_record(args, partial(_answer, read_laws(args), read_start(args), read_level(args.level), shares))


def _answer(
    laws: list[Candidate] | None,
    start: dict[str, str],
    level: float,
    shares: list[float],
    data: LifetimeData,
    args: argparse.Namespace,
) -> dict[str, Any] | None:
    say_what_was_read(data, args)
    ranking = rank(data, laws, start)
    name, best = next(iter(ranking.fits.items()))
    warnings = [warning] if (warning := misfit_warning(name, best)) else []
    write_plot(args.plot, lambda ax: draw_fits(ax, data, [(key, fit.lifetime) for key, fit in ranking.fits.items()]))
    write_plot(args.plot_probability, lambda ax: best.plot_probability(ax, level=level))
    if args.format == "json":
        fits = [fit_json(key, fit, level) | _quantiles_json(fit, shares, level) for key, fit in ranking.fits.items()]
        summary = {"data": data_summary(data), "level": level, "best": name}
        return summary | {"fits": fits, "not_fitted": ranking.refused, "warnings": [*data.warnings, *warnings]}
    if len(ranking.fits) > 1:
        print_table(_comparison(ranking))
        say("", "The lowest AIC is the best fit; a law whose gap is under 2 fits about as well.", "")
    print_table(best.table(level=level))
    say("")
    print_table(_quantiles(best, shares, level))
    notes = [f"{key}: {note}" for key, fit in ranking.fits.items() for note in fit.notes]
    if data.is_minimally_repaired and any(fit.name == "Weibull" for fit in ranking.fits.values()):
        notes.append(
            "Weibull is the power-law process: a unit has (age/scale)**shape failures by each age, on average."
        )
    notes += [f"Not fitted: {reason}." for reason in dict.fromkeys(ranking.refused.values())]
    if notes or warnings:
        say("", *notes, *(f"Warning: {warning}" for warning in warnings))
    return None


def _quantiles(fitted: Fit, shares: list[float], level: float) -> Table:
    rows = [(f"B{100 * share:.10g}", *fitted.quantile(share, level=level)[1:]) for share in shares]
    subject = "first failure" if fitted.data.is_minimally_repaired else "life"
    return Table((subject, "age", *(f"{side} {100 * level:.10g} %" for side in ("lower", "upper"))), rows)


def _quantiles_json(fitted: Fit, shares: list[float], level: float) -> dict[str, Any]:
    found = (fitted.quantile(share, level=level)._asdict() for share in shares)
    return {"quantiles": [{key: number_json(value) for key, value in each.items()} for each in found]}


def _comparison(ranking: Ranking) -> Table:
    least, rows = min(fit.aic for fit in ranking.fits.values()), []
    for name, fit in ranking.fits.items():
        listed = ", ".join(
            f"{key} {value:.5g} ({fit.standard_errors[key]:.2g})" for key, value in fit.estimates.items()
        )
        rows.append((name, f"{fit.aic:.2f}", f"{fit.aic - least:.2f}", listed))
    return Table(("law", "AIC", "gap", "estimates (standard errors)"), rows)
