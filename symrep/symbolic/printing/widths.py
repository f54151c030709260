"""How wide a line of LaTeX is when set, and where it may be broken."""

import re
from collections.abc import Iterator

ROUTINE = 70
"""Hypotheses that are narrower than this, in points, share a line."""

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\(?:left|right)\b|\\[A-Za-z]+|\\.|\S")
_RELATIONS = {"=", "<", ">", r"\leq", r"\geq", r"\neq"}
_OPERATORS = {"+", "-"}
_WORDS = re.compile(r"\\text\{ ?(?:and|or|for all|for some|for just one|with|then|if and only if)\b")
# In points, for type of ten points. Each errs on the wide side.
_WIDTHS = {
    **dict.fromkeys(_RELATIONS, 13.5),
    **dict.fromkeys([*_OPERATORS, r"\cdot", r"\wedge", r"\vee", r"\to"], 12.5),
    **dict.fromkeys("()[]|,.;!'", 4.0),
    r"\left": 2.5,
    r"\right": 2.5,
    r"\int": 9.0,
    r"\sum": 16.0,
    r"\sqrt": 10.0,
    r"\infty": 10.0,
    r"\,": 1.7,
    r"\qquad": 20.0,
    r"\quad": 10.0,
    r"\operatorname": 0.0,
    r"\boxed": 7.0,
    r"\limits": 0.0,
    r"\allowbreak": 0.0,
    **dict.fromkeys([r"\ln", r"\exp", r"\min", r"\max", r"\lim", r"\sin", r"\cos", r"\log"], 17.0),
}


def width(source: str) -> float:
    """The width in points of one line of mathematics."""
    return _row(
        iter(_TOKEN.findall(re.sub(r"\\text(?:rm)?\{[^{}]*\}", lambda m: "{" + "i" * len(m[0][6:]) + "}", source)))
    )


def _row(tokens: Iterator[str]) -> float:
    """Up to the end of a group or an environment; of several rows, the widest."""
    widest = total = scripts = 0.0
    for token in tokens:
        if token == "}" or token.startswith(r"\end"):
            break
        if token in "^_":  # A subscript and a superscript stand one above the other.
            size = 0.72 * _item(next(tokens, "}"), tokens)
            total, scripts = total + max(size - scripts, 0), max(size, scripts)
        elif token == "\\\\":
            widest, total = max(widest, total), 0.0
        else:
            total, scripts = total + _item(token, tokens), 0.0
    return max(widest, total)


def _item(token: str, tokens: Iterator[str]) -> float:
    if token == "{":
        return _row(tokens)
    if token.startswith(r"\begin"):
        return 1.15 * _row(tokens) + 20
    if token in (r"\frac", r"\binom"):
        return 3 + max(_item(next(tokens, "}"), tokens), _item(next(tokens, "}"), tokens))
    return _WIDTHS.get(token, 8.3 if token.isupper() else 4.8 if token == "i" else 5.6)


def stretches(source: str) -> list[tuple[int, str]]:
    """The parts between the places to break, each with how good a place its start is: a word, a relation or a sign."""
    starts, depth, brackets, before = [(0, 0)], 0, 0, "("
    for found in _TOKEN.finditer(source):
        token = found[0]
        if not depth and found.start():
            is_sign = token in _OPERATORS and before not in _RELATIONS | _OPERATORS
            is_word = bool(_WORDS.match(source, found.start()))
            rank = int(is_word) if brackets else 3 if is_word else 2 if token in _RELATIONS else int(is_sign)
            starts += [(rank, found.start())] if rank else []
        depth += token in ("{", r"\left") or token.startswith(r"\begin")
        depth -= token in ("}", r"\right") or token.startswith(r"\end")
        brackets += 0 if before in (r"\left", r"\right") else (token == "(") - (token == ")")
        before = token
    ends = [start for _, start in starts[1:]] + [len(source)]
    return [(rank, source[start:end]) for (rank, start), end in zip(starts, ends, strict=True)]


def broken(source: str, limit: float) -> list[str]:
    """Lines that fit `limit` where any do, each broken at the best place in its latter half."""
    parts, lines = stretches(source), []
    while parts:
        fitting, total = 0, 0.0
        while fitting < len(parts) and (not fitting or total + width(parts[fitting][1]) <= limit):
            fitting, total = fitting + 1, total + width(parts[fitting][1])
        if fitting < len(parts):
            late = [
                i for i in range(1, fitting + 1) if i == fitting or width("".join(t for _, t in parts[:i])) > limit / 3
            ]
            fitting = max(late, key=lambda i: (parts[i][0], i))
        lines.append("".join(text for _, text in parts[:fitting]).strip())
        parts = parts[fitting:]
    return lines
