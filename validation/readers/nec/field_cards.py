"""The directions and points that RP, XQ, NE and NH cards ask for."""

from validation.model.grids import ELECTRIC, MAGNETIC, PATTERN, Grid
from validation.model.origin import Note
from validation.readers.nec.card import Card
from validation.results.vocabulary import NoteKind

_FURTHEST = 1e9  # metres or degrees
# XQ's cuts, from the zenith to the horizon: how many, and the first one's azimuth.
_CUTS = {1: (1, 0.0), 2: (1, 90.0), 3: (2, 0.0)}


def grid_of(card: Card, notes: list[Note]) -> Grid | None:
    """The grid of an RP, XQ, NE or NH card. None if it asks for nothing that is computed."""
    read = {"XQ": _cuts, "RP": _pattern}.get(card.name, _near)
    grid = read(card, notes)
    if grid is not None:
        require_sound(grid, card)
    return grid


def require_sound(grid: Grid, card: Card) -> None:
    """Refuse a card's grid if it has a negative count, or runs off without end."""
    if min(grid.counts) < 0:
        raise card.error(f"a number of steps cannot be negative, as {min(grid.counts)} is")
    for count, first, step in zip(grid.counts, grid.first, grid.steps, strict=True):
        if not abs(first) + (count - 1) * abs(step) < _FURTHEST:
            raise card.error(f"its coordinates must stay below {_FURTHEST:g}")


def _cuts(card: Card, _: list[Note]) -> Grid | None:
    option = card.integer(0)
    if option == 0:
        return None
    if option not in _CUTS:
        raise card.error(f"the first field is 0, or 1 to 3 for a pattern, not {option}")
    count, phi = _CUTS[option]
    return Grid(PATTERN, (91, count), (0.0, phi), (1.0, 90.0), origin=card.origin)


def _pattern(card: Card, notes: list[Note]) -> Grid | None:
    mode, thetas, phis, options = map(card.integer, range(4))
    if not 0 <= mode <= 6:
        raise card.error(f"the first field is from 0 to 6, not {mode}")
    if mode == 1:
        return _ground_wave(card, notes)
    if options // 10 % 10:
        notes.append(card.note("RP asks for directive gain. Power gain is given, with the losses."))
    unused = {
        "the ellipse's axes": options // 1000 == 0,
        "a normalised table": options // 100 % 10,
        "the average gain": options % 10,
        "the field at a range": card.values[8],
    }
    if named := [name for name, asked in unused.items() if asked]:
        text = f"The gain is given by θ and φ polarisation. Left out: {', '.join(named)}."
        notes.append(card.note(text, NoteKind.RP_OPTIONS))
    counts = thetas or 1, phis or 1
    return Grid(PATTERN, counts, card.values[4:6], card.values[6:8], origin=card.origin)


def _ground_wave(card: Card, notes: list[Note]) -> Grid | None:
    """RP 1 has heights in place of theta, and their distance from the z axis in its ninth field."""
    height, phi, rise, turn, distance = card.values[4:9]
    if distance <= 0:
        text = "RP 1 asks for the ground wave at no distance: give that in metres, in field 9."
        notes.append(card.skipped(text))
        return None
    counts = card.integer(1) or 1, card.integer(2) or 1, 1
    first, steps = (height, phi, distance), (rise, turn, 0.0)
    return Grid(ELECTRIC, counts, first, steps, origin=card.origin, cylindrical=True)


def _near(card: Card, notes: list[Note]) -> Grid | None:
    system, *counts = map(card.integer, range(4))
    if system not in (0, 1):
        raise card.error(f"the first field is 0 for x, y, z or 1 for r, φ, θ, not {system}")
    if not any(card.values[1:]):  # editors write such a card where no field is wanted
        notes.append(card.skipped(f"{card.name} asks for no points, as all its fields are 0."))
        return None
    counts = [count or 1 for count in counts]
    kind = ELECTRIC if card.name == "NE" else MAGNETIC
    return Grid(kind, tuple(counts), card.values[4:7], card.values[7:], system == 1, card.origin)
