"""The command line. Numerical libraries are imported only once a command runs."""

import os
import sys
from collections.abc import Sequence
from glob import glob

from validation.cli.commands import app
from validation.cli.process import prepare
from validation.cli.spelling import readable_streams
from validation.errors import InputError, printable

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command. Without `arguments`, this process is the program, and takes its own."""
    with readable_streams():
        if arguments is None:
            prepare(sys.argv[1:])
            arguments = _expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
        _run(arguments)


def _expanded(words: Sequence[str]) -> list[str]:
    """Expand ~, variables and wildcards, as Windows' shells do not. Brackets stay literal."""
    expanded = []
    for word in words:
        name = os.path.expandvars(os.path.expanduser(word))  # noqa: PTH111, a path would be reworded
        pattern = name.replace("[", "[[]")
        expanded += sorted(glob(pattern, recursive=True)) or [name]  # noqa: PTH207, it may be absolute
    return expanded


def _run(arguments: Sequence[str]) -> None:
    try:
        app(arguments, prog_name="momcheck")
    except MemoryError:
        _refuse("the model is too large for this machine's memory")
    except ValueError as error:
        from mom import ModelError

        if not isinstance(error, InputError | ModelError):
            raise
        _refuse(str(error))


def _refuse(message: str) -> None:
    print(f"momcheck: error: {printable(message)}", file=sys.stderr)
    sys.exit(BAD_INPUT)
