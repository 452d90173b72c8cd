"""What must be true of any forced solution, measured on a run's own matrices."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

import mom
from mom.inner import FORCED_TOLERANCE, Complexes, Floats
from validation.uniform.antenna import GROUND_TOLERANCE, Antenna, gauss_error

_TURN = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
_SHIFT = np.array([0.4, -0.3, 0.2])  # in sizes
_LEVEL_TURN = Rotation.from_rotvec([0, 0, 0.7]).as_matrix()
_STRETCH = 3.7


def invariants(antenna: Antenna, solution: mom.ForcedSolution) -> dict[str, tuple[float, float]]:
    """The residual and the tolerance of each, both relative.

    Over a ground the antenna turns and moves only on the level, and the soil is scaled with it.
    """
    matrix = solution.unmirrored_matrix()
    mesh = solution.segments
    # The reactance is integrated to a tolerance. A segment's charges nearly cancel, and its place
    # is known only to rounding, which tells on a short or thin one.
    fineness = (antenna.size / mesh.length.min()) ** 2 + antenna.size / mesh.radius.min()
    tolerance = 10 * FORCED_TOLERANCE + antenna.noise * fineness
    site = antenna.site
    turn = _TURN
    shift = antenna.size * _SHIFT
    if site:
        turn = _LEVEL_TURN
        shift = shift * [1, 1, 0]
        tolerance += GROUND_TOLERANCE

    def moved(start: Floats, end: Floats, radius: Floats, wavelength: float = 1.0) -> Complexes:
        segments = mom.Segments(start, end, radius)
        ground = site.ground(wavelength) if site else None
        return replace(solution, segments=segments, wavelength=wavelength, ground=ground).matrix

    start, end, radius = mesh.start, mesh.end, mesh.radius
    shuffle = np.random.default_rng(0).permutation(len(mesh))
    member = np.eye(solution.side.max() + 1)[solution.side]
    sides = member.T @ matrix @ member
    pairs = {
        "reciprocity": (matrix.T, matrix),
        "rotation": (moved(start @ turn, end @ turn, radius), matrix),
        "translation": (moved(start + shift, end + shift, radius), matrix),
        "reversal": (moved(end[::-1], start[::-1], radius[::-1]), matrix[::-1, ::-1]),
        "renumbering": (
            moved(start[shuffle], end[shuffle], radius[shuffle]),
            matrix[np.ix_(shuffle, shuffle)],
        ),
        "scaling": (moved(_STRETCH * start, _STRETCH * end, _STRETCH * radius, _STRETCH), matrix),
        "block sums": (solution.side_matrix, sides),
    }
    apart = partial(_apart, least=antenna.charge_floor / tolerance)
    checks = {name: (apart(one - other, other), tolerance) for name, (one, other) in pairs.items()}
    checks["total"] = apart(np.array(matrix.sum() - solution.impedance), sides), tolerance
    if antenna.shape.period:
        for name, difference in _symmetries(sides, antenna.shape.period).items():
            checks[name] = apart(difference, sides), tolerance
    return checks | _energy(antenna, solution, matrix.real, tolerance)


def _apart(difference: Complexes, matrix: Complexes, least: float) -> float:
    """Resistance and reactance are judged apart, since either can dwarf the other.

    Neither is judged against less than `least` ohms.
    """
    parts = (
        np.abs(part(difference)).max() / max(np.abs(part(matrix)).max(), least)
        for part in (np.real, np.imag)
    )
    return float(np.max(list(parts)))


def _symmetries(sides: Complexes, period: int) -> dict[str, Complexes]:
    """Named for the square; other loops have the like between their corresponding sides."""
    turned = np.roll(sides, (period, period), (0, 1))
    index = np.arange(len(sides))
    return {
        "equal self terms": np.diag(turned - sides),
        "R12 = R14": sides[index, np.roll(index, -1)] - sides[index, np.roll(index, 1)],
        "R13 = R24" if period == 1 else "R12 = R34": turned - sides,
    }


def _energy(
    antenna: Antenna, solution: mom.ForcedSolution, resistance: Floats, tolerance: float
) -> dict[str, tuple[float, float]]:
    """These hold only as well as the Gauss rule integrates, so its error bound is allowed for."""
    length = solution.segments.length
    rule = gauss_error(solution.order, 2 * np.pi * length.max()) * antenna.term_scale
    finite = np.isfinite(resistance).all()
    eigenvalues = np.linalg.eigvalsh(resistance) if finite else np.array([np.nan])
    largest = np.abs(eigenvalues).max()
    radiated = 2 * solution.far_field.power
    absorbed = 2 * solution.soil_power if antenna.site else 0.0
    spent = radiated + absorbed
    doubt = solution.added_uncertainty + GROUND_TOLERANCE * abs(spent) if antenna.site else 0.0
    checks = {
        "positive semidefinite": (
            np.maximum(0.0, -eigenvalues[0]) / largest,
            tolerance
            + (rule * np.sum((length / antenna.size) ** 2) + antenna.charge_floor) / largest,
        ),
        "power balance": (
            abs(solution.resistance / spent - 1),
            FORCED_TOLERANCE + (rule + antenna.rounding_floor(spent) + doubt) / abs(spent),
        ),
    }
    if antenna.site:
        checks["passive soil"] = np.maximum(0.0, -absorbed) / radiated, GROUND_TOLERANCE
    return checks
