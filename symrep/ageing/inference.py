"""Answers from theorems and searches, with proofs carried down the known implications and refutations up."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, NamedTuple

import sympy
from sympy import Basic, Symbol

from symrep import progress
from symrep.ageing.answers import Answer, in_words
from symrep.ageing.conditions import shortest
from symrep.errors import InputError, shown
from symrep.symbolic.verdicts import Witness
from symrep.tables import ShownAsTable, Table


class Evidence(NamedTuple):
    """A theorem's word on one class or order, valid `when` a condition on the parameters holds."""

    when: Basic
    reason: str
    witness: Witness | None = None

    def given(self, condition: Basic) -> "Evidence":
        """The same, where a further condition holds too."""
        return self._replace(when=self.when & condition)


class Sampling(NamedTuple):
    """The outcome of a search for a witness. `samples` is 0 if it could not look, or could not confirm what it saw."""

    witness: Witness | None = None
    samples: int = 0


class UnknownName(InputError, KeyError):
    """No such class or order; also a `KeyError`, as a mapping's must be."""

    def __str__(self) -> str:
        return str(self.args[0])


def reachable(name: str, steps: Sequence[tuple[str, str]]) -> list[str]:
    """`name`, then whatever the steps lead to from it, nearest first."""
    found = [name]
    for known in found:
        found += [after for before, after in steps if before == known and after not in found]
    return found


class Answers(ShownAsTable, Mapping[str, Answer]):
    """Answers by name, each computed when it is first asked for."""

    kind: ClassVar[str]
    headings: ClassVar[tuple[str, str, str]]
    names: ClassVar[Sequence[str]]
    implications: ClassVar[Sequence[tuple[str, str]]]
    quickest: ClassVar[Sequence[str]] = ()
    """The names whose proofs are tried first."""

    def __init__(self, assumed: dict[Symbol, Symbol], *, specified: bool) -> None:
        self.assumed, self._specified = assumed, specified
        self._proofs: dict[tuple[str, bool], Evidence] = {}
        self._answers: dict[str, Answer] = {}
        self._searches: dict[str, Sampling] = {}

    @abstractmethod
    def proofs(self, name: str) -> Iterator[Evidence]:
        """What shows that it holds, without the help of an implication."""

    @abstractmethod
    def disproofs(self, name: str) -> Iterator[Evidence]:
        """What shows by a theorem that it fails."""

    @abstractmethod
    def remote_disproofs(self, name: str) -> Iterator[str]:
        """Why it fails at the earliest or the latest ages. These take exact limits, and so are tried last."""

    @abstractmethod
    def _search(self, name: str) -> Sampling:
        """Look for a witness."""

    @progress.working("deciding")
    def table(self, *names: str) -> Table:
        """The answers for `names`, or for all, with their evidence."""
        answers = [self[name] for name in names or self.names]
        return Table(self.headings, [(answer.name, answer.verdict, answer.evidence) for answer in answers])

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name.upper() in map(str.upper, self.names)

    @progress.working("deciding")
    def __getitem__(self, name: str) -> Answer:
        if name not in self:
            raise UnknownName(f"{shown(name)} is not {self.kind}; choose from {', '.join(self.names)}")
        name = next(known for known in self.names if known.upper() == name.upper())
        if name not in self._answers:
            self._answers[name] = self._decide(name)
        return self._answers[name]

    def search(self, name: str) -> Sampling:
        """The search for a witness against its own inequality."""
        if name not in self._searches:
            self._searches[name] = self._search(name)
        return self._searches[name]

    def proof(self, name: str, *, quick: bool = False) -> Evidence:
        """All that proves it, directly or through something stronger; if `quick`, only through the `quickest`."""
        if (name, quick) not in self._proofs:
            stronger = reachable(name, [(weak, strong) for strong, weak in self.implications])
            sources = [source for source in self.quickest if source in stronger]
            sources += [] if quick else [source for source in stronger if source not in sources]
            self._proofs[name, quick] = _together(
                found if source == name else found._replace(reason=f"follows from {source}: {found.reason}")
                for source in sources
                for found in self.proofs(source)
            )
        return self._proofs[name, quick]

    def _disproofs(self, name: str) -> Iterator[Evidence]:
        """All that refutes it or something weaker, witnesses first."""
        sources, by_theorem = reachable(name, self.implications), []
        for source in sources:
            if source != name and self.proof(source, quick=True).when is sympy.true:
                continue
            prefix = _through(name, source)
            if (witness := self.search(source).witness) is not None:
                yield Evidence(sympy.true, f"{prefix}that fails", witness)
            for found in self.disproofs(source):
                reason = "that fails" if prefix and found.witness else found.reason
                by_theorem.append(found._replace(reason=prefix + reason))
        yield from sorted(by_theorem, key=lambda found: found.witness is None)

    def _decide(self, name: str) -> Answer:
        if not self._specified:
            return Answer(name, "undecided", "the law is not specified")
        proof = self.proof(name, quick=True)
        if proof.when is not sympy.true:
            # A search is much quicker than a proof that is bound to fail.
            if (witness := self.search(name).witness) is not None:
                return Answer(name, "refuted", "counter-example", witness)
            proof = self.proof(name)
        if proof.when is sympy.true:
            return Answer(name, "proved", proof.reason)
        partial = []
        for found in self._disproofs(name):
            if shortest(found.when) is sympy.true:
                return Answer(name, "refuted", found.reason, found.witness)
            partial.append(found)
        disproof = _together(iter(partial))
        if disproof.when is sympy.true:
            return Answer(name, "refuted", disproof.reason)
        for found in sorted((*partial, disproof), key=lambda found: sympy.count_ops(found.when)):
            if shortest(proof.when | found.when) is sympy.true:
                reason = f"{proof.reason}; otherwise {found.reason}"
                condition = min(proof.when, shortest(~found.when), key=sympy.count_ops)
                return Answer(name, "undecided", reason, condition=self._as_given(condition))
        for weaker in reachable(name, self.implications):
            if self.proof(weaker, quick=True).when is not sympy.true:
                for reason in self.remote_disproofs(weaker):
                    return Answer(name, "refuted", _through(name, weaker) + reason)
        if samples := self.search(name).samples:
            seen = f"it holds at {samples:,} points" if samples > 1 else "the computed values agree with it"
            return Answer(name, "supported", f"no proof was found, but {seen}")
        parts = [
            f"{word} if {in_words(self._as_given(found.when))} ({found.reason})"
            for word, found in (("holds", proof), ("fails", disproof))
            if found.when is not sympy.false
        ]
        return Answer(name, "undecided", "; ".join(parts) or "no proof and no counter-example was found")

    def _as_given(self, condition: Basic) -> Basic:
        return condition.xreplace({copy: symbol for symbol, copy in self.assumed.items()})


def _through(name: str, weaker: str) -> str:
    return "" if weaker == name else f"it would imply {weaker}, but "


def _together(evidence: Iterator[Evidence]) -> Evidence:
    """All the evidence as one, read no further than is needed."""
    known, reasons = sympy.false, list[str]()
    for found in evidence:
        if (when := shortest(found.when)) is sympy.true:
            return found._replace(when=when)
        if (more := shortest(known | when)) != known:
            reasons = [found.reason] if more == when else [*reasons, found.reason]
            known = more
        if known is sympy.true:
            break
    return Evidence(known, ", or ".join(dict.fromkeys(reasons)))
