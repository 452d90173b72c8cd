"""The report of a design."""

from functools import partial

import numpy as np
import xarray as xr

from validation.numbers import counted, percent, rough, with_bar
from validation.report.blocks import Block, Figure, Row, Section, Summary, Table, some
from validation.report.check_table import checks_section
from validation.report.driven import dbi, megahertz, ohms
from validation.report.figures import design, pattern
from validation.report.kinds.compare import left_out, name_of
from validation.results.check_names import Convergence, Requirement
from validation.results.checks import outcomes

_PLANES = {"xy": "xy-plane, from +x", "xz": "xz-plane, from +z", "yz": "yz-plane, from +z"}


def _picofarads(farads: xr.DataArray) -> str:
    return rough(1e12 * farads, 4)


def _values(results: xr.Dataset) -> str:
    low, high = _picofarads(results.capacitance.min()), _picofarads(results.capacitance.max())
    return f"{results.sizes['capacitor']} × {low if low == high else f'{low} to {high}'} pF"


def _impedance(results: xr.Dataset) -> str:
    bar = float(results.uncertainty)
    return ohms(float(results.resistance), float(results.reactance), (bar, bar))


def _band(results: xr.Dataset) -> str:
    low, high = results.band_edge.values
    if np.isfinite(low + high):
        return (
            f"{rough((high - low) / 1e6)} MHz "
            f"({percent((high - low) / results.attrs['frequency'])})"
        )
    return "beyond the sweep" if results.sweep_swr.min() <= results.swr_limit else "none"


def _parts(results: xr.Dataset, most: int) -> Table:
    chosen, caption = some(results.sizes["capacitor"], most)
    rounded = "series" in results.attrs
    body = [
        [f"C{n + 1}", rough(results.position[n], 4), _picofarads(results.capacitance[n])]
        + ([_picofarads(results.tuned_capacitance[n])] if rounded else [])
        for n in chosen
    ]
    columns = ["Part", "From the feed (m)", "Value (pF)"]
    if rounded:
        columns.append("Before rounding (pF)")
    return Table(
        columns,
        body,
        f"Each part spans a gap of {rough(1e3 * results.gap)} mm. {caption}".strip(),
        [0],
    )


def cautions(results: xr.Dataset) -> list[str]:
    """What must be said wherever the numbers are shown."""
    instead = "The current is forced towards uniform by this design's own capacitors and feeds."
    return left_out(results, instead)


def summary(results: xr.Dataset) -> Summary:
    failing = {outcome.name for outcome in outcomes(results) if outcome.failures}
    attrs = results.attrs
    feeds = counted(results.sizes["feed"], "feed")
    sentence = (
        f"{_values(results)} and {feeds} leave a ripple of {rough(results.ripple)}, against "
        f"{rough(results.unloaded_ripple)} without the capacitors."
    )
    if Requirement.RIPPLE_TARGET in failing:
        target = rough(attrs["ripple_target"])
        if results.tried_ripple.min() <= attrs["ripple_target"]:
            sentence = f"With the values as built, a ripple of {target} is missed: {sentence}"
        else:
            sentence = (
                f"A ripple of {target} is out of reach with {feeds}: the best found is "
                f"{rough(results.tried_ripple.min())}, with "
                f"{counted(results.sizes['capacitor'], 'capacitor')}. Reactances alone cannot "
                "carry power round the loop without a phase lag: add feeds (--feeds)."
            )
    if Convergence.OVERALL in failing:
        sentence += " Its impedance has not converged."
    facts = [
        ("Capacitors", _values(results)),
        ("Ripple", rough(results.ripple)),
        ("Z at a feed (Ω)", _impedance(results)),
        (
            f"Band of SWR {rough(results.swr_limit)} on {rough(results.line_impedance)} Ω",
            _band(results),
        ),
    ]
    notes = cautions(results)
    if results.cut_corners:
        notes.append(
            "A part is straight, so the parts cut across "
            f"{counted(int(results.cut_corners), 'corner')}."
        )
    if "series" in attrs:
        notes.append(
            f"The values are rounded to {attrs['series']}, and every figure is for the "
            f"rounded ones. The SWR is {rough(results.swr)}."
        )
    if "spread_swr" in results:
        notes.append(
            f"With a tolerance of {percent(attrs['tolerance'])}, "
            f"{int(results.percentile[-1])} % of loops have an SWR below "
            f"{rough(results.spread_swr[-1])} and a ripple below "
            f"{rough(results.spread_ripple[-1])}."
        )
    title = (
        f"A {name_of(results)} of {rough(results['size'], 4)} λ with uniform current at "
        f"{megahertz(attrs['frequency'])} MHz"
    )
    return Summary(title, sentence, facts, _parts(results, 16), notes)


