"""A measurement beside a model: the verdict in words, and the evidence for it."""

from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import counted, percent, rough
from validation.report.blocks import Block, Figure, Table
from validation.report.driven import megahertz
from validation.report.figures import measured
from validation.results.vocabulary import Cause
from validation.verdict.in_the_build import described

_LEAST_NOISE = 5e-4  # in the reflection coefficient: less is not mentioned
_NAMES: dict[str, str] = {
    Cause.DETUNING: "detuning",
    Cause.FEED_LINE: "a line before the feed",
    Cause.EXTRA_LOSS: "extra loss",
}


def sentence(model: xr.Dataset) -> str:
    """Whether the measurement agrees with the model, and where it is furthest from it."""
    name = model.attrs["measurement"]
    judged = model.peer_judged.values
    if not judged.any():
        return f"{name} is not judged by them."
    distance, allowed = (model[f"reflection_{x}"].values[judged] for x in ("distance", "allowed"))
    worst = (distance / allowed).argmax()
    outside = int((distance > allowed).sum())
    at = (
        f"its reflection coefficient is {rough(distance[worst], 2)} away at "
        f"{megahertz(model.frequency.values[judged][worst])} MHz, where {rough(allowed[worst], 2)} "
        "is allowed"
    )
    if outside:
        where = f"{outside:,} of {counted(len(distance), 'point')}"
        return f"{name} differs from the model at {where}. At worst {at}."
    return f"{name} agrees with the model at {counted(len(distance), 'point')}. At worst {at}."


def notes(model: xr.Dataset) -> list[str]:
    """Lines to follow the likely causes: what the fitted faults leave, and what is allowed."""
    parts = [f"{rough(model.meter_accuracy, 2)} for the meter"]
    if model.meter_noise > _LEAST_NOISE:
        parts.append(f"{rough(model.meter_noise, 2)} for its noise")
    parts.append(f"up to {rough(model.reflection_model_uncertainty.max(), 2)} for the model")
    if "tolerance_reflection" in model:
        parts.append(f"up to {rough(model.tolerance_reflection.max(), 2)} for the tolerances")
    lines = [f"Allowed in the reflection coefficient: {', '.join(parts)}."]
    if "fault" not in model.dims or Cause.NONE in model.cause_kind.values:
        return lines
    taken = model.fault_taken.values
    others = [
        f"{_NAMES[kind]} {100 * share:.0f} %"
        for kind, share in zip(
            model.fault.values[~taken], model.fault_share.values[~taken], strict=True
        )
    ]
    fit = ""
    if taken.sum() > 1:
        fit = f"Together they explain {percent(min(model.fitted_share, 0.99))}. "
    if model.fitted_within:
        fit += "What is left is within the limits."
    else:
        fit += "What is left is still outside the limits, so do not cut by these sizes."
    if others:
        fit += f" Alone, the others explain less: {', '.join(others)}."
    return [fit, *lines]


def facts(model: xr.Dataset) -> list[tuple[str, str]]:
    """The least SWR of the model and of the measurement, and where each is."""

    def best(name: str) -> str:
        ratios = np.nan_to_num(model[name].values[:, 0], nan=np.inf, posinf=np.inf)
        at = ratios.argmin()
        return f"{rough(ratios[at])} at {megahertz(model.frequency[at])} MHz"

    return [("Least SWR", f"{best('swr')}; measured, {best('peer_swr')}")]


def blocks(model: xr.Dataset) -> list[Block]:
    caption = (
        "The measurement's distance from the model in the reflection coefficient, and what the "
        "meter, the model's doubt and any tolerances allow."
    )
    figures: list[Block] = [Figure("measured", caption, partial(measured.distance, run=model))]
    if "fault" not in model.dims:
        return figures
    body = [
        [
            _NAMES[kind].capitalize(),
            f"{100 * float(model.fault_share.sel(fault=kind)):.0f} %",
            described(model, kind) if model.fault_taken.sel(fault=kind) else "Not needed.",
        ]
        for kind in model.fault.values[np.argsort(-model.fault_share.values)]
    ]
    caption = (
        "The faults that were fitted. A share is of the root-mean-square distance; those that are "
        f"needed explain {percent(model.fitted_share)} together."
    )
    return [*figures, Table(["Fault", "Explains alone", "Best fit"], body, caption, [0, 2])]
