"""The words that records use for their columns and statuses."""

import re
import unicodedata
from typing import NamedTuple


def _set(phrases: str) -> frozenset[str]:
    return frozenset(phrase.strip() for phrase in phrases.split(","))


_YES = _set("true, yes, y, t, wahr, ja, vrai, oui, si, sí, verdadero")
_NO = _set("false, no, n, falsch, nein, faux, non, falso")
_FAILED = _set(
    "f, fail, fails, failed, failure, broken, dead, died, death, event, uncensored, corrective, cm, breakdown, exact,"
    "unplanned, unscheduled, corrective maintenance, ausfall, ausgefallen, defekt, panne, défaillance, fallo, falla,"
    "falha, guasto"
)
_SURVIVED = _set(
    "s, c, suspended, suspension, susp, censored, censor, cens, right censored, survived, survivor, surviving, alive,"
    "running, working, operating, in service, ok, not failed, unfailed, no failure, still running, preventive, planned,"
    "pass, passed, runout, run out, pm, preventative, preventive maintenance, end of observation, zensiert, intakt,"
    "in betrieb, en service, censuré, censurado, en servicio"
)
_CENSORINGS = {
    "left": _set("left, left censored, left censoring, lc"),
    "interval": _set("interval, interval censored, interval censoring, ic"),
    "right": _set("right, right censoring, rc"),
}


def _word(text: str) -> str:
    """A cell without its letter case, full-width letters and closing full stop."""
    return unicodedata.normalize("NFKC", text).strip().casefold().removesuffix(".")


def truth_of(text: str) -> bool | None:
    """The answer that a cell such as `1`, `0.0`, `TRUE` or `no` gives to its column's name."""
    word = _word(text)
    if number := re.fullmatch(r"\+?0*([01])(?:[.,]0*)?(?:e[-+]?0+)?", word):
        return number[1] == "1"
    return True if word in _YES else False if word in _NO else None


def outcome_of(text: str) -> bool | None:
    """True for a word such as `failed`, false for one such as `suspended`, whatever the column is called."""
    word = " ".join(re.split(r"[-_\s]+", _word(text)))
    return True if word in _FAILED else False if word in _SURVIVED else None


def censoring_of(text: str) -> str | None:
    """Which of "left", "interval" and "right" a cell names, if any."""
    word = " ".join(re.split(r"[-_\s]+", _word(text)))
    return next((kind for kind, words in _CENSORINGS.items() if word in words), None)


def status_of(text: str) -> bool | None:
    """Whether a cell in a column named `failed` means a failure."""
    truth = truth_of(text)
    return outcome_of(text) if truth is None else truth


UNITS = _set(
    "h, hr, hrs, hour, hours, s, sec, secs, seconds, min, mins, minutes, d, days, wk, weeks, months, yr, yrs, years,"
    "cycles, kcycles, km, kilometres, kilometers, mi, miles, revs, revolutions, stunden, tage, jahre, heures, horas"
)
_TIME_WORDS = _set(
    "time, times, age, ages, life, lives, lifetime, lifetimes, lifespan, duration, durations, endurance, ttf, tbf, tte,"
    "runtime, uptime, mileage, odometer, futime, zeit, alter, lebensdauer, laufzeit, betriebsstunden, temps, duree,"
    "tiempo, tempo, edad"
)
END_NAMES = _set("stop, end, exit")
_TIME_NAMES = (
    _TIME_WORDS
    | END_NAMES
    | _set(
        "t, time to failure, times to failure, time to event, failure time, failure times, failure age, age at failure,"
        "survival time, service life, life time, event time, observed time, state end time, stop time, exit time,"
        "exit age, end age, stop age, operating time, running time, operating, running, service, run, to failure"
    )
)
# With one of these words, a column holds something other than the age of a unit.
_OTHER_WORDS = _set(
    "id, no, nr, num, serial, index, row, code, date, year, month, day, timestamp, repair, down, downtime, lead, cost,"
    "price, temperature, temp, load, stress, voltage, weight, mean, average, expected, design, rated, warranty, per,"
    "since, remaining, install, installed, installation, start, entry, unnamed, mode, cause, reason, batch, lot"
)
_IDENTIFIERS = _set("unit, item, asset, sample, specimen, part, bearing, machine, obs, observation, rank, i, number, n")
_FILLERS = _set("is, has, was, flag, indicator, ind")
_EVENT_NAMES = _set(
    "event, events, status, state, failed, failure, failures, fail, observed, event observed, delta, dead, death, died,"
    "outcome, broken, uncensored, not censored, f s, f or s, state f or s, failure status, event status, ausfall,"
    "ausgefallen, statut, estado"
)
_SURVIVAL_NAMES = _set(
    "censored, right censored, suspended, suspension, survived, survivor, alive, running, still running, working,"
    "in service, not failed, zensiert"
)
# Published data use these with 1 for a failure about as often as with 1 for a survivor.
_TWO_WAY_NAMES = _set("cens, censor, censoring, censoring status, censor status")
_ENTRY_NAMES = _set(
    "entry, entry age, entry time, age at entry, start age, age at start, truncation, truncation age, truncation time,"
    "left truncation, left truncated, left trunc"
)
START_NAMES = _set("start, start time, tstart, t start, t0, tl, begin")
_COUNT_NAMES = _set(
    "count, counts, n, qty, quantity, freq, frequency, number of units, no of units, unit count, number in state,"
    "anzahl, stuck, aantal, antal, adet, liczba, cantidad, quantidade, quantita, quantite, effectif, 数量"
)
_MISSING = _set("na, n/a, n.a., n.a, nan, null, none, nil, missing, unknown, inf, infinity, tbd")


