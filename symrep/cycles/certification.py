"""The certificate of a policy whose cost rate is one formula."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from symrep.cycles.policy import CERTIFIED_DIGITS, Certificate
from symrep.numerics.arithmetic.digits import result_bits
from symrep.numerics.quantity import Quantity
from symrep.numerics.rigorous.balls import ball_arithmetic
from symrep.numerics.rigorous.enclosure import Enclosure
from symrep.numerics.rigorous.optimum import Enclosed, enclose_minimum
from symrep.numerics.rigorous.whole import enclose_whole_minimum
from symrep.numerics.solve.problem import Course, Ending, Problem

if TYPE_CHECKING:
    from symrep.numerics.rigorous.intervals import Interval

_SEQUELS = {
    (Course.BELOW, False): ", so the cost rate falls for ever",
    (Course.NO_SAVING, False): ", so no time costs less than the limit",
    (Course.ABOVE, True): ", so the cost rate only rises",
    (Course.ONCE, False): ", but not far enough to stop the cost rate from falling for ever",
    (Course.ONCE, True): ", so the slope of the cost rate changes sign only here",
    (Course.HUMP, True): ", so this is the only local minimum, and it is below the cost rate's limit",
}
_NOT_ATTAINED = {
    Ending.AT_START: " The cost rate given is its limit at time zero.",
    Ending.JUST_BEFORE: " The cost rate given is not attained: it is the limit just before a jump.",
    Ending.JUST_AFTER: " The cost rate given is not attained: it is the limit just after a jump.",
}


def certify(problem: Problem, quantities: Sequence[Quantity], digits: int | None) -> Certificate:
    """Enclosures of the optimal time and cost rate, each at most 10**-digits wide relative to its size.

    With no `digits`, the usual number is tried, and fewer are accepted.
    """
    wanted = digits or CERTIFIED_DIGITS
    if problem.number is None:
        found = enclose_minimum(problem, quantities, wanted, or_fewer=digits is None)
    else:
        found = enclose_whole_minimum(problem, quantities, wanted)
    digits = found.digits or wanted
    time, cost = padded(found.point, digits), padded(found.cost, digits)
    number = None if found.number is None else found.number.enclosure(digits)
    reason = _reason(problem, found) + _NOT_ATTAINED.get(found.ending, "")
    if digits < wanted:
        reason += f" The enclosures have {digits} digits, since {wanted} could not be reached."
    if problem.is_whole:
        time = found.point.enclosure(digits)
    return Certificate(time, cost, found.obstacle is None, reason, number)


def padded(value: "Interval", digits: int) -> Enclosure:
    """A number as every certificate gives it: wide enough to hold the result of `optimum(digits=digits)` too."""
    with ball_arithmetic(result_bits(digits) + 16):
        return value.padded(digits).enclosure(digits)


def _reason(problem: Problem, found: Enclosed) -> str:
    finite = found.point.is_bounded()
    if found.obstacle is not None:
        proved = "Only a local minimum is proved" if finite else "Only the cost rate's limit is enclosed"
        return f"{proved}: {found.obstacle}."
    if found.case is not None:
        neighbours = " Of the whole numbers next to it, this one costs least." if problem.is_whole and finite else ""
        sequel = _SEQUELS[found.case.course, finite]
        method = "a theorem" if found.case.course is Course.NO_SAVING else "a monotone condition"
        return f"Proved global by {method}. {found.case.premise}{sequel}.{neighbours}"
    choice = "time" if problem.number is None else "number" if problem.is_whole else "time or number"
    rival = f"other {choice} costs less, nor does the limit" if finite else f"finite {choice} costs less than the limit"
    return f"Proved global by interval subdivision, with bounds on both tails: no {rival}."
