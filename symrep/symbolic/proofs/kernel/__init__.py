"""The only code that can make a `Theorem`. Read it in this order:

- `terms`: what a formula means, and the one substitution.
- `scope`: what is established at one place in a proof, and when a term is defined, continuous or smooth (`regularity`).
- `algebra`, `calculus`, `limits`, `logic`: the rules. Each states its side conditions with `require`.
- `normal`, `polynomials`, `signs`, `enclosure`: the exact arithmetic that the rules compute with.

The search calls rules, and a rule that needs a premise lets the search try for it. The kernel never reads what the
search returns, only what other rules have established by then. So every proof is a finite tree of rules, and no goal
can serve as its own hypothesis.
"""
