"""The sentence that says why an optimum is global, and whether a theorem or a search shows it."""

from functools import lru_cache
from typing import Any

import numpy as np

from symrep.numerics.solve.problem import Case, Course, Outcome

_SEARCH = "so a numerical search covered every time scale"
_TOO_FAR = (
    "{premise}, and a finite optimum exists. It lies beyond the largest double and saves nothing that a double can "
    "show, so in practice {never} is best. Ask for digits to place it."
)
_SENTENCES = {
    (Course.BELOW, Outcome.FALLS): "{premise}, so by theorem the cost rate falls for ever: {never} is best.",
    (Course.ONCE, Outcome.FOUND): "{premise}, so by theorem the cost rate has this one minimum, which is global.",
    (Course.ONCE, Outcome.FALLS): (
        "{premise}, but never far enough for these costs, so by theorem the cost rate falls for ever: {never} is best."
    ),
    (Course.HUMP, Outcome.FOUND): (
        "{premise}, so by theorem this is the only local minimum. It costs less than {never}, so it is global."
    ),
    (Course.HUMP, Outcome.BEATEN): "{premise}, so by theorem there is one local minimum; {never} costs less.",
    (Course.HUMP, Outcome.FALLS): (
        "{premise}, but its top is too low for the costs, so by theorem the cost rate falls for ever: {never} is best."
    ),
    (Course.UNKNOWN, Outcome.FOUND): (
        f"{{premise}}, {_SEARCH}. This is the least local minimum that it found, and it costs less than {{never}}."
    ),
    (Course.UNKNOWN, Outcome.BEATEN): f"{{premise}}, {_SEARCH}: {{never}} costs less than each local minimum found.",
    (Course.UNKNOWN, Outcome.FALLS): f"{{premise}}, {_SEARCH}. It found no local minimum: {{never}} is best.",
}


@lru_cache(maxsize=256)
def reasons(cases: tuple[Case, ...], never: str) -> Any:
    """A table of sentences, by case and outcome. `never` is the alternative, such as "never replacing"."""
    table = np.empty((len(cases), len(Outcome)), object)
    for i, case in enumerate(cases):
        for outcome in Outcome:
            table[i, outcome] = _SENTENCES.get((case.course, outcome), _TOO_FAR).format(
                premise=case.premise, never=never
            )
    return table
