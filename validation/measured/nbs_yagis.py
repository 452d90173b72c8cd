"""The six Yagis of Viezbicke, "Yagi Antenna Design", NBS Technical Note 688 (1976).

The figures are second-hand, from the transcription in stevenmburns/antenna-problem-decks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

import mom
from validation.driven.solve import solve
from validation.errors import InputError
from validation.peer import program
from validation.peer.writer import card, frequency_card
from validation.results.check_names import Requirement
from validation.results.checks import gathered, with_checks
from validation.results.dataset import provenance
from validation.results.records import Record, Values, along, as_dataset, variable

FREQUENCY = 400e6
WAVELENGTH = mom.SPEED_OF_LIGHT / FREQUENCY
ACCURACY = 0.5  # dB, of the measured gains, as the note states it
DIPOLE = 2.16  # dBi: a dipole's gain, as the note states it
# In wavelengths.
RADIUS = 0.0085 / 2
BEHIND = 0.2  # from the driven element to the reflector
DRIVEN = 0.46  # that element's length. The note does not give it, and it hardly moves the gain
SUSPECTED = 0.443  # the shortest Yagi's director, if the transcribers are right about a misprint
SEGMENTS = (5, 11, 21, 41)  # to an element. The finest are little over two radii long
KERNELS = ("standard", "extended")
_GAP = 1 / 21  # of the driven element
_PEER_SECONDS = 300


class Design(NamedTuple):
    """One Yagi. Lengths are in wavelengths, and the measured gain is in dB over a dipole."""

    spacing: float
    reflector: float
    directors: tuple[float, ...]
    gain: float
    front_to_back: float = np.nan

    @property
    def elements(self) -> np.ndarray:
        """Rows of each one's place along the boom and half its length, in metres."""
        places = [-BEHIND, *(self.spacing * np.arange(len(self.directors) + 1))]
        lengths = np.array([self.reflector, DRIVEN, *self.directors])
        return WAVELENGTH * np.column_stack([places, lengths / 2])


DESIGNS = (
    Design(0.2, 0.482, (0.424,), 7.1, 8),
    Design(0.2, 0.482, (0.428, 0.424, 0.428), 9.2, 15),
    Design(0.25, 0.482, (0.428, 0.420, 0.420, 0.428), 10.2),
    Design(0.2, 0.482, (0.432, 0.415, 0.407, 0.398, *[0.390] * 4, 0.398, 0.407), 12.25),
    Design(0.2, 0.482, (0.428, 0.420, 0.407, 0.398, 0.394, 0.390, *[0.386] * 9), 13.4),
    Design(0.308, 0.475, (0.424, 0.424, 0.420, 0.407, 0.403, 0.398, 0.394, *[0.390] * 6), 14.2),
)


class _Yagi(Record):
    boom: Values = variable("length of the boom", "wavelength")
    elements: Values = variable("number of elements")
    first_director: Values = variable("length of the first director", "wavelength")
    measured_gain_db: Values = variable("measured gain over a dipole", "dB")
    measured_front_to_back_db: Values = variable("measured front-to-back ratio", "dB")
    gain_db: Values = variable("peak gain over a dipole", "dB")
    gain_uncertainty_db: Values = variable("bound on its error", "dB")
    front_to_back_db: Values = variable("front-to-back ratio", "dB")
    front_to_back_uncertainty_db: Values = variable("bound on its error", "dB")
    rod_gain_db: Values = variable("peak gain over a dipole, with solid rods", "dB")
    rod_gain_uncertainty_db: Values = variable("bound on its error", "dB")
    rod_front_to_back_db: Values = variable("front-to-back ratio, with solid rods", "dB")
    rod_front_to_back_uncertainty_db: Values = variable("bound on its error", "dB")
    peer_gain_db: Values = variable("nec2c's forward gain over a dipole", "dB", "kernel segments")
    peer_front_to_back_db: Values = variable("nec2c's front-to-back ratio", "dB", "kernel segments")


class _Yagis(Record):
    yagis: Sequence[_Yagi] = along("yagi")
    kernel: Values = variable("nec2c's thin-wire kernel", on="kernel")
    segments: Values = variable("nec2c's segments on each element", on="segments")
    as_printed: Values = variable("whether the lengths are those of the note's table", on="yagi")


