"""A second run into a folder leaves only its own files, and all of the user's."""

import shutil
from hashlib import sha256
from pathlib import Path

import pytest

from validation.errors import InputError
from validation.report.folder import LIST, fill

RELEASE = Path(__file__).parents[2] / "data/release-0.1.0"
USERS = {"notes.txt", "figures/mine.svg", "results.s4p", "measured.s1p", "pattern.csv"}


def names(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix() for path in files} - {LIST}


@pytest.mark.parametrize("listed", [True, False], ids=["this release", "release 0.1.0"])
@pytest.mark.parametrize(("first", "left"), [("solve", "results.s*p"), ("realize", "design.nec")])
@pytest.mark.usefixtures("unrendered")
def test_a_second_run_leaves_its_own_files_and_the_users(momcheck, first, left, listed):
    momcheck("report --out out", RELEASE / f"{first}.nc")
    assert list(Path("out").glob(left))
    if not listed:
        Path("out", LIST).unlink()
        Path("out/explore.html").unlink(missing_ok=True)  # that release wrote neither
    for name in USERS:
        Path("out", name).write_text("mine")
    momcheck("report --out out", RELEASE / "survey.nc")
    figures = {name for name in names("out") if name.startswith("figures/")} - USERS
    assert names("out") - figures == USERS | {
        "report.html",
        "report.md",
        "results.csv",
        "results.nc",
    }
    assert all(name in Path("out/report.md").read_text("utf-8") for name in figures)


@pytest.mark.usefixtures("unrendered")
def test_the_deck_that_a_run_reads_is_not_removed(momcheck):
    momcheck("report --out out", RELEASE / "realize.nc")
    momcheck("verify out/design.nec --as-segmented --out out")
    assert {"design.nec", "results.s1p"} <= names("out")


def test_any_kind_of_file_is_removed_unless_it_was_edited(tmp_path):
    fill(tmp_path, {"explore.html": "a", "pattern.csv": "b", "more/x.svg": "c", "kept": "d"})
    (tmp_path / "pattern.csv").write_text("b, with my notes")
    shutil.copy(tmp_path / "explore.html", tmp_path / "copy.html")
    fill(tmp_path, {"kept": "e"})
    assert {path.name for path in tmp_path.iterdir()} == {LIST, "kept", "pattern.csv", "copy.html"}


def test_a_run_that_failed_midway_is_cleared_too(tmp_path):
    fill(tmp_path, {"late": "old"})
    (tmp_path / "blocked").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        fill(tmp_path, {"early": "a", "blocked": "b", "late": "new"})
    fill(tmp_path, {"other": "c"})
    assert names(tmp_path) == {"other"}


def test_a_list_removes_nothing_outside_its_folder(tmp_path):
    outside, folder = tmp_path / "mine", tmp_path / "out"
    outside.write_text("mine")
    folder.mkdir()
    checksum = sha256(b"mine").hexdigest()
    (folder / LIST).write_text(f"{checksum}  ../mine\n{checksum}  {outside}\nnonsense\n", "utf-8")
    fill(folder, {"a": "b"})
    assert (outside.read_text(), names(folder)) == ("mine", {"a"})


def test_windows_is_told_to_close_a_file_that_is_held_open(tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", held)
        patch.setattr("sys.platform", "win32")
        with pytest.raises(InputError, match="If another program has it open"):
            fill(tmp_path, {"results.csv": "a"})
