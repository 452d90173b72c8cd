"""Tell the NEC programs whose ways are known from those that a user brings."""

from validation.peer.interface import Peer
from validation.peer.program import Engine
from validation.peer.pynec import PyNec


def is_stock(peer: Peer) -> bool:
    """Whether it is nec2c or PyNEC, which act on every card and read past column 80."""
    return isinstance(peer, PyNec) or (isinstance(peer, Engine) and peer.command is None)
