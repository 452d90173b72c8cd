"""What a driven report draws, and the figures that it quotes."""

import re

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure as Canvas

import validation
from validation.report import cuts, pictures, quoted
from validation.report.blocks import Figure
from validation.report.figures import near

# A dipole and its reflector half a wave above a perfect ground, beaming towards -x.
BEAM = (
    "GW 1 11 0 -5.05 10.6 0 5.05 10.6 0.002|GW 2 11 3 -5.4 10.6 3 5.4 10.6 0.002|GE 0|GN 1"
    "|EX 0 1 6 0 1 0|FR 0 3 0 0 14 0.1|RP 0 37 1 1000 -90 0 5 0|RP 0 1 37 1000 60 0 0 10"
    "|NE 0 5 5 1 -2 -2 10.6 1 1 0|NH 0 1 1 9 1 0 1 0 0 1|EN"
)


@pytest.fixture(scope="module")
def beam(program, tmp_path_factory):
    program("nec2c")
    path = tmp_path_factory.mktemp("beam") / "beam.nec"
    path.write_text(BEAM.replace("|", "\n"))
    return validation.verify(path, power=100)


def drawn(blocks, name):
    (figure,) = (x for x in blocks if isinstance(x, Figure) and x.name == name)
    figure.draw(canvas := Canvas())
    return canvas.axes, figure.caption


def curves(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_the_report_quotes_the_figures_and_links_to_the_explorer(beam, browse, tmp_path):
    validation.write_report(beam, tmp_path)
    first, rest = browse(tmp_path / "report.html").split("\nResults\n", 1)
    assert re.search(r"azimuth 180\.0° ± [\d.]+°, elevation 2\d\.\d° ± ", first)
    assert re.search(r"Front-to-back\s+[\d.]+ dB\s+± ", first)
    assert "horizontal" in first
    for words in ("Front-to-rear", "Beamwidth in elevation", "Smith chart", "V/m, RMS", "A/m, RMS"):
        assert words in rest
    near = browse.page.locator("section", has=browse.page.get_by_role("heading", name="Near field"))
    assert "100 W" in near.inner_text()
    assert (tmp_path / near.locator("a").get_attribute("href")).samefile(tmp_path / "near.csv")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert 'href="explore.html"' in page
    assert len(page) < 1e6 < (tmp_path / "explore.html").stat().st_size


def test_over_ground_elevation_rises_from_the_horizon_with_the_peak_on_the_right(beam):
    (upright, _), _ = drawn(pictures.antenna(beam), "pattern")
    turn, level = curves(upright)["momcheck"].T
    point = beam.sel(frequency=beam.featured_frequency)
    assert (upright.get_thetamin(), upright.get_thetamax()) == (0, 180)
    assert np.degrees(turn[level.argmax()]) == pytest.approx(float(point.peak_elevation), abs=0.6)
    assert len(upright.collections) == 1, "its band"


def test_the_peers_pattern_lies_on_ours_and_a_negative_theta_looks_the_other_way(beam):
    panels, _ = drawn(pictures.asked_pattern(beam), "asked-pattern")
    assert [axes.get_title() for axes in panels] == [
        "Elevation, at azimuth 180°",
        "Azimuth, at elevation 30°",
    ]
    for axes, towards in zip(panels, (30, 180), strict=True):
        (turn, ours), (_, theirs) = (curves(axes)[name].T for name in ("momcheck", "nec2c"))
        assert np.degrees(turn[np.nanargmax(ours)]) == pytest.approx(towards, abs=5.1)
        assert 0 < np.nanmax(np.abs(10 ** (ours / 20) - 10 ** (theirs / 20))) < 0.1


def test_near_fields_are_drawn_as_rms_for_the_power_with_inside_points_marked(beam):
    blocks = pictures.near_fields(beam, power=100)
    point = beam.sel(frequency=beam.featured_frequency)
    rms = point.near_magnitude.values * np.sqrt(100 / float(point.power_input) / 2)
    (ours, theirs, _), caption = drawn(blocks, "near-e")
    values = ours.collections[0].get_array().filled(np.nan)
    assert np.nanmax(values) == pytest.approx(np.nanmax(rms[:25]))
    assert np.isnan(values[:, 2]).all()
    assert curves(ours)["inside"].tolist() == [[0, y] for y in range(-2, 3)]
    assert np.nanmax(theirs.collections[0].get_array()) == pytest.approx(
        np.nanmax(values), rel=0.05
    )
    assert "100 W" in caption
    (line,), _ = drawn(blocks, "near-h")
    assert curves(line)["momcheck"] == pytest.approx(np.column_stack([1 + np.arange(9), rms[25:]]))
    assert drawn(pictures.near_fields(beam), "near-h")[0][0].get_ylabel() == "H (A/m, peak)"


def test_the_smith_chart_shows_the_reflection_coefficient(beam):
    (axes,), _ = drawn(pictures.sweep(beam), "smith-1")
    z = (beam.resistance + 1j * beam.reactance).values[:, 0]
    assert curves(axes)["momcheck"] @ [1, 1j] == pytest.approx((z - 50) / (z + 50))


def test_a_cut_is_not_drawn_across_directions_that_were_not_asked_for():
    phi = np.arange(-40.0, 41, 10)
    columns = {"theta": 90 + 0 * phi, "phi": phi, "gain_theta": 1 + 0 * phi, "gain_phi": 0 * phi}
    point = xr.Dataset(
        {
            f"direction_{k}": ("direction", v)
            for k, v in (columns | {"uncertainty": 0 * phi}).items()
        }
    ).assign(over_ground=False, converged=True)
    (cut,) = cuts.as_asked(point)
    np.testing.assert_array_equal(cut.angle, [0, 10, 20, 30, 40, np.nan, 320, 330, 340, 350, 360])
    assert cuts.as_asked(point.isel(direction=slice(4))) == []


def test_of_a_block_of_points_the_fullest_and_strongest_plane_is_mapped():
    points = np.argwhere(np.ones((5, 3, 4))).astype(float)
    value = 1 / (1 + np.abs(points[:, 1] - 1))
    field = near.Near("E", points, value, value, value, value < 0)
    across, own = near.plane(field)
    assert (across, set(points[own, 1]), own.sum()) == (1, {1}, 20)
    assert near.plane(field.at(np.arange(4))) is None


@given(st.floats(-200, 200), st.floats(0, 50))
def test_a_quoted_bar_contains_the_true_one(value, uncertainty):
    shown, bar = map(float, quoted.barred(value, uncertainty).split(" ± "))
    assert abs(shown - value) + uncertainty - 1e-9 <= bar <= uncertainty + 0.0151
