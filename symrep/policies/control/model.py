"""The one model behind the four controls of Arim, *Modified block replacement models in discrete and continuous time*.

A fleet of N units is split into r groups. Every T, the next group in turn is visited, some or all of its units are
inspected, and each failed one among them is replaced with probability alpha. For means, a control is therefore
nothing more than a period and an effective probability of replacement.
"""

from dataclasses import dataclass
from functools import cache, cached_property

from sympy import Dummy, Expr, Function, S, Symbol, exp, integrate, log, rsolve

from symrep.symbolic.symbols import T, x

N = Symbol("N", integer=True, positive=True)
n = Symbol("n", integer=True, positive=True)
r = Symbol("r", integer=True, positive=True)
rate = Symbol("lambda", positive=True)
q = Symbol("q", positive=True)
alpha = Symbol("alpha", positive=True)
C0, C1, C2 = (Symbol(f"C_{k}", nonnegative=True) for k in range(3))
ELAPSED = Symbol("tau", nonnegative=True)

SYMBOLS = {
    "units": N,
    "groups": r,
    "sample_size": n,
    "failure_rate": rate,
    "failure_probability": q,
    "success_probability": alpha,
    "inspection_cost": C0,
    "replacement_cost": C1,
    "downtime_cost": C2,
}

_SLOPE, _OFFSET, _FIRST, _STATE = (Dummy(name) for name in ("slope", "offset", "first", "state"))
_STEPS = Dummy("steps", integer=True, nonnegative=True)


@cache
def _affine_solution() -> Expr:
    """The solution of M(j + 1) = slope M(j) + offset, as its limit plus a part that dies away."""
    M = Function("M")
    solution = rsolve(M(_STEPS + 1) - _SLOPE * M(_STEPS) - _OFFSET, M(_STEPS), {M(0): _FIRST})
    limit = -(-solution.subs(_SLOPE**_STEPS, 0) * (1 - _SLOPE)).cancel() / (1 - _SLOPE)
    return limit + (_FIRST - limit) * solution.diff(_FIRST)


def _geometric_sum(ratio: Expr, terms: Expr) -> Expr:
    """1 + ratio + ... in `terms` terms, which obeys the same recurrence."""
    return _affine_solution().xreplace({_OFFSET: 1, _FIRST: 0}).together().xreplace({_SLOPE: ratio, _STEPS: terms})


@cache
def _time_at_work() -> Expr:
    return integrate(rate * exp(-rate * x), (x, 0, T)) / rate


