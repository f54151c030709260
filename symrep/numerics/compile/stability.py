"""Rewrites that leave an expression's value alone and keep it from overflowing or cancelling."""

from sympy import Add, Basic, Expr, Integral, Mul, Piecewise, S, Sum, erfc, exp, gamma, hyper, log
from sympy import lowergamma as lower
from sympy import uppergamma as upper

from symrep.numerics.compile import special
from symrep.numerics.compile.complements import complement, joined, log_near_one


def stabilise(expression: Basic, done: dict[Basic, Basic] | None = None) -> Basic:
    """`expression` in terms of `expm1`, `log1p`, regularised gamma functions and scaled tails.

    Integrands and branches are left for the programs that are compiled from them.

    >>> from sympy import Symbol
    >>> stabilise(1 - exp(-Symbol("z")))
    -expm1(-z)
    """
    done = {} if done is None else done
    if expression.is_Atom or isinstance(expression, Integral | Sum | Piecewise) or not isinstance(expression, Expr):
        return expression
    if expression not in done:
        done[expression] = _rewritten(expression, done)
    return done[expression]


def _rewritten(node: Expr, done: dict[Basic, Basic]) -> Expr:
    if isinstance(node, hyper) and (len(node.ap), len(node.bq)) == (2, 1):
        (c,), z = node.bq, stabilise(node.argument, done)
        for a, b in (node.ap, node.ap[::-1]):
            if c - b == 1 and z.could_extract_minus_sign():
                return special.power_mean(a, b, -z)
        return special.hyp2f1(*node.ap, c, z)
    if node.is_Mul:
        node = _scale_tails(node)
    if node.is_Add and (shorter := joined(node)) is not None:
        return stabilise(shorter, done)
    args = [stabilise(arg, done) for arg in node.args]
    if isinstance(node, lower | upper):
        if args[0].is_nonpositive:
            return node
        return _gamma(args[0]) * (special.gamma_p if isinstance(node, lower) else special.gamma_q)(*args)
    if isinstance(node, gamma):
        return _gamma(args[0])
    if isinstance(node, log):
        return _logarithm(args[0], node.args[0], done)
    if args != list(node.args):
        node = node.func(*args)
        # The rewritten terms may show more: a ratio of gamma functions, or an erfc that was typed as 1 - erf.
        if node.is_Add and (shorter := joined(node, only_pairs=True)) is not None:
            return stabilise(shorter, done)
        if node.is_Mul:
            node = _scale_tails(node)
    return _join_exponentials(node) if node.is_Mul else node


def _gamma(argument: Expr) -> Expr:
    """Gamma with a shift of one or two pulled out, so that gamma(k + 1) / gamma(k) cancels."""
    shift, rest = argument.as_coeff_Add()
    if rest.is_Symbol and rest.is_positive and shift in (1, 2, -1):
        return gamma(rest) * (1 / (rest - 1) if shift == -1 else Mul(*(rest + i for i in range(shift))))
    return gamma(argument)


def _scale_tails(product: Expr) -> Expr:
    """Where a density is divided by its own tail, cancel the exponential that underflows in both."""
    if not any(isinstance(factor, exp) for factor in product.args):
        return product
    growths = [factor for factor in product.args if isinstance(factor, exp) and factor.args[0].is_positive]
    tails = [factor for factor in product.args if isinstance(factor, erfc) and factor.args[0].is_positive]
    if growths and tails:  # One overflows where the other underflows.
        growth, (z,) = growths[0], tails[0].args
        return product / growth / tails[0] * special.erfcx(z) * exp((growth.args[0] - z**2).factor())
    factors = []
    for factor in product.args:
        base, power = factor.as_base_exp()
        if power.is_Integer and power < 0 and isinstance(base, upper):
            a, z = base.args
            factor = (special.gamma_scaled(a, z) * exp(-z) * z**a) ** power
        elif power.is_Integer and power < 0 and isinstance(base, erfc):
            factor = (special.erfcx(base.args[0]) * exp(-(base.args[0] ** 2))) ** power
        factors.append(factor)
    return product if factors == list(product.args) else Mul(*factors)


def _join_exponentials(product: Expr) -> Expr:
    """z**k exp(-z) / gamma(k) as one exponential: its factors overflow long before it does."""
    powers = [factor.as_base_exp() for factor in product.args]
    if not (any(isinstance(b, gamma) and b.args[0].is_positive and p.is_negative for b, p in powers)):
        return product
    if not any(base is S.Exp1 for base, _ in powers):
        return product
    exponent, rest = S.Zero, S.One
    for base, power in powers:
        if isinstance(base, gamma) and base.args[0].is_positive:
            exponent += power * special.loggamma(base.args[0])
        elif base.is_positive and not power.is_Number:
            exponent += power * log(base)
        else:
            rest *= base**power
    return rest * exp(exponent, evaluate=False)


def _logarithm(argument: Expr, typed: Expr, done: dict[Basic, Basic]) -> Expr:
    """The logarithm of `argument`, which is `typed` once stabilised."""
    coefficient, rest = argument.as_coeff_Mul()
    if isinstance(rest, erfc) and coefficient == S.Half:
        return special.log_half_erfc(*rest.args)
    if isinstance(argument, special.gamma_q):
        return special.log_gamma_q(*argument.args)
    if isinstance(argument, exp):
        return argument.args[0]
    if argument.is_Add and S.One in argument.args:
        return special.log1p(argument - 1)
    if typed.is_Pow and (typed.base.is_positive or (typed.exp.is_Number and not typed.exp.is_Integer)):
        return stabilise(typed.exp, done) * _logarithm(stabilise(typed.base, done), typed.base, done)
    exponentials = [factor for factor in Mul.make_args(argument) if isinstance(factor, exp)]
    if not (exponentials and typed.is_Mul):
        for form in (typed, argument):
            if (rest := complement(form)) is not None:
                return log_near_one(argument, stabilise(rest, done))
    if exponentials:
        others = Mul(*(factor for factor in argument.args if factor not in exponentials))
        return Add(*(factor.args[0] for factor in exponentials)) + _logarithm(others, others, done)
    return log(argument)
