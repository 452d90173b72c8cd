"""The report's twin for a git host, with its figures as files beside it."""

import re
from collections.abc import Sequence

from validation.report.blocks import Block, Code, Figure, Link, Section, Summary, Table

_MARKUP = re.compile(r"[\\`*_\[\]<>|&~$]|^[#+=-](?!\d)|(?<=\w):(?=//)|(?<=^\d)[.)](?= )")


def render(
    summary: Summary, verdict: str, failures: Sequence[str], sections: Sequence[Section]
) -> str:
    lead = summary.lead
    parts = [
        f"# {_text(lead.heading if lead else summary.title)}",
        f"**{_text(lead.mistake)}**" if lead and lead.mistake else "",
        _block(lead.block) if lead else "",
        f"**{verdict.capitalize()}.** {_text(summary.sentence)}",
        f"**{_text(summary.advice)}**" if summary.advice else "",
        "\n".join(f"- **{_block(link)}**" for link in summary.flagged),
        "\n".join(f"- {_text(label)}: **{_text(value)}**" for label, value in summary.facts),
        *map(_block, [*failures, *(lead.asked if lead else []), *summary.notes]),
    ]
    for section in sections:
        parts += [f"## {_text(section.title)}", *map(_block, section.blocks)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _text(text: str) -> str:
    return _MARKUP.sub(lambda mark: "\\" + mark[0], " ".join(text.split()))


def _block(block: Block) -> str:
    match block:
        case Figure(name, caption):
            return f"![{name.replace('-', ' ')}](figures/{name}.svg)\n\n*{_text(caption)}*"
        case Link(text, file):
            return f"[{_text(text)}]({file})"
        case Code(text):
            return "\n".join("    " + line for line in text.splitlines())
        case Table(columns, rows, caption, prose):
            rule = ["---" if n in prose else "---:" for n in range(len(columns))]
            header, *body = ([_text(cell) for cell in row] for row in (columns, *rows))
            table = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body))
            return f"{_text(caption)}\n\n{table}" if caption else table
    return _text(block)
