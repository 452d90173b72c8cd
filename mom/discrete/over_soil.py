"""The power that a soil takes from the waves that do not travel in the air."""

import numpy as np

from mom.discrete.assembly import Coupling, weights
from mom.discrete.panels import panels
from mom.discrete.triangle import mirror
from mom.geometry.segments import Segments, enumerate_runs
from mom.kernel.quadrature import sample
from mom.kernel.rows import Side
from mom.soil.table import tabulate


def evanescent_power(
    pieces: Segments,
    wire: np.ndarray,
    degree: np.ndarray,
    series: tuple[np.ndarray, np.ndarray],
    permittivity: complex,
    k: float,
    eta: float,
    tolerance: float,
) -> float:
    """The flux into the soil of the waves that do not travel in the air, in watts.

    `series` are the current and its derivative, each a Legendre series over every piece's slots.
    """
    table = tabulate(permittivity, k, pieces, tolerance, 0.0, flux=True)
    lengths = pieces.length[enumerate_runs(degree + 1)[0]]
    pieces, degree, moments = panels(pieces, wire, degree, table)
    piece = enumerate_runs(degree + 1)[0]
    slot = np.tile(np.arange(len(piece)), 2)
    part = np.repeat([0, 1], len(piece))
    # The flux is a real quadratic form, so the real and imaginary parts each add their own.
    current, charge = (
        weights(len(piece), slot, part, np.append(terms.real, terms.imag))
        for terms in (moments @ (series[0] * lengths), moments @ series[1])
    )
    side = Side(sample(pieces, degree, degree + 1, tolerance), current, charge)
    form = np.zeros((2, 2), complex)
    Coupling(side, side, True, None, costly=True).add_to(form, table, eta / (4 * np.pi))
    mirror(form)
    return float(form.trace().real / 2)
