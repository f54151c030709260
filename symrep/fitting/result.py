"""A fitted lifetime, and how sure it is."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from symrep.data.arrays import Floats
from symrep.data.observations import LifetimeData
from symrep.fitting.model import Model
from symrep.lifetimes.lifetime import Lifetime


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    _model: Model
    data: LifetimeData
    lifetime: Lifetime
    _point: Floats
    _spread: Floats
    log_likelihood: float
    notes: tuple[str, ...]
