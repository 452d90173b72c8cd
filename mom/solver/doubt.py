"""Doubt about the model, as numbers: its gaps, its ends and sleeves, close wires and low ones."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mom.arrays import Complexes, Floats
from mom.discrete.mesh import GROUND, feature_mesh
from mom.discrete.neighbours import STRAIGHT, alignment, mean_radius, neighbours, turns
from mom.fields import sphere
from mom.geometry.proximity import abreast
from mom.geometry.segments import enumerate_runs
from mom.kernel.crowding import RANGE
from mom.kernel.gauss import NODES, WEIGHTS
from mom.model.gaps import SCALES, scaled_gaps, width
from mom.model.structure import OPEN
from mom.records import shared
from mom.solver import height
from mom.solver.ends import if_solid, with_longer_sleeves
from mom.solver.state import State, through
from mom.solver.widths import with_other_widths

# Factors on the first-order change from tubes to rods.
_OF_RODS = 1.2  # where tubes are solved: full-wave values need up to 1.11
_LEFT_BY_RODS = 0.1  # where rods are: they need 0.03
_POINTS = 4  # of the Gauss rule on each element that has a neighbour
_SAFETY = 1.5  # a wire's own current stands in for its neighbour's
_UNEVEN = 0.1  # of a line's magnetic and electric terms, for where they do not cancel
_AT_A_JOINT = 4.0  # radii over which the charge beside a joint is averaged


class Doubt(NamedTuple):
    """How far results may move, at each frequency."""

    impedance: Floats  # at each port, in ohms
    resistance: Floats
    gain: Floats  # of the peak, as a share of it
    back: Floats  # of the field behind the peak, as a share of the peak's
    efficiency: Floats
    load_current: Floats  # of its size in each lumped load, in amperes


@dataclass(frozen=True)
class ModelDoubt:
    """What the model's idealisations leave open. It stands beside the error bars."""

    feeds: Doubt  # with the gaps of sources and networks halved and doubled
    loads: Doubt  # the same for the lumped loads
    crowding: Doubt  # of the current on close wires, as far as it is not modelled
    ends: Doubt  # open tubes or solid rods; if the structure says solid, what that model leaves
    insulation: Doubt  # what the equivalent of a sleeve leaves open at its ends
    height: Doubt  # with level wires near a soil's surface a centimetre further from it
    to_solid: Complexes  # (frequencies, ports): the change of Z for rods, unless the ends are known
    soil: Doubt | None  # with its conductivity halved and doubled; no part of the total
    rescaled: Complexes  # (frequencies, scales, ports): Z with all the gaps scaled at once
    gap_sensitivity: Floats  # (frequencies, ports): the most that this moves Z
    scales: Floats = shared()
    widths: Floats = shared()  # (scales, ports): what each port's gap had room for, in metres

    @property
    def total(self) -> Doubt:
        parts = self.feeds, self.loads, self.crowding, self.ends, self.insulation, self.height
        return Doubt(*(np.sum(figure, axis=0) for figure in zip(*parts, strict=True)))


