"""The options of `solve`, `verify` and `survey`."""

from os import PathLike
from pathlib import Path
from typing import Any

from validation import units
from validation.errors import InputError
from validation.options import symbols
from validation.options.coax import coax
from validation.options.engine import Command, command
from validation.options.option import (
    REQUIRED,
    SET,
    Option,
    Options,
    Sweeping,
    as_given,
    counted,
    optional,
    switch,
)
from validation.options.solver import NEC2C, READY, Solver, solver
from validation.options.uniform import ETA

DEFAULT_RTOL = 1e-3
DEFAULT_LINE = 50.0  # ohms
DEFAULT_ACCURACY = 0.02  # of a small analyser after calibration, in the reflection coefficient

_RTOL = Option("X: Relative accuracy of Z and of R.", units.fraction, DEFAULT_RTOL)
_BUDGET = optional(
    "N: The most unknowns to refine to. By default, as many as fit in memory.",
    counted(1, 10**6),
    typed=int,
)
_ENGINE = optional(
    "COMMAND: A NEC program in nec2c's place, as in 'nec2c -i {deck} -o {output}'.", command
)
_SOLVER = optional(
    f"SOLVER: Another solver in nec2c's place: {', '.join(READY)}, or FILE.py:FUNCTION.", solver
)


def _dialect(name: str, given: Any) -> str:
    if given not in ("nec2", "nec5"):
        raise InputError(f"{name} must be nec2 or nec5, not {given!r}")
    return given


_DIALECT = optional(
    "nec2|nec5: Whose meaning a deck's cards have. By default NEC-2's, unless they show NEC-5's.",
    _dialect,
)


class NamingAPeer(Sweeping):
    """Options of which one at most names the other solver."""

    engine = _ENGINE
    solver = _SOLVER

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        if self.engine and self.solver:
            raise InputError("engine and solver each name the other solver: give only one of them")

    @property
    def peer(self) -> Command | Solver | None:
        return self.engine or self.solver


def _swr(name: str, given: Any) -> float:
    if (ratio := units.positive(name, given)) <= 1:
        raise InputError(f"{name} must be above 1, not {given}: write 2 for an SWR of 2:1")
    return ratio


_SWR_LIMIT = Option("SWR: A sweep's band is where the SWR is within this.", _swr, 2.0)


_COAX = optional(
    "LENGTH: Read the SWR through so much coax, such as 20m or 66ft,RG-58. RG-213 by default.", coax
)


def _path(_: str, given: str) -> Path:
    return Path(given)


def _frequencies(name: str, given: Any) -> list[float]:
    return units.sweep(name, given, lambda one: units.hertz(name, one))


def _in_place_of_a_files(name: str, given: Any) -> list[float]:
    return units.sweep(name, given, lambda one: units.stated_hertz(name, one))


def _ground(name: str, given: Any) -> str:
    """As text, which a command and a stored result can hold."""
    if isinstance(given, str) and given in ("none", "perfect"):
        return given
    try:
        soil = units.soil(name, given)
    except InputError as error:
        if isinstance(given, str) and "," not in given:
            raise InputError(f"{error}; or none or perfect") from error
        raise
    return given if isinstance(given, str) else "{!r},{!r}".format(*soil)


def _ends(name: str, given: Any) -> str:
    if given not in ("open", "solid"):
        raise InputError(f"{name} must be open, for tubes, or solid, for rods; not {given!r}")
    return given


def _watts(name: str, given: Any) -> float:
    return units.positive(name, given, {"": 1.0, "W": 1.0, "kW": 1e3})


def _structure(_: str, given: Any) -> Any:
    import mom

    if not isinstance(given, mom.Structure):
        raise InputError(f"solve takes a mom.Structure, not {given!r}; for a deck, use verify")
    return given


