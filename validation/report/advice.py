"""Whose fault a failure is, and what to do next. The checks have decided that it is one."""

from collections.abc import Sequence

import xarray as xr

from validation.numbers import bound
from validation.report import remarks, shortfall
from validation.results.check_names import PeerCheck, is_convergence, is_peer_check
from validation.results.checks import outcomes
from validation.results.dataset import engine_name, is_measured
from validation.results.vocabulary import MISPLACED_SOURCES, Cause, Finding
from validation.verdict.doubts import is_nec

# Mistakes that can keep a model from converging, or from being the antenna meant. The likeliest
# root of the others comes first.
_MISTAKES = (
    Finding.WIRE_AT_GROUND,
    Finding.OVERLAPPING_WIRES,
    *MISPLACED_SOURCES,
    Finding.CROSSING,
    Finding.NEAR_MISS,
)
_MARGIN = 2  # of the --rtol that is advised, over the error that was reached
_LOOSEST_ADVISED = 0.5
_RESEGMENT = "For a deck on which {peer} is right, run `momcheck resegment` with --deck better.nec."
_BENCHMARK = "To see its error against segments, run `momcheck benchmark` on this model with it."
_REMEDIES: dict[str, str] = {
    Cause.APPROXIMATE_GROUND: "Write GN 2 for GN 0.",
    Cause.SOIL: "Segments do not mend its soil: for another opinion, add --solver momwire.",
    Cause.GROUND_WAVE: "For another opinion, add --solver pynec.",
    Cause.IGNORED_PARTS: "Make it take those parts: `momcheck benchmark` has a case for each.",
}


def mistake(results: xr.Dataset, models: Sequence[xr.Dataset]) -> remarks.Remark | None:
    """The finding to mend before anything else, if the run has failed and has one."""
    failed = _failed(results)
    if not failed or "finding_kind" not in results:
        return None
    findings = remarks.gathered(list(models), "finding")
    kinds = MISPLACED_SOURCES if all(map(is_peer_check, failed)) else _MISTAKES
    return next((finding for kind in kinds for finding in findings if finding.kind == kind), None)


def advice(results: xr.Dataset, models: Sequence[xr.Dataset], model: xr.Dataset) -> str:
    """Whose fault the failure is, and what to do. Empty if the run has passed.

    `model` is the one of the `models` that comes off worst.
    """
    if not (failed := _failed(results)):
        return ""
    if finding := mistake(results, models):
        return f"The fault is in the model: mend {finding.place} as said above, and run it again."
    if any(map(is_convergence, failed)):
        return _to_converge(results, models)
    if not all(map(is_peer_check, failed)):
        return (
            "The fault is momcheck's, or its thin-wire model's. Look for wires that touch, or are "
            "thick for the wavelength, and thin or part them."
        )
    if is_measured(model):
        return (
            "Mend the likeliest cause, or give it with --coax or --tolerance; then measure again."
        )
    return _of_the_peer(results, model, failed)


def _failed(results: xr.Dataset) -> set[str]:
    return {outcome.name for outcome in outcomes(results) if outcome.failures}


def _to_converge(results: xr.Dataset, models: Sequence[xr.Dataset]) -> str:
    opening = "Use these values only as estimates."
    if obstacles := shortfall.notes(list(models)):
        return f"{opening} {obstacles[0]}"
    unconverged = (x for x in outcomes(results) if x.failures and is_convergence(x.name))
    reached = _MARGIN * results.attrs["rtol"] * max(x.residual / x.tolerance for x in unconverged)
    if reached < _LOOSEST_ADVISED:
        return f"{opening} For a bar that holds, loosen the tolerance: --rtol {bound(reached)}."
    return f"{opening} Look for wires that touch or overlap, or raise --max-unknowns if it is set."


def _of_the_peer(results: xr.Dataset, model: xr.Dataset, failed: set[str]) -> str:
    peer = model.attrs.get("peer", engine_name(model))
    if PeerCheck.ANSWER in failed:
        return (
            f"Use momcheck's values. To have them checked, mend {peer}, or give another --solver."
        )
    if PeerCheck.READING in failed:
        return "Write the cards that are named above in plain NEC-2, and run it again."
    if results.attrs.get("as_segmented"):
        return "Neither value has converged: leave out --as-segmented to learn which is right."
    causes = model.cause_kind.values.tolist() if "cause_kind" in model else []
    likeliest = causes[0] if causes else ""
    remedy = _REMEDIES.get(likeliest)
    if likeliest == Cause.SOIL and failed == {PeerCheck.NEAR_FIELD}:
        remedy = _REMEDIES[Cause.GROUND_WAVE]
    if "wave" in model.coords:
        remedy = f"Give the wires more segments, and see whether {peer} comes closer."
    remedy = remedy or (_RESEGMENT.format(peer=peer) if is_nec(model) else _BENCHMARK)
    if likeliest == Cause.NONE:
        return f"momcheck's values pass all its own tests, so prefer them to {peer}'s. {remedy}"
    return f"The fault is {peer}'s: use momcheck's values, not {peer}'s. {remedy}"
