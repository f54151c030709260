"""Tactics that find a sign by structure, by factors, by logarithms and by cases."""

from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from symrep.symbolic.proofs.kernel import algebra as rules
from symrep.symbolic.proofs.kernel import polynomials as pl
from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.polynomials import Monomial, Poly
from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.terms import Binder, Choice, Slope, signs_in
from symrep.symbolic.proofs.tactics.context import Context


def by_structure(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Signs of sums, products and known functions from the signs of their arguments."""

    def sign(arg: sp.Expr) -> Signs:
        return context.sign(arg, ZERO, depth) if want == ZERO else context.either(arg, depth)

    if expr.is_Add:
        for arg in expr.args:
            if context.either(arg, 0) == ANY:
                break
    elif expr.is_Mul:
        for arg in expr.args:
            if sign(arg) in (ANY, ZERO) and want != ZERO:
                break
    elif expr.is_Pow and expr.exp.is_Integer:
        context.either(expr.base, depth if expr.exp % 2 else min(depth, 1))
    elif isinstance(expr, sp.Pow | sp.log | sp.atan | sp.LambertW | sp.Abs):
        sign(expr.args[0] - int(isinstance(expr, sp.log)))
    elif isinstance(expr, sp.lowergamma):
        sign(expr.args[1])
    context.rule(rules.structure, expr)


def term_sign(context: Context, monomial: Monomial, coefficient: Fraction, depth: int) -> Signs:
    """The signs of one term of a polynomial."""
    result = sg.of_number(coefficient)
    for atom, power in monomial:
        base = context.either(context.atoms.exprs[atom], depth)
        result = sg.times(result, sg.power(base, int(power) if power.denominator == 1 else 2 if power > 0 else -2))
    return result


def terms_sign(context: Context, poly: Poly, depth: int) -> Signs:
    """The signs of a polynomial, term by term."""
    return sg.plus(term_sign(context, m, c, depth) for m, c in poly.items())


def numerator(context: Context, expr: sp.Expr, depth: int) -> tuple[Poly, Poly, Signs]:
    """The numerator of `expr`, what multiplies it, and the signs of that."""
    poly, scale = context.atoms.cleared(context.normal(expr))
    context.search.work -= len(poly) // 10
    return poly, {scale: pl.ONE}, term_sign(context, scale, pl.ONE, depth) if poly else POSITIVE


def by_terms(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Multiplied out, the expression vanishes or all its terms have one sign."""
    depth = int(want != ZERO)
    poly, scale, signs = numerator(context, expr, depth)
    if not context.scope.known(expr) <= sg.times(signs, terms_sign(context, poly, depth)):
        context.follows(expr, scale, poly)
    if (
        depth
        and expr.is_Add
        and not context.scope.known(expr) <= want
        and sg.plus(context.either(arg, 1) for arg in expr.args) != ANY
    ):
        context.rule(rules.structure, expr)


def by_factors(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """The signs of the factors are known."""
    poly, scale, result = numerator(context, expr, depth)
    if not poly:
        return context.follows(expr, poly)
    context.search.work -= len(poly)
    (lead, _), *others = pl.factors(poly)
    if want == ZERO:
        pieces = [context.atoms.expr(piece) for piece, _ in others]
        pieces += [context.atoms.exprs[a] for a in pl.atoms_of(lead)]
        result = ZERO if any(context.shows(piece, ZERO, depth) for piece in pieces) else ANY
    elif len(others) == 1 and others[0][1] == 1 and list(lead) == [()] and context.atoms.expr(poly) == expr:
        return None
    else:
        result = sg.times(result, terms_sign(context, lead, depth))
        for position, (factor, power) in enumerate(others := sorted(others, key=lambda item: len(item[0]))):
            piece = context.atoms.expr(factor)
            if position == len(others) - 1 and power == 1 and result in (POSITIVE, NEGATIVE):
                result = sg.times(result, context.sign(piece, sg.times(want, result), depth))
            elif result != ANY or 0 in want:
                result = sg.times(result, sg.power(context.either(piece, depth), power))
    if result != ANY:
        context.rule(rules.combination, expr, [[(scale, 1), (lead, 1), *others]])
    return None


def two_sides(context: Context, poly: Poly, kinds: tuple[type, ...] = (sp.exp,)) -> tuple[sp.Expr, sp.Expr] | None:
    """For a difference of two positive terms with exponentials or roots, those terms."""
    if len(poly) == 2 and any(isinstance(context.atoms.exprs[a], kinds) or k % 1 for m in poly for a, k in m):
        terms = {term_sign(context, m, c, 1): context.atoms.expr({m: c}) for m, c in poly.items()}
        if terms.keys() == {POSITIVE, NEGATIVE}:
            return terms[POSITIVE], -terms[NEGATIVE]
    return None


def by_logarithms(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Two positive quantities compare as their logarithms do, and the other way round."""
    poly, scale, signs = numerator(context, expr, 1)
    split = [context.atoms.expr({m: c}).as_coeff_Mul() for m, c in poly.items()]
    hoped = sg.times(want, signs)
    if len(split) > 1 and all(isinstance(log, sp.log) and k.is_Integer and abs(k) < 9 for k, log in split):
        product = sp.Mul(*(log.args[0] ** k for k, log in split))
        if context.sign(product - 1, hoped, depth) != ANY and (
            logs := context.rule(rules.logarithms, product, sp.S.One)
        ):
            context.follows(expr, scale, logs)
    elif sides := two_sides(context, poly, (sp.exp, AppliedUndef) if depth > 1 else (sp.exp,)):
        logs = context.rule(rules.logarithms, *sides)
        if logs is not None and context.sign(context.tidy(logs), hoped, depth) != ANY:
            context.follows(logs, context.normal(logs))
            context.rule(rules.logarithms, *sides)
            context.follows(expr, scale, sides[0] - sides[1])


def by_cases(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Take each branch of a choice or an absolute value in turn, and write out what is settled."""
    if not expr.has(Choice, sp.Abs, Slope):
        return
    if (tidy := context.tidy(expr)) != expr and tidy.atoms(Choice, sp.Abs, Slope) != expr.atoms(Choice, sp.Abs, Slope):
        context.sign(tidy, want, depth)
        context.follows(expr, context.normal(expr))
        return
    walk = sp.preorder_traversal(expr)
    for node in walk:
        if isinstance(node, Binder):
            walk.skip()
        elif isinstance(node, Choice | sp.Abs):
            first = signs_in(node) if isinstance(node, Choice) else NONNEGATIVE
            if all(group & context.either(node.args[0], 1) for group in (first, ANY - first)):
                context.rule(rules.cases, expr, node.args[0], [first, ANY - first], want, depth=depth)
                return


def by_squares(context: Context, expr: sp.Expr, want: Signs, depth: int) -> None:
    """Complete the square in one atom, or compare the squares of two sides of which one has a root."""
    poly, scale, signs = numerator(context, expr, 1)
    if signs not in (POSITIVE, NEGATIVE) or len(poly) > 12 or want == ZERO:
        return None
    hoped, write = sg.times(want, signs), context.atoms.expr
    for atom in pl.atoms_of(poly):
        parts = pl.by_power(poly, atom)
        if set(parts) == {0, 1, 2} and (lead := terms_sign(context, parts[2], 1)) <= hoped - ZERO:
            base = pl.add([pl.scaled(parts[2], 2, ((atom, 1),)), parts[1]])
            rest = pl.add([pl.scaled(pl.multiply(parts[2], parts[0]), 4), pl.scaled(pl.raised(parts[1], 2), -1)])
            if context.shows(write(rest), sg.times(hoped, lead), depth):
                context.rule(rules.combination, poly, [[(base, 2)], [(rest, 1)]], [(pl.scaled(parts[2], 4), 1)])
                return context.follows(expr, scale, poly)
            return None
        if set(parts) == {0, Fraction(1, 2)} and atom in context.atoms.sums and not context.atoms.exprs[atom].is_Number:
            other = pl.add([pl.scaled(parts[0], 2), pl.scaled(poly, -1)])
            product = context.atoms.cleared(pl.multiply(poly, other))[0]
            if (way := context.either(write(other), 1)) in (POSITIVE, NEGATIVE):
                context.sign(write(product), sg.times(hoped, way), depth)
                context.rule(rules.combination, poly, [[(product, 1)]], [(other, 1)])
                return context.follows(expr, scale, poly)
    return None
