"""Ages and shares as a sentence or a table shows them."""

import math


def age_text(age: float, digits: int = 4) -> str:
    """An age, without an exponent at everyday sizes.

    >>> age_text(123456.7), age_text(2.5), age_text(math.inf)
    ('123500', '2.5', 'never')
    """
    return "never" if age == math.inf else f"{float(f'{age:.{digits}g}'):.{max(digits, 9)}g}"


def range_text(lower: float, upper: float, digits: int = 4) -> str:
    """A range of ages, which may reach to never replacing."""
    return "never" if lower == math.inf else f"{age_text(lower, digits)} to {age_text(upper, digits)}"


def percent_text(share: float) -> str:
    """A share that was computed, as a percentage."""
    return f"{100 * share:.1f} %"


def setting_text(share: float) -> str:
    """A share that the user chose, as a percentage with all of its digits."""
    return f"{100 * share:.10g} %"
