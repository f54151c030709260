"""What is derived for a family of models is kept, so that each further member only puts its numbers in."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Derived = TypeVar("Derived")

_MOST_KEPT = 256
_kept: dict[Hashable, Any] = {}


def once_for(family: Hashable, derive: Callable[[], Derived]) -> Derived:
    """The result of `derive`, which must depend on nothing but `family`."""
    if (found := _kept.get(family)) is None:
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        found = _kept[family] = derive()
    return found
