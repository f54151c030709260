import re

from tests.papers.errata_page import PAGE, page


def outline(text):
    """The prose as it is, and of each formula its symbols in sorted order, since SymPy may reorder terms."""
    blocks = text.split("$$")
    layout = r"\\left\b|\\right\b|[\s{}()+]"
    blocks[1::2] = [sorted(re.findall(r"\\[a-zA-Z]+|.", re.sub(layout, "", formula))) for formula in blocks[1::2]]
    return blocks


def test_the_page_is_current():
    assert outline(PAGE.read_text(encoding="utf-8")) == outline(page()), "run: python -m tests.papers.errata_page"


def test_the_comparison_ignores_only_the_order_of_terms():
    assert outline("a $$- x + y$$") == outline("a $$y - x$$")
    for other in ("b $$y - x$$", "a $$y + x$$", "a $$y - 2 x$$"):
        assert outline(other) != outline("a $$y - x$$")
