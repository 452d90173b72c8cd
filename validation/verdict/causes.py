"""Why the peer differs: the evidence at the featured point, weighed and put in words."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from validation.numbers import percent, rough
from validation.options.solver import NEC2C
from validation.results.check_names import PeerCheck
from validation.results.dataset import featured_port
from validation.results.records import Record, Values, as_dataset, variable
from validation.results.vocabulary import FRESNEL, MININEC, SOMMERFELD, Cause, Finding
from validation.verdict import gaps
from validation.verdict.doubts import POWER_ERROR, is_nec
from validation.verdict.effects import FAULTS, NEC_FAULTS, NEC_STRAINS, STRAINS
from validation.verdict.judgement import SOUND_BALANCE, Limits, balance_allowed, measures
from validation.verdict.near import furthest_point

_NOTABLE = 1 / 3  # of the distance: an effect this large is worth naming
_DETUNING = 0.03
_MOST_STRAINS = 3
# Wavelengths. Over poor soil at 1.5 MHz, nec2c 1.3 is 4 % high there, and 100 % at half as far.
_NEAR_FOR_RP_1 = 50
_BEYOND_NEC4 = 0.25  # codes that can solve four buried radials differ by up to a sixth
_WIDTHS = {
    Cause.FEED_WIDTH: (
        "feed_width_uncertainty",
        "The width of the feeds: halving or doubling it moves the impedance by {}.",
    ),
    Cause.LOAD_WIDTH: (
        "load_width_uncertainty",
        "The width of the loads or traps, each of which is as long as its segment: "
        "halving or doubling it moves the impedance by {}. Give each a segment of its real length.",
    ),
}


class _Cause(NamedTuple):
    """A likely cause of the peer's distance.

    `share` is the part of that distance which it explains, from 0 to 1, or NaN if nothing measures
    that. `weight` only orders the causes that are weighed against each other, the greatest first.
    """

    kind: str
    text: str
    share: float = np.nan
    weight: float = 0.0


class _Causes(Record):
    cause_kind: Values = variable("a likely cause, the likeliest first", on="cause")
    cause_share: Values = variable(
        "share of the peer's distance that it explains, if that is measured", on="cause"
    )
    cause_text: Values = variable("a likely cause of the peer's distance", on="cause")


class _Apart(NamedTuple):
    """The point, the peer's relative distance there, and the measure of any other impedance."""

    point: xr.Dataset
    peer: str
    ours: complex
    theirs: complex
    distance: float
    off: Callable[[complex], float]
    check: str
    in_impedance: bool
    in_gain: bool

    def share_removed(self, left: float) -> float:
        """The share of the distance that a remedy takes away, if it leaves the distance `left`."""
        return float(np.clip(1 - left / self.distance, 0.0, 1.0))


def with_causes(model: xr.Dataset, limits: Limits) -> xr.Dataset:
    """There are none unless the peer is outside the limits, whether or not it is blamed."""
    found = _causes(model, limits) if "peer" in model.attrs else []
    causes = _Causes(
        cause_kind=np.array([cause.kind for cause in found], str),
        cause_share=np.array([cause.share for cause in found], float),
        cause_text=np.array([cause.text for cause in found], str),
    )
    return model.merge(as_dataset(causes))


