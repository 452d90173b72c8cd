"""What must hold for wires in and through the soil, whatever the solver's formulation.

Each check returns its error over what is allowed, so it passes at 1 or less. Unless a check has a
frequency of its own, a metre is a wavelength. All wires are slanted, since a mistake in the terms
of upright currents can cancel on an upright or a level one.
"""

from dataclasses import replace

import electrodes
import numpy as np
from structures import FREQUENCY, centred, chain

import analytic
import mom
from mom import Requests, Soil, Span, Structure, VoltageSource, Wire

AVERAGE = Soil(13, 0.2)  # at FREQUENCY, 13 - 12j: average soil near 7 MHz
EARTH = Soil(10, 0.005)  # for electrodes at 50 Hz, where the skin depth is a kilometre
RTOL = 1e-3
_STATIC = 1e-4  # the static solution's own error, and that of the circuit's corrections
SKYWARDS = np.radians([[20, 10], [50, 130], [80, 250]])


def solved(structure, requests=None, frequency=FREQUENCY, goals=("impedance",), **options):
    options = {"rtol": RTOL, "model_doubt": False} | options
    found = mom.solve(structure, frequency, requests, goals=goals, **options)
    assert found.converged.all()
    return found


def permittivity_of(soil, frequency=FREQUENCY):
    wavelength = mom.SPEED_OF_LIGHT / frequency
    loss = soil.conductivity * analytic.WAVE_IMPEDANCE * wavelength / (2 * np.pi)
    return soil.permittivity - 1j * loss


def apart(one, other, floor=0.0):
    """Of two `Bounded`, over their bars and a relative `floor`."""
    allowed = one.bound + other.bound + floor * np.abs(other.value)
    return float((np.abs(one.value - other.value) / allowed).max())


def through_the_surface(seed, soil):
    """A bent wire that crosses the surface within a straight part, fed above it and below it."""
    rng = np.random.default_rng(seed)
    slope, bearing = rng.uniform(0.4, 1.2), rng.uniform(0, 2 * np.pi)
    up = np.array([np.cos(slope) * np.cos(bearing), np.cos(slope) * np.sin(bearing), np.sin(slope)])
    knee, top = -rng.uniform(0.04, 0.08) * up, rng.uniform(0.15, 0.25) * up
    aside = bearing + rng.uniform(1, 2)
    toe = knee + 0.08 * np.array([np.cos(aside), np.sin(aside), -rng.uniform(0.3, 1)])
    sources = [VoltageSource(Span(0, 0.4, 0.5), 0.5j), VoltageSource(Span(1, 0.5, 0.55))]
    return Structure(chain([toe, knee, top], 1e-4), sources, ground=soil)


def buried(seed, soil, depth=0.01):
    """A bent wire whose top is `depth` below the surface."""
    corners = np.random.default_rng(seed).uniform(-0.01, 0.01, (3, 3))
    corners += [[0, 0, 0], [0.06, 0, -0.05], [0.07, 0.07, -0.09]]
    corners[:, 2] -= corners[0, 2] + depth
    return Structure(chain(corners, 1e-4), [VoltageSource(Span(0, 0.7, 0.8))], ground=soil)


def like_air(seed):
    """A soil that differs from air by a millionth, so that no short cut is taken."""
    structure = through_the_surface(seed, Soil(1 + 1e-6, 0))
    asked = {"requests": Requests(directions=SKYWARDS), "goals": ["port_matrix", "far_field"]}
    ours, free = solved(structure, **asked), solved(replace(structure, ground=None), **asked)
    fields = [np.sqrt(x.radiation.gain.value) for x in (ours, free)]
    bars = (ours.radiation.gain.bound + free.radiation.gain.bound)[..., None]
    of_gain = (np.abs(fields[0] - fields[1]) / (bars + 1e-5)).max()
    return max(apart(ours.port_matrix, free.port_matrix, 1e-5), of_gain)


def deep_in_a_dielectric(seed, index=2.0, depth=20.0):
    """The free-space solution at `index` times the frequency, with the impedance over `index`."""
    structure = buried(seed, Soil(index**2, 0), depth)
    ours = solved(structure).impedance
    free = solved(replace(structure, ground=None), frequency=index * FREQUENCY).impedance
    # The surface's echo is under a half-wave dipole's mutual impedance with its image.
    echo = 120 / index / (4 * np.pi * index * depth)
    allowed = ours.bound + free.bound / index + echo
    return (np.abs(ours.value - free.value / index) / allowed).item()


