"""The nodes of one rule, scaled for each of many entries, and kept as those two factors while that saves work."""

from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin


class ScaledNodes(NDArrayOperatorsMixin):
    """A column of positive `nodes` times a row of `scales`. To NumPy's functions it is that matrix.

    A power of it needs one logarithm a node, and so takes a third of the time.
    """

    def __init__(self, nodes: Any, scales: Any) -> None:
        self.nodes, self.scales = nodes, scales

    @property
    def shape(self) -> tuple[int, int]:
        return self.nodes.size, self.scales.size

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return self.nodes * self.scales

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        other = inputs[-1] if inputs[0] is self else inputs[0]
        if function is np.negative:
            return ScaledNodes(self.nodes, -self.scales)
        if method == "__call__" and not isinstance(other, ScaledNodes) and np.ndim(other) < 2:
            if function is np.multiply or (function is np.divide and inputs[0] is self):
                return ScaledNodes(self.nodes, function(self.scales, other))
            if function is np.power and inputs[0] is self:
                return (
                    np.exp(np.log(self.nodes) * other) if np.ndim(other) else self.nodes**other
                ) * self.scales**other
        return getattr(function, method)(*(np.asarray(each) for each in inputs), **options)
