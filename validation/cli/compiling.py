"""While a first run compiles one half of the kernel, a second process compiles the other.

numba compiles on one core, and the halves meet in its cache. Whatever the second process has not
finished in time, the first compiles for itself.
"""

import atexit
import logging
import sys
from contextlib import suppress
from subprocess import DEVNULL, Popen

# A driven solve needs the near integrals first and the fill later, and a forced one the reverse.
_FORCED_COMMANDS = "paper", "compare", "converge"
_FORCED = "x = mom.force_uniform(mom.square_loop(1.0, 1e-3), 1.0); x.resistance, x.far_field.power"
_DRIVEN = (
    "mom.drive(mom.Structure([mom.Wire((0, 0, 0), (0, 0, 1), 1e-3)], "
    "[mom.VoltageSource(mom.Span(0, 0.4, 0.6))]), 1e8)"
)


class _Helper(logging.Handler):
    """Starts the second process when mom logs that it has begun to compile."""

    def __init__(self, job: str) -> None:
        super().__init__()
        self._on_a_terminal = bool(sys.stderr and sys.stderr.isatty())
        self._words = [sys.executable, "-P", "-c", f"import mom; {job}"]

    def emit(self, record: logging.LogRecord) -> None:
        from mom.inner import thread_count

        if self._on_a_terminal:
            print(record.getMessage(), file=sys.stderr)  # a progress bar may have taken it over
        if thread_count() > 1:
            with suppress(OSError):
                helper = Popen(self._words, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
                atexit.register(helper.wait)
                atexit.register(helper.kill)


def share_compilation(command: str) -> None:
    """If the kernel must be compiled, have a second process help; and tell a terminal why."""
    logger = logging.getLogger("mom.compiling")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Helper(_DRIVEN if command in _FORCED_COMMANDS else _FORCED))
