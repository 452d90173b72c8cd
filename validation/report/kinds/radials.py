"""The report on masts over buried radials."""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import bound, counted, rough
from validation.report.bars import barred
from validation.report.blocks import Block, Figure, Row, Section, Summary, Table
from validation.report.check_table import checks_section
from validation.report.figures.radials import against_radials
from validation.results.vocabulary import PublishedBy

_SOURCES = {
    PublishedBy.NEC4: 'NEC-4\'s figures are from L. B. Cebik, "Ground-Plane Notes", tables 4-40-1, '
    "4-40-4 and 4-160-4. Each is on one mesh.",
    PublishedBy.NEC5: "NEC-5's is extrapolated, and second-hand from stevenmburns/antennaknobs.",
    PublishedBy.MEASURED: "The measurements are figures 36 and 37 of Brown, Lewis and Epstein, "
    "Proc. IRE 25(6), 1937, as read to about 1 Ω in stevenmburns/momwire.",
}
_AGAINST = {
    PublishedBy.NEC4: "NEC-4",
    PublishedBy.NEC5: "NEC-5",
    PublishedBy.MEASURED: "the measurements",
}
_BAND = "Lines are momcheck's. A band, often thinner than its line, is the bar and model's doubt."


def _each(verticals: xr.Dataset) -> list[xr.Dataset]:
    return [verticals.isel(vertical=n) for n in range(verticals.sizes["vertical"])]


def _where(verticals: xr.Dataset, chosen: xr.DataArray) -> xr.Dataset:
    return verticals.isel(vertical=chosen.values)


def _by(verticals: xr.Dataset, name: str) -> dict[str, xr.Dataset]:
    """Grouped by a text variable, in the order in which its values first appear."""
    values = dict.fromkeys(verticals[name].values.tolist())
    return {value: _where(verticals, verticals[name] == value) for value in values}


def _complex(run: xr.Dataset, prefix: str = "") -> np.ndarray:
    return run[f"{prefix}resistance"].values + 1j * run[f"{prefix}reactance"].values


def _ohms(impedance: complex | np.ndarray) -> str:
    value = complex(impedance)
    return f"{value.real:.2f} {'−' if value.imag < 0 else '+'} j{abs(value.imag):.2f}"


def _with_bar(impedance: complex | np.ndarray, bar: xr.DataArray) -> str:
    """To hundredths of an ohm, with the bar widened by that rounding."""
    wide = float(bar) + abs(np.round(impedance, 2) - impedance)
    if not np.isfinite(wide):
        return f"{_ohms(impedance)} (not converged)"
    return f"{_ohms(impedance)} ± {np.ceil(100 * wide) / 100:.2f}"


def _impedances(verticals: xr.Dataset, caption: str) -> Table:
    source = verticals.published_by.values[0]
    body = []
    for one in _each(verticals):
        ours = _with_bar(_complex(one), one.uncertainty)
        theirs = rough(one.published_resistance)
        if source != PublishedBy.MEASURED:
            theirs = _ohms(_complex(one, "published_"))
        doubts = bound(one.model_resistance_uncertainty), rough(one.soil_sensitivity, 2)
        apart = f"{float(one.published_distance):.2f}"
        if one.allowed_distance.isnull():
            apart += " (not judged)"
        body.append([str(int(one.radials)), ours, *doubts, theirs, apart])
    heading = "Measured R" if source == PublishedBy.MEASURED else source
    return Table(["Radials", "momcheck", "Model, in R", "Soil", heading, "Apart"], body, caption)


def _antenna(series: xr.Dataset) -> str:
    one = series.isel(vertical=0)
    return (
        f"{one.series.item()}, in ohms. The mast is {rough(one.mast_height, 4)} m high, and fed "
        f"over its lowest {rough(one.gap_width)} m. The radials reach "
        f"{rough(one.radial_length, 4)} m, {rough(1e3 * one.radial_depth)} mm deep in a soil of "
        f"permittivity {rough(one.permittivity)} and {rough(one.conductivity)} S/m."
    )


def _tables(verticals: xr.Dataset) -> list[Block]:
    return [_impedances(one, _antenna(one)) for one in _by(verticals, "series").values()]


def _figure(verticals: xr.Dataset, file: str, name: str, caption: str) -> Figure:
    draw = partial(against_radials, series=list(_by(verticals, "series").values()), name=name)
    return Figure(file, f"{caption} {_BAND}", draw, height=4.0)


