"""Each solver's whole way from a model to its feed impedances."""

import tempfile
from pathlib import Path

import numpy as np

import mom
import validation
from mom.soil import table
from validation.peer import program


def verified(model, **options):
    table._tabulate.cache_clear()  # a repeat must not find the last round's
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder) / "model.nec"
        deck.write_text("\n".join(["CE", *model.cards(), "EN", ""]))
        return validation.verify(deck, against="none", **options)


def impedances(results):
    return (results.resistance.values + 1j * results.reactance.values)[:, 0]


def momcheck(model):
    return impedances(verified(model, as_segmented=True))


def nec2c(model):
    solutions = program.Engine(600).run(model.cards(), model.points)
    return np.array([solution.impedances[model.feed_segment] for solution in solutions])


def pynec(model):
    from PyNEC import nec_context

    context = nec_context()
    geometry = context.get_geometry()
    for tag, ends in enumerate(model.ends, 1):
        geometry.wire(tag, model.segments, *ends.ravel().tolist(), model.radius, 1.0, 1.0)
    context.geometry_complete(0)
    if model.ground:
        context.gn_card(2, 0, 13.0, 0.005, 0, 0, 0, 0)
    context.ex_card(0, 1, model.feed_segment, 0, 1.0, 0, 0, 0, 0, 0)
    context.fr_card(0, model.points, model.first_mhz, model.step_mhz)
    context.xq_card(0)
    inputs = map(context.get_input_parameters, range(model.points))
    return np.array([found.get_impedance()[0] for found in inputs])


def momwire(model, **options):
    from momwire import BSplineSolver

    wavelengths = mom.SPEED_OF_LIGHT / model.frequencies
    if model.ground:
        options |= {"ground_z": 0.0, "ground_eps": (13.0, 0.005), "ground_model": "sommerfeld"}
    solver = BSplineSolver(
        wires=list(model.ends),
        nsegs=model.segments,
        wavelength=wavelengths[0],
        wire_radius=model.radius,
        **{"degree": 1} | options,
    )
    if model.points == 1:
        return np.ravel(solver.compute_impedance()[0])
    return np.ravel(solver.compute_impedance_swept(2 * np.pi / wavelengths))


def momwire_exact(model):
    """With the kernel and the gap that momcheck has, so that both tend to one answer."""
    return momwire(model, degree=2, exact_kernel=True, feed_model="segment")


SOLVERS = {"momcheck": momcheck, "nec2c": nec2c, "PyNEC": pynec, "momwire": momwire}
