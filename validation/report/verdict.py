"""A verified model's verdict in words. The checks have decided it; this only reads them."""

import numpy as np
import xarray as xr

from validation.numbers import percent, rough
from validation.report import driven, measurement, received_verdict
from validation.report.check_table import QUANTITIES
from validation.results.check_names import PeerCheck, Requirement
from validation.results.checks import Outcome, outcomes
from validation.results.dataset import (
    engine_name,
    is_measured,
    models,
    receives,
    receiving,
    sending,
)
from validation.results.goals import has_borrowed_bars, in_words
from validation.results.vocabulary import (
    MISPLACED_SOURCES,
    Finding,
    LeftOut,
    NoteKind,
)
from validation.verdict.doubts import is_nec
from validation.verdict.excuses import Excuse, Reason, excuses
from validation.verdict.judgement import Limits, field_share, fit_for

_UNDER_ACCEPT_GAIN = {PeerCheck.GAIN, PeerCheck.PATTERN, PeerCheck.NEAR_FIELD}
_LEFT_OUT: dict[str, str] = {
    LeftOut.GROUND_WAVE: "the ground wave",
    LeftOut.COUPLING: "CP's coupling",
    LeftOut.CLIFF: "the second ground",
    LeftOut.SCREEN: "the screen",
}


def convergence(results: xr.Dataset) -> str:
    """Which kinds of number in a driven run have converged, and which have not."""
    if results.attrs.get("as_segmented"):
        return "Solved once on the model's own segments, with no error bar."
    checks = outcomes(results)
    rtol = percent(results.attrs["rtol"])
    failed = in_words({outcome.name for outcome in checks if outcome.failures})
    held = [word for word in in_words({outcome.name for outcome in checks}) if word not in failed]
    if failed:
        opening = (
            f"momcheck did not converge to {rtol} in {in_a_row(failed)}; its best values are shown."
        )
        return f"{opening} It did in {in_a_row(held)}." if held else opening
    if has_borrowed_bars(results):
        return (
            f"momcheck converged to {rtol} in {in_a_row(held)}; this older run tested nothing else."
        )
    driving = sending(results) if "models" in results.attrs else [results]
    if not driving:
        return f"momcheck converged to {rtol}."
    decibels = rough(driving[0].gain_tolerance_db)
    return f"momcheck converged to {rtol}, and its gain to {decibels} dB."


def sentence(results: xr.Dataset, model: xr.Dataset) -> str:
    """The whole verdict: convergence, the peer's standing, and the caveats of the worst `model`."""
    checks = outcomes(results)
    failing = {outcome.name for outcome in checks if outcome.failures}
    parts = [convergence(results)]
    if Requirement.POWER_BALANCE in failing:
        parts.append("Its power does not balance, so its values are not to be trusted.")
    if PeerCheck.READING in failing:
        parts.append(
            f"{engine_name(model)} reads the deck otherwise, for no known reason: "
            "trust neither reading."
        )
    if Requirement.FINITE_ANSWER in failing:
        parts.append("It has no finite answer for a plane wave.")
    of_peer = [received_verdict.of_the_peer(receiving(results))]
    if "peer" in model.attrs and not receives(model):
        of_peer.insert(0, _of_the_peer(results, model, checks))
    parts += [text for text in of_peer if text] or ["No other solver is compared."]
    kinds = {kind for one in models(results) for kind in one.finding_kind.values}
    if Finding.EARTHED_APART in kinds:
        parts.append(
            "But MININEC's ground cannot describe this antenna, whose current returns through the "
            "soil: do not rely on these values, and draw its ground rods."
        )
    elif Finding.ENDS_ON_SOIL in kinds:
        parts.append("A wire ends on soil, so the values are for an ideal ground system.")
    if Finding.BOOM in kinds:
        parts.append("What the boom does to the elements is not modelled.")
    if faults := [kind for kind in MISPLACED_SOURCES if kind in kinds]:
        parts.append(f"But check the model: it has a {faults[0]}.")
    return " ".join(parts + _of_the_limits(results))


def _of_the_limits(results: xr.Dataset) -> list[str]:
    """What the verdict does not cover: an approximated ground, and what was left out."""
    kinds = results.note_kind.values
    parts = []
    if NoteKind.TERRAIN in kinds:
        parts.append("The pattern over a cliff or a screen is NEC-2's approximation.")
        if any("peer" in m.attrs and not is_nec(m) for m in sending(results)):
            parts.append("A function is given neither, so its gain and pattern are not judged.")
    skipped = results.note_subject.values[kinds == NoteKind.SKIPPED]
    if names := [name for subject, name in _LEFT_OUT.items() if subject in skipped]:
        parts.append(f"Left out, and so not judged: {in_a_row(names)}.")
    return parts


def _of_the_peer(results: xr.Dataset, model: xr.Dataset, checks: list[Outcome]) -> str:
    if is_measured(model):
        return measurement.sentence(model)
    peer = model.attrs["peer"]
    with_peer = [m for m in sending(results) if "peer" in m.attrs]
    compared = [m for m in with_peer if not m.get("peer_screened", False)]
    parts = [_judged(results, compared, peer, checks)] if compared else []
    if len(compared) < len(with_peer):
        parts.append(f"{peer} is not judged over the screen, which momcheck's currents leave out.")
    imbalances = [x.residual for x in checks if x.failures and x.name == PeerCheck.BALANCE]
    if imbalances and not compared:
        parts.append(f"It fails its own test of power, by {percent(max(imbalances))}.")
    return " ".join(parts)


