"""A control as a policy: its cost rate, and the best interval."""

from symrep.policies.control.fleet import Fleet


class Control(Fleet):
    """What the four controls share."""
