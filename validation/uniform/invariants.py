"""What must be true of any forced solution, measured on a run's own matrices."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

import mom
from mom.inner import FORCED_TOLERANCE, Complexes, Floats
from validation.uniform.antenna import Antenna, gauss_error

_TURN = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
_SHIFT = np.array([0.4, -0.3, 0.2])  # in sizes
_STRETCH = 3.7


def invariants(antenna: Antenna, solution: mom.ForcedSolution) -> dict[str, tuple[float, float]]:
    """The residual and the tolerance of each, both relative."""
    matrix, mesh = solution.unmirrored_matrix(), solution.segments
    # The reactance is integrated to a tolerance. A segment's charges nearly cancel, and its place
    # is known only to rounding, which tells on a short or thin one.
    fineness = (antenna.size / mesh.length.min()) ** 2 + antenna.size / mesh.radius.min()
    tolerance = 10 * FORCED_TOLERANCE + antenna.noise * fineness

    def moved(start: Floats, end: Floats, radius: Floats, wavelength: float = 1.0) -> Complexes:
        return replace(
            solution, segments=mom.Segments(start, end, radius), wavelength=wavelength
        ).matrix

    start, end, radius = mesh.start, mesh.end, mesh.radius
    shift, shuffle = antenna.size * _SHIFT, np.random.default_rng(0).permutation(len(mesh))
    member = np.eye(solution.side.max() + 1)[solution.side]
    sides = member.T @ matrix @ member
    pairs = {
        "reciprocity": (matrix.T, matrix),
        "rotation": (moved(start @ _TURN, end @ _TURN, radius), matrix),
        "translation": (moved(start + shift, end + shift, radius), matrix),
        "reversal": (moved(end[::-1], start[::-1], radius[::-1]), matrix[::-1, ::-1]),
        "renumbering": (
            moved(start[shuffle], end[shuffle], radius[shuffle]),
            matrix[np.ix_(shuffle, shuffle)],
        ),
        "scaling": (moved(_STRETCH * start, _STRETCH * end, _STRETCH * radius, _STRETCH), matrix),
        "block sums": (solution.side_matrix, sides),
    }
    found = {name: (_apart(one - other, other), tolerance) for name, (one, other) in pairs.items()}
    found["total"] = _apart(np.array(matrix.sum() - solution.impedance), sides), tolerance
    if antenna.shape.period:
        for name, difference in _symmetries(sides, antenna.shape.period).items():
            found[name] = _apart(difference, sides), tolerance
    return found | _energy(antenna, solution, matrix.real, tolerance)


def _apart(difference: Complexes, matrix: Complexes) -> float:
    """Resistance and reactance are judged apart, since either can dwarf the other."""
    parts = (
        np.abs(part(difference)).max() / np.abs(part(matrix)).max() for part in (np.real, np.imag)
    )
    return float(np.max(list(parts)))


def _symmetries(sides: Complexes, period: int) -> dict[str, Complexes]:
    """Named for the square; other loops have the like between their corresponding sides."""
    turned, index = np.roll(sides, (period, period), (0, 1)), np.arange(len(sides))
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
    largest, radiated = np.abs(eigenvalues).max(), 2 * solution.far_field.power
    return {
        "positive semidefinite": (
            np.maximum(0.0, -eigenvalues[0]) / largest,
            tolerance + rule * np.sum((length / antenna.size) ** 2) / largest,
        ),
        "power balance": (
            abs(solution.resistance / radiated - 1),
            FORCED_TOLERANCE + (rule + antenna.rounding_floor(radiated)) / radiated,
        ),
    }
