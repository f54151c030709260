"""Block replacement."""

from symrep.moved import forwarding

__getattr__ = forwarding(__name__)
