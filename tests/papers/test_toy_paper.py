import pytest

from tests.papers.harness import assert_claim, assert_complete

TOYS = "tests.papers.toys"
EXPECTED = {
    "eq-1": "derived",
    "eq-2": "derived",
    "eq-3": "misprint",
    "theorem-1.1": "proved",
    "theorem-2": "refuted",
    "theorem-3": "checked",
    "table-1": "reproduced",
    "table-2": "reproduced",
}


def test_complete():
    assert_complete("toy-paper", EXPECTED, TOYS)


@pytest.mark.parametrize("name", EXPECTED)
def test_claim(name):
    assert_claim("toy-paper", name, EXPECTED[name], TOYS)


def test_the_harness_catches_a_check_that_ignores_a_part():
    with pytest.raises(AssertionError, match="part 2"):
        assert_claim("faulty", "deaf", "derived", TOYS)
