"""Print, as JSON, what one solver takes for Cebik's 32 buried radials at 7.15 MHz. Linux only.

It first solves another antenna in another soil, so its code is warm and its tables are of no use.
The bytes are the whole process's.
"""

import json
import sys
import time
import warnings

import numpy as np
from benchmarks.memory import forget_the_peak, own

import mom
from validation.measured.published_radials import FORTY_METRES

RADIALS = 32
MULTIPLE = 3  # of Cebik's segments, for momwire


def momcheck(vertical):
    found = mom.solve(vertical.structure(), vertical.frequency)
    assert found.converged.all()
    return found.impedance.value.item(), found.unknowns.item()


def momwire(vertical):
    """Each radial is one polyline, and each segment of the gap a feed."""
    from momwire import BSplineSolver

    warnings.filterwarnings("ignore", "crossing node")  # it would rather have graded segments there
    mast, *pieces = vertical.wires()
    radials = [[x.start, x.end, y.end] for x, y in zip(pieces[::2], pieces[1::2], strict=True)]
    on_mast, *on_radial = vertical.segments(MULTIPLE)[:3]
    step = vertical.height / on_mast
    solution = BSplineSolver(
        wires=[np.array(corners) for corners in [mast[:2], *radials]],
        n_per_edge_per_wire=[[on_mast]] + [on_radial] * len(radials),
        wire_radius=[mast.radius] + [vertical.radius] * len(radials),
        junctions=[[(n, "start") for n in range(1 + len(radials))]],
        feeds=[(0, (n + 0.5) * step, 1.0) for n in range(MULTIPLE)],
        feed_model="segment",
        wavelength=mom.SPEED_OF_LIGHT / vertical.frequency,
        ground_z=0.0,
        ground_eps=(vertical.soil.permittivity, vertical.soil.conductivity),
        ground_model="sommerfeld",
    ).compute_port_solution()
    return 1 / solution.y.mean(), len(solution.coeffs)


def measured(solve):
    solve(FORTY_METRES._replace(frequency=3.6e6, soil=mom.Soil(5, 0.001)))
    forget_the_peak()
    began = time.perf_counter()
    impedance, unknowns = solve(FORTY_METRES._replace(radials=RADIALS))
    return {
        "seconds": time.perf_counter() - began,
        "bytes": own("VmHWM"),
        "unknowns": unknowns,
        "impedance": [impedance.real, impedance.imag],
    }


if __name__ == "__main__":
    print(json.dumps(measured({"momcheck": momcheck, "momwire": momwire}[sys.argv[1]])))
