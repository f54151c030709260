"""From a SymPy expression to a program that any arithmetic can run."""
