"""The sentence that says why an optimum is global, and whether a theorem or a search shows it."""

from functools import lru_cache
from typing import Any

import numpy as np
from sympy import oo

from symrep.numerics.solve.problem import Course, Ending, Problem
from symrep.numerics.solve.whole import EVERY_NUMBER, EVERY_NUMBER_WITH_A_TIME

_SEARCH = "so a numerical search covered every time scale"
_SEARCH_TO_HORIZON = "so a numerical search covered every time up to where a theorem rules out the later ones"
_TOO_FAR = (
    "{premise}, and a finite optimum exists. It lies beyond the largest double and saves nothing that a double can "
    "show, so in practice {never} is best. Ask for digits to place it."
)
_SENTENCES = {
    (Course.BELOW, Ending.FALLS): "{premise}, so by theorem the cost rate falls for ever: {never} is best.",
    (Course.NO_SAVING, Ending.FALLS): "{premise}, so by theorem no time costs less than {never}, which is best.",
    (Course.ONCE, Ending.FOUND): "{premise}, so by theorem the cost rate has this one minimum, which is global.",
    (Course.ONCE, Ending.FALLS): (
        "{premise}, but never far enough for these costs, so by theorem the cost rate falls for ever: {never} is best."
    ),
    (Course.HUMP, Ending.FOUND): (
        "{premise}, so by theorem this is the only local minimum. It costs less than {never}, so it is global."
    ),
    (Course.HUMP, Ending.BEATEN): "{premise}, so by theorem there is one local minimum; {never} costs less.",
    (Course.HUMP, Ending.FALLS): (
        "{premise}, but its top is too low for the costs, so by theorem the cost rate falls for ever: {never} is best."
    ),
    (Course.UNKNOWN, Ending.FOUND): (
        f"{{premise}}, {_SEARCH}. This is the least local minimum that it found, and it costs less than {{never}}."
    ),
    (Course.UNKNOWN, Ending.BEATEN): f"{{premise}}, {_SEARCH}: {{never}} costs less than each local minimum found.",
    (Course.UNKNOWN, Ending.FALLS): f"{{premise}}, {_SEARCH}. It found no local minimum: {{never}} is best.",
    (Course.ABOVE, Ending.AT_START): "{premise}, so by theorem the cost rate only rises: it is least toward time zero.",
    (Course.UNKNOWN, Ending.AT_START): (
        f"{{premise}}, {_SEARCH}. The cost rate is least in its limit at time zero: act at once."
    ),
    **{
        (Course.UNKNOWN, ending): (
            f"{{premise}}, {_SEARCH}, and both sides of each jump. The least cost rate is not attained: it is "
            f"neared just {side} this time, where the cost rate jumps."
        )
        for ending, side in ((Ending.JUST_BEFORE, "before"), (Ending.JUST_AFTER, "after"))
    },
}
_NEIGHBOURS = " In whole steps, the best is the cheaper of its two neighbours."
_NUMBERS = (
    "A search tried each {number} up to {every}, then sparser ones until the cost rate had not fallen since a quarter "
    "of the last"
)
_IN_WHOLE_STEPS = {
    (Course.ABOVE, Ending.FOUND): "{premise}, so by theorem the cost rate only rises: the first step is best.",
    (Course.ONCE, Ending.FOUND): _SENTENCES[Course.ONCE, Ending.FOUND] + _NEIGHBOURS,
    (Course.HUMP, Ending.FOUND): _SENTENCES[Course.HUMP, Ending.FOUND] + _NEIGHBOURS,
    (Course.UNKNOWN, Ending.FOUND): _NUMBERS + ". This one costs least, and less than {never}.",
    (Course.UNKNOWN, Ending.FALLS): _NUMBERS + ". None costs less than {never}, which is best.",
}


@lru_cache(maxsize=256)
def reasons(problem: Problem, never: str) -> Any:
    """A table of sentences, by case and ending. `never` is the alternative, such as "never replacing"."""
    sentences, has_both = _SENTENCES, problem.number is not None and not problem.is_whole
    if problem.is_whole:
        sentences = _SENTENCES | _IN_WHOLE_STEPS
    elif problem.horizon is not oo:
        sentences = {key: sentence.replace(_SEARCH, _SEARCH_TO_HORIZON) for key, sentence in _SENTENCES.items()}
    opening = _NUMBERS + ", each with its best time. For this one: " if has_both else ""
    words = {"never": never, "number": problem.number, "every": EVERY_NUMBER_WITH_A_TIME if has_both else EVERY_NUMBER}
    table = np.empty((len(problem.cases), len(Ending)), object)
    for i, case in enumerate(problem.cases):
        for ending in Ending:
            table[i, ending] = (opening + sentences.get((case.course, ending), _TOO_FAR)).format(
                premise=case.premise, **words
            )
    return table
