"""A confidence interval for the best time of a policy: its range over the confidence region of a fit.

The sensitivities of the optimum give its standard error, and lead along the edge of the region to each extreme.
`ascent` cannot take that walk: it needs second derivatives, and here each value is the result of an optimisation.
"""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from symrep import progress
from symrep.cycles.formula_policy import FormulaPolicy
from symrep.cycles.policy import Policy
from symrep.data.arrays import Floats
from symrep.errors import InputError, SymrepError, shown
from symrep.fitting.model import Model
from symrep.fitting.region import Region

_MOST_MOVES = 30
_SMALLEST_GAIN = 1e-5  # In the logarithm of time.
_NO_SAVING = 1e-9  # A plan that saves less is as good as none, however far out its time.
_STEP = 1e-3  # In standard errors.


@dataclass(frozen=True)
class OptimumInterval:
    """The best `time` for the fitted law lies between `lower` and `upper` with confidence `level`.

    `upper` is infinite if the data do not rule out that never replacing is best. `standard_error` is the delta
    method's, and infinite where no plan pays.
    """

    time: float
    lower: float
    upper: float
    level: float
    standard_error: float


class _Probe(NamedTuple):
    time: float
    place: Floats
    policy: Policy


class _ProfileSearch:
    def __init__(self, model: Model, region: Region, build: Callable[[Any], Policy]) -> None:
        self._model, self._region, self._build = model, region, build

    def at(self, place: Floats) -> _Probe:
        policy = self._build(self._model.lifetime(self._region.point(place).tolist()))
        best = policy.optimum()
        if not isinstance(best.time, float):
            raise InputError("an interval needs one number for each of the policy's arguments, not an array or symbol")
        return _Probe(best.time if best.saving > _NO_SAVING else math.inf, place, policy)

    def towards(self, direction: Floats) -> _Probe | None:
        """The optimum at the edge; nearer, if the law or the policy has no meaning there."""
        place = self._region.edge(direction)
        for share in (1.0, 0.95, 0.8, 0.5, 0.2):
            try:
                return self.at(share * place)
            except SymrepError:
                continue
        return None

    def gradient(self, probe: _Probe) -> Floats:
        """Of the logarithm of the best time."""
        if isinstance(probe.policy, FormulaPolicy):
            slopes = probe.policy.sensitivities().time
            if slopes.keys() >= set(self._model.template.names):  # A mixture may now leave another weight implied.
                return self._model.chained(slopes, self._region.point(probe.place)) / probe.time @ self._region.axes
        steps = _STEP * np.eye(len(probe.place))
        ratios = [self.at(probe.place + step).time / self.at(probe.place - step).time for step in steps]
        return np.log(ratios) / (2 * _STEP)

    def extreme(self, probe: _Probe, side: int) -> float:
        """Slide along the edge, to earlier times if `side` is -1 and to later ones if it is 1."""
        share = 1.0
        for _ in range(_MOST_MOVES):
            if probe.time == math.inf or len(probe.place) == 1:
                break
            wanted, normal = side * self.gradient(probe), self._region.inward(probe.place)
            along = wanted - normal * (wanted @ normal) / (normal @ normal)
            step = along * np.linalg.norm(probe.place) / np.linalg.norm(wanted)
            while (promised := share * float(wanted @ step)) > _SMALLEST_GAIN:
                moved = self.towards(probe.place + share * step)
                gain = -math.inf if moved is None else side * math.log(moved.time / probe.time)
                # The top of the parabola with this slope and this gain.
                share *= min(2.0, max(0.2, promised / max(2 * (promised - gain), 1e-300)))
                if moved is not None and gain > 0:
                    probe = moved
                    break
            else:
                break
        return probe.time


def _compass(size: int) -> list[Floats]:
    """Directions spread around the peak, to find a part of the region where the optimum has jumped."""
    if size == 2:
        return [np.array(pair, float) for pair in itertools.product((-1, 0, 1), repeat=2) if any(pair)]
    return [*np.eye(size), *-np.eye(size)]


@progress.working("finding the interval")
def optimum_interval(
    model: Model, region: Region, kind: Callable[..., Policy], arguments: Mapping[str, Any], level: float
) -> OptimumInterval:
    """The interval for `kind(lifetime, **arguments)`."""
    if not callable(kind):
        raise InputError(f"policy is {shown(kind)}; it must be a class of policy, such as AgeReplacement")
    search, size = _ProfileSearch(model, region, lambda life: kind(life, **arguments)), len(model.unknowns)
    centre, directions, error = search.at(np.zeros(size)), _compass(size), math.inf
    if centre.time < math.inf:
        gradient = search.gradient(centre)
        error = centre.time * float(np.nan_to_num(np.linalg.norm(gradient), nan=math.inf, posinf=math.inf))
        directions += [gradient, -gradient] if size > 1 and 0 < error < math.inf else []
    probes = [probe for probe in map(search.towards, directions) if probe is not None] or [centre]
    probes.sort(key=lambda probe: probe.time)
    lower, upper = search.extreme(probes[0], -1), search.extreme(probes[-1], 1)
    time = centre.policy.optimum().time
    return OptimumInterval(time, min(lower, time), max(upper, centre.time), level, error)
