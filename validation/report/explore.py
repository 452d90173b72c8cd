"""explore.html: a driven run's pictures, to turn. The page carries its library and its data.

A user's text is never given to a plot, since the library reads markup in its labels.
"""

from typing import Any

import numpy as np
import xarray as xr

from validation.report import cuts, driven, lead, lobe, parts, quoted, remarks
from validation.report.blocks import Link, Summary
from validation.report.figures.driven import near_the_antenna
from validation.results.check_names import Convergence
from validation.results.dataset import featured, sending
from validation.results.goals import is_refined, promised

LINK = Link("Explore in 3-D", "explore.html", main=True)
# These keep the page to a few megabytes of data.
_MOST_MODELS = 8
_MOST_PORTS = 16
_MOST_FINDINGS = 40
_MOST_STOPS = 61
_MOST_BLOCKS = 200
_MOST_NUMBERS = 1_000_000
_NO_FIELD = 1e-20  # a gain that is only rounding, as along a soil


def files(results: xr.Dataset, summary: Summary) -> dict[str, str]:
    """The page's text, by its file's name. Empty unless a source drives one of the run's models."""
    if results.attrs["kind"] not in ("solve", "verify"):
        return {}
    driving = sending(results) if "models" in results.attrs else [results]
    if not driving:
        return {}
    from plotly.offline import get_plotlyjs

    from validation.report.html import template

    shown = driving[:_MOST_MODELS]
    page = template(LINK.file).render(
        title=results.attrs.get("deck", "A driven structure"),
        verdict=results.attrs["verdict"],
        summary=summary,
        library=get_plotlyjs(),
        has_bars=is_refined(results),
        left_out=len(driving) - len(shown),
        data={
            "range": cuts.RANGE,
            "models": [_model(run, _MOST_NUMBERS // len(shown)) for run in shown],
        },
    )
    return {LINK.file: page}


def _listed(values: Any, places: int | None = None) -> Any:
    """Lists for JSON, with None for no number. Without `places`, the largest has 7 digits."""
    values = np.asarray(values, float)
    finite = np.isfinite(values)
    if places is None:
        places = 7 - int(np.log10(np.abs(values[finite]).max(initial=0) or 1))
    listed = np.round(values, places).astype(object)
    listed[~finite] = None
    return listed.tolist()


def _model(run: xr.Dataset, budget: int) -> dict[str, Any]:
    """One model's data for explore.js. `budget` is roughly how many numbers it may hold."""
    worst = float(run.featured_frequency)
    choice = lead.choose(run)
    point = featured(choice.run)
    run = run.sortby("frequency")
    lines = np.stack([run.piece_start.values, run.piece_end.values], axis=1)
    drawn = near_the_antenna(lines, np.hypot(point.current_real.values, point.current_imag.values))
    stops = _stops(run, budget, [float(point.frequency), worst])
    spheres = _spheres(run, stops)
    top = cuts.rim(float(run.gain.max()))
    with np.errstate(divide="ignore", invalid="ignore"):
        gain, theirs = (
            10 * np.log10(run.get(name, np.nan * run.gain).values) for name in ("gain", "peer_gain")
        )
    return {
        "run": int(run["run"].min()) if "run" in run else 1,
        "peer": driven.peer_label(run),
        "ground": bool(run.over_ground),
        "line": float(run.line_impedance),
        "limit": float(run.swr_limit) if "swr_limit" in run else None,
        "top": top,
        "pieces": _listed(lines[drawn]),
        "remote": bool((~drawn).any()),
        "feeds": _listed(run.port_position),
        "findings": _findings(run),
        "theta": _listed(run.get("sphere_theta", [])),
        "phi": _listed(run.get("sphere_phi", [])),
        "megahertz": (run.frequency.values / 1e6).tolist(),
        "gain": _listed(gain, 4),
        "gainBar": _listed(promised(run, "gain_uncertainty_db", "gain", Convergence.GAIN), 4),
        "peerGain": _listed(theirs, 4),
        "ports": [_port(run.sel(port=n), stops) for n in run.port.values[:_MOST_PORTS]],
        "reason": choice.reason,
        "links": list(map(_part, parts.links(run))),
        "spheres": {n: _sphere(run, n, top) for n in set(spheres) if n >= 0},
        "first": int(np.abs(run.frequency.values[stops] - float(point.frequency)).argmin()),
        "stops": [
            _stop(run, n, drawn, top) | {"sphere": m} for n, m in zip(stops, spheres, strict=True)
        ],
    }


def _stops(run: xr.Dataset, budget: int, named: list[float]) -> list[int]:
    """The indices of the slider's frequencies: the `named`, each best match, and an even spread."""
    at = np.flatnonzero(np.isfinite(run.gain.values))
    cost = run.sizes["piece"] + 4 * run.pattern[0].size
    cost += run.sizes.get("sphere_theta", 0) * run.sizes.get("sphere_phi", 0)
    most = min(_MOST_STOPS, budget // cost, _MOST_BLOCKS // min(run.sizes["port"], _MOST_PORTS))
    spread = at[np.round(np.linspace(0, len(at) - 1, min(len(at), max(3, most)))).astype(int)]
    matched = at[np.nan_to_num(run.swr.values[at, :_MOST_PORTS], nan=np.inf).argmin(axis=0)]
    wanted = at[np.isin(run.frequency.values[at], named)]
    return np.unique([*spread, *matched, *wanted]).tolist()


def _spheres(run: xr.Dataset, stops: list[int]) -> list[int]:
    """For each stop, the number of the nearest frequency's picture of the gain, or else -1."""
    if "sphere_gain" not in run:
        return [-1] * len(stops)
    whole = np.flatnonzero(np.isfinite(run.sphere_gain.values).any(axis=(1, 2)))
    apart = np.abs(run.frequency.values[stops, None] - run.sphere_frequency.values[whole])
    return whole[apart.argmin(axis=1)].tolist() if len(whole) else [-1] * len(stops)


def _sphere(run: xr.Dataset, number: int, top: float) -> dict[str, Any]:
    return {
        "label": f"{driven.megahertz(run.sphere_frequency[number])} MHz",
        "gain": _listed(cuts.level(run.sphere_gain.values[number], top), 2),
    }


def _part(part: parts.Part) -> dict[str, Any]:
    text = f"{part.name} at {parts.where(part)} m: {part.value}"
    return {"name": part.name, "at": _listed(part.places), "text": text}


def _stop(run: xr.Dataset, index: int, drawn: np.ndarray, top: float) -> dict[str, Any]:
    """What changes with the slider, at one frequency. `drawn` marks the pieces that are shown."""
    point = run.isel(frequency=index)
    return {
        "index": index,
        "label": f"{driven.megahertz(point.frequency)} MHz",
        "facts": quoted.far_field(point),
        "peak": " ".join(lobe.notes(point)),
        "loads": list(map(_part, parts.loads(point))),
        "current": _listed(np.hypot(point.current_real.values, point.current_imag.values)[drawn]),
        "cuts": {
            cut.kind: {
                "title": cut.title,
                "angle": _listed(cut.angle, 2),
                "levels": _listed(cut.levels(top), 2),
                "none": np.flatnonzero(~(cut.gain > _NO_FIELD)).tolist(),
            }
            for cut in cuts.through_the_peak(point)
        },
    }


def _port(port: xr.Dataset, stops: list[int]) -> dict[str, Any]:
    """A port's curves over the whole sweep, and its block of figures at each stop."""
    names = ["resistance", "reactance", "swr"]
    names += [f"peer_{name}" for name in names if f"peer_{name}" in port]
    curves = {name: port[name].values for name in names}
    for edge in ("swr_low", "swr_high"):
        curves[edge] = promised(port, edge, "swr", Convergence.IMPEDANCE)
    tables = (lead.block(port.isel(frequency=n)) for n in stops)
    blocks = [[table.columns, *table.rows] for table in tables]
    return {name: _listed(curve, 9) for name, curve in curves.items()} | {"blocks": blocks}


def _findings(run: xr.Dataset) -> list[dict[str, Any]]:
    if "finding_text" not in run:
        return []
    findings = remarks.gathered([run], "finding")
    keys = zip(run.finding_place.values, run.finding_kind.values, strict=True)
    points = run.get("finding_position", np.full((run.sizes["finding"], 3), np.nan))
    where = dict(zip(keys, _listed(points), strict=True))
    listed = [
        {"text": f"{place.capitalize()}, {kind}: {text}", "at": where[place, kind]}
        for place, kind, text in findings[:_MOST_FINDINGS]
    ]
    more = len(findings) - len(listed)
    if more > 0:
        listed.append({"text": f"{more} more are in results.nc.", "at": [None] * 3})
    return listed
