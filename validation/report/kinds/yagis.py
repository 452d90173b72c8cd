"""The report on the measured NBS Yagis."""

from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import rough
from validation.report.bars import barred
from validation.report.blocks import Block, Figure, Row, Section, Summary, Table
from validation.report.check_table import checks_section
from validation.report.figures.yagis import against_segments
from validation.results.check_names import Requirement


def _each(results: xr.Dataset) -> list[xr.Dataset]:
    return [results.isel(yagi=n) for n in range(results.sizes["yagi"])]


def _printed(results: xr.Dataset) -> xr.Dataset:
    return results.isel(yagi=results.as_printed.values)


def _ours(yagi: xr.Dataset, name: str) -> str:
    return barred(yagi[f"{name}_db"], yagi[f"{name}_uncertainty_db"])


def _kinds(yagis: xr.Dataset) -> dict[str, str]:
    """The prefix of the variables for tubes, and for rods. An older run has only tubes."""
    return {"tubes": ""} | ({"rods": "rod_"} if "rod_gain_db" in yagis else {})


def _table(yagis: xr.Dataset, name: str, caption: str) -> Table:
    body = []
    for yagi in _each(yagis):
        measured = float(yagi[f"measured_{name}_db"])
        measure = rough(measured, 4) if np.isfinite(measured) else "none"
        ours = [_ours(yagi, prefix + name) for prefix in _kinds(yagis).values()]
        theirs = [f"{x:.2f}" for x in yagi[f"peer_{name}_db"].sel(kernel="standard").values]
        size = [f"{float(yagi.boom):.1f}", str(int(yagi.elements))]
        body.append([*size, measure, *ours, *theirs])
    columns = ["Boom (λ)", "Elements", "Measured", *(f"momcheck, {kind}" for kind in _kinds(yagis))]
    caption += " nec2c has its standard kernel, and so many segments on each element."
    return Table(columns + [f"nec2c, {n}" for n in yagis.segments.values], body, caption)


def _gains(yagis: xr.Dataset) -> Table:
    return _table(yagis, "gain", f"Gain in dB over a dipole of {yagis.attrs['dipole']} dBi.")


def summary(results: xr.Dataset) -> Summary:
    yagis = _printed(results)
    attrs = results.attrs
    facts = []
    for kind, prefix in _kinds(yagis).items():
        apart = (yagis[f"{prefix}gain_db"] - yagis.measured_gain_db).values
        difference = f"{max(apart, key=abs):+.2f} at most, {apart.mean():+.2f} on average"
        facts.append((f"As {kind}, less the measurement (dB)", difference))
    kinds = " and as ".join(_kinds(yagis))
    within = int(yagis.check_passed.sel(check=Requirement.MEASURED_GAIN).sum())
    return Summary(
        "Six measured Yagis",
        f"{within} of momcheck's {yagis.sizes['yagi']} gains are within the measurement's stated "
        f"{attrs['accuracy']} dB, as {kinds}.",
        facts,
        _gains(yagis),
        [
            f"P. P. Viezbicke measured them at {rough(attrs['frequency'] / 1e6)} MHz: Yagi Antenna "
            "Design, NBS Technical Note 688 (1976). His figures are taken second-hand, from the "
            "transcription in stevenmburns/antenna-problem-decks.",
            f"The model is in free space, with lossless elements {attrs['diameter']} λ thick and "
            f"no boom. The driven element, whose length is not given, is a straight "
            f"{attrs['driven']} λ. A bar bounds the numerics of that model.",
        ],
    )


def _peer(yagis: xr.Dataset, name: str, label: str) -> list[Block]:
    if not yagis.sizes["segments"]:
        return []
    furthest = abs(yagis[f"peer_{name}_db"] - yagis[f"{name}_db"]).max("yagi")
    sentences = [
        f"With the {kernel} kernel nec2c is up to "
        + ", ".join(f"{x:.2f}" for x in furthest.sel(kernel=kernel).values)
        + " dB from momcheck's tubes, as its segments are added."
        for kernel in yagis.kernel.values
    ]
    draw = partial(against_segments, yagis=yagis, name=f"{name}_db", label=label)
    return [Figure(name.replace("_", "-"), " ".join(sentences), draw)]


def sections(results: xr.Dataset) -> list[Section]:
    yagis = _printed(results)
    first = results.isel(yagi=0)
    other = results.isel(yagi=-1)
    measured = int(yagis.measured_front_to_back_db.notnull().sum())
    caption = (
        f"Front-to-back in dB. A measured value is at hand for only {measured} of the "
        f"{yagis.sizes['yagi']}, in whole decibels and with no stated accuracy, so none is judged."
    )
    misprint = (
        f"The transcribers suspect that the shortest Yagi's director, printed as "
        f"{float(first.first_director)} λ, was built as {float(other.first_director)} λ. Then "
        f"momcheck's tubes give a front-to-back of {_ours(other, 'front_to_back')} dB against a "
        f"measured {rough(other.measured_front_to_back_db)}, and a gain of {_ours(other, 'gain')} "
        f"against {rough(other.measured_gain_db)}."
    )
    ratios = _table(yagis, "front_to_back", caption)
    return [
        Section("Gain", [_gains(yagis), *_peer(yagis, "gain", "Gain")]),
        Section(
            "Front-to-back", [ratios, misprint, *_peer(yagis, "front_to_back", "Front-to-back")]
        ),
        checks_section(results, "They cover the shortest Yagi with either director."),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    names = [
        str(name) for name, variable in results.data_vars.items() if variable.dims == ("yagi",)
    ]
    return [{name: yagi[name].values for name in names} for yagi in _each(results)]