@dataclass(frozen=True)
class FleetModel:
    """The formulas of one control, in the symbols above.

    A count of a single group is multiplied by the number of groups, as in the thesis, unless it is named `fleet`.
    """

    discrete: bool = False
    grouped: bool = False
    sampled: bool = False
    per_item: bool = False

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The symbols that the formulas use beside T, in the order of the arguments."""
        unused = {r: not self.grouped, n: not self.sampled, rate: self.discrete, q: not self.discrete}
        return tuple(symbol for symbol in SYMBOLS.values() if not unused.get(symbol))

    @property
    def groups(self) -> Expr:
        """The number of groups."""
        return r if self.grouped else S.One

    @property
    def inspected(self) -> Expr:
        """The number of units inspected at a visit."""
        return n if self.sampled else N / self.groups

    @property
    def period(self) -> Expr:
        """The time between two visits to the same group."""
        return self.groups * T

    @property
    def effective_probability(self) -> Expr:
        """The chance that a failed unit of the visited group is replaced."""
        return alpha * self.inspected / (N / self.groups)

    def survival(self, time: Expr) -> Expr:
        """The chance that a working unit still works after `time`."""
        return (1 - q) ** time if self.discrete else exp(-rate * time)

    def time_of_survival(self, chance: Expr) -> Expr:
        """The time at which survival has fallen to `chance`."""
        return log(chance) / (log(1 - q) if self.discrete else -rate)

    def time_at_work(self, time: Expr) -> Expr:
        """How much of `time` a working unit spends at work. In discrete time, a step counts by its beginning."""
        return _geometric_sum(self.survival(S.One), time) if self.discrete else _time_at_work().xreplace({T: time})

    def aged(self, failed: Expr, time: Expr) -> Expr:
        """The mean number failed after `time` with no control."""
        return failed * self.survival(time) + N * (1 - self.survival(time))

    def controlled(self, failed: Expr) -> Expr:
        """The mean number that a control leaves failed."""
        return (1 - self.effective_probability) * failed

    def recurrence(self, failed: Expr) -> Expr:
        """From the mean just before one control of a group to the mean just before its next."""
        return self.aged(self.controlled(failed), self.period)

    def solution(self, first: Expr, steps: Expr) -> Expr:
        """The recurrence, applied `steps` times to `first`."""
        return _affine_solution().xreplace(self._coefficients | {_FIRST: first, _STEPS: steps})

    @cached_property
    def _coefficients(self) -> dict[Expr, Expr]:
        return {_SLOPE: self.recurrence(_STATE).diff(_STATE), _OFFSET: self.recurrence(S.Zero)}

    @cached_property
    def before(self) -> Expr:
        """The long-run mean just before a group's own control."""
        return _affine_solution().xreplace({_SLOPE**_STEPS: 0}).xreplace(self._coefficients)

    @property
    def after(self) -> Expr:
        """The long-run mean just after a group's own control."""
        return self.controlled(self.before)

    @cached_property
    def working(self) -> Expr:
        """The long-run mean number at work just after a group's own control, in a form that does not cancel."""
        spared, denominator = Dummy(), 1 - self._coefficients[_SLOPE]
        return ((N - self.after) * denominator).subs(self.survival(self.period), spared).cancel() / denominator

    @cached_property
    def average(self) -> Expr:
        """The long-run average number failed."""
        return N - self.working * self.time_at_work(self.period) / self.period

    def _latest(self, groups: Expr, elapsed: Expr) -> Expr:
        """The long-run mean number failed in the `groups` groups visited last, `elapsed` after a visit."""
        survivals = self.survival(elapsed) * _geometric_sum(self.survival(T), groups)
        return (N * groups - self.working * survivals) / self.groups

    def fleet(self, elapsed: Expr) -> Expr:
        """The long-run mean number failed in the whole fleet, `elapsed` after a visit."""
        return self._latest(r, elapsed) if self.grouped else self.aged(self.after, elapsed)

    def fleet_from(self, start: Expr, elapsed: Expr, rounds: Expr, ahead: Expr, start_ahead: Expr) -> Expr:
        """The mean number failed `elapsed` after the latest visit, if `start` were failed at time 0.

        By then every group has had `rounds` visits, and the first `ahead` groups, which held `start_ahead` of the
        failed units, one more. A group's distance from the long run shrinks by the slope of the recurrence.
        """
        distance = start - self.fleet(S.Zero)
        if self.grouped:
            distance_ahead = start_ahead - self.fleet(S.Zero) + self._latest(r - ahead, S.Zero)
            distance += self.controlled(distance_ahead) - distance_ahead
        time = rounds * self.period + (ahead * T if self.grouped else 0) + elapsed
        return self.fleet(elapsed) + distance * self.survival(time) * self.controlled(S.One) ** rounds

    @property
    def visit_cost(self) -> Expr:
        """The cost of the inspection at one visit."""
        return C0 * self.inspected if self.per_item else C0

    @property
    def replaced(self) -> Expr:
        """The long-run mean number replaced at one visit."""
        return self.effective_probability * self.before / self.groups

    @cached_property
    def cycle_cost(self) -> Expr:
        """The long-run mean cost from one visit to the next: inspection, replacements and downtime."""
        return self.visit_cost + C1 * self.replaced + C2 * (self.average * T).expand(deep=False)

    @property
    def cost_rate(self) -> Expr:
        """The long-run cost per unit of time."""
        return self.cycle_cost / T

    @cached_property
    def idle_cost(self) -> Expr:
        """The cost rate of never inspecting, when in the end every unit is failed."""
        return self.cycle_cost.xreplace({alpha: 0}).diff(T)

    @cached_property
    def net_saving(self) -> Expr:
        """What one replacement saves: the downtime of a whole life, less its own cost. The thesis calls it D."""
        spared = N * T - (self.average * T).expand(deep=False)
        return C2 * spared / self.replaced - C1

    @property
    def break_even(self) -> Expr:
        """What a visit saves if it finds every unit failed. Inspecting pays only if a visit costs less."""
        return alpha * self.inspected * self.net_saving
