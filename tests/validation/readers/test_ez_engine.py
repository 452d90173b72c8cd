"""Where EZNEC puts an object for NEC-5, and the versions of its files."""

import pytest
from eznec import BOTTOM, DIPOLE, TOP, block, ez, load, source

from validation import units
from validation.readers import read_file
from validation.readers.ez.blocks import Blocks
from validation.readers.ez.frame import frame_of
from validation.readers.maa.loads import _ALUMINIUM

NEC5 = block(102, "i", 8)


def model(deck, wires, sources, loads=()):
    return next(read_file(deck(ez(wires, sources, loads, blocks=[NEC5]), "model.ez")).models())


@pytest.mark.parametrize(
    ("wire", "percent", "gap"),
    [(1, 30, (1, 2)), (1, 50, (1, 2)), (1, 10, (0, 1)), (2, 10, (5, 4)), (1, 51, (2, 3))],
    ids=["up", "down", "not to a free end", "to a joined end", "not midway"],
)
def test_a_source_midway_between_two_ends_goes_to_the_even_one(deck, wire, percent, gap):
    assert model(deck, [BOTTOM, TOP], [source(wire, percent)]).sources[0].segments == gap


def test_a_load_midway_goes_towards_end_2_unless_it_is_with_a_source(deck):
    found = model(deck, [BOTTOM, TOP], [source(1, 50)], [load(1, 50, 5j), load(2, 50, 5j)])
    assert [each.segments.tolist() for each in found.loads] == [[1, 2], [7, 8]]


def test_an_unknown_version_and_revision_are_named():
    assert Blocks(frame_of(ez(blocks=[NEC5]))).unfamiliar() == []
    data = ez([DIPOLE], blocks=[block(102, "i", 2, revision=9)], header=[(114, "h", 77)])
    version, revision = Blocks(frame_of(data)).unfamiliar()
    assert "version code is 77" in version
    assert "engine has revision 9" in revision


def test_a_dialect_is_said_to_have_no_effect_on_a_file_that_is_no_deck(deck):
    (note,) = read_file(deck(ez(), "model.ez"), "nec5").notes
    assert "no effect" in note.text


def test_aluminium_is_the_same_alloy_on_the_command_line_as_in_a_file():
    assert units.conductivity("conductivity", "aluminium") == _ALUMINIUM[1] == 1 / 4e-8
