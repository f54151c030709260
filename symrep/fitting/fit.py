"""Fitting a lifetime law to data by maximum likelihood."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from symrep import progress
from symrep.data.arrays import Floats
from symrep.data.observations import as_data
from symrep.errors import InputError, shown
from symrep.fitting.ascent import Climb
from symrep.fitting.maximum import maximum
from symrep.fitting.model import Model, model_of
from symrep.fitting.result import Fit
from symrep.lifetimes.families import Family
from symrep.lifetimes.lifetime import Lifetime
from symrep.lifetimes.typed import domain_of
from symrep.numerics.quantity import Value

MOST_UNKNOWNS = 12


@progress.working("fitting")
def fit(law: type[Family] | Lifetime, data: Any, *, start: Mapping[str, Value] | None = None) -> Fit:
    r"""The maximum-likelihood fit of a law to data, which may be censored in any way, and left-truncated.

    For failures at the ages :math:`t_i`, survivors at :math:`s_j` and entries at :math:`e_k`, it maximises

    .. math:: \sum_i \ln f(t_i) + \sum_j \ln S(s_j) - \sum_k \ln S(e_k)

    A failure between the ages :math:`a` and :math:`b` has :math:`S(a) - S(b)` in place of the density.

    Parameters
    ----------
    law : family or Lifetime
        A class such as `Weibull`, or any lifetime with up to 12 free symbols; its numbers stay fixed.
    data : LifetimeData or column of failure times
        The observations.
    start : mapping, optional
        Starting values by name, which a formula with several peaks may need.

    Returns
    -------
    Fit
        The fitted `lifetime`, with its `estimates`, `log_likelihood` and `aic`. It is a verified peak: the score
        vanishes there and the likelihood falls on every side. For a formula or a mixture it is the highest of those
        found from several starts.

    Raises
    ------
    InputError
        If no maximum is found, and then it says why; or if the law has too many unknowns, or `start` names another.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.fit(sr.Exponential, [1, 2, 5]).lifetime
    Exponential(rate=0.375)
    """
    model, observed = model_of(law), as_data(data)
    if len(model.unknowns) > MOST_UNKNOWNS:
        raise InputError(f"the law has {len(model.unknowns)} unknowns; at most {MOST_UNKNOWNS} can be fitted")
    peak, notes = maximum(model, observed, _read_start(model, start))
    try:
        lifetime = model.lifetime(peak.point.tolist())
    except InputError as error:
        if model.threshold is not None and not peak.point[model.threshold]:
            name = model.names[model.threshold]
            raise InputError(f"the likelihood is highest where {name} is 0: fit the formula without it") from None
        raise InputError(f"the likelihood is highest where the law is not a valid lifetime: {error}") from None
    spread = _working_covariance(peak)
    return Fit(model, observed, lifetime, peak.point, spread, peak.value, (*notes, *_cautions(model, peak, spread)))


def _read_start(model: Model, start: Mapping[str, Value] | None) -> dict[str, float]:
    if not isinstance(start, Mapping | None):
        raise InputError(f"start is {shown(start)}; it must map the names of unknowns to numbers")
    unknowns, values = dict(zip(model.names, model.unknowns, strict=True)), {}
    for key, value in (start or {}).items():
        if (name := str(key)) not in unknowns:
            raise InputError(f"start names {shown(name)}, which is not among the unknowns: {', '.join(unknowns)}")
        values[name] = domain_of(unknowns[name]).one_number(value, f"the start for {name}")
    return values


def _working_covariance(peak: Climb) -> Floats:
    """The inverse of the information. At an edge the likelihood falls exponentially, at the rate of its score."""
    covariance = np.zeros_like(peak.information)
    if not peak.free.all() and not peak.point[~peak.free].any() and _is_curved(peak.information):  # A threshold of 0.
        peak = replace(peak, free=np.ones_like(peak.free))
    block = np.ix_(peak.free, peak.free)
    size = np.sqrt(peak.information[block].diagonal())
    covariance[block] = np.linalg.inv(peak.information[block] / size / size[:, None]) / size / size[:, None]
    covariance[~peak.free, ~peak.free] = peak.score[~peak.free] ** -2.0
    return covariance


def _is_curved(information: Floats) -> bool:
    size = np.sqrt(abs(information.diagonal())) + 1e-150
    return bool(np.linalg.eigvalsh(information / size / size[:, None])[0] > 1e-9)


def _cautions(model: Model, peak: Climb, covariance: Floats) -> list[str]:
    notes = []
    for name, unknown, free, variance in zip(
        model.names, model.unknowns, peak.free, covariance.diagonal(), strict=True
    ):
        if unknown == model.likelihood.threshold and not free:
            where = (
                "the first failure, so it errs high" if peak.point[model.threshold] else "0, the least that it can be"
            )
            notes.append(f"{name} is {where}; the standard errors are only a rough guide.")
        elif not free:
            notes.append(f"{name} equals the oldest failure, so it errs low; its standard error is only a rough guide.")
        elif model.likelihood.end.has(unknown) or unknown in model.likelihood.switching:
            notes.append(
                f"{name} sets where the law ends or changes form, so its standard error is only a rough guide."
            )
        elif unknown.is_positive and variance > 1:
            notes.append(f"The data say little about {name}: its standard error exceeds its value.")
    return notes