class Solve(Sweeping):
    structure = Option("", _structure, REQUIRED, positional=True)
    frequency = Option("", _frequencies, REQUIRED, positional=True)
    rtol = _RTOL
    max_unknowns = _BUDGET
    eta = ETA
    gap_sensitivity = switch("", True)
    line_impedance = Option("", units.ohms, DEFAULT_LINE)
    swr_limit = _SWR_LIMIT
    coax = _COAX
    matrix = switch("")


class Verify(NamingAPeer):
    deck = Option(
        "DECK: A NEC-2, NEC-5, 4nec2, EZNEC or MMANA file.", _path, REQUIRED, positional=True
    )
    set = SET
    frequency = optional(
        "F: In place of the file's own, such as 14.15MHz or 14MHz:14.35MHz:36. It may be repeated.",
        _in_place_of_a_files,
        typed=list[str],
    )
    against = Option(
        "PEER: nec2c (or else PyNEC), none, a file of NEC's output, or a measurement (.s1p).",
        as_given,
        NEC2C,
    )
    rtol = optional(f"{_RTOL.help} {DEFAULT_RTOL} by default.", units.fraction)
    accept = Option("X: How far off the other solver may be.", units.fraction, "5%")
    accept_gain = Option("DB: The same, for its gain and its pattern.", units.decibels, 0.5)
    max_frequencies = optional(
        "N: Thin each sweep evenly, from its first frequency.", counted(1, 10**9), typed=int
    )
    ground = optional(
        "GROUND: Replace the deck's, for the other solver too: none, perfect, or a soil such as "
        "average or 13,0.005.",
        _ground,
    )
    ends = optional(
        "open|solid: Open tubes, or solid rods. By default tubes, with the difference as a doubt.",
        _ends,
    )
    dialect = _DIALECT
    as_segmented = switch("Solve once on the deck's segments, with no error bar.")
    max_unknowns = _BUDGET
    line_impedance = optional("OHMS: For the SWR. By default the deck's Z0, or 50.", units.ohms)
    swr_limit = _SWR_LIMIT
    coax = _COAX
    tolerance = Option(
        "NAME=AMOUNT: Give the range of 95 % of builds, if a symbol, tips, height or loads may be "
        "so far off: tips=0.5mm, loads=5%. Repeat it for others.",
        symbols.tolerances,
        typed=list[str],
    )
    meter_accuracy = optional(
        f"X: A measurement's error in the reflection coefficient. {DEFAULT_ACCURACY} by default.",
        units.fraction,
    )
    matrix = switch("")
    peer_timeout = Option(
        "SECONDS: Time limit for each run of the other solver.", units.seconds, "300"
    )
    power = optional(
        "WATTS: Scale the sources, loads and near fields to this power at the feed.", _watts
    )

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        if self.as_segmented and self.rtol is not None:
            raise InputError("rtol does not apply when solving as segmented, which refines nothing")
        if self.as_segmented and self.tolerance:
            raise InputError("tolerance needs the converged mesh, so leave out as_segmented")
        if self.peer and self.against != NEC2C:
            other = "engine" if self.engine else "solver"
            raise InputError(
                f"{other} and against each name the other solver: give only one of them"
            )


def _file_or_text(name: str, given: Any) -> Path | str:
    if not isinstance(given, str | PathLike):
        raise InputError(f"{name} must be a file's path or a deck's text, not {given!r}")
    return given if isinstance(given, str) and len(given.splitlines()) > 1 else Path(given)


class ReadStructure(Options):
    model = Option("", _file_or_text, REQUIRED, positional=True)
    set = Option("", SET.check, positional=True)
    run = optional("", counted(1, 10**9))
    ground, ends = (Verify.declared()[name] for name in ("ground", "ends"))
    dialect = _DIALECT


class Survey(NamingAPeer):
    folder = Option(
        "FOLDER: Searched for .nec, .ez and .maa files.", _path, REQUIRED, positional=True
    )
    rtol = _RTOL
    lossy_as_perfect = switch("Replace each lossy ground by a perfect one.")
    dialect = _DIALECT
