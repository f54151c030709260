"""The reasons to doubt the advice, in plain words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from symrep.advice.compromise import Compromise, regret
from symrep.advice.opinions import LawOpinion, NPIOpinion
from symrep.advice.wording import age_text, percent_text, range_text
from symrep.cycles.near_optimal import TimeRange
from symrep.data.observations import LifetimeData
from symrep.fitting.misfit import misfit_warning
from symrep.fitting.product_limit import at_risk

_FEW_FAILURES = 10
_FEW_UNITS = 5
_MUCH_UNSEEN = 0.25


def cautions(
    data: LifetimeData,
    laws: Sequence[LawOpinion],
    npi: Sequence[NPIOpinion],
    near: TimeRange,
    within: float,
    middle: Compromise | None,
) -> Iterator[str]:
    """Each doubt about the advice: the optimum of the first law, or else the age in the `middle`."""
    best, costs = laws[0], laws[0].policy.parameters
    if not data.is_minimally_repaired and costs["failure_cost"] <= costs["preventive_cost"]:
        yield "A failure costs no more than a planned replacement, so no plan can pay. Are the two costs swapped?"
        return
    if warning := misfit_warning(best.name, best.fit):
        yield warning
    yield from _beyond_the_data(data, best, middle.time if middle else best.optimum.time)
    yield from _between_laws(best, laws[1:], within)
    if npi and not middle:
        yield from _against_npi(data, best, npi, near, within)
    if best.optimum.time < best.interval.upper == math.inf:
        never = "never replacing" if data.is_minimally_repaired else "running to failure"
        yield f"The data do not rule out that {never} is best."
    elif best.interval.lower < best.optimum.time == math.inf:
        yield f"The data do not rule out that it pays to replace, at age {age_text(best.interval.lower)} or later."
    if data.failures < _FEW_FAILURES:
        count = "is only 1 failure" if data.failures == 1 else f"are only {data.failures} failures"
        yield f"There {count}: the choice of law and the intervals are rough."
    yield from best.fit.notes


def _beyond_the_data(data: LifetimeData, best: LawOpinion, time: float) -> Iterator[str]:
    oldest, first = float(data.times.max()), float(data.times[data.failed].min())
    rests = "so it rests on the form of the law"
    if oldest < time < math.inf:
        yield f"The optimum lies beyond the data: no unit was seen past age {age_text(oldest)}, {rests}."
        return
    if time < first:
        yield f"The optimum lies before the first failure on record, at age {age_text(first)}, {rests}."
    elif time < math.inf and (watched := int(at_risk(data, time))) < _FEW_UNITS:
        yield f"The optimum lies at the edge of the data: the units watched at that age number {watched}, {rests}."
    if not data.is_minimally_repaired and (unseen := best.fit.lifetime.sf(oldest)) > _MUCH_UNSEEN:
        doubt = "they may yet wear out" if time == math.inf else "the saving is an extrapolation"
        yield f"By the fit, {percent_text(unseen)} of units outlast the oldest on record, {age_text(oldest)}: {doubt}."


def _between_laws(best: LawOpinion, others: Sequence[LawOpinion], within: float) -> Iterator[str]:
    """Laws disagree if the advice would be costly under one that fits about as well."""
    rivals = []
    for law in others:
        if law.fits_well and (loss := float(regret(law, np.array([best.optimum.time]))[0])) > within:
            rivals.append(f"{percent_text(loss) if loss < math.inf else 'far'} more under {law.name}")
    if rivals:
        yield (
            f"Laws that fit about as well disagree. Beside their own optima, that of the {best.name} law costs "
            f"{', '.join(rivals)}."
        )


def _against_npi(
    data: LifetimeData, best: LawOpinion, npi: Sequence[NPIOpinion], near: TimeRange, within: float
) -> Iterator[str]:
    """NPI disagrees if the law finds NPI's age too costly, or NPI the law's."""
    cautious, hopeful = npi
    time, failures = cautious.optimum.time, data.times[data.failed]
    lower, upper = min(near.lower, best.interval.lower), max(near.upper, best.interval.upper)
    # NPI's ages are those on record: it waits for the next failure however far that is, and cannot look past the last.
    is_later = bool(((failures > upper) & (failures < time)).any())
    is_earlier = time < lower and np.count_nonzero(failures > time) >= _FEW_UNITS
    opening = f"NPI, which assumes no law, disagrees: it says {age_text(time)}"
    if is_later or is_earlier:
        yield f"{opening}, where the {best.name} law allows {range_text(lower, upper)}."
    elif best.optimum.time <= data.times.max():
        excess = hopeful.policy.cost_rate(best.optimum.time) / cautious.optimum.cost_rate - 1
        if excess > within + data.failures**-0.5:  # NPI's best age profits from the luck of the sample.
            yield f"{opening}, and that the advice costs at least {percent_text(excess)} more."
