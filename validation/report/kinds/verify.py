"""The report on a user's model."""

from dataclasses import replace

import numpy as np
import xarray as xr

from validation.numbers import MISSING, percent, rough
from validation.report import (
    advice,
    builds,
    circuit,
    drive,
    driven,
    explore,
    impedance_rows,
    lead,
    measurement,
    pictures,
    quoted,
    received_rows,
    receiving,
    remarks,
)
from validation.report.blocks import Block, Row, Section, Summary, Table
from validation.report.check_table import checks_section
from validation.report.driven import peer_label
from validation.report.kinds import solve
from validation.report.notes import notes
from validation.report.rows import in_one_table
from validation.report.touchstone import touchstone
from validation.report.verdict import sentence
from validation.results.check_names import is_peer_check
from validation.results.checks import PASSED, verdict
from validation.results.dataset import featured_port, is_measured, receives, sending
from validation.results.dataset import models as _models
from validation.results.dataset import receiving as receiving_models
from validation.verdict.doubts import is_nec
from validation.verdict.gaps import impedance

_MOST_MODELS_DRAWN = 4
_WAVES_ON_A_SCREEN = 4  # rows, which leave room in 24 lines for all else
_MOST_ROWS = 16
_MOST_ROWS_IN_A_REPORT = 40


def _theirs(port: xr.Dataset) -> str:
    if "peer_resistance" not in port:
        return MISSING
    resistance, reactance = float(port.peer_resistance), float(port.peer_reactance)
    digit = np.hypot(resistance, reactance) / 100 if is_measured(port) else np.nan
    return driven.ohms(resistance, reactance, (digit, digit))


def _distance(port: xr.Dataset) -> str:
    """The last cell of a row: the peer's distance from our impedance, or the measured SWR."""
    if is_measured(port):
        return rough(port.peer_swr)
    return (
        percent(port.peer_distance) if np.isfinite(port.get("peer_distance", np.nan)) else MISSING
    )


def _worst(models: list[xr.Dataset]) -> xr.Dataset:
    """The model that comes nearest to failing a check."""

    def nearness(model: xr.Dataset) -> float:
        with np.errstate(all="ignore"):
            share = model.check_residual.values / model.check_tolerance.values
        peers = np.array([is_peer_check(name) for name in model.check.values])
        return float(np.nan_to_num(share[peers] if peers.any() else share * 1e-9).max())

    return max(models, key=nearness)


