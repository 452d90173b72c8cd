import pytest

from validation import units
from validation.errors import InputError


@pytest.mark.parametrize(
    "given", ["average", " Average", "13,0.005", "13, 5 mS/m", (13, 0.005), ["13", "0.005S/m"]]
)
def test_a_soil_is_a_name_or_two_numbers(given):
    assert units.soil("soil", given) == (13, 0.005)


def test_a_soil_may_be_lossless_and_its_name_may_have_a_space():
    assert units.soil("soil", "1,0") == (1, 0)
    assert units.soil("soil", "very poor") == (5, 0.001)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("0.5,0.005", "permittivity must be finite and at least 1, not 0.5"),
        ("nan,0.005", "permittivity must be finite"),
        ("13,-0.005", "conductivity must be finite and at least 0, not -0.005"),
        ("13,inf", "conductivity must be finite"),
        ("13,wet", "conductivity 'wet' is not a number"),
        ("loam", "unknown soil 'loam'.*average"),
        ("13", "is not a soil"),
        ("13,0,005", "is not a soil"),
        (13, "is not a soil"),
    ],
)
def test_a_bad_soil_is_refused_with_its_reason(given, words):
    with pytest.raises(InputError, match=words):
        units.soil("soil", given)
