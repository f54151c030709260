"""What is established at one place in a proof. Only rules of the kernel call the methods with a leading underscore."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import sympy as sp

from symrep.symbolic.proofs.kernel import signs as sg
from symrep.symbolic.proofs.kernel.normal import Atoms, Normal
from symrep.symbolic.proofs.kernel.polynomials import Poly
from symrep.symbolic.proofs.kernel.regularity import regular
from symrep.symbolic.proofs.kernel.signs import ANY, NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Signs
from symrep.symbolic.proofs.kernel.terms import INFINITE, Binder, Bodies, Choice, Values, free, put, require


class Assertion(NamedTuple):
    """A statement, with values for some of its free variables."""

    statement: Any
    values: frozenset[tuple[sp.Symbol, sp.Expr]] = frozenset()


class SignSource(Protocol):
    """What gives a new scope its guide."""

    def child(self, scope: "Scope") -> "Guide": ...


class Guide(SignSource, Protocol):
    """The search. Each request invites it to apply rules; nothing that it returns is believed."""

    def seek_sign(self, term: sp.Expr, want: Signs | None, main: bool) -> None: ...
    def seek_convergence(self, term: Binder) -> None: ...
    def seek_limit(self, term: sp.Expr) -> None: ...
    def seek_proof(self, claim: Assertion) -> None: ...
    def note_equation(self, left: sp.Expr, right: sp.Expr) -> None: ...


@dataclass
class Shared:
    """What all the scopes of one proof have in common."""

    bodies: Bodies = ()
    irregular: frozenset[Any] = frozenset()
    """Each unspecified function that must not be taken to be regular, and how regular."""
    conventions: set[tuple[Any, int]] = field(default_factory=set)
    """Each unspecified function that was taken to be regular, and how regular."""
    atoms: Atoms = field(default_factory=Atoms)


class Scope:
    """Hypotheses and what follows from them.

    A child copies its parent before its own new variable exists. So nothing else is known of that variable, and what
    is shown in the child holds for all its values.
    """

    def __init__(self, shared: Shared, guide: SignSource, parent: "Scope | None" = None) -> None:
        self.shared, self.atoms = shared, shared.atoms
        self._signs: dict[sp.Expr, Signs] = dict(parent._signs) if parent else {}
        """Each term here is defined, and has one of these signs."""
        self._claims: dict[Assertion, None] = dict(parent._claims) if parent else {}
        self._limits: dict[sp.Expr, sp.Expr] = dict(parent._limits) if parent else {}
        self._facts: dict[sp.Expr, None] = dict(parent._facts) if parent else {}
        self._normal: Normal = Normal(self, dict(parent._normal.definitions) if parent else {})
        self._absurd: bool = parent is not None and parent._absurd
        self.guide: Guide = guide.child(self)

    def child(self) -> "Scope":
        """A scope that starts with the same knowledge."""
        return Scope(self.shared, self.guide, self)

    @property
    def absurd(self) -> bool:
        """Whether the hypotheses were found to contradict each other."""
        return self._absurd

    @property
    def facts(self) -> tuple[sp.Expr, ...]:
        """The terms whose signs were assumed."""
        return tuple(self._facts)

    @property
    def claims(self) -> tuple[Assertion, ...]:
        """The statements that hold."""
        return tuple(self._claims)

    @property
    def limits(self) -> dict[sp.Expr, sp.Expr]:
        """The limits that exist, finite or not, with their values."""
        return dict(self._limits)

    def knows(self, term: sp.Expr) -> bool:
        """Whether the term is already known to be defined."""
        return term in self._signs

    def known(self, term: sp.Expr) -> Signs:
        """The signs that the term can have, as far as is known."""
        return sg.of_number(term.p) if term.is_Rational else self._signs.get(term, ANY)

    def defined(self, term: sp.Expr, at: Values | None = None) -> bool:
        """Whether the term is a finite real number at a point, whose coordinates the caller has shown to be so."""
        if not at and term in self._signs:
            return True
        if holds := regular(self, term, at or {}, {}):
            self._admit(put(term, at) if at else term)
        return holds

    def sign(self, term: sp.Expr, want: Signs | None = None, *, main: bool = False) -> Signs:
        """The signs of a term, which must be defined. `want` and `main` only tell the search what to try, how hard."""
        require(self.defined(term))
        if len(self.known(term)) > 1 and not (want and self.known(term) <= want):
            self.guide.seek_sign(term, want, main)
        return self.known(term)

    def shows(self, term: sp.Expr, want: Signs, *, main: bool = False) -> bool:
        """Whether the term is defined and has one of the signs."""
        return self.defined(term) and self.sign(term, want, main=main) <= want

    def normal(self, term: sp.Expr) -> Poly:
        """A defined term as a polynomial in atoms."""
        require(self.defined(term))
        return self._normal(term)

    def order(self, lower: sp.Expr, upper: sp.Expr) -> Signs:
        """The signs of `upper - lower`, where either may be infinite."""
        require(all(end in INFINITE or self.defined(end) for end in (lower, upper)))
        if lower in INFINITE or upper in INFINITE:
            return ZERO if lower == upper else POSITIVE if lower is -sp.oo or upper is sp.oo else NEGATIVE
        return self.sign(upper - lower)

    def between(
        self, lower: sp.Expr, upper: sp.Expr, *, whole: bool = False, ends: bool = False
    ) -> tuple["Scope", Any]:
        """A child with a new point above `lower` and below `upper`. With `ends`, or if whole, it may equal them."""
        require(
            lower is not sp.oo and upper is not -sp.oo and all(e in INFINITE or self.defined(e) for e in (lower, upper))
        )
        gap, kinds = NONNEGATIVE if whole or ends else POSITIVE, {"integer" if whole else "real": True}
        if lower is not -sp.oo and self.shows(lower, NONNEGATIVE):
            kinds["positive" if POSITIVE in (gap, self.known(lower)) else "nonnegative"] = True
        inner, point = self.child(), sp.Dummy("k" if whole else "u", **kinds)
        for end, way in ((lower, 1), (upper, -1)):
            if end not in INFINITE:
                inner._assume(way * (point - end), gap)
        return inner, point

    def ranges(
        self, lower: sp.Expr, upper: sp.Expr, *, whole: bool = False, ends: bool = False
    ) -> Iterator[tuple["Scope", sp.Symbol, Signs]]:
        """For each way in which two limits can be ordered: a child, a point between them, and the length's signs."""
        length = self.order(lower, upper + 1 if whole else upper)
        if whole:
            require(length <= NONNEGATIVE and all(end in INFINITE or end.is_integer for end in (lower, upper)))
        for way in [way for way in (1, -1) if way in length] or [1]:
            yield *self.between(*(lower, upper)[::way], whole=whole, ends=ends), length & {way, 0}

    def near(self, target: sp.Expr, side: int, whole: bool = False) -> "Near":
        """A child with a new point that tends to `target` from above (side 1) or from below (-1)."""
        require(side in (1, -1) and (target is sp.oo or not whole))
        require(target == -side * sp.oo if target in INFINITE else self.defined(target))
        return Near(self, target, side, whole)

    def _learn(self, term: sp.Expr, signs: Signs) -> None:
        """The term is defined, and has one of the signs."""
        self._signs[term] = self.known(term) & signs
        self._absurd |= not self._signs[term]

    def _admit(self, term: sp.Expr) -> None:
        """The term is defined, and so are its parts."""
        if term in self._signs or term in INFINITE:
            return
        self._learn(term, ANY)
        for part in term.args[2:] if isinstance(term, Binder) else term.args[: 1 if isinstance(term, Choice) else None]:
            if isinstance(part, sp.Expr):
                self._admit(part)
        if isinstance(term, sp.log):
            self._learn(term.args[0], POSITIVE)
        elif term.is_Pow and term.exp.is_Rational:
            self._learn(term.base, (NONZERO if term.exp < 0 else ANY) & (ANY if term.exp.is_Integer else NONNEGATIVE))

    def _assume(self, term: sp.Expr, signs: Signs) -> None:
        """As `_learn`, and the search is shown the term as a fact."""
        self._admit(term)
        self._facts[term] = None
        self._learn(term, signs)
        self._learn(-term, sg.times(signs, NEGATIVE))
        if signs in (POSITIVE, NEGATIVE) and term.is_integer:
            self._assume(term - min(signs), signs | ZERO)


