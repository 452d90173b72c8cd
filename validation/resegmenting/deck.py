"""A model as a whole NEC-2 deck: its sweep and its requests too."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from textwrap import wrap

import numpy as np

from validation.model.antenna import Model
from validation.model.grids import Grid
from validation.peer.card_width import COLUMNS
from validation.peer.writer import card, for_the_ground_wave, model_cards, request_card

_EVEN = 1e-9  # of a frequency
_GROUPS = (("LD",), ("IS",), ("NT", "TL"))  # a new group of these cards replaces the last


def deck_cards(
    model: Model, frequencies: Sequence[float], with_requests: bool = False
) -> list[str]:
    """The cards between CE and EN. Loads and networks that hold at one frequency come at each."""
    cards, last = (model_cards(model, frequency=frequencies[n]) for n in (0, -1))
    changing = [names for names in _GROUPS if _among(cards, names) != _among(last, names)]

    def grids(frequency: float) -> tuple[Grid, ...]:
        return model.requests.get(model.runs[frequency], ()) if with_requests else ()

    for asked, group in groupby(frequencies, grids):
        requests = [request_card(grid, model.ground) for grid in asked] or ["XQ"]
        # NEC sweeps only one request for a pattern, and no near field.
        sweeps = not changing and len(requests) == 1 and requests[0][:2] in ("XQ", "RP")
        for band in _bands(list(group)) if sweeps else ([single] for single in group):
            if changing and band[0] != frequencies[0]:
                now = model_cards(model, frequency=band[0])
                cards += [text for names in changing for text in _among(now, names)]
            step = (band[-1] - band[0]) / max(len(band) - 1, 1)
            cards += [card("FR", 0, len(band), 0, 0, band[0] / 1e6, step / 1e6), *requests]
    return cards


def deck_text(model: Model, remarks: Sequence[str]) -> str:
    """The whole deck, at all of the model's frequencies. A remark can never become a card."""
    words = " ".join(remarks).encode("ascii", "backslashreplace").decode()
    comments = wrap(words, COLUMNS, initial_indent="CM ", subsequent_indent="CM ")
    if any(grid.cylindrical for grids in model.requests.values() for grid in grids):
        model = replace(model, ground=for_the_ground_wave(model.ground))
    return "\n".join([*comments, "CE", *deck_cards(model, list(model.runs), True), "EN", ""])


def _among(cards: list[str], names: tuple[str, ...]) -> list[str]:
    return [text for text in cards if text[:2] in names]


def _bands(frequencies: list[float]) -> Iterator[list[float]]:
    """Runs of evenly rising frequencies."""
    band = frequencies[:1]
    for frequency in frequencies[1:]:
        even = len(band) < 2 or np.isclose(frequency, 2 * band[-1] - band[-2], _EVEN, 0.0)
        if not (even and frequency > band[-1]):
            yield band
            band = []
        band.append(frequency)
    yield band
