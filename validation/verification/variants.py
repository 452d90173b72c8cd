"""See whether the peer agrees on a simpler antenna: without some parts, its soil or its sleeves."""

from dataclasses import replace

import numpy as np
import xarray as xr

import mom
from mom.inner import Complexes
from validation.driven.sweep import Settings
from validation.model.grids import ELECTRIC, Grid
from validation.model.ground import PERFECT, Ground
from validation.model.sleeves import as_given_to_nec, has_buried_sleeves, stand_ins
from validation.model.wiring import Wiring
from validation.peer import answers, fields, omissions
from validation.peer.interface import Peer, Question
from validation.results.records import NO_BAR, Record, Values, variable


class Ignored(Record):
    ignored_part: Values = variable(
        "a kind of part that does not change the peer's answer", on="ignored"
    )
    bare_resistance: Values = variable(
        "mom's resistance without those parts", "ohm", "port", bar=NO_BAR
    )
    bare_reactance: Values = variable(
        "mom's reactance without those parts", "ohm", "port", bar=NO_BAR
    )


class StandIn(Record):
    stand_in_resistance: Values = variable(
        "mom's resistance with 4nec2's inductance for the insulation", "ohm", "port", bar=NO_BAR
    )
    stand_in_reactance: Values = variable("mom's reactance with that", "ohm", "port", bar=NO_BAR)


class OverPerfect(Record):
    perfect_resistance: Values = variable(
        "mom's resistance over a perfect ground", "ohm", "port", bar=NO_BAR
    )
    perfect_reactance: Values = variable(
        "mom's reactance over a perfect ground", "ohm", "port", bar=NO_BAR
    )
    peer_perfect_resistance: Values = variable("the peer's resistance there", "ohm", "port")
    peer_perfect_reactance: Values = variable("the peer's reactance there", "ohm", "port")
    peer_perfect_gain_distance_db: float = variable("the peer's gain there, less mom's", "dB")
    peer_perfect_near_distance: float = variable(
        "the peer's near field there over mom's, less 1, at the point that is furthest off"
    )


def ignored(wiring: Wiring, frequency: float, peer: Peer, settings: Settings) -> Ignored | None:
    """The kinds of part that the peer takes no notice of, and our impedance without them.

    None if every kind of part that the model has changes the peer's answer.
    """
    kinds = omissions.unheeded(wiring.driven, frequency, peer)
    if not kinds:
        return None
    bare = Wiring(omissions.without(wiring.driven, kinds)).structure()
    ours = settings.impedance(bare, frequency).impedance.value[0]
    return Ignored(
        ignored_part=np.array(kinds, str), bare_resistance=ours.real, bare_reactance=ours.imag
    )


def with_stand_ins(wiring: Wiring, frequency: float, settings: Settings) -> StandIn | None:
    """Our impedance with the insulation replaced by what the peer is given for it.

    None unless the peer is given an inductance alone for some insulation.
    """
    if not any(load.stand_in and load.stand_in.by_inductance for load in stand_ins(wiring.model)):
        return None
    if has_buried_sleeves(wiring.model):  # the peer is then given the sleeves themselves
        return None
    given = Wiring(as_given_to_nec(wiring.model)).structure()
    ours = settings.impedance(given, frequency).impedance.value[0]
    return StandIn(stand_in_resistance=ours.real, stand_in_reactance=ours.imag)


def over_perfect(
    wiring: Wiring, frequency: float, peer: Peer, settings: Settings, near: xr.Dataset | None
) -> OverPerfect | None:
    """Both solvers with a perfect ground in the soil's place. None unless ours converges.

    `near` is the results at one point whose near field is to be compared too.
    """
    perfect = Wiring(replace(wiring.model, ground=Ground(PERFECT, joined=wiring.ground.joined)))
    requests = mom.Requests()
    grids = []
    goals = ["impedance", "efficiency", "far_field"]
    if near is not None:
        kind = str(near.near_field.item())
        place = near.near_position.values[None]
        requests = replace(requests, **{"electric" if kind == ELECTRIC else "magnetic": place})
        grids = [Grid(kind, (1, 1, 1), tuple(place[0].tolist()), (0.0, 0.0, 0.0))]
        goals.append("near_field")
    ours = settings.solve(perfect.structure(), frequency, requests, goals=goals)
    if not (ours.converged.all() and ours.radiation and ours.power):
        return None
    figures = ours.radiation.figures
    theta, phi = (float(np.degrees(angle.value[0])) for angle in (figures.theta, figures.phi))
    (theirs,) = peer.sweep(perfect, [Question(frequency, (theta, phi), grids)])
    assert theirs is not None
    near_distance = np.nan
    with np.errstate(all="ignore"):
        if field := ours.electric or ours.magnetic:
            size = fields.magnitudes(theirs, kind, place)[0]
            size *= np.sqrt(ours.power.input[0] / theirs.power)
            near_distance = size / np.linalg.norm(field.field.value) - 1
        gain_distance = theirs.first_gain - 10 * np.log10(figures.gain.value[0])
    impedance: Complexes = np.array(answers.impedances(perfect, theirs))
    return OverPerfect(
        perfect_resistance=ours.impedance.value[0].real,
        perfect_reactance=ours.impedance.value[0].imag,
        peer_perfect_resistance=impedance.real,
        peer_perfect_reactance=impedance.imag,
        peer_perfect_gain_distance_db=gain_distance,
        peer_perfect_near_distance=near_distance,
    )