class Near(Scope):
    """What is established here holds at all points that are near enough to the target."""

    def __init__(self, parent: Scope, target: sp.Expr, side: int, whole: bool) -> None:
        kinds = {"integer" if whole else "real": True}
        if parent.order(sp.S.Zero, target) <= (NONNEGATIVE if side > 0 else POSITIVE):
            kinds["positive"] = True
        self.parent, self.target, self.side, self.whole = parent, target, side, whole
        self.point = sp.Dummy("n" if whole else "z", **kinds)
        self._values: dict[sp.Expr, sp.Expr] = {self.point: target}
        super().__init__(parent.shared, parent.guide, parent)
        if target not in INFINITE:
            self._assume(side * (self.point - target), POSITIVE)

    def reached(self, term: sp.Expr) -> sp.Expr | None:
        """The limit of a defined term, finite or not, if it is known."""
        return self._values.get(term) if self.point in free(term) else term

    def limit(self, term: sp.Expr) -> sp.Expr:
        """The limit of a term, which must be defined near the target and have one."""
        require(self.defined(term))
        if self.reached(term) is None:
            self.guide.seek_limit(term)
        require(self.reached(term) is not None)
        return self.reached(term)

    def _reach(self, term: sp.Expr, value: sp.Expr) -> None:
        self._admit(value)
        self._values[term] = value
