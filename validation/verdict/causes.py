"""Why the peer differs: the evidence at the featured point, weighed and put in words."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from validation.options.solver import NEC2C
from validation.results.check_names import PeerCheck
from validation.results.dataset import featured_port, is_measured
from validation.results.records import Record, Values, as_dataset, variable
from validation.results.vocabulary import FRESNEL, MININEC, SOMMERFELD, Cause, Finding
from validation.verdict import gaps, in_the_build, in_the_model, in_the_peer
from validation.verdict.apart import NOTABLE, Apart, Likely, excess_ratio
from validation.verdict.doubts import is_nec
from validation.verdict.effects import FAULTS, NEC_FAULTS, NEC_STRAINS, STRAINS
from validation.verdict.judgement import Limits, balance_allowed, measures
from validation.verdict.near import furthest_point

_MOST_STRAINS = 3  # findings that are named after the weighed causes
# Wavelengths. Over poor soil at 1.5 MHz, nec2c 1.3 is 4 % high there, and 100 % at half as far.
_NEAR_FOR_RP_1 = 50
_BEYOND_NEC4 = 0.25  # codes that can solve four buried radials differ by up to a sixth


class _Causes(Record):
    cause_kind: Values = variable("a likely cause, the likeliest first", on="cause")
    cause_share: Values = variable(
        "share of the peer's distance that it explains, if that is measured", on="cause"
    )
    cause_text: Values = variable("a likely cause of the peer's distance", on="cause")


def with_causes(model: xr.Dataset, limits: Limits) -> xr.Dataset:
    """The model's results, with the likely causes of the peer's distance.

    There are none unless the peer is outside the limits, whether or not it is blamed.
    """
    likely: list[Likely] = []
    if is_measured(model):
        likely = in_the_build.causes(model)
    elif "peer" in model.attrs:
        likely = _causes(model, limits)
    causes = _Causes(
        cause_kind=np.array([cause.kind for cause in likely], str),
        cause_share=np.array([cause.share for cause in likely], float),
        cause_text=np.array([cause.text for cause in likely], str),
    )
    return model.merge(as_dataset(causes))


def _causes(model: xr.Dataset, limits: Limits) -> list[Likely]:
    """The likely causes of a solver's distance at the featured point, the likeliest first."""
    point = featured_port(model)
    peer = model.attrs["peer"]
    at = model.indexes["frequency"].get_loc(float(point.frequency)), int(point.port) - 1
    by_check = measures(model, limits)
    excess = {name: m.distance[at] / m.accept for name, m in by_check.items()}
    imbalance = abs(float(point.get("peer_average_gain", 1.0)) - 1)
    if not (max(excess.values()) > 1 or imbalance > balance_allowed(model, limits)):
        return []
    nec = is_nec(model)
    faults = list(_findings(model, NEC_FAULTS if nec else FAULTS))
    strains = list(_findings(model, NEC_STRAINS if nec else STRAINS))[:_MOST_STRAINS]
    if model.get("peer_screened", False):
        text = "momcheck's currents leave out the screen, so no one is judged by them."
        return [Likely(Cause.SCREEN, text), *faults, *strains]
    if not point.peer_judged:
        text = "momcheck's own value is not sound here, so no one is judged by it."
        return [Likely(Cause.NOT_CONVERGED, text), *faults, *strains]

    ours, theirs = (
        complex(point[p + "resistance"] + 1j * point[p + "reactance"]) for p in ("", "peer_")
    )
    name = next(
        (n for n in (PeerCheck.IMPEDANCE, PeerCheck.RESISTANCE) if excess[n] > 1),
        max(excess, key=excess.__getitem__),
    )
    distance = float(by_check[name].distance[at])

    def off(z: complex) -> float:
        return abs(z.real / ours.real - 1) if name == PeerCheck.RESISTANCE else abs(z / ours - 1)

    relative = excess_ratio(distance) if name == PeerCheck.GAIN else distance
    apart = Apart(
        point,
        peer,
        ours,
        theirs,
        max(relative, 1e-9),
        off,
        name,
        in_impedance=name in (PeerCheck.IMPEDANCE, PeerCheck.RESISTANCE) and excess[name] > 1,
        in_gain=name == PeerCheck.GAIN,
    )
    weighed = [
        *in_the_peer.approximation(apart),
        *in_the_peer.balance(apart),
        *in_the_peer.subtraction(apart),
    ]
    if apart.in_impedance:
        nearest = gaps.other_width(model).nearest[at]
        weighed += [
            *in_the_model.widths(apart, nearest),
            *in_the_model.ends(apart),
            *in_the_model.crowding(apart),
        ]
        weighed += [*in_the_peer.drift(apart), *in_the_model.detuning(apart)]
    # A poor ground also upsets the peer's balance, so it goes before that symptom.
    weighed.sort(
        key=lambda c: (not (c.kind == Cause.APPROXIMATE_GROUND and c.weight > NOTABLE), -c.weight)
    )
    isolated = [*in_the_peer.ignored(apart), *in_the_model.stand_in(apart)]
    if not (isolated or (weighed and weighed[0].kind == Cause.APPROXIMATE_GROUND)):
        isolated = list(in_the_peer.soil(apart))
    if any(cause.share > 1 - NOTABLE for cause in isolated):
        # That experiment has cleared the feeds and segments, unless a remedy is seen to work.
        strains = []
        weighed = [x for x in weighed if x.kind != Cause.SEGMENTS or x.share > NOTABLE]
    if excess.get(PeerCheck.NEAR_FIELD, 0.0) > 1:
        isolated = [*_ground_wave(model, at[0]), *isolated]
    likely = [*_other_ground(model), *_buried(apart), *faults, *isolated, *weighed, *strains]
    if "level_unknowns" not in point:
        text = "Neither value is converged: leave out --as-segmented to learn which is nearer."
        likely.append(Likely(Cause.AS_SEGMENTED, text))
    tested = nec or np.isfinite(point.get("peer_average_gain", np.nan))
    text = "None was found: the model passes its checks"
    text += f", and {peer} its own tests." if tested else "."
    return likely or [Likely(Cause.NONE, text)]