class Name(NamedTuple):
    """What a column's heading says: its usual role, if any, and the roles that it merely hints at."""

    key: str
    role: str | None
    hints: frozenset[str]


def name_of(heading: str) -> Name:
    """Read a heading, whatever its letter case, accents, punctuation and unit."""
    text = "".join(c for c in unicodedata.normalize("NFKD", heading[:200]) if not unicodedata.combining(c))
    text = re.sub(r"^# ?(?=of )", "number ", text).replace(" #", " nr")
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", text)
    spellings = (_words(bare), _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)))
    names = [_name(words, set(_words(text))) for words in spellings]
    return names[0] if names[0].role else names[1]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _name(words: list[str], with_unit: set[str]) -> Name:
    key = " ".join(word for word in words if word not in _FILLERS)
    quantity = re.sub(r" in$", "", " ".join(word for word in words if word not in UNITS))
    present = set(words)
    hints = set()
    if present & _OTHER_WORDS or key in _IDENTIFIERS or not words:
        hints.add("other")
    elif with_unit & (_TIME_WORDS | {unit for unit in UNITS if len(unit) > 1}) or with_unit - present == {"h"}:
        hints.add("time")
    if present & {"status", "failed", "event"} and not hints:
        hints.add("status")
    if re.search(r"\b(cens(or\w*)?|suspen\w+|surviv(ors?|ed))\b", key) and "date" not in present:
        hints.add("status")
    if re.search(r"\b(entry|trunc\w*)\b", key) or quantity in START_NAMES:
        hints.add("entry")
    if key in ("number", "units") or re.search(r"\b(number of|qty|quantity)\b", key):
        hints.add("count")
    role = None
    if key in _EVENT_NAMES | _SURVIVAL_NAMES | _TWO_WAY_NAMES:
        role = "status"
    elif quantity in _ENTRY_NAMES:
        role, key = "entry", quantity
    elif key in _COUNT_NAMES and "hz" not in with_unit:
        role = "count"
    elif quantity in _TIME_NAMES or (words and not quantity and key not in ("s", "d", "min")):
        role, key = "time", quantity
    return Name(key, role, frozenset(hints))