def _agreement(results: xr.Dataset) -> Table:
    """How far the judged antennas are from each kind of published figure."""
    body = []
    judged = _where(results, results.allowed_distance.notnull())
    for source, verticals in _by(judged, "published_by").items():
        name = _AGAINST[PublishedBy(source)]
        if source == PublishedBy.NEC4:
            name += f", from {results.attrs['fewest_judged']} radials"
        ohms = f"{float(verticals.published_distance.max()):.2f} Ω"
        body.append([name, ohms, f"{rough(verticals.allowed_distance.max())} Ω"])
        decibels = abs(verticals.gain_db - verticals.published_gain_db).dropna("vertical")
        if decibels.size:
            allowed = f"{rough(results.attrs['allowed_db'])} dB"
            body.append([f"{source}'s gains", f"{float(decibels.max()):.2f} dB", allowed])
    return Table(["Against", "Apart, at most", "Allowed"], body, prose=[0])


def summary(results: xr.Dataset) -> Summary:
    judged = _where(results, results.allowed_distance.notnull())
    within = judged.published_distance + judged.uncertainty <= judged.allowed_distance
    sentence = (
        f"{int(within.sum())} of momcheck's {counted(within.size, 'judged impedance')} are within "
        "the allowed distance of the published figure, with their bars."
    )
    agreement = _agreement(results)
    return Summary(
        "A mast on buried radials",
        " ".join([sentence, *_nearer(results)]),
        [(f"From {name}", f"{apart} at most, of {most}") for name, apart, most in agreement.rows],
        agreement,
        [
            " ".join(_SOURCES[PublishedBy(source)] for source in _by(results, "published_by")),
            "A bar bounds the numerics. The model's doubt is what the gap's width, the wires' "
            "ends, their crowding and their exact depth leave open. Under Soil is how far the "
            "impedance moves if the conductivity is halved or doubled.",
        ],
    )


def _with_peer(results: xr.Dataset) -> xr.Dataset:
    return _where(results, results.peer_resistance.notnull().any("multiple"))


def _nearer(results: xr.Dataset) -> list[str]:
    """Which code is nearer where both have an answer. Empty if momwire was not run."""
    few = _with_peer(results)
    if not few.sizes["vertical"]:
        return []
    peer = np.abs(_complex(few, "peer_")[:, -1] - _complex(few))
    nec4 = few.published_distance.values
    return [
        f"With {int(few.radials[0])} radials, momwire is nearer than NEC-4 in "
        f"{(peer < nec4).sum()} of {counted(len(peer), 'case')}: it is up to {peer.max():.2f} Ω "
        f"away, and NEC-4 up to {nec4.max():.1f} Ω."
    ]


def _gains(verticals: xr.Dataset) -> list[Block]:
    given = _where(verticals, verticals.published_gain_db.notnull())
    if not given.sizes["vertical"]:
        return []
    body = [
        [
            one.series.item(),
            str(int(one.radials)),
            barred(one.gain_db, one.gain_uncertainty_db),
            f"{np.ceil(1e3 * float(one.model_gain_uncertainty_db)) / 1e3:.3f}",
            f"{float(one.published_gain_db):.2f}",
        ]
        for one in _each(given)
    ]
    columns = ["Antenna", "Radials", "momcheck", "Model", PublishedBy.NEC4]
    return [Table(columns, body, "Peak gain in dBi.", prose=[0])]


def _against_nec4(verticals: xr.Dataset) -> list[Block]:
    return [
        _figure(verticals, "resistance", "resistance", "Cebik's antennas, of perfect wire."),
        _figure(verticals, "gain", "gain_db", "Their peak gain."),
        *_tables(verticals),
        *_gains(verticals),
    ]


def _against_measurement(verticals: xr.Dataset) -> list[Block]:
    doubt = (
        "The soil's permittivity is not given, and is the transcriber's guess. The gap and the "
        "hub, which is straight below the mast, are ours. The radials are of copper."
    )
    means = [
        f"{float((one.resistance - one.published_resistance).mean()):+.1f} Ω for {name}"
        for name, one in _by(verticals, "series").items()
    ]
    caption = f"On average, momcheck less the measurement is {'; '.join(means)}."
    figure = _figure(verticals, "measured", "resistance", caption)
    return [doubt, *_worth_of_length(verticals), figure, *_tables(verticals)]


def _worth_of_length(verticals: xr.Dataset) -> list[str]:
    """What the longest radials save over the shortest, where there are most of them."""
    most = _where(verticals, verticals.radials == verticals.radials.max()).sortby("radial_length")
    if most.sizes["vertical"] < 2:
        return []
    short, long = most.isel(vertical=0), most.isel(vertical=-1)
    ours, theirs = (float(short[x] - long[x]) for x in ("resistance", "published_resistance"))
    return [
        f"With {int(long.radials)} radials, the long ones save {ours:.1f} Ω over the short ones in "
        f"the model, and {theirs:.1f} Ω in the measurement."
    ]


