"""The notes on a verified file's first screen, in the order of how much they matter."""

import numpy as np
import xarray as xr

from validation.numbers import percent
from validation.report import (
    circuit,
    coverage,
    doubt,
    driven,
    lobe,
    near_verdict,
    quoted,
    received_verdict,
    remarks,
)
from validation.report.verdict import in_a_row
from validation.results.dataset import (
    engine_name,
    featured_port,
    is_measured,
    models,
    receives,
    sending,
)
from validation.results.vocabulary import FRESNEL, IGNORED_CARDS, Cause, ReadingStatus
from validation.verdict.gaps import impedance

_NEGATIVE_LOSS = 2e-3  # of the input: less is within the accuracy of the powers
_READ_OTHERWISE = (ReadingStatus.EXPLAINED, ReadingStatus.UNEXPLAINED)


def notes(results: xr.Dataset, worst: xr.Dataset, leading: xr.Dataset) -> list[str]:
    """All the notes, of which a terminal shows those that fit.

    `worst` is the model that comes nearest to failing, and `leading` the one that is shown.
    """
    all_models = models(results)
    driving = sending(results)
    brief = remarks.in_brief(results)
    causes = _causes(driving, worst) if driving else []
    lines = [*causes[:1], *brief.grave, *brief.skipped, *_of_the_comparison(results)]
    lines += received_verdict.notes(all_models)
    if not receives(leading):
        lines += doubt.note(leading)
        lines += quoted.sweep_note(leading, 1)
    lines += [*brief.readings, *causes[1:]]
    if driving:
        lines += next(filter(None, map(_of_the_soil, [worst, *driving])), [])
        lines += next(filter(None, map(_of_the_insulation, [worst, *driving])), [])
        lines += _of_the_budget(driving)
        lines += driven.sensitivities(featured_port(leading))
    lines += [*brief.checks, *coverage.notes(results, leading)]
    return lines + (lobe.notes(featured_port(leading)) if driving else [])


def _causes(driving: list[xr.Dataset], worst: xr.Dataset) -> list[str]:
    """A line for each likely cause, with its run and frequency if the file has several."""
    model = worst if worst.sizes["cause"] else max(driving, key=lambda m: m.sizes["cause"])
    where = f" in run {int(featured_port(model).run)}" if len(driving) > 1 else ""
    if model.sizes["frequency"] > 1 and not is_measured(model):
        where += f" at {driven.megahertz(model.featured_frequency)} MHz"
    return [f"Likely cause{where}: {text}" for text in model.cause_text.values]


def _of_the_comparison(results: xr.Dataset) -> list[str]:
    """What was not compared, or was read in two ways."""
    all_models = models(results)
    lines = near_verdict.notes(all_models, results.attrs.get("power"))
    differing = (
        m
        for m in all_models
        if m.get("reading_status") in _READ_OTHERWISE or m.get("reading_cause") == IGNORED_CARDS
    )
    lines += dict.fromkeys(str(m.reading_text.item()) for m in differing)
    lines += dict.fromkeys(m.attrs["peer_trouble"] for m in all_models if "peer_trouble" in m.attrs)
    lines += [results.attrs["peer_note"]] if "peer_note" in results.attrs else []
    if absent := sum(int((~m.peer_solved).sum()) for m in sending(results) if "peer" in m.attrs):
        lines.append(f"The listing lacks {absent} of these frequencies, which are not compared.")
    solved = sum(m.sizes["frequency"] for m in all_models)
    asked = sum(m.attrs["frequencies"] for m in all_models)
    if solved < asked:
        lines.append(f"Solved {solved} of the {asked} frequencies.")
    return lines + circuit.coupling_notes(results)


def _of_the_soil(model: xr.Dataset) -> list[str]:
    """What nec2c gives when it treats the soil in the other way."""
    port = featured_port(model)
    at = f"at {driven.megahertz(port.frequency)} MHz"
    if "contact_segments" in port:
        rows = (port[f"contact_{part}"].values for part in ("resistance", "reactance", "segments"))
        values = [f"{driven.ohms(r, x)} Ω on {n:,} segments" for r, x, n in zip(*rows, strict=True)]
        return [
            f"With the wire ending on the soil itself, {engine_name(model)} gives "
            f"{in_a_row(values)}, {at}."
        ]
    if port.get("peer_ground") != FRESNEL or port.get("peer_screened", False):
        return []
    opening = "GN 0 is NEC's approximation of the soil, which momcheck solves exactly."
    if "sommerfeld_resistance" not in port:
        return [f"{opening} What it costs was not measured: run NEC with GN 2 as well."]
    exact = complex(port.sommerfeld_resistance + 1j * port.sommerfeld_reactance)
    with np.errstate(all="ignore"):
        distance = percent(abs((port.peer_resistance + 1j * port.peer_reactance) / exact - 1))
        gain = float(abs(10 * np.log10(port.peer_gain / port.sommerfeld_gain)))
    costs = [f"{distance} in impedance"]
    if np.isfinite(gain):
        costs.append(f"{gain:.2f} dB in gain")
    return [
        f"{opening} It costs {engine_name(model)} {in_a_row(costs)} {at}: with GN 2 it gives "
        f"{driven.ohms(exact.real, exact.imag)} Ω."
    ]


def _of_the_budget(driving: list[xr.Dataset]) -> list[str]:
    """A warning if the soil's loss is negative, as it can be over MININEC's ground."""
    shares = (m.power_soil / m.power_input for m in driving if "power_soil" in m)
    least = min((float(share.fillna(0).min()) for share in shares), default=0.0)
    if least > -_NEGATIVE_LOSS or not any(m.over_ground for m in driving):
        return []
    return [
        f"The soil's loss comes out negative, by {percent(-least)} of the input. This ground has "
        "no true budget of power, and the gain is too high by at least that."
    ]


def _of_the_insulation(model: xr.Dataset) -> list[str]:
    """What 4nec2's stand-in for a sleeve costs, unless a likely cause has said it."""
    port = featured_port(model)
    if "stand_in_resistance" not in port or Cause.INSULATION in model.cause_kind.values:
        return []
    given, sleeved = (complex(impedance(port, prefix)) for prefix in ("stand_in_", ""))
    return [
        f"4nec2 takes insulation for an inductance alone, and so {engine_name(model)} is given "
        f"that. It costs {percent(abs(given / sleeved - 1))} in impedance at "
        f"{driven.megahertz(port.frequency)} MHz."
    ]
