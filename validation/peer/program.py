"""Run a NEC program on cards: in a temporary folder, with no shell, in limited time and memory."""

import re
import shutil
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from subprocess import DEVNULL, STDOUT, Popen, SubprocessError, run
from threading import Thread

from mom.inner import Floats
from validation.options.engine import DECK, OUTPUT, Command
from validation.options.solver import NEC2C
from validation.peer.columns import numbers
from validation.peer.interface import PeerError
from validation.peer.listing import Solution, read_listing, segment_table
from validation.peer.nec import NecPeer, memory_for
from validation.peer.processes import WATCH_SECONDS, Family, ending_cleanly, last_words
from validation.results.vocabulary import Failure

_GEOMETRY_SECONDS = 30
_MOST_SEGMENTS = 20_000  # of geometry cards that have not been read
_SPARE_LINES = 50_000
_LINE_BYTES = 200  # more than the widest line of a listing
_WIDE_MARGIN = 4  # on the lines that NEC-2 prints, since other programs print more


@dataclass(frozen=True)
class Engine(NecPeer):
    """A NEC program as a peer: the user's `command`, or else nec2c. `seconds` limits each run."""

    seconds: float = _GEOMETRY_SECONDS
    command: Command | None = None

    @property
    def name(self) -> str:
        return self.command.name if self.command else NEC2C

    @property
    def version(self) -> str:
        if self.command is None:
            with suppress(OSError, SubprocessError):
                banner = run([_nec2c(), "-v"], capture_output=True, timeout=5, check=False).stdout
                return "".join(re.findall(r"\d+(?:\.\d+)+", banner.decode("ascii", "replace"))[:1])
        return ""

    @property
    def is_nec2(self) -> bool:
        return self.command is None

    @property
    def available(self) -> bool:
        return self.command is not None or shutil.which(NEC2C) is not None

    def words(self, deck: Path, output: Path) -> list[str]:
        """The command line that runs it on this deck."""
        if self.command is None:  # it refuses a long path
            return [_nec2c(), "-i", deck.name, "-o", output.name]
        return [x.replace(DECK, str(deck)).replace(OUTPUT, str(output)) for x in self.command.words]

    def execute(self, cards: list[str], segments: int) -> tuple[list[Solution], str]:
        lines, _, ending, seconds = _listing(cards, self, segments, memory_for(segments))
        solutions = read_listing(lines)
        for solution in solutions:
            solution.seconds = seconds / len(solutions)
        return solutions, ending

    def segments(self, cards: list[str]) -> Floats:
        brief = replace(self, seconds=_GEOMETRY_SECONDS)
        lines, status, ending, _ = _listing(cards, brief, _MOST_SEGMENTS, memory_for(0))
        for at, line in enumerate(lines):
            if "SEGMENTATION DATA" in line and status == 0:
                return segment_table(lines, at)
        raise PeerError(ending)


def _nec2c() -> str:
    return str(Path(shutil.which(NEC2C) or NEC2C).absolute())


def _most_lines(cards: list[str], segments: int) -> int:
    """A limit on a listing's lines, which is far more than any NEC prints for these cards."""
    each_solution = 3 * segments + 2 * sum(card[:2] in ("LD", "NT", "TL") for card in cards) + 200
    lines = segments + 3 * len(cards)
    frequencies = 1.0
    waves = 1.0
    solved = False
    for card in cards:
        kind, *counts = [*numbers(card[2:]), 0, 0, 0][:4]
        first, second, third = (max(1, count) for count in counts)
        if card.startswith("FR"):
            frequencies = first
            solved = False
        elif card.startswith("EX"):
            waves = first * second if kind in (1, 2, 3) else 1
            solved = False
        elif card[:2] in ("XQ", "RP", "NE", "NH"):
            places = first * second * (1 if card.startswith("RP") else third)
            lines += int(frequencies * waves * (places + 30 + (0 if solved else each_solution)))
            solved = True
    return _SPARE_LINES + _WIDE_MARGIN * lines


def _listing(
    cards: list[str], engine: Engine, segments: int, most_bytes: int
) -> tuple[list[str], int, str, float]:
    """Run the engine. Gives its listing's lines, exit status, ending in words, and seconds."""
    most_lines = _most_lines(cards, segments)
    scratch = tempfile.TemporaryDirectory(prefix="momcheck-", ignore_cleanup_errors=True)
    with ending_cleanly(), scratch as name:
        deck, output, screen = (Path(name, file) for file in ("in.nec", "out.txt", "screen.txt"))
        deck.write_text("\n".join(["CE", *cards, "EN", ""]), "ascii", "replace")
        with screen.open("w+b") as screen_file:
            began = time.perf_counter()
            try:
                process = Popen(
                    engine.words(deck, output),
                    cwd=name,
                    stdin=DEVNULL,
                    stdout=screen_file,
                    stderr=STDOUT,
                    start_new_session=True,  # so that all that it starts can be stopped with it
                )
            except OSError as error:
                raise PeerError(f"it could not be started ({error.strerror})") from error
            _watch(process, engine.seconds, most_bytes, (output, screen), _LINE_BYTES * most_lines)
            seconds = time.perf_counter() - began
            complaint = last_words(screen_file)
        text = output.read_text("ascii", "replace") if output.is_file() else ""
    if text.count("\n") > most_lines:
        raise PeerError("it wrote far more than the cards ask for")
    lines = text.splitlines()
    words = " ".join(" ".join([*lines[-1:], complaint]).split())
    status = process.returncode
    ending = f"it ended with status {status}"
    if not lines:
        ending += " and wrote no listing"
    if words:
        ending += f", saying {words[-100:]!r}"
    return lines, status, ending, seconds


def _watch(
    process: Popen, seconds: float, most_bytes: int, files: tuple[Path, ...], most_written: int
) -> None:
    """Wait until the process ends or passes a limit, and then kill all that it has started."""
    deadline = time.monotonic() + seconds
    family = Family(process)
    waiter = Thread(target=process.wait, daemon=True)  # a wait with a limit would poll, and be late
    waiter.start()
    try:
        while time.monotonic() < deadline:
            waiter.join(WATCH_SECONDS)
            if max(map(_size, files)) > most_written:
                raise PeerError("it wrote far more than the cards ask for")
            if process.returncode is not None:
                return
            family.require_within(most_bytes)
        raise PeerError(f"it was stopped at the time limit of {seconds:g} s", Failure.HUNG)
    finally:
        family.kill()


def _size(path: Path) -> int:
    with suppress(OSError):
        return path.stat().st_size
    return 0
