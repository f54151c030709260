"""Every policy has the same methods, with the same meaning."""

import math
import pickle
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy

import symrep as sr
from symrep.cycles.policy import Policy
from symrep.numerics.evaluate import evaluate
from symrep.plots.canvas import offscreen_axes

LIFE, DATA = sr.Gamma(shape=3, scale=2), [4, 6, 10, 11, 15]
COSTS = {"preventive_cost": 1, "failure_cost": 10}
FLEET = {"units": 20, "failure_rate": 0.1, "success_probability": 0.8}
FLEET |= {"inspection_cost": 2, "replacement_cost": 1, "downtime_cost": 1}
X, PLANNED = sr.draw(LIFE), sympy.Symbol("c_p", positive=True)
POLICIES = [
    sr.Cycle(cost=sympy.Piecewise((10, X < sr.T), (PLANNED, True)), length=sympy.Min(X, sr.T), values={PLANNED: 1}),
    sr.AgeReplacement(LIFE, **COSTS),
    sr.OneCycleAgeReplacement(LIFE, **COSTS),
    sr.BlockReplacement(LIFE, **COSTS),
    sr.MinimalRepair(sr.Weibull(shape=2, scale=10), **COSTS, repair_cost=1, replace_probability=0.3),
    sr.NPIOneCycle(DATA, **COSTS),
    sr.NPIRenewal(DATA, **COSTS),
    sr.TotalControl(**FLEET),
    sr.PartialControl(**FLEET, sample_size=10),
    sr.CyclicControl(**FLEET, groups=2),
    sr.CyclicPartialControl(**FLEET, groups=2, sample_size=5),
]
every_policy = pytest.mark.parametrize("policy", POLICIES, ids=lambda policy: type(policy).__name__)


def test_no_public_policy_is_left_out():
    public = [getattr(sr, name) for name in sr.__all__]
    policies = {kind for kind in public if isinstance(kind, type) and issubclass(kind, Policy)}
    assert policies - {sr.CostRatio} == {type(policy) for policy in POLICIES}


@every_policy
def test_doubles_digits_and_balls_agree(policy):
    best, exact, certificate = policy.optimum(), policy.optimum(digits=40), policy.certify(digits=20)
    assert {type(best.time), type(best.cost_rate), type(best.saving)} == {float}
    assert isinstance(exact.time, mpmath.mpf) and exact.reason == best.reason
    assert (best.time, best.cost_rate) == pytest.approx((float(exact.time), float(exact.cost_rate)), rel=1e-8)
    assert exact.time in certificate.time and exact.cost_rate in certificate.cost_rate
    never = policy.cost_rate(math.inf)
    assert list(policy.cost_rate([best.time, math.inf])) == pytest.approx([best.cost_rate, never], rel=1e-9)
    assert best.saving == pytest.approx(1 - best.cost_rate / never, rel=1e-9)


@every_policy
def test_the_formula_is_the_number(policy):
    assert policy.cost_expr.free_symbols == {sr.T}
    assert isinstance(policy.condition, sympy.Eq)
    assert evaluate(policy.cost_expr, {sr.T: 3}) == pytest.approx(policy.cost_rate(3), rel=1e-9)
    assert policy.cost_rate(sr.T).subs(sr.T, 3).evalf() == pytest.approx(policy.cost_rate(3), rel=1e-9)


@every_policy
def test_costs_broadcast(policy):
    if isinstance(policy, sr.Cycle):
        changed = {"values": {PLANNED: np.array([[1], [1000]])}}
    else:
        name = "preventive_cost" if "preventive_cost" in policy.parameters else "inspection_cost"
        changed = {name: np.array([[policy.parameters[name]], [1000]])}
    best = type(policy)(**{**policy.parameters, **changed}).optimum()
    assert best.time.shape == best.reason.shape == (2, 1)
    assert best.time[0, 0] == pytest.approx(policy.optimum().time, rel=1e-8)
    assert best.time[1, 0] == math.inf


@every_policy
def test_pickles_and_threads(policy):
    copy, precisions = pickle.loads(pickle.dumps(policy)), [20, 45] * 2
    expected = [policy.optimum(digits=digits).cost_rate for digits in precisions]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda digits: copy.optimum(digits=digits), precisions))
    assert [pickle.loads(pickle.dumps(result)).cost_rate for result in results] == expected
    assert repr(copy) == repr(policy)
    assert str(pickle.loads(pickle.dumps(policy.derivation()))) == str(policy.derivation())


@every_policy
def test_plot_marks_the_optimum(policy):
    ax, best = offscreen_axes(), policy.optimum()
    assert policy.plot(ax) is ax
    assert [[best.time, best.cost_rate]] in [line.get_xydata().tolist() for line in ax.lines]


@every_policy
def test_bad_time_and_digits_are_refused(policy):
    for call in (lambda: policy.cost_rate(-1), lambda: policy.optimum(digits=2.5), lambda: policy.certify(digits=0)):
        with pytest.raises(sr.InputError, match=r"^(time|digits) is"):
            call()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_derivations_compile(tmp_path):
    body = "\n".join(policy.derivation().latex() for policy in POLICIES)
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    run = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, check=False)
    assert run.returncode == 0, run.stdout[-2000:]
