"""Split a card into its fields, however they were separated."""

import re
from collections.abc import Container

from validation.readers.nec.expression import UNITS

_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " "})
# A hash before a digit is a wire gauge.
_COMMENT = re.compile(r"['!\u2018\u2019]|//|#(?!\d)|(?<=\s);(?=\s*[^\W\d])")
_DECIMAL_COMMA = re.compile(r"[^,.]*(?<![^\W\d]),\d[^,.]*")
_PRINTED = r"-?\d*\.\d+e[-+]\d\d"
_RUN_TOGETHER = re.compile(rf"(\d+|{_PRINTED})((?:(?=-){_PRINTED})+)", re.I)


def without_comment(text: str) -> str:
    return _COMMENT.split(text.translate(_LOOKALIKES), maxsplit=1)[0].strip(" ")


def split(text: str, symbols: Container[str], decimal_commas: bool = False) -> list[str]:
    """Fields are apart by blanks, tabs, commas or semicolons, but an expression may hold blanks."""
    if decimal_commas:
        text = text.replace(",", ".")
    fields: list[str] = []
    for gap, token in re.findall(r"([\s,;]*)([^\s,;]+)", text):
        last = fields[-1] if fields else ""
        blank = bool(last) and not gap.strip(" ")
        unit = token.lower() in UNITS and ("\t" in text or token.lower() not in symbols)
        unfinished = last.count("(") > last.count(")") or last.endswith(tuple("+-*/^<>="))
        if blank and (
            unfinished
            or token in ("+", "-", "<", ">", "<=", ">=", "<>")
            or token[0] in "*/^)%"
            or (unit and re.match(r"[\w.)]", last[-1]) and len(fields) > 2)
        ):
            fields[-1] += " " + token
        elif match := _RUN_TOGETHER.fullmatch(token):  # fixed columns leave no room for a sign
            fields += [match[1], *re.findall(_PRINTED, match[2], re.I)]
        else:
            fields.append(token)
    return fields


def may_have_decimal_commas(text: str, integers: int) -> bool:
    """Whether blanks part the fields, and each comma could be the point of a real number."""
    tokens = re.findall(r"[^\s;]+", text)
    commas = [n for n, token in enumerate(tokens) if "," in token]
    return (
        bool(commas)
        and commas[0] >= integers
        and all(_DECIMAL_COMMA.fullmatch(tokens[n]) for n in commas)
    )
