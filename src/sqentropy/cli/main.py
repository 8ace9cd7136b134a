"""The `sqentropy` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from sqentropy import __version__
from sqentropy.core.errors import InputError
from sqentropy.core.memory import lack_of_memory
from sqentropy.core.wording import speaking_to

# Each names a module here with `add_arguments(parser)` and `run(arguments) -> exit status`.
# Only the chosen one is imported, which keeps start-up short.
COMMANDS = {
    "reproduce": "run the workflow that reproduces the paper",
    "cost": "project the time and disk that a run of the workflow will need",
    "redraw": "redraw Table 1 and the figures from a run's tables",
    "compare": "compare a run with the reference results",
    "simulate": "sample configurations of a model",
    "trajectory": "excess entropy of a particle trajectory",
    "table": "excess entropy from a table of S(q) or g(r)",
    "samples": "differential entropy of general samples",
    "bound": "upper bound on the excess entropy, from the maximum-entropy model",
}

_EARLIER_NAMES = {"estimate": "cost"}

BAD_INPUT = 2  # as argparse exits
INTERRUPTED = 130  # 128 + SIGINT, as shells report it


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def _build_parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = _Parser(prog="sqentropy", description="Entropy from the structure factor.")
    parser.add_argument("--version", action="version", version=f"sqentropy {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        aliases = [old for old, new in _EARLIER_NAMES.items() if new == name]
        command = commands.add_parser(
            name, aliases=aliases, help=summary, description=summary, allow_abbrev=False
        )
        if chosen in (name, *aliases):
            module = import_module(f"sqentropy.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        arguments = _build_parser(words[0] if words else None).parse_args(words)
        with speaking_to("shell"):
            return arguments.run(arguments)
    except Exception as error:
        if not ((lack := lack_of_memory(error)) or isinstance(error, InputError | OSError)):
            raise
        print(f"sqentropy {words[0]}: error: {lack or error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
