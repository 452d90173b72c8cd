from pathlib import Path

import h5py
import pytest
import xarray as xr

import validation
from validation import InputError


@pytest.fixture(scope="module")
def results():
    return validation.compare("square", [0.5, 2.0])


def test_saving_and_loading_lose_nothing(paper, tmp_path):
    validation.save(paper, tmp_path / "results.nc")
    loaded = validation.load(tmp_path / "results.nc")
    xr.testing.assert_identical(loaded, paper)
    assert {k: v.dtype.kind for k, v in loaded.items()} == {
        k: v.dtype.kind for k, v in paper.items()
    }


def test_every_variable_is_labelled_and_real(paper):
    for name, variable in paper.variables.items():
        assert variable.attrs["units"], name
        assert variable.attrs["long_name"], name
        assert variable.dtype.kind != "c"


def test_a_failed_save_leaves_the_old_file_and_no_litter(results, tmp_path, monkeypatch):
    def disk_full(self, path, **_):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "results.nc"
    path.write_bytes(b"old")
    monkeypatch.setattr(xr.Dataset, "to_netcdf", disk_full)
    with pytest.raises(InputError, match="No space left"):
        validation.save(results, path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def flip_a_bit(data, results):
    at = data.index(results.resistance.values.tobytes()[:8])
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data, _: b"",
        lambda data, _: b"size,r\n1,2\n",
        lambda data, _: data[: len(data) // 2],
        flip_a_bit,
    ],
)
def test_a_damaged_file_is_named(momcheck, results, damage):
    path = Path("results.nc")
    validation.save(results, path)
    path.write_bytes(damage(path.read_bytes(), results))
    run = momcheck("report results.nc")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert "results.nc is damaged" in run.err


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda r: r.drop_attrs(), "not a momcheck results file"),
        (lambda r: r.assign_attrs(format_version=99), "upgrade momcheck"),
        (lambda r: r.assign_attrs(kind="other"), "no report"),
        (lambda r: r.drop_vars("pattern"), "lacks part of its run"),
        (lambda r: r.drop_vars("check_residual"), "lacks part of its run"),
    ],
)
def test_a_foreign_or_incomplete_file_is_named(momcheck, results, change, cause):
    validation.save(change(results), "results.nc")
    run = momcheck("report results.nc")
    assert run.status == 2
    assert cause in run.err
    assert not Path("report.html").exists()


def test_a_file_edited_by_another_program_still_opens(results, tmp_path):
    path = tmp_path / "results.nc"
    validation.save(results, path)
    with h5py.File(path, "r+") as file:
        file["radius"][0] = 0.25
    assert validation.load(path).radius[0] == 0.25
