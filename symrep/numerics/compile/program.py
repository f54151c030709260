"""Compiles SymPy expressions once, to straight-line code that runs in any arithmetic.

The generated source holds only names that are made here, so no user's text is ever executed. Constants stay exact
until an arithmetic converts them, which is what `lambdify` gets wrong under mpmath.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, partial, reduce
from typing import Any
from weakref import WeakKeyDictionary

import sympy
from sympy import Basic, Expr, Symbol

from symrep.errors import InputError, shown
from symrep.numerics.compile.definitions import in_basic_terms
from symrep.numerics.compile.nodes import Node
from symrep.numerics.compile.stability import stabilise
from symrep.numerics.compile.switches import switches

Constant = Fraction | str
"""A rational, or one of "pi", "e", "euler", "inf", "-inf" and "nan"."""

TOLERANCE = 4e-12
"""The relative error that doubles are held to, unless a `Node` allows more."""

_NAMED = {sympy.pi: "pi", sympy.E: "e", sympy.EulerGamma: "euler", sympy.oo: "inf", -sympy.oo: "-inf", sympy.nan: "nan"}
_MOST_BITS_OF_A_COEFFICIENT = 500
_RELATIONS = {
    "<": "less({0}, {1})",
    ">": "less({1}, {0})",
    "<=": "1.0 - less({1}, {0})",
    ">=": "1.0 - less({0}, {1})",
    "==": "1.0 - less({0}, {1}) - less({1}, {0})",
    "!=": "less({0}, {1}) + less({1}, {0})",
}
FUNCTIONS = frozenset(
    {"exp", "log", "expm1", "log1p", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "Abs", "sign", "floor"}
    | {"erf", "erfc", "erfcx", "erfcinv", "log_half_erfc", "gamma", "loggamma", "polygamma", "expint", "Ei"}
    | {"gamma_p", "gamma_q", "log_gamma_q", "gamma_scaled", "power_mean", "hyp2f1", "LambertW"}
)
"""The functions that compile. An arithmetic also has add, subtract, divide, power, integer_power, sqrt, less, Min
and Max. A truth is 1.0, 0.0, or NaN where rounding hides it."""


@dataclass(frozen=True, eq=False)
class Branches:
    """A `Piecewise`: each condition and each value is a program of the same arguments."""

    pieces: tuple[tuple["Program", "Program"], ...]


@dataclass(frozen=True, eq=False)
class Quadrature:
    """An `Integral`: the integrand is a program of the variable, then the parameters."""

    integrand: "Program"


@dataclass(frozen=True, eq=False)
class Integrals:
    """Integrals over one range, which can share their samples. `arguments` are the variable and all parameters."""

    arguments: tuple[Symbol, ...]
    parts: tuple[Quadrature, ...]

    @cached_property
    def joint(self) -> "Program":
        """All the integrands, with what they have in common computed once."""
        integrands = [part.integrand for part in self.parts]
        return Program([f.expressions[0] for f in integrands], self.arguments) if integrands[1:] else integrands[0]

    def own(self, part: Quadrature, parameters: Sequence[Any]) -> tuple[Any, ...]:
        """Those of `parameters` that `part` takes."""
        return tuple(parameters[self.arguments.index(symbol) - 1] for symbol in part.integrand.arguments[1:])


@dataclass(frozen=True, eq=False)
class Series:
    """A `Sum`: the term is a program of the index, then the parameters. Unless it has steps, a long sum of it is
    close to its `integral`."""

    term: "Program"
    integral: Quadrature | None


Part = Branches | Integrals | Series | type[Node]
"""A part of a program that is more than a call of a function."""

_RULES: dict[type, str] = {Branches: "piecewise", Integrals: "integrals", Series: "series"}


class Arithmetic(ABC):
    """A kind of number that programs run in."""

    functions: Mapping[str, Callable[..., Any]]

    def __init__(self) -> None:
        self._bound: WeakKeyDictionary[Program, Callable[..., Any]] = WeakKeyDictionary()

    @abstractmethod
    def constant(self, value: Constant) -> Any:
        """An exact constant as this kind of number."""

    @abstractmethod
    def piecewise(self, node: Branches, *arguments: Any) -> Any:
        """The value of the first branch whose condition holds; no other branch is evaluated."""

    @abstractmethod
    def integral(self, node: Quadrature, lower: Any, upper: Any, *parameters: Any) -> Any:
        """The definite integral."""

    @abstractmethod
    def series(self, node: Series, lower: Any, upper: Any, *parameters: Any) -> Any:
        """The sum over the whole numbers from `lower` to `upper`, which may be infinite."""

    @abstractmethod
    def call(self, node: type[Node], *arguments: Any) -> Any:
        """The value of a function that brings its own evaluators."""

    def integrals(self, node: Integrals, lower: Any, upper: Any, *parameters: Any) -> tuple[Any, ...]:
        """Several definite integrals over one range."""
        return tuple(self.integral(part, lower, upper, *node.own(part, parameters)) for part in node.parts)

    def decided_branch(self, node: Branches, *arguments: Any) -> Any:
        """For single numbers, the value of the branch that is taken; None if no branch surely is."""
        for condition, value in node.pieces:
            (truth,) = self.bind(condition)(*arguments)
            if truth == 1:
                return self.bind(value)(*arguments)[0]
            if truth != 0:
                break
        return None

    def bind(self, program: "Program") -> Callable[..., tuple[Any, ...]]:
        """`program` as a function from this kind of number to a tuple of them."""
        function = self._bound.get(program)
        if function is None:
            namespace: dict[str, Any] = {"__builtins__": {}, **self.functions}
            namespace.update((name, self.constant(value)) for value, name in program.constants.items())
            for name, node in program.nodes.items():
                rule = getattr(self, _RULES.get(type(node), "call"))
                namespace[name] = partial(rule, node)
            exec(program.code, namespace)
            function = self._bound[program] = namespace["run"]
        return function


class Program:
    """Expressions of `arguments`, stabilised, with each repeated part computed once."""

    def __init__(self, expressions: Sequence[Basic], arguments: Sequence[Symbol]) -> None:
        self.expressions, self.arguments = tuple(expressions), tuple(arguments)
        self.constants: dict[Constant, str] = {}
        self.nodes: dict[str, Part] = {}
        self._names: dict[Basic, str] = {symbol: f"a{i}" for i, symbol in enumerate(self.arguments)}
        self._lines: dict[str, str] = {}
        done: dict[Basic, Basic] = {}
        stable = [stabilise(in_basic_terms(expression), done) for expression in self.expressions]
        self._integrals = dict.fromkeys(integral for expression in stable for integral in _outer_integrals(expression))
        results = [self._name(expression) for expression in stable]
        header = f"def run({', '.join(f'a{i}' for i in range(len(self.arguments)))}):"
        body = _statements(self._lines, results)
        self.source = "\n    ".join([header, *body, f"return ({''.join(f'{name}, ' for name in results)})"])
        self.code = compile(self.source, "<symrep program>", "exec")

    @cached_property
    def tolerance(self) -> float:
        """A double whose estimated relative error is above this is computed again with more digits."""
        nodes = (node for expression in self.expressions for node in expression.atoms(Node))
        return max([TOLERANCE, *(node.tolerance for node in nodes)])

    def _name(self, node: Basic) -> str:
        if node not in self._names:
            self._names[node] = self._emit(node)
        return self._names[node]

    def _line(self, code: str) -> str:
        return self._lines.setdefault(code, f"t{len(self._lines)}")

    def _constant(self, value: Constant) -> str:
        return self.constants.setdefault(value, f"c{len(self.constants)}")

    def _call(self, function: str, *names: str) -> str:
        return self._line(f"{function}({', '.join(names)})")

    def _emit(self, node: Basic) -> str:
        if node.is_Rational or node.is_Float:
            return self._constant(exact_fraction(node))
        if node in _NAMED:
            return self._constant(_NAMED[node])
        if node.is_Symbol:
            raise InputError(f"the symbol {shown(node.name)} needs a value before a number can be computed")
        if node.is_Add:
            return self._sum(node)
        if node.is_Mul or (node.is_Pow and node.exp.is_Number and node.exp.is_negative):
            return self._product(node)
        if node.is_Pow:
            return self._power(node.base, node.exp)
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node)
        if isinstance(node, sympy.Integral):
            return self._integral(node)
        if isinstance(node, sympy.Sum):
            return self._series(node)
        if isinstance(node, Node):
            return self._node(type(node), [self._name(argument) for argument in node.args])
        if not isinstance(node, Expr):
            return self._truth(node)
        return self._function(node)

    def _function(self, node: Expr) -> str:
        name = type(node).__name__
        if name in ("Min", "Max"):
            return reduce(partial(self._call, name), map(self._name, node.args))
        if name == "log" and isinstance(inner := node.args[0], sympy.gamma) and inner.args[0].is_positive:
            return self._call("loggamma", self._name(inner.args[0]))  # SymPy undoes loggamma of a whole number.
        if isinstance(node, sympy.uppergamma):
            a, z = node.args
            return self._name(z**a * sympy.expint(1 - a, z, evaluate=False))
        if isinstance(node, sympy.LambertW):
            branch = node.args[1] if len(node.args) > 1 else 0
            return self._call(name, self._name(node.args[0]), str(int(branch)))
        if name not in FUNCTIONS or isinstance(node, sympy.core.function.AppliedUndef):
            raise InputError(f"{shown(node)} has no numerical value that symrep can compute")
        return self._call(name, *map(self._name, node.args))

    def _sum(self, node: Expr) -> str:
        # A sum of inputs that comes to zero is zero; any other may have lost its digits, which `add` watches for.
        of_inputs = all((term if term.is_Atom else -term).is_Atom for term in node.args)
        terms = sorted(node.args, key=lambda term: bool(term.as_coeff_Mul()[0].is_negative))
        total = self._name(terms[0])
        for term in terms[1:]:
            negative = term.as_coeff_Mul()[0].is_negative
            name = self._name(-term if negative else term)
            if of_inputs:
                total = self._line(f"{total} {'-' if negative else '+'} {name}")
            else:
                total = self._call("subtract" if negative else "add", total, name)
        return total

    def _product(self, node: Expr) -> str:
        coefficient, rest = node.as_coeff_Mul()
        if coefficient.is_negative:
            return self._line(f"-{self._name(-node)}")
        if coefficient.is_Rational and (scaled := self._scaled_power(coefficient, rest)) is not None:
            return scaled
        above, below = [] if coefficient == 1 else [self._name(coefficient)], []
        for factor in sympy.Mul.make_args(rest):
            if factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative:
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self._name(factor))
        total = reduce(lambda a, b: self._line(f"{a} * {b}"), above or [self._constant(Fraction(1))])
        return reduce(partial(self._call, "divide"), below, total)

    def _scaled_power(self, coefficient: Expr, rest: Expr) -> str | None:
        """SymPy writes (x/1e5)**100 with a coefficient that no double holds. Here it goes back into the power."""
        size = coefficient.p.bit_length() - coefficient.q.bit_length()
        for power in sympy.Mul.make_args(rest) if abs(size) > _MOST_BITS_OF_A_COEFFICIENT else ():
            base, exponent = power.as_base_exp()
            if power.is_Pow and exponent.is_Rational and abs(exponent) > 2 and (shift := round(size / exponent.p)):
                unit = sympy.S(2) ** (shift * exponent.q)
                scaled = self._line(f"{self._name(base)} * {self._name(unit)}")
                others = self._name(coefficient / unit**exponent * (rest / power))
                return self._line(f"{self._call('power', scaled, self._name(exponent))} * {others}")
        return None

    def _power(self, base: Expr, exponent: Expr) -> str:
        name = self._name(base)
        if exponent == 1:
            return name
        if exponent == sympy.S.Half:
            return self._call("sqrt", name)
        if exponent.is_Integer and exponent <= 64:
            return self._call("integer_power", name, str(int(exponent)))
        return self._call("power", name, self._name(exponent))

    def _truth(self, node: Basic) -> str:
        if node in (sympy.true, sympy.false):
            return str(float(bool(node)))
        if node.is_Relational:
            sides = [self._name(stabilise(side)) for side in node.args]
            return self._line(_RELATIONS[node.rel_op].format(*sides))
        if isinstance(node, sympy.ITE):
            return self._name(node.to_nnf())
        if isinstance(node, sympy.Not):
            return self._line(f"1.0 - {self._name(node.args[0])}")
        if isinstance(node, sympy.And):
            return self._line(" * ".join(map(self._name, node.args)))
        if isinstance(node, sympy.Or):
            return self._line("1.0 - " + " * ".join(f"(1.0 - {self._name(arg)})" for arg in node.args))
        raise InputError(f"{shown(node)} has no numerical value that symrep can compute")

    def _node(self, node: Part, names: Sequence[str]) -> str:
        name = f"n{len(self.nodes)}"
        self.nodes[name] = node
        return self._call(name, *names)

    def _piecewise(self, node: Expr) -> str:
        symbols = tuple(sympy.ordered(node.free_symbols))
        names = [self._name(symbol) for symbol in symbols]
        pieces = tuple((Program([when], symbols), Program([value], symbols)) for value, when in node.args)
        return self._node(Branches(pieces), names)

    def _over_limits(self, part: Part, limits: Basic, parameters: Sequence[Symbol]) -> str:
        return self._node(part, [self._name(stabilise(item)) for item in (*limits[1:], *parameters)])

    def _integral(self, node: Expr) -> str:
        limits = node.limits[-1]
        if len(limits) != 3:
            raise InputError(f"the integral {shown(node)} needs limits before a number can be computed")
        alike = [other for other in self._integrals if other.limits[-1] == limits and other not in self._names]
        together = alike if node in alike else [node]
        parts = tuple(Quadrature(_body(integral)) for integral in together)
        parameters = tuple(sympy.ordered({symbol for part in parts for symbol in part.integrand.arguments[1:]}))
        results = self._over_limits(Integrals((limits[0], *parameters), parts), limits, parameters)
        self._names.update((integral, self._line(f"{results}[{i}]")) for i, integral in enumerate(together))
        return self._names[node]

    def _series(self, node: Expr) -> str:
        term = _body(node)
        has_steps = any(switch.repeats for switch in switches(term.expressions[0], term.arguments[0]))
        series = Series(term, None if has_steps else Quadrature(term))
        return self._over_limits(series, node.limits[-1], term.arguments[1:])


def _body(node: Expr) -> Program:
    """What an integral or a sum runs over, as a program of its outermost variable and then its parameters."""
    *inner, (variable, *_) = node.limits
    body = node.func(node.function, *inner) if inner else node.function
    return program_in(variable, (body,))


@lru_cache(maxsize=512)
def program_in(variable: Symbol, expressions: tuple[Expr, ...]) -> Program:
    """A program of `variable`, and then of just those other symbols that the expressions hold."""
    return Program(expressions, (variable, *sympy.ordered(sympy.Tuple(*expressions).free_symbols - {variable})))


def _outer_integrals(expression: Basic) -> Iterator[Basic]:
    """The integrals that are computed whenever `expression` is."""
    seen, walk = set(), sympy.preorder_traversal(expression)
    for node in walk:
        if node in seen or isinstance(node, sympy.Integral | sympy.Sum | sympy.Piecewise):
            walk.skip()
        if isinstance(node, sympy.Integral):
            yield node
        seen.add(node)


def _statements(lines: Mapping[str, str], results: Sequence[str]) -> list[str]:
    """The assignments, with each value dropped after its last use, so that arrays reuse memory that is in the cache."""
    wanted, statements = set(results), []
    for code, name in reversed(list(lines.items())):
        if spent := sorted(set(re.findall(r"\bt\d+", code)) - wanted):
            statements.append(f"del {', '.join(spent)}")
        wanted.update(spent)
        statements.append(f"{name} = {code}")
    return statements[::-1]


def exact_fraction(number: Expr) -> Fraction:
    """A SymPy rational exactly; a SymPy float as the decimal that was typed."""
    if number.is_Rational:
        return Fraction(int(number.p), int(number.q))
    if number._prec <= 53 and 1e-300 < abs(float(number)) < 1e300:
        return Fraction(repr(float(number)))
    return Fraction(str(number))
