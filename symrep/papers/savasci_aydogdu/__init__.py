"""A review of age and block replacement, with the ageing classes under which each lowers the failures."""

from symrep.papers.claims import Paper

paper = Paper(
    "savasci-aydogdu",
    author="D. Savasci and H. Aydogdu",
    title="Age and block replacement policies in renewal processes",
    textbook_only=True,
)
