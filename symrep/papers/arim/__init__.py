"""Modified block replacement of many units: the thesis behind `symrep.policies.control`."""

from symrep.papers.claims import Paper

paper = Paper(
    "arim",
    author="Pelin Arim",
    title="Modified Block Replacement Models in Discrete and Continuous Time",
    textbook_only=True,
)