def _findings(model: xr.Dataset, effects: dict[Finding, str]) -> Iterator[Likely]:
    """A cause for each kind of the model's findings that has one of these `effects`."""
    kinds = model.finding_kind.values
    places = model.finding_place.values
    for kind in (kind for kind in effects if kind in kinds):
        where = places[kinds == kind]
        more = f" and {len(where) - 1} more" if len(where) > 1 else ""
        yield Likely(kind, f"{kind.capitalize()} ({where[0]}{more}): {effects[kind]}.")


def _other_ground(model: xr.Dataset) -> Iterator[Likely]:
    """Causes in the peer's ground: a listing may have what we leave out of the model."""
    peer = model.attrs["peer"]
    if Finding.ENDS_ON_SOIL in model.finding_kind.values and model.peer_ground != MININEC:
        text = f"{peer} has a wire ending on the soil itself, and momcheck an ideal ground system."
        yield Likely(Finding.ENDS_ON_SOIL, text)
    if model.peer_radials:
        yield Likely(Cause.SCREEN, f"{peer} has a screen of radials, which momcheck leaves out.")


def _buried(apart: Apart) -> Iterator[Likely]:
    """The suspicion that a NEC which is far off on buried wires is NEC-2.

    NEC-2 runs such a deck without a word, and its listing looks much like NEC-4's.
    """
    point = apart.point
    lowest = min(float(point[name].min("piece")[2]) for name in ("piece_start", "piece_end"))
    if is_nec(point) and point.over_ground and lowest < 0 and apart.distance > _BEYOND_NEC4:
        text = (
            f"Wires are in the soil, which NEC-2 cannot solve: see whether {apart.peer} is NEC-2."
        )
        yield Likely(Cause.SOIL, text)


def _ground_wave(model: xr.Dataset, at: int) -> Iterator[Likely]:
    """RP 1 as a cause, if the near field is furthest off at one of its nearer points.

    `at` is the index of the frequency.
    """
    if "ground_wave_range" not in model or not is_nec(model):
        return
    if not model.ground_wave_range.values[at][furthest_point(model, at)] <= _NEAR_FOR_RP_1:
        return
    text = "RP 1 is NEC's formula for points far from the wires, and has no induction fields."
    if model.attrs["peer"] == NEC2C and model.peer_ground in (SOMMERFELD, FRESNEL, MININEC):
        text = (
            f"Over a soil, nec2c's RP 1 can be many times too great within {_NEAR_FOR_RP_1} "
            "wavelengths. PyNEC's is not: try --solver pynec."
        )
    yield Likely(Cause.GROUND_WAVE, text)
