"""The ground of an `.ez` file: its kind, its one or two media, and its radials."""

import struct
from dataclasses import replace

import numpy as np

from validation.model.ground import LOSSY, PERFECT, Cliff, Ground, Screen
from validation.model.origin import Note, Origin, PlacedError
from validation.readers.ez.frame import Frame, plain
from validation.results.vocabulary import MININEC, SOMMERFELD, NoteKind

_GROUND = Origin(0, "ground")
_METHODS = {"H": SOMMERFELD, "M": MININEC, "F": SOMMERFELD}
# Offsets in the file: the boundary's letter, the radials' diameter, and the second medium's
# coordinate, which its height follows.
_BOUNDARY, _DIAMETER, _COORDINATE = 4, 57, 348
_IS_CIRCULAR = {b"R": True, b"X": False}


def ground_of(frame: Frame, data: bytes) -> Ground:
    """The file's ground. `data` is the whole file, of which `frame` was made."""
    header = frame.header
    media = frame.tables["media"]
    if header["ground"] == "F":
        return Ground(origin=_GROUND)
    if header["ground"] == "P":
        return Ground(PERFECT, _GROUND)
    if header["ground"] != "R" or not media:
        raise PlacedError(_GROUND, "it is not free space, perfect, or real with a medium")
    if len(media) > 2:
        raise PlacedError(_GROUND, f"it has {len(media)} media, and EZNEC has one or two")
    method = _METHODS.get(header["method"], "")
    named = "the real ground" if method else repr(header["method"])
    first, *second = ((medium["permittivity"], medium["conductivity"]) for medium in media)
    ground = Ground(LOSSY, _GROUND, named=named, soil=first, method=method)
    if header["method"] == "F":
        text = "The old fast ground is taken as Sommerfeld's, as EZNEC 4 and later take it."
        ground = replace(ground, notes=(Note(_GROUND, NoteKind.READING, text),))
    cliff = _cliff(second[0], data) if second else None
    if not header["radials"]:
        return ground.with_terrain(cliff, None)

    # The radials have no length of their own: they reach the second medium.
    length = cliff.distance if cliff and cliff.circular else 0.0
    screen = Screen(header["radials"], length, _number(data, _DIAMETER) / 2)
    if min(screen[:3]) > 0:
        return ground.with_terrain(cliff, screen)
    why = "its radials need a diameter, and a second medium whose radius gives their length"
    return ground.leaving_out(None, screen, why).with_terrain(cliff, None)


def _cliff(soil: tuple[float, float], data: bytes) -> Cliff:
    letter = data[_BOUNDARY : _BOUNDARY + 1]
    if letter not in _IS_CIRCULAR:
        raise PlacedError(_GROUND, "the boundary of its second medium is neither radial nor linear")
    distance, height = _number(data, _COORDINATE), _number(data, _COORDINATE + 4)
    return Cliff(_GROUND, soil, distance, 0.0 - height, _IS_CIRCULAR[letter])


def _number(data: bytes, offset: int) -> float:
    return float(plain(np.float32(struct.unpack_from("<f", data, offset)[0])))
