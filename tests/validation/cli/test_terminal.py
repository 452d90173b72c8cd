import pytest

from validation.cli import terminal
from validation.report.blocks import Summary, Table

TITLES = ["MHz", "Port", "Z (Ω)", "Model (Ω)", "Efficiency", "Z by nec2c (Ω)", "Distance"]
ROW = ["13.9", "1", "71.032 − j13.29", "0.53", "98.8 %", "70.73 − j14.5", "1.7 %"]


@pytest.mark.parametrize(("width", "parts"), [(160, 1), (74, 1), (73, 2), (30, 5)])
def test_a_narrow_terminal_breaks_neither_numbers_nor_words(width, parts, monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_PIPE_WIDTH", width)
    summary = Summary(title="", sentence="", facts=[], table=Table(TITLES, [ROW]))
    terminal.print_summary(summary, "passed", [], has_report=False)
    out = capsys.readouterr().out
    assert [text for text in [*ROW, *" ".join(TITLES).split()] if text not in out] == []
    assert (out.count("13.9"), max(map(len, out.splitlines())) <= width) == (parts, True)


@pytest.mark.parametrize("notes", [[], ["A note that is taller than the room."]])
def test_a_full_screen_points_to_no_further_notes_if_there_are_none(notes):
    assert terminal._that_fit(notes, lambda _: 3, room=-1, has_report=True) == notes
