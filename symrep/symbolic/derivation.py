"""A derivation: sentences and formulas, shown in Jupyter, LaTeX, Markdown or the terminal."""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from sympy import Basic, Eq

from symrep.errors import printable
from symrep.numerics.twins import with_twins
from symrep.symbolic.printing.layout import displays, inline
from symrep.symbolic.printing.unicode import unicode_line, unicode_text
from symrep.symbolic.rendering import plain_text
from symrep.tables import latex_text, markdown_text


def equation(left: Basic, right: Basic) -> Basic:
    """left = right, which SymPy does not try to decide."""
    return Eq(left, right, evaluate=False)


@dataclass(frozen=True, init=False)
class Step:
    """A sentence, then the formulas that it introduces. The sentence may mix text and inline expressions."""

    sentence: tuple[str | Basic, ...]
    formulas: tuple[Basic, ...]

    def __init__(self, sentence: str | Iterable[str | Basic], *formulas: Basic) -> None:
        object.__setattr__(self, "sentence", (sentence,) if isinstance(sentence, str) else tuple(sentence))
        object.__setattr__(self, "formulas", tuple(map(with_twins, formulas)))

    def __reduce__(self) -> tuple[Any, ...]:
        # Unpickled as they stand, relations would be decided, and some would turn into True or False.
        return _restored, (self.sentence, [(f.func, *f.args) if f.is_Relational else f for f in self.formulas])

    def _joined(self, text: Callable[[str], str], formula: Callable[[Basic], str]) -> str:
        return "".join(text(part) if isinstance(part, str) else formula(part) for part in self.sentence)

    def _displays(self) -> list[str]:
        return [source for formula in self.formulas for source in displays(formula)]

    @property
    def text(self) -> str:
        """The sentence as plain text."""
        return self._joined(printable, plain_text)


def _restored(sentence: tuple[str | Basic, ...], formulas: list[Any]) -> Step:
    return Step(sentence, *(f[0](*f[1:], evaluate=False) if isinstance(f, tuple) else f for f in formulas))


def _inline(formula: Basic) -> str:
    return f"${inline(formula)}$"


@dataclass(frozen=True)
class Derivation:
    """The steps from a model to its optimum."""

    title: str
    steps: tuple[Step, ...]

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def latex(self) -> str:
        """A fragment to paste into a document that loads amsmath."""
        blocks = [rf"\paragraph{{{latex_text(self.title)}}}"]
        for step in self.steps:
            blocks.append(step._joined(latex_text, _inline))
            if step.formulas:
                blocks += [r"\begin{gather*}", " \\\\\n".join(step._displays()), r"\end{gather*}"]
        return "\n".join(blocks) + "\n"

    def markdown(self) -> str:
        """Markdown, with formulas between dollar signs."""
        blocks = [f"**{markdown_text(self.title)}**"]
        for step in self.steps:
            blocks += [step._joined(markdown_text, _inline), *(f"$${source}$$" for source in step._displays())]
        return "\n\n".join(blocks) + "\n"

    def as_text(self, *, ascii_only: bool = False) -> str:
        """For a terminal, in Unicode unless that cannot be shown."""
        blocks = [printable(self.title)]
        for number, step in enumerate(self.steps, 1):
            words = step._joined(printable, plain_text if ascii_only else unicode_line)
            sentence = textwrap.fill(f"{number}. {words}", 100, subsequent_indent="   ", break_long_words=False)
            formulas = (plain_text(f) if ascii_only else unicode_text(f, 95) for f in step.formulas)
            blocks.append("\n".join([sentence, *(textwrap.indent(formula, " " * 5) for formula in formulas)]))
        return "\n\n".join(blocks)

    def __str__(self) -> str:
        return self.as_text()

    __repr__ = __str__

    def _repr_markdown_(self) -> str:
        return self.markdown()
