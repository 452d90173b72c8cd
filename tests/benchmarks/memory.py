"""Print the bytes that a job adds to a warm interpreter at its peak. Linux only.

A converged sweep prints the unknowns of its finest mesh first.
"""

import re
import resource
import sys
from pathlib import Path

from benchmarks.models import dipole_array
from benchmarks.solvers import SOLVERS, verified

import mom


def own(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def forget_the_peak():
    """The bytes that are resident now."""
    Path("/proc/self/clear_refs").write_text("5")
    return own("VmRSS")


def peak(solver, segments):
    def solve(count):
        if solver == "forced":
            return mom.force_uniform(mom.square_loop(100.0, 1e-4), 1.0, count // 4, 2).impedance
        if solver == "sweep":
            model = dipole_array(count // 21, first_mhz=295.0, step_mhz=0.05, points=201)
            return verified(model).unknowns.max().item()
        return SOLVERS[solver](dipole_array(count // 21))

    solve(400)
    before = forget_the_peak()
    found = solve(segments)
    if solver == "sweep":
        print(found)
    if solver == "nec2c":
        return 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return own("VmHWM") - before


if __name__ == "__main__":
    print(peak(sys.argv[1], int(sys.argv[2])))
