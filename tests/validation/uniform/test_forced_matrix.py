"""`compare(matrix=True)` keeps each size's whole matrix."""

import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import mom
import validation
from validation import InputError
from validation.report import document
from validation.uniform import compare

# The end charges' terms, which cancel in a sum, are up to 1e5 times the impedance.
SUMMED = 1e-8


def matrix_of(point):
    own = slice(int(point.segments))
    return (point.matrix_resistance + 1j * point.matrix_reactance).values[own, own]


def impedance_of(point):
    ours = point.sel({"method": "mom"})
    return complex(ours.resistance, ours.reactance)


@pytest.fixture(scope="module")
def sweep():
    return validation.compare("dipole", [8.0, 0.5], matrix=True)


def test_200_to_a_side_give_800_by_800_which_sum_to_the_impedance():
    results = validation.compare("square", 1.0, segments=200, matrix=True)
    point = results.sel(size=1.0)
    matrix = matrix_of(point)
    assert point.matrix_resistance.shape == point.matrix_reactance.shape == (800, 800)
    assert_array_equal(matrix, matrix.T)
    assert matrix.sum() == pytest.approx(impedance_of(point), rel=SUMMED)
    assert_array_equal(point.voltage_real + 1j * point.voltage_imag, matrix.sum(axis=1))
    assert point.segment_side.sel(segment=[200, 201]).values.tolist() == [1, 2]
    figures = [block for part in document.sections(results) for block in part.blocks]
    assert any("One row and column in 2" in getattr(x, "caption", "") for x in figures)


def test_the_ground_is_in_the_matrix():
    over = {"height": 0.1, "soil": "perfect"}
    point = validation.compare("square", 1.0, segments=4, matrix=True, **over).sel(size=1.0)
    assert matrix_of(point).sum() == pytest.approx(impedance_of(point), rel=SUMMED)


def test_each_size_has_its_finest_mesh_and_nan_beyond(sweep):
    assert sweep.segments.min() < sweep.segments.max() == sweep.sizes["segment"]
    for size in sweep["size"].values:
        point = sweep.sel(size=size)
        count = int(point.segments)
        alone = mom.force_uniform(mom.dipole(size), 1.0, count, int(point.order))
        assert_allclose(matrix_of(point), alone.matrix, rtol=1e-13)  # the same sums
        assert point.matrix_reactance.count() == count**2
        assert (point.segment_side == -1).sum() == sweep.sizes["segment"] - count


def test_the_other_results_are_as_without_it(sweep):
    plain = validation.compare("dipole", [8.0, 0.5])
    assert plain.matrix_resistance.dims == ("segment", "source_segment")
    mesh = ["segment", "source_segment"]
    xr.testing.assert_identical(sweep.drop_dims(mesh), plain.drop_dims(mesh))


def test_it_is_saved_resumed_and_reported_without_its_padding(sweep, tmp_path, monkeypatch):
    validation.compare("dipole", [8.0, 0.5], matrix=True, checkpoint=tmp_path)
    monkeypatch.setattr(compare, "climb", pytest.fail)
    resumed = validation.compare("dipole", [8.0, 0.5], matrix=True, checkpoint=tmp_path)
    validation.save(resumed, tmp_path / "results.nc")
    loaded = validation.load(tmp_path / "results.nc")
    xr.testing.assert_identical(loaded, sweep)
    validation.write_report(loaded, tmp_path)
    featured = int(sweep.segments.sel(size=0.5))
    assert f"0.5 λ, in {featured} segments" in (tmp_path / "report.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("shape", "size", "segments", "words"),
    [
        ("square", 1.0, 1251, "a matrix of 5,004 x 5,004: .* 25,000,000 .* fewer segments"),
        ("square", "1:2:40", 200, "40 matrices of 800 x 800: .* no more than 39 at a time"),
        ("circle", "1:300:3", None, "3 matrices of at least 3,024 x 3,024"),
    ],
)
def test_too_much_is_refused_before_any_work(shape, size, segments, words, monkeypatch):
    monkeypatch.setattr(compare, "climb", pytest.fail)
    with pytest.raises(InputError, match=words):
        validation.compare(shape, size, segments=segments, matrix=True)


def test_a_refinement_that_passes_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("mom.errors.MAX_MATRIX_ENTRIES", 64**2)  # a circle's least mesh
    with pytest.raises(InputError, match=r"at least .* fix the segments"):
        validation.compare("circle", 1.0, matrix=True)
