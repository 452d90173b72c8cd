"""Masts on buried radials, solved and judged beside NEC-4, NEC-5 and the measurements of 1937."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

import mom
from validation.driven.solve import solve
from validation.errors import InputError
from validation.measured.published_radials import FORTY_METRES, PUBLISHED, Published
from validation.measured.vertical import Vertical
from validation.options.solver import Solver, how_to_get, is_installed
from validation.peer.choice import peer_for
from validation.peer.interface import Question
from validation.readers import parse_file
from validation.results.checks import Checks, gathered, verdict, with_checks
from validation.results.dataset import as_section, provenance
from validation.results.records import NO_BAR, Record, Values, along, as_dataset, variable
from validation.results.vocabulary import PublishedBy
from validation.sweeps.progress import track

# With fewer radials, the published codes differ among themselves by more than is allowed here.
FEWEST_JUDGED = 16
ALLOWED_OHMS = {
    PublishedBy.NEC4: 2.5,  # about 6 % of these impedances, each of which is on one coarse mesh
    PublishedBy.NEC5: 0.7,  # its extrapolation is good to about 0.5
    PublishedBy.MEASURED: 5.0,  # 1 for reading the curves, and 3.6 for the unknown permittivity
}
ALLOWED_DB = 0.15  # what 1.5 ohm of loss, within the allowance above, takes from 44
MULTIPLES = (1, 3, 9)  # of Cebik's segments, for momwire
PEER = "momwire"
_PEER_RADIALS = 4  # where the codes differ most
_PEER_SECONDS = 300

# Other ways to draw Cebik's feed and hub, where two codes may read one deck differently.
REDRAWINGS: dict[str, Callable[[Vertical], Vertical]] = {
    "the gap halved": lambda x: x._replace(gap=x.gap / 2),
    "the gap doubled": lambda x: x._replace(gap=x.gap * 2),
    "the knee twice as far out": lambda x: x._replace(knee=x.knee * 2),
    "a hub straight below the mast": lambda x: x._replace(knee=0.0),
    "the mast as thin as a radial": lambda x: x._replace(mast_radius=x.radius),
    "the radials twice as deep": lambda x: x._replace(depth=x.depth * 2),
}


class _Vertical(Record):
    series: Values = variable("name of the antennas that differ only in their number of radials")
    published_by: Values = variable("where the published figures come from")
    radials: Values = variable("number of radials")
    frequency: Values = variable("frequency", "Hz")
    permittivity: Values = variable("relative permittivity of the soil")
    conductivity: Values = variable("conductivity of the soil", "S/m")
    mast_height: Values = variable("height of the mast", "m")
    radial_length: Values = variable("distance from the mast to a radial's tip", "m")
    radial_depth: Values = variable("depth of the radials", "m")
    gap_width: Values = variable("width of the source's gap", "m")
    unknowns: Values = variable("unknowns of the finest mesh")
    resistance: Values = variable("resistance", "ohm", bar="resistance_uncertainty")
    reactance: Values = variable("reactance", "ohm", bar="uncertainty")
    uncertainty: Values = variable("bound on the impedance's error", "ohm")
    resistance_uncertainty: Values = variable("bound on the resistance's error", "ohm")
    model_resistance_uncertainty: Values = variable("doubt about the model, in R", "ohm")
    soil_sensitivity: Values = variable("how far Z moves with the conductivity", "ohm")
    gain_db: Values = variable("peak gain", "dBi", bar="gain_uncertainty_db")
    gain_uncertainty_db: Values = variable("bound on its error", "dB")
    model_gain_uncertainty_db: Values = variable("doubt about the model, in the gain", "dB")
    published_resistance: Values = variable("published resistance", "ohm", bar=NO_BAR)
    published_reactance: Values = variable("published reactance", "ohm", bar=NO_BAR)
    published_gain_db: Values = variable("published peak gain", "dBi", bar=NO_BAR)
    published_distance: Values = variable("from the published Z, or from R if that is all", "ohm")
    allowed_distance: Values = variable("most that passes, with the bar; NaN if not judged", "ohm")
    peer_resistance: Values = variable("momwire's resistance", "ohm", "multiple", bar=NO_BAR)
    peer_reactance: Values = variable("momwire's reactance", "ohm", "multiple", bar=NO_BAR)


class _Redrawn(Record):
    redrawing: Values = variable("what is changed in Cebik's first antenna")
    redrawn_resistance: Values = variable("resistance", "ohm", bar="redrawn_uncertainty")
    redrawn_reactance: Values = variable("reactance", "ohm", bar="redrawn_uncertainty")
    redrawn_uncertainty: Values = variable("bound on the impedance's error", "ohm")


class _Radials(Record):
    verticals: Sequence[_Vertical] = along("vertical")
    redrawn: Sequence[_Redrawn] = along("redrawing")
    multiple: Values = variable("momwire's segments over Cebik's", on="multiple")


def compared(
    published: Sequence[Published] = PUBLISHED,
    multiples: Sequence[int] = MULTIPLES,
    redrawings: Sequence[str] = tuple(REDRAWINGS),
    progress: bool = False,
) -> xr.Dataset:
    """Each published antenna, momwire on those of NEC-4's with four radials, and the redrawings."""
    if multiples and not is_installed(PEER):
        raise InputError(f"this report needs {PEER}: {how_to_get(PEER)}")
    runs = [
        solve(antenna.vertical.structure(), antenna.vertical.frequency).squeeze()
        for antenna in track(published, "Solving", progress)
    ]
    pairs = list(zip(published, runs, strict=True))
    whole = _Radials(
        verticals=[_described(antenna, run, multiples) for antenna, run in pairs],
        redrawn=[_redrawn(name) for name in redrawings],
        multiple=np.array(multiples, int),
    )
    results = with_checks(as_dataset(whole), gathered(list(map(_own_checks, runs))), "vertical")
    results = results.merge(_judged(results))
    command = "python -m validation.measured --radials DIR"
    inputs = {"fewest_judged": FEWEST_JUDGED, "allowed_db": ALLOWED_DB}
    header = provenance("radials", command, mom.WAVE_IMPEDANCE, **inputs)
    return results.assign_attrs(header, verdict=verdict(results))