def _table(results: xr.Dataset, most: int) -> Table:
    models = sending(results)
    body = []
    cut = False
    several = len(_models(results)) > 1 or int(results.run.max()) > 1
    peer = max(map(peer_label, models))
    ours: list[list[str]] = []
    for model in models:
        ports, caption = driven.ports(model, max(2, most // len(models)))
        cut |= bool(caption)
        for port in ports:
            ours.append(driven.cells(port))
            run = [str(int(port.run))] if several else []
            theirs = [_theirs(port), _distance(port)] if peer else []
            body.append(run + ours[-1] + theirs)
    columns = ["Run", *driven.COLUMNS] if several else [*driven.COLUMNS]
    if peer and is_measured(results):
        columns += ["Z measured (Ω)", "Its SWR"]
    elif peer:
        columns += [f"Z by {peer} (Ω)", "Distance"]
    caption = f"SWR is {driven.swr_place(models[0])}.{driven.without_bars(ours)}"
    if cut:
        caption += " Some rows are left out; --json and results.csv have them all."
    return Table(columns, body, caption)


def _tables(results: xr.Dataset, most: int) -> list[Table]:
    """One for the runs that have sources and one for those that receive, if there are any."""
    receivers = receiving_models(results)
    tables = [_table(results, most)] if sending(results) else []
    return tables + ([receiving.table(receivers, most)] if receivers else [])


def _leading(results: xr.Dataset) -> xr.Dataset:
    """The first model that has sources, unless a check fails: then the one that is worst."""
    driving = sending(results)
    if driving and verdict(results) == PASSED:
        return driving[0]
    return _worst(driving or _models(results))


def summary(results: xr.Dataset) -> Summary:
    """The first screen. It has room for one model's figures, and a table for the others."""
    models = _models(results)
    model = _leading(results)
    worst = _worst(sending(results) or models)
    receives_at_one_frequency = receives(model) and model.sizes["frequency"] == 1
    most_rows = _WAVES_ON_A_SCREEN if receives_at_one_frequency else _MOST_ROWS
    first, *others = _tables(results, most_rows)
    whole = Summary(
        f"Verification of {results.attrs['deck']}",
        sentence(results, worst),
        [],
        first,
        second_table=others[0] if others else None,
        advice=advice.advice(results, models, _worst(models)),
    )
    mistake = advice.mistake(results, models)
    warning = (
        f"Mend the model first. {mistake.place.capitalize()}: {mistake.text}" if mistake else ""
    )

    def notes_on(shown: xr.Dataset) -> list[str]:
        """The notes for the model that is `shown`, less the one that the warning repeats."""
        lines = notes(results, worst, shown)
        return [line for line in lines if not (mistake and line.endswith(mistake.text))]

    if receives(model):
        lines = [warning, *notes_on(model)] if warning else notes_on(model)
        return replace(whole, facts=receiving.facts(model), notes=lines)
    choice = lead.choose(model)
    port = featured_port(choice.run)
    name = results.attrs["deck"]
    if len(models) > 1:
        name += f", run {int(port.run)}"
    asked = drive.at_full_power(choice.run, results.attrs.get("power"))
    facts = quoted.facts(port) + drive.coax_facts(port)
    if is_measured(model):
        asked += measurement.notes(model)
        facts += measurement.facts(model)
    top = lead.of(name, choice)
    top = replace(top, mistake=warning, asked=asked, is_whole=top.is_whole and len(models) == 1)
    return replace(
        whole,
        facts=facts,
        notes=notes_on(choice.run),
        builds=builds.table(choice.run, results.attrs.get("tolerance", "")),
        lead=top,
    )


def _peer_tests(model: xr.Dataset) -> list[Block]:
    """A table of the further runs and figures by which the peer was tested."""
    if "peer" not in model.attrs or is_measured(model):
        return []
    port = featured_port(model)
    ours = complex(port.resistance + 1j * port.reactance)
    body = [
        ["Average gain over what it should be", rough(port.get("peer_average_gain", np.nan))],
        ["Gain towards momcheck's peak (dBi)", driven.dbi(port.peer_gain)],
        ["Efficiency", percent(port.peer_efficiency, 3)],
    ]
    if not is_nec(model):  # it need not give any of these
        body = [row for row in body if not row[1].startswith(MISSING)]
    if np.isfinite(port.get("written_resistance", np.nan)):
        at = driven.megahertz(port.reading_frequency)
        written = driven.ohms(float(port.written_resistance), float(port.written_reactance))
        body.append([f"Z on the deck's own cards, at {at} MHz (Ω)", written])
    for n in range(port.sizes.get("drift", 0)):
        r, x = float(port.drift_resistance[n]), float(port.drift_reactance[n])
        label = (
            f"Z on {int(port.drift_segments[n]):,} segments (Ω), "
            f"{percent(abs(complex(r, x) / ours - 1))} from momcheck"
        )
        body.append([label, driven.ohms(r, x)])
    if "perfect_resistance" in port:
        theirs, exact = (complex(impedance(port, x)) for x in ("peer_perfect_", "perfect_"))
        label = f"Z over a perfect ground (Ω), {percent(abs(theirs / exact - 1))} from momcheck"
        body.append([label, driven.ohms(theirs.real, theirs.imag)])
    caption = f"At {driven.megahertz(port.frequency)} MHz, port {int(port.port)}."
    return [Table([f"Tests of {peer_label(model)}", "Found"], body, caption, [0])] if body else []


def _readings(results: xr.Dataset) -> list[str]:
    texts = (str(m.reading_text.item()) for m in _models(results) if "reading_text" in m)
    return list(dict.fromkeys(texts))


def sections(results: xr.Dataset) -> list[Section]:
    models = _models(results)
    opening: list[Block] = [*_tables(results, _MOST_ROWS_IN_A_REPORT)]
    opening += [receiving.NUMERICS] if receiving_models(results) else []
    opening += [driven.NUMERICS, explore.LINK] if sending(results) else []
    parts = [Section("Results", opening)]
    worst = _worst(models)
    drawn = [
        (n, m)
        for n, m in enumerate(models, 1)
        if n < _MOST_MODELS_DRAWN
        or len(models) == n == _MOST_MODELS_DRAWN
        or m.run.values[0] == worst.run.values[0]
    ]
    for number, model in drawn:
        prefix = f"model{number}-" if len(models) > 1 else ""
        which = f", run {model.run.values[0]}" if len(models) > 1 else ""
        if receives(model):
            parts.append(Section("Receiving" + which, receiving.blocks(model, prefix)))
            continue
        swept = pictures.sweep(model, prefix)
        shown = lead.choose(model).run
        power = results.attrs.get("power")
        if is_measured(model):  # the overlays go with the verdict on them
            parts.append(Section("The measurement", measurement.blocks(model) + swept))
        figures = [
            *pictures.antenna(shown, prefix),
            *([] if is_measured(model) else swept),
            *pictures.asked_pattern(shown, prefix),
            *drive.sources(shown, power),
            *circuit.tables(shown, power),
        ]
        evidence = [*driven.evidence(model, prefix, peer_label(model)), *_peer_tests(model)]
        as_built = builds.blocks(shown, results.attrs.get("tolerance", ""))
        parts += [Section("Tolerances" + which, as_built)] if as_built else []
        near = pictures.near_fields(shown, prefix, power)
        parts.append(Section("The antenna" + which, figures))
        parts += [Section("Near field" + which, near)] if near else []
        parts.append(Section("The evidence" + which, evidence))
    if asked := circuit.maximum_coupling(results):
        parts.append(Section("Coupling", asked))
    if len(drawn) < len(models):
        parts.append(
            Section("Other runs", ["The other runs are not drawn; results.nc has them whole."])
        )
    on_reading = remarks.gathered([results], "note")
    return [
        *parts,
        Section(
            "Model checks",
            [
                remarks.table(
                    remarks.gathered(_models(results), "finding"),
                    ["Where", "Finding", "Detail"],
                    "Nothing was found.",
                )
            ],
        ),
        Section(
            "How the deck was read",
            [
                *_readings(results),
                remarks.table(
                    on_reading, ["Where", "Kind", "Detail"], "Every card was used as written."
                ),
            ],
        ),
        checks_section(results, solve.CHECKS if sending(results) else receiving.CHECKS),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    impedances = impedance_rows.of_both_methods(results)
    return list(in_one_table(impedances, received_rows.backscatter(results)))


def cautions(results: xr.Dataset) -> list[str]:
    """A measurement's likely causes, for which the rows have no place."""
    return (
        [f"Likely cause: {text}" for text in results.cause_text.values]
        if is_measured(results)
        else []
    )


def files(results: xr.Dataset) -> dict[str, str]:
    """A Touchstone file for each model that has sources, by name."""
    named = {}
    for n, model in enumerate(sending(results)):
        suffix, text = touchstone(model)
        stem = f"results-run{model.run.values[0]}" if n else "results"
        named[stem + suffix] = text
    return named
