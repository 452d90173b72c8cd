"""The ground that the GN, GD and GE cards give, as an RP card sees it."""

from dataclasses import replace

from validation.model.ground import FREE, LOSSY, PERFECT, SHEET, Cliff, Ground, Screen
from validation.readers.nec.card import Card
from validation.results.vocabulary import FRESNEL, MININEC, SOMMERFELD

_METHODS = {0: FRESNEL, 2: SOMMERFELD, 3: MININEC}
_HERTZ_PER_SIEMENS = 59.96 * 299.8e6  # NEC-2's 1 / (2 pi epsilon_0)
# The first fields of the RP cards that see each of these.
_STRAIGHT, _CIRCULAR, _SCREENED = (2, 5), (3, 6), (4, 5, 6)
_SHAPES = {1: _STRAIGHT[0], 2: _CIRCULAR[0]}  # NEC-4 names the cliff in GD's first field
_NEC42_SOMMERFELD = 3
_AS_IN_4NEC2 = (
    "GN 3 is MININEC's ground, as in 4nec2: the currents are those over a perfect ground, and only "
    "their fields see the soil. If you mean NEC-4.2's GN 3, write GN 2."
)


def ground_of(card: Card | None, closing: Card, frequency: float) -> Ground:
    """The ground of a GN `card`, or of none, and of the GE card that is `closing` the geometry.

    `frequency` is the first that is solved with this card.
    """
    number = -1 if card is None else card.integer(0)
    flag = closing.integer(0)
    kind = {-1: FREE, 1: PERFECT}.get(number, LOSSY)
    notes = []
    if card is None and flag != 0:
        text = (
            f"GE {flag} expects a ground, but no GN card gives one: this is free space, as in "
            "NEC-2."
        )
        notes.append(closing.note(text))
    if card and kind == PERFECT and (card.unread or any(card.values[1:6])):
        text = (
            "GN 1 is a perfect ground: the soil's constants on this card are ignored, as in NEC-2."
        )
        notes.append(card.note(text))
    joined = flag > 0 or (kind == FREE and flag == 0)
    ground = Ground(kind, (card or closing).origin, joined, f"GN {number}", tuple(notes))
    return _with_soil(ground, card, frequency) if card and kind == LOSSY else ground


def _with_soil(ground: Ground, card: Card, frequency: float) -> Ground:
    permittivity, conductivity = card.values[4:6]
    notes = []
    if conductivity < 0:
        # NEC-2 overwrites the field at its first solve, so a sweep keeps the conductivity.
        conductivity *= -frequency / _HERTZ_PER_SIEMENS
        ground = replace(ground, converted_at=frequency)
        text = (
            f"A negative conductivity is the permittivity's imaginary part, as in NEC-2: "
            f"{conductivity:.4g} S/m at {frequency / 1e6:g} MHz, which holds for later frequencies."
        )
        notes.append(card.note(text))
    method = _METHODS.get(card.integer(0), "")
    if method == MININEC:
        notes.append(card.note(_AS_IN_4NEC2))
    return replace(ground, soil=(permittivity, conductivity), method=method, notes=tuple(notes))


def with_buried_wires(ground: Ground, card: Card, closing: Card) -> Ground:
    """The ground of the GN `card`, for a deck that has wires below z = 0.

    NEC-4 and NEC-5 ask for GE -1 there, and for Sommerfeld's method. No other has a meaning.
    """
    if card.integer(0) == _NEC42_SOMMERFELD and closing.integer(0) < 0:
        text = (
            "With buried wires and GE -1, GN 3 is read as NEC-4.2's, which is Sommerfeld's ground, "
            "and not as 4nec2's, which is MININEC's."
        )
        others = (note for note in ground.notes if note.text != _AS_IN_4NEC2)
        return replace(ground, method=SOMMERFELD, notes=(*others, card.note(text)))
    if not ground.half_space:
        return ground
    notes = []
    if (flag := closing.integer(0)) >= 0:
        means = "keeps every wire above the ground" if flag else "declares no ground"
        text = (
            f"To NEC, GE {flag} {means}, yet wires go below z = 0. They are taken as buried in the "
            "soil, for which NEC-4 and NEC-5 need GE -1. If that is not meant, raise them."
        )
        notes.append(closing.note(text))
    if ground.method == FRESNEL:
        text = "GN 0's reflection coefficients do not hold for buried wires, so it is read as GN 2."
        notes.append(card.note(text))
    return replace(ground, method=SOMMERFELD, notes=(*ground.notes, *notes))


def with_terrain(
    ground: Ground, card: Card, second: Card | None, mode: int | None, receives: bool
) -> Ground:
    """`ground`, which the GN `card` gave, with its screen and the medium of the `second` card.

    `mode` is the first field of the run's RP cards, or None if it asks for no pattern.
    """
    cliff = _cliff(second, mode) if second else None
    screen = None
    if card.integer(1) and ground.kind == LOSSY:
        length, radius = card.values[6:8]
        screen = Screen(card.integer(1), length, radius, seen=mode in (None, *_SCREENED))
    if screen and screen[:3] == SHEET[:3] and mode not in _SCREENED:
        ground = replace(ground, method=MININEC)
        screen = None
    if second and cliff and ground.kind == PERFECT and _is_everywhere(cliff, mode):
        text = (
            "A perfect ground with a second one from distance 0 is MININEC's: the currents are "
            "those over a perfect ground, and only their fields see the soil."
        )
        soil = Ground(LOSSY, second.origin, ground.joined, "the second ground")
        return replace(soil, soil=cliff.soil, method=MININEC, notes=(second.note(text),))
    if receives:
        why = "NEC-2's approximation is not applied to plane waves"
        return ground.leaving_out(cliff if cliff and cliff.seen else None, screen, why)
    notes = []
    if second and cliff and not cliff.seen:
        text = "As in NEC-2, this second ground shapes only the pattern of RP 2, 3, 5 or 6."
        notes.append(second.note(f"{text} This run is without it."))
    if screen and not screen.seen:
        text = "As in NEC-2, this screen shapes only the pattern of RP 4, 5 or 6."
        notes.append(card.note(f"{text} This run's is without it."))
    if mode in (*_STRAIGHT, *_CIRCULAR) and not cliff and ground.method != MININEC:
        text = f"RP {mode} asks for a cliff, but no second ground is in force: there is none."
        notes.append(card.note(text))
    if mode in _SCREENED and not screen:
        notes.append(card.note(f"RP {mode} asks for a screen, but no soil has one: there is none."))
    return replace(ground, notes=(*ground.notes, *notes)).with_terrain(cliff, screen)


def _cliff(card: Card, mode: int | None) -> Cliff | None:
    """The second ground of a GD or GN card, as an RP card of this `mode` sees it, or None."""
    first = 4 if card.name == "GD" else 6
    permittivity, conductivity, distance, drop = card.values[first : first + 4]
    if not (permittivity or conductivity):
        return None
    if card.name == "GD" and not mode:
        mode = _SHAPES.get(card.integer(0), mode)
    seen = mode in (*_STRAIGHT, *_CIRCULAR)
    soil = permittivity, conductivity
    return Cliff(card.origin, soil, distance, drop, mode not in _STRAIGHT, seen)


def _is_everywhere(cliff: Cliff, mode: int | None) -> bool:
    """Whether the second ground is all that the pattern sees, and at the first one's height."""
    return cliff.circular and (cliff.seen or mode is None) and cliff.distance <= 0 == cliff.drop
