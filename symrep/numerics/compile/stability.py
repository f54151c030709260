"""Rewrites that leave an expression's value alone and keep it from overflowing or cancelling."""

from sympy import Add, Basic, Expr, Integral, Mul, Piecewise, S, Sum, erf, erfc, exp, gamma, hyper, log, loggamma
from sympy import lowergamma as lower
from sympy import uppergamma as upper

from symrep.numerics.compile import special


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
    args = [stabilise(arg, done) for arg in node.args]
    if isinstance(node, lower | upper):
        if args[0].is_nonpositive:
            return node
        return _gamma(args[0]) * (special.gamma_p if isinstance(node, lower) else special.gamma_q)(*args)
    if isinstance(node, gamma):
        return _gamma(args[0])
    if isinstance(node, log):
        return _logarithm(args[0])
    if args != list(node.args):
        node = node.func(*args)
    if node.is_Add:
        return _join_complements(node)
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
            exponent += power * loggamma(base.args[0])
        elif base.is_positive and not power.is_Number:
            exponent += power * log(base)
        else:
            rest *= base**power
    return rest * exp(exponent, evaluate=False)


def _logarithm(argument: Expr) -> Expr:
    coefficient, rest = argument.as_coeff_Mul()
    if isinstance(rest, erfc) and coefficient == S.Half:
        return special.log_half_erfc(*rest.args)
    if isinstance(argument, special.gamma_q):
        return special.log_gamma_q(*argument.args)
    if isinstance(argument, exp):
        return argument.args[0]
    if argument.is_Add and S.One in argument.args:
        return special.log1p(argument - 1)
    if argument.is_Pow and argument.base.is_positive:
        return argument.exp * _logarithm(argument.base)
    if argument.is_Mul:
        exponentials = [factor for factor in argument.args if isinstance(factor, exp)]
        if exponentials:
            others = Mul(*(factor for factor in argument.args if factor not in exponentials))
            return Add(*(factor.args[0] for factor in exponentials)) + _logarithm(others)
    return log(argument)


def _complement(factor: Expr) -> Expr | None:
    """1 - factor, where that has a form that does not cancel."""
    if isinstance(factor, exp):
        return -special.expm1(factor.args[0])
    if factor.is_Pow and factor.base.is_Add and S.One in factor.base.args and factor.base.is_positive:
        return -special.expm1(factor.exp * _logarithm(factor.base))
    pairs = {erf: erfc, erfc: erf, special.gamma_p: special.gamma_q, special.gamma_q: special.gamma_p}
    return pairs[factor.func](*factor.args) if factor.func in pairs else None


def _join_complements(total: Expr) -> Expr:
    """Replace each pair of terms c - c f by c times the complement of f."""
    terms = list(total.args)
    for term in total.args:
        for factor in Mul.make_args(term):
            complement = _complement(factor) if term in terms else None
            if complement is not None and (partner := -term / factor) in terms:
                terms.remove(term)
                terms[terms.index(partner)] = partner * complement
    return total if len(terms) == len(total.args) else Add(*terms)
