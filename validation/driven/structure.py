"""A user's model as a `mom.Structure`, for a program of their own."""

from dataclasses import replace
from pathlib import Path

import mom
from validation.driven.placed import at_its_origin
from validation.errors import InputError
from validation.model.origin import in_file
from validation.model.surface import on_ground
from validation.model.wiring import Wiring
from validation.options.driven import ReadStructure
from validation.options.option import taking
from validation.readers import Template


@taking(ReadStructure)
def read_structure(options: ReadStructure) -> mom.Structure:
    """The antenna of a NEC, EZNEC or MMANA file, or of a deck's text, ready for `mom.solve`.

    `set` maps symbols to values: numbers in the deck's own units, or text such as "5.1m". Symbols
    that depend on those follow them. If the file changes the antenna between runs, `run` must
    say which is meant. `ground`, `ends` and `dialect` are as for `verify`, which also reports how
    the file is read and what is wrong with the model.
    """
    model = options.model
    if isinstance(model, Path):
        template = Template.of(model, options.dialect)
    else:
        template = Template(Path("the deck"), model.encode(errors="replace"), options.dialect)
    file = template.given(options.set).read()
    with in_file(file.path):
        taken, count = file.model_of(options.run)
        if count > 1 and options.run is None:
            raise InputError(f"{file.path} has {count} different antennas: choose one with run=")
        wiring = Wiring(replace(on_ground(taken, options.ground), ends=options.ends))
        with at_its_origin(wiring):
            return wiring.structure()
