"""Why an optimum is where it is, in words."""

from typing import Any

import numpy as np

from symrep.npi.problem import CostCurve

NEVER = "A failure costs no more than a planned replacement, so no plan beats running to failure."

_THEOREM = "By a theorem each interval between observations has one best time, and all of those were compared."
_INFIMUM = "The cost is an infimum, reached just before this age."
_AT_LARGEST = "This is the largest observation, where the search ends: the data favour no earlier replacement."
_BEYOND = "This lies beyond every observation, so it rests on upper_bound: the data do not support replacing."


def reasons(curve: CostCurve, times: Any) -> Any:
    """The reason for each of the optimal `times`."""
    sample = curve.sample()
    largest = sample.ends[-2]
    opening = f"{_INFIMUM} {_THEOREM}" if curve.criterion.jumps_at_observation else _THEOREM
    ends_search = not sample.is_bounded
    texts = np.array([NEVER, f"{opening} {_BEYOND}", f"{opening} {_AT_LARGEST}", opening], object)
    return texts[np.select([times == np.inf, times > largest, (times == largest) & ends_search], [0, 1, 2], 3)]
