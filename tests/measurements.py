"""Made-up measurements: momcheck's own answer for a changed antenna, with seeded noise.

The line is worked out here from the telegrapher's equation, and shares no code with momcheck's.
"""

import numpy as np

import mom
import validation

UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}


def impedance_of(deck, frequencies, **symbols):
    structure = validation.read_structure(deck, symbols)
    return mom.solve(structure, frequencies, goals=["impedance"]).impedance.value[:, 0]


def through_coax(impedance, frequencies, metres, velocity=0.66, decibels=0.0, ohms=50.0):
    turn = 2j * np.pi * frequencies * metres / (velocity * mom.SPEED_OF_LIGHT)
    tangent = np.tanh(decibels / 8.685889638 + turn)
    return ohms * (impedance + ohms * tangent) / (ohms + impedance * tangent)


def with_noise(impedance, deviation=0.004, seed=0):
    """`deviation` is that of each part of the reflection coefficient on 50 ohms."""
    noise = np.random.default_rng(seed).normal(0, deviation, (len(impedance), 2)) @ [1, 1j]
    reflection = (impedance - 50) / (impedance + 50) + noise
    return 50 * (1 + reflection) / (1 - reflection)


def touchstone(frequencies, impedance, unit="Hz", form="RI", reference=50.0):
    reflection = (impedance - reference) / (impedance + reference)
    size, angle = np.abs(reflection), np.angle(reflection, deg=True)
    first, second = {
        "RI": (reflection.real, reflection.imag),
        "MA": (size, angle),
        "DB": (20 * np.log10(size), angle),
    }[form]
    rows = zip(frequencies / UNITS[unit], first, second, strict=True)
    lines = ["! Made up, and not measured.", f"# {unit} S {form} R {reference:g}"]
    return "\n".join([*lines, *(f"{f:.12g} {a:.12g} {b:.12g}" for f, a, b in rows)]) + "\n"
