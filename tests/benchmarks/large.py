"""Print, as JSON, what one solver takes for one large deck. Linux only.

    cd tests; python -m benchmarks.large DECK SOLVER

It first solves a small deck, so its code is warm. The bytes are the whole process's.
"""

import json
import sys
import tempfile
import time
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from benchmarks.memory import forget_the_peak, own

import validation
from validation.peer import program
from validation.peer.posing import Posed
from validation.readers import read_file


def array(rows, columns, unlike=False):
    """Fed dipoles a quarter of a wave over a perfect ground."""
    random, cards = np.random.default_rng(1), []
    for tag, place in enumerate(product(range(rows), range(columns)), 1):
        centre, arm, radius = np.append(0.6 * np.array(place), 0.25), np.array([0, 0.235, 0]), 1e-3
        if unlike:
            centre += random.uniform(-0.03, 0.03, 3)
            arm = arm * random.uniform(0.95, 1.05) + random.uniform(-0.02, 0.02, 3) * [1, 0, 1]
            radius *= random.uniform(0.8, 1.2)
        numbers = (*(centre - arm), *(centre + arm), radius)
        cards.append(f"GW {tag} 5 " + " ".join(f"{x:.5f}" for x in numbers))
    feeds = [f"EX 0 {tag + 1} 3 0 1 0" for tag in range(len(cards))]
    return [*cards, "GE 1", "GN 1", *feeds, "FR 0 1 0 0 299.8 0"]


def grid(cells, mast_at=None):
    """A quarter-wave whip on a square of cells a twentieth of a wave wide."""
    cards = [
        f"GW 1 1 {0.05 * i:.2f} {0.05 * j:.2f} 0 {0.05 * m:.2f} {0.05 * n:.2f} 0 0.004"
        for i, j in product(range(cells + 1), repeat=2)
        for m, n in ((i, j + 1), (i + 1, j))
        if max(m, n) <= cells
    ]
    x, y = 0.05 * np.array(mast_at or (cells // 2, cells // 2))
    cards.append(f"GW 2 7 {x:.2f} {y:.2f} 0 {x:.2f} {y:.2f} 0.24 0.002")
    return [*cards, "GE 0", "EX 0 2 1 0 1 0", "FR 0 1 0 0 299.8 0"]


def whip():
    """Four metres, wound with 500 turns."""
    wires = ["GW 1 1 0.02 0 0 0.02 0 0.05 0.0005", "GH 2 6000 0.008 4 0.02 0.02 0.02 0.02 0.0005"]
    return [*wires, "GM 0 0 0 0 0 0 0 0.05 2", "GE 1", "GN 1", "EX 0 1 1 0 1 0", "FR 0 1 0 0 1.9 0"]


def radials(count):
    wires = ["GW 3 20 0 0 -0.15 10 0 -0.15 0.001", f"GR 0 {count}"]
    wires += ["GW 1 41 0 0 0 0 0 10.2 0.001", "GW 2 1 0 0 0 0 0 -0.15 0.001"]
    return [*wires, "GE -1", "GN 2 0 0 0 13 0.005", "EX 0 1 1 0 1 0", "FR 0 1 0 0 7.1 0"]


DECKS = {
    "100 fed dipoles": array(10, 10),
    "100 unlike dipoles, off the lattice": array(10, 10, unlike=True),
    "1,000 fed dipoles": array(25, 40),
    "a grid of 2,387 segments": grid(34),
    "the same with no symmetry": grid(34, (12, 19)),
    "a grid of 9,947 segments": grid(70),
    "a wound whip of 6,001 segments": whip(),
    "12 buried radials": radials(12),
    "120 buried radials": radials(120),
}


def momcheck(cards, path):
    results = validation.verify(path, against="none").isel(frequency=0, port=0)
    impedance = complex(results.resistance, results.reactance)
    facts = {"unknowns": int(results.unknowns), "converged": bool(results.converged)}
    return impedance, facts | {"bar": float(results.uncertainty) / abs(impedance)}


def nec2c(cards, path):
    (solution,) = program.Engine(600).run([*cards, "PT -1", "XQ"], 1)
    return next(iter(solution.impedances.values())), {}


def pynec(cards, path):
    from validation.peer.ready.pynec import run

    (solution,) = run([*cards, "XQ"])
    return next(iter(solution.impedances.values())), {}


def momwire(cards, path):
    """With linear functions, and its fastest solver of three. Reading the deck is not timed."""
    import momwire

    warnings.simplefilter("ignore")
    model = next(read_file(path).models())
    problem = Posed(model).at(next(iter(model.runs)), *[np.zeros((0, n)) for n in (2, 3, 3)])
    wires = problem.wires
    steps = [np.linalg.norm(np.subtract(x.end, x.start)) / x.segments for x in wires]
    began = time.perf_counter()
    kind = momwire.ArrayBlockSolver if len(problem.feeds) > 1 else momwire.BSplineSolver
    solver = kind(
        wires=[np.array([x.start, x.end], float) for x in wires],
        n_per_edge_per_wire=[[x.segments] for x in wires],
        wire_radius=[x.radius for x in wires],
        feeds=[(x.wire, (x.segment + 0.5) * steps[x.wire], 1.0) for x in problem.feeds],
        wavelength=problem.wavelength,
        degree=1,
        **({"ground_z": 0.0} if problem.ground else {}),
    )
    impedance = np.ravel(solver.compute_impedance()[0])[0]
    return complex(impedance), {"seconds": time.perf_counter() - began}


SOLVERS = {"momcheck": momcheck, "nec2c": nec2c, "PyNEC": pynec, "momwire": momwire}


def measured(cards, solve):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.nec"
        is_buried = "GE -1" in cards
        for deck in ([*radials(3)[:-1], "FR 0 1 0 0 3 0"] if is_buried else array(6, 6), cards):
            path.write_text("\n".join(["CE", *deck, "XQ", "EN", ""]))
            forget_the_peak()
            began = time.perf_counter()
            impedance, facts = solve(deck, path)
            seconds = time.perf_counter() - began
    return {"seconds": seconds, "impedance": [impedance.real, impedance.imag]} | facts


if __name__ == "__main__":
    found = measured(DECKS[sys.argv[1]], SOLVERS[sys.argv[2]])
    print(json.dumps(found | {"bytes": own("VmHWM")}))
