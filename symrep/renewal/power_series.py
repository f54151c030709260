"""Truncated power series over any kind of number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

Dot = Callable[[Sequence[Any], Sequence[Any]], Any]


@dataclass(frozen=True)
class PowerSeries:
    """The terms below the power `length`; those beyond `coefficients` are zero. `dot` sums products."""

    coefficients: Sequence[Any]
    length: int
    dot: Dot

    def _with(self, coefficients: Sequence[Any]) -> "PowerSeries":
        return replace(self, coefficients=coefficients[: self.length])

    def __getitem__(self, power: int) -> Any:
        return self.coefficients[power] if power < len(self.coefficients) else 0

    def __add__(self, other: "PowerSeries | int") -> "PowerSeries":
        other = self._with([other]) if isinstance(other, int) else other
        return self._with([self[n] + other[n] for n in range(max(len(self.coefficients), len(other.coefficients)))])

    def __rsub__(self, other: int) -> "PowerSeries":
        return self * -1 + other

    def __mul__(self, other: "PowerSeries | int") -> "PowerSeries":
        if isinstance(other, int):
            return self._with([other * term for term in self.coefficients])
        a, b, terms = self.coefficients, other.coefficients, []
        for n in range(min(len(a) + len(b) - 1, self.length)):
            low, high = max(0, n - len(b) + 1), min(n, len(a) - 1)
            terms.append(self.dot(a[low : high + 1], b[n - high : n - low + 1][::-1]))
        return self._with(terms)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: "PowerSeries") -> "PowerSeries":
        """The divisor's constant term must be one."""
        rest, terms = other.coefficients[1:], list[Any]()
        for n in range(self.length):
            used = min(n, len(rest))
            terms.append(self[n] - self.dot(rest[:used], terms[n - used :][::-1]))
        return self._with(terms)

    def __pow__(self, exponent: int) -> "PowerSeries":
        if exponent < 2:
            return self if exponent else self._with([1])
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half


def plain_dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    """The sum of products, in the numbers' own arithmetic."""
    return sum(a * b for a, b in zip(first, second, strict=True))
