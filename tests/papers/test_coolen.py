from functools import partial

import numpy as np
import pytest

from symrep.papers.coolen.section_5_simulation import simulated
from symrep.plots.canvas import offscreen_axes
from tests.papers.harness import assert_claim, assert_complete, finding_of

DERIVED = (
    "eq-2 eq-3 eq-4 eq-6 eq-7 eq-8 eq-10 eq-11 eq-13 eq-17 eq-19 eq-20 lemma-1a lemma-1b lemma-1c eq-38 eq-41 eq-33"
)
PROVED = "finite-optimum eq-15 eq-14 continuity lemma-2a lemma-2b eq-30"
REPRODUCED = "example-renewal table-1 table-2 table-3 table-4 table-5 table-6 figure-1"
EXPECTED = {
    name: verdict
    for verdict, names in (("derived", DERIVED), ("proved", PROVED), ("reproduced", REPRODUCED))
    for name in names.split()
}


finding = partial(finding_of, "coolen")


def test_complete():
    assert_complete("coolen", EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_claim(name):
    assert_claim("coolen", name, EXPECTED[name])


@pytest.mark.parametrize("name", PROVED.split())
def test_no_proof_holds_a_failed_step(name):
    assert all("(proved)" in step.label or "(cited)" in step.label for step in finding(name).steps)


def test_the_one_figure_computed_from_rounded_ones_is_named():
    evidence = finding("table-2").evidence
    assert evidence.count("rounded cost rates") == 1
    assert "Lambda_1(inf) for W(3,1), c_f = 50 is 7.540949" in evidence


def test_the_upper_bound_explains_the_spread_in_case_1_1():
    case = simulated("1-1")
    assert 0.005 < case.share_at_bound < 0.02
    assert case.sd_elsewhere < 0.25 < case.estimates["renewal_lower time sd"].low


def test_the_range_of_the_heavy_tailed_mean_is_skewed():
    mean = simulated("1-1").estimates["one_cycle cost rate mean"]
    assert mean.high - mean.value > 1.4 * (mean.value - mean.low)


def test_the_figure_draws_three_curves_with_the_printed_minima():
    ax = offscreen_axes()
    finding("figure-1").figures[0](ax)
    curves = [line.get_ydata() for line in ax.lines if len(line.get_ydata()) > 100]
    assert [np.nanmin(curve) for curve in curves] == pytest.approx([1.0312, 0.75, 0.25], abs=5e-5)
