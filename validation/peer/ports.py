"""A peer's admittance matrix between the feeds, from the impedances that it gives for them."""

from dataclasses import replace

import numpy as np

from mom.inner import Complexes
from validation.model.antenna import Model
from validation.peer.interface import Peer, Question


def admittances(peer: Peer, model: Model, frequency: float) -> Complexes:
    """In siemens. Entry (i, j) is the current at feed i for a volt at j, with the others shorted.

    A feed without a voltage has no impedance, so all are on in each run, with the phases of one
    column of a Fourier matrix. Nothing in the model may be split.
    """
    count = len(model.sources)
    voltages = np.exp(2j * np.pi * np.outer(range(count), range(count)) / count).round(15) + 0
    currents = np.zeros((count, count), complex)
    for run, drive in enumerate(voltages.T):
        sources = [
            source._replace(strength=volts, by_current=False)
            for source, volts in zip(model.sources, drive.tolist(), strict=True)
        ]
        (solution,) = peer.solve(replace(model, sources=sources), [Question(frequency)])
        with np.errstate(all="ignore"):
            currents[:, run] = drive / [solution.impedances[x.segment + 1] for x in sources]
    return currents @ voltages.conj().T / count
