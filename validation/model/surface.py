"""Where a model's segments lie against the ground's surface, and the places that have no answer."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mom.inner import Floats, Integers
from validation.model.antenna import Model
from validation.model.geometry import Geometry
from validation.model.ground import LOSSY, Ground, soil_index
from validation.model.joining import JOINING
from validation.model.origin import LINE, Note, PlacedError
from validation.results.vocabulary import NoteKind

_CONTACT = 1e-3  # of a radius, or of NEC's reach if that is less: mom takes this for touching


class Surface(NamedTuple):
    """Masks of where a model's segments lie against the ground's surface.

    `on`, as (segments, 2), marks the starts and ends that are at z = 0. `buried` marks each segment
    that is wholly or partly below. `touching` are those of `on` where a wire only ends on the
    ground: nothing buried is joined.
    """

    on: np.ndarray
    buried: np.ndarray
    touching: np.ndarray


def below(geometry: Geometry) -> np.ndarray:
    """Whether each segment goes below z = 0, by more than a rounded end on the ground would."""
    heights = geometry.ends[:, :, 2]
    is_shallow = heights.max(axis=1) < -_contact(geometry)[:, 0]
    return (heights.min(axis=1) < -_reach(geometry)[:, 0]) | is_shallow


def has_buried_wires(model: Model) -> bool:
    return model.ground.half_space and bool(below(model.geometry).any())


def on_ground(model: Model, asked: str | None) -> Model:
    """The model over the ground that was `asked` for, with a note if that buries its wires."""
    new = replace(model, ground=model.ground.replaced(asked))
    if model.ground.half_space or not has_buried_wires(new):
        return new
    text = (
        "The soil that was asked for fills all below z = 0, so this wire is buried in it, down to "
        f"z = {model.geometry.ends[:, :, 2].min():g} m. If that is not meant, raise the antenna."
    )
    lowest = model.geometry.ends[:, :, 2].min(axis=1).argmin()
    note = Note(model.geometry.origin(lowest), NoteKind.READING, text)
    return replace(new, ground=replace(new.ground, notes=(*new.ground.notes, note)))


def refractive_index(model: Model, frequency: float) -> Floats:
    """For each segment, the wavelength in the air over that round it."""
    if not has_buried_wires(model):
        return np.ones(len(model.geometry))
    return np.where(below(model.geometry), soil_index(model.ground.soil, frequency), 1.0)


def surface_of(model: Model, nodes: Integers) -> Surface:
    """Where the segments lie against the ground. A place that has no answer is refused.

    `nodes` are those at each segment's start and end.
    """
    geometry = model.geometry
    ground = model.ground
    heights = geometry.ends[:, :, 2]
    none = np.zeros(len(geometry), bool)
    if not ground.present:
        nowhere = np.zeros(heights.shape, bool)
        return Surface(nowhere, none, nowhere)
    if not below(geometry).any():
        on = heights <= (_reach(geometry) if ground.joined else _contact(geometry))
        _require_off_the_surface(geometry, ground, on)
        return Surface(on, none, on)

    _require_soil(geometry, ground)
    on = _on_the_surface(geometry, nodes)
    _require_off_the_surface(geometry, ground, on)
    buried = np.where(on, 0.0, heights).min(axis=1) < 0
    touching = on & ~np.isin(nodes, nodes[buried])
    for n in np.flatnonzero(touching.any(axis=1)):
        raise PlacedError(
            geometry.origin(n),
            "a wire ends on the soil, and nothing buried is joined to it. With other wires buried, "
            f"as at {geometry.origin(buried.argmax())}, no ideal ground system can stand in for "
            "its own. Continue it down into the soil, as a rod or to the buried wires, or raise "
            "its end",
        )
    return Surface(on, buried, touching)


def _reach(geometry: Geometry) -> Floats:
    """A column of the heights within which NEC takes each segment's end to be on the ground."""
    return JOINING * geometry.segments.length[:, None]


def _contact(geometry: Geometry) -> Floats:
    """A column of the heights within which `mom` takes each segment's end to touch the ground."""
    return _CONTACT * np.minimum(_reach(geometry), geometry.radius[:, None])


def _on_the_surface(geometry: Geometry, nodes: Integers) -> np.ndarray:
    """Whether each segment's start and end are on the surface of a soil that has buried wires.

    An end within NEC's reach is on it, unless a wire runs level there, just above or below.
    """
    distance = np.abs(geometry.ends[:, :, 2])
    near = distance <= _reach(geometry)
    is_level = np.isin(nodes, nodes[near.all(axis=1)])
    on = np.where(is_level, distance <= _contact(geometry), near)
    return np.isin(nodes, nodes[on])


def _require_soil(geometry: Geometry, ground: Ground) -> None:
    if ground.half_space:
        return
    first = below(geometry).argmax()
    lowest = geometry.ends[geometry.number == geometry.number[first], :, 2].min()
    why = "a perfect ground has no field in it. Raise the wire, or bury it in a soil, as with"
    soil = "average"
    if ground.kind == LOSSY:
        why = (
            "MININEC's ground is a perfect one to the currents. Raise the wire, or solve the soil "
            "itself, with"
        )
        soil = "{:g},{:g}".format(*ground.soil)
    text = f"a wire goes below the ground, to z = {lowest:g} m, and {why} --ground {soil}"
    raise PlacedError(geometry.origin(first), text)


def _require_off_the_surface(geometry: Geometry, ground: Ground, on: np.ndarray) -> None:
    for n in np.flatnonzero(on.all(axis=1)):
        text = "a wire lies in the ground's surface"
        if geometry.ends[n, :, 2].min() > _contact(geometry)[n, 0]:
            text += (
                ", to NEC, which joins every end within a thousandth of a segment to the ground: "
                "use shorter segments"
            )
            if geometry.noun == LINE:
                text += ", or write GE -1"
        elif ground.kind == LOSSY:
            text += (
                ", half in the soil and half in the air. For a wire on the grass, bare or "
                "insulated, raise it by a few millimetres and more than its radius. For a buried "
                "one, give its depth as a negative z"
            )
            if not ground.half_space:
                text += ". Either needs the soil itself: --ground {:g},{:g}".format(*ground.soil)
        else:
            text += ", which shorts it: raise it or delete it"
        raise PlacedError(geometry.origin(n), text)
