import subprocess
import sys

import pytest
import sympy as sp

import symrep as sr
from symrep.symbolic.budget import OverBudget, budget
from symrep.symbolic.pieces import attempt


def endless(steps):
    while True:
        steps.append(sp.sympify(2))


def test_the_same_work_is_stopped_at_the_same_step():
    runs = [[], []]
    for steps in runs:
        attempt(lambda steps=steps: [steps.append(i) or (lambda: None)() for i in range(10**7)], 0.2)
    assert 0 < len(runs[0]) == len(runs[1]) < 10**6


def test_an_inner_budget_ends_alone_and_the_outer_one_still_holds():
    reached = []
    with pytest.raises(OverBudget), budget(0.2):
        reached.append(attempt(lambda: endless([]), 0.01))
        endless([])
    assert reached == [None]


def test_an_outer_budget_is_not_swallowed_by_an_inner_attempt():
    reached = []
    with pytest.raises(OverBudget), budget(0.01):
        reached.append(attempt(lambda: endless([]), 100))
    assert not reached


def test_it_holds_in_a_script_that_is_being_imported(tmp_path):
    script = "from symrep.symbolic.pieces import attempt\nprint(attempt(lambda: all(iter(lambda: 1, 0)), 0.01))\n"
    (tmp_path / "script.py").write_text(script)
    code = f"import sys; sys.path.append({str(tmp_path)!r}); import script"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120).stdout == "None\n"


def test_a_solve_does_not_wait_for_a_hard_shape():
    """The expected time is the root of the first-order condition, by mpmath's quadrature."""
    life = sr.Lifetime.from_survival("1-(1-exp(-(x/s)**4.32))**4").with_parameters(s=1)
    best = sr.AgeReplacement(life, preventive_cost=1, failure_cost=5).optimum()
    assert best.time == pytest.approx(0.8388685243785, rel=1e-11)


def test_classes_do_not_wait_for_a_vast_factorisation():
    classes = sr.classify(sr.Lifetime.from_hazard("2 - 1/(1+x) + 1e-90/sqrt(1+x)"))
    assert classes["DFR"].holds is False
