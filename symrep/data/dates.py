"""Dates as people spell them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")
DAY = 86_400

_MONTHS = (
    "jan janv january januar janner janvier januari janeiro ene enero gen gennaio ocak oca sty stycznia",
    "feb febr february februar februari fev fevr fevrier fevereiro febrero febbraio subat sub lut lutego",
    "mar march marz mrz maerz mars marzo marco maart mrt mart marca",
    "apr april avr avril abr abril aprile nisan nis kwi kwietnia",
    "may mai mayo maio mag maggio mei maj may\u0131s mayis maja",
    "jun june juni juin junio junho giu giugno haziran haz cze czerwca",
    "jul july juli juil juillet julio julho lug luglio temmuz tem lip lipca",
    "aug august augustus augusti aou aout ago agosto agustos agu sie sierpnia",
    "sep sept september septembre septiembre set setembro settembre eylul eyl wrz wrzesnia",
    "oct october okt oktober octobre octubre out outubro ott ottobre ekim eki paz pazdziernika",
    "nov november novembre noviembre novembro kas\u0131m kasim kas lis listopada",
    "dec december dez dezember decembre dic diciembre dicembre dezembro aral\u0131k aralik ara gru grudnia",
)
_MONTH = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_FILLER = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b")
_CLOCK = re.compile(
    r"(?:,? +|t)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt|uhr|([-+]\d\d):?(\d\d)?)?$"
)
_FIGURES = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_EAST_ASIAN = re.compile(r"(\d{4}) ?[^\W\da-z]+ ?(\d\d?) ?[^\W\da-z]+ ?(\d\d?) ?[^\W\da-z]+")
_PACKED = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_MONTH_ONLY = re.compile(r"((?:19|20)\d\d)[-/](0[1-9]|1[0-2])|(0?[1-9]|1[0-2])[-/]((?:19|20)\d\d)")
_NO_DATE = re.compile(r"(?:9999\D?12\D?31|31\D12\D9999|12\D31\D9999|0{2,4}\D?00\D?0{2,4})(?:[ T][0-9:]+)?")


class Spelling(NamedTuple):
    """Three numbers, the order in which they stand if the spelling shows it, and the seconds since midnight."""

    numbers: tuple[int, int, int]
    order: str | None
    seconds: int

    def moment(self, order: str) -> int | None:
        """The seconds since the calendar began, with `order` for a spelling that shows none; None for no such day."""
        parts = dict(zip(self.order or order, self.numbers, strict=True))
        year = parts["y"] if parts["y"] > 99 else parts["y"] + (2000 if parts["y"] < 69 else 1900)
        try:
            return date(year, parts["m"], parts["d"]).toordinal() * DAY + self.seconds if year > 1800 else None
        except ValueError:
            return None


def is_placeholder(cell: str) -> bool:
    """Whether `cell` is what a database writes for no date, such as 9999-12-31 or 00.00.0000."""
    return bool(_NO_DATE.fullmatch(cell))


def spelling_of(cell: str) -> Spelling | None:
    """The date in `cell`, if it is spelt as one.

    >>> spelling_of("18 juil. 2020"), spelling_of("3/4/20 1:00 PM").seconds
    (Spelling(numbers=(2020, 7, 18), order='ymd', seconds=0), 46800)
    """
    if not 6 <= len(cell) <= 50:
        return None
    text, seconds = cell.casefold(), 0
    if not text.isascii():
        text = unicodedata.normalize("NFKD", re.sub("[\u2010-\u2015\u2212]", "-", text))
        text = "".join(c for c in text if not unicodedata.combining(c))
    if ":" in text and (clock := _CLOCK.search(text)):
        text, seconds = text[: clock.start()], _seconds(clock)
    if match := _FIGURES.fullmatch(text):
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        if 3 in (len(match[1]), len(match[4])) or (len(match[1]) < 4 and len(match[4]) < 2):
            return None
        return Spelling((first, second, third), "ymd" if len(match[1]) == 4 else None, seconds)
    if match := _PACKED.fullmatch(text) or _EAST_ASIAN.fullmatch(text):
        return Spelling((int(match[1]), int(match[2]), int(match[3])), "ymd", seconds)
    if match := _MONTH_ONLY.fullmatch(text):
        return Spelling((int(match[1] or match[4]), int(match[2] or match[3]), 1), "ymd", seconds)
    return _with_month_name(text, seconds)


def _seconds(clock: re.Match[str]) -> int:
    hours = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
    zone = 60 * int(clock[5]) + int(f"{clock[5][0]}{clock[6] or 0}") if clock[5] else 0
    return 60 * (60 * hours + int(clock[2]) - zone) + int(clock[3] or 0)


def _with_month_name(text: str, seconds: int) -> Spelling | None:
    text = _FILLER.sub(" ", text)
    words, figures = re.findall(r"[^\W\d]+", text), re.findall(r"[0-9]+", text)
    if len(words) != 1 or words[0] not in _MONTH:
        return None
    if len(figures) == 1 and len(figures[0]) == 4:
        figures.append("1")
    if len(figures) != 2:
        return None
    year, day = figures if len(figures[0]) == 4 else figures[::-1]
    return Spelling((int(year), _MONTH[words[0]], int(day)), "ymd", seconds) if len(year) in (2, 4) else None


def likely_orders(spellings: Iterable[Spelling]) -> list[str]:
    """The orders under which the fewest spellings are no day; one of them if they all give the same days.

    A year of two digits comes last, unless the days rule that out.
    """
    unsure = {spelling for spelling in spellings if spelling.order is None}
    moments = {order: [spelling.moment(order) for spelling in unsure] for order in ORDERS}
    fewest = min(found.count(None) for found in moments.values())
    orders = [order for order in ORDERS[:2] if moments[order].count(None) == fewest] or ["ymd"]
    return orders[:1] if moments[orders[0]] == moments[orders[-1]] else orders
