"""The checks that code tells apart, by what a failure of each means.

A member's value is the name that a dataset's `check` holds and that users select by, so it never
changes. A check that is not listed here is taken as a `Requirement`.
"""

from enum import StrEnum

_QUALIFIER = ", "


class Convergence(StrEnum):
    """An error bar is within its tolerance. If only these fail, the verdict is "not converged"."""

    OVERALL = "convergence"
    RATE = "convergence rate"
    IMPEDANCE = "convergence of the impedance"
    RESISTANCE = "convergence of the resistance"
    GAIN = "convergence of the gain"
    PORT_MATRIX = "convergence of the port matrix"
    LOAD_CURRENT = "convergence of the loads' currents"
    EFFICIENCY = "convergence of the efficiency"
    PATTERN = "convergence of the pattern"
    NEAR_FIELD = "convergence of the near field"
    CROSS_SECTION = "convergence of the cross-section"


class Requirement(StrEnum):
    """What momcheck's own answer must meet, however well it has converged."""

    POWER_BALANCE = "power balance"
    POWER_INTO_SOIL = "power into the soil"
    FINITE_ANSWER = "a finite answer"
    SOLVED = "an answer for the variant"
    RESONANCE = "a resonance nearby"
    RIPPLE_TARGET = "ripple target"
    MEASURED_GAIN = "gain, with its bar, against the measurement"


class PeerCheck(StrEnum):
    """Another solver answers, reads the file as momcheck does, and agrees with it."""

    IMPEDANCE = "the peer's distance"
    RESISTANCE = "the peer's resistance"
    GAIN = "the peer's gain"
    EFFICIENCY = "the peer's efficiency"
    PATTERN = "the peer's pattern"
    NEAR_FIELD = "the peer's near field"
    RECEIVED = "the peer's received currents"
    CROSS_SECTION = "the peer's cross-section"
    BALANCE = "the peer's power balance"
    REFLECTION = "the measured reflection"
    READING = "the reading of the file"
    ANSWER = "the engine's answer"


def qualified(check: str, case: str) -> str:
    """The name of a check that a run makes for several cases, such as "convergence, order 2"."""
    return f"{check}{_QUALIFIER}{case}"


def is_convergence(name: str) -> bool:
    """Whether a dataset's check is a `Convergence`, by itself or `qualified`."""
    return name.partition(_QUALIFIER)[0] in set(Convergence)


def is_peer_check(name: str) -> bool:
    """Whether a dataset's check is a `PeerCheck`."""
    return name in set(PeerCheck)
