"""What must hold for every size, mesh and path."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import mom

seeds = st.integers(0, 2**32 - 1)
sizes = st.floats(-6, 0.7).map(lambda power: 10.0**power)
meshes = st.integers(1, 5)
orders = st.integers(1, 6)


@st.composite
def paths(draw):
    random = np.random.default_rng(draw(seeds))
    closed, size = draw(st.booleans()), draw(sizes)
    vertices = size * random.uniform(-0.25, 0.25, (draw(st.integers(3, 6)), 3))
    radius = size * 10 ** random.uniform(-5, -2.5, len(vertices) - (not closed))
    return mom.Path(vertices, radius, closed)


def assert_same(actual, expected):
    """Each part against its own largest entry: in a small antenna they differ by 1e20."""
    # The resistance has only rounding; the reactance, the near corrections' tolerance.
    for part, tolerance in ((np.real, 1e-11), (np.imag, 1e-9)):
        scale = np.abs(part(expected)).max()
        assert_allclose(part(actual), part(expected), rtol=0, atol=tolerance * scale)


@given(sizes, meshes, orders)
def test_the_square_s_side_matrix_has_three_distinct_entries(size, segments, order):
    matrix = mom.force_uniform(mom.square_loop(size), 1.0, segments, order).side_matrix
    assert_same(matrix[0, [0, 1, 2]], matrix[[0, 0, 1], [0, 3, 3]])  # R12 = R14, R13 = R24
    assert_same(np.diag(matrix), np.full(4, matrix[0, 0]))
    assert_same(np.roll(matrix, 1, axis=(0, 1)), matrix)


@given(paths(), meshes, orders)
def test_swapping_test_and_source_changes_nothing(path, segments, order):
    solution = mom.force_uniform(path, 1.0, segments, order)
    both = solution.unmirrored_matrix()
    assert_same(both.T, both)
    assert_same(both, solution.matrix)


@given(paths(), meshes, seeds)
def test_rotation_and_translation_change_nothing(path, segments, seed):
    random = np.random.default_rng(seed)
    shift = 10 * np.ptp(path.vertices) * random.normal(size=3)
    turn = Rotation.from_quat(random.normal(size=4))
    moved = mom.Path(turn.apply(path.vertices.copy()) + shift, path.radius, path.closed)
    before, after = (mom.force_uniform(p, 1.0, segments) for p in (path, moved))
    assert_same(after.matrix, before.matrix)
    assert_same(after.impedance, before.impedance)


@given(paths(), meshes)
def test_reversal_reverses_the_matrix(path, segments):
    vertices = np.roll(path.vertices[::-1], int(path.closed), axis=0)
    backwards = mom.force_uniform(mom.Path(vertices, path.radius[::-1], path.closed), 1.0, segments)
    assert_same(backwards.matrix[::-1, ::-1], mom.force_uniform(path, 1.0, segments).matrix)


@given(paths(), meshes, seeds)
def test_renumbering_permutes_the_matrix(path, segments, seed):
    solution = mom.force_uniform(path, 1.0, segments)
    mesh = solution.segments
    new = np.random.default_rng(seed).permutation(len(mesh))
    shuffled = mom.Segments(mesh.start[new], mesh.end[new], mesh.radius[new])
    other = mom.ForcedSolution(shuffled, solution.side[new], 1.0, solution.order, solution.eta)
    assert_same(other.matrix, solution.matrix[np.ix_(new, new)])
    assert_same(other.side_matrix, solution.side_matrix)


@given(paths(), meshes, st.floats(-4, 4))
def test_scaling_with_the_wavelength_changes_nothing(path, segments, power):
    factor = 10.0**power
    scaled = mom.Path(factor * path.vertices, factor * path.radius, path.closed)
    expected = mom.force_uniform(path, 1.0, segments).matrix
    assert_same(mom.force_uniform(scaled, factor, segments).matrix, expected)


@given(paths(), meshes)
def test_no_current_radiates_negative_power(path, segments):
    eigenvalues = np.linalg.eigvalsh(mom.force_uniform(path, 1.0, segments, 24).matrix.real)
    assert eigenvalues[0] > -1e-12 * eigenvalues[-1]


@given(paths(), meshes)
def test_input_power_equals_radiated_power(path, segments):
    solution = mom.force_uniform(path, 1.0, segments, 24)
    assert_allclose(solution.far_field.power, solution.resistance / 2, 1e-11)
    assert_allclose(solution.far_field.power, solution.voltage.real.sum() / 2, 1e-11)