def _causes(model: xr.Dataset, limits: Limits) -> list[_Cause]:
    point, peer = featured_port(model), model.attrs["peer"]
    at = model.indexes["frequency"].get_loc(float(point.frequency)), int(point.port) - 1
    each = measures(model, limits)
    excess = {name: m.distance[at] / m.accept for name, m in each.items()}
    imbalance = abs(float(point.get("peer_average_gain", 1.0)) - 1)
    if not (max(excess.values()) > 1 or imbalance > balance_allowed(model, limits)):
        return []
    nec = is_nec(model)
    faults = list(_findings(model, NEC_FAULTS if nec else FAULTS))
    strains = list(_findings(model, NEC_STRAINS if nec else STRAINS))[:_MOST_STRAINS]
    if model.get("peer_screened", False):
        text = "momcheck's currents leave out the screen, so no one is judged by them."
        return [_Cause(Cause.SCREEN, text), *faults, *strains]
    if not point.peer_judged:
        text = "momcheck's own value is not sound here, so no one is judged by it."
        return [_Cause(Cause.NOT_CONVERGED, text), *faults, *strains]

    ours, theirs = (
        complex(point[p + "resistance"] + 1j * point[p + "reactance"]) for p in ("", "peer_")
    )
    name = next(
        (n for n in (PeerCheck.IMPEDANCE, PeerCheck.RESISTANCE) if excess[n] > 1),
        max(excess, key=excess.__getitem__),
    )
    distance = float(each[name].distance[at])

    def off(z: complex) -> float:
        return abs(z.real / ours.real - 1) if name == PeerCheck.RESISTANCE else abs(z / ours - 1)

    relative = _excess_ratio(distance) if name == PeerCheck.GAIN else distance
    apart = _Apart(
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
    weighed = [*_approximation(apart), *_balance(apart), *_subtraction(apart)]
    if apart.in_impedance:
        nearest = gaps.other_width(model).nearest[at]
        weighed += [*_widths(apart, nearest), *_ends(apart), *_crowding(apart)]
        weighed += [*_drift(apart), *_detuning(apart)]
    # A poor ground also upsets the peer's balance, so it goes before that symptom.
    weighed.sort(
        key=lambda c: (not (c.kind == Cause.APPROXIMATE_GROUND and c.weight > _NOTABLE), -c.weight)
    )
    isolated = [*_ignored(apart), *_stand_in(apart)]
    if not (isolated or (weighed and weighed[0].kind == Cause.APPROXIMATE_GROUND)):
        isolated = list(_soil(apart))
    if any(cause.share > 1 - _NOTABLE for cause in isolated):
        # That experiment has cleared the feeds and segments, unless a remedy is seen to work.
        strains = []
        weighed = [x for x in weighed if x.kind != Cause.SEGMENTS or x.share > _NOTABLE]
    if excess.get(PeerCheck.NEAR_FIELD, 0.0) > 1:
        isolated = [*_ground_wave(model, at[0]), *isolated]
    found = [*_other_ground(model), *_buried(apart), *faults, *isolated, *weighed, *strains]
    if "level_unknowns" not in point:
        text = "Neither value is converged: leave out --as-segmented to learn which is nearer."
        found.append(_Cause(Cause.AS_SEGMENTED, text))
    tested = nec or np.isfinite(point.get("peer_average_gain", np.nan))
    text = "None was found: the model passes its checks"
    text += f", and {peer} its own tests." if tested else "."
    return found or [_Cause(Cause.NONE, text)]


def _excess_ratio(decibels: float) -> float:
    """By what share the greater of two gains exceeds the other. It is finite for any `decibels`."""
    return 10 ** (min(decibels, 99) / 10) - 1


def _findings(model: xr.Dataset, effects: dict[Finding, str]) -> Iterator[_Cause]:
    kinds, places = model.finding_kind.values, model.finding_place.values
    for kind in (kind for kind in effects if kind in kinds):
        where = places[kinds == kind]
        more = f" and {len(where) - 1} more" if len(where) > 1 else ""
        yield _Cause(kind, f"{kind.capitalize()} ({where[0]}{more}): {effects[kind]}.")


def _other_ground(model: xr.Dataset) -> Iterator[_Cause]:
    """A listing may have what we leave out of the model."""
    peer = model.attrs["peer"]
    if Finding.ENDS_ON_SOIL in model.finding_kind.values and model.peer_ground != MININEC:
        text = f"{peer} has a wire ending on the soil itself, and momcheck an ideal ground system."
        yield _Cause(Finding.ENDS_ON_SOIL, text)
    if model.peer_radials:
        yield _Cause(Cause.SCREEN, f"{peer} has a screen of radials, which momcheck leaves out.")


def _buried(apart: _Apart) -> Iterator[_Cause]:
    """NEC-2 runs such a deck without a word, and its listing looks much like NEC-4's."""
    point = apart.point
    lowest = min(float(point[name].min("piece")[2]) for name in ("piece_start", "piece_end"))
    if is_nec(point) and point.over_ground and lowest < 0 and apart.distance > _BEYOND_NEC4:
        text = (
            f"Wires are in the soil, which NEC-2 cannot solve: see whether {apart.peer} is NEC-2."
        )
        yield _Cause(Cause.SOIL, text)


def _ground_wave(model: xr.Dataset, at: int) -> Iterator[_Cause]:
    """If the near field is furthest off at a point of RP 1, at the frequency of this index."""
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
    yield _Cause(Cause.GROUND_WAVE, text)


def _approximation(apart: _Apart) -> Iterator[_Cause]:
    """GN 0 is weighed by solving again with GN 2."""
    point, kind = apart.point, Cause.APPROXIMATE_GROUND
    if point.peer_ground != FRESNEL:
        return
    said = "GN 0 only approximates the soil"
    if "sommerfeld_resistance" not in point:
        yield _Cause(kind, f"{said}, and worst for low wires: try GN 2.")
        return
    exact = complex(point.sommerfeld_resistance + 1j * point.sommerfeld_reactance)
    moved, left = apart.off(apart.ours + exact - apart.theirs), apart.off(exact)
    where = f"{percent(left)} from momcheck"
    if not apart.in_impedance:
        with np.errstate(all="ignore"):
            ratios = point.sommerfeld_gain.values / [point.peer_gain.values, point.gain.values]
            moved, left = np.maximum(ratios, 1 / ratios) - 1
        where = f"{rough(10 * np.log10(1 + left), 2)} dB from momcheck's gain"
    if moved > _NOTABLE * apart.distance:
        text = f"{said}: with GN 2, {apart.peer} is {where}."
        # The run with GN 2 gives only an impedance and a gain.
        share = apart.share_removed(left) if apart.in_impedance or apart.in_gain else np.nan
        yield _Cause(kind, text, share, weight=max(1 - left / apart.distance, _NOTABLE))


def _balance(apart: _Apart) -> Iterator[_Cause]:
    point, failure = apart.point, f"{apart.peer} fails to conserve power"
    if point.peer_efficiency < 0 or point.peer_efficiency > 1.001:
        digits = 3 if point.peer_efficiency < 0 else 4  # or 100.4 % would be 100 %
        text = f"{failure}: its efficiency is {percent(point.peer_efficiency, digits)}."
        yield _Cause(Cause.POWER_BALANCE, text, weight=1.0)
    average = float(point.get("peer_average_gain", np.nan))
    if abs(average - 1) > min(SOUND_BALANCE, _NOTABLE * apart.distance):
        text = f"{failure}: its average gain is {rough(average)} of what it should be."
        if point.peer_ground in (SOMMERFELD, FRESNEL) and average > 0:
            text = (
                f"{apart.peer} sends {rough(average)} times the power to the sky that it should, "
                "by momcheck's share for the soil."
            )
        share = np.nan
        # With one source, an error in its voltage scales the impedance by the same factor.
        if apart.in_impedance and average > 0:
            left = apart.off(apart.theirs / average)
            share = apart.share_removed(left)
            if left < apart.distance / 2:
                text += f" Divided by that, its impedance is {percent(left)} from momcheck's."
        elif apart.in_gain and average > 0:
            left_db = abs(float(point.peer_gain_distance_db) - 10 * np.log10(average))
            share = apart.share_removed(_excess_ratio(left_db))
        weight = min(abs(average - 1) / apart.distance, 1.0)
        yield _Cause(Cause.POWER_BALANCE, text, share, weight)


def _widths(apart: _Apart, nearest: complex) -> Iterator[_Cause]:
    """Of the impedances that other widths give, `nearest` is the nearest to the peer's."""
    point = apart.point
    left = apart.off(apart.ours + apart.theirs - nearest)
    explained = apart.share_removed(left)
    if not explained > _NOTABLE:
        return
    feeds = float(gaps.feeds_share(point))
    for (kind, (measured_by, text)), part in zip(_WIDTHS.items(), (feeds, 1 - feeds), strict=True):
        if part >= _NOTABLE:
            said = text.format(percent(point[measured_by] / abs(apart.ours)))
            said += f" Another width leaves {percent(left)} of difference."
            share = explained * part
            # Finer segments mend the same thing, so a width that explains most goes before them.
            yield _Cause(kind, said, share, weight=1.0 if share > 1 - _NOTABLE else share)


def _ends(apart: _Apart) -> Iterator[_Cause]:
    if "solid_resistance" not in apart.point:
        return
    rods = complex(gaps.impedance(apart.point, "solid_"))
    left = apart.off(apart.ours + apart.theirs - rods)
    if (share := apart.share_removed(left)) > _NOTABLE:
        text = f"The wires' ends: taken as solid rods, they leave {percent(left)} of difference."
        yield _Cause(Cause.ENDS, text, share, weight=share)


def _stand_in(apart: _Apart) -> Iterator[_Cause]:
    """Insulation that the peer was given as an inductance alone."""
    if "stand_in_resistance" not in apart.point or not apart.in_impedance:
        return
    given = complex(gaps.impedance(apart.point, "stand_in_"))
    if apart.off(given) > _NOTABLE * apart.distance:
        left = apart.off(apart.ours + apart.theirs - given)
        text = (
            f"4nec2 takes insulation for an inductance alone, and so {apart.peer} is given that. "
            f"It costs {percent(apart.off(given))}, and leaves {percent(left)} of difference. "
            "`momcheck resegment` writes an equivalent on which NEC is right."
        )
        yield _Cause(Cause.INSULATION, text, apart.share_removed(left))


def _crowding(apart: _Apart) -> Iterator[_Cause]:
    point = apart.point
    effect = of_impedance = float(point.get("crowding_uncertainty", np.nan)) / abs(apart.ours)
    if apart.check == PeerCheck.RESISTANCE:
        effect = float(point.get("crowding_resistance_uncertainty", np.nan) / abs(point.resistance))
    if effect > _NOTABLE * apart.distance:
        share = min(effect / apart.distance, 1.0)
        text = "Wires that are very close, or thick at a joint, leave the impedance open by {}."
        yield _Cause(Cause.CROWDING, text.format(percent(of_impedance)), share, weight=share)


def _ignored(apart: _Apart) -> Iterator[_Cause]:
    """Parts that leave the peer's answer as it is, though they change ours."""
    point = apart.point
    if "ignored_part" not in point or not apart.in_impedance:
        return
    bare = complex(gaps.impedance(point, "bare_"))
    left = apart.off(apart.ours + apart.theirs - bare)
    if apart.off(bare) > _NOTABLE * apart.distance:
        text = (
            f"{apart.peer} ignores the {' and the '.join(point.ignored_part.values)}: its answer "
            f"is the same with none, and is {percent(abs(apart.theirs / bare - 1))} from "
            "momcheck's with none."
        )
        yield _Cause(Cause.IGNORED_PARTS, text, apart.share_removed(left))


def _soil(apart: _Apart) -> Iterator[_Cause]:
    """The same feeds and segments are tried over a perfect ground."""
    point = apart.point
    if "perfect_resistance" not in point:
        return
    ours, theirs = (complex(gaps.impedance(point, x)) for x in ("perfect_", "peer_perfect_"))
    left, where = np.nan, ""
    if apart.in_impedance:
        # The same error in ohms may be a small share of a greater impedance.
        left = max(apart.off(apart.ours + theirs - ours), abs(theirs / ours - 1))
        where = f"{percent(abs(theirs / ours - 1))} from momcheck"
    elif apart.in_gain:
        decibels = abs(float(point.peer_perfect_gain_distance_db))
        left, where = _excess_ratio(decibels), f"{rough(decibels, 2)} dB from momcheck's gain"
    elif apart.check == PeerCheck.NEAR_FIELD:
        left = abs(float(point.peer_perfect_near_distance))
        where = f"{percent(left)} from momcheck's near field"
    if left < _NOTABLE * apart.distance:
        text = (
            f"The soil: over a perfect ground, with the same feeds and segments, {apart.peer} is "
            f"only {where}."
        )
        yield _Cause(Cause.SOIL, text, apart.share_removed(left))


def _subtraction(apart: _Apart) -> Iterator[_Cause]:
    point = apart.point
    of_input = abs(float(point.peer_efficiency - point.efficiency))
    if apart.check == PeerCheck.EFFICIENCY and of_input <= POWER_ERROR * (1 - point.efficiency):
        text = (
            "The efficiency is a small difference, of the input and the losses: "
            f"{apart.peer}'s differs from momcheck's by only {percent(of_input)} of the input."
        )
        yield _Cause(Cause.SMALL_DIFFERENCE, text, weight=1.0)


def _drift(apart: _Apart) -> Iterator[_Cause]:
    point = apart.point
    if point.sizes.get("drift", 0) < 2:
        return
    finer = (point.drift_resistance + 1j * point.drift_reactance).values
    moved = max(apart.off(apart.ours + z - apart.theirs) for z in finer)
    left = np.nan_to_num([apart.off(z) for z in finer], nan=np.inf)
    if moved > _NOTABLE * apart.distance:
        best = int(left.argmin())
        gained = 1 - left[best] / apart.distance
        way = f"with {int(point.drift_segments[best]):,} it is {percent(left[best])} from momcheck"
        way = way if gained > _NOTABLE else "they bring it no closer"
        text = (
            f"{apart.peer} has not converged: more segments move it by {percent(moved)}, and {way}."
        )
        # An answer that moves this far is unsettled, even if it comes no closer.
        weight = max(gained, _NOTABLE)
        yield _Cause(Cause.SEGMENTS, text, apart.share_removed(left[best]), weight)


def _detuning(apart: _Apart) -> Iterator[_Cause]:
    point = apart.point
    shift = float(point.get("frequency_shift", np.nan))
    if abs(shift) < _DETUNING and point.shifted_distance < point.peer_distance / 2:
        text = (
            f"The impedance changes fast with frequency: a shift of {percent(shift)} leaves "
            f"only {percent(point.shifted_distance)} of difference."
        )
        share = float(1 - point.shifted_distance / point.peer_distance)
        # It magnifies a small error and does not make one, so a real cause comes first.
        yield _Cause(Cause.DETUNING, text, share, weight=_NOTABLE * share)
