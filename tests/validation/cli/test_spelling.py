"""Output stays readable in an encoding that lacks its symbols."""

import errno
import io
import sys
from pathlib import Path

import pytest

import validation
from validation.cli import main
from validation.cli.commands import app
from validation.cli.spelling import readable_streams, spelled

LEGACY = ["ascii", "cp1252", "cp437", "cp1251", "cp1253", "cp932"]
DIPOLE = Path(__file__).parents[3] / "examples/dipole.nec"


@pytest.fixture
def printed(monkeypatch):
    """Standard output and standard error of a command, with both in an encoding."""

    def run(encoding, *arguments):
        streams = {name: io.TextIOWrapper(io.BytesIO(), encoding) for name in ("stdout", "stderr")}
        with monkeypatch.context() as patch:
            for name, stream in streams.items():
                patch.setattr(sys, name, stream)
            with pytest.raises(SystemExit):
                main(list(map(str, arguments)))
        return [stream.detach().getvalue().decode(encoding) for stream in streams.values()]

    return run


@pytest.mark.parametrize("encoding", LEGACY)
@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("67.963 − j26.71 Ω ± 0.01", "67.963 - j26.71 ohm +- 0.01"),
        ("50Ω, 2 kΩ, 45°, 0.5λ", "50 ohm, 2 kohm, 45 deg, 0.5 lambda"),
        ("\u03b8 φ \u03d5 ε \u03f5 \u03c3 Δ", "theta phi phi epsilon epsilon sigma Delta"),
        ("3 \u00b5H, 3 \u03bcH, \u03bc = 1", "3 uH, 3 uH, mu = 1"),
        ("2 × 10⁻¹² m², 2πa ≤ R₁", "2 x 10^-12 m^2, 2 pi a <= R1"),
    ],
)
def test_symbols_are_spelled_in_ascii(text, plain, encoding):
    assert (spelled(text, encoding), spelled(text, "UTF-8")) == (plain, text)


@pytest.mark.parametrize(
    ("name", "encoding", "shown"),
    [
        ("dipôle", "cp1252", "dipôle"),
        ("dipôle", "ascii", "dipole"),
        ("δίπολο", "cp1253", "δίπολο"),
        ("八木", "cp932", "八木"),
        ("八木", "cp1252", r"\u516b\u6728"),
    ],
)
def test_a_name_is_kept_as_far_as_the_encoding_allows(name, encoding, shown):
    assert spelled(name, encoding) == shown


def test_every_symbol_in_the_source_has_a_spelling():
    sources = Path(validation.__file__).parent.rglob("*.py")
    signs = {c for path in sources for c in path.read_text("utf-8") if not c.isascii()}
    assert "Ω" in signs
    assert [sign for sign in signs if "\\" in spelled(sign, "ascii")] == []


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_summary_is_readable_and_its_table_aligned(printed, encoding):
    out, _ = printed(encoding, "verify", DIPOLE, "--as-segmented")
    assert out.isascii()
    assert ("?" in out, " - j" in out, "ohm" in out) == (False, True, True)
    table = [line for line in out.splitlines() if line.startswith("|")]
    assert len(table) > 5
    assert len({len(line) for line in table}) == 1


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_help_and_errors_are_readable(printed, monkeypatch, encoding):
    monkeypatch.setattr(app, "help", "Angles of 90° and 50 Ω.")
    assert "Angles of 90 deg and 50 ohm." in printed(encoding, "--help")[0]
    assert "50 ohm" in printed(encoding, "compare", "square", "--size", "50Ω")[1]
    assert "--ohm" in printed(encoding, "compare", "--Ω")[1]


def test_a_pipe_closed_on_windows_is_a_broken_pipe(monkeypatch):
    class Closed(io.StringIO):
        encoding = "cp1252"

        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    with readable_streams(), pytest.raises(BrokenPipeError):
        print("text")