def _judged(
    results: xr.Dataset, compared: list[xr.Dataset], peer: str, checks: list[Outcome]
) -> str:
    """How far off the peer is, and whether that fails, is excused, or is within the limits."""
    attrs = results.attrs
    if not any(m.get("peer_judged", m.peer_solved).any() for m in compared):
        return f"{peer} is not judged by them."
    worst: dict[str, float] = {}
    for outcome in checks:
        if outcome.failures and outcome.name in (*QUANTITIES, PeerCheck.BALANCE):
            worst[outcome.name] = max(outcome.residual, worst.get(outcome.name, 0.0))
    if not np.isfinite(worst.get(PeerCheck.IMPEDANCE, 0.0)):
        return f"{peer} gives no finite impedance."
    several = "up to " if sum(m.peer_distance.size for m in compared) > 1 else ""
    limits = []
    if worst.keys() - _UNDER_ACCEPT_GAIN - {PeerCheck.BALANCE}:
        limits.append(percent(attrs["accept"], 3))
    if PeerCheck.GAIN in worst:
        limits.append(f"{rough(attrs['accept_gain'])} dB")
    if PeerCheck.PATTERN in worst:
        limits.append(f"{percent(field_share(attrs['accept_gain']))} of the peak field")
    if PeerCheck.NEAR_FIELD in worst:
        limits.append(f"{percent(field_share(attrs['accept_gain']))} of the near field")
    accepted = in_a_row(limits)
    off = [_off(name, worst[name], several) for name in QUANTITIES if name in worst]
    parts = []
    if off:
        parts.append(f"{peer} is {in_a_row(off)}, outside the accepted {accepted}.")
        parts += _where_worst(compared)
    if PeerCheck.BALANCE in worst:
        imbalance = percent(worst[PeerCheck.BALANCE])
        parts.append(f"{'It' if off else peer} fails its own test of power, by {imbalance}.")
    if parts:
        return " ".join(parts)
    distance = max(float(m.check_residual.sel(check=PeerCheck.IMPEDANCE).max()) for m in compared)
    opening = f"{peer} is {several}{percent(distance)} off in impedance"
    given = Limits(attrs["accept"], attrs.get("accept_gain", np.inf))
    if excused := [x for m in compared if "peer_width_distance" in m for x in excuses(m, given)]:
        return _not_blamed(peer, excused, several)
    if any(m.sizes["cause"] for m in compared):  # an older run, whose doubts were all discs
        return f"{opening}, but is not blamed: beyond the limits, the model itself is as uncertain."
    judged = {name: word for name, word in QUANTITIES.items() if _was_judged(compared, name)}
    limits = [percent(attrs["accept"], 3)]
    if PeerCheck.GAIN in judged:
        limits.append(f"{rough(given.accept_gain)} dB")
    inside = f"{'are' if len(judged) > 1 else 'is'} inside the accepted limits, {in_a_row(limits)}"
    count = sum(int(m.peer_solved.sum()) for m in compared)
    if count > 1:
        inside += f", at all {count:,} frequencies"
    return f"{opening}. Its {in_a_row(list(judged.values()))} {inside}."


def _where_worst(compared: list[xr.Dataset]) -> list[str]:
    """A sentence on the peer's worst frequency, if there is one model and it has a sweep."""
    model, *others = compared
    if others or model.sizes["frequency"] == 1:
        return []
    return [f"It is worst at {driven.megahertz(model.featured_frequency)} MHz."]


def _not_blamed(peer: str, excused: list[Excuse], several: str) -> str:
    """The sentence for a peer that is outside the limits, for reasons that are not its fault."""
    worst = {x.check: x for x in sorted(excused, key=lambda x: x.distance)}
    off = [_off(name, worst[name].distance, several) for name in QUANTITIES if name in worst]

    def away(reason: Reason) -> str:
        left = max((x.left for x in worst.values() if x.reason == reason), default=np.nan)
        return f"momcheck is {percent(left)} away"

    words = {
        Reason.GAP_WIDTH: f"with feeds or loads of another width, {away(Reason.GAP_WIDTH)}",
        Reason.ENDS: f"with the ends of rods, and feeds of another width, {away(Reason.ENDS)}",
        Reason.SUBTRACTION: "the efficiency is a small difference of two powers",
        Reason.MODEL_DOUBT: "beyond the limits, the model itself is as uncertain",
    }
    reasons = [
        text for reason, text in words.items() if any(x.reason == reason for x in worst.values())
    ]
    return f"{peer} is {in_a_row(off)}, but is not blamed: {'; and '.join(reasons)}."


def _off(check: str, distance: float, several: str) -> str:
    if not np.isfinite(distance):
        return f"without a sound {QUANTITIES[check]}"
    size = f"{rough(distance, 2)} dB" if check == PeerCheck.GAIN else percent(distance)
    return f"{several}{size} off in {QUANTITIES[check]}"


def _was_judged(compared: list[xr.Dataset], check: str) -> bool:
    names: dict[str, str] = {
        PeerCheck.GAIN: "peer_gain",
        PeerCheck.EFFICIENCY: "peer_efficiency",
        PeerCheck.PATTERN: "peer_pattern_distance",
        PeerCheck.NEAR_FIELD: "peer_near_distance",
    }
    variable = names.get(check, "peer_resistance")
    return any(
        check in m.check and m[variable][fit_for(m, check)].notnull().any() for m in compared
    )


def in_a_row(items: list[str]) -> str:
    """The items as a list in prose: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
