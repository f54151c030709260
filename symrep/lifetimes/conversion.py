"""Whatever a user gives as a lifetime, as one of ours."""

from symrep.errors import InputError, shown
from symrep.lifetimes.lifetime import Lifetime


def as_lifetime(life: object, name: str = "life") -> Lifetime:
    """`life`, or an error if it is no lifetime."""
    if not isinstance(life, Lifetime):
        raise InputError(f"{name} is {shown(life)}; it must be a lifetime, such as Weibull(shape=2, scale=100)")
    return life
