"""What a stored object shows to its user, in a form that two releases can compare."""

import numbers
from collections.abc import Mapping

import numpy as np


def numbers_in(value, depth=3):
    """The plain numbers that `value` is or holds, in order."""
    if isinstance(value, numbers.Real) or type(value).__name__ == "mpf":
        return [float(value)]
    if not depth:
        return []
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, np.ndarray):
        value = list(value.ravel()[:40])
    if isinstance(value, list | tuple):
        return [number for part in value[:40] for number in numbers_in(part, depth - 1)]
    return []
