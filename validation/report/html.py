"""One self-contained page."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined

from validation.report.blocks import Section, Summary


def render(
    summary: Summary,
    verdict: str,
    failures: Sequence[str],
    sections: Sequence[Section],
    figures: Mapping[str, str],
) -> str:
    environment = Environment(
        loader=PackageLoader("validation.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Neighbouring figures share a row where there is room.
    runs = [
        (part.title, [(kind.__name__, list(run)) for kind, run in groupby(part.blocks, type)])
        for part in sections
    ]
    images = {name: b64encode(text.encode()).decode() for name, text in figures.items()}
    return environment.get_template("report.html").render(
        summary=summary, verdict=verdict, failures=failures, sections=runs, images=images
    )
