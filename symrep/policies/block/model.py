"""The cycle of block replacement, and the formulas that follow from it with numbers for M(T) and m(T)."""

from sympy import Dummy

from symrep.cycles.lemma import Ratio
from symrep.cycles.policy import c_f, c_p
from symrep.renewal.moments import MOMENTS, binomial_asymptote
from symrep.renewal.rates import cycle
from symrep.renewal.symbols import RenewalDensity, RenewalFunction, t
from symrep.symbolic.symbols import T

_CYCLE = cycle("block")
RATIO = Ratio(cycle_cost=c_p * _CYCLE.planned + c_f * _CYCLE.failures, cycle_length=_CYCLE.length)
"""Each interval starts with a new unit, and holds the failures of a renewal process and one planned replacement."""

FAILURES, RATE = Dummy("failures", real=True), Dummy("rate", real=True)
MEAN = MOMENTS[0]
_AS_NUMBERS = {RenewalFunction(T): FAILURES, RenewalDensity(T): RATE}

COST, GAIN = RATIO.cost.xreplace(_AS_NUMBERS), RATIO.gain.xreplace(_AS_NUMBERS)
NEVER = RATIO.marginal.expression.xreplace({RenewalDensity(T): binomial_asymptote(1).diff(t)})
SAVING = 1 - COST / NEVER

_LINE = binomial_asymptote(1).xreplace({t: T})
LAST_GAIN = RATIO.gain.xreplace({RenewalFunction(T): _LINE, RenewalDensity(T): _LINE.diff(T)}).expand()
"""The gain's limit, for a lifetime of finite variance."""
