"""Insulated wire. NEC-2 has none, so a model holds a stand-in, which remembers its sleeve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import mom
from mom.inner import Floats, Integers
from validation.model.antenna import Load, Metal, Model, StandIn
from validation.model.origin import Origin, PlacedError
from validation.model.surface import below

_HENRIES = mom.WAVE_IMPEDANCE / mom.SPEED_OF_LIGHT / (2 * math.pi)  # a metre, for each neper


class Sleeve(NamedTuple):
    """Insulation on these segments, as a file gives it. The `insulation` names no wires.

    `by_inductance` says that the file's program gives NEC an inductance alone, as 4nec2 does.
    """

    origin: Origin
    segments: Integers
    insulation: mom.Insulation
    by_inductance: bool = False


@dataclass(frozen=True)
class _LossyCoating:
    """A lossy sleeve's stand-in, in ohms a metre as a function of hertz.

    The loss is moved from the charge to the current, which holds at resonance.
    """

    insulation: mom.Insulation
    metal_radius: float

    def __call__(self, frequency: float) -> complex:
        radius = np.array(self.metal_radius)
        lost = self.insulation.lost_nepers(frequency, radius)
        nepers = lost + 1j * self.insulation.nepers(radius)
        return complex(2 * math.pi * frequency * _HENRIES * nepers)


def clothed(model: Model, sleeves: Sequence[Sleeve]) -> Model:
    """The `model` of bare wires, with a stand-in added for each sleeve.

    Unless that is an inductance alone, it is Popovic's equivalent, on which NEC-2 is right: a
    thicker wire, with the inductance that it lacks in series.
    """
    if not sleeves:
        return model
    metal = model.geometry.radius
    growth = np.ones(len(metal))
    owner = np.full(len(metal), -1)
    stand_ins = []
    for number, sleeve in enumerate(sleeves):
        for other in owner[sleeve.segments][owner[sleeve.segments] >= 0][:1]:
            text = f"this wire has insulation already, from {sleeves[other].origin}; keep only one"
            raise PlacedError(sleeve.origin, text)
        owner[sleeve.segments] = number
        for radius in np.unique(metal[sleeve.segments]).tolist():
            segments = sleeve.segments[metal[sleeve.segments] == radius]
            stand_ins.append(_stand_in(sleeve._replace(segments=segments), radius))
            growth[segments] = _growth(stand_ins[-1])
    geometry = replace(model.geometry, radius=metal * growth)
    loads = [*_with_metal_scaled(model.loads, growth), *stand_ins]
    return parted(replace(model, geometry=geometry, loads=loads))


def _stand_in(sleeve: Sleeve, radius: float) -> Load:
    """The load per metre that stands for a sleeve, on metal of this radius in metres."""
    insulation = sleeve.insulation
    nepers = float(insulation.nepers(np.array(radius)))
    henries, growth = _HENRIES * nepers, math.exp(nepers)
    if sleeve.by_inductance:  # 4nec2's help defines it so
        ratio = insulation.permittivity * insulation.radius / radius
        henries, growth = 2e-7 * ratio ** (1 / 12) * nepers, 1.0
    is_lossy = insulation.loss_tangent or insulation.conductivity
    part = (
        _LossyCoating(insulation, radius) if is_lossy else mom.SeriesRLC(inductance=henries or None)
    )
    stands_for = StandIn(insulation, growth, sleeve.by_inductance)
    return Load(sleeve.origin, sleeve.segments, part, per_metre=True, stand_in=stands_for)


def _growth(load: Load | Metal) -> float:
    return load.stand_in.growth if isinstance(load, Load) and load.stand_in else 1.0


def _with_metal_scaled(loads: Sequence[Load | Metal], growth: Floats) -> list[Load | Metal]:
    """The loads, with each metal's conductivity scaled for radii that grow by these factors.

    The same conductivity times area has the same impedance, at any depth of skin.
    """
    scaled: list[Load | Metal] = []
    for load in loads:
        if not isinstance(load, Metal):
            scaled.append(load)
            continue
        for factor in np.unique(growth[load.segments]).tolist():
            segments = load.segments[growth[load.segments] == factor]
            scaled.append(
                load._replace(segments=segments, conductivity=load.conductivity / factor**2)
            )
    return scaled


def stand_ins(model: Model) -> list[Load]:
    """The model's loads that stand for insulation."""
    return [load for load in model.loads if isinstance(load, Load) and load.stand_in]


def has_buried_sleeves(model: Model) -> bool:
    """Whether insulation is in the soil, where its stand-in, which is for the air, is far off."""
    sleeved = [load.segments for load in stand_ins(model)]
    if not (sleeved and model.ground.half_space):
        return False
    return bool(below(model.geometry)[np.concatenate(sleeved)].any())


def parted(model: Model) -> Model:
    """The model with a new wire wherever a sleeve begins or ends. Itself, if that needs none."""
    owner = np.full(len(model.geometry), -1)
    kinds = [load.stand_in for load in stand_ins(model)]
    for load in stand_ins(model):
        owner[load.segments] = kinds.index(load.stand_in)
    follows = model.geometry.follows & (owner == np.roll(owner, 1))
    if (follows == model.geometry.follows).all():
        return model
    return replace(model, geometry=replace(model.geometry, follows=follows))


def stripped(model: Model) -> tuple[Model, list[Sleeve]]:
    """The bare metal, and the sleeves that the model's stand-ins are for."""
    growth = np.ones(len(model.geometry))
    sleeves = []
    for load in stand_ins(model):
        assert load.stand_in is not None
        growth[load.segments] = load.stand_in.growth
        sleeves.append(Sleeve(load.origin, load.segments, load.stand_in.insulation))
    if not sleeves:
        return model, []
    others = [load for load in model.loads if not (isinstance(load, Load) and load.stand_in)]
    geometry = replace(model.geometry, radius=model.geometry.radius / growth)
    return replace(model, geometry=geometry, loads=_with_metal_scaled(others, 1 / growth)), sleeves


def as_given_to_nec(model: Model) -> Model:
    """The model with its stand-ins as plain loads, and the sleeves forgotten."""
    loads = [x._replace(stand_in=None) if isinstance(x, Load) else x for x in model.loads]
    return replace(model, loads=loads)
