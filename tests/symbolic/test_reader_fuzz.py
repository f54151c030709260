"""Random formulas give an expression or an InputError, and nothing else."""

import random

import sympy

from symrep.errors import InputError
from symrep.lifetimes.lifetime import Lifetime
from symrep.symbolic.bounded import FUNCTIONS
from symrep.symbolic.reader import read_call, read_formula

ATOMS = ("x " * 8 + "T a lambda pi E 0 1 2 3 12 0.5 2.5 99 1000 1e9 1e-9 1e300 0.987654321 (x+1) (x-1) (1-x/3)").split()


def formula(rng, depth):
    def part():
        return formula(rng, depth - rng.choice([1, 1, 2]))

    kind = rng.random()
    if depth <= 0:
        return rng.choice(ATOMS)
    if kind < 0.55:
        return f"({part()}{rng.choice(['+', '-', '*', '/', '**', '^'])}{part()})"
    if kind < 0.87:
        return f"{rng.choice([*FUNCTIONS, 'exp', 'log', 'abs', '-'])}({part()})"
    if kind < 0.93:
        return f"{rng.choice(['min', 'max'])}({part()}, {part()})"
    return f"({part()} if {part()} {rng.choice(['<', '>='])} {part()}{rng.choice(['', '', ' or x > 3'])} else {part()})"


def mistyped(rng, text):
    at = rng.randrange(len(text))
    return text[:at] + rng.choice([*"()[],.'\"=_jxe \\\0λ²", "", "if", "0x"]) + text[at + rng.randint(0, 2) :]


def test_random_laws(seed=0):
    rng, outcomes = random.Random(seed), set()
    for _ in range(30):
        text = formula(rng, rng.randint(1, 2))
        try:
            rng.choice([Lifetime.from_hazard] * 4 + [Lifetime.from_survival, Lifetime.from_density])(text)
            outcomes.add("accepted")
        except InputError as error:
            assert str(error).isprintable(), text
            outcomes.add("refused")
    assert len(outcomes) == 2


def test_random_formulas(seed=0):
    rng, accepted = random.Random(seed), 0
    for _ in range(200):
        text = formula(rng, rng.randint(1, 4))
        call = mistyped(rng, f"mixture((0.5, gamma(shape=2)), (0.5, hazard({text})))")
        try:
            assert not read_formula(text).has(sympy.I, sympy.nan, sympy.zoo, sympy.oo, sympy.Float), text
            accepted += 1
            assert read_call(call, ["mixture", "gamma", "hazard"]).name == "mixture"
        except InputError as error:
            assert str(error).isprintable(), text
    assert accepted > 100
