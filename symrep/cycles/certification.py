"""The certificate of a policy whose cost rate is one formula."""

from collections.abc import Sequence

from symrep.cycles.policy import Certificate
from symrep.numerics.arithmetic.digits import result_bits
from symrep.numerics.quantity import Quantity
from symrep.numerics.rigorous.balls import ball_arithmetic
from symrep.numerics.rigorous.optimum import Enclosed, enclose_minimum
from symrep.numerics.solve.problem import Course, Problem

_SEQUELS = {
    (Course.BELOW, False): ", so the cost rate falls for ever",
    (Course.ONCE, False): ", but not far enough to stop the cost rate from falling for ever",
    (Course.ONCE, True): ", so the slope of the cost rate changes sign only here",
    (Course.HUMP, True): ", so this is the only local minimum, and it is below the cost rate's limit",
}


def certify(problem: Problem, quantities: Sequence[Quantity], digits: int) -> Certificate:
    """Enclosures of the optimal time and cost rate, each at most 10**-digits wide relative to its size."""
    found = enclose_minimum(problem, quantities, digits)
    with ball_arithmetic(result_bits(digits) + 16):
        time, cost = (value.padded(digits).enclosure(digits) for value in (found.point, found.cost))
    return Certificate(time, cost, found.obstacle is None, _reason(found))


def _reason(found: Enclosed) -> str:
    finite = found.point.is_bounded()
    if found.obstacle is not None:
        proved = "Only a local minimum is proved" if finite else "Only the cost rate's limit is enclosed"
        return f"{proved}: {found.obstacle}."
    if found.case is None:
        rival = "other time costs less, nor does the limit" if finite else "finite time costs less than the limit"
        return f"Proved global by interval subdivision, with bounds on both tails: no {rival}."
    return f"Proved global by a monotone condition. {found.case.premise}{_SEQUELS[found.case.course, finite]}."