def deep_in_a_conductor(seed):
    """The same for a complex index, to which a polynomial carries the free-space solution."""
    soil = Soil(2, 0.015)
    index = np.sqrt(permittivity_of(soil))
    structure = buried(seed, soil, depth=3.0)  # the echo fades by 11 nepers
    ours = solved(structure).impedance

    # k Z has no pole until the first antiresonance, which is far beyond these frequencies.
    scales = index.real + 0.5 * np.polynomial.chebyshev.chebpts1(7)
    in_air = replace(structure, ground=None)
    free = solved(in_air, frequency=scales * FREQUENCY, rtol=1e-5).impedance
    lagrange = np.linalg.solve(np.vander(scales).T, np.vander([index], len(scales))[0])
    weights = lagrange * scales / index**2
    allowed = ours.bound.item() + np.abs(weights) @ free.bound[:, 0]
    return abs(ours.value.item() - weights @ free.value[:, 0]) / allowed


def ports_reciprocal(seed, soil=AVERAGE):
    """Z12 is Z21 of the same wires, listed and drawn the other way round.

    Within one solve the matrix is symmetric by construction, and would prove nothing.
    """
    one = through_the_surface(seed, soil)
    wires = [Wire(end, start, radius) for start, end, radius in one.wires[::-1]]
    sources = [VoltageSource(Span(1, 0.5, 0.6)), VoltageSource(Span(0, 0.45, 0.5))]
    ours = solved(one, goals=["port_matrix"]).port_matrix
    other = solved(Structure(wires, sources, ground=soil), goals=["port_matrix"]).port_matrix
    return apart(ours, other._replace(value=other.value.swapaxes(1, 2)))


def probe_reciprocal(seed, soil=AVERAGE):
    """What a short dipole in the air induces in a buried wire is that wire's near field there."""
    structure, place = buried(seed, soil), np.array([0.1, -0.05, 0.08])
    along, length = np.array([2, -1, 2]) / 3, 2e-3
    sending = solved(structure, Requests(electric=[place]), goals=["impedance", "near_field"])
    field, ohms = sending.electric.field, sending.impedance.value.item()

    probe = Wire(place - along * length / 2, place + along * length / 2, length / 1e3)
    sources = [*structure.sources, mom.CurrentSource(centred(2, 0.1))]
    both = replace(structure, wires=[*structure.wires, probe], sources=sources)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    on_probe = Requests(currents=[(2, (1 + x) / 2) for x in nodes])
    found = solved(both, on_probe, goals=["impedance", "port_matrix"])
    moment = length / 2 * weights @ found.current[0]
    mutual = found.port_matrix.value[0, 0, 1]
    expected = -field.value[0, 0] @ along * ohms * moment
    # The probe's moment has no bar, so it is given three times the tolerance.
    allowed = field.bound.item() * abs(ohms * moment) + 3 * RTOL * abs(expected)
    return abs(mutual - expected) / allowed


def wave_reciprocal(seed, soil=AVERAGE):
    """The power available from each plane wave is what the gain towards it promises."""
    structure = through_the_surface(seed, soil)
    feed = structure.sources[0]
    sending = solved(
        replace(structure, sources=[feed]),
        Requests(directions=SKYWARDS),
        goals=["impedance", "far_field"],
    )
    impedance, gain = sending.impedance.value.item(), sending.radiation.gain
    waves = [mom.PlaneWave(*way, *parts) for way in SKYWARDS for parts in ((1, 0), (0, 1))]
    matched = replace(structure, sources=[], loads=[mom.Load(feed.gap, impedance.conjugate())])
    current = solved(matched, waves=waves, goals=["load_current"]).reception.load_current
    # |I|^2 R / 2 is the wave's 1 / (2 eta) times the aperture G / (4 pi).
    scale = np.sqrt(4 * np.pi * analytic.WAVE_IMPEDANCE * impedance.real)
    error = scale * np.abs(current.value).reshape(-1, 2) - np.sqrt(gain.value[0])
    allowed = scale * current.bound.reshape(-1, 2) + gain.bound[0, :, None]
    return (np.abs(error) / (allowed + RTOL * np.sqrt(gain.value[0]))).max()


