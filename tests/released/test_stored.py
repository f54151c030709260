"""What was stored with a release opens whole. `readings.json` holds what that release read from each pickle."""

import json
import pickle
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import sympy

from symrep import moved
from tests.released.readings import numbers_in

FOLDER = Path(__file__).parent / "format_1"
READINGS = json.loads((FOLDER / "readings.json").read_text())


def test_every_pickle_has_its_readings():
    assert {path.stem for path in FOLDER.glob("*.pickle")} == set(READINGS)


@pytest.mark.parametrize("name", READINGS)
def test_a_stored_object_opens_whole_and_can_be_stored_again(name):
    opened = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    for thing in (opened, pickle.loads(pickle.dumps(opened))):
        assert repr(thing)
        assert READINGS[name] or isinstance(thing, sympy.Basic)
        for member, expected in READINGS[name].items():
            found = numbers_in(thing if member == "itself" else getattr(thing, member))
            np.testing.assert_allclose(found[: len(expected)], expected, rtol=1e-9, err_msg=member)


@pytest.mark.parametrize("old", moved.MODULES)
def test_an_old_module_has_the_names_of_its_new_home(old):
    new = import_module(f"symrep.{moved.MODULES[old]}")
    own = [name for name, value in vars(new).items() if getattr(value, "__module__", None) == new.__name__]
    assert own
    for name in own:
        if f"{old}.{name}" not in moved.NAMES:
            assert getattr(import_module(f"symrep.{old}"), name) is getattr(new, name)


def test_each_old_name_is_found():
    homes = [name.rpartition(".") for name in moved.NAMES]
    assert [name for home, _, name in homes if not hasattr(import_module(f"symrep.{home}"), name)] == []
