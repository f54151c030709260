"""The derivations, told from the same pieces that the numbers come from."""

from sympy import Derivative, Expr, Function, Integral, Piecewise, Symbol

from symrep.npi import pieces, predictive
from symrep.npi.pieces import Criterion, alpha, for_complete_data, running
from symrep.npi.predictive import UNCENSORED, is_failure, j, left, lower, mass, n, right, upper
from symrep.symbolic.derivation import Derivation, Step, equation
from symrep.symbolic.symbols import T, x

_COST, _SURVIVAL, _DENSITY = Function("C")(T), Function("S"), Function("f")(x)
_NEXT_RUNNING = Symbol("I_{j+1}")
_COMPLEMENTS = {predictive.upper_complement: 1 - upper, predictive.lower_complement: 1 - lower}


def _assumption(censored: bool) -> Step:
    opening = ("Sort the ", n, " observations. Interval ", j, " runs from ", left, " to ", right)
    ends = "; the first starts at zero, and the last ends at the upper bound. "
    levels = "the next unit's upper and lower survival on it, and its probability, are"
    if not censored:
        shown = (equation(level, UNCENSORED[level]) for level in (upper, lower, mass))
        return Step((*opening, ends, f"By Hill's assumption A(n), {levels}"), *shown)
    return Step(
        (*opening, ends, "Let ", is_failure, f" be 1 for a failure and 0 for a survivor. By rc-A(n), {levels}"),
        equation(upper, Symbol("U_{j-1}") * predictive.STEP),
        equation(lower, predictive.LOWER),
        equation(mass, predictive.MASS),
    )


def _formulas(criterion: Criterion, censored: bool) -> Criterion:
    return criterion if censored else for_complete_data(criterion)


def _slope(slope: Expr) -> Expr:
    return equation(Derivative(_COST, T), slope)


def one_cycle_derivation(*, censored: bool) -> Derivation:
    """From the predictive density to the best time of each interval."""
    criterion = _formulas(pieces.one_cycle_criterion(), censored)
    first, later = criterion.first, criterion.later
    uniform = pieces.uniform_density().xreplace({} if censored else UNCENSORED)
    waiting = Step(
        "The probability that comes with a survivor may lie anywhere up to the next failure. symrep's own assumption "
        "is that it lies at that failure, or at the largest observation if no failure follows. So each survivor's "
        "age is raised to that age, and the ties that result are treated as any others."
    )
    definition = pieces.one_cycle_cost(Integral(_DENSITY / x, (x, 0, T)), _SURVIVAL(T))
    steps = (
        _assumption(censored),
        *([waiting] if censored else []),
        Step(
            "Spread each interval's probability evenly. On the first, where that would make the mean of 1/X infinite, "
            "take a gamma law of shape 2:",
            equation(_DENSITY, Piecewise((pieces.gamma_density(), x < pieces.first_failure), (uniform, True))),
        ),
        Step(
            ("The rate ", alpha, " gives the first interval its probability:"),
            pieces.alpha_equation(),
            equation(alpha, pieces.alpha_solution()),
        ),
        Step("The expected cost per unit of time of one cycle is", equation(_COST, definition)),
        Step(
            "Before the first failure, integrating and then differentiating gives",
            equation(_COST, first.cost),
            _slope(first.slope),
        ),
        Step(
            ("On a later interval, with ", running, " the integral of f(x)/x up to ", left, ","),
            equation(_COST, later.cost),
            _slope(later.slope),
        ),
        Step(
            "The integral grows from one interval to the next; across a tie, by the limit of the same term:",
            equation(_NEXT_RUNNING, running + later.gain.xreplace({T: right})),
            equation(_NEXT_RUNNING, running + criterion.tie_gain),
        ),
        Step(
            "Each slope turns from negative to positive at one point only:",
            equation(Symbol("xi_0"), first.stationary),
            equation(Symbol("xi_j"), later.stationary),
        ),
        Step("An interval's best time is that point, or the end nearest to it. The cheapest of these is the optimum."),
    )
    return Derivation("NPI age replacement, one-cycle criterion", steps)


def renewal_derivation(bound: str, *, censored: bool) -> Derivation:
    """From a survival bound to the finite list of candidates."""
    piece = _formulas(pieces.renewal_criterion(bound), censored).later
    definition = pieces.renewal_cost(_SURVIVAL(T), 1 - _SURVIVAL(T), Integral(_SURVIVAL(x), (x, 0, T)))
    other, end = ("lower", "at its end") if bound == "upper" else ("upper", "just before its end")
    steps = (
        _assumption(censored),
        Step(
            "In the long run, the cost rate is the mean cost of a cycle over its mean length:",
            equation(_COST, definition),
        ),
        Step(
            f"If a failure costs more than a planned replacement, this falls as the survival rises, so the {other} "
            f"survival gives the {bound} cost rate. On each interval that survival is constant:",
            equation(_SURVIVAL(T), piece.survival),
        ),
        Step(
            ("With ", running, " the integral of the survival up to ", left, ","),
            equation(_COST, piece.cost.xreplace(_COMPLEMENTS)),
            equation(_NEXT_RUNNING, running + piece.gain.xreplace({T: right})),
        ),
        Step("The slope is never positive:", _slope(piece.slope.xreplace(_COMPLEMENTS))),
        Step(f"So an interval's cost is least {end}. The cheapest of these is the optimum."),
    )
    return Derivation(f"NPI age replacement, {bound} long-run cost rate", steps)
