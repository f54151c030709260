"""Cells that hold more than a number: a unit (790 h), a duration (790:30), a mark (1450+) or a range (500-1000)."""

import re
from fractions import Fraction
from typing import NamedTuple

from symrep.data.dates import spelling_of
from symrep.data.notation import is_number
from symrep.data.vocabulary import UNITS, outcome_of

_SPELLINGS = {
    "s": "s sec secs second seconds sek",
    "min": "m min mins minute minutes minuten",
    "h": "h hr hrs hour hours std stunde stunden bh heure heures hora horas ore uur",
    "d": "d day days tag tage j jour jours dia dias día días giorni dagen",
    "wk": "w wk wks week weeks woche wochen",
    "mo": "mo mos month months monat monate mois meses",
    "yr": "y yr yrs year years jahr jahre an ans años",
}
_CLOCK_UNIT = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_KNOWN_UNITS = {*UNITS, *_CLOCK_UNIT, *(unit.removesuffix("s") for unit in UNITS if len(unit) > 3)}
SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "wk": 604_800, "mo": 2_629_800, "yr": 31_557_600}
"""A year is 365.25 days, and a month a twelfth of it."""

# An atomic group, since early releases of Python 3.11 misread a possessive one.
_NUMBER = r"[0-9.,](?>(?:[0-9.,'\u2019]|\s(?=[0-9]{3}))*)(?:[eE][-+]?[0-9]+)?"
_WORD = r"[^\W\d_]{1,14}"
_MEASURE = re.compile(
    rf"(?P<before>[<>≤≥]=?)?\s*"
    rf"(?:(?P<lower>{_NUMBER})\s*(?:[-\u2013\u2014~\uff5e]|tot?|bis|[aà])\s*)?(?P<number>{_NUMBER})"
    rf"\s*(?P<inner>\+)?\s*(?:(?P<unit>{_WORD})\.?)?\s*(?P<after>[+*\uff0b])?"
)
_CLOCK = re.compile(r"(?:([0-9]{1,9})(?: ?(?:days?|d),? |\.))?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_PART = re.compile(rf"([0-9]{{1,9}}(?:\.[0-9]+)?) ?({_WORD}),? ?")
_ISO = re.compile(r"P(?=.)(?:([0-9]{1,9})D)?(?:T(?:([0-9.]{1,12})H)?(?:([0-9]{1,9})M)?(?:([0-9.]{1,12})S)?)?")
_MARKS = {">": "+", "≥": "+", "≤": "<", "\uff0b": "+"}


class Measure(NamedTuple):
    """`mark` is + for a survivor, < for a failure before the number, or *. A duration has `seconds` and no number."""

    number: str
    unit: str = ""
    mark: str = ""
    lower: str = ""
    seconds: Fraction | None = None


def unit_of(word: str) -> str:
    """One spelling for each unit of the clock; any other word in lower case."""
    word = word.strip().casefold().removesuffix(".")
    if word in ("kms", "kilometres", "kilometers"):
        return "km"
    return _CLOCK_UNIT.get(word, word.removesuffix("s") if len(word) > 3 else word)


def is_unit(word: str) -> bool:
    """Whether `word` is a unit that is known by name."""
    return word.casefold() in _KNOWN_UNITS


def measure_of(cell: str) -> Measure | None:
    """The parts of `cell`, if it is a number with or without any of them.

    >>> measure_of("1,450 hrs+")[:3], measure_of("2 d 6 h").seconds / 3600
    (('1,450', 'h', '+'), Fraction(54, 1))
    """
    if is_number(cell):
        return Measure(cell)
    if len(cell) > 60:
        return None
    if (match := _MEASURE.fullmatch(cell)) and is_number(match["number"]) and is_number(match["lower"] or "0"):
        word = match["unit"] or ""
        # A word that is not known must stand apart, as 12A and 17.8B are a name and a slip.
        is_word = not word.isascii() or (len(word) > 1 and f" {word}" in " ".join(cell.split()))
        if word and (word == "S" or not (is_unit(word) or (is_word and outcome_of(word) is None))):
            return None
        mark = (match["before"] or match["inner"] or match["after"] or "")[:1]
        return Measure(match["number"], unit_of(word), _MARKS.get(mark, mark), match["lower"] or "")
    seconds = _duration(cell.removesuffix("+").strip())
    return None if seconds is None else Measure("", "h", "+" * cell.endswith("+"), seconds=seconds)


def _duration(text: str) -> Fraction | None:
    if match := _CLOCK.fullmatch(text.removesuffix(" h")) or _ISO.fullmatch(text):
        parts = [(number, unit) for number, unit in zip(match.groups(), ("d", "h", "min", "s"), strict=True) if number]
    else:
        parts = [] if _PART.sub("", text) else [(number, unit_of(word)) for number, word in _PART.findall(text)]
        if {"yr", "min"} <= {unit for _, unit in parts}:  # In 2y 3m the m is a month.
            parts = [(number, "mo" if unit == "min" else unit) for number, unit in parts]
    if not parts or not all(unit in SECONDS and is_number(number) and number.count(".") < 2 for number, unit in parts):
        return None
    return sum((Fraction(number) * SECONDS[unit] for number, unit in parts), Fraction(0))


def is_value(cell: str) -> bool:
    """Whether `cell` is a number, a measure or a date, and so no heading."""
    return is_number(cell) or (any(map(str.isdigit, cell[:30])) and bool(spelling_of(cell) or measure_of(cell)))