def near_field_becomes_far(seed, soil=AVERAGE, distance=2000.0):
    """Sommerfeld's integrals high in the sky give the gain that Fresnel's transmission does."""
    theta, phi = SKYWARDS[:2].T
    ways = np.column_stack(
        [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    )
    asked = Requests(directions=SKYWARDS[:2], electric=distance * ways)
    found = solved(buried(seed, soil), asked, goals=["far_field", "near_field"])
    field, gain = found.electric.field, found.radiation.gain
    scale = distance * np.sqrt(2 * np.pi / analytic.WAVE_IMPEDANCE / found.power.input.item())
    far = np.sqrt(gain.value[0].sum(axis=1))
    error = scale * np.linalg.norm(field.value[0], axis=1) - far
    allowed = scale * field.bound[0] + gain.bound[0] + far / distance  # the next term in 1 / r
    return (np.abs(error) / allowed).max()


def power_balances(seed, soil=AVERAGE, shape=through_the_surface):
    """The sky's share and the soil's, each from its own fields, add up to the input."""
    power = solved(shape(seed, soil), goals=["impedance", "far_field", "efficiency"]).power
    assert power.radiated > 0
    assert power.soil > 0
    return abs(power.imbalance.item()) / RTOL


def step_at_the_surface(soil, reach):
    """The change of Z as a slanted wire's end goes from `reach` above the surface to as far below.

    It comes with the sum of the two bars. The feed and the other end stay where they are.
    """
    up = np.array([0.6, 0, 0.8])
    found = []
    for end in (reach, -reach):
        wires = chain([end * up, 0.2 * up, 0.45 * up], 1e-7)
        structure = Structure(wires, [VoltageSource(Span(1, 0.05, 0.15))], ground=soil)
        found.append(solved(structure, rtol=1e-4).impedance)
    return (found[1].value - found[0].value).item(), (found[0].bound + found[1].bound).item()


def continuous_at_the_surface(soil=AVERAGE):
    """The step vanishes with the length d of the buried tip. A true jump would stay.

    In a soil like air it goes as d. In a far denser one the tip is an electrode, whose admittance
    goes as d / ln(d / a), and the logarithm's unknown constant is worth up to a tenth. From 1,000
    radii to 100 the step must fall by a factor between those two.
    """
    (wide, _), (narrow, bar) = (step_at_the_surface(soil, reach) for reach in (1e-4, 1e-5))
    least, most = 0.9 * 10 * np.log(100) / np.log(1000), 10
    fall = wide / narrow
    return abs(fall - (least + most) / 2) / ((most - least) / 2 + abs(fall * bar / narrow))


def _one_of_two_electrodes(electrode, spacing, loads=()):
    """Its resistance and the bar, in a circuit at 50 Hz that a level wire in the air closes.

    `electrode` gives the wires of the one that meets the surface at some x.
    """
    corners = [(0, 0, 0), (0, 0, 1), (spacing, 0, 1), (spacing, 0, 0)]
    wires = [*chain(corners, electrode(0)[0].radius), *electrode(0), *electrode(spacing)]
    structure = Structure(wires, [VoltageSource(centred(1, 0.01))], loads, ground=EARTH)
    found = solved(structure, frequency=50.0, rtol=2e-4).resistance
    carson = np.pi**2 * 1e-7 * 50.0 * spacing  # what the returning current's induction adds
    mutual = 1 / (2 * np.pi * EARTH.conductivity * spacing)
    return (found.value.item() - carson) / 2 + mutual, found.bound.item() / 2


def rod_resistance(length, radius):
    """In ohms, with its bar."""
    return _one_of_two_electrodes(lambda x: [Wire((x, 0, 0), (x, 0, -length), radius)], 60.0)


def level_wire_resistance(length, radius, depth):
    """In ohms, with its bar. The lead to its middle is insulated."""

    def level(x):
        ends = (x, 0, 0), (x, length / 2, -depth), (x, -length / 2, -depth)
        return [Wire((x, 0, -depth), end, radius) for end in ends]

    return _one_of_two_electrodes(level, 150.0, [mom.Insulation(2.3, 1.5 * radius, [3, 6])])


def rod_is_static(length=2.4, radius=0.008):
    found, bar = rod_resistance(length, radius)
    true = electrodes.rod(length, radius) / EARTH.conductivity
    return abs(found - true) / (bar + _STATIC * true)


def level_wire_is_static(length=10.0, radius=0.002, depth=0.5):
    found, bar = level_wire_resistance(length, radius, depth)
    true = electrodes.level_wire(length, radius, depth) / EARTH.conductivity
    return abs(found - true) / (bar + _STATIC * true)