def doubts(state: State, peak: tuple[Floats, Floats]) -> ModelDoubt:
    """The model's doubts at a state's frequencies. `peak` is theta and phi of the gain at each."""
    widths = with_other_widths(state)
    structure = state.system.structure
    theta, phi = peak
    # Over a ground the back is at the same elevation; in free space it is straight behind.
    behind = theta if structure.ground else np.pi - theta, phi + np.pi
    angles = np.vstack([sphere.angles(*peak), sphere.angles(*behind)])

    def gain(variant: State) -> Floats:
        """Towards the peak, and behind it."""
        intensity = variant.radiators().intensity(np.tile(np.arange(len(theta)), 2), angles)
        return np.abs(intensity.reshape(2, -1) / variant.input_power) + np.finfo(float).tiny ** 0.5

    nominal = gain(state)

    def moved(others: list[State]) -> Doubt:
        """How far the results of these other states lie from this one's."""
        change = np.array([other.impedance - state.impedance for other in [state, *others]])
        ahead, back = np.array([nominal, *map(gain, others)]).swapaxes(0, 1)
        share = np.sqrt(back / ahead)
        efficiencies = [np.abs(other.efficiency - state.efficiency) for other in [state, *others]]
        most = np.abs(change).max(axis=0), np.abs(change.real).max(axis=0)
        currents = np.array([np.abs(x.load_current(x.driven)[:, 0]) for x in [state, *others]])
        return Doubt(
            *most,
            gain=np.expm1(np.abs(np.log(ahead / ahead[0])).max(axis=0)),
            back=np.abs(share - share[0]).max(axis=0),
            efficiency=np.max(efficiencies, axis=0),
            load_current=np.abs(currents - currents[0]).max(axis=0),
        )

    grounds = filter(None, map(state.system.ground.with_conductivity_times, SCALES))
    soils = [state.over(ground) for ground in grounds]
    rescaled = np.stack([x.impedance for x in widths.both], axis=1)
    solid = state if structure.ends == OPEN else if_solid(state)
    weight = _LEFT_BY_RODS if structure.ends else _OF_RODS
    sleeved = with_longer_sleeves(state)
    raised = height.further_from_the_surface(state)
    scaled = [gaps[: len(structure.sources)] for gaps in scaled_gaps(structure).by_scale[1:]]
    return ModelDoubt(
        feeds=moved(widths.feeds),
        loads=moved(widths.loads),
        crowding=_crowding(state),
        ends=Doubt(*(weight * part for part in moved([] if solid is state else [solid]))),
        insulation=moved([sleeved] if sleeved else []),
        height=Doubt(*(part / height.STEP for part in moved([raised] if raised else []))),
        to_solid=(solid.impedance - state.impedance) * (structure.ends is None),
        soil=moved(soils) if soils else None,
        rescaled=rescaled,
        gap_sensitivity=np.abs(rescaled - state.impedance[:, None]).max(axis=1),
        scales=np.array(SCALES),
        widths=np.array([[width(structure, gap) for gap in gaps] for gaps in scaled]),
    )


def _crowding(state: State) -> Doubt:
    """The crowding that the model leaves out, to first order, from the adjoints.

    Terms of unknown sign each count in full.
    """
    basis = state.system.basis
    system = state.system
    responses = state.driven, state.impedance_adjoint, state.each_load
    both = np.concatenate([response.coefficients for response in responses], axis=2)
    element, fraction, stored, lost = _beside(state)
    length = system.mesh.segments.length[element]
    current, charge = (
        through(basis.on_elements(x, element, fraction), both)
        for x in (basis.current, basis.charge)
    )
    wire, near, far, reach, weight = _joints(state)
    inner, outer = (through(basis.at(wire, at), both) for at in (near, far))

    def reaction(weight: np.ndarray, values: Complexes) -> Complexes:
        return np.einsum("fn,fnp->fp", weight * values[..., 0], values[..., 1:])

    k = state.k[:, None]
    scale = 1j * system.eta / (4 * np.pi)
    skin = state.loading[:, basis.first_slot[element]].real / length * lost
    # Along a line, inductance and elastance are off by one factor, which leaves its speed alone.
    magnetic = k * reaction(stored, current)
    medium = system.permittivity(state.k)
    electric = reaction(stored / length**2 / medium[:, element], charge) / k
    along = [magnetic - electric, _UNEVEN * magnetic, _UNEVEN * electric]
    medium = medium[:, system.mesh.element_at(wire, far)]
    of_charge = reaction(weight / reach**2 / medium, outer - inner) / k
    at_joints = [k * reaction(weight, inner), of_charge]
    terms = np.array([*(scale * x for x in along + at_joints), (1 + 1j) * reaction(skin, current)])
    heat = (np.abs(skin) * np.abs(current[..., 0]) ** 2).sum(axis=1) / 2 / np.abs(state.input_power)
    ports = state.impedance.shape[1]
    return Doubt(
        impedance=np.abs(terms[..., :ports]).sum(axis=0),
        resistance=np.abs(terms[..., :ports].real).sum(axis=0),
        gain=heat,
        back=0 * heat,
        efficiency=heat * np.abs(state.efficiency),
        load_current=np.abs(terms[..., ports:]).sum(axis=0),
    )


