"""The plane waves of an EX card, and the segments at which a PT card asks what they induce."""

from collections.abc import Sequence

import numpy as np

from validation.model.antenna import Load, Metal
from validation.model.grids import PATTERN, Grid
from validation.model.origin import Note
from validation.model.series import is_lump
from validation.model.waves import Waves
from validation.readers.nec.card import Card
from validation.readers.nec.field_cards import require_sound
from validation.readers.nec.geometry import Tagged
from validation.results.vocabulary import Hand, NoteKind

HANDS = {1: Hand.LINEAR, 2: Hand.RIGHT, 3: Hand.LEFT}  # by the first field of EX
MAX_WAVES = 3000  # of one card; a sphere in steps of 5 degrees is 2,701
_MOST_PROBES = 100  # each costs a solve on every mesh
_RECEIVING_PATTERN = (1, 2, 3)  # PT's first field


def is_wave(card: Card) -> bool:
    return card.name == "EX" and card.integer(0) in HANDS


def waves_of(card: Card, notes: list[Note]) -> Waves:
    """The plane waves of an EX 1, 2 or 3 card."""
    hand = HANDS[card.integer(0)]
    theta, phi, angle, theta_step, phi_step, ratio = card.values[4:]
    if card.percentages:
        raise card.error("a plane wave's third field counts its angles, and is no percentage")
    counts = card.integer(1) or 1, card.integer(2) or 1
    grid = Grid(PATTERN, counts, (theta, phi), (theta_step, phi_step), origin=card.origin)
    require_sound(grid, card)
    if len(grid) > MAX_WAVES:
        raise card.error(
            f"a card may have up to {MAX_WAVES:,} plane waves, and this has {len(grid):,}; "
            "take wider steps"
        )
    if card.values[3]:
        text = "The fourth field of EX is a print option, which changes no result."
        notes.append(card.note(text))
    if card.unread:
        text = (
            "A plane wave has 1 V/m, as in NEC-2: the numbers after its axial ratio are not read."
        )
        notes.append(card.note(text))
    for name, count, step in zip(("theta", "phi"), counts, grid.steps, strict=True):
        if count > 1 and not step:
            text = (
                f"The step in {name} is 0, so the same plane wave comes {count} times. In EX "
                f"{card.integer(0)}, the second and third fields count angles, and name no segment."
            )
            notes.append(card.note(text))
    return Waves(grid, angle, hand, _axial_ratio(card, hand, ratio, notes))


def _axial_ratio(card: Card, hand: Hand, ratio: float, notes: list[Note]) -> float:
    if hand == Hand.LINEAR:
        if ratio:
            text = (
                f"EX 1 is linear, so its axial ratio of {ratio:g} is left out. NEC-2 leaves it out "
                "of the currents too, but divides the cross-sections by 1 plus its square."
            )
            notes.append(card.note(text))
        return 0.0
    if abs(ratio) > 1e6:
        raise card.error(f"the axial ratio is the minor axis over the major one, not {ratio:g}")
    if ratio == 0:
        notes.append(card.note("The axial ratio is 0, so this wave is linear. Circular is 1."))
    if ratio < 0:
        notes.append(card.note("A negative axial ratio reverses the wave's hand, as in NEC-2."))
    if abs(ratio) > 1:
        text = (
            f"The axial ratio is the minor axis over the major one. As in NEC-2, {ratio:g} gives "
            f"{abs(ratio):g} V/m across the polarisation angle, and 1 V/m along it."
        )
        notes.append(card.note(text))
    return ratio


def probes(
    card: Card, geometry: Tagged, loads: Sequence[Load | Metal], notes: list[Note]
) -> list[Load]:
    """Loads of no impedance, where a PT card asks for a receiving pattern and there is no load."""
    if not card.values or card.integer(0) not in _RECEIVING_PATTERN or not card.integer(2):
        return []
    tag, first = card.integer(1), card.integer(2)
    last = card.integer(3) or first
    segments = geometry.numbered(tag)[max(first, 1) - 1 : max(last, 0)]
    if not len(segments):
        owner = f" of tag {tag}" if tag else ""
        raise card.error(f"there are no segments {first} to {last}{owner}")
    notes[:] = [x for x in notes if (x.origin, x.kind) != (card.origin, NoteKind.SKIPPED)]
    if len(segments) > _MOST_PROBES:
        text = f"PT asks for the current on more than {_MOST_PROBES} segments."
        notes.append(card.skipped(text))
        return []
    loaded = [n for load in loads if is_lump(load) for n in load.segments.tolist()]
    bare = np.setdiff1d(segments, loaded)
    if not len(bare):
        return []
    notes.append(card.note("The current that PT asks for is given as that in a load of 0 ohms."))
    return [Load(card.origin, bare, 0j)]
