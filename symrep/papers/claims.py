"""Declaring a paper and its claims, and finding the papers."""

import pkgutil
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from sympy import Basic

from symrep.errors import InputError, shown
from symrep.papers import findings
from symrep.papers.findings import Finding
from symrep.papers.textbook import vetted
from symrep.symbolic.proofs import Proof

PACKAGE = "symrep.papers"
_NAME = re.compile(r"[a-z0-9][a-z0-9.-]*")
Check = Callable[[Any], Finding]


@dataclass(frozen=True)
class Claim:
    """A statement of a paper: how it is printed, and the check that takes that form and gives the verdict."""

    id: str
    statement: str
    printed: Callable[[], Any]
    check: Check
    corrected: Callable[[], Any] | None = None
    """For a misprint or a refutation: the printed form as it should have been."""
    perturbed: Callable[[Any], Mapping[str, Any]] | None = None
    """Takes the true form and names false variants of it, where the automatic ones will not do."""
    textbook_only: bool = False

    def judged(self, form: Any) -> Finding:
        """What the check makes of a form, once its citations are vetted."""
        finding = self.check(form)
        return vetted(finding) if self.textbook_only else finding


@dataclass
class Paper:
    """A manuscript's formulas, tables and theorems, each to be checked against a model.

    List them with `formula`, `table` and `theorem`, or with `claim` for a check of your own. Then `reproduce(paper)`,
    or the command ``symrep reproduce FILE.py``, gives each a verdict.

    Parameters
    ----------
    id : str
        A short name in lower case, with which each claim's id starts.
    author, title : str
        For the report.
    claims : dict, optional
        The claims so far, by id. Leave it out: the methods fill it.
    textbook_only : bool, default False
        Whether a proof may cite only the results in `symrep.papers.textbook`.

    Raises
    ------
    InputError
        If the id or a claim's name has other than small letters, digits, dots and hyphens, or a name is used twice.

    Examples
    --------
    >>> import symrep as sr
    >>> paper = sr.Paper("draft", author="The authors", title="Wear and tear")
    >>> hazard = sr.Weibull(shape=3, scale=1).hazard(sr.x)
    >>> paper.formula("eq-1", "The hazard.", printed=lambda: 2 * sr.x**2, derived=hazard)
    >>> sr.reproduce(paper)["draft/eq-1"].verdict
    'misprint'
    """

    id: str
    author: str
    title: str
    claims: dict[str, Claim] = field(default_factory=dict)
    textbook_only: bool = False
    """Whether a proof may cite only the results in `symrep.papers.textbook`."""

    def __post_init__(self) -> None:
        if not (isinstance(self.id, str) and _NAME.fullmatch(self.id)):
            raise InputError(f"id is {shown(self.id)}; it must be a short name such as my-paper")

    def formula(self, name: str, statement: str, *, printed: Any, derived: Any, given: Any = ()) -> None:
        """Claim that a `printed` expression or equation is the one `derived` from a model, wherever `given` holds.

        Either may be a function of no arguments. Give `printed` so, and the report keeps the order of its terms.
        """
        ours = _builder(derived)
        declare = self.claim(name, statement, printed=_builder(printed), corrected=ours)
        declare(lambda form: findings.derived(form, ours(), given=given))

    def table(self, name: str, statement: str, *, printed: Any, recomputed: Any) -> None:
        """Claim that `printed` numbers, given as text alone or in lists or dicts, are the `recomputed` ones rounded."""
        declare = self.claim(name, statement, printed=_builder(printed))
        declare(lambda form: findings.reproduced(form, _builder(recomputed)()))

    def theorem(self, name: str, statement: str, *, printed: Any, given: Any = (), proof: Any = None) -> None:
        """Claim that a `printed` statement of `prove` follows from the hypotheses `given`.

        `proof`, if one call does not do, takes a `Proof` from those hypotheses and makes the steps that lead there.
        """

        def judge(form: Any) -> Finding:
            argument = Proof(given)
            if proof is not None:
                proof(argument)
            outcome = argument.step(form)
            found = findings.proved(outcome)
            if outcome.refuted:
                return replace(found, verdict="refuted", evidence=f"False as printed: it fails {outcome.witness}.")
            return found

        self.claim(name, statement, printed=_builder(printed))(judge)

    def claim(
        self,
        name: str,
        statement: str,
        *,
        printed: Callable[[], Any],
        corrected: Callable[[], Any] | None = None,
        perturbed: Callable[[Any], Mapping[str, Any]] | None = None,
    ) -> Callable[[Check], Check]:
        """Declare the decorated function to be the check of the claim `<paper>/<name>`."""
        if not (isinstance(name, str) and _NAME.fullmatch(name)) or not callable(printed):
            raise InputError(f"the claim {shown(name)} needs a name like eq-2.1 and a function for its printed form")

        def declare(check: Check) -> Check:
            claim = Claim(f"{self.id}/{name}", statement, printed, check, corrected, perturbed, self.textbook_only)
            if self.claims.setdefault(claim.id, claim) is not claim:
                raise InputError(f"the claim {claim.id} is declared twice")
            return check

        return declare

    def ordered(self) -> list[Claim]:
        """The claims by the name of their module and then as declared, whichever module was imported first."""
        ours = f"{self.id.replace('-', '_')}."
        return sorted(self.claims.values(), key=lambda claim: claim.check.__module__.partition(ours)[2])


Shelf = str | Paper
"""Where papers are found: a package with one subpackage for each, or a single paper."""


def _builder(form: Any) -> Callable[[], Any]:
    is_function = callable(form) and not isinstance(form, Basic)
    return form if is_function else lambda: form


def paper_ids(package: Shelf = PACKAGE) -> list[str]:
    """The papers: the subpackages of `package`. None is imported."""
    if isinstance(package, Paper):
        return [package.id]
    found = pkgutil.iter_modules(import_module(package).__path__)
    return sorted(module.name.replace("_", "-") for module in found if module.ispkg)


def load(paper_id: str, package: Shelf = PACKAGE) -> Paper:
    """Import one paper and all its modules, which declare its claims."""
    if paper_id not in (known := paper_ids(package)):
        raise InputError(f"there is no paper {shown(paper_id)}; the papers are: {', '.join(known)}")
    if isinstance(package, Paper):
        return package
    home = import_module(f"{package}.{paper_id.replace('-', '_')}")
    for module in pkgutil.iter_modules(home.__path__):
        import_module(f"{home.__name__}.{module.name}")
    paper: Paper = home.paper
    return paper
