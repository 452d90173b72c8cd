"""The report of a driven structure."""

import xarray as xr

from validation.report import (
    advice,
    circuit,
    doubt,
    drive,
    driven,
    explore,
    lead,
    lobe,
    pictures,
    quoted,
)
from validation.report.blocks import Row, Section, Summary
from validation.report.check_table import checks_section
from validation.report.touchstone import touchstone
from validation.report.verdict import convergence
from validation.results.checks import FAILED, verdict
from validation.results.dataset import featured_port

_TITLE = "A driven structure"
CHECKS = "Power balance sets the far field's own integral against the input less the losses."


def summary(results: xr.Dataset) -> Summary:
    choice = lead.choose(results)
    port = featured_port(choice.run)
    table = driven.table(results)
    sentence = convergence(results)
    if verdict(results) == FAILED:
        sentence = "The power does not balance, so these results are not to be trusted."
    notes = [*doubt.note(choice.run), *quoted.sweep_note(results, 1), *driven.sensitivities(port)]
    return Summary(
        _TITLE,
        sentence,
        quoted.facts(port) + drive.coax_facts(port),
        table,
        [*notes, *lobe.notes(port), driven.NUMERICS],
        lead=lead.of(_TITLE, choice),
        advice=advice.advice(results, [results], results),
    )


def sections(results: xr.Dataset) -> list[Section]:
    shown = lead.choose(results).run
    return [
        Section(
            "Impedance",
            [
                *pictures.sweep(results),
                driven.table(results),
                *drive.sources(shown),
                *circuit.tables(shown),
            ],
        ),
        Section(
            "Current and pattern",
            [explore.LINK, *pictures.antenna(shown)],
        ),
        Section("Convergence, gaps and power", driven.evidence(results)),
        checks_section(results, CHECKS),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    return driven.rows(results)


def files(results: xr.Dataset) -> dict[str, str]:
    suffix, text = touchstone(results)
    return {"results" + suffix: text}
