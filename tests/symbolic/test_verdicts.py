import pickle
from pathlib import Path

import pytest
import sympy as sp

import symrep as sr
from symrep.symbolic.verdicts import Verdict, Witness

STORED = Path(__file__).parents[1] / "released" / "format_1"


def stored(name):
    return pickle.loads((STORED / f"result {name}.pickle").read_bytes())


def test_a_class_and_a_statement_are_refuted_in_the_same_terms():
    y = sp.Symbol("y", positive=True)
    by_class = sr.classify(sr.Weibull(shape=0.5, scale=1))["IFR"]
    by_kit = sr.prove.check(sr.prove.le(y, y**2))
    for verdict in (by_class, by_kit):
        assert isinstance(verdict, Verdict) and type(verdict.witness) is Witness
        assert (verdict.status, verdict.holds, verdict.proved, verdict.refuted) == ("refuted", False, False, True)
        assert verdict.witness.difference > 0
    assert (by_kit.witness.left, by_kit.witness.right) == (by_kit.witness.at[y], by_kit.witness.at[y] ** 2)
    assert float(by_class.witness.left) == pytest.approx(0.5 / by_class.witness.at["x"] ** 0.5)


def test_both_released_witnesses_keep_their_members():
    of_class, of_kit = stored("refuted class").witness, stored("refuted outcome").witness
    larger, smaller = of_class.values(10)
    assert float(larger) > float(smaller) and " > " in str(of_class)
    assert of_kit.difference == (of_kit.relation.lhs - of_kit.relation.rhs).subs(of_kit.values)
    assert str(of_kit).endswith(f"left minus right = {of_kit.difference}")


def test_trends_and_the_ledger_use_the_same_statuses():
    assert stored("trend").status == "proved"
    words = {(entry.verdict, entry.status) for name in ("ledger", "ledger with proofs") for entry in stored(name)}
    assert words & {("derived", "proved"), ("proved", "proved")}
    assert not {("checked", "proved"), ("reproduced", "proved")} & words