def _refined(few: xr.Dataset) -> list[Block]:
    """A sentence and a table on momwire's impedance, on finer and finer segments."""
    body = [
        [
            one.series.item(),
            _with_bar(_complex(one), one.uncertainty),
            *map(_ohms, _complex(one, "peer_")),
            _ohms(_complex(one, "published_")),
        ]
        for one in _each(few)
    ]
    columns = [
        "Antenna",
        "momcheck",
        *(f"momwire, {n}×" for n in few.multiple.values),
        PublishedBy.NEC4,
    ]
    theirs = _complex(few, "peer_")
    moved = np.abs(theirs[:, -1] - theirs[:, 0])
    apart = np.abs(theirs[:, -1] - _complex(few, "published_"))
    sentence = (
        f"From {few.multiple.values[0]} to {few.multiple.values[-1]} times Cebik's segments, "
        f"momwire moves by up to {moved.max():.2f} Ω, and ends {apart.min():.1f} to "
        f"{apart.max():.1f} Ω from NEC-4."
    )
    caption = "In ohms. momwire has so many times Cebik's segments, and the same gap on each mesh."
    return [sentence, Table(columns, body, caption, prose=[0])]


def _redrawn(results: xr.Dataset, first: xr.Dataset) -> list[Block]:
    """Whether another feed or hub on the `first` antenna would give NEC-4's answer."""
    if "redrawing" not in results:
        return []
    values = _complex(results, "redrawn_")
    apart = np.abs(values - _complex(first, "published_"))
    as_drawn = _with_bar(_complex(first), first.uncertainty)
    body = [["none", as_drawn, f"{float(first.published_distance):.2f}"]]
    for n, name in enumerate(results.redrawing.values):
        body.append([name, _with_bar(values[n], results.redrawn_uncertainty[n]), f"{apart[n]:.2f}"])
    closed = 1 - apart.min() / float(first.published_distance)
    sentence = (
        f"Of {counted(len(values), 'other way')} to draw the feed and the hub, the nearest to "
        f"NEC-4 is {results.redrawing.values[apart.argmin()]}, which closes {max(closed, 0):.0%} "
        "of the distance."
    ).replace("%", " %")
    caption = f"{first.series.item()}: momcheck's impedance in ohms, with one change at a time."
    return [sentence, Table(["Change", "momcheck", "From NEC-4"], body, caption, prose=[0])]


def _loss(few: xr.Dataset) -> list[Block]:
    """A sentence on how much of NEC-4's difference in gain is a different loss in the soil.

    Gain times resistance is the far field of one ampere, which that loss hardly moves.
    """
    given = _where(few, few.published_gain_db.notnull())
    if not given.sizes["vertical"]:
        return []
    gain = given.published_gain_db - given.gain_db
    field = gain + 10 * np.log10(given.published_resistance / given.resistance)
    return [
        f"NEC-4's gains differ from momcheck's by up to {float(abs(gain).max()):.2f} dB, and "
        f"its far field for one ampere by up to {float(abs(field).max()):.2f} dB. What the "
        "field does not explain is a different loss in the soil. NEC-4 itself was not run here, "
        "so how it moves on finer segments is not known."
    ]


def _few_radials(results: xr.Dataset) -> list[Section]:
    few = _with_peer(results)
    if not few.sizes["vertical"]:
        return []
    first = few.isel(vertical=0)
    blocks = [*_refined(few), *_redrawn(results, first), *_loss(few)]
    return [Section(f"Which code is nearer with {int(first.radials)} radials", blocks)]


def _checks(results: xr.Dataset) -> Section:
    section = checks_section(results, "Each distance from a published figure includes the bar.")
    introduction, table = section.blocks
    assert isinstance(table, Table)
    caption = (
        "Each where it comes nearest to failing. One with no unit is relative, a gain's in dB."
    )
    return replace(section, blocks=[introduction, replace(table, caption=caption)])


def sections(results: xr.Dataset) -> list[Section]:
    blocks = {
        PublishedBy.NEC4: _against_nec4,
        PublishedBy.NEC5: _tables,
        PublishedBy.MEASURED: _against_measurement,
    }
    against = [
        Section(f"Against {_AGAINST[PublishedBy(source)]}", blocks[PublishedBy(source)](verticals))
        for source, verticals in _by(results, "published_by").items()
    ]
    return [*against, *_few_radials(results), _checks(results)]


def rows(results: xr.Dataset) -> list[Row]:
    names = [
        str(name) for name, variable in results.data_vars.items() if variable.dims == ("vertical",)
    ]
    return [{name: one[name].values for name in names} for one in _each(results)]
