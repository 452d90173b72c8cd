"""The peer for a solver or an engine that the user names, or else the one that is at hand."""

from importlib.metadata import PackageNotFoundError, version

from validation.errors import InputError
from validation.options.engine import Command
from validation.options.solver import MOM, NEC2C, PACKAGES, PYNEC, Solver, is_installed
from validation.peer.calls import Caller, InProcess, InThread
from validation.peer.function import FunctionPeer
from validation.peer.interface import Peer, PeerError
from validation.peer.program import Engine
from validation.peer.pynec import PyNec

NONE_AT_HAND = (
    "nec2c is not on the PATH, and PyNEC is not installed. Install one (pip install PyNEC), or "
    "name another solver with --solver or --engine"
)
STANDS_IN = "nec2c is not on the PATH, so the other solver is PyNEC, which is NEC-2 as well."


def chosen(named: Solver | Command | None, seconds: float) -> Peer | None:
    """The peer that is `named`. Failing that, nec2c, PyNEC or None. `seconds` limits each run."""
    if named is None:
        at_hand = next(filter(is_installed, (NEC2C, PYNEC)), None)
        return peer_for(Solver(at_hand), seconds) if at_hand else None
    return peer_for(named, seconds)


def peer_for(named: Solver | Command, seconds: float) -> Peer:
    """The peer for a solver or a command, with `seconds` as the limit of each run.

    A function in a file is loaded now, so that a mistake in it stops the run at once.
    """
    if isinstance(named, Command):
        return Engine(seconds, named)
    if callable(named.function):
        return FunctionPeer(named.name, InThread(named.function), seconds)
    if named.file:
        process = InProcess(named.file, named.function)
        try:
            process.start(seconds)
        except PeerError as error:
            raise InputError(f"cannot load the solver {named.name}: {error}") from error
        return FunctionPeer(named.name, process, seconds)
    if named.name == NEC2C:
        return Engine(seconds)
    if named.name == PYNEC:
        return PyNec(seconds, _version(PYNEC))
    return FunctionPeer(named.name, _ready(named.name), seconds, _version(named.name))


def _ready(name: str) -> Caller:
    if name == MOM:
        from validation.peer.ready.segmented import solve

        return InThread(solve)
    return InProcess.shared(f"validation.peer.ready.{name}", "solve")


def _version(name: str) -> str:
    try:
        return version(PACKAGES[name].distribution)
    except PackageNotFoundError:  # a checkout on the path
        return ""
