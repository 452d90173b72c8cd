"""What the peer gives when the same soil is treated in another way."""

from dataclasses import replace

import numpy as np

from validation.model.wiring import Wiring
from validation.peer import answers
from validation.peer.interface import Peer, Question
from validation.results.records import Record, Values, variable
from validation.results.vocabulary import FRESNEL, SOMMERFELD

MOST_SEGMENTS = 1500  # Sommerfeld's ground then takes nec2c some ten seconds
_MOST_FINER = 500


class Unapproximated(Record):
    """The peer's answer with Sommerfeld's ground, where the deck has reflection coefficients."""

    sommerfeld_resistance: Values = variable(
        "the peer's resistance with GN 2 for GN 0", "ohm", "port"
    )
    sommerfeld_reactance: Values = variable(
        "the peer's reactance with GN 2 for GN 0", "ohm", "port"
    )
    sommerfeld_gain: float = variable("the peer's gain towards mom's peak with GN 2 for GN 0")


class OnSoil(Record):
    """The peer's impedances with a wire ending on the soil itself, and no ideal ground system."""

    contact_segments: Values = variable("segments given to the peer", on="contact")
    contact_resistance: Values = variable(
        "the peer's resistance with a wire ending on the soil itself", "ohm", "contact port"
    )
    contact_reactance: Values = variable(
        "the peer's reactance with a wire ending on the soil itself", "ohm", "contact port"
    )


def other_ground(
    wiring: Wiring, frequency: float, towards: tuple[float, float], peer: Peer
) -> Unapproximated | OnSoil | None:
    """The peer's answer with the soil treated in the other way, and its gain `towards` a peak.

    None if there is nothing to compare, or the model is too large for that.
    """
    written = wiring.model.ground
    count = len(wiring.model.geometry)
    if count > MOST_SEGMENTS or written.screen:  # NEC-2 has a screen only with GN 0
        return None
    if wiring.ground.method == FRESNEL:
        exact = Wiring(replace(wiring.model, ground=replace(written, method=SOMMERFELD)))
        (solution,) = peer.sweep(exact, [Question(frequency, towards)])
        assert solution is not None
        impedances = answers.impedances(exact, solution)
        return Unapproximated(
            sommerfeld_resistance=np.real(impedances),
            sommerfeld_reactance=np.imag(impedances),
            sommerfeld_gain=10 ** (solution.first_gain / 10),
        )
    if wiring.ground.method == written.method:
        return None
    factors = [1, 3] if 3 * count <= _MOST_FINER else [1]
    model = replace(wiring.driven, ground=written)
    values = [answers.on_finer(model, finer, frequency, peer) for finer in factors]
    return OnSoil(
        contact_segments=count * np.array(factors),
        contact_resistance=np.real(values),
        contact_reactance=np.imag(values),
    )
