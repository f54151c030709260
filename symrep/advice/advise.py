"""Fits the laws, solves each one and NPI, and weighs the answers."""

from collections.abc import Iterable, Mapping
from typing import Any

from symrep import progress
from symrep.advice.cautions import cautions
from symrep.advice.compromise import compromise
from symrep.advice.opinions import CLOSE_AIC, LawOpinion, NPIOpinion
from symrep.advice.result import Advice
from symrep.cycles.near_optimal import WITHIN
from symrep.data.observations import LifetimeData, as_data
from symrep.errors import InputError, PrecisionError, SymrepError
from symrep.fitting.levels import read_level
from symrep.fitting.ranking import Candidate, Ranking, rank
from symrep.npi.renewal import NPIRenewal
from symrep.npi.sample import unfit_for_npi
from symrep.numerics.domains import NONNEGATIVE, POSITIVE
from symrep.numerics.quantity import Value
from symrep.policies.age import AgeReplacement
from symrep.policies.repair.policy import MinimalRepair

_LAWS_SHOWN = 3
_MOST_UNSEEN = 0.1  # The share of units that may outlast the record before NPI's saving means little.


@progress.working("weighing the record")
def advise(
    data: Any,
    *,
    preventive_cost: Value,
    failure_cost: Value,
    discount_rate: Value = 0,
    laws: Iterable[Candidate] | None = None,
    start: Mapping[str, Value] | None = None,
    level: Value = 0.95,
    within: Value = 0.05,
) -> Advice:
    """The replacement age under the law that fits the data best, beside those of the next best laws and of NPI.

    Where laws that fit about as well disagree, the age is the one whose worst regret among them is least.

    Parameters
    ----------
    data : LifetimeData or column of failure times
        For the history of minimally repaired units the policy is `MinimalRepair`; otherwise it is `AgeReplacement`.
    preventive_cost, failure_cost : number
        The costs of a planned replacement, and of a replacement or a minimal repair at failure. Both are positive.
    discount_rate : number, default 0
        Continuous, per unit of the data's time.
    laws : iterable, optional
        The candidates, each as `fit` takes it; by default the usual families.
    start : mapping, optional
        Their starting values, as `fit` takes them.
    level : number, default 0.95
        The confidence of the intervals.
    within : number, default 0.05
        Ages that cost at most this share more than the best count as near-optimal.

    Returns
    -------
    Advice
        The advised `time`, its `saving`, the `near_optimal` ages and any `warnings`, with each method's answer in
        `laws` and `npi`.

    Raises
    ------
    InputError
        If a setting lies outside its range, no law can be fitted, or minimally repaired units have a discount rate.
    PrecisionError
        If no fitted law gives an optimum.

    Examples
    --------
    >>> import symrep as sr
    >>> data = sr.LifetimeData([17.88, 28.92, 33.0, 35], failed=[1, 1, 1, 0], count=[1, 1, 1, 20])
    >>> round(sr.advise(data, preventive_cost=1, failure_cost=10, laws=[sr.Weibull]).time, 2)
    25.35
    """
    observed, level, within = as_data(data), read_level(level), WITHIN.one_number(within, "within")
    costs = {
        "preventive_cost": POSITIVE.one_number(preventive_cost, "preventive_cost"),
        "failure_cost": POSITIVE.one_number(failure_cost, "failure_cost"),
    }
    rate = NONNEGATIVE.one_number(discount_rate, "discount_rate")
    kind: type[AgeReplacement | MinimalRepair] = AgeReplacement
    arguments = costs | {"discount_rate": rate}
    if observed.is_minimally_repaired:
        if rate:
            raise InputError("discount_rate must be 0 for minimally repaired units, whose policy does not discount")
        kind = MinimalRepair
        arguments = {"preventive_cost": costs["preventive_cost"], "repair_cost": costs["failure_cost"]}
    ranking = rank(observed, laws, start)
    opinions, unsolved = _by_laws(ranking, kind, arguments, level, every=laws is not None)
    npi: tuple[NPIOpinion, ...] = ()
    notes = (
        [f"No fit, because no maximum of the likelihood was found: {', '.join(ranking.refused)}."]
        if ranking.refused
        else []
    )
    if reason := unfit_for_npi(observed):
        notes.append(f"NPI is left out: {reason}.")
    elif rate:
        notes.append("NPI is left out: it does not discount.")
    else:
        npi = _by_npi(observed, costs)
        if npi[0].optimum.time == observed.times.max():
            notes.append("NPI's age is the end of the record, past which it cannot look: read it as 'this or later'.")
    near = opinions[0].policy.near_optimal(within)
    if is_open := laws is None and len(ranking.fits) == 1:
        unsolved.append("No law that allows for wear could be fitted, so the record cannot show whether a plan pays.")
    middle = compromise(opinions, within, float(observed.times.max()))
    warnings = (*observed.warnings, *unsolved, *cautions(observed, opinions, npi, near, within, middle))
    return Advice(observed, opinions, npi, near, within, warnings, tuple(notes), is_open, middle)


def _by_laws(
    ranking: Ranking, kind: Any, arguments: Mapping[str, float], level: float, *, every: bool
) -> tuple[tuple[LawOpinion, ...], list[str]]:
    """The best few laws and all that fit about as well, or `every` law; and why any of them gave no answer."""
    least, opinions, unsolved = min(fit.aic for fit in ranking.fits.values()), list[LawOpinion](), []
    for name, fit in ranking.fits.items():
        if every or len(opinions) < _LAWS_SHOWN or fit.aic - least <= CLOSE_AIC:
            try:
                policy = kind(fit.lifetime, **arguments)
                interval = fit.optimum_interval(kind, level=level, **arguments)
                opinions.append(LawOpinion(name, fit, fit.aic - least, policy, policy.optimum(), interval))
            except SymrepError as error:
                unsolved.append(f"The {name} law fits, but gave no optimum: {error}.")
    if not opinions:
        raise PrecisionError(" ".join(unsolved))
    return tuple(opinions), unsolved


def _by_npi(data: LifetimeData, costs: Mapping[str, float]) -> tuple[NPIOpinion, ...]:
    opinions = []
    for bound in ("upper", "lower"):
        policy = NPIRenewal(data, bound=bound, **costs)
        best, unseen = policy.optimum(), policy.survival_bounds(data.times.max() * (1 + 1e-15)).upper
        opinions.append(NPIOpinion(bound, policy, best, best.saving if unseen <= _MOST_UNSEEN else None))
    return tuple(opinions)