# A sense is only evidence: the cells must bear it out, and where no word is known the cells alone decide or ask.
_SENSES = {
    "install": r"install\w*|instal[ae]\w*|fitted|fitting|fitment|mounted|commission\w*|built|einbau\w*|eingebaut"
    r"|inbetrieb\w*|pose|monta[gj]\w*|mise en service|^on$|^in$",
    "start": r"t?start\w*|begin\w*|anfang\w*|debut|inicio|inizio|^(from|von|de|desde|t0)$",
    "lower": r"lower|^(left|l|lo|low|xl)$|left (end|bound|limit)\w*|interval (start|begin)\w*|unter\w*|inferi\w+"
    r"|(last|previous|letzte\w?|derniere?|ultim[ao]) (insp\w*|seen|ok|good|known|check\w*|pruf\w*|control\w*)",
    "end": r"end|ende|stop|tstop|exit|finish\w*|remov\w*|replace\w*|retire\w*|decommission\w*|ausbau\w*|ausgebaut"
    r"|depose|de[s]?monta[gj]\w*|retir\w+|fin|fine|fim|upper|ober\w*|superi\w+|found|^(off|out|to|bis|a|hasta)$"
    r"|^(right|r|hi|high|xr)$|right (end|bound|limit)\w*",
    "fail": r"(?<!not )(?<!non )fail\w*|ttf|deaths?|events|ausf[a]ll\w*|ausgefallen|pannes?|defaill\w*|fall[oa]s?"
    r"|falhas?|guast[oi]|cracked|broken|^f$",
    "survive": r"(?<!left )(?<!interval )cens\w*|suspen\w*|surviv(or|ed|ing)\w*|withdraw\w*|unfailed|not failed"
    r"|running|run ?outs?|zensiert\w*|uberleb\w+|working|intakt|^s$",
    "tested": r"inspected|tested|examined|sample size|gepruft",
    "risk": r"at risk",
    "withdrawn": r"cens\w*|suspen\w*|withdraw\w*|zensiert\w*|run ?outs?|^s$",
    "period": r"year|month|week|day|quarter|period|interval",
    "label": r"code|mode|type|cause|reason|class|id|rate|temp\w*|pressure|speed|load|stress|percent|fraction",
    "meter": r"odo\w*|meter|reading|\w*stand|compteur|contador",
    "inspection": r"inspe[ck]t\w*|read ?out|pruf\w*",
    "now": r"current\w*|today|now|latest|as of|aktuell\w*|actuel\w*|actual",
    "date": r"date|datum|fecha|data|\w+datum",
    "year": r"year|yr|\w*jahr|annee|ano|anno",
    "cumulative": r"cum|cumul\w*|kumul\w*|acumul\w*|accumul\w*",
    "unit": r"asset|unit|machine|maschine|engine|system|equipment|vehicle|truck|pump|serial|tag|id|anlage|aircraft",
    "group": r"part|component|type|typ|model|group|batch|lot|supplier|vendor|manufacturer|make|\w*teil|material",
    "note": r"notes?|comments?|remarks?|description|bemerkung\w*|kommentar",
    "person": r"technician|operator|inspector|by",
    "aside": r"costs?|price|kosten|preis|cout|prix|costo|coste|eur|usd|gbp"
    r"|downtime|down|labou?r|order|wo|ticket|serial",
}
_SENSE_PATTERNS = {sense: re.compile(rf"\b(?:{pattern})\b") for sense, pattern in _SENSES.items()}
_QUANTITIES = UNITS | _TIME_WORDS | _set("meter, reading, odo, date")


def senses_of(heading: str) -> frozenset[str]:
    """What the words of a heading suggest, such as "install" for both "Hours at install" and "Einbaudatum"."""
    text = "".join(c for c in unicodedata.normalize("NFKD", heading[:200]) if not unicodedata.combining(c))
    words = _words(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text))
    spellings = " ".join(words), " ".join(word for word in words if word not in _QUANTITIES)
    return frozenset(sense for sense, pattern in _SENSE_PATTERNS.items() if any(map(pattern.search, spellings)))


def yes_means_failure(heading: str) -> bool | None:
    """Whether 1 or yes under `heading` marks a failure; None if the heading leaves that open."""
    if legend := re.search(r"\b([01])\s*[=:]\s*([^\W\d][\w -]*?)\s*(?:[,;/)\]]|\b[01]\b|$)", heading[:200]):
        outcome = outcome_of(legend[2])
        return None if outcome is None else outcome == (legend[1] == "1")
    key = name_of(heading).key
    if key in _EVENT_NAMES or key in _SURVIVAL_NAMES:
        return key in _EVENT_NAMES
    return None if re.search(r"\b(cens|suspen|surviv|not\b)", key) else True


def is_missing(text: str) -> bool:
    """Whether a cell is a usual mark for a missing value, or a spreadsheet's error."""
    return text.casefold() in _MISSING or bool(re.fullmatch(r"[-?.*]*|#[A-Z/0]+[!?]|#N/A", text))
