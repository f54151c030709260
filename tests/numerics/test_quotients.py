import pytest
import sympy as sp
from sympy import Rational, erfc, exp, log, uppergamma

from symrep.numerics.evaluate import evaluate
from symrep.numerics.rigorous.quotients import forms_with_means, forms_with_pivots
from tests.numerics.agreement import agrees
from tests.numerics.formulas import A, a, z


@pytest.mark.parametrize(
    "total",
    [exp(-z) / 3 + 2 * exp(-(z**a)) / 3, uppergamma(a, z) + erfc(log(z)) + 1 / (1 + z), 2 * exp(-z) - exp(-2 * z)],
    ids=str,
)
def test_each_form_equals_the_original_where_it_says_so(total):
    values = {z: Rational(7, 5), a: A}
    original = z * total.diff(z) / total
    forms = forms_with_means(original, z)
    valid = [form for form in forms if all(sp.N(p.subs(values)) > 0 for p in form.positive)]
    assert valid
    assert all(agrees(evaluate(form.expression, values, 20), original.subs(values), 20) for form in valid)
    pivoted = forms_with_pivots(log(total) / z, z)
    assert pivoted
    assert all(agrees(evaluate(form, values, 20), (log(total) / z).subs(values), 20) for form in pivoted)
