"""Run nec2c on some cards: in a temporary folder, with no shell, against the clock."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from mom.arrays import Floats
from validation.nec.listing import Solution, read_listing, segment_table

_GEOMETRY_SECONDS = 30
HOW_TO_GET = (
    "For a second opinion, install nec2c (on Debian or Ubuntu: apt install nec2c), "
    "or give NEC's own output with --against FILE.out."
)


class PeerError(Exception):
    """The peer gave no answer. That never stops a run."""


def available() -> bool:
    return shutil.which("nec2c") is not None


def run(cards: list[str], expected: int, seconds: float) -> list[Solution]:
    lines, ending = _listing(cards, seconds)
    solutions = read_listing(lines)
    if len(solutions) != expected:
        raise PeerError(ending)
    return solutions


def segments(cards: list[str]) -> Floats:
    """The table of segments that nec2c makes of geometry cards."""
    lines, ending = _listing(cards, _GEOMETRY_SECONDS)
    for at, line in enumerate(lines):
        if "SEGMENTATION DATA" in line:
            return segment_table(lines, at)
    raise PeerError(ending)


def _listing(cards: list[str], seconds: float) -> tuple[list[str], str]:
    """What it printed, and how it ended."""
    program = Path(shutil.which("nec2c") or "nec2c").absolute()
    with tempfile.TemporaryDirectory(prefix="momcheck-") as name:
        folder = Path(name)
        (folder / "in.nec").write_text("\n".join(["CE", *cards, "EN", ""]), "ascii", "replace")
        try:
            command = [str(program), "-i", "in.nec", "-o", "out.txt"]
            ended = subprocess.run(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=seconds,
                check=False,
            )
        except subprocess.TimeoutExpired as error:
            raise PeerError(f"it was stopped at the time limit of {seconds:g} s") from error
        except OSError as error:
            raise PeerError(f"it could not be started ({error.strerror})") from error
        output = folder / "out.txt"
        lines = output.read_text("ascii", "replace").splitlines() if output.exists() else []
    said = " ".join([*lines[-1:], ended.stderr.decode("ascii", "replace")]).split()
    return lines, f"it ended with status {ended.returncode}, saying {' '.join(said)[-100:]!r}"
