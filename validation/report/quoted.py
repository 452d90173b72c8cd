"""The figures that users quote, in words, each with its bar. An older run may lack them."""

import numpy as np
import xarray as xr

from validation.numbers import MISSING, rough, with_bar
from validation.report import doubt, lobe
from validation.report.bars import NO_BAR, barred, mark
from validation.report.blocks import Block, Table, some
from validation.report.driven import decibels, megahertz, swr_place
from validation.results.check_names import Convergence
from validation.results.goals import met
from validation.results.vocabulary import Lobe, Polarisation

_NULL = 20  # dB: a ratio beyond this that has no bound looks into a null
_NOT_DEFINED = "not defined"
REAR = (
    "Front-to-rear is within the azimuth cut. 4nec2 takes the whole rear half-space, "
    "and so may give less."
)
_MOST_LISTED = 24
_MOST_SAID = 2  # resonances, or bands, on the first screen


def _bar(point: xr.Dataset, name: str) -> float:
    """The error bar `name`, or NaN if it has not converged. One that means "unbounded" stays."""
    bar = float(point[name]) if name in point else np.nan
    return bar if met(point, Convergence.GAIN).all() or bar >= lobe.UNDEFINED else np.nan


def gain(point: xr.Dataset, unit: str = "") -> str:
    if not point.gain > 0:
        return MISSING
    text = barred(decibels(point.gain), _bar(point, "gain_uncertainty_db")) + unit
    text += mark(point, "gain_uncertainty_db", Convergence.GAIN)
    return text + doubt.beside(point, "model_gain_uncertainty_db")


def _ratio(point: xr.Dataset, name: str) -> str:
    if point.over_ground and lobe.peaks(point)[0].pole:  # the back is then the peak itself
        return _NOT_DEFINED
    value = barred(point[f"{name}_db"], _bar(point, f"{name}_uncertainty_db"))
    return as_a_null(point, name) or value + doubt.beside(point, f"{name}_model_uncertainty_db")


def as_a_null(point: xr.Dataset, name: str) -> str:
    """The words for a ratio in dB that looks into a null. Empty for any other."""
    value, bar = float(point[f"{name}_db"]), _bar(point, f"{name}_uncertainty_db")
    if value == np.inf:
        return "a null"
    return f"about {value:.0f}, in a null" if bar == np.inf and value > _NULL else ""


def _angles(point: xr.Dataset) -> dict[str, str]:
    """The peak's azimuth and elevation. On a level or an upright ring, one of them is "any"."""
    (peak,) = lobe.peaks(point)
    azimuth = round(peak.phi, 9)
    if azimuth >= 359.95:  # or it would be shown as 360.0
        azimuth -= 360
    angles = {
        "azimuth": barred(azimuth, _bar(point, "peak_phi_uncertainty"), 1, "°"),
        "elevation": barred(90 - peak.theta, _bar(point, "peak_theta_uncertainty"), 1, "°"),
    }
    is_free = not peak.pole and (peak.has_theta or peak.has_phi)
    for name, defined in (("azimuth", peak.has_phi), ("elevation", peak.has_theta)):
        if not defined:
            angles[name] = "any" if is_free else _NOT_DEFINED
    return angles


def _direction(point: xr.Dataset) -> str:
    (peak,) = lobe.peaks(point)
    angles = _angles(point)
    if peak.pole:
        return f"the {peak.pole}, elevation {angles['elevation']}"
    if peak.lobe == Lobe.RING and not (peak.has_theta or peak.has_phi):
        return peak.ring
    direction = ", ".join(f"{name} {angle}" for name, angle in angles.items())
    return f"{direction} (one of several)" if peak.lobe == Lobe.TIED else direction


def _polarisation(point: xr.Dataset, with_axial_ratio: bool) -> str:
    kind = str(point.polarisation.item())
    if kind == Polarisation.SLANT:
        return f"slant, {float(point.polarisation_tilt):.0f}° from vertical{NO_BAR}"
    if with_axial_ratio and kind in (Polarisation.RIGHT_HAND, Polarisation.LEFT_HAND):
        return f"{kind}, axial ratio {_axial(point)} dB"
    return kind


def _axial(point: xr.Dataset) -> str:
    ratio, bar = float(point.axial_ratio_db), _bar(point, "axial_ratio_uncertainty_db")
    return "linear" if np.inf in (ratio, bar) else barred(ratio, bar)


def _beamwidth(point: xr.Dataset, cut: str) -> str:
    width = float(point[f"beamwidth_{cut}"])
    if np.isnan(width):
        return "never 3 dB down"
    return barred(width, _bar(point, f"beamwidth_{cut}_uncertainty"), 1, "°")


def _beamwidths(point: xr.Dataset) -> list[tuple[str, str]]:
    (peak,) = lobe.peaks(point)
    labels = {cut: f"Beamwidth in {cut}" for cut in ("azimuth", "elevation")}
    if peak.pole:
        planes = zip(("elevation", "azimuth"), peak.planes, strict=True)
        labels = {cut: f"Beamwidth in the plane at azimuth {plane}" for cut, plane in planes}
    return [(label, _beamwidth(point, cut)) for cut, label in labels.items()]


