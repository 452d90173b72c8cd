"""The reaction between wires of which some are in a soil.

`mom.soil.spectrum` has the kernels. Their terms in 1 / R go through the ring kernel, with the
wavenumber of the medium, and the bounded rest through three tables.
"""

from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Complexes
from mom.discrete.assembly import Block, Coupling, weights_of
from mom.discrete.basis import Basis
from mom.discrete.buried_sleeves import buried_sleeves
from mom.discrete.sector import Sector, SectorMatrix
from mom.discrete.triangle import Matrix, Triangle
from mom.geometry.segments import Segments
from mom.kernel.layout import Corrections, Sampled
from mom.kernel.quadrature import order_for, sample
from mom.kernel.reflected import Table
from mom.kernel.rows import Medium, Side
from mom.model.ground import Environment
from mom.soil.kernels import BothInAir, BothInSoil, OneInEach, singular_strengths
from mom.soil.table import between

_FOR_POWER = 10  # the tolerance of the tables for the soil's power, over the matrix's
_ROUGHEST = 1e-4  # the most that it may be


class _Place(Enum):
    AIR = auto()
    SOIL = auto()
    AIR_IMAGE = auto()
    SOIL_IMAGE = auto()


class _Term(NamedTuple):
    """A ring kernel whose wavenumber is k times `slowness`, and its strengths."""

    test: _Place
    source: _Place
    slowness: complex
    current: complex
    charge: complex


def _ring_terms(permittivity: complex, into_soil: bool) -> Iterator[_Term]:
    """The kernels' terms in 1 / R: the direct waves, and the images.

    An image is mirrored, with the sign of its source. In the matrix, only charges have one.

    With `into_soil`, what the wires in the air would have over a perfect ground is left out.
    """
    index = np.sqrt(permittivity)
    current, charge = singular_strengths(permittivity)
    if into_soil:
        yield _Term(_Place.AIR, _Place.AIR_IMAGE, 1.0, current, charge)
    else:
        yield _Term(_Place.AIR, _Place.AIR, 1.0, 1.0, 1.0)
        yield _Term(_Place.AIR, _Place.AIR_IMAGE, 1.0, 0.0, charge - 1)
    yield _Term(_Place.AIR, _Place.SOIL, 1.0, current, charge)
    yield _Term(_Place.SOIL, _Place.SOIL, index, 1.0, 1 / permittivity)
    yield _Term(_Place.SOIL, _Place.SOIL_IMAGE, index, 0.0, charge - 1 / permittivity)


_TABLES = (
    (_Place.AIR, _Place.AIR, BothInAir),
    (_Place.AIR, _Place.SOIL, OneInEach),
    (_Place.SOIL, _Place.SOIL, BothInSoil),
)


