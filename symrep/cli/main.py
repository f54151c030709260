"""The `symrep` command: picks a subcommand and turns errors into one line and an exit status."""

import argparse
import gc
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from symrep import __version__
from symrep.cli.messages import for_terminal
from symrep.errors import InputError, PrecisionError, SymrepError

# Each names a module here with `add_arguments(parser)` and `run(args) -> int`; its docstring is its help.
COMMANDS = {
    "advise": "from a maintenance record to a replacement age, by every method at once",
    "npi": "the best replacement age from failure data alone",
    "fit": "fit lifetime laws to failure data",
    "age": "the best replacement age for a known lifetime law",
    "block": "the best interval for replacing on a fixed calendar",
    "repair": "the best replacement age when failures can be minimally repaired",
    "control": "the best way to inspect a fleet of units",
    "classify": "the ageing classes of a lifetime law",
    "derive": "the derivation of a policy, step by step",
    "reproduce": "recompute the statements of the papers, each with a verdict",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)")  # Else -1e3 is taken for a flag.

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="symrep",
        description="When to replace a unit that wears out, and how we know.",
        epilog="Exit status: 0 success, 1 a failed check, 2 bad input. 'symrep COMMAND --help' has examples.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"symrep {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
        )
        if name == chosen:  # Importing only the chosen command keeps the start quick.
            module = import_module(f"symrep.cli.{name}")
            command.description = module.__doc__
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if argv is not None:
        return _run(list(argv))
    # The process is ours. Searching SymPy's objects for cycles, as they load and again at exit, takes a fifth of a run.
    gc.set_threshold(200_000)
    status = _run(sys.argv[1:])
    gc.freeze()
    return status


def _run(words: list[str]) -> int:
    flags: list[str] = []
    try:
        if sys.stdout is None:
            raise InputError("standard output is closed")
        args, unknown = _parser(words[0] if words else None).parse_known_args(words)
        if unknown:
            raise InputError(f"unrecognized arguments: {' '.join(unknown)} (see 'symrep {args.command} --help')")
        flags = [f"--{name.replace('_', '-')}" for name in vars(args)]
        status: int = args.run(args)
        sys.stdout.flush()
    except SymrepError as error:
        print(f"symrep: error: {for_terminal(str(error), flags)}", file=sys.stderr)
        return 1 if isinstance(error, PrecisionError) else 2
    except KeyboardInterrupt:
        print("symrep: interrupted", file=sys.stderr)
        return 130
    except OSError as error:  # The library turns those of its own files into InputError.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Else Python complains again at exit.
        if isinstance(error, BrokenPipeError):
            return 141
        print(f"symrep: error: the output is incomplete: {for_terminal(str(error), ())}", file=sys.stderr)
        return 2
    return status
