"""momwire's gains and near fields, from the readouts that its own NEC launchers print.

Those are in private modules: the launchers are their only public way in, and take no feed of a
segment's width. A release that lacks the modules is judged without its fields.
"""

from typing import Any

import momwire
import numpy as np

from mom.inner import Complexes, Floats
from validation.peer.ready.pattern_cuts import gains_by_cut
from validation.problem import Problem

_GROUNDS = {"perfect": "pec", "soil": "sommerfeld", "mininec": "refl"}
_MOST_PAIRS = 500_000  # of a point and an element: momwire holds several vectors for each at once


def fields(
    problem: Problem, solver: momwire.BSplineSolver, coefficients: Complexes, power: float
) -> dict[str, Any]:
    """The `gain`, `electric` and `magnetic` of an `Answer`. The feeds put in `power`, in watts."""
    try:
        from momwire._far_readout import Ground, pattern_fields
        from momwire._near_buried import element_counts
        from momwire._near_readout import NEAR_FIELD_SUBDIV, near_field_at, near_ground
    except ImportError:
        return {}

    wavenumber = 2 * np.pi / problem.wavelength
    elements = solver.element_currents(coefficients, subdiv=NEAR_FIELD_SUBDIV)
    middles, moments, _, _ = elements
    ground = Ground()
    if given := problem.ground:
        ground = Ground(_GROUNDS[given.kind], given.permittivity or 0.0, given.conductivity or 0.0)

    def cut(thetas: Floats, phi: float) -> Floats:
        where = thetas, np.array([phi]), ground, solver.ground_z
        *_, by_theta, by_phi = pattern_fields(
            middles, moments, wavenumber, *where, problem.frequency, power
        )
        return np.column_stack([by_theta, by_phi])

    def near(points: Floats, magnetic: bool) -> Complexes | None:
        if not len(points):
            return None
        radius = min(wire.radius for wire in problem.wires)
        omega = 2 * np.pi * problem.frequency
        # Over MININEC's ground the solver has not seen the soil, which the near fields do.
        soil = (
            (given.permittivity, given.conductivity) if given and given.kind == "mininec" else None
        )
        arguments = elements, wavenumber, radius, magnetic, near_ground(solver, medium=soil), omega
        walk = {"counts": element_counts(solver), "subdiv": NEAR_FIELD_SUBDIV}
        batches = np.array_split(points, 1 + len(points) * len(middles) // _MOST_PAIRS)
        return np.concatenate([near_field_at(batch, *arguments, **walk) for batch in batches])

    return {
        "gain": gains_by_cut(problem, cut),
        "electric": near(problem.electric_points, magnetic=False),
        "magnetic": near(problem.magnetic_points, magnetic=True),
    }
