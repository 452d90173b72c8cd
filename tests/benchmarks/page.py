"""Write docs/speed.md anew, with its figure, beside the JSON file of one benchmark run."""

import json
import platform
import sys
from collections import defaultdict
from functools import partial
from importlib.metadata import version
from pathlib import Path

from validation.numbers import percent, rough
from validation.report.blocks import Figure
from validation.report.figures.style import COLOURS, MARKERS, svg

PAGE = Path(__file__).parents[2] / "docs" / "speed.md"
BEGIN, END = "<!-- measured -->\n", "<!-- end -->\n"
PEERS = ["nec2c", "PyNEC", "momwire"]


def table(head, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def races(title, groups, others):
    rows = []
    for name, runs in groups.items():
        best = {run["solver"]: run["seconds"] for run in runs} | runs[0].get("beside", {})
        ours = best["momcheck"]
        cells = {key: f"{rough(t)} s ({rough(t / ours)}×)" for key, t in best.items()}
        rows.append([name, f"{rough(ours)} s", *(cells.get(key, "") for key in others)])
    return table([title, "momcheck", *others], rows)


def starting(groups, prefix):
    return {name.removeprefix(prefix): x for name, x in groups.items() if name.startswith(prefix)}


def to_accuracy(runs):
    rows = []
    for accuracy in (run["rtol"] for run in runs if "rtol" in run):
        row = [f"{accuracy:.0e}".replace("e-0", "e-")]
        for solver in ("momcheck", *PEERS):
            met = [
                r for r in runs if r["solver"] == solver and r.get("bar", r["error"]) <= accuracy
            ]
            row.append(
                f"{rough(1e3 * min(r['seconds'] for r in met))} ms" if met else "not reached"
            )
        rows.append(row)
    ours = next(run["seconds"] for run in runs if run.get("rtol") == 1e-4)
    theirs = next(r["seconds"] for r in runs if (r["solver"], r.get("segments")) == ("nec2c", 101))
    return (
        table(["Yagi, to an error of", "momcheck, with its bar", *PEERS], rows)
        + f"\n\nConverging to 1e-4 takes {rough(ours / theirs, 2)} of the time of one solve "
        "by nec2c at 101 segments per element."
    )


def over_ground(runs):
    perfect, soil = (run["seconds"] for run in runs)
    ratio = rough(soil / perfect)
    return f"The converged Yagi takes {ratio} times as long over soil as over a perfect ground."


def radials(runs):
    (run,) = runs
    ours, theirs = run["momcheck"], run["momwire"]
    return (
        f"Cebik's {run['radials']} buried radials converge in {rough(ours['seconds'])} s, with "
        f"{ours['unknowns']:,} unknowns. That is {rough(ours['seconds'] / theirs['seconds'], 2)} "
        f"of momwire's {rough(theirs['seconds'])} s for one solve on three times his segments. The "
        f"processes peak at {ours['bytes'] / 1e6:,.0f} and {theirs['bytes'] / 1e6:,.0f} MB."
    )


def large(runs):
    rows = []
    for run in runs:
        ours = run["momcheck"]
        state = "" if ours["converged"] else ", not converged"
        cells = [
            f"{rough(ours['seconds'])} s{state}",
            f"{ours['unknowns']:,}",
            percent(ours["bar"]),
            f"{ours['bytes'] / 1e9:.1f}",
        ]
        for peer in PEERS:
            seconds = run.get(peer, {}).get("seconds")
            timed = seconds and f"{rough(seconds)} s ({rough(seconds / ours['seconds'], 2)}×)"
            cells.append(timed or run.get(peer, {}).get("remark", ""))
        rows.append([run["deck"], *cells])
    return table(["Large, against one pass", "momcheck", "unknowns", "bar", "GB", *PEERS], rows)


def memory(runs):
    by_solver = {run["solver"]: run for run in runs}
    forced, unknowns = by_solver.pop("forced"), by_solver["momcheck"]["unknowns"]
    sweep = by_solver.pop("sweep")
    peaks = [run["bytes"] for run in by_solver.values()]
    rows = [
        ["MB", *(f"{peak / 1e6:,.0f}" for peak in peaks)],
        ["complex N × N matrices", *(f"{peak / 16 / unknowns**2:.2f}" for peak in peaks)],
    ]
    return (
        table([f"Peak memory, N = {unknowns:,}", *by_solver], rows)
        + f"\n\nA converged sweep of 201 frequencies, with N = {sweep['unknowns']:,}, takes "
        f"{sweep['bytes'] / 16 / sweep['unknowns'] ** 2:.2f} matrices. "
        f"A forced total on {forced['segments']:,} segments takes "
        f"{forced['bytes'] / 1e6:,.0f} MB."
    )


def fill(runs):
    best = {run["name"]: run["seconds"] for run in runs}
    ratio = best["test_numpy_fill"] / best["test_compiled_fill"]
    return f"The forced fill of 4,000 segments is {rough(ratio)} times as fast as plain NumPy's."


def error_against_time(canvas, runs):
    axes = canvas.subplots()
    for solver, colour, marker in zip(("momcheck", *PEERS), COLOURS, MARKERS, strict=False):
        own = [run for run in runs if run["solver"] == solver]
        seconds = [run["seconds"] for run in own]
        axes.loglog(seconds, [r["error"] for r in own], marker=marker, color=colour, label=solver)
        if "bar" in own[0]:
            axes.loglog(seconds, [r["bar"] for r in own], "--", color=colour, label="its error bar")
    axes.set(xlabel="Time (s)", ylabel="Relative error of the impedance")
    axes.legend(loc="lower left")


def main(path):
    found, groups = json.loads(path.read_text("utf-8")), defaultdict(list)
    for run in found["benchmarks"]:
        facts = {"name": run["name"], "seconds": run["stats"]["min"]}
        groups[run["group"]].append(run["extra_info"] | facts)
    cpu = found["machine_info"]["cpu"]
    packages = [f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", *PEERS[1:])]
    segmented = {name: runs for name, runs in groups.items() if name[0].isdigit()}
    parts = [
        races("Converged, against the peers' one pass", starting(groups, "Sweep: "), PEERS),
        large(groups["large"]) if "large" in groups else "",
        races("Whole process", starting(groups, "Process: "), ["momwire", "bare imports"]),
        races("As segmented", segmented, [*PEERS, "bare zsytrf"]),
        to_accuracy(groups["Yagi"]),
        "![Error against time on a five-element Yagi](speed.svg)",
        over_ground(groups["ground"]),
        radials(groups["radials"]) if "radials" in groups else "",
        memory(groups["memory"]) if "memory" in groups else "",
        fill(groups["fill, 4,000 segments"]),
        f"Measured on {cpu['count']} cores of {cpu['brand_raw']}, with Python "
        f"{platform.python_version()}, {', '.join(packages)}.",
    ]
    measured, page = "\n" + "\n\n".join(parts) + "\n\n", PAGE.read_text("utf-8")
    page = page[: page.index(BEGIN)] + BEGIN + measured + page[page.index(END) :]
    figure = Figure("speed", "", partial(error_against_time, runs=groups["Yagi"]))
    path.with_name("speed.svg").write_text(svg(figure), "utf-8")
    path.with_name("speed.md").write_text(page, "utf-8")
    print(measured)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
