"""Several laws fitted to the same data, the best first."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from symrep.data.observations import LifetimeData
from symrep.errors import InputError, shown
from symrep.fitting.fit import fit
from symrep.fitting.model import model_of
from symrep.fitting.result import Fit
from symrep.lifetimes.families import FAMILIES, Exponential, Family, Gompertz, Weibull
from symrep.lifetimes.lifetime import Lifetime
from symrep.numerics.quantity import Value

Candidate = type[Family] | Lifetime

USUAL_LAWS = tuple(family for family in FAMILIES if family.fitted_by_default)
# As rates of failure under minimal repair: the power law, the constant rate and the log-linear rate.
USUAL_RATES = (Weibull, Exponential, Gompertz)


class Ranking(NamedTuple):
    """The fits in order of AIC, each under a name of its own, and why each of the other laws has none."""

    fits: dict[str, Fit]
    refused: dict[str, str]


def rank(
    data: LifetimeData, laws: Iterable[Candidate] | None = None, start: Mapping[str, Value] | None = None
) -> Ranking:
    """Fit each of `laws`, or each usual family. `InputError` gives the reasons if none of them has a fit."""
    if laws is not None and (isinstance(laws, str) or not isinstance(laws, Iterable) or not (laws := list(laws))):
        raise InputError(f"laws is {shown(laws)}; it must be a list of one or more families or lifetimes to fit")
    candidates = list(laws or (USUAL_RATES if data.is_minimally_repaired else USUAL_LAWS))
    models = [model_of(law) for law in candidates]
    if not isinstance(start := {} if start is None else start, Mapping):
        raise InputError(f"start is {shown(start)}; it must map the names of unknowns to numbers")
    start = {str(name): value for name, value in start.items()}
    if unknown := [name for name in start if not any(name in model.names for model in models)]:
        raise InputError(f"start names {shown(unknown[0])}, which is not an unknown of any law to be fitted")
    labels = [model.label for model in models]
    fits, refused = {}, {}
    for place, (law, model) in enumerate(zip(candidates, models, strict=True), 1):
        name = model.label if labels.count(model.label) == 1 else f"{model.label} {labels[:place].count(model.label)}"
        try:
            fits[name] = fit(law, data, start={key: start[key] for key in model.names if key in start})
        except InputError as error:
            refused[name] = str(error)
    if not fits:
        raise InputError("; ".join(dict.fromkeys(refused.values())))
    return Ranking(dict(sorted(fits.items(), key=lambda item: item[1].aic)), refused)
