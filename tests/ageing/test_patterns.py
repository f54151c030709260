from itertools import product

import numpy as np
import pytest
import sympy as sp

from symrep import x
from symrep.ageing.conditions import shortest
from symrep.ageing.patterns import always, integrated, merged
from symrep.ageing.signs import pattern_of, slope_pattern_of
from symrep.symbolic.limits import limit_at


def fits(signs, pattern):
    remaining = iter(pattern)
    return all(sign in remaining for sign in merged(signs))


def test_integration_covers_every_short_walk():
    for start, moves in product(range(-2, 3), product((-2, 0, 1), repeat=4)):
        signs = np.sign(np.cumsum([start, *moves])).tolist()
        for first, last in product((signs[0], None), (signs[-1], None)):
            ((_, pattern),) = integrated(
                always(merged(np.sign(moves).tolist())), ((sp.true, first),), ((sp.true, last),)
            )
            assert fits(signs, pattern), (start, moves)


def test_the_identities_that_link_the_curves():
    """With W'' = S, the tail integral is G = -W', and the residual second moment is 2 W / S."""

    def curves(name):
        W = sp.Function(name)(x)
        return W, -W.diff(x), W.diff(x, 2), -W.diff(x, 3)

    (W, G, S, f), (_, Gb, Sb, fb) = curves("W"), curves("B")
    h, g, e, H = f / S, -f.diff(x) / f, G / S, -sp.log(S)
    v, r, q = 2 * W / S - e**2, fb / f, Sb / S
    for gap, its_slope, positive_multiple in [
        (f - S * g, -S * g.diff(x), S * h.diff(x) / h),
        (x * h - H, x * h.diff(x), x**2 * (H / x).diff(x)),
        (G * h - S, G * h.diff(x), S * e.diff(x)),
        (S * v - S * e**2, -2 * G * e.diff(x), S * v.diff(x) / h),
        (Sb - r * S, -r.diff(x) * S, Sb * (h - fb / Sb) / h),
        (Gb - q * G, -q.diff(x) * G, Sb * (Gb / Sb - e)),
    ]:
        assert sp.cancel(gap.diff(x) - its_slope) == 0 and sp.cancel(gap - positive_multiple) == 0


def test_proved_patterns_cover_the_sampled_signs():
    generator, ages = np.random.default_rng(3), np.geomspace(1e-3, 30, 500)
    for basis in [(1, x, x**2, x**3), (1 / sp.sqrt(x), 1, x**sp.pi), (1, sp.exp(-x), sp.exp(-3 * x))] * 6:
        formula = sum(int(generator.choice([-5, -2, -1, 1, 3, 4])) * term for term in basis)
        ((when, pattern),) = pattern_of(formula, sp.oo)
        assert when is sp.true and fits(np.sign(sp.lambdify(x, formula)(ages)).tolist(), pattern), formula


def test_a_jump_counts_and_a_pole_proves_nothing():
    assert slope_pattern_of(sp.Piecewise((x, x < 1), (x / 2, True)), sp.oo) == always((1, -1, 1))
    assert slope_pattern_of(-1 / (x - 1), sp.oo) == ()


@pytest.mark.parametrize("tail", [sp.uppergamma(sp.S.Half, x**2), sp.erfc(x)])
def test_the_limit_of_a_ratio_of_tails(tail):
    assert limit_at(sp.exp(-(x**2)) / tail, x) is sp.oo


def test_a_shortened_condition_is_equivalent():
    a, b = sp.symbols("a b", positive=True)
    generator = np.random.default_rng(7)
    atoms = [a > 1, a <= 2, sp.Eq(a, 1), a < b, b >= a, b > 2, a**2 > b]
    for _ in range(25):
        p, q, r, s = (atoms[i] for i in generator.integers(len(atoms), size=4))
        condition = (p & q) | (r & ~s)
        for values in product(map(sp.Rational, ("1/2", "1", "3/2", "2", "3")), repeat=2):
            at = dict(zip((a, b), values, strict=True))
            assert bool(shortest(condition).xreplace(at)) == bool(condition.xreplace(at))
