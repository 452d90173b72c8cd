"""A few points on each wire that radiate as all its elements do, however finely they are graded."""

from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.sparse import csr_array
from scipy.special import gammaln

from mom.arrays import Floats
from mom.discrete.basis import Basis
from mom.geometry.segments import enumerate_runs, offsets
from mom.kernel.gauss import MAX_ORDER, NODES, WEIGHTS
from mom.kernel.quadrature import order_for

_PANEL = 12.0  # radians, to which an element or two may add


class EquivalentSources(NamedTuple):
    places: Floats  # rows of position, tangent and radius
    currents: csr_array  # each function's ampere metres at each point
    moments: Floats  # each function's dipole moment

    def parted(self, is_buried: bool) -> tuple[Self, Self | None]:
        """The points in the air, and those in the soil, or None unless `is_buried`."""
        if not is_buried:
            return self, None
        above, below = (np.flatnonzero(x) for x in (self.places[:, 2] >= 0, self.places[:, 2] < 0))
        moments = self.currents[below].T @ self.places[below, 3:6]
        return (
            type(self)(self.places[above], self.currents[above], self.moments - moments),
            type(self)(self.places[below], self.currents[below], moments),
        )


def equivalent_sources(basis: Basis, k: float, tolerance: float) -> EquivalentSources:
    """Point currents that radiate as the basis functions do, up to the wavenumber `k`.

    Along a stretch of wire a wave is a polynomial to `tolerance`, so the current matters only
    through its Legendre moments there. Gauss points with the same moments stand in for it.
    """
    mesh = basis.mesh
    axes = basis.mesh.structure.axes
    # A wave from the air goes along the surface as it does there, but downwards as in the soil.
    wave = k + mesh.wavenumbers(k) * np.abs(axes.direction[mesh.wire, 2]) * mesh.is_buried
    cuts = np.ceil(wave * axes.length[mesh.wire] / _PANEL)
    begins = (
        np.diff(mesh.wire + np.floor(cuts * (mesh.low + mesh.high) / 2) / cuts, prepend=-1) != 0
    )
    begins[1:] |= mesh.is_buried[1:] != mesh.is_buried[:-1]
    panel = np.cumsum(begins) - 1
    first = np.flatnonzero(begins)
    wire = mesh.wire[first]
    low = mesh.low[first]
    high = mesh.high[np.append(first[1:], len(mesh)) - 1]
    # A small loop's field is what is left of the first term that does not cancel.
    allowed = tolerance * min(1.0, k * axes.length.sum())
    n = np.arange(1, MAX_ORDER)
    longest = 4 * np.exp((np.log(allowed / 2) + gammaln(n + 1)) / n)
    counts = (np.searchsorted(longest, wave[first] * axes.length[wire] * (high - low)) + 1).clip(2)
    owner, index = enumerate_runs(counts)
    nodes = NODES[counts[owner], index]
    position = axes.at(wire[owner], low[owner] + nodes * (high - low)[owner])
    places = np.column_stack([position, axes.direction[wire[owner]], axes.radius[wire[owner]]])

    orders = order_for(wave * mesh.segments.length, mesh.degree, tolerance)
    element, index = enumerate_runs(orders)
    fraction = NODES[orders[element], index]
    home = panel[element]
    weight = WEIGHTS[orders[element], 0, index] * mesh.segments.length[element]
    along = (mesh.low[element] + fraction * (mesh.high - mesh.low)[element] - low[home]) / (
        high - low
    )[home]
    start = offsets(counts)
    degrees = int(counts.max()) - 1

    def legendre(x: Floats, stretch: np.ndarray, scale: Floats) -> csr_array:
        row, n = enumerate_runs(counts[stretch])
        values = legvander(2 * x - 1, degrees)[row, n] * scale[row] * np.sqrt(2 * n + 1)
        return csr_array((values, (row, start[stretch[row]] + n)), (len(x), start[-1]))

    moments = legendre(along, home, weight).T @ basis.on_elements(basis.current, element, fraction)
    currents = (
        legendre(nodes, owner, WEIGHTS[counts[owner], 0, enumerate_runs(counts)[1]]) @ moments
    )
    # A moment found from the charges lacks the current that enters the ground.
    grounded = mesh.structure.environment.contacts(axes).any()
    return EquivalentSources(
        places, csr_array(currents), currents.T @ places[:, 3:6] if grounded else basis.moments
    )
