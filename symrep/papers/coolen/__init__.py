"""One-cycle age replacement, with a known lifetime and by NPI: the paper behind `symrep.npi`."""

from symrep.papers.claims import Paper

paper = Paper(
    "coolen",
    author="P. Coolen-Schrijner and F. P. A. Coolen",
    title="Nonparametric adaptive age replacement with a one-cycle criterion",
    textbook_only=True,
)
