"""Galerkin's method on one straight tube, with two sinusoidal functions for each segment."""

import numpy as np
from scipy import linalg, special


def solve(problem):
    wire, k = problem.wires[0], 2 * np.pi / problem.wavelength
    others = problem.wires[1:] + problem.feeds[1:] + problem.loads + problem.lines
    if others or problem.networks or problem.ground or wire.conductivity:
        raise NotImplementedError("only a bare straight wire")
    h = k * np.linalg.norm(np.subtract(wire.end, wire.start)) / (2 * wire.segments)  # radians
    z = h * np.abs(np.arange(-2, 2 * wire.segments + 1))
    chord = 2 * k * wire.radius * np.sin(np.pi * np.arange(0.5, 32) / 64)[:, None]
    u = np.hypot(z, chord) + z
    f = np.exp(1j * z) * special.exp1(1j * u) + np.exp(-1j * z) * special.exp1(1j * chord**2 / u)
    row = np.convolve(f.mean(0), np.poly(np.exp(1j * h * np.array([1, 1, -1, -1]))), "valid")
    gap = np.convolve(np.arange(len(row)) == 2 * problem.feeds[0].segment, [1, 2, 1], "same") / 4
    return -14.9896 / np.sin(h) ** 2 / (gap @ linalg.solve_toeplitz((row, row), gap))
