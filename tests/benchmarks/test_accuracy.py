"""Each shape on finer and finer meshes, with the error recorded beside the time."""

import pytest

import mom
from validation.uniform.antenna import Antenna
from validation.uniform.shapes import Circle, Dipole, Polygon, Rectangle, Square

SHAPES = {shape.name: shape for shape in (Dipole(), Square(), Circle(), Polygon(6), Rectangle(3))}
SIZE, ORDER = 2.0, 2


@pytest.mark.parametrize("segments", [4, 16, 64, 256])
@pytest.mark.parametrize("name", SHAPES)
def test_resistance(benchmark, name, segments):
    antenna = Antenna(SHAPES[name], SIZE, None, mom.WAVE_IMPEDANCE)
    benchmark.group = f"accuracy, {name}"
    resistance = benchmark.pedantic(
        lambda: antenna.solve(segments, ORDER).resistance, rounds=20, warmup_rounds=1
    )
    error = abs(resistance / antenna.shape.resistance(SIZE, antenna.eta) - 1)
    benchmark.extra_info["error"] = error
    benchmark.stats.name += f" error {error:.1e}"
    assert error < (8 * segments**-2 if antenna.shape.curved else 2 * segments**-4)
