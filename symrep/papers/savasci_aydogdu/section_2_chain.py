"""Section 2: each ageing class lies strictly inside the next."""

from itertools import pairwise
from typing import Any

import sympy as sp

from symrep.papers.barlow_proschan.laws import SEPARATING, SMOOTH, belongs
from symrep.papers.findings import Finding, checked
from symrep.papers.savasci_aydogdu import paper
from symrep.tables import Table

_CHAINS = (("IFR", "NBU", "NBUL", "NBUE"), ("DFR", "NWU", "NWUL", "NWUE"))
_LAWS = (*SMOOTH, *SEPARATING)


def _reversed(links: list[tuple[str, str]]) -> dict[str, Any]:
    return {f"{b} implies {a}": [*links[:i], (b, a), *links[i + 1 :]] for i, (a, b) in enumerate(links)}


@paper.claim(
    "class-chain",
    "IFR implies NBU, NBU implies NBUL, and NBUL implies NBUE; likewise for the duals. No implication can be reversed.",
    printed=lambda: [link for chain in _CHAINS for link in pairwise(chain)],
    perturbed=_reversed,
)
def class_chain(printed: Any) -> Finding:
    results = {}
    for smaller, larger in printed:
        places = {name: (belongs(name, smaller), belongs(name, larger)) for name in _LAWS}
        results[f"every {smaller} law here is {larger}"] = all(
            place in ((True, True), (False, True), (False, False)) for place in places.values()
        )
        results[f"some {larger} law here is not {smaller}"] = (False, True) in places.values()
    classes = [name for chain in _CHAINS for name in chain]
    words = {True: "yes", False: "no", None: "?"}
    rows = [(sp.sstr(SEPARATING.get(name, name)), *(words[belongs(name, c)] for c in classes)) for name in _LAWS]
    return checked(results).with_table(Table(("law or survival", *classes), rows, "The classes of each law"))
