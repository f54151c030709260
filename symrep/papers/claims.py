"""Declaring a paper and its claims, and finding the papers."""

import pkgutil
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from symrep.errors import InputError, shown
from symrep.papers.findings import Finding
from symrep.papers.textbook import vetted

PACKAGE = "symrep.papers"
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
    """A paper's author, title and claims. Its package names it `paper`."""

    id: str
    author: str
    title: str
    claims: dict[str, Claim] = field(default_factory=dict)
    textbook_only: bool = False
    """Whether a proof may cite only the results in `symrep.papers.textbook`."""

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
        if not re.fullmatch(r"[a-z0-9][a-z0-9.-]*", name) or not callable(printed):
            raise InputError(f"the claim {shown(name)} needs a name like eq-2.1 and a function for its printed form")

        def declare(check: Check) -> Check:
            claim = Claim(f"{self.id}/{name}", statement, printed, check, corrected, perturbed, self.textbook_only)
            if self.claims.setdefault(claim.id, claim) is not claim:
                raise InputError(f"the claim {claim.id} is declared twice")
            return check

        return declare

    def ordered(self) -> list[Claim]:
        """The claims by the name of their module and then as declared, whichever module was imported first."""
        return sorted(self.claims.values(), key=lambda claim: claim.check.__module__)


def paper_ids(package: str = PACKAGE) -> list[str]:
    """The papers: the subpackages of `package`. None is imported."""
    found = pkgutil.iter_modules(import_module(package).__path__)
    return sorted(module.name.replace("_", "-") for module in found if module.ispkg)


def load(paper_id: str, package: str = PACKAGE) -> Paper:
    """Import one paper and all its modules, which declare its claims."""
    if paper_id not in (known := paper_ids(package)):
        raise InputError(f"there is no paper {shown(paper_id)}; the papers are: {', '.join(known)}")
    home = import_module(f"{package}.{paper_id.replace('-', '_')}")
    for module in pkgutil.iter_modules(home.__path__):
        import_module(f"{home.__name__}.{module.name}")
    paper: Paper = home.paper
    return paper
