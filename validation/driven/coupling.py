"""The scattering matrix between the sources' ports, with a bar on each entry."""

from collections.abc import Iterator

import numpy as np

import mom
from mom.inner import Complexes, Floats
from validation.results.records import Record, Values, variable

_PAIR = "frequency port source_port"


class _Scattering(Record):
    s_real: Values = variable("scattering matrix, real part", on=_PAIR, bar="s_uncertainty")
    s_imag: Values = variable("scattering matrix, imaginary part", on=_PAIR, bar="s_uncertainty")
    s_uncertainty: Values = variable("bound on each entry's error", on=_PAIR)


def labelled(solution: mom.Solution, line: float) -> Iterator[Record]:
    """S, with every port on a line of `line` ohms. Nothing if there is no port matrix."""
    if matrix := solution.port_matrix:
        value, bar = scattering(matrix.value, matrix.bound, line)
        yield _Scattering(s_real=value.real, s_imag=value.imag, s_uncertainty=bar)


def scattering(impedance: Complexes, bar: Floats, line: float) -> tuple[Complexes, Floats]:
    """S and a bound on each entry, from Z and its own. All are (frequencies, ports, ports).

    S = 1 - 2 R A, where A is the inverse of Z + R. An error D in Z changes A by the series
    -A D A + A D A D A - ..., so with |D| <= E, entry by entry, that change is at most
    (1 - |A| E)^-1 |A| E |A|. Unlike a bound by norms, this shrinks with a weak coupling. It is
    infinite where the series may diverge, and NaN where Z has no bar.
    """
    identity = np.eye(impedance.shape[-1])
    inverse = np.linalg.inv(impedance + line * identity)
    with np.errstate(invalid="ignore"):
        step = np.abs(inverse) @ bar
    bounded = np.isfinite(step).all(axis=(1, 2))
    bounded[bounded] = np.abs(np.linalg.eigvals(step[bounded])).max(axis=1) < 1

    change = np.where(np.isnan(bar), np.nan, np.inf)
    first_order = step[bounded] @ np.abs(inverse[bounded])
    change[bounded] = np.linalg.solve(identity - step[bounded], first_order)
    return np.asarray(identity - 2 * line * inverse, complex), 2 * line * change
