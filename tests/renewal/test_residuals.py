"""The enclosures for general laws, against sums of gamma laws and the closed form of the uniform law."""

import random
import statistics
from fractions import Fraction

import mpmath
import pytest

import symrep as sr
from symrep.numerics.rigorous.balls import ball_arithmetic
from symrep.numerics.rigorous.intervals import Interval
from symrep.policies.block.model import Gain
from symrep.renewal.residuals import Enclosures

mp = mpmath.MPContext()
mp.dps = 50


def delayed_gamma(shape, delay):
    def values(time):
        terms = [(n * mp.mpf(shape), time - n * mp.mpf(delay)) for n in range(1, 45) if time > n * mp.mpf(delay)]
        function = mp.fsum(mp.gammainc(a, 0, z, regularized=True) for a, z in terms)
        return function, mp.fsum(z ** (a - 1) * mp.exp(-z) / mp.gamma(a) for a, z in terms)

    return values


def uniform(time):
    def function(t):
        return mp.fsum((k - t) ** k * mp.exp(t - k) / mp.factorial(k) for k in range(int(time) + 1)) - 1

    return function(time), mp.diff(function, time)


LAWS = {
    "a root at zero": (lambda: sr.Gamma(shape=1.25, scale=1), delayed_gamma("1.25", 0)),
    "a jump": (lambda: sr.Lifetime.from_survival("1 if x < 0.7 else exp(0.7 - x)"), delayed_gamma(1, "0.7")),
    "a delayed root": (
        lambda: sr.Lifetime.from_density("0 if x < 0.3 else sqrt(x - 0.3)*exp(0.3 - x)/gamma(1.5)"),
        delayed_gamma("1.5", "0.3"),
    ),
    "a last age": (lambda: sr.Uniform(upper=1), uniform),
}


@pytest.mark.parametrize(("bits", "width"), [(96, 1e-2), (113, 1e-4)])
@pytest.mark.parametrize("name", LAWS)
def test_enclosures_hold_the_true_values(name, bits, width, monkeypatch):
    monkeypatch.setattr("symrep.renewal.residuals._COUNTS", (16, 32))
    (make, truth), draw = LAWS[name], random.Random(2)
    life = make()
    with ball_arithmetic(bits) as balls:
        enclosures = Enclosures(life.law, [balls.number(value) for value in life.values.values()], balls)
        for time in (draw.uniform(1.41, 1.99) for _ in range(5)):
            for derivative, value in enumerate(truth(mp.mpf(time))):
                point = enclosures.at(derivative, Interval.of(time)).enclosure()
                box = enclosures.at(derivative, Interval.of(time - 0.2) | Interval.of(time + 0.005)).enclosure()
                assert point.lower <= value <= point.upper < point.lower + width
                assert box.lower <= value <= box.upper


@pytest.mark.parametrize("name", LAWS)
def test_a_coarse_table_holds_them_in_every_cell(name):
    """Its errors are large enough for a missing term of the bound to show."""
    (make, truth), draw, widths = LAWS[name], random.Random(3), []
    life = make()
    with ball_arithmetic(96) as balls:
        enclosures = Enclosures(life.law, [balls.number(value) for value in life.values.values()], balls)
        table = enclosures._table(Fraction(3), 16)  # No kink is at the end of a cell.
        for time in (draw.uniform(0, 3) for _ in range(40)):
            function, density = truth(mp.mpf(time))
            for derivative, value in enumerate((function - life.cdf(time), density - life.pdf(time))):
                found = table.enclose(derivative, Interval.of(time))[0].enclosure()
                assert found.lower - 1e-14 <= value <= found.upper + 1e-14
                widths.append(float(found.upper - found.lower))
    assert statistics.median(widths) < 0.1


@pytest.mark.parametrize("name", LAWS)
def test_the_gain_on_a_narrow_box_holds_its_values_at_both_ends(name):
    (make, truth), draw = LAWS[name], random.Random(4)
    life = make()
    with ball_arithmetic(96) as balls:
        parameters = [balls.number(value) for value in life.values.values()]
        for time, width in ((draw.uniform(1.41, 1.95), 10.0**-digits) for digits in (2, 3, 4, 5)):
            box = Gain.of(life).in_balls(balls, Interval.of(time) | Interval.of(time + width), *parameters).enclosure()
            gains = [end * truth(end)[1] - truth(end)[0] for end in (mp.mpf(time), mp.mpf(time + width))]
            assert box.lower <= min(gains) < max(gains) <= box.upper < box.lower + 10 * width
