"""One set of lives, kept in every shape that the reader knows. Each record is a list of rows."""

from datetime import date, datetime, timedelta

from symrep.data.observations import LifetimeData

AGES = [812, 1475, 1310, 905, 640, 1888, 1702, 533, 1366, 1731, 958, 1817, 1563, 1044, 1229, 2071]
FAILED = [1, 0, 1, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0, 1, 1, 0]
METERS = [14600, 3900, 6800, 0, 22150, 910, 7300, 12000, 480, 9950, 31000, 5200, 100, 18400, 2600, 8700]
AS_OF = date(2024, 6, 30)
LIVES = LifetimeData(AGES, FAILED)
ALL_FAILED = LifetimeData(AGES)
MONTHS = {
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember".split(),  # noqa: SIM905
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.".split(),  # noqa: SIM905
}


class Unit:
    def __init__(self, place):
        self.place, self.age, self.failed, self.meter = place, AGES[place], FAILED[place], METERS[place]
        self.name, self.order = f"P{place + 1:02}", 400_630 + 137 * place
        self.removed = AS_OF - timedelta(days=(17 + 83 * place) * self.failed)
        self.installed = self.removed - timedelta(days=self.age)

    def says(self, failure="F", survivor="S"):
        return failure if self.failed else survivor


UNITS = [Unit(place) for place in range(len(AGES))]


def record(header, row):
    return [header.split("|"), *([str(cell) for cell in row(unit)] for unit in UNITS)]


def table(header, *rows):
    return [header.split("|"), *([str(cell) for cell in row] for row in rows)]


def dated(spell, header="Asset|Installed|Removed|Status"):
    return record(header, lambda u: (u.name, spell(u.installed), spell(u.removed), u.says()))


def spelt(pattern):
    return lambda day: datetime(day.year, day.month, day.day, 14, 30).strftime(pattern)


def two_lists(header):
    failures, survivors = ([u.age for u in UNITS if u.failed == side] for side in (1, 0))
    return table(header, *zip(failures, survivors + [""] * (len(failures) - len(survivors)), strict=True))


BINS = [(0, 400, 3), (400, 800, 8), (800, 1200, 17), (1200, 1600, 11)]
INSPECTED = LifetimeData(
    [400, 800, 1200, 1600, 1600], [1, 1, 1, 1, 0], count=[3, 8, 17, 11, 6], after=[0, 400, 800, 1200, 0]
)
FOUND_FAILED = LifetimeData([400, 800, 1200, 1600], count=[3, 8, 17, 11], after=[0, 400, 800, 1200])
STARRED = [("*", 400, 3), *BINS[1:], (1600, "*", 6)]
ONCE = LifetimeData([10, 10, 20, 20], [1, 0, 1, 0], count=[4, 9, 7, 2], after=[0] * 4)
TABLE_ROWS = [(500, 2, 10), (1000, 5, 0), (1500, 9, 12), (2000, 6, 20)]
TABLE = LifetimeData([500, 1000, 1500, 2000, 500, 1500, 2000], [1, 1, 1, 1, 0, 0, 0], count=[2, 5, 9, 6, 10, 12, 20])

PUMPS = {"A": [1840, 1500, 1260, 1010, 1610, 300], "B": [790, 1120, 1340, 1590, 520], "C": [1700, 1415, 1185, 905, 700]}
EVENTS = [(f"Pump {p}", sum(gaps[: i + 1]), i + 1 < len(gaps)) for p, gaps in PUMPS.items() for i in range(len(gaps))]
GAPS = LifetimeData([gap for gaps in PUMPS.values() for gap in gaps], [failed for *_, failed in EVENTS])


def history(header, failure="Failure", end="Running", events=EVENTS):
    return table(header, *((pump, time, failure if failed else end) for pump, time, failed in events))


def _day(pump, time):
    return AS_OF - timedelta(days=sum(PUMPS[pump[-1]]) - time)


