"""The command line. Numerical libraries are imported only once a command runs."""

import os
import sys
from collections.abc import Sequence

from validation.cli.commands import app
from validation.cli.process import prepare
from validation.cli.spelling import readable_streams
from validation.errors import InputError, printable

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> None:
    with readable_streams():
        if arguments is None:
            prepare(sys.argv[1:])
        _run(arguments)


def _run(arguments: Sequence[str] | None) -> None:
    try:
        app(arguments, prog_name="momcheck")
    except MemoryError:
        _refuse("the model is too large for this machine's memory")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exiting complains too
    except ValueError as error:
        from mom import ModelError

        if not isinstance(error, InputError | ModelError):
            raise
        _refuse(str(error))


def _refuse(message: str) -> None:
    print(f"momcheck: error: {printable(message)}", file=sys.stderr)
    sys.exit(BAD_INPUT)
