"""PyNEC as a peer. It runs in a process of its own, since NEC can crash or loop."""

from dataclasses import dataclass

from mom.inner import Floats
from validation.options.solver import PYNEC
from validation.peer.calls import InProcess
from validation.peer.listing import Solution
from validation.peer.nec import NecPeer, memory_for

_MODULE = "validation.peer.ready.pynec"
_PYTHON_BYTES = 400_000_000  # what the interpreter and its libraries may take


@dataclass(frozen=True)
class PyNec(NecPeer):
    """PyNEC, given cards one by one as nec2c would read them. `seconds` limits each run."""

    seconds: float
    known_version: str = ""

    relative_rounding = 1e-4  # its table of segments has five significant digits

    @property
    def name(self) -> str:
        return PYNEC

    @property
    def version(self) -> str:
        return self.known_version

    def execute(self, cards: list[str], segments: int) -> tuple[list[Solution], str]:
        most_bytes = _PYTHON_BYTES + memory_for(segments)
        solutions, seconds = InProcess.shared(_MODULE, "run").call(cards, self.seconds, most_bytes)
        for solution in solutions:
            solution.seconds = seconds / len(solutions)
        return solutions, f"it gave {len(solutions)} solutions, which is not what the cards ask for"

    def segments(self, cards: list[str]) -> Floats:
        most_bytes = _PYTHON_BYTES + memory_for(0)
        return InProcess.shared(_MODULE, "segments").call(cards, self.seconds, most_bytes)[0]
