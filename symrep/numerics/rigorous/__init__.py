"""The parts of the rigorous evaluator. They need python-flint; enter through `symrep.numerics.rigorous.balls`."""