class InTwoMedia:
    """Fills the matrix as `InAir` does, where some wires are buried. It keeps near integrals."""

    def __init__(self, basis: Basis, highest: float, tolerance: float) -> None:
        mesh = basis.mesh
        structure = mesh.structure
        self._basis = basis
        self._tolerance = tolerance
        self._near: dict[tuple[_Place, _Place, bool], dict[Block, Corrections]] = defaultdict(dict)
        self._wires = dict(zip((_Place.AIR, _Place.SOIL), structure.in_air_and_soil, strict=True))
        self._elements = {
            _Place.AIR: ~mesh.is_buried,
            _Place.AIR_IMAGE: ~mesh.is_buried,
            _Place.SOIL: mesh.is_buried,
            _Place.SOIL_IMAGE: mesh.is_buried,
        }
        order = order_for(mesh.wavenumbers(highest) * mesh.segments.length, mesh.degree, tolerance)
        ((images, _),) = structure.environment.images(mesh.segments)
        self._sampled: dict[_Place, Sampled] = {}
        for place, chosen in self._elements.items():
            pieces: Segments = mesh.segments if place in self._wires else images
            if chosen.any():
                elements = pieces[chosen], mesh.degree[chosen], order[chosen]
                self._sampled[place] = sample(*elements, tolerance)
        self._functions = self._sides(basis.current, basis.charge)
        self.sleeves = buried_sleeves(basis)

    def add_to(
        self, matrix: Triangle | SectorMatrix, ground: Environment, k: float, eta: float
    ) -> float:
        """Add the reactions in ohms. Returns the tables' error, relative to the stored energy."""
        matrix.add_on(self.sleeves.probes, self.sleeves.ohms(_permittivity(ground, k), k, eta))
        return self._add(matrix, self._functions, ground, k, eta, into_soil=False)

    add_sector = add_to

    def power(
        self,
        coefficients: Complexes,
        sector: Sector | None,
        ground: Environment,
        k: float,
        eta: float,
    ) -> float:
        """In watts: what the soil takes, but for what plane waves in the air add to that.

        It is what the buried currents would lose under a perfect conductor, and the reaction of all
        the currents through the waves that die out in the air.
        """
        if sector:
            matrix = SectorMatrix.empty(sector)
            self._add(matrix, self._functions, ground, k, eta, into_soil=True)
            taken = matrix.form(coefficients).real
        else:
            # It is a real quadratic form, so the real and imaginary parts each add their own.
            parts = np.column_stack([coefficients.real, coefficients.imag])
            series = (csr_array(rows @ parts) for rows in (self._basis.current, self._basis.charge))
            form = np.zeros((2, 2), complex)
            self._add(form, self._sides(*series), ground, k, eta, into_soil=True)
            taken = form.trace().real
        ohms = self.sleeves.ohms(_permittivity(ground, k), k, eta)
        in_sleeves = ohms.real @ np.abs(self.sleeves.probes @ coefficients) ** 2
        return float(taken + in_sleeves) / 2

    def _sides(self, current: csr_array, charge: csr_array) -> dict[_Place, Side]:
        """The wires and images in each medium, for functions with these series on the slots."""
        element = self._basis.slots[0]
        length = self._basis.mesh.segments.length[element]
        sides = {}
        for place, sampled in self._sampled.items():
            slots = np.flatnonzero(self._elements[place][element])
            currents = weights_of(current[slots], length[slots])
            sides[place] = Side(sampled, currents, weights_of(charge[slots], np.ones(len(slots))))
        return sides

    def _add(
        self,
        matrix: Matrix | SectorMatrix,
        sides: dict[_Place, Side],
        ground: Environment,
        k: float,
        eta: float,
        into_soil: bool,
    ) -> float:
        permittivity = _permittivity(ground, k)
        scale = eta / (4 * np.pi)

        def add(test: _Place, source: _Place, kernel: Medium | Table) -> None:
            is_table = isinstance(kernel, Table)
            options: dict[str, Any] = {
                "tolerance": None if is_table else self._tolerance,
                "reuse": True,
                "costly": is_table,
                "kept": self._near[test, source, isinstance(matrix, SectorMatrix)],
            }
            pair = sides[test], sides[source]
            if isinstance(matrix, SectorMatrix):
                tested, radiating = (
                    np.flatnonzero(self._elements[place]) for place in (test, source)
                )
                coupling = matrix.sector.coupling(*pair, tested, radiating, **options)
                coupling.add_to(matrix.half, kernel, scale)
            else:
                across = (test, source) == (_Place.AIR, _Place.SOIL)
                Coupling(*pair, not across, both_ways=across, **options).add_to(
                    matrix, kernel, scale
                )

        for test, source, index, current, charge in _ring_terms(permittivity, into_soil):
            if test in sides and source in sides:
                # The kernel weighs the two terms by its own wavenumber, in place of the air's.
                strengths = complex(current / index.real), complex(charge * index.real)
                medium = Medium(k * index.real, True, True, 1.0, True, -k * index.imag, *strengths)
                add(test, source, medium)

        error = 0.0
        tolerance = min(_FOR_POWER * self._tolerance, _ROUGHEST) if into_soil else self._tolerance
        for test, source, kind in _TABLES:
            if test in sides and source in sides:
                wires = self._wires[test], self._wires[source]
                table = between(kind(permittivity, into_soil), k, *wires, tolerance)
                add(test, source, table)
                error = max(error, table.error + tolerance)
        return error


def _permittivity(ground: Environment, k: float) -> complex:
    permittivity = ground.half_space(k)
    assert permittivity is not None
    return permittivity
