"""The report on a NEC deck."""

from collections import Counter

import numpy as np
import xarray as xr

from validation.numbers import MISSING, counted, percent, rough
from validation.report import driven
from validation.report.blocks import Block, Row, Section, Summary, Table
from validation.report.check_table import checks_section
from validation.report.kinds import solve
from validation.report.touchstone import touchstone
from validation.results.checks import CONVERGENCE, outcomes
from validation.results.dataset import featured_port
from validation.results.dataset import models as _models

_MOST_MODELS_DRAWN = 4
_MOST_OF_A_KIND = 5
_MOST_READINGS_SAID = 4


def _peer(model: xr.Dataset) -> str:
    """A label that is safe to draw: a file's name is the user's text."""
    name = model.attrs.get("peer", "")
    return name if name in ("", "nec2c") else "NEC output"


def _theirs(port: xr.Dataset) -> str:
    if "peer_resistance" not in port:
        return MISSING
    return driven.ohms(float(port.peer_resistance), float(port.peer_reactance))


def _distance(port: xr.Dataset) -> str:
    return (
        percent(port.peer_distance) if np.isfinite(port.get("peer_distance", np.nan)) else MISSING
    )


def _worst(results: xr.Dataset) -> xr.Dataset:
    """The model whose peer is furthest off."""
    return max(
        _models(results),
        key=lambda m: np.nan_to_num(float(featured_port(m).get("peer_distance", -1)), nan=np.inf),
    )


def _sentence(results: xr.Dataset, model: xr.Dataset) -> str:
    failing = {outcome.name for outcome in outcomes(results) if outcome.failures}
    unsettled = any(name.startswith(CONVERGENCE) for name in failing)
    rtol, segmented = rough(results.attrs["rtol"]), results.attrs["as_segmented"]
    parts = [
        "Solved once on the deck's own segments, with no error bar."
        if segmented
        else f"mom did not converge to {rtol} everywhere; its best values are shown."
        if unsettled
        else f"mom converged to {rtol}."
    ]
    if "power balance" in failing:
        parts.append("Its power does not balance, so its values are not to be trusted.")
    if "peer" not in model.attrs:
        return " ".join([*parts, "There is no peer to compare with."])
    distances = [
        m.peer_distance.values[m.peer_solved.values] for m in _models(results) if "peer" in m.attrs
    ]
    distance, accept = np.concatenate([d.ravel() for d in distances]), results.attrs["accept"]
    if np.isnan(distance).any():
        return " ".join([*parts, f"{model.attrs['peer']} gives no finite impedance."])
    far = f"{'up to ' * (len(distance) > 1)}{percent(distance.max())}"
    target = "mom's value" if segmented or unsettled else "the converged value"
    side = "inside" if distance.max() <= accept else "outside"
    return " ".join(
        [
            *parts,
            f"{model.attrs['peer']} is {far} from {target}, {side} the accepted "
            f"{percent(accept, 3)}.",
        ]
    )


def _notes(results: xr.Dataset, model: xr.Dataset) -> list[str]:
    models, notes = _models(results), [f"Likely cause: {text}" for text in model.cause_text.values]
    notes += dict.fromkeys(m.attrs["peer_trouble"] for m in models if "peer_trouble" in m.attrs)
    if absent := sum(int((~m.peer_solved).sum()) for m in models if "peer" in m.attrs):
        notes.append(
            f"The peer's output lacks {absent} of these frequencies, which are not compared."
        )
    solved, asked = (
        sum(m.sizes["frequency"] for m in models),
        sum(m.attrs["frequencies"] for m in models),
    )
    if solved < asked:
        notes.append(f"Solved {solved} of the deck's {asked} frequencies.")
    first = {kind: place for place, kind, _ in reversed(_remarks(_models(results), "finding"))}
    if first:
        counts = Counter(kind for _, kind, _ in _remarks(_models(results), "finding"))
        listed = [
            f"{kind} ({first[kind]}{f' and {n - 1} more' * (n > 1)})" for kind, n in counts.items()
        ]
        notes.append(f"Model checks: {', '.join(listed)}.")
    said = _remarks([results], "note")
    readings = [f"{place.capitalize()}: {text}" for place, kind, text in said if kind == "reading"]
    notes += readings[:_MOST_READINGS_SAID]
    if len(readings) > _MOST_READINGS_SAID:
        notes.append(
            f"The report has {counted(len(readings) - _MOST_READINGS_SAID, 'more such reading')}."
        )
    skipped = [f"{text.split()[0]} ({place})" for place, kind, text in said if kind == "skipped"]
    if skipped:
        notes.append(
            "Skipped: "
            f"{', '.join(skipped[:8])}{f', and {len(skipped) - 8} more' * (len(skipped) > 8)}."
        )
    return notes


def _remarks(models: list[xr.Dataset], name: str) -> list[tuple[str, str, str]]:
    """The place, kind and text of each finding or note, in the file's order."""
    parts = "line", "place", "kind", "text"
    rows = (
        zip(*(m[f"{name}_{part}"].values.tolist() for part in parts), strict=True) for m in models
    )
    return [row[1:] for row in sorted({row for model in rows for row in model})]