def facts(point: xr.Dataset) -> list[tuple[str, str]]:
    """The peak's direction and polarisation, to go under the first screen's block of figures."""
    if "polarisation" not in point or np.isnan(point.gain):
        return []
    return [
        ("Towards", _direction(point)),
        ("Polarisation", _polarisation(point, with_axial_ratio=True)),
    ]


def far_field(point: xr.Dataset) -> list[tuple[str, str]]:
    """Each figure of the pattern, as a label and its value, at one frequency that has fields."""
    figures = [("Peak gain (dBi)", gain(point))]
    figures += [(f"Its {name}", angle) for name, angle in _angles(point).items()]
    if "polarisation" not in point:
        return figures
    for label, name in (
        ("Directivity, or RDF", "directivity"),
        ("Gain after mismatch", "realized_gain"),
    ):
        if f"{name}_uncertainty_db" in point:
            value = barred(decibels(point[name]), _bar(point, f"{name}_uncertainty_db"))
            value += doubt.beside(point, f"{name}_model_uncertainty_db")
            figures.append((f"{label} (dBi)", value))
    return [
        *figures,
        ("Front-to-back (dB)", _ratio(point, "front_to_back")),
        ("Front-to-rear (dB)", _ratio(point, "front_to_rear")),
        *_beamwidths(point),
        ("Polarisation", _polarisation(point, with_axial_ratio=False)),
        ("Axial ratio (dB)", _axial(point)),
    ]


def _frequency(hertz: float, bar: float, model: float = np.nan) -> str:
    """A frequency in MHz, with its bar and the `model`'s uncertainty. All are given in hertz."""
    if np.isfinite(bar):
        return f"{with_bar(hertz / 1e6, bar / 1e6)} MHz{doubt.in_brackets(model / 1e6)}"
    return f"{rough(hertz / 1e6, 5)} MHz" + (" (no bound)" if np.isinf(bar) else NO_BAR)


def _model_doubts(run: xr.Dataset, kind: str) -> np.ndarray:
    """The model's uncertainty in each "resonance" or edge of a "band". NaN in an older run."""
    return run.get(f"{kind}_model_uncertainty", np.nan * run[f"{kind}_uncertainty"]).values


def _resonances(run: xr.Dataset) -> list[tuple[int, str, str]]:
    """Each resonance's port, its kind, and its frequency in words."""
    names = "port", "kind", "frequency", "uncertainty"
    columns = [run[f"resonance_{name}"].values for name in names]
    rows = zip(*columns, _model_doubts(run, "resonance"), strict=True)
    return [(port, str(kind), _frequency(*hertz)) for port, kind, *hertz in rows]


def _bands(run: xr.Dataset) -> list[tuple[int, str, str]]:
    """Each SWR band's port, and its edges and its width in words."""
    bands = []
    columns = [run[f"band_{name}"].values for name in ("port", "edge", "uncertainty", "open")]
    for port, edges, bars, ends, doubts in zip(*columns, _model_doubts(run, "band"), strict=True):
        low, high = (
            f"{megahertz(edges[n])} MHz or {word}"
            if ends[n]
            else _frequency(edges[n], bars[n], doubts[n])
            for n, word in enumerate(("less", "more"))
        )
        width = edges[1] - edges[0]
        if ends.all():
            wide = f"at least {megahertz(width)} MHz"
        else:
            wide = _frequency(width, bars[~ends].sum())
            if ends.any():
                wide = f"at least {wide}"
        bands.append((port, f"from {low} to {high}", wide))
    return bands


def sweep_note(run: xr.Dataset, port: int) -> list[str]:
    """A line for the first screen, if the sweep has a resonance or a band."""
    if "swr_limit" not in run:
        return []

    def listed(opening: str, items: list[str]) -> list[str]:
        more = f", and {len(items) - _MOST_SAID} more" if len(items) > _MOST_SAID else ""
        return [f"{opening} {' and '.join(items[:_MOST_SAID])}{more}."] if items else []

    parts = listed("Resonant at", [at for number, _, at in _resonances(run) if number == port])
    spans = [span for number, span, _ in _bands(run) if number == port]
    parts += listed(f"SWR within {rough(run.swr_limit)}", spans)
    which = f"Port {port}: " if run.sizes["port"] > 1 else ""
    return [which + " ".join(parts)] if parts else []


def sweep_table(run: xr.Dataset) -> list[Block]:
    if "swr_limit" not in run:
        return []
    within = f"SWR within {rough(run.swr_limit)} {swr_place(run)}"
    resonances = _resonances(run)
    bands = _bands(run)
    body = [[str(port), f"{kind.capitalize()} resonance", at] for port, kind, at in resonances]
    body += [[str(port), within, f"{span}; {wide} wide"] for port, span, wide in bands]
    chosen, cut = some(len(body), _MOST_LISTED)
    absent = [] if resonances else ["resonance"]
    if not bands:
        absent.append(f"band of {within}")
    caption = f"The samples show no {' and no '.join(absent)}. " if absent else ""
    caption += "A resonance or a band that is narrower than the sweep's step can be missed."
    if cut:
        caption += " Some rows are left out; results.nc has them all."
    rows = sorted((body[n] for n in chosen), key=lambda row: int(row[0]))
    return [
        Table(["Port", "Over the sweep", "Frequency"], rows, caption, [1, 2]) if body else caption
    ]
