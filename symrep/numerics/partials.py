"""Derivatives in a parameter, also where it is the order of a special function.

SymPy leaves such a derivative unevaluated, or gives a Meijer G-function. Here the function's defining integral is
differentiated under the integral sign, which every evaluator can compute.
"""

import sympy
from sympy import Basic, Dummy, Expr, Function, Integral, S, Symbol, exp, gamma, hyper, log, loggamma, oo

_t = Dummy("t", positive=True)


class _Defined(Function):  # type: ignore[misc]
    """An integral of `kernel` whose moving limit is the last argument; the others are the kernel's orders."""

    is_upper = False

    @staticmethod
    def kernel(*orders: Expr) -> Expr:
        raise NotImplementedError

    def closed(self) -> Expr:
        raise NotImplementedError

    def fdiff(self, argindex: int = 1) -> Expr:
        *orders, limit = self.args
        if argindex == len(self.args):
            return (-1 if self.is_upper else 1) * self.kernel(*orders).xreplace({_t: limit})
        free = [Dummy(positive=True) for _ in orders]
        integrand = self.kernel(*free).diff(free[argindex - 1]).xreplace(dict(zip(free, orders, strict=True)))
        return Integral(integrand, (_t, limit, oo) if self.is_upper else (_t, 0, limit))


class _LowerShare(_Defined):
    """lowergamma(a, z) / gamma(a), which stays in range however large the order."""

    @staticmethod
    def kernel(*orders: Expr) -> Expr:
        (a,) = orders
        return exp((a - 1) * log(_t) - _t - loggamma(a))

    def closed(self) -> Expr:
        return (sympy.uppergamma if self.is_upper else sympy.lowergamma)(*self.args) / gamma(self.args[0])


class _UpperShare(_LowerShare):
    is_upper = True


class _Beta(_Defined):
    """z**b 2F1(a, b; b + 1; -z) / b."""

    @staticmethod
    def kernel(*orders: Expr) -> Expr:
        a, b = orders
        return _t ** (b - 1) / (1 + _t) ** a

    def closed(self) -> Expr:
        a, b, z = self.args
        return z**b * hyper((a, b), (b + 1,), -z) / b


def _opened(node: Basic, symbol: Symbol) -> Basic:
    if isinstance(node, sympy.lowergamma | sympy.uppergamma) and node.args[0].has(symbol):
        share = _UpperShare if isinstance(node, sympy.uppergamma) else _LowerShare
        return gamma(node.args[0]) * share(*node.args)
    if isinstance(node, hyper) and node.has(symbol) and (len(node.ap), len(node.bq)) == (2, 1):
        for a, b in (node.ap, node.ap[::-1]):
            if node.bq[0] - b == 1:
                return b * _Beta(a, b, -node.argument) / (-node.argument) ** b
    return node


def with_level_stairs(derivative: Expr) -> Expr:
    """A derivative away from any step, where SymPy has added a delta function or left it open."""
    stairs = (part for part in derivative.atoms(sympy.Derivative) if isinstance(part.expr, sympy.floor | sympy.ceiling))
    level = dict.fromkeys((*stairs, *derivative.atoms(sympy.DiracDelta)), S.Zero)
    level |= {part: S.Zero for part in derivative.atoms(sympy.Subs) if part.expr in level}
    return derivative.xreplace(level) if level else derivative


def partial(expression: Expr, symbol: Symbol) -> Expr:
    """The derivative of `expression` in `symbol`, away from any kink.

    >>> a, z = sympy.symbols("a z", positive=True)
    >>> partial(sympy.uppergamma(a, z) / gamma(a), a)
    Integral((log(_t) - polygamma(0, a))*exp(-_t + (a - 1)*log(_t) - loggamma(a)), (_t, z, oo))
    """
    special = (sympy.lowergamma, sympy.uppergamma, hyper)
    opened = expression.replace(lambda node: isinstance(node, special), lambda node: _opened(node, symbol))
    derivative = with_level_stairs(opened.diff(symbol))
    return derivative.replace(lambda node: isinstance(node, _Defined), lambda node: node.closed())
