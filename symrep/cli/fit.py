"""Fit lifetime laws by maximum likelihood, allowing for survivors and for units that entered the record late.

examples:
  symrep fit pumps.csv
  symrep fit pumps.xlsx --law weibull --plot fit.png
  symrep fit pumps.csv --law "weibull(shape=2)" --law "hazard(a + b*x**2)" --start b=1e-6
"""

import argparse

from symrep.cli.data_flags import add_data_arguments, data_summary, read_data
from symrep.cli.fit_output import add_law_arguments, fit_json, read_laws, read_start
from symrep.cli.output import add_format, print_json, print_table, say
from symrep.cli.policy_output import add_plot, write_plot
from symrep.fitting.levels import read_level
from symrep.fitting.pictures import draw_fits
from symrep.fitting.product_limit import misfit_warning
from symrep.fitting.ranking import Ranking, rank
from symrep.tables import Table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_law_arguments(parser)
    add_plot(parser, "the fits and the product-limit estimate")
    add_format(parser)
    add_data_arguments(parser)


def run(args: argparse.Namespace) -> int:
    laws, level, start = read_laws(args), read_level(args.level), read_start(args)
    data = read_data(args)
    if args.format == "text":  # Before any refusal, which a misread status column may explain.
        say(data.describe(), "")
    ranking = rank(data, laws, start)
    name, best = next(iter(ranking.fits.items()))
    warnings = [warning] if (warning := misfit_warning(name, best.lifetime, data)) else []
    write_plot(args.plot, lambda ax: draw_fits(ax, data, [(key, fit.lifetime) for key, fit in ranking.fits.items()]))
    if args.format == "json":
        fits = [fit_json(key, fit, level) for key, fit in ranking.fits.items()]
        summary = {"data": data_summary(data), "level": level, "best": name}
        print_json(summary | {"fits": fits, "not_fitted": ranking.refused, "warnings": warnings})
        return 0
    if len(ranking.fits) > 1:
        print_table(_comparison(ranking))
        say("", "The lowest AIC is the best fit; a law whose gap is under 2 fits about as well.", "")
    print_table(best.table(level=level))
    notes = [f"{key}: {note}" for key, fit in ranking.fits.items() for note in fit.notes]
    notes += [f"Not fitted: {reason}." for reason in dict.fromkeys(ranking.refused.values())]
    if notes or warnings:
        say("", *notes, *(f"Warning: {warning}" for warning in warnings))
    return 0


def _comparison(ranking: Ranking) -> Table:
    least, rows = min(fit.aic for fit in ranking.fits.values()), []
    for name, fit in ranking.fits.items():
        listed = ", ".join(
            f"{key} {value:.5g} ({fit.standard_errors[key]:.2g})" for key, value in fit.estimates.items()
        )
        rows.append((name, f"{fit.aic:.2f}", f"{fit.aic - least:.2f}", listed))
    return Table(("law", "AIC", "gap", "estimates (standard errors)"), rows)
