import numpy as np
import pytest

import validation
from validation.measured import nbs_yagis


def test_all_six_gains_are_within_the_measurements_stated_accuracy():
    results = nbs_yagis.compared(segments=())
    six = results.isel(yagi=results.as_printed.values)
    assert six.boom.values == pytest.approx([0.4, 0.8, 1.2, 2.2, 3.2, 4.2], abs=0.005)
    for kind in ("", "rod_"):
        apart = np.abs(six[f"{kind}gain_db"].values - [7.1, 9.2, 10.2, 12.25, 13.4, 14.2])
        assert (apart + six[f"{kind}gain_uncertainty_db"].values <= 0.5).all()
    assert (six.rod_front_to_back_db != six.front_to_back_db).all()
    assert results.attrs["verdict"] == "passed"


def test_the_report_fails_a_gain_that_the_measurement_does_not_bear_out(
    monkeypatch, program, tmp_path
):
    program("nec2c")
    first, second = nbs_yagis.DESIGNS[:2]
    monkeypatch.setattr(nbs_yagis, "DESIGNS", (first, second._replace(gain=9.9)))
    results = nbs_yagis.compared(segments=(11, 21))
    theirs = results.sel(kernel="extended", segments=21)
    assert theirs.peer_gain_db.values == pytest.approx(results.gain_db.values, abs=0.15)
    assert theirs.peer_front_to_back_db.values == pytest.approx(results.front_to_back_db, abs=1.5)
    validation.write_report(results, tmp_path)
    text = (tmp_path / "report.md").read_text("utf-8")
    assert "**Failed.** 1 of momcheck's 2 gains" in text
    assert "Viezbicke" in text
