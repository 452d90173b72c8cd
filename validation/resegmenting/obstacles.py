"""Why no segments bring the peer near enough."""

from collections.abc import Sequence

import numpy as np

import mom
from validation.model.origin import Note
from validation.model.series import Series, is_lump
from validation.numbers import percent, rough
from validation.peer.nec import NecPeer
from validation.resegmenting.search import Search, Trial
from validation.resegmenting.stretches import Stretches
from validation.results.records import Record, Values, variable
from validation.results.vocabulary import Finding
from validation.verdict.effects import FAULTS, STRAINS

# The findings that no choice of segments mends, the gravest first.
_LASTING = {
    Finding.OVERLAPPING_WIRES: "no solver can tell which of them carries the current",
    Finding.CROSSING: "NEC cannot resolve wires that touch and are not joined",
    Finding.SOURCE_AT_FREE_END: (
        "hardly any current flows there, so the impedance is the segment's own"
    ),
    Finding.DETACHED_SOURCE: "the source drives only a stub, whose impedance is its segment's",
    Finding.MAGNETIC_WIRE: "NEC-2 ignores the permeability, and finds too little loss",
    Finding.RADIUS_STEP: (
        "NEC-2 misjudges the charge at one, on any segments. Use one equivalent radius"
    ),
    Finding.DEEP_SKIN: "nec2c takes the skin as shallow, and finds too little loss",
    Finding.WIRE_AT_GROUND: "NEC cannot resolve the field in so small a gap",
    Finding.NEAR_MISS: "NEC cannot resolve the field in so small a gap",
    Finding.FEED_AT_JUNCTION: "NEC's source model is poor there. Move the feed, or shorten it",
}
_LASTING_FOR_ANY = FAULTS | {kind: text for kind, text in STRAINS.items() if kind in _LASTING}
_UNKNOWN = "The model checks find no cause. `momcheck verify` looks further."
_MOST_FINDINGS = 3
_WIDE_GAP = 0.04  # wavelengths: the mean current over it is then 0.3 % from that in its middle
_THICK_GAP = 4  # a gap's width, in radii
_THICK_WIRE = 0.002  # a radius, in wavelengths
_LARGE_LOAD = 3  # times the feed's impedance
_OPEN = 1e7  # ohms at which a load only breaks a wire
_STILL_FALLING = 0.8  # of the segments allowed
_SMALL = 0.1  # wavelengths of wire


class Obstacles(Record):
    obstacle_kind: Values = variable("what keeps the peer from the limit", on="obstacle")
    obstacle_text: Values = variable("the same in words", on="obstacle")


def obstacles(
    search: Search, best: Trial, parts: Stretches, findings: Sequence[Note], most: int
) -> Obstacles:
    """What is likely to keep the peer from the limit, gravest first. Empty if `best` meets it."""
    texts = {} if search.meets(best) else _likely(search, best, parts, findings, most)
    return Obstacles(
        obstacle_kind=np.array(list(texts), str), obstacle_text=np.array(list(texts.values()), str)
    )


def _likely(
    search: Search, best: Trial, parts: Stretches, findings: Sequence[Note], most: int
) -> dict[str, str]:
    """A sentence for each obstacle, by its kind."""
    places = {note.kind: note.origin for note in reversed(findings)}
    is_nec = isinstance(search.peer, NecPeer)
    lasting = _LASTING if is_nec else _LASTING_FOR_ANY
    kinds = [kind for kind in lasting if kind in places][:_MOST_FINDINGS]
    texts: dict[str, str] = {
        kind: f"{kind.capitalize()} ({places[kind]}): {lasting[kind]}." for kind in kinds
    }

    if search.lacking:
        texts["no networks"] = (
            f"{search.peer.name} {search.lacking}, so no feed was cut into several segments."
        )
    if is_nec:
        texts |= _of_nec(search, best, parts)
    texts |= _of_the_search(search, best, most)
    return texts or {"unknown": _UNKNOWN}


def _of_nec(search: Search, best: Trial, parts: Stretches) -> dict[str, str]:
    """What NEC's sources, loads and kernel cannot do."""
    texts = {}
    frequencies = search.reference.frequencies
    geometry = parts.layout.model.geometry
    wavelength = mom.SPEED_OF_LIGHT / frequencies[search.worst(best)[0]]
    widths = np.where(parts.is_gap, parts.length, np.nan)
    widest, stubbiest = np.nanargmax(widths), np.nanargmin(widths / parts.radius)
    if widths[widest] > _WIDE_GAP * wavelength and "NT" not in best.cards:
        texts["wide gap"] = (
            f"A feed or load is {rough(widths[widest] / wavelength, 2)} wavelengths wide "
            f"({geometry.origin(parts.first[widest])}). Its width is kept, and NEC takes the "
            "current only at its middle. Put it on a shorter segment."
        )
    if (radii := widths[stubbiest] / parts.radius[stubbiest]) < _THICK_GAP:
        texts["thick gap"] = (
            f"A feed or load is only {rough(radii, 2)} radii wide "
            f"({geometry.origin(parts.first[stubbiest])}), too little for NEC's thin-wire kernel."
        )
    if (girth := geometry.radius.max() / wavelength) > _THICK_WIRE:
        texts["thick wire"] = (
            f"A wire's radius is {rough(girth, 2)} wavelengths "
            f"({geometry.origin(geometry.radius.argmax())}). NEC cannot take segments short "
            "enough for the charge at its ends and corners."
        )
    at, port = search.worst(best)
    lumps = filter(is_lump, parts.layout.model.loads)
    ohms = {load.origin: abs(Series((load,))(frequencies[at])) for load in lumps}
    for origin, size in ohms.items():
        if _LARGE_LOAD * abs(search.reference.impedance[at, port]) < size < _OPEN:
            texts["large load"] = (
                f"A load of {rough(size)} ohms ({origin}) is far above the feed's impedance, so "
                "the small difference between NEC's gap and a uniform one is magnified."
            )
    if parts.length.sum() < _SMALL * wavelength:
        texts["small antenna"] = "The antenna is so small that NEC-2 loses precision on it."
    return texts


def _of_the_search(search: Search, best: Trial, most: int) -> dict[str, str]:
    """What the trials show: too few segments, or a limit that fails though Z is within its own."""
    texts = {}
    if best.segments > _STILL_FALLING * most:
        texts["too few segments"] = (
            f"The best mesh is near the limit of {most:,} segments; raise it with --max-segments."
        )
    of_impedance, of_resistance, of_balance = search.shares(best)
    if of_impedance <= 1 < of_balance:
        texts["power balance"] = (
            f"The impedance is within {percent(search.accept)}, but perhaps by chance: the average "
            f"gain is {rough(best.average_gain or 0.0)} of what it should be."
        )
    if of_impedance <= 1 < of_resistance:
        texts["small resistance"] = (
            "The impedance is near enough, but a resistance is too small a part of it to be so too."
        )
    return texts
