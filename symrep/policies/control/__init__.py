"""Inspecting a fleet of units on a calendar: total, partial, cyclic and cyclic partial control."""

from symrep.policies.control.kinds import CyclicControl, CyclicPartialControl, PartialControl, TotalControl
from symrep.policies.control.ranking import compare_controls

__all__ = ["CyclicControl", "CyclicPartialControl", "PartialControl", "TotalControl", "compare_controls"]