def _own_checks(run: xr.Dataset) -> Checks:
    limits = zip(run.check_residual.values, run.check_tolerance.values, strict=True)
    return dict(zip(run.check.values, limits, strict=True))


def _judged(results: xr.Dataset) -> xr.Dataset:
    """The checks against the published figures. Each has its own antennas, and so a section."""
    judged = results.allowed_distance.notnull()
    ohms = results.published_distance + results.uncertainty, results.allowed_distance
    decibels = abs(results.gain_db - results.published_gain_db) + results.gain_uncertainty_db
    checks = {
        "nec4": ("ohms from NEC-4's impedance", results.published_by == PublishedBy.NEC4, *ohms),
        "nec4_gain": ("decibels from NEC-4's gain", decibels.notnull(), decibels, ALLOWED_DB),
        "nec5": ("ohms from NEC-5's impedance", results.published_by == PublishedBy.NEC5, *ohms),
        "measured": (
            "ohms from the measured resistance",
            results.published_by == PublishedBy.MEASURED,
            *ohms,
        ),
    }
    sections = xr.Dataset()
    for section, (name, applies, residual, tolerance) in checks.items():
        rows = np.column_stack(np.broadcast_arrays(residual, tolerance))[(applies & judged).values]
        if len(rows):
            one = with_checks(xr.Dataset(), {name: rows}, "vertical")
            sections = sections.merge(as_section(one, section))
    return sections


def _described(published: Published, run: xr.Dataset, multiples: Sequence[int]) -> _Vertical:
    vertical = published.vertical
    by_nec4 = published.published_by == PublishedBy.NEC4
    judged = not by_nec4 or vertical.radials >= FEWEST_JUDGED
    theirs = np.full(len(multiples), complex(np.nan, np.nan))
    if by_nec4 and vertical.radials == _PEER_RADIALS:
        theirs[:] = [by_momwire(vertical, multiple) for multiple in multiples]
    apart = float(run.resistance) - published.resistance, float(run.reactance) - published.reactance
    return _Vertical(
        series=published.series,
        published_by=published.published_by,
        radials=vertical.radials,
        frequency=vertical.frequency,
        permittivity=vertical.soil.permittivity,
        conductivity=vertical.soil.conductivity,
        mast_height=vertical.height,
        radial_length=vertical.tip,
        radial_depth=vertical.depth,
        gap_width=vertical.gap,
        unknowns=int(run.unknowns),
        resistance=float(run.resistance),
        reactance=float(run.reactance),
        uncertainty=float(run.uncertainty),
        resistance_uncertainty=float(run.resistance_uncertainty),
        model_resistance_uncertainty=float(run.model_resistance_uncertainty),
        soil_sensitivity=float(run.soil_sensitivity),
        gain_db=10 * np.log10(float(run.gain)),
        gain_uncertainty_db=float(run.gain_uncertainty_db),
        model_gain_uncertainty_db=float(run.model_gain_uncertainty_db),
        published_resistance=float(published.resistance),
        published_reactance=published.reactance,
        published_gain_db=published.gain_db,
        published_distance=abs(apart[0]) if np.isnan(published.reactance) else np.hypot(*apart),
        allowed_distance=ALLOWED_OHMS[published.published_by] if judged else np.nan,
        peer_resistance=theirs.real,
        peer_reactance=theirs.imag,
    )


def _redrawn(name: str) -> _Redrawn:
    vertical = REDRAWINGS[name](FORTY_METRES)
    solution = mom.solve(vertical.structure(), vertical.frequency, goals=["impedance"])
    impedance = solution.impedance.value.item()
    return _Redrawn(
        redrawing=name,
        redrawn_resistance=impedance.real,
        redrawn_reactance=impedance.imag,
        redrawn_uncertainty=solution.impedance.bound.item() if solution.converged.all() else np.inf,
    )


def by_momwire(vertical: Vertical, multiple: int) -> complex:
    """momwire's impedance in ohms, on so many times Cebik's segments.

    It is the gap's voltage over its mean current.
    """
    (model,) = parse_file(Path("radials.nec"), vertical.deck(multiple).encode()).models()
    peer = peer_for(Solver(PEER), _PEER_SECONDS)
    (solution,) = peer.solve(model, [Question(vertical.frequency)])
    currents = 1 / np.array(list(solution.impedances.values()))
    return complex(len(currents) / currents.mean())