def _table(results: xr.Dataset, most: int) -> Table:
    models, body, cut = _models(results), [], False
    several = len(models) > 1 or int(results.run.max()) > 1
    peers = any("peer" in model.attrs for model in models)
    for model in models:
        ports, caption = driven.ports(model, max(2, most // len(models)))
        cut |= bool(caption)
        body += [
            [str(int(p.run))] * several + driven.cells(p) + [_theirs(p), _distance(p)] * peers
            for p in ports
        ]
    columns = ["Run"] * several + driven.COLUMNS + ["Peer's Z (Ω)", "Distance"] * peers
    caption = (
        f"SWR is on {float(results.line_impedance):g} Ω."
        + " Some rows are left out; --json and results.csv have them all." * cut
    )
    return Table(columns, body, caption)


def summary(results: xr.Dataset) -> Summary:
    model = _worst(results)
    port = featured_port(model)
    where = f"at {driven.megahertz(port.frequency)} MHz" + f", port {int(port.port)}" * (
        model.sizes["port"] > 1
    )
    facts = [(f"Z {where} (Ω)", driven.impedance(port)), ("Error bar (Ω)", driven.error_bar(port))]
    if "peer" in model.attrs:
        facts.append(("The peer's Z (Ω)", _theirs(port)))
    if np.isfinite(port.get("gap_sensitivity", np.nan)):
        facts.append(
            (
                "The gaps' width moves Z by",
                percent(port.gap_sensitivity / np.hypot(port.resistance, port.reactance)),
            )
        )
    facts.append(("Peak gain (dBi)", driven.dbi(port.gain)))
    title = f"Verification of {results.attrs['deck']}"
    return Summary(
        title, _sentence(results, model), facts, _table(results, 16), _notes(results, model)
    )


def _peer_tests(model: xr.Dataset) -> list[Block]:
    if "peer" not in model.attrs:
        return []
    port = featured_port(model)
    ours = complex(port.resistance + 1j * port.reactance)
    body = [
        ["Average gain over efficiency (ideally 1)", rough(port.get("peer_average_gain", np.nan))],
        ["Gain towards mom's peak (dBi)", driven.dbi(port.peer_gain)],
        ["Efficiency", percent(port.peer_efficiency, 3)],
    ]
    for n in range(port.sizes.get("drift", 0)):
        r, x = float(port.drift_resistance[n]), float(port.drift_reactance[n])
        label = (
            f"Z on {int(port.drift_segments[n]):,} segments (Ω), "
            f"{percent(abs(complex(r, x) / ours - 1))} from mom"
        )
        body.append([label, driven.ohms(r, x)])
    caption = f"At {driven.megahertz(port.frequency)} MHz, port {int(port.port)}."
    return [Table(["The peer's own tests", "Found"], body, caption, [0])]


def _listed(notes: list[tuple[str, str, str]], columns: list[str], none: str) -> Block:
    seen: Counter[str] = Counter()
    body = []
    for place, kind, text in notes:
        seen[kind] += 1
        if seen[kind] <= (99 if kind == "reading" else _MOST_OF_A_KIND):
            body.append([place, kind, text])
    more = len(notes) - len(body)
    caption = f"{more} more of the same kinds are in results.nc." * (more > 0)
    return Table(columns, body, caption, [1, 2]) if body else none


def sections(results: xr.Dataset) -> list[Section]:
    models = _models(results)
    found = [Section("Results", [_table(results, 40), driven.NUMERICS])]
    worst = _worst(results)
    drawn = [
        (n, m)
        for n, m in enumerate(models, 1)
        if n < _MOST_MODELS_DRAWN
        or len(models) == n == _MOST_MODELS_DRAWN
        or m.run.values[0] == worst.run.values[0]
    ]
    for number, model in drawn:
        prefix, which = (
            (f"model{number}-", f", run {model.run.values[0]}") if len(models) > 1 else ("", "")
        )
        figures = [
            *driven.field_figures(model, prefix),
            *driven.sweep_figures(model, prefix, _peer(model)),
        ]
        evidence = [*driven.evidence(model, prefix, _peer(model)), *_peer_tests(model)]
        found += [
            Section("The antenna" + which, figures),
            Section("The evidence" + which, evidence),
        ]
    if len(drawn) < len(models):
        found.append(
            Section("Other runs", ["The other runs are not drawn; results.nc has them whole."])
        )
    said = _remarks([results], "note")
    return [
        *found,
        Section(
            "Model checks",
            [
                _listed(
                    _remarks(_models(results), "finding"),
                    ["Where", "Finding", "Detail"],
                    "Nothing was found.",
                )
            ],
        ),
        Section(
            "How the deck was read",
            [_listed(said, ["Where", "Kind", "Detail"], "Every card was used as written.")],
        ),
        checks_section(results, solve.CHECKS),
    ]


def rows(results: xr.Dataset) -> list[Row]:
    found = []
    for model in _models(results):
        runs, count = model.run.values, model.sizes["port"]
        theirs = {
            name.removeprefix("peer_"): model[name].values
            for name in map(str, model.data_vars)
            if name.startswith("peer_")
        }
        for n, row in enumerate(driven.rows(model)):
            at = n // count, n % count
            found.append({"method": "mom", "run": runs[at[0]]} | row | {"distance": None})
            if "solved" in theirs and theirs["solved"][at[0]]:
                peer = dict.fromkeys(found[-1]) | {
                    key: found[-1][key] for key in ("run", "frequency", "port")
                }
                peer |= {
                    name: theirs[name][at]
                    for name in ("resistance", "reactance", "swr", "distance")
                }
                peer |= {
                    "efficiency": theirs["efficiency"][at[0]],
                    "gain_dbi": driven.decibels(theirs["gain"][at[0]]),
                }
                found.append(peer | {"method": "nec2c", "unknowns": model.segments.values})
    return found


def files(results: xr.Dataset) -> dict[str, str]:
    named = {}
    for n, model in enumerate(_models(results)):
        suffix, text = touchstone(model)
        named[f"results{f'-run{model.run.values[0]}' * (n > 0)}{suffix}"] = text
    return named
