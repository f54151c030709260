"""Age against block replacement, and bounds on the renewal function."""

from symrep.papers.claims import Paper

paper = Paper(
    "barlow-proschan",
    author="R. E. Barlow and F. Proschan",
    title="Comparison of replacement policies, and renewal theory implications",
    textbook_only=True,
)
