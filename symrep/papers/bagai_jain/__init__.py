"""Bagai and Jain on improvement, deterioration and age replacement with minimal repair."""

from symrep.papers.claims import Paper

paper = Paper(
    "bagai-jain",
    author="I. Bagai and K. Jain",
    title="Improvement, Deterioration, and Optimal Replacement Under Age-Replacement With Minimal Repair",
    textbook_only=True,
)
