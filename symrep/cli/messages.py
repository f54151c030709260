"""Words the library's messages for someone who typed flags, not Python."""

import re
from collections.abc import Collection

from symrep.errors import printable

_QUOTED = re.compile(r"""((?<!\w)'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")""")
_PYTHON_ADVICE = {
    ", a decimal string, a Fraction, an array of these, or a SymPy expression": ", such as 2.5, 1e-3 or 1/3",
    ", or a NumPy Generator": "",
    "other starting values with start": "other starting values with --start",
    'such as Weibull, or a lifetime with free symbols, such as Lifetime.from_hazard("a + b*x**2")': (
        "such as weibull, or a formula with unknowns, such as 'hazard(a + b*x**2)'"
    ),
}
_OTHER_NAMES = {"cycles": "--simulate"}


def for_terminal(message: str, flags: Collection[str]) -> str:
    """`message` with each parameter spelt as its flag, if that is among `flags`. Quoted text is the user's, and stays.

    >>> for_terminal("unit_cost is 'unit_cost'", ["--unit-cost"])
    "--unit-cost is 'unit_cost'"
    """

    def as_flag(name: re.Match[str]) -> str:
        flag = _OTHER_NAMES.get(name[0], f"--{name[0].replace('_', '-')}")
        return flag if flag in flags else name[0]

    for python, plain in _PYTHON_ADVICE.items():
        message = message.replace(python, plain)
    parts = _QUOTED.split(message)
    # A single word is a parameter only as the subject of the message; a file's name has a dot, a slash or a colon.
    parts[::2] = (re.sub(r"(?<!\S)[a-z]+(_[a-z]+)+(?=[ ;]|$)", as_flag, part) for part in parts[::2])
    parts[0] = re.sub(r"^[a-z]+(?= (is|must|names) )", as_flag, parts[0])
    return printable("".join(parts))
