"""The named families of lifetimes. Each is one class, and tests verify every integral and shape that it declares."""

from symrep.lifetimes.families.base import Family as Family
from symrep.lifetimes.families.base import _member as _member  # Released pickles name it here.
from symrep.lifetimes.families.gamma import Gamma as Gamma
from symrep.lifetimes.families.gompertz import Gompertz as Gompertz
from symrep.lifetimes.families.loglogistic import LogLogistic as LogLogistic
from symrep.lifetimes.families.normal import BirnbaumSaunders as BirnbaumSaunders
from symrep.lifetimes.families.normal import InverseGaussian as InverseGaussian
from symrep.lifetimes.families.normal import Lognormal as Lognormal
from symrep.lifetimes.families.normal import TruncatedNormal as TruncatedNormal
from symrep.lifetimes.families.uniform import Uniform as Uniform
from symrep.lifetimes.families.weibull import Exponential as Exponential
from symrep.lifetimes.families.weibull import Weibull as Weibull
from symrep.lifetimes.families.weibull import Weibull3 as Weibull3

FAMILIES: tuple[type[Family], ...] = (
    Exponential,
    Weibull,
    Gamma,
    Lognormal,
    LogLogistic,
    Gompertz,
    Uniform,
    Weibull3,
    TruncatedNormal,
    InverseGaussian,
    BirnbaumSaunders,
)
