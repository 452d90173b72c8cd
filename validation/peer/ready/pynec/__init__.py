"""NEC-2's cards, executed by PyNEC, which is nec2++ as a library and reads no deck."""

from validation.peer.ready.pynec.deck import run
from validation.peer.ready.pynec.geometry import segments

__all__ = ["run", "segments"]
