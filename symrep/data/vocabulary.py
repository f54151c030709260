"""The words that records use for their columns and statuses."""

import re


def _set(phrases: str) -> frozenset[str]:
    return frozenset(phrase.strip() for phrase in phrases.split(","))


_YES = _set("true, yes, y, t, wahr, ja, vrai, oui, si, sí, verdadero")
_NO = _set("false, no, n, falsch, nein, faux, non, falso")
_FAILED = _set("f, fail, fails, failed, failure, broken, dead, died, death, event, uncensored, corrective")
_SURVIVED = _set(
    "s, c, suspended, suspension, susp, censored, censor, cens, right censored, survived, survivor, surviving, alive,"
    "running, working, operating, in service, ok, not failed, unfailed, no failure, still running, preventive, planned"
)


def truth_of(text: str) -> bool | None:
    """The answer that a cell such as `1`, `0.0`, `TRUE` or `no` gives to its column's name."""
    word = text.strip().casefold()
    if number := re.fullmatch(r"\+?0*([01])(?:[.,]0*)?(?:e[-+]?0+)?", word):
        return number[1] == "1"
    return True if word in _YES else False if word in _NO else None


def outcome_of(text: str) -> bool | None:
    """True for a word such as `failed`, false for one such as `suspended`, whatever the column is called."""
    word = " ".join(re.split(r"[-_\s]+", text.strip().casefold()))
    return True if word in _FAILED else False if word in _SURVIVED else None


def status_of(text: str) -> bool | None:
    """Whether a cell in a column named `failed` means a failure."""
    truth = truth_of(text)
    return outcome_of(text) if truth is None else truth