def _beside(state: State) -> tuple[np.ndarray, Floats, Floats, Floats]:
    """Points with a neighbour abreast, and the lengths for which each stands.

    Those are scaled by what the model misses of an endless line's reactance, and of its skin loss.
    """
    mesh = state.system.mesh
    places, host, guest, _ = neighbours(state.system.structure)
    first = np.searchsorted(mesh.wire, np.arange(mesh.wire[-1] + 2))
    pair, index = enumerate_runs(_POINTS * np.diff(first)[host])
    element = first[host[pair]] + index // _POINTS
    node = index % _POINTS
    guest = guest[pair]
    pieces = mesh.segments
    fraction = NODES[_POINTS, node]
    along, apart = abreast(pieces.at(element, fraction), places, guest)
    keep = (along >= 0) & (along < places.length[guest])
    element, node, guest = element[keep], node[keep], guest[keep]
    fraction, apart = fraction[keep], apart[keep]

    a, b = pieces.radius[element], places.radius[guest]
    # Wires that enter each other are a joint, and count as if they nearly touched.
    d2 = np.maximum(apart, 1.02 * (a + b)) ** 2
    root = np.sqrt((d2 - (a + b) ** 2) * (d2 - (a - b) ** 2))
    x, y = a * a / d2, b * b / d2
    dipoles = x * (1 + x / 2) + y * (1 + y / 2)
    applied = alignment(pieces.direction[element], places.direction[guest])
    is_buried = state.system.structure.buried[:, 1] > 0  # their crowding is not modelled
    applied *= ~is_buried[mesh.wire[element]] & ~is_buried[guest % len(is_buried)]
    missing = 1 - applied / (1 + (d2 / (RANGE * mean_radius(a, b)) ** 2) ** 2)
    stored = np.log(2 * d2 / (d2 - a * a - b * b + root)) - dipoles + 2 * dipoles * missing
    lost = (d2 + a * a - b * b) / root - 1 - 2 * x * (1 + x / 2) + 2 * x * missing
    weight = _SAFETY * WEIGHTS[_POINTS, 0, node] * pieces.length[element]
    return element, fraction, weight * np.abs(stored), weight * np.abs(lost)


def _joints(state: State) -> tuple[np.ndarray, Floats, Floats, Floats, Floats]:
    """Each arm of a bend or junction: its wire, its fraction there and one a little way off.

    Then come the metres between those two, and a weight in metres. A right angle's crowding is
    worth about a radius of the integral.
    """
    mesh = feature_mesh(state.system.structure)
    pieces = mesh.segments
    grounded = mesh.nodes.ravel() == GROUND
    # At the ground, a wire turns into its image.
    turn = np.where(grounded, 2 * (1 - np.repeat(pieces.direction[:, 2], 2) ** 2), turns(mesh))
    piece, end = np.divmod(np.flatnonzero(turn > STRAIGHT), 2)
    radius, length = pieces.radius[piece], pieces.length[piece]
    reach = np.minimum(_AT_A_JOINT * radius, length)
    near = np.where(end, mesh.high[piece], mesh.low[piece])
    far = near + (1 - 2 * end) * reach / length * (mesh.high - mesh.low)[piece]
    near += 1e-6 * (far - near)  # the current jumps at a junction
    return mesh.wire[piece], near, np.clip(far, 0, 1), reach, turn[2 * piece + end] * radius / 2
