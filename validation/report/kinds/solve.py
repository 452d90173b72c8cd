"""The report of a driven structure."""

import xarray as xr

from validation.report import (
    circuit,
    doubt,
    drive,
    driven,
    explore,
    lobe,
    pictures,
    quoted,
    shortfall,
)
from validation.report.blocks import Row, Section, Summary
from validation.report.check_table import checks_section, tally
from validation.report.touchstone import touchstone
from validation.report.verdict import convergence
from validation.results.checks import FAILED, verdict
from validation.results.dataset import featured

CHECKS = "Power balance sets the far field's own integral against the input less the losses."


def summary(results: xr.Dataset) -> Summary:
    port = featured(results).isel(port=0)
    sentence = convergence(results)
    if verdict(results) == FAILED:
        sentence = "The power does not balance, so these results are not to be trusted."
    facts = [
        (f"Port 1 at {driven.megahertz(port.frequency)} MHz (Ω)", driven.impedance(port)),
        ("Error bar (Ω)", driven.error_bar(port)),
        *driven.doubt_fact(port),
        *drive.coax_facts(port),
        ("Peak gain (dBi)", quoted.gain(port)),
        *quoted.facts(port),
        *driven.sky_fact(port),
        ("Checks that hold", tally(results)),
    ]
    return Summary(
        "A driven structure",
        sentence,
        facts,
        driven.table(results),
        [
            *shortfall.notes([results]),
            *quoted.sweep_note(results, 1),
            *doubt.note(port),
            *lobe.notes(port),
            driven.NUMERICS,
        ],
    )


def sections(results: xr.Dataset) -> list[Section]:
    return [
        Section(
            "Impedance",
            [
                *pictures.sweep(results),
                driven.table(results),
                *drive.sources(results),
                *circuit.tables(results),
            ],
        ),
        Section(
            "Current and pattern",
            [explore.LINK, *pictures.antenna(results), *pictures.asked_for(results)],
        ),
        Section("Convergence, gaps and power", driven.evidence(results)),
        checks_section(results, CHECKS),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    return driven.rows(results)


def files(results: xr.Dataset) -> dict[str, str]:
    suffix, text = touchstone(results)
    return {"results" + suffix: text}
