import sympy as sp

from symrep.papers.claims import Paper
from symrep.papers.findings import checked, derived

paper = Paper("faulty", author="The symrep tests", title="Checks that fail")
x = sp.Symbol("x")


@paper.claim("raises", "It divides by zero.", printed=lambda: x)
def raises(printed):
    return 1 / 0


@paper.claim("empty", "It has no instance.", printed=lambda: x)
def empty(printed):
    return checked({})


@paper.claim("deaf", "It ignores a part.", printed=lambda: [x, 2 * x])
def deaf(printed):
    return derived(printed[0], x)