def compared(segments: Sequence[int] = SEGMENTS) -> xr.Dataset:
    """The six Yagis, and the first again with its suspected director, beside the measurements.

    `segments` are nec2c's to an element, and are odd.
    """
    if segments and not program.Engine().available:
        raise InputError("this report needs nec2c on the PATH")
    designs = [*DESIGNS, DESIGNS[0]._replace(directors=(SUSPECTED,))]
    yagis, checks = zip(*(_yagi(design, segments) for design in designs), strict=True)
    whole = _Yagis(
        yagis=yagis,
        kernel=KERNELS,
        segments=np.array(segments, int),
        as_printed=np.arange(len(designs)) < len(DESIGNS),
    )
    inputs = {"frequency": FREQUENCY, "accuracy": ACCURACY, "dipole": DIPOLE}
    inputs |= {"diameter": 2 * RADIUS, "driven": DRIVEN}
    return with_checks(as_dataset(whole), gathered(checks), "yagi").assign_attrs(
        provenance("yagis", "python -m validation.measured DIR", mom.WAVE_IMPEDANCE, **inputs)
    )


def _solved(design: Design, ends: str) -> xr.Dataset:
    wires = [mom.Wire((x, -y, 0), (x, y, 0), RADIUS * WAVELENGTH) for x, y in design.elements]
    feed = mom.VoltageSource(mom.Span(1, (1 - _GAP) / 2, (1 + _GAP) / 2))
    structure = mom.Structure(wires, [feed], ends=ends)
    return solve(structure, FREQUENCY, gap_sensitivity=False).isel(frequency=0)


def _over_a_dipole(run: xr.Dataset) -> float:
    return 10 * np.log10(float(run.gain)) - DIPOLE


def _checks(design: Design, run: xr.Dataset) -> dict[str, tuple[float, float]]:
    """The run's own checks and those against the measurement: a residual and a tolerance."""
    apart = abs(_over_a_dipole(run) - design.gain) + float(run.gain_uncertainty_db)
    theta, phi = np.radians([float(run.peak_theta), float(run.peak_phi)])
    limits = zip(run.check_residual.values, run.check_tolerance.values, strict=True)
    return {
        Requirement.MEASURED_GAIN: (apart, ACCURACY),
        # Within a degree, so that the peak's gain is the forward gain that was measured.
        "the peak lies along the boom": (np.hypot(np.cos(theta), np.sin(phi / 2) * 2), 0.017),
    } | dict(zip(run.check.values, limits, strict=True))


def _yagi(design: Design, segments: Sequence[int]) -> tuple[_Yagi, dict]:
    """One Yagi's record, and its checks.

    Each check is that of the tubes or of the rods, whichever comes nearer to failing.
    """
    tubes, rods = _solved(design, "open"), _solved(design, "solid")
    theirs = np.array([[_by_nec2c(design, n, kernel) for n in segments] for kernel in KERNELS])
    forward, back = np.moveaxis(theirs.reshape(len(KERNELS), len(segments), 2), -1, 0)
    yagi = _Yagi(
        boom=BEHIND + design.spacing * len(design.directors),
        elements=len(design.elements),
        first_director=design.directors[0],
        measured_gain_db=design.gain,
        measured_front_to_back_db=design.front_to_back,
        gain_db=_over_a_dipole(tubes),
        gain_uncertainty_db=float(tubes.gain_uncertainty_db),
        front_to_back_db=float(tubes.front_to_back_db),
        front_to_back_uncertainty_db=float(tubes.front_to_back_uncertainty_db),
        rod_gain_db=_over_a_dipole(rods),
        rod_gain_uncertainty_db=float(rods.gain_uncertainty_db),
        rod_front_to_back_db=float(rods.front_to_back_db),
        rod_front_to_back_uncertainty_db=float(rods.front_to_back_uncertainty_db),
        peer_gain_db=forward - DIPOLE,
        peer_front_to_back_db=forward - back,
    )
    of_tubes, of_rods = _checks(design, tubes), _checks(design, rods)
    return yagi, {
        name: max(of_tubes[name], of_rods[name], key=lambda check: check[0] - check[1])
        for name in of_tubes
    }


def _by_nec2c(design: Design, segments: int, kernel: str) -> list[float]:
    """nec2c's gains in dBi, forward and back."""
    cards = [
        card("GW", tag, segments, x, -y, 0.0, x, y, 0.0, RADIUS * WAVELENGTH)
        for tag, (x, y) in enumerate(design.elements.tolist(), 1)
    ]
    cards.append("GE 0")
    if kernel == "extended":
        cards.append("EK")
    cards.append(card("EX", 0, 2, segments // 2 + 1, 0, 1.0))
    for phi in (0.0, 180.0):
        cards += [frequency_card(FREQUENCY), card("RP", 0, 1, 1, 1000, 90.0, phi, 0.0, 0.0)]
    return [solution.first_gain for solution in program.Engine(_PEER_SECONDS).run(cards, 2)]
