"""A port matrix as a Touchstone file, version 1."""

import xarray as xr

from validation.results.check_names import Convergence
from validation.results.goals import met

_PAIRS_PER_LINE = 4


def touchstone(run: xr.Dataset) -> tuple[str, str]:
    """The file's suffix and its text."""
    run = run.sortby("frequency")
    reference = float(run.line_impedance)
    scattering = run.s_real.values + 1j * run.s_imag.values
    count = run.sizes["port"]
    lines = ["! momcheck: error bars are in results.csv", f"# Hz S RI R {reference:.15g}"]
    for frequency, converged, matrix in zip(
        run.frequency.values, met(run, Convergence.PORT_MATRIX), scattering, strict=True
    ):
        # Two ports alone go by columns, and on one line.
        rows = [matrix.T.ravel()] if count == 2 else matrix
        parts = [
            " ".join(
                f"{value.real:.16e} {value.imag:.16e}"
                for value in row[first : first + _PAIRS_PER_LINE]
            )
            for row in rows
            for first in range(0, len(row), _PAIRS_PER_LINE)
        ]
        lines += [
            f"{frequency:.15g} {parts[0]}{'' if converged else ' ! not converged'}",
            *parts[1:],
        ]
    return f".s{count}p", "\n".join(lines) + "\n"
