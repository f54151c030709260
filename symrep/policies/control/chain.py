"""The Markov chain of the number failed in a group, and its stationary law.

Nothing here subtracts, so a probability far in a tail keeps its relative accuracy until it underflows.
A chance comes as a pair: the chance of the event, and that of its complement.
"""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np

Chance = tuple[float, float]


def _binomial_rows(size: int, chance: Chance) -> Any:
    """Row i is the law of the number of successes in i trials."""
    rows = np.zeros((size + 1, size + 1))
    rows[0, 0] = 1
    for i in range(size):
        rows[i + 1, : i + 1] = chance[1] * rows[i, : i + 1]
        rows[i + 1, 1 : i + 2] += chance[0] * rows[i, : i + 1]
    return rows


def _hypergeometric_rows(size: int, sample: int) -> Any:
    """Row i is the law of the number of failed units in the sample, when i of the group are failed."""
    rows, free_places = np.zeros((size + 1, sample + 1)), sample - np.arange(sample + 1)
    rows[0, 0] = 1
    for i in range(size):
        rows[i + 1] = rows[i] * np.maximum(size - i - free_places, 0) / (size - i)
        rows[i + 1, 1:] += (rows[i] * free_places)[:-1] / (size - i)
    return rows


def failure_matrix(size: int, failure: Chance) -> Any:
    """The transitions when each working unit fails with the given chance."""
    survivors = _binomial_rows(size, failure[::-1])
    return np.ascontiguousarray(survivors[::-1, ::-1])


def control_matrix(size: int, sample: int, success: Chance) -> Any:
    """The transitions when a sample is drawn, and each failed unit in it is replaced with the given chance."""
    replaced = _hypergeometric_rows(size, sample) @ _binomial_rows(sample, success)
    matrix = np.zeros((size + 1, size + 1))
    for i in range(size + 1):
        most = min(i, sample)
        matrix[i, i - most : i + 1] = replaced[i, most::-1]
    return matrix


def stationary(matrix: Any, centre: float) -> Any:
    """The stationary law, by the elimination of Grassmann, Taksar and Heyman.

    States go in order of their distance from `centre`, a likely state, so that no pivot underflows.
    """
    order = np.argsort(abs(np.arange(len(matrix)) - centre), kind="stable")
    reduced = matrix[np.ix_(order, order)]
    leaving = np.ones(len(matrix))
    for k in range(len(matrix) - 1, 0, -1):
        # Row and column k receive the updates of all the states already eliminated in one product each.
        reduced[k, :k] += reduced[k, k + 1 :] @ reduced[k + 1 :, :k]
        reduced[:k, k] += reduced[:k, k + 1 :] @ reduced[k + 1 :, k]
        leaving[k] = reduced[k, :k].sum()
        reduced[k, :k] /= leaving[k]
    weights = np.ones(len(matrix))
    for k in range(1, len(matrix)):
        weights[k] = weights[:k] @ reduced[:k, k] / leaving[k]
    return weights[np.argsort(order)] / weights.sum()


def binomial_law(size: int, chance: Chance) -> Any:
    """The law of the number of successes in `size` trials, built outward from its mode."""
    mode, counts = min(int((size + 1) * chance[0]), size), np.arange(size + 1)
    above, below = counts[mode + 1 :], counts[:mode][::-1]
    rising = np.cumprod((size - above + 1) * chance[0] / (above * chance[1]))
    falling = np.cumprod((below + 1) * chance[1] / ((size - below) * chance[0]))
    weights = np.concatenate([falling[::-1], [1], rising])
    return weights / weights.sum()


def law_of_sum(laws: Iterable[Any]) -> Any:
    """The law of the sum of independent counts."""
    return reduce(np.convolve, laws)