TODAY = {"as_of": "2024-06-30"}
# Each record, the options that it needs, and what it holds. None of them is in doubt.
PLAIN = {
    "survivors as a running balance": (
        table("Age|Failures|Survivors", (5, 2, 18), (10, 5, 13), (15, 9, 4)),
        {},
        LifetimeData([5, 10, 15, 15], [1, 1, 1, 0], count=[2, 5, 9, 4]),
    ),
    "a history with merged names": (
        table("Asset|Hours|Status", *((p * (t == PUMPS[p[-1]][0]), t, "SF"[f]) for p, t, f in EVENTS)),
        {},
        GAPS,
    ),
    "a spare that ties with the others": (
        table("Pump|Hours", *((f"P{i}", 900) for i in range(6)), ("Spare", 900)),
        {},
        LifetimeData([900] * 7),
    ),
    "one word for a removal, in two spellings": (
        table("Installed|Removed|Status", (1990, 2010, "déposé"), (1991, 2001, "de\u0301pose\u0301"), (2001, "", "ok")),
        {"as_of": 2024},
        LifetimeData([20, 10, 23], [1, 1, 0]),
    ),
    "ranges in Chinese": (table("时间|数量", *((f"{a}~{b}", n) for a, b, n in BINS)), {}, FOUND_FAILED),
    "months in Polish and Turkish": (
        table("Installed|Removed", ("1 lutego 2021", "1 paź 2021"), ("1 Şubat 2021", "1 Eylül 2021")),
        {},
        LifetimeData([242, 212]),
    ),
    "ages, among columns without bearing": (
        record(
            "Work order|Serial|Hours|Status|Cost|Removed on|Comment",
            lambda u: (
                u.order,
                u.name,
                u.age,
                u.says(),
                100 + 50 * (u.place % 2),
                u.removed,
                "" if u.place % 3 else "see log",
            ),
        ),
        {},
        LIVES,
    ),
    "a failure mode beside the status": (
        record("Hours|Status|Failure mode", lambda u: (u.age, u.says(), u.says(["Wear", "Crack"][u.place % 2], ""))),
        {},
        LIVES,
    ),
    "lives in three machines": (record("Truck|Life|Status", lambda u: (f"T{u.place % 3}", u.age, u.says())), {}, LIVES),
    "a measure beside the ages": (record("Age|Length", lambda u: (u.age, f"{20 + 3 * u.place} mm")), {}, ALL_FAILED),
    "an odometer": (
        record("Odometer start|Odometer end|Status", lambda u: (u.meter, u.meter + u.age, u.says())),
        {},
        LIVES,
    ),
    "removals without a failure": (
        record(
            "Installed|Failure date|Removal date",
            lambda u: (u.installed - timedelta(9), u.says(u.removed - timedelta(9), ""), u.removed - timedelta(9)),
        ),
        TODAY,
        LIVES,
    ),
    "PM and CM": (record("Tag|Hours|Job", lambda u: (u.name, u.age, u.says("CM", "PM"))), {}, LIVES),
    "meters": (
        record("Truck|km fitted|km removed|State", lambda u: (u.name, u.meter, u.meter + u.age, u.says())),
        {},
        LIVES,
    ),
    "meters, on and off": (
        record("Hours on|Hours off|Status", lambda u: (u.meter + 0.1, u.meter + u.age + 0.1, u.says())),
        {},
        LIVES,
    ),
    "meters in German": (
        record(
            "Anlage|Zählerstand Einbau|Zählerstand Ausbau|Ausfall",
            lambda u: (u.name, u.meter, u.meter + u.age, u.says("ja", "nein")),
        ),
        {},
        LIVES,
    ),
    "meters with a current reading": (
        record(
            "Install hours|Removal hours|Current hours",
            lambda u: (u.meter, u.says(u.meter + u.age, ""), u.says("", u.meter + u.age)),
        ),
        {},
        LIVES,
    ),
    "meters beside the age": (
        record("Hours at install|Hours at removal|Life|Status", lambda u: (u.meter, u.meter + u.age, u.age, u.says())),
        {},
        LIVES,
    ),
    "years": (
        record("Install year|Removal year|Failed", lambda u: (1960 + u.place, 1960 + u.place + u.age // 50, u.failed)),
        {},
        LifetimeData([age // 50 for age in AGES], FAILED),
    ),
    **{
        f"dates as {pattern}": (dated(spelt(pattern)), {}, LIVES)
        for pattern in (
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%d.%m.%y",
            "%d-%b-%y",
            "%b %d, %Y",
            "%d %B %Y",
            "%Y%m%d",
            "%Y/%m/%d %H:%M",
            "%Y-%m-%dT%H:%M:%SZ",
            "%m/%d/%Y %I:%M %p",
            "%A, %B %d, %Y",
            "%d%b%Y",
            "%Y年%m月%d日",
        )
    },
    **{
        f"dates with months in {language}": (
            dated(lambda day, names=names: f"{day.day} {names[day.month - 1]} {day.year}"),
            {},
            LIVES,
        )
        for language, names in MONTHS.items()
    },
    "dates under unknown headings": (dated(str, "Zařízení|Nasazeno|Vyřazeno|Stav"), {}, LIVES),
    "dates, the end first": (
        record("Nr|Purettu|Asennettu|Tila", lambda u: (u.order, u.removed, u.installed, u.says())),
        {},
        LIVES,
    ),
    "dates beside a work order and a cost": (
        record("Auftrag|Start|End|Status|Cost", lambda u: (u.order, u.installed, u.removed, u.says(), 90 + u.place**2)),
        {},
        LIVES,
    ),
    "dates with a third": (
        record(
            "Made|Installed|Failed on|Status", lambda u: (u.installed - timedelta(90), u.installed, u.removed, u.says())
        ),
        {},
        LIVES,
    ),
    "dates beside the age": (
        record("Installed|Removed|Days|Status", lambda u: (u.installed, u.removed, u.age, u.says())),
        {},
        LIVES,
    ),
    "dates with open ends": (record("In service|Out", lambda u: (u.installed, u.says(u.removed, ""))), TODAY, LIVES),
    "open ends as a word": (
        record("Montaż|Demontaż", lambda u: (u.installed, u.says(u.removed, "pracuje"))),
        TODAY,
        LIVES,
    ),
    "open ends as a placeholder": (
        record("From|To", lambda u: (u.installed, u.says(u.removed, "9999-12-31"))),
        TODAY,
        LIVES,
    ),
    "open ends and unknown statuses": (
        record("Alku|Loppu|Tila", lambda u: (u.installed, u.says(u.removed, ""), u.says("rikki", "käytössä"))),
        TODAY,
        LIVES,
    ),
    "open ends and a status without words": (
        record("Installed|Removed|Status", lambda u: (u.installed, u.says(u.removed, "-"), u.says("Failed", ""))),
        TODAY,
        LIVES,
    ),
    "a date for failures and one for survivors": (
        record(
            "Installed|Failure date|Last seen", lambda u: (u.installed, u.says(u.removed, ""), u.says("", u.removed))
        ),
        {},
        LIVES,
    ),
    "units": (record("Asset|Life|Status", lambda u: (u.name, f"{u.age} hrs", u.says())), {}, LIVES),
    "units without a gap": (record("Asset|Wert|Status", lambda u: (u.order, f"{u.age:,}km", u.says())), {}, LIVES),
    "units in Russian": (record("Узел|Наработка|status", lambda u: (u.name, f"{u.age} ч", u.says())), {}, LIVES),
    "units in one column": (record("Life", lambda u: [f"{u.age} h"]), {}, ALL_FAILED),
    "mixed units": (
        record("Life|Status", lambda u: (u.says(f"{u.age} h", f"{u.age * 60} min"), u.says())),
        {"time_unit": "h"},
        LIVES,
    ),
    "durations": (record("Run time|Status", lambda u: (f"{u.age}:00:00", u.says())), {}, LIVES),
    "durations in parts": (record("Run time|Status", lambda u: (f"{u.age // 24}d {u.age % 24}h", u.says())), {}, LIVES),
    "a plus": (record("time", lambda u: [f"{u.age}{u.says('', '+')}"]), {}, LIVES),
    "a plus and a unit": (record("Nr|Dauer", lambda u: (u.name, f"{u.age} h{u.says('', '+')}")), {}, LIVES),
    "more than": (record("Specimen|Cycles", lambda u: (u.name, f"{u.says('', '> ')}{u.age}")), {}, LIVES),
    "two lists": (two_lists("Failure times|Suspension times"), {}, LIVES),
    "two lists in German": (two_lists("Ausfälle|Zensiert"), {}, LIVES),
    "two columns in turn": (
        record("Asset|Hours at failure|Hours still running", lambda u: (u.name, u.says(u.age, ""), u.says("", u.age))),
        {},
        LIVES,
    ),
    "survivors of age zero": ([*record("Hours|Status", lambda u: (u.age, u.says())), ["0", "S"]], {}, LIVES),
    "a life table": (table("Age (h)|No. failed|No. suspended", *TABLE_ROWS), {}, TABLE),
    "a life table with blanks": (table("t|deaths|withdrawn", *((t, f, s or "") for t, f, s in TABLE_ROWS)), {}, TABLE),
    "a life table of intervals": (
        table("From|To|Failures|Censored", *((*row, 6 * (row[1] == 1600)) for row in BINS)),
        {},
        INSPECTED,
    ),
    "Minitab": (table("Start|End|Frequency", *STARRED), {}, INSPECTED),
    "Minitab under unknown headings": (table("Od|Do|Počet", *STARRED), {}, INSPECTED),
    "bins": (table("Start|End|Count", *BINS), {}, FOUND_FAILED),
    "bins with failures": (table("Interval start|Interval end|Failures", *BINS), {}, FOUND_FAILED),
    "ranges": (
        table("Hours|Count", ("<400", 3), *((f"{a}-{b}", n) for a, b, n in BINS[1:]), ("1600+", 6)),
        {},
        INSPECTED,
    ),
    "left and right": (table("left|right|n", *BINS, (1600, "Inf", 6)), {}, INSPECTED),
    "lower and upper": (table("lower|upper|n", ("NA", 400, 3), *BINS[1:], (1600, "NA", 6)), {}, INSPECTED),
    "Weibull++": (
        table(
            "Number in State|Last Inspected|State F or S|State End Time",
            *((n, a, "F", b) for a, b, n in BINS),
            (6, "", "S", 1600),
        ),
        {},
        INSPECTED,
    ),
    "kinds of censoring": (
        table(
            "t1|t2|kind|count",
            (400, 400, "Left", 3),
            *((a, b, "Interval", n) for a, b, n in BINS[1:]),
            (1600, 1600, "Right", 6),
        ),
        {},
        INSPECTED,
    ),
    "one inspection each": (
        table("Hours|Censoring|Qty", (10, "left", 4), (10, "right", 9), (20, "left", 7), (20, "right", 2)),
        {},
        ONCE,
    ),
    "inspections and late entry": (
        table("Entry age|Lower|Upper", (0, 100, 300), (50, "*", 200), (120, 400, "*"), (10, 250, 250)),
        {},
        LifetimeData([300, 200, 400, 250], [1, 1, 0, 1], [0, 50, 120, 10], after=[100, 50, 400, 250]),
    ),
    "inspections by date": (
        record("Installed|Last inspection|Found failed", lambda u: (u.installed, u.removed - timedelta(30), u.removed)),
        {},
        LifetimeData(AGES, after=[age - 30 for age in AGES]),
    ),
    "a history": (history("Asset|Operating hours|Event"), {}, GAPS),
    "a history in the order of time": (
        history("Machine|Hours|Event", events=sorted(EVENTS, key=lambda e: e[1])),
        {},
        GAPS,
    ),
    "a history with unknown events": (history("Maschine|Stunden|Ereignis", "Reparatur", "Ende"), {}, GAPS),
    "a life table by period": (
        table("Month|F|S", *((t // 500, f, s) for t, f, s in TABLE_ROWS)),
        {},
        LifetimeData(TABLE.times / 500, TABLE.failed),
    ),
    "a life table of units at risk": (
        table("Age|At risk|Failures", (500, 64, 2), (1000, 52, 5), (1500, 47, 9), (2000, 26, 6)),
        {},
        TABLE,
    ),
    "numbers inspected": (table("Hours|Inspected|Cracked", (10, 13, 4), (20, 9, 7)), {}, ONCE),
    "letters for censoring": (
        table(
            "Last inspected|State|Time|n",
            ("", "L", 400, 3),
            *((a, "I", b, n) for a, b, n in BINS[1:]),
            ("", "S", 1600, 6),
        ),
        {},
        INSPECTED,
    ),
    "open ends and a named status": (
        record("Alta|Baja|Estado", lambda u: (u.installed, u.says(u.removed, ""), u.says("Avería", "Operativo"))),
        TODAY,
        LIVES,
    ),
    "a history in codes": (table("System|Time|Event", *((ord(p[-1]) - 64, t, int(f)) for p, t, f in EVENTS)), {}, GAPS),
    "a history in dates": (
        table("Pump|Installed|Failed on", *((p, _day(p, 0), _day(p, t)) for p, t, failed in EVENTS if failed)),
        TODAY,
        GAPS,
    ),
    "a history of work orders": (
        table(
            "Order|Asset|Date",
            *(
                (7000 + i, p, _day(p, t))
                for i, (p, t, f) in enumerate([*((f"Pump {p}", 0, 1) for p in PUMPS), *EVENTS])
                if f
            ),
        ),
        TODAY,
        GAPS,
    ),
}

TWO_PARTS = [
    *record("Part|Hours|Status", lambda u: ("Seal", u.age, u.says())),
    *record("", lambda u: ("Bearing", 3 * u.age, "F"))[1:],
]
COUNTED = LifetimeData(AGES, FAILED, count=[1 if failed else 20 for failed in FAILED])
# Each record, and what it holds. One of the readings that the doubt offers must give that.
DOUBTFUL = {
    "start and end": (record("Start hours|End hours|Status", lambda u: (u.meter, u.meter + u.age, u.says())), LIVES),
    "meters under unknown headings": (
        record("Stav při nasazení|Stav při vyřazení|status", lambda u: (u.meter, u.meter + u.age, u.says())),
        LIVES,
    ),
    "a start beside the hours": (
        record("Zapojeno|Hours|status", lambda u: (u.meter, u.meter + u.age, u.says())),
        LIVES,
    ),
    "an end beside the hours": (record("Hours|Odpojeno|status", lambda u: (u.meter, u.meter + u.age, u.says())), LIVES),
    "years": (
        record("Od|Do|Failed", lambda u: (1960 + u.place, 1960 + u.place + u.age // 50, u.failed)),
        PLAIN["years"][2],
    ),
    "unknown statuses": (record("Hours|Stan", lambda u: (u.age, u.says("uszkodzony", "sprawny"))), LIVES),
    "unknown statuses under a known heading": (
        record("Hours|Status", lambda u: (u.age, u.says("kapot", "goed"))),
        LIVES,
    ),
    "everything unknown": (record("Laite|Tunnit|Tila", lambda u: (u.name, u.age, u.says("rikki", "ehjä"))), LIVES),
    "1 for a survivor": (record("x|c|n", lambda u: (u.age, 1 - u.failed, 1)), LIVES),
    "1 and 2": (record("time|status", lambda u: (u.age, 1 + u.failed)), LIVES),
    "1 and 2 under unknown headings": (record("aika|tila", lambda u: (u.age, 1 + u.failed)), LIVES),
    "codes for left and right": (
        table("x|c|n", (10, -1, 4), (10, 1, 9), (20, -1, 7), (20, 1, 2)),
        ONCE,
    ),
    "modes of failure": (
        record("Hours|Ursache", lambda u: (u.age, u.says(["Riss", "Bruch"][u.place % 2], "keine"))),
        LIVES,
    ),
    "no mode": (record("Hours|Failure mode", lambda u: (u.age, u.says(["Wear", "Crack"][u.place % 2], "None"))), LIVES),
    "a blank cause": (record("Hours|Cause", lambda u: (u.age, u.says(f"cause {u.place}", ""))), LIVES),
    "a blank or a date": (record("Age|Poistettu", lambda u: (u.age, u.says(u.removed, ""))), LIVES),
    "a reason beside the status": (
        record("Hours|Failed|Reason", lambda u: (u.age, 1, u.says(["Leak", "Noise"][u.place % 2], "Planned"))),
        LIVES,
    ),
    "dates and an unknown reason": (
        record("Installed|Removed|Syy", lambda u: (u.installed, u.removed, u.says("vika", "huolto"))),
        LIVES,
    ),
    "open ends and a reason": (
        record(
            "Installed|Removed|Grund",
            lambda u: (
                u.installed,
                u.removed if u.failed or u.place % 2 else "",
                u.says("Schaden", "Wartung" if u.place % 2 else ""),
            ),
        ),
        LIVES,
    ),
    "a star": (record("time", lambda u: [f"{u.age}{u.says('', '*')}"]), LIVES),
    "counts": (record("Hours|Status|Kpl", lambda u: (u.age, u.says(), u.says(1, 20))), COUNTED),
    "counts of parts": (record("Hours|Status|No. of parts", lambda u: (u.age, u.says(), u.says(1, 20))), COUNTED),
    "counts under unknown headings": (record("Tunnit|status|Kpl", lambda u: (u.age, u.says(), u.says(1, 20))), COUNTED),
    "two parts": (TWO_PARTS, LIVES),
    "two parts under an unknown heading": ([["Osa", *TWO_PARTS[0][1:]], *TWO_PARTS[1:]], LIVES),
    "two lists under unknown headings": (two_lists("Poruchy|V provozu"), LIVES),
    "a second list": (two_lists("Failure time|Käytössä"), LIVES),
    "a life table under unknown headings": (table("Age|Viat|Poistot", *TABLE_ROWS), TABLE),
    "a life table, everything unknown": (table("Ikä|Viat|Poistot", *TABLE_ROWS), TABLE),
    "bins under unknown headings": (table("Od|Do|Počet", *BINS), FOUND_FAILED),
    "bins and a status": (
        table("Start|End|Status|Count", *((a, b, "F", n) for a, b, n in BINS), (1600, 1600, "S", 6)),
        INSPECTED,
    ),
    "day or month": (
        table("Installed|Removed", ("01/02/2020", "03/04/2021"), ("05/06/2020", "07/08/2022")),
        LifetimeData([427, 793]),
    ),
    "mixed units": (PLAIN["mixed units"][0], LIVES),
    "a history without ends": (
        table("Kone|Hours", *(e[:2] for e in EVENTS if e[2])),
        LifetimeData(GAPS.times[GAPS.failed]),
    ),
    "a history in Polish": (history("Urządzenie|Motogodziny|Zdarzenie", "awaria", "koniec"), GAPS),
    "counts as weights": (record("Hours|Status|weight", lambda u: (u.age, u.says(), u.says(1, 20))), COUNTED),
    "a status as a comment": (record("Hours|Comment", lambda u: (u.age, u.says("kaputt", "läuft noch"))), LIVES),
    "parts as a description": ([["Description", *TWO_PARTS[0][1:]], *TWO_PARTS[1:]], LIVES),
    "failures beside another count": (table("Time|Failed|Removed", *TABLE_ROWS), TABLE),
    "failures among a number seen": (table("Hours|Units|Failed", (10, 13, 4), (20, 9, 7)), ONCE),
    "counts at each inspection": (table("Inspection age|Failures", *((b, n) for _, b, n in BINS)), FOUND_FAILED),
    "a life table of inspections": (
        table("Inspection age|Failures|Survivors", *((b, n, 6 * (b == 1600)) for _, b, n in BINS)),
        INSPECTED,
    ),
    "the day on which the record began": (
        record("Installed|Observed from|Removed|Failed", lambda u: (1960 + u.place, 1970, 1995 + u.place, u.failed)),
        LifetimeData([35] * 16, FAILED, [max(10 - u.place, 0) for u in UNITS]),
    ),
    **{
        f"survivors as {form}": (record("Hours", lambda u, form=form: [u.says("{}", form).format(u.age)]), LIVES)
        for form in ("+{}", "{} läuft", "{}s", "{} S", "({})", "-{}")
    },
    "one meter beside dates": (
        table("Date|Hour meter", *((AS_OF + timedelta(e[1] // 8), e[1]) for e in EVENTS[:5])),
        LifetimeData(PUMPS["A"][:5]),
    ),
    "large counts": (table("Hours|Kpl", (5000, 12), (9000, 31)), LifetimeData([5000, 9000], count=[12, 31])),
    "counts in Finnish": (table("Tunnit|Kpl", (500, 2), (900, 7)), LifetimeData([500, 900], count=[2, 7])),
    "a history of numbered units": (
        table("Kone|Tunnit", *((ord(e[0][-1]) - 64, e[1]) for e in EVENTS if e[2])),
        LifetimeData(GAPS.times[GAPS.failed]),
    ),
    "survivors that happen to fall": (
        table("Age|Failures|Survivors", (5, 2, 30), (10, 5, 20), (15, 3, 10)),
        LifetimeData([5, 10, 15] * 2, [1, 1, 1, 0, 0, 0], count=[2, 5, 3, 30, 20, 10]),
    ),
    "planned removals in a column of their own": (
        record("Einbau|Ausfalldatum|Vorbeugend", lambda u: (u.installed, u.says(u.removed, ""), u.says("", u.removed))),
        LIVES,
    ),
    "one machine": (table("Cumulative hours", *([e[1]] for e in EVENTS[:5])), LifetimeData(PUMPS["A"][:5])),
    "labour hours beside dates": (
        record("Installed|Removed|Status|Hours", lambda u: (u.installed, u.removed, u.says(), 2.5 + u.place % 5)),
        LIVES,
    ),
}
