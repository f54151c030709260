"""The errors that symrep raises on purpose."""


class SymrepError(Exception):
    """The base of every error that symrep raises on purpose."""


class InputError(SymrepError, ValueError):
    """An argument, a formula or a file breaks a rule; the message names it, its value and the rule.

    It is also a `ValueError`.

    Examples
    --------
    >>> import symrep as sr
    >>> sr.Exponential(rate=-1)
    Traceback (most recent call last):
    symrep.errors.InputError: rate is -1; it must be ...
    """


class PrecisionError(SymrepError):
    """A result could not be confirmed to the promised accuracy, so none is returned."""


class MissingExtraError(SymrepError, ImportError):
    """An optional dependency is not installed; the message gives the install command."""


class RecordWarning(UserWarning):
    """A record allows another reading than the one taken; the message names the options for each."""


def shown(value: object, limit: int = 60) -> str:
    """A user's value for a message: one short line, with control characters escaped."""
    try:
        text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    except ValueError:  # Python refuses to print integers of thousands of digits.
        text = "a number too long to print"
    text = printable(text)
    return text if len(text) <= limit else f"{text[: limit - 3]}..."


def printable(text: str) -> str:
    """`text` with every character that a terminal would act on written as an escape."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
