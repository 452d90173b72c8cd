"""What `solve` returns: plain arrays, with the frequency as their first axis.

A number that has an error bar is a `Bounded`. A bare array has none. Angles are in radians.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats, Integers
from mom.bounded import Bounded
from mom.discrete.mesh import Elements
from mom.discrete.places import Functions, Supports
from mom.fields.figures import Figures
from mom.records import RAGGED, not_by_frequency, shared
from mom.solver.doubt import ModelDoubt
from mom.solver.driven import PowerBudget
from mom.solver.limits import Shortfall


@dataclass(frozen=True)
class Radiation:
    """The far field. Gains are power ratios, and their bars are on their square roots.

    `cuts` is (frequencies, 2, 361): the gain at each degree of theta in the peak's vertical plane,
    and at each degree of phi on the cone at `cut_theta`. `gain` is (frequencies, directions, 2):
    that of the theta and phi polarisations in the directions requested, with one bar for both.
    `phasor` has the complex fields whose squares those are, with one bar on their vector. Their
    phase is that of r exp(jkr) E, with r from the origin.
    `efficiency` is the share of the input that reaches the sky, with a bar on itself.
    """

    figures: Figures
    cuts: Bounded
    cut_theta: Floats
    gain: Bounded
    phasor: Bounded
    efficiency: Bounded
    tolerance: float = shared()  # of the peak gain, in dB


@dataclass(frozen=True)
class NearField:
    """Peak vectors in V/m or A/m, as (frequencies, points, 3), with a bar on each one's length.

    A plane wave's have an axis over the waves before the points, and leave out the wave itself.
    `doubt` is the field's share that is open because the current is taken as even round each wire.
    `inside` says of each point whether it is in a "wire" or the "soil", where the field is NaN.
    """

    field: Bounded
    doubt: Floats  # (frequencies, points)
    inside: np.ndarray = shared()


@dataclass(frozen=True, kw_only=True)
class Reception:
    """What each plane wave does alone, with the sources dead. The second axis is over the waves.

    `backscatter` is the cross-section towards where the wave came from, of both polarisations
    together. `cross_section` is (frequencies, waves, directions, 2): that of the theta and phi
    polarisations in the directions requested, with one bar on the square root of their sum.
    """

    backscatter: Bounded  # square metres
    cross_section: Bounded | None = None
    load_current: Bounded | None = None  # (frequencies, waves, lumped loads): amperes
    current: Complexes | None = None  # (frequencies, waves, places): amperes
    electric: NearField | None = None
    magnetic: NearField | None = None


@dataclass(frozen=True)
class Spheres:
    """The gain on the requested grid, as (frequencies, theta, phi), at these frequencies alone."""

    frequency: Floats = not_by_frequency()
    gain: np.ndarray = not_by_frequency()


class History(NamedTuple):
    """The meshes of the refinement, coarsest first, along a second axis that NaN pads out."""

    unknowns: Floats
    impedance: Complexes  # (frequencies, meshes, ports)
    estimate: Floats  # each mesh's own estimate of its error in that, in ohms


@dataclass(frozen=True, kw_only=True)
class Equations:
    """Galerkin's equations on each frequency's mesh: `matrix` times `coefficients` is `voltage`.

    The excitations are the sources together, if there are any, and then each plane wave. The gaps
    are the sources', in order, and then those that only networks have. The matrix holds the loads
    and the ground; sources and networks act through the gaps' voltages. A weight is a function's
    mean over a gap, so that a source gives its gap's weights times the coefficients, plus its gap's
    `network_current`.

    `matrix` is (frequencies, functions, functions). `voltage` and `coefficients` are (frequencies,
    excitations, functions), and the weights (frequencies, functions, gaps or lumped loads).
    Beyond a frequency's own `unknowns` the arrays are padded with NaN, -1 or "".
    """

    matrix: Complexes = field(metadata=RAGGED)  # ohms
    voltage: Complexes = field(metadata=RAGGED)  # volts
    coefficients: Complexes = field(metadata=RAGGED)  # amperes
    gap_weights: Floats = field(metadata=RAGGED)
    load_weights: Floats = field(metadata=RAGGED)
    gap_voltage: Complexes  # (frequencies, excitations, gaps): volts
    network_current: Complexes  # the same in amperes: into the networks that are across each gap
    functions: Functions
    supports: Supports


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A structure's results at each frequency. What was not asked for is None.

    Ports follow the order of the structure's sources, and lumped loads that of its `Load`s.
    `bar_over_tolerance` has each goal's widest bar, by the goal's name. Where all are at most 1 the
    solution has `converged`, and only there is a bar a promise.
    """

    frequency: Floats
    converged: np.ndarray
    bar_over_tolerance: dict[str, Floats]
    unknowns: Integers
    impedance: Bounded  # (frequencies, ports): ohms, with all the sources on
    resistance: Bounded  # its real part, which has a tighter bar
    port_matrix: Bounded | None = None  # (frequencies, ports, ports): open-circuit, in ohms
    load_impedance: Complexes  # (frequencies, lumped loads): ohms, as given
    load_current: Bounded | None = None  # (frequencies, lumped loads): amperes
    efficiency: Bounded | None = None  # the share of the input that wires, loads and networks leave
    power: PowerBudget[Floats] | None = None
    current: Complexes | None = None  # (frequencies, places): amperes
    radiation: Radiation | None = None
    spheres: Spheres | None = None
    electric: NearField | None = None
    magnetic: NearField | None = None
    reception: Reception | None = None
    doubt: ModelDoubt | None = None
    interpolated: np.ndarray | None = None  # whether radiation and doubt come from neighbours
    history: History | None = None
    shortfall: Shortfall | None = None  # where the refinement had to stop
    equations: Equations | None = None
    seconds: Floats | None = None  # each frequency's share of the time taken
    mesh: Elements = shared()  # that of the highest frequency