def _resistances(results: xr.Dataset) -> Table:
    body = [
        ["Uniform current, by the paper's theory", rough(results.uniform_resistance, 5)],
        [
            "This design's radiated power, referred to its mean current",
            rough(results.radiation_resistance, 4),
        ],
        ["At a feed", with_bar(results.resistance, results.uncertainty)],
    ]
    if results.sizes["feed"] > 1:
        body += [
            [
                f"Impedance at feed {n + 1}",
                ohms(
                    float(results.feed_resistance[n]),
                    float(results.feed_reactance[n]),
                    (float(results.uncertainty),) * 2,
                ),
            ]
            for n in some(results.sizes["feed"])[0]
        ]
    return Table(
        ["Resistance", "Ω"], body, f"The efficiency is {percent(results.efficiency, 3)}.", [0]
    )


def _further(results: xr.Dataset) -> list[Section]:
    titled: list[tuple[str, Block]] = []
    if "spread_swr" in results:
        names = {
            "Ripple": "ripple",
            "Resistance (Ω)": "resistance",
            "Reactance (Ω)": "reactance",
            "SWR": "swr",
        }
        body = [
            [label, *(rough(value) for value in results["spread_" + name].values)]
            for label, name in names.items()
        ]
        caption = (
            "Percentiles, with each capacitor off by its own amount within "
            f"{percent(results.attrs['tolerance'])}."
        )
        titled.append(
            (
                "Component tolerance",
                Table(["", *(f"{p} %" for p in results.percentile.values)], body, caption, [0]),
            )
        )
    if "tried_ripple" in results:
        body = [
            [str(n), rough(r)]
            for n, r in zip(results.tried_count.values, results.tried_ripple.values, strict=True)
        ]
        titled.append(("Counts tried", Table(["Capacitors", "Ripple"], body)))
    return [Section(title, [block]) for title, block in titled]


def sections(results: xr.Dataset) -> list[Section]:
    plane = ["yz", "xz", "xy"][int(np.ptp(results.vertices.values, axis=0).argmin())]
    cuts = {name: _PLANES[name] for name in (plane, "xz" if plane != "xz" else "xy")}
    gain = partial(pattern.polar_cuts, pattern=results.pattern, cuts=cuts, quantity="Gain")
    wire = f"{rough(results.perimeter, 4)} m of wire, {rough(2e3 * results.radius)} mm thick."
    figures = [
        Figure(
            "currents",
            "The current without the capacitors, with them, and as it should be.",
            partial(design.currents, results=results),
        ),
        Figure("pattern", f"The peak gain is {dbi(results.gain)} dBi.", gain),
        Figure(
            "swr",
            f"The band of SWR {rough(results.swr_limit)}: {_band(results)}.",
            partial(design.swr, results=results),
            3.0,
        ),
    ]
    return [
        Section(
            "Parts",
            [Figure("loop", wire, partial(design.loop, results=results)), _parts(results, 999)],
        ),
        Section("Behaviour", [*figures, _resistances(results)]),
        *_further(results),
        checks_section(
            results,
            "The finished design is solved afresh, and every figure here comes from that solution.",
        ),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    whole = (
        "ripple",
        "resistance",
        "reactance",
        "uncertainty",
        "radiation_resistance",
        "uniform_resistance",
        "efficiency",
        "swr",
    )
    design_values = {name: results[name].values for name in whole} | {
        "feeds": results.sizes["feed"]
    }
    return [
        {
            name: results[name].values[n]
            for name in ("capacitor", "position", "capacitance", "tuned_capacitance")
        }
        | dict(zip("xyz", results.capacitor_point.values[n], strict=True))
        | design_values
        for n in range(results.sizes["capacitor"])
    ]


def files(results: xr.Dataset) -> dict[str, str]:
    return {"design.nec": results.attrs["nec_deck"]}
