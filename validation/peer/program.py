"""Run nec2c on some cards: in a temporary folder, with no shell, in limited time and memory."""

import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, TimeoutExpired

import psutil

from mom.inner import Floats
from validation.peer.listing import Solution, read_listing, segment_table

_GEOMETRY_SECONDS, _WATCH_SECONDS = 30, 0.05
_SPARE_BYTES = 200_000_000  # beyond four times its matrix
HOW_TO_GET = (
    "For a second opinion, install nec2c (on Debian or Ubuntu: apt install nec2c), "
    "or give NEC's own output with --against FILE.out."
)


class PeerError(Exception):
    """The peer gave no answer. That never stops a run."""


def available() -> bool:
    return shutil.which("nec2c") is not None


def run(cards: list[str], expected: int, seconds: float, count: int = 0) -> list[Solution]:
    """`count` is the number of segments, if GW cards do not make them all."""
    count = count or sum(int(card.split()[2]) for card in cards if card.startswith("GW"))
    lines, _, ending = _listing(cards, seconds, _SPARE_BYTES + 64 * count**2)
    solutions = read_listing(lines)
    if len(solutions) != expected:
        raise PeerError(ending)
    return solutions


def segments(cards: list[str]) -> Floats:
    """The table of segments that nec2c makes of geometry cards."""
    lines, status, ending = _listing(cards, _GEOMETRY_SECONDS, _SPARE_BYTES)
    for at, line in enumerate(lines):
        if "SEGMENTATION DATA" in line and status == 0:
            return segment_table(lines, at)
    raise PeerError(ending)


def _listing(cards: list[str], seconds: float, most_bytes: int) -> tuple[list[str], int, str]:
    """What it printed, its exit status, and how it ended in words."""
    program = Path(shutil.which("nec2c") or "nec2c").absolute()
    with tempfile.TemporaryDirectory(prefix="momcheck-") as name:
        folder = Path(name)
        (folder / "in.nec").write_text("\n".join(["CE", *cards, "EN", ""]), "ascii", "replace")
        command = [str(program), "-i", "in.nec", "-o", "out.txt"]
        try:
            process = psutil.Popen(command, cwd=folder, stdin=DEVNULL, stdout=DEVNULL, stderr=PIPE)
        except OSError as error:
            raise PeerError(f"it could not be started ({error.strerror})") from error
        with process:
            try:
                complaint = _watched(process, seconds, most_bytes)
            finally:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        output = folder / "out.txt"
        lines = output.read_text("ascii", "replace").splitlines() if output.exists() else []
    said = " ".join(" ".join([*lines[-1:], complaint.decode("ascii", "replace")]).split())
    status = process.returncode
    return lines, status, f"it ended with status {status}, saying {said[-100:]!r}"


def _watched(process: psutil.Popen, seconds: float, most_bytes: int) -> bytes:
    """Its standard error. At some junctions nec2c loops, and would take all the memory there is."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(TimeoutExpired):
            return process.communicate(timeout=_WATCH_SECONDS)[1]
        with suppress(psutil.Error):
            if process.memory_info().rss > most_bytes:
                raise PeerError("it was stopped for taking far more memory than the model needs")
    raise PeerError(f"it was stopped at the time limit of {seconds:g} s")
