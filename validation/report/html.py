"""One self-contained page."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from validation.report.blocks import Link, Section, Summary


def template(name: str) -> Template:
    return Environment(
        loader=PackageLoader("validation.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template(name)


def render(
    summary: Summary,
    verdict: str,
    failures: Sequence[str],
    sections: Sequence[Section],
    figures: Mapping[str, str],
) -> str:
    # Neighbouring figures share a row where there is room.
    runs = [
        (part.title, [(kind.__name__, list(run)) for kind, run in groupby(part.blocks, type)])
        for part in sections
    ]
    images = {name: b64encode(text.encode()).decode() for name, text in figures.items()}
    blocks = (block for part in sections for block in part.blocks)
    links = dict.fromkeys(block for block in blocks if isinstance(block, Link) and block.main)
    return template("report.html").render(
        summary=summary,
        verdict=verdict,
        failures=failures,
        sections=runs,
        images=images,
        links=links,
    )
