import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import j1

import analytic
from analytic import CircleOverGround, PolylineOverGround, half_space, over_ground

ETA = analytic.WAVE_IMPEDANCE
with (Path(__file__).parents[1] / "data/uniform_ground.csv").open() as table:
    ROWS = list(csv.DictReader(table))
SEA, AVERAGE = 81 - 6400j, 13 - 13j
BENT = np.array([[0, 0, 0], [0.5, 0.1, 0.3], [0.2, 0.6, 0.1], [-0.1, 0.3, 0.7]])


def square(perimeter, height):
    return [
        [x * perimeter / 4, y * perimeter / 4, height] for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))
    ]


def lifted(vertices, height):
    return vertices + np.array([0, 0, height])


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(list(row.values())[:3]))
def test_the_reference_values_are_met(row):
    size, height, megahertz, real, conductivity, *added = map(float, list(row.values())[1:])
    soil = real - 1j * conductivity * ETA * 299.792458 / megahertz / (2 * np.pi)
    found = {
        "circle": CircleOverGround(size, height, soil),
        "square": PolylineOverGround(square(size, height), True, soil),
        "dipole": PolylineOverGround([[0, 0, height], [0, 0, height + size]], False, soil),
    }[row["shape"]].added
    assert_allclose([found.impedance.real, found.impedance.imag], added, 1e-7)
    assert max(found[1:]) < 1e-9 * abs(found.impedance)


@pytest.mark.parametrize(("size", "height"), [(1e-6, 1e-7), (1, 0.03), (1, 40), (12, 0.7)])
@pytest.mark.parametrize("closed", [False, True])
def test_a_perfect_ground_takes_no_power(size, height, closed):
    vertices = lifted(size * BENT, height)
    found, free = (
        PolylineOverGround(vertices, closed, np.inf),
        analytic.polyline_resistance(vertices, closed),
    )
    assert_allclose(free + found.added.impedance.real, found.sky_resistance, 1e-11)


def test_a_perfect_ground_is_an_image_with_its_end_charges():
    vertices, k = lifted(BENT, 0.2), 2 * np.pi
    nodes, weights = np.polynomial.legendre.leggauss(40)
    steps = np.diff(vertices, axis=0)
    points = (vertices[:-1, None] + steps[:, None] * (nodes[:, None] + 1) / 2).reshape(-1, 3)
    moments, flip = (steps[:, None] * weights[:, None] / 2).reshape(-1, 3), np.array([1, 1, -1])

    def green(points):
        distance = np.linalg.norm(points[:, None] - points * flip, axis=-1)
        return np.exp(-1j * k * distance) / distance

    currents = (moments @ (moments * flip).T * green(points)).reshape(3, 40, 3, 40).sum(axis=(1, 3))
    charges = np.diff(np.diff(green(vertices), axis=0), axis=1)
    image = -1j * ETA / (4 * np.pi) * (k * currents - charges / k)
    found = PolylineOverGround(vertices, False, np.inf)
    assert_allclose(found.added_by_side.impedance, image, 1e-11)
    assert_allclose(found.added.impedance, image.sum(), 1e-11)


@pytest.mark.parametrize("soil", [SEA, AVERAGE, 4, 1.001])
def test_a_tiny_wire_meets_its_static_image(soil):
    length = height = 1e-8
    found = PolylineOverGround([[0, 0, height], [length, 0, height]], False, soil).added
    potential = 2 * (1 / (2 * height) - 1 / np.hypot(2 * height, length))
    static = 1j * ETA / (8 * np.pi**2) * potential * (soil - 1) / (soil + 1)
    assert_allclose(found.impedance, static, 1e-9)


@pytest.mark.parametrize("soil", [SEA, 4, 1 + 1e-6, 4 - 1e-5j])
def test_the_circle_matches_adaptive_quadrature(soil):
    def term(c):
        w = np.sqrt(soil - 1 + c * c - 1e-300j)
        return (
            (1 - soil)
            / (c + w) ** 2
            * j1(3 * np.sqrt(1 - c * c).real) ** 2
            * np.exp(-0.4j * np.pi * c)
        )

    branch = np.sqrt(soil - 1 + 0j).real
    rule = {
        "complex_func": True,
        "epsabs": 1e-11 * min(1, abs(soil - 1)),
        "epsrel": 1e-11,
        "limit": 400,
    }
    total = quad(term, 0, 1, points=[min(branch, 0.5)], **rule)[0]
    # The square of u opens up the square root on either side of the branch point.
    for sign, reach in ((-1, branch), (1, 70)):
        total += quad(
            lambda u, sign=sign: 2j * u * term(-1j * (branch + sign * u * u)), 0, reach**0.5, **rule
        )[0]
    assert_allclose(CircleOverGround(3, 0.1, soil).added.impedance, 9 * np.pi * ETA * total, 1e-9)


@pytest.mark.parametrize("soil", [SEA, 4, 1.0001, 1e3 - 1e12j, np.inf])
@pytest.mark.parametrize(("size", "height"), [(1e-8, 1e-9), (1e-4, 2), (0.5, 0.02), (10, 1)])
def test_the_error_bars_cover_a_finer_and_longer_sum(monkeypatch, soil, size, height):
    def solved():
        vertices = lifted(size * BENT, height)
        chains = [PolylineOverGround(vertices, closed, soil) for closed in (False, True)]
        return [each.added for each in (*chains, CircleOverGround(3 * size, height / 20, soil))]

    usual = solved()
    monkeypatch.setattr(half_space, "_GRADING", 2.7)
    monkeypatch.setattr(half_space, "_RADIANS_PER_PANEL", 40.0)
    monkeypatch.setattr(over_ground, "DEPTH", 48.0)
    for found, better in zip(usual, solved(), strict=True):
        error = found.impedance - better.impedance
        assert abs(error.real) <= found.resistance_uncertainty
        assert abs(error.imag) <= found.reactance_uncertainty
        assert max(found[1:]) < 1e-7 * abs(found.impedance)


def test_without_contrast_nothing_is_added_and_half_reaches_the_sky():
    found = CircleOverGround(5, 0.1, 1)
    assert found.added == (0, 0, 0)
    assert_allclose(found.sky_resistance, analytic.circle_loop_resistance(5) / 2, 1e-12)
    assert_allclose(found.directivity, 2 * analytic.circle_loop_directivity(5), 1e-11)


def test_from_a_great_height_only_the_wave_straight_down_returns():
    found = PolylineOverGround([[0, 0, 1000], [0.5, 0, 1000]], False, AVERAGE).added
    fresnel = (1 - np.sqrt(AVERAGE)) / (1 + np.sqrt(AVERAGE))
    assert_allclose(found.impedance, 0.5j * ETA * 0.5**2 * fresnel / 2000, 1e-3)


def test_the_peak_is_the_highest_of_many_lobes():
    found = PolylineOverGround(lifted(BENT, 6), False, AVERAGE)
    survey = found.pattern(np.linspace(0, np.pi, 1500)[:, None], np.linspace(0, 2 * np.pi, 90))
    assert survey.max() <= found.directivity < 1.01 * survey.max()
    assert not survey[750:].any()


@pytest.mark.parametrize(
    ("height", "soil", "words"),
    [
        (0, 4, "height must be positive"),
        (1, 0.5, "real part of 1 or more"),
        (1, 4 + 1j, "no positive imaginary"),
        (1, np.nan, "permittivity"),
        (1e-6, 4, "too low"),
        (1e5, 4, "at most"),
    ],
)
def test_bad_input_is_named(height, soil, words):
    with pytest.raises(ValueError, match=words):
        _ = PolylineOverGround(square(1, height), True, soil).added
